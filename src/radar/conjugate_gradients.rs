//! Preconditioned conjugate gradients, on complex vectors under the real inner product.

use bytemuck::{cast_slice, cast_slice_mut};
use num_complex::Complex64;

use crate::Result;
use crate::vector::{add_scaled, dot};

/// Moves `unknown` toward the solution of a positive definite system, given its `residual` there. It stops
/// after `steps`, or when the preconditioned residual has fallen to the share `tolerance` of its energy.
///
/// `multiply` and `precondition` work in place.
pub(super) fn conjugate_gradients(
    unknown: &mut [Complex64],
    mut residual: Vec<Complex64>,
    (steps, tolerance): (usize, f64),
    mut multiply: impl FnMut(&mut [Complex64]) -> Result<()>,
    precondition: impl Fn(&mut [Complex64]),
) -> Result<()> {
    let (mut direction, mut work) = (vec![Complex64::ZERO; residual.len()], residual.clone());
    let (mut previous, mut target) = (f64::INFINITY, None);
    for _ in 0..steps {
        work.copy_from_slice(&residual);
        precondition(&mut work);
        let energy = dot(cast_slice(&residual), cast_slice(&work));
        if energy <= *target.get_or_insert(tolerance * energy) {
            break;
        }
        for (direction, work) in direction.iter_mut().zip(&mut work) {
            *direction = *work + energy / previous * *direction;
            *work = *direction;
        }
        multiply(&mut work)?;
        let step = energy / dot(cast_slice(&direction), cast_slice(&work));
        if !step.is_normal() {
            break;
        }
        add_scaled(cast_slice_mut(unknown), step, cast_slice(&direction));
        add_scaled(cast_slice_mut(&mut residual), -step, cast_slice(&work));
        previous = energy;
    }
    Ok(())
}
