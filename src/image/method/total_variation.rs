//! Least isotropic total variation: the sum over the pixels of the length of the forward-difference gradient.
//!
//! This is section 4.3 of the tutorial of Stanković et al., solved by Chambolle and Pock's primal-dual method, channel
//! by channel. The dual field is clipped to the unit disc, and kept samples stay fixed.

use super::tile::{Tile, places};
use crate::image::mask::lacks;
use crate::vector::vectorised;

pub(super) const ITERATIONS: usize = 300;

/// The primal step, as a share of the tile's range. The dual step is an eighth of its inverse.
const STEP: f32 = 1.0 / 64.0;

pub(super) fn minimise(tile: &mut Tile, iterations: usize) {
    let (width, indices) =
        (tile.inside[0].len(), places(&tile.inside).map(|place| tile.index(place)).collect::<Vec<_>>());
    for (channel, plane) in tile.planes.iter_mut().enumerate() {
        let mut samples: Vec<f32> = indices.iter().map(|&index| plane[index]).collect();
        let range = samples.iter().copied().fold(f32::MIN, f32::max)
            - samples.iter().copied().fold(f32::MAX, f32::min);
        if range > f32::EPSILON {
            let is_free = |&index: &usize| lacks(tile.flags[index], channel) && !tile.deep[index];
            let steps: Vec<f32> =
                indices.iter().map(|index| f32::from(is_free(index)) * STEP * range).collect();
            vectorised!(iterate(&mut samples, width, &steps, 0.125 / (STEP * range), iterations));
            indices.iter().zip(samples).for_each(|(&index, sample)| plane[index] = sample);
        }
    }
}

#[inline(always)]
fn iterate(samples: &mut [f32], width: usize, steps: &[f32], dual_step: f32, iterations: usize) {
    let size = samples.len();
    // Zeros before the dual field stand for the flow into the first column and row.
    let (mut across, mut down) = (vec![0.0f32; 1 + size], vec![0.0f32; width + size]);
    let mut ahead = [samples, &samples[size - width..]].concat();
    let inner: Vec<f32> = (1..=size).map(|next| f32::from(next % width != 0)).collect();
    for _ in 0..iterations {
        ahead.copy_within(size - width..size, size);
        let (here, right, below) = (&ahead[..size], &ahead[1..=size], &ahead[width..][..size]);
        for (n, (across, down)) in across[1..].iter_mut().zip(&mut down[width..]).enumerate() {
            let x = *across + dual_step * inner[n] * (right[n] - here[n]);
            let y = *down + dual_step * (below[n] - here[n]);
            let clip = (x * x + y * y).max(1.0).sqrt().recip();
            (*across, *down) = (clip * x, clip * y);
        }
        let (left, right, above, below) =
            (&across[..size], &across[1..=size], &down[..size], &down[width..][..size]);
        for (n, (sample, ahead)) in samples.iter_mut().zip(&mut ahead).enumerate() {
            let movement = steps[n] * ((right[n] - left[n]) + (below[n] - above[n]));
            *sample += movement;
            *ahead = *sample + movement;
        }
    }
}
