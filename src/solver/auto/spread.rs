//! What tells of the size of an error, besides the distance from the gap's edges.

use super::calibration::Covariate;
use super::candidates::ErrorModel;
use super::holdout::Holdout;
use crate::signal::series::{PrefixSums, mean, moving_average, widened};

/// `blend` has each part's cells, and `disagreement` the variance among the candidates in it.
pub(super) fn covariates(
    holdout: &Holdout,
    model: &ErrorModel,
    blend: &[Vec<f64>],
    disagreement: &[f64],
) -> Vec<Covariate> {
    let residual = &model.residual;
    let steps = (0..residual.len()).map(|slot| (residual[slot] - residual[slot.saturating_sub(1)]).powi(2));
    let squares = residual.iter().map(|value| (value - model.covariance.level).powi(2));
    let estimate = &blend[0];
    let roughness: Vec<f64> =
        (0..estimate.len()).map(|cell| (estimate[cell] - estimate[cell.saturating_sub(1)]).powi(2)).collect();
    let mut covariates = vec![
        Covariate { values: beside(holdout, steps.collect(), 12), prior: 0.3 },
        Covariate { values: beside(holdout, squares.collect(), 64), prior: 0.2 },
        Covariate { values: within(holdout, &roughness, 1), prior: 0.1 },
        Covariate { values: within(holdout, disagreement, 0), prior: 0.1 },
        Covariate { values: model.variances.iter().map(|variance| variance.ln()).collect(), prior: 0.0 },
    ];
    if let [cosines, sines] = blend {
        // A short resultant is a direction in doubt.
        let doubt = cosines
            .iter()
            .zip(sines)
            .map(|(cosine, sine)| -(cosine * cosine + sine * sine).clamp(0.05, 1.0).ln());
        covariates.push(Covariate { values: doubt.collect(), prior: 1.0 });
    } else {
        let levels = || estimate.iter().map(|value| value.clamp(-3.0, 3.0));
        covariates.push(Covariate { values: levels().collect(), prior: 0.0 });
        covariates
            .push(Covariate { values: levels().map(|level| level * level / 2.0).collect(), prior: 0.0 });
    }
    covariates
}

/// ln(local / usual), kept finite where the local value is zero or unknown.
fn log_ratio(local: f64, usual: f64) -> f64 {
    let ratio = local / usual;
    if ratio.is_finite() { (ratio + 1e-3).ln() } else { 0.0 }
}

/// The mean of `energies`, one for each slot, on both sides of each query.
fn beside(holdout: &Holdout, energies: Vec<f64>, least_reach: usize) -> Vec<f64> {
    let (length, usual) = (energies.len(), mean(energies.iter().copied()));
    let sums = PrefixSums::new(energies);
    let cells = holdout.queries.iter().flat_map(|query| {
        let gap = &query.slots;
        let span = widened(gap, gap.len().max(least_reach), length);
        // The first slot after a copy has a step from a hidden sample.
        let sides = [span.start..gap.start, (gap.end + 1).min(span.end)..span.end];
        std::iter::repeat_n(log_ratio(mean(sides.map(|side| sums.mean(&side))), usual), gap.len())
    });
    cells.collect()
}

/// A moving average of `energies`, one for each cell, within each query and after its first `skipped`.
fn within(holdout: &Holdout, energies: &[f64], skipped: usize) -> Vec<f64> {
    let mut local = Vec::with_capacity(energies.len());
    for query in &holdout.queries {
        let mut own = energies[query.cells.clone()].to_vec();
        own[..skipped].fill(f64::NAN);
        local.extend(moving_average(&own, (own.len() / 8).clamp(3, 64)));
    }
    let usual = mean(local.iter().copied());
    local.iter().map(|&value| log_ratio(value + 0.02 * usual, usual)).collect()
}
