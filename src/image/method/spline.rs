//! Harmonic and biharmonic interpolation, which in one dimension are straight lines and the cubic spline.
//!
//! With L the five-point Laplacian, the missing samples are those at which Lx, or L²x, is zero. They are found by
//! conjugate gradients, at a cost that follows their number and not the tile's size.

use std::convert::Infallible;

use super::tile::{Tile, places};
use crate::image::mask::lacks;
use crate::solver::conjugate_gradients;

const ITERATIONS: usize = 300;

#[derive(Clone, Copy)]
pub(in crate::image) struct Spline {
    /// The weights of L² and of L. Some of the second, the tension, keeps a wide hole from overshooting.
    pub stiffness: f64,
    pub tension: f64,
    /// The share of its start at which the residual is small enough.
    pub tolerance: f64,
}

/// A pixel and its four neighbours.
struct Stencil(u32, [u32; 4]);

impl Stencil {
    fn laplacian(&self, plane: &[f64]) -> f64 {
        let [left, right, above, below] = self.1.map(|index| plane[index as usize]);
        4.0 * plane[self.0 as usize] - ((left + right) + (above + below))
    }
}

pub(super) fn interpolate(tile: &mut Tile, Spline { stiffness, tension, tolerance }: Spline) {
    for channel in 0..tile.planes.len() {
        let is_free = |index: usize| lacks(tile.flags[index], channel) && !tile.deep[index];
        let stencil =
            |place| Stencil(tile.index(place) as u32, tile.neighbours(place).map(|index| index as u32));
        let free: Vec<Stencil> =
            places(&tile.inside).filter(|&place| is_free(tile.index(place))).map(stencil).collect();
        let mut is_near = vec![false; tile.flags.len()];
        for Stencil(index, neighbours) in &free {
            [index].into_iter().chain(neighbours).for_each(|&index| is_near[index as usize] = true);
        }
        let near: Vec<Stencil> =
            places(&tile.inside).filter(|&place| is_near[tile.index(place)]).map(stencil).collect();

        let mut curvature = vec![0.0; tile.flags.len()];
        let mut apply = |plane: &[f64], result: &mut [f64]| {
            for stencil in &near {
                curvature[stencil.0 as usize] =
                    stiffness * stencil.laplacian(plane) + tension * plane[stencil.0 as usize];
            }
            result
                .iter_mut()
                .zip(&free)
                .for_each(|(result, stencil)| *result = stencil.laplacian(&curvature));
        };
        let mut plane: Vec<f64> = tile.planes[channel].iter().map(|&sample| f64::from(sample)).collect();
        let mut excess = vec![0.0; free.len()];
        apply(&plane, &mut excess);
        plane.fill(0.0);
        let multiply = |values: &mut [f64]| {
            free.iter().zip(&*values).for_each(|(stencil, &value)| plane[stencil.0 as usize] = value);
            apply(&plane, values);
            Ok::<(), Infallible>(())
        };
        let mut change = vec![0.0; free.len()];
        let Ok(()) =
            conjugate_gradients(&mut change, excess, (ITERATIONS, tolerance * tolerance), multiply, |_| ());
        free.iter()
            .zip(change)
            .for_each(|(stencil, change)| tile.planes[channel][stencil.0 as usize] -= change as f32);
    }
}
