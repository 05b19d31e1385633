//! The sparse solvers on square blocks, each taken to be sparse in the 2-D DCT or another separable basis.
//!
//! This is section 6.2 of the tutorial of Stanković et al. A solver gets a block's kept samples less their mean.
//! A block with none keeps the smooth start.

use std::f64::consts::PI;
use std::sync::Arc;

use super::tile::{Tile, places};
use crate::image::Settings;
use crate::image::mask::lacks;
use crate::operator::{Basis, BasisKind, Sampled, indicator};
use crate::solver::{Options, Solver};
use crate::vector::{add_scaled, vectorised};
use crate::{Error, Result};

const LONGEST_SIDE: usize = 64;

#[derive(Clone)]
pub(in crate::image) struct Blocks {
    pub solver: &'static Solver,
    pub side: usize,
    hop: usize,
    basis: Arc<dyn Basis>,
    options: Options,
}

impl Blocks {
    pub fn new(solver: &'static Solver, settings: &Settings) -> Result<Self> {
        let side = settings.block.unwrap_or(if solver.limits.is_some() { 8 } else { 16 });
        let longest =
            solver.limits.map_or(LONGEST_SIDE, |limits| limits.longest_block.isqrt().min(LONGEST_SIDE));
        if !(2..=longest).contains(&side) {
            return Err(Error::invalid(format!(
                "--block is {side}; for a picture it is the side of a square, 2 to {longest} for {}",
                solver.name()
            )));
        }
        let overlap = settings.overlap.unwrap_or(0.0);
        if !(0.0..=0.5).contains(&overlap) {
            return Err(Error::invalid(format!("--overlap is {overlap}; it must be 0 to 0.5")));
        }
        let (hop, options) = (side - (side as f64 * overlap) as usize, settings.options.clone());
        Ok(Self { solver, side, hop, basis: Arc::new(Separable::new(options.basis, side)), options })
    }

    /// The blocks lie on one grid over the whole picture. Where they overlap, they are averaged under a Hann window.
    pub(super) fn solve(&self, tile: &mut Tile) -> Result<()> {
        let Self { side, hop, .. } = *self;
        let starts = |axis: usize| {
            let first = tile.core[axis].start + 1 - side;
            let on_grid = first + (tile.core[axis].start - first + hop - tile.origin[axis] % hop) % hop;
            (on_grid..tile.core[axis].end).step_by(hop)
        };
        let corners: Vec<[usize; 2]> = starts(1).flat_map(|y| starts(0).map(move |x| [x, y])).collect();
        let hann = |at: usize| (PI * (at as f64 + 0.5) / side as f64).sin().powi(2);
        let weights: Vec<f64> = places(&[0..side, 0..side]).map(|[x, y]| hann(x) * hann(y)).collect();
        for channel in 0..tile.planes.len() {
            let mut sums = vec![(0.0, 0.0); tile.flags.len()];
            for &[x, y] in &corners {
                let indices: Vec<usize> =
                    places(&[x..x + side, y..y + side]).map(|place| tile.index(place)).collect();
                let kept: Vec<usize> =
                    (0..indices.len()).filter(|&n| !lacks(tile.flags[indices[n]], channel)).collect();
                if (1..indices.len()).contains(&kept.len()) {
                    let level =
                        |&n: &usize| f64::from((tile.planes[channel][indices[n]] * tile.peak).round());
                    let block = self.rebuild(&kept, kept.iter().map(level).collect())?;
                    for ((&index, value), weight) in indices.iter().zip(block).zip(&weights) {
                        sums[index] = (sums[index].0 + weight * value, sums[index].1 + weight);
                    }
                }
            }
            for (sample, (sum, weight)) in
                tile.planes[channel].iter_mut().zip(sums).filter(|(_, sums)| sums.1 > 0.0)
            {
                *sample = (sum / weight) as f32 / tile.peak;
            }
        }
        Ok(())
    }

    fn rebuild(&self, kept: &[usize], mut levels: Vec<f64>) -> Result<Vec<f64>> {
        let mean = levels.iter().sum::<f64>() / levels.len() as f64;
        levels.iter_mut().for_each(|level| *level -= mean);
        let operator = Sampled::new(self.basis.clone(), kept)?;
        let coefficients = self.solver.solve(&operator, &levels, &self.options)?.coefficients;
        Ok(operator.signal(&coefficients).iter().map(|level| level + mean).collect())
    }
}

/// A basis along the rows of a square and along its columns. At these sides, matrices are faster than FFTs.
#[derive(Debug)]
struct Separable {
    side: usize,
    /// A basis vector in each row.
    vectors: Vec<f64>,
    transposed: Vec<f64>,
}

impl Separable {
    fn new(kind: BasisKind, side: usize) -> Self {
        let basis = kind.plan(side);
        let vectors: Vec<f64> = (0..side).flat_map(|k| basis.signal(&indicator(side, &[k]))).collect();
        let transposed = (0..side * side).map(|index| vectors[index % side * side + index / side]).collect();
        Self { side, vectors, transposed }
    }

    fn multiply(&self, left: &[f64], right: &[f64], product: &mut [f64]) {
        product.fill(0.0);
        vectorised!(for (left, product) in
            left.chunks_exact(self.side).zip(product.chunks_exact_mut(self.side))
        {
            for (&entry, right) in left.iter().zip(right.chunks_exact(self.side)) {
                add_scaled(product, entry, right);
            }
        });
    }
}

impl Basis for Separable {
    fn size(&self) -> usize {
        self.side * self.side
    }

    fn scratch_len(&self) -> usize {
        self.size()
    }

    fn synthesize(&self, coefficients: &[f64], signal: &mut [f64], scratch: &mut [f64]) {
        self.multiply(&self.transposed, coefficients, scratch);
        self.multiply(scratch, &self.vectors, signal);
    }

    fn analyze(&self, signal: &[f64], coefficients: &mut [f64], scratch: &mut [f64]) {
        self.multiply(&self.vectors, signal, scratch);
        self.multiply(scratch, &self.transposed, coefficients);
    }
}
