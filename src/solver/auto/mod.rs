//! `auto`: an ensemble of estimators, weighted by cross-validation on copies of the real gaps.
//!
//! `docs/auto.md` describes the method. [`estimate`] serves `fill`, which gives it other channels, a
//! clock and references. Through [`Solver`] it has the channels of one block.

mod analogues;
mod arima;
mod calibration;
mod candidates;
mod covariance;
mod cycles;
mod ensemble;
mod faults;
mod features;
mod frame;
mod gaussian;
mod holdout;
mod kriging;
mod local;
mod nonlinear;
mod perceptron;
mod predictors;
mod regression;
mod ridge;
mod scenarios;
mod spread;
mod stacking;
mod target;
mod univariate;

use std::ops::Range;

pub(crate) use ensemble::UNIFORM_VARIANCE;
pub(crate) use frame::{Cell, Column, Estimator, Frame, GapEstimate, Request};
pub(crate) use target::estimate;

use super::wiener::WIENER_JOINT;
use super::{Estimate, Method, Options, Solver, Stop};
use crate::Result;
use crate::parallel;
use crate::signal::{Kept, series};
use crate::vector::median;

pub(in crate::solver) const AUTO: Solver = Solver {
    name: "auto",
    family: "Ensemble",
    summary: "Blends other channels, cycles and a gap's edges by cross-validation; gives error bars",
    reference: "Breiman, Stacked regressions",
    method: Method::Joint(rebuild),
    ..WIENER_JOINT
};

/// Where losses are scattered, with a gap in every `spacing` slots or more often, the length up to
/// which a gap is one of them and no outage. Otherwise 0.
pub(crate) fn scattered_length(gaps: &[Range<usize>], spacing: usize) -> usize {
    let between = median(gaps.windows(2).map(|pair| (pair[1].start - pair[0].end) as f64));
    let length = median(gaps.iter().map(|gap| gap.len() as f64));
    let is_scattered = gaps.len() >= 16 && between <= spacing as f64 && (length <= 8.0 || between <= 2.0);
    if is_scattered { 32 + 16 * length as usize } else { 0 }
}

/// Scattered losses go to `wiener-joint`, which cross-validates within the block, and outages to the ensemble.
fn rebuild(blocks: &[Kept], options: &Options) -> Result<Vec<Estimate>> {
    let column = |block: &Kept| {
        let mut values = vec![f64::NAN; block.slots()];
        block.put_back(&mut values);
        Column { values, is_angle: false, group: None }
    };
    let frame =
        Frame { columns: blocks.iter().map(column).collect(), calendar: Vec::new(), may_be_sound: true };
    let mut is_scattered = false;
    let request = |column: usize| {
        let mut gaps = series::holes(&frame.columns[column].values);
        let scattered = scattered_length(&gaps, 256);
        is_scattered |= scattered > 0;
        gaps.retain(|gap| gap.len() > scattered);
        let predictors = (0..blocks.len()).filter(|&other| other != column).collect();
        Request {
            column,
            due: vec![true; gaps.len()],
            gaps,
            predictors,
            bounds: (f64::MIN, f64::MAX),
            effort: 1.0,
            sole: None,
            draw: None,
        }
    };
    let requests: Vec<Request> = (0..blocks.len()).map(request).collect();
    let measured = |column: &Column| Estimate::new(column.values.clone(), 0, Stop::Direct);
    let mut estimates = if is_scattered {
        WIENER_JOINT.rebuild_channels(blocks, options)?
    } else {
        frame.columns.iter().map(measured).collect()
    };
    parallel::try_map(estimates.iter_mut().zip(&requests), |(block, request)| {
        let deviations = block.deviations.get_or_insert_with(|| vec![0.0; block.samples.len()]);

        for (gap, solved) in request.gaps.iter().zip(estimate(&frame, request, &|| Ok(()))?) {
            for (slot, cell) in gap.clone().zip(solved.into_iter().flat_map(|solved| solved.cells)) {
                (block.samples[slot], deviations[slot]) = (cell.mean, cell.half_width / super::INTERVAL);
            }
        }
        Result::Ok(())
    })?;
    Ok(estimates)
}
