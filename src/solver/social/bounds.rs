//! What is known of each sample: its value, a level that it exceeded, or nothing.

/// A lower and an upper bound for each slot. They are equal at a measured sample, and one is infinite at
/// a clipped one.
#[derive(Clone, Debug)]
pub(crate) struct Bounds(pub(super) Vec<[f64; 2]>);

impl Bounds {
    /// NaN marks a missing sample, and one at or beyond a finite one of the `rails` is clipped.
    pub fn new(samples: &[f64], [floor, ceiling]: [f64; 2]) -> Self {
        let bounds = |&sample: &f64| match sample {
            _ if sample.is_nan() => UNBOUNDED,
            _ if sample <= floor => [f64::NEG_INFINITY, floor],
            _ if sample >= ceiling => [ceiling, f64::INFINITY],
            _ => [sample; 2],
        };
        Self(samples.iter().map(bounds).collect())
    }

    pub fn slots(&self) -> usize {
        self.0.len()
    }

    /// The measured samples, with NaN for the others.
    pub fn measured(&self) -> Vec<f64> {
        self.0.iter().map(|&[low, high]| if low == high { low } else { f64::NAN }).collect()
    }

    /// Moves each value to the nearest that its bounds allow.
    pub fn project(&self, values: &mut [f64]) {
        values.iter_mut().zip(&self.0).for_each(|(value, &[low, high])| *value = value.clamp(low, high));
    }

    /// The mean of the finite bounds, and their greatest distance from it.
    pub(super) fn level_and_scale(&self) -> (f64, f64) {
        let finite = || self.0.as_flattened().iter().filter(|bound| bound.is_finite());
        let (first, count) = (finite().next().copied().unwrap_or(0.0), finite().count() as f64);
        // Summing differences leaves a constant signal exactly zero.
        let level = first + finite().map(|bound| (bound - first) / count).sum::<f64>();
        (level, finite().fold(0.0, |scale, bound| (bound - level).abs().max(scale)))
    }
}

/// The bounds of a missing sample, and the rails of a signal that is not clipped.
pub(crate) const UNBOUNDED: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];
