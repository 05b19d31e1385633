//! The only view of a signal that a solver gets.

use crate::{Error, Result};

/// The kept samples of one block. It holds no dropped value, so no solver can see one.
#[derive(Clone, Debug, PartialEq)]
pub struct Kept {
    slots: usize,
    positions: Vec<usize>,
    values: Vec<f64>,
}

impl Kept {
    /// A block of `slots` samples of which those at `positions` are known to be `values`.
    ///
    /// # Errors
    /// Unless the positions rise strictly, lie in the block, and each has one finite value.
    pub fn new(slots: usize, positions: Vec<usize>, values: Vec<f64>) -> Result<Self> {
        check_positions(slots, &positions)?;
        if positions.len() != values.len() {
            return Err(Error::invalid(format!(
                "{} positions but {} values; give one value for each position",
                positions.len(),
                values.len()
            )));
        }
        if let Some(index) = values.iter().position(|value| !value.is_finite()) {
            return Err(Error::invalid(format!(
                "the value at position {} is {}; leave that position out",
                positions[index], values[index]
            )));
        }
        Ok(Self { slots, positions, values })
    }

    /// Keeps the finite samples; NaN and infinities count as missing.
    pub fn from_samples(samples: &[f64]) -> Self {
        // Masks are random, so a branch for each sample would mispredict half of the time.
        let mut positions = vec![0; samples.len() + 1];
        let mut count = 0;
        for (position, sample) in samples.iter().enumerate() {
            positions[count] = position;
            count += usize::from(sample.is_finite());
        }
        positions.truncate(count);
        let values = positions.iter().map(|&position| samples[position]).collect();
        Self { slots: samples.len(), positions, values }
    }

    /// The length of the block, N.
    pub fn slots(&self) -> usize {
        self.slots
    }

    /// Where the kept samples are, in rising order.
    pub fn positions(&self) -> &[usize] {
        &self.positions
    }

    /// The kept samples, b.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The same block in units of `scale`.
    pub(crate) fn divided_by(&self, scale: f64) -> Self {
        self.with_values(self.values.iter().map(|value| value / scale).collect())
    }

    /// Other values at the same positions.
    pub(crate) fn with_values(&self, values: Vec<f64>) -> Self {
        assert_eq!(values.len(), self.positions.len());
        Self { slots: self.slots, positions: self.positions.clone(), values }
    }

    /// Writes the kept samples into their places in a whole block.
    pub(crate) fn put_back(&self, block: &mut [f64]) {
        for (&position, &value) in self.positions.iter().zip(&self.values) {
            block[position] = value;
        }
    }
}

/// Refuses positions that do not rise strictly within `0..slots`.
pub(crate) fn check_positions(slots: usize, positions: &[usize]) -> Result<()> {
    if let Some(pair) = positions.windows(2).find(|pair| pair[0] >= pair[1]) {
        return Err(Error::invalid(format!(
            "position {} follows {}; sort the positions and remove repeats",
            pair[1], pair[0]
        )));
    }
    match positions.last() {
        Some(last) if *last >= slots => Err(Error::invalid(format!(
            "position {last} is outside a block of {slots} samples; positions count from 0"
        ))),
        _ => Ok(()),
    }
}
