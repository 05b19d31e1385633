//! Preconditioned conjugate gradients; on complex vectors, under the real inner product.

use bytemuck::{Pod, cast_slice, cast_slice_mut};

use crate::vector::{add_scaled, dot};

/// Moves `unknown` toward the solution of a positive definite system, given its `residual` there. It stops
/// after `steps`, or when the preconditioned residual has fallen to the share `tolerance` of its energy.
///
/// The entries are `f64` or `Complex64`. `multiply` and `precondition` work in place.
pub(crate) fn conjugate_gradients<T: Pod, E>(
    unknown: &mut [T],
    mut residual: Vec<T>,
    (steps, tolerance): (usize, f64),
    mut multiply: impl FnMut(&mut [T]) -> Result<(), E>,
    precondition: impl Fn(&mut [T]),
) -> Result<(), E> {
    let (mut direction, mut work) = (vec![T::zeroed(); residual.len()], residual.clone());
    let (mut previous, mut target) = (f64::INFINITY, None);
    for _ in 0..steps {
        work.copy_from_slice(&residual);
        precondition(&mut work);
        let energy = dot(cast_slice(&residual), cast_slice(&work));
        if energy <= *target.get_or_insert(tolerance * energy) {
            break;
        }
        add_scaled(cast_slice_mut(&mut work), energy / previous, cast_slice(&direction));
        direction.copy_from_slice(&work);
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
