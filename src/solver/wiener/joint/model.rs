//! xₜ + A₁xₜ₋₁ + … + Aₚxₜ₋ₚ = eₜ over the channels, where the covariance of eₜ changes in time.

use nalgebra::DMatrix;

/// The covariance of eₜ is constant over this many slots.
pub(super) const SEGMENT: usize = 64;

/// This share of each variance is added, so that duplicate and dependent channels can be factored.
const LOADING: f64 = 1e-5;

/// A segment's weight in its neighbours' covariances falls by this factor a step, for this many steps.
const DECAY: f64 = 0.8;
const REACH: usize = 12;

/// The share of a segment's covariance that comes from the whole block.
const SHRINKAGE: f64 = 0.15;

/// The stacked vector (xₜ₋ₚ, …, xₜ) is called zₜ.
pub(super) struct Model {
    /// (Aₚ … A₁ I), which turns zₜ into eₜ.
    filter: DMatrix<f64>,
    /// For each segment, the inverse of the Cholesky factor of the covariance of eₜ.
    roots: Vec<DMatrix<f64>>,
}

impl Model {
    /// `products` are, for each segment, the mean of E[eₜeₜᵀ] under `filter`.
    pub fn new(products: &[DMatrix<f64>], filter: DMatrix<f64>) -> Option<Self> {
        let covariances = covariances(products)?;
        let roots = covariances.into_iter().map(inverse_root).collect::<Option<_>>()?;
        Some(Self { filter, roots })
    }

    pub fn order(&self) -> usize {
        self.filter.ncols() / self.filter.nrows() - 1
    }

    /// The matrix that turns zₜ into unit white noise in a segment.
    pub fn whitener(&self, segment: usize) -> DMatrix<f64> {
        &self.roots[segment] * &self.filter
    }
}

fn inverse_root(mut covariance: DMatrix<f64>) -> Option<DMatrix<f64>> {
    let size = covariance.nrows();
    (0..size).for_each(|channel| covariance[(channel, channel)] *= 1.0 + LOADING);
    covariance.cholesky()?.l().solve_lower_triangular(&DMatrix::identity(size, size))
}

/// The filter that predicts xₜ from its past with the least squared error, from Σ E[zₜzₜᵀ].
pub(super) fn regress(moments: &DMatrix<f64>, channels: usize) -> Option<DMatrix<f64>> {
    let past = moments.nrows() - channels;
    let mut gram = moments.view((0, 0), (past, past)).into_owned();
    (0..past).for_each(|index| gram[(index, index)] *= 1.0 + 1e-10);
    let solved = gram.cholesky()?.solve(&moments.view((0, past), (past, channels)));
    let mut filter = DMatrix::zeros(channels, past + channels);
    filter.columns_mut(0, past).copy_from(&-solved.transpose());
    filter.columns_mut(past, channels).fill_with_identity();
    Some(filter)
}

/// Each segment's covariance, from the mean of eₜeₜᵀ in it, in those near it and in the whole block.
fn covariances(products: &[DMatrix<f64>]) -> Option<Vec<DMatrix<f64>>> {
    let overall = products.iter().sum::<DMatrix<f64>>() / products.len() as f64;
    let root = inverse_root(overall.clone())?;
    let precision = root.transpose() * root;
    let loudness = |product: &DMatrix<f64>| product.dot(&precision) / overall.nrows() as f64 + 0.01;
    let covariance = |segment: usize| {
        let (mut near, mut total) = (&overall * 0.0, 0.0);
        for (other, product) in
            products.iter().enumerate().take(segment + REACH + 1).skip(segment.saturating_sub(REACH))
        {
            let weight = DECAY.powi(segment.abs_diff(other) as i32);
            near.zip_apply(product, |near, product| *near += weight * product);
            total += weight;
        }
        near /= total;
        // Loudness is one number, so it can follow the signal more closely than the whole matrix can.
        let (around, own) = (loudness(&near), loudness(&products[segment]));
        (near * ((1.0 - SHRINKAGE) / around) + &overall * SHRINKAGE) * (around * own).sqrt()
    };
    Some((0..products.len()).map(covariance).collect())
}
