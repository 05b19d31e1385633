//! `wiener`: one channel.

use super::learn::learn;
use super::local;
use super::posterior::Posterior;
use crate::signal::Kept;
use crate::solver::baseline::linear;
use crate::solver::{Estimate, Stop};

pub(super) fn rebuild(kept: &Kept) -> Estimate {
    let level = kept.values().iter().sum::<f64>() / kept.values().len() as f64;
    let values: Vec<f64> = kept.values().iter().map(|value| value - level).collect();
    let scale = crate::vector::peak(&values);
    let line = || {
        let mut estimate = Estimate::new(linear::interpolate(kept), 0, Stop::Direct);
        estimate.deviations = Some(vec![0.0; kept.slots()]);
        estimate
    };
    if scale == 0.0 || kept.slots() < 8 || values.len() == kept.slots() {
        return line();
    }
    let Ok(centred) = Kept::new(kept.slots(), kept.positions().to_vec(), values) else { return line() };
    let centred = centred.divided_by(scale);
    let mut posterior = Posterior::new(&centred, linear::interpolate(&centred));
    let Some((model, rounds)) = learn(&centred, &mut posterior) else { return line() };
    for _ in 0..3 {
        if posterior.condition(&local::adapt(&model, posterior.ensemble(), 32.0)).is_none() {
            return line();
        }
    }
    let samples = posterior.mean().iter().map(|value| level + scale * value).collect();
    let mut estimate = Estimate::new(samples, rounds, Stop::Converged);
    estimate.deviations =
        Some(posterior.variances().iter().map(|variance| scale * variance.sqrt()).collect());
    estimate
}
