//! Whether channels carry information about one another.

use nalgebra::DMatrix;

use super::{Settings, Source};
use crate::Result;

/// The slots looked at, from the middle of the recording.
const LOOK: usize = 4096;

/// Larger sets are judged by their first channels.
const MOST_CHANNELS: usize = 64;

/// The share of a channel's variance that the others must explain, on average, to be of use.
const USEFUL: f64 = 0.3;

/// Whether a joint solver can be expected to beat a single-channel one on the selected channels.
///
/// It regresses each channel's steps on those of the others. Steps, not values: slow trends are easy
/// to interpolate anyway, and correlate by chance.
pub(super) fn channels_predict_each_other(source: &dyn Source, settings: &Settings) -> Result<bool> {
    for group in settings.groups(source.recording(), true)?.iter().filter(|group| group.len() > 1) {
        let slots = source.recording().channels[group[0]].slots(settings.excerpt);
        let start = slots.start + slots.len().saturating_sub(LOOK) / 2;
        let mut steps = Vec::new();
        for &channel in group.iter().take(MOST_CHANNELS) {
            let samples = source.read(channel, start..slots.end.min(start + LOOK))?;
            let step = |row: usize| Some(samples[row + 1] - samples[row]).filter(|step| step.is_finite());
            let column = nalgebra::DVector::from_fn(samples.len() - 1, |row, _| step(row).unwrap_or(0.0));
            steps.extend(column.try_normalize(0.0));
        }
        if steps.len() > 1
            && steps[0].len() > 10 * steps.len()
            && explained(&DMatrix::from_columns(&steps)) > USEFUL
        {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The mean R² of each unit column on the others.
fn explained(columns: &DMatrix<f64>) -> f64 {
    let count = columns.ncols();
    let correlation = columns.tr_mul(columns) + DMatrix::identity(count, count) * 1e-6;
    correlation.cholesky().map_or(0.0, |factor| 1.0 - factor.inverse().diagonal().map(f64::recip).mean())
}
