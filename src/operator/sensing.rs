//! The usual sensing matrices.

use rand::RngExt;
use rand_distr::StandardNormal;

use super::{Basis, Dense, indicator};
use crate::random::{Stream, stream};
use crate::signal::check_positions;
use crate::{Error, Result};

/// The most entries of a matrix that we build: 2 GiB.
pub(crate) const MOST_ENTRIES: usize = 1 << 28;

/// Keeps a matrix's stream apart from the masks that are drawn with the same seed.
const PLACE: [u64; 3] = [u64::MAX; 3];

impl Dense {
    /// Independent normal entries of standard deviation 1/√M, so that columns have about unit norm.
    /// A seed gives the same matrix on every machine.
    ///
    /// # Errors
    /// Unless there are between 1 and 2²⁸ entries.
    pub fn gaussian(rows: usize, columns: usize, seed: u64) -> Result<Self> {
        Self::random(rows, columns, seed, |stream| stream.sample(StandardNormal))
    }

    /// Independent entries ±1/√M, so that columns have unit norm. A seed gives the same matrix on
    /// every machine.
    ///
    /// # Errors
    /// Unless there are between 1 and 2²⁸ entries.
    pub fn bernoulli(rows: usize, columns: usize, seed: u64) -> Result<Self> {
        Self::random(rows, columns, seed, |stream| if stream.random() { 1.0 } else { -1.0 })
    }

    /// The matrix that takes a signal to its coefficients at `indices`: those rows of Ψᵀ. The
    /// unknown is then the signal itself, as `tv` needs.
    ///
    /// # Errors
    /// Unless the indices rise strictly within the basis, and make between 1 and 2²⁸ entries.
    pub fn partial_transform(basis: &dyn Basis, indices: &[usize]) -> Result<Self> {
        check_positions(basis.size(), indices)?;
        check_shape(indices.len(), basis.size())?;
        let vectors = indices.iter().map(|&index| basis.signal(&indicator(basis.size(), &[index])));
        Ok(Self::from_columns(basis.size(), vectors).transposed())
    }

    fn random(rows: usize, columns: usize, seed: u64, draw: impl Fn(&mut Stream) -> f64) -> Result<Self> {
        check_shape(rows, columns)?;
        let (mut stream, deviation) = (stream(seed, PLACE), (rows as f64).sqrt().recip());
        Ok(Self::from_fn(rows, columns, |_, _| deviation * draw(&mut stream)))
    }
}

pub(super) fn check_shape(rows: usize, columns: usize) -> Result<()> {
    if (1..=MOST_ENTRIES).contains(&rows.saturating_mul(columns)) {
        return Ok(());
    }
    Err(Error::invalid(format!("a {rows} x {columns} matrix must have between 1 and {MOST_ENTRIES} entries")))
}
