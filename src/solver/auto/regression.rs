//! A target from its predictors: first sample by sample, then corrected in each octave band, since
//! channels are related differently at each frequency and at each time.

use super::frame::Poll;
use super::holdout::Holdout;
use super::kriging::reach;
use super::predictors::Design;
use super::ridge::Grams;
use crate::Result;
use crate::signal::series::{delayed, difference, interpolated, widened};
use crate::vector::vectorised;

/// The most rows that enter one regression.
const MOST_ROWS: usize = 1 << 15;

/// Bands are split off while the slowest still has this many independent samples, up to the most.
const FEWEST_INDEPENDENT: usize = 48;
const MOST_BANDS: usize = 9;

/// How many of the most useful predictors may also be shifted in time.
const SHIFTED: usize = 6;

/// The weights of the rows that a fold shows.
fn weights(design: &Design, shown: &[f64]) -> Vec<f64> {
    shown
        .iter()
        .zip(&design.weights)
        .map(|(value, &weight)| if value.is_nan() { 0.0 } else { weight })
        .collect()
}

/// For each fold, the ridge regression on simultaneous samples over the whole record.
pub(super) fn pointwise(design: &Design, target: &[f64], holdout: &Holdout) -> Vec<Vec<f64>> {
    let length = target.len();
    let constant = vec![1.0; length];
    let regressors: Vec<&[f64]> =
        [&constant].into_iter().chain(&design.regressors).map(Vec::as_slice).collect();
    let (everywhere, mut settings) = (vec![true; length], None);
    let fit = |fold: usize| {
        let weights = weights(design, &holdout.shown(fold, target));
        let grams = Grams::new(&regressors, target, &weights, (length / MOST_ROWS) | 1);
        let settings =
            settings.get_or_insert_with(|| grams.cross_validate(holdout.typical_length() / 4, false));
        let mut fitted = vec![0.0; length];
        grams.predict(settings, &regressors, &everywhere, &mut fitted);
        fitted
    };
    (0..holdout.folds).map(fit).collect()
}

/// Each fold's `fitted` series, plus the regression of what it leaves on the predictors, band by band.
/// `extra` is a further predictor.
pub(super) fn bandwise(
    design: &Design,
    extra: Option<Vec<f64>>,
    target: &[f64],
    holdout: &Holdout,
    mut fitted: Vec<Vec<f64>>,
    poll: Poll<'_>,
) -> Result<Vec<Vec<f64>>> {
    let length = target.len();
    let mut folds: Vec<(Vec<f64>, Vec<f64>, Vec<bool>)> = (fitted.iter().enumerate())
        .map(|(fold, fitted)| {
            let shown = holdout.shown(fold, target);
            let weights = weights(design, &shown);
            let mut residual = difference(&shown, fitted);
            // Where the predictors are guesses, the residual would spread their errors to its neighbours.
            residual.iter_mut().zip(&weights).for_each(|(value, weight)| *value *= (4.0 * weight).min(1.0));
            let mut needed = vec![fold == 0; length];
            for query in holdout.fold(fold) {
                needed[widened(&query.slots, 48 + reach(query.slots.len()), length)].fill(true);
            }
            (interpolated(&residual), weights, needed)
        })
        .collect();
    let mut smooth: Vec<Vec<f64>> = extra.into_iter().chain(design.regressors.iter().cloned()).collect();
    let bands = ((length / FEWEST_INDEPENDENT).max(1).ilog2() as usize).min(MOST_BANDS);
    for band in 0..=bands {
        poll()?;
        let spacing = 1 << band;
        let split = |smooth: &mut Vec<f64>| {
            if band < bands { split_off(smooth, spacing) } else { std::mem::take(smooth) }
        };
        let mut details: Vec<Vec<f64>> = smooth.iter_mut().map(split).collect();
        // The slope of a band is its quadrature, with which a regression can shift a predictor in time.
        let slope = |detail: &Vec<f64>| {
            difference(&delayed(detail, -(spacing as isize)), &delayed(detail, spacing as isize))
        };
        let slopes: Vec<Vec<f64>> = details.iter().take(SHIFTED).map(slope).collect();
        details.extend(slopes);
        details.extend((band == bands).then(|| vec![1.0; length]));
        let regressors: Vec<&[f64]> = details.iter().map(Vec::as_slice).collect();
        let mut settings = None;
        for ((residual, weights, needed), fitted) in folds.iter_mut().zip(&mut fitted) {
            let grams =
                Grams::new(&regressors, &split(residual), weights, (spacing / 2).max(length / MOST_ROWS));
            let distance = holdout.typical_length() / 4 + 2 * spacing;
            let settings = settings.get_or_insert_with(|| grams.cross_validate(distance, true));
            if settings.is_empty() {
                continue;
            }
            grams.predict(settings, &regressors, needed, fitted);
        }
    }
    Ok(fitted)
}

/// One level of the à trous wavelet transform: smooths `series`, and returns what that took from it.
fn split_off(series: &mut [f64], spacing: usize) -> Vec<f64> {
    let mut detail = series.to_vec();
    let mut once = vec![0.0; series.len()];
    binomial_filter(series, spacing, &mut once);
    binomial_filter(&once, spacing, series);
    detail.iter_mut().zip(series).for_each(|(detail, smooth)| *detail -= *smooth);
    detail
}

/// The filter (¼, ½, ¼) with taps `spacing` apart. The series, which is longer than two of them, is held at its ends.
fn binomial_filter(series: &[f64], spacing: usize, smooth: &mut [f64]) {
    let last = series.len() - 1;
    let filtered = |before: f64, value: f64, after: f64| 0.5 * value + 0.25 * (before + after);
    vectorised!(for (((smooth, before), value), after) in
        smooth[spacing..].iter_mut().zip(series).zip(&series[spacing..]).zip(&series[2 * spacing..])
    {
        *smooth = filtered(*before, *value, *after);
    });
    for slot in (0..spacing).chain(last + 1 - spacing..=last) {
        smooth[slot] =
            filtered(series[slot.saturating_sub(spacing)], series[slot], series[last.min(slot + spacing)]);
    }
}
