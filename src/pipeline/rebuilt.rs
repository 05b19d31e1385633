//! A finished block, and the cross-fade that joins it to the next.

use std::f64::consts::FRAC_PI_2;

use crate::kind::Circle;
use crate::solver::Stop;

/// Consecutive finished slots of one channel. The blocks of a channel come in order.
pub(crate) struct RebuiltBlock {
    pub channel: usize,
    /// Of a channel that is an angle.
    pub circle: Option<Circle>,
    pub start: usize,
    /// Its slots. Each vector has that many values, or none in a break of the recording.
    pub length: usize,
    /// NaN where the recording has no sample.
    pub truth: Vec<f64>,
    /// The truth where it was kept, else NaN.
    pub kept: Vec<f64>,
    pub estimate: Vec<f64>,
    pub deviations: Option<Vec<f64>>,
    /// Linear interpolation of the same kept samples, if it was asked for.
    pub linear: Option<Vec<f64>>,
    pub iterations: usize,
    pub stop: Stop,
    /// The solver's time on one thread.
    pub seconds: f64,
}

/// The end of a block, which waits to be cross-faded with the start of the next.
pub(super) struct Tail {
    estimate: Vec<f64>,
    deviations: Option<Vec<f64>>,
    linear: Option<Vec<f64>>,
}

impl RebuiltBlock {
    /// `estimate` − `truth`, which for an angle is the short way round.
    pub fn error(&self, estimate: f64, truth: f64) -> f64 {
        self.circle.map_or(estimate - truth, |circle| circle.difference(estimate, truth))
    }

    pub(super) fn cut_tail(&mut self, overlap: usize) -> Tail {
        self.length -= overlap;
        let length = self.length.min(self.truth.len());
        self.truth.truncate(length);
        self.kept.truncate(length);
        Tail {
            estimate: self.estimate.split_off(length),
            deviations: self.deviations.as_mut().map(|values| values.split_off(length)),
            linear: self.linear.as_mut().map(|values| values.split_off(length)),
        }
    }

    pub(super) fn fade_in(&mut self, tail: &Tail) {
        let overlap = tail.estimate.len();
        let fade = |values: &mut [f64], earlier: &[f64], circle: Option<Circle>| {
            for (slot, (value, &earlier)) in values.iter_mut().zip(earlier).enumerate() {
                let hann = (FRAC_PI_2 * (slot as f64 + 0.5) / overlap as f64).sin().powi(2);
                // In these forms, a sample on which both blocks agree comes through to the last bit.
                *value = match circle {
                    None => earlier + hann * (*value - earlier),
                    Some(_) if *value == earlier => earlier,
                    Some(circle) => circle.wrap(earlier + hann * circle.difference(*value, earlier)),
                };
            }
        };
        fade(&mut self.estimate, &tail.estimate, self.circle);
        if let (Some(values), Some(earlier)) = (&mut self.deviations, &tail.deviations) {
            fade(values, earlier, None);
        }
        if let (Some(values), Some(earlier)) = (&mut self.linear, &tail.linear) {
            fade(values, earlier, self.circle);
        }
    }
}
