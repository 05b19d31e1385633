//! The part of a channel that a filtered copy of another explains, as between the two of a stereo pair.

use std::ops::Range;

use super::toeplitz::ToeplitzInverse;
use super::{burg, runs};
use crate::signal::series::holes;
use crate::vector::{dot, norm, peak, vectorised};

/// The filter is learned within this many slots of the gap.
const CONTEXT: usize = 4096;

/// The most taps on each side of the filter's centre, and the rows that each of them needs.
const MOST_LAG: usize = 64;
const ROWS_PER_LAG: usize = 100;

/// Both channels are first whitened at this order, so that the loudest partial does not set the filter alone.
const WHITENING: usize = 32;

/// The filter must explain this many times the share that it would by chance.
const SIGNIFICANCE: f64 = 4.0;

/// The filtered copy of `other`, NaN where it cannot be had. `None` if it explains nothing of `target`,
/// or is missing in `gap` or in much of the context.
pub(super) fn explained(target: &[f64], other: &[f64], gap: &Range<usize>) -> Option<Vec<f64>> {
    if other[gap.clone()].iter().any(|sample| sample.is_nan()) {
        return None;
    }
    let near = gap.start.saturating_sub(CONTEXT)..target.len().min(gap.end + CONTEXT);
    let (target_near, target_scale) = standardised(&target[near.clone()])?;
    let (other, _) = standardised(other)?;
    let known = runs::between(&holes(&target_near), near.len());
    let order = WHITENING.min(known.iter().map(Range::len).sum::<usize>() / ROWS_PER_LAG);
    let whitener = burg::taps(&burg::fit(&target_near, &known, &vec![1.0; near.len()], order));

    let [mut wanted, mut given] = [&target_near, &other[near]].map(|samples| filtered(samples, &whitener, 0));
    let mut rows = 0;
    for (wanted, given) in wanted.iter_mut().zip(&mut given) {
        if wanted.is_nan() || given.is_nan() {
            (*wanted, *given) = (0.0, 0.0);
        } else {
            rows += 1;
        }
    }
    let most_lag = MOST_LAG.min(rows / ROWS_PER_LAG);
    let size = 2 * most_lag + 1;
    // Σₜ aₜ bₜ₋ₖ.
    let lagged = |a: &[f64], b: &[f64], lag: usize| vectorised!(dot(&a[lag..], &b[..b.len() - lag]));
    let lags: Vec<f64> = (0..size).map(|lag| lagged(&given, &given, lag)).collect();
    let leads = (1..=most_lag).rev().map(|lead| lagged(&given, &wanted, lead));
    let cross: Vec<f64> = leads.chain((0..=most_lag).map(|lag| lagged(&wanted, &given, lag))).collect();
    let mut taps = vec![0.0; size];
    ToeplitzInverse::new(&lags, size).apply(&cross, &mut taps);

    let share = dot(&taps, &cross) / norm(&wanted).powi(2);
    taps.iter_mut().for_each(|tap| *tap *= target_scale);
    let explained = filtered(&other, &taps, most_lag);
    let pairs = || target.iter().zip(&explained).filter(|(sample, _)| !sample.is_nan());
    let usable = share > SIGNIFICANCE * size as f64 / rows as f64
        && explained[gap.clone()].iter().all(|value| value.is_finite())
        && 2 * pairs().filter(|(_, part)| part.is_nan()).count() < pairs().count();
    usable.then_some(explained)
}

/// With mean 0 and peak 1, and the peak that they had; `None` if they are constant.
fn standardised(samples: &[f64]) -> Option<(Vec<f64>, f64)> {
    let known = || samples.iter().filter(|sample| !sample.is_nan());
    let mean = known().sum::<f64>() / known().count() as f64;
    let centred: Vec<f64> = samples.iter().map(|sample| sample - mean).collect();
    let scale = peak(&centred);
    (scale > 0.0).then(|| (centred.iter().map(|sample| sample / scale).collect(), scale))
}

/// Σₖ tapsₖ x(t + lead − k), by plain sums so that a NaN spoils only its neighbours.
fn filtered(samples: &[f64], taps: &[f64], lead: usize) -> Vec<f64> {
    let reversed: Vec<f64> = taps.iter().rev().copied().collect();
    let mut output = vec![f64::NAN; samples.len()];
    vectorised!(for (output, window) in
        output.iter_mut().skip(taps.len() - 1 - lead).zip(samples.windows(taps.len()))
    {
        *output = dot(&reversed, window);
    });
    output
}
