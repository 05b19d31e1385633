//! Burg's rule on a lattice, for orders in the thousands: weighted, and over any set of known runs.
//!
//! The lattice works on prediction errors and never on their covariances, so single precision is
//! enough for 24-bit audio.

use std::ops::Range;

use crate::vector::vectorised;

/// The rows that are updated at a time.
const CHUNK: usize = 16;

/// Errors with less than this share of the signal's energy are rounding noise.
const ROUNDING_NOISE: f64 = 1e-13;

const LARGEST_REFLECTION: f64 = 1.0 - 1e-7;

/// A further coefficient needs this many rows for each one that there is.
const ROWS_PER_COEFFICIENT: usize = 2;

/// The reflection coefficients of a model of at most `order`, fitted to the `runs` of `samples`. A row
/// of the fit counts as much as the smaller of the `weights` at its two ends.
pub(super) fn fit(samples: &[f64], runs: &[Range<usize>], weights: &[f32], order: usize) -> Vec<f64> {
    let mut forward: Vec<f32> = samples.iter().map(|&sample| sample as f32).collect();
    let mut backward = forward.clone();
    let mut runs = runs.to_vec();
    let mut reflections = Vec::with_capacity(order);
    let (mut reflection, mut floor) = (0.0, 0.0);
    for stage in 1..=order {
        runs.retain(|run| run.len() > stage);
        if runs.iter().map(|run| run.len() - stage).sum::<usize>() < ROWS_PER_COEFFICIENT * stage {
            break;
        }
        let (mut cross, mut energy) = (0.0, 0.0);
        vectorised!(for run in &runs {
            let rows = run.start..run.end - stage + 1;
            let ends = [&weights[run.start..run.end - stage], &weights[run.start + stage..run.end]];
            let sums = advance(&mut forward[rows.clone()], &mut backward[rows], ends, reflection);
            cross += sums[0];
            energy += sums[1];
        });
        if energy <= floor {
            break;
        }
        if stage == 1 {
            floor = ROUNDING_NOISE * energy;
        }
        reflection = (-2.0 * cross / energy).clamp(-LARGEST_REFLECTION, LARGEST_REFLECTION) as f32;
        reflections.push(f64::from(reflection));
    }
    reflections
}

/// Applies the last stage's `reflection`, moves the forward errors one place down so that each lies
/// beside its next partner, and returns the weighted Σfb and Σ(f² + b²) of the new pairs.
#[inline(always)]
fn advance(forward: &mut [f32], backward: &mut [f32], ends: [&[f32]; 2], reflection: f32) -> [f64; 2] {
    let rows = ends[0].len();
    let (forward, backward) = (&mut forward[..=rows], &mut backward[..=rows]);
    let (mut cross, mut energy) = ([0.0; CHUNK], [0.0; CHUNK]);
    let chunks = ends[0].as_chunks::<CHUNK>().0.iter().zip(ends[1].as_chunks::<CHUNK>().0);
    for (start, (first, last)) in (0..).step_by(CHUNK).zip(chunks) {
        let (f, b) = (&mut forward[start..][..=CHUNK], &mut backward[start..][..=CHUNK]);
        let (mut ahead, mut behind) = ([0.0; CHUNK], [0.0; CHUNK]);
        for lane in 0..CHUNK {
            ahead[lane] = f[lane + 1] + reflection * b[lane + 1];
            behind[lane] = b[lane] + reflection * f[lane];
        }
        for lane in 0..CHUNK {
            let weight = if first[lane] < last[lane] { first[lane] } else { last[lane] };
            cross[lane] += weight * ahead[lane] * behind[lane];
            energy[lane] += weight * (ahead[lane] * ahead[lane] + behind[lane] * behind[lane]);
        }
        f[..CHUNK].copy_from_slice(&ahead);
        b[..CHUNK].copy_from_slice(&behind);
    }
    // Unhindered, the compiler gives up vectors in the loop above for the sake of these sums.
    let [mut cross, mut energy] =
        std::hint::black_box([cross, energy]).map(|sums| sums.iter().map(|&sum| f64::from(sum)).sum::<f64>());
    for row in rows - rows % CHUNK..rows {
        let ahead = forward[row + 1] + reflection * backward[row + 1];
        let behind = backward[row] + reflection * forward[row];
        let weight = ends[0][row].min(ends[1][row]);
        cross += f64::from(weight * ahead * behind);
        energy += f64::from(weight * (ahead * ahead + behind * behind));
        (forward[row], backward[row]) = (ahead, behind);
    }
    [cross, energy]
}

/// The taps 1, a₁, …, aₚ of the prediction-error filter.
pub(super) fn taps(reflections: &[f64]) -> Vec<f64> {
    let mut filter = Levinson::new(reflections.len());
    vectorised!(for &reflection in reflections {
        filter.step_up(reflection);
    });
    filter.taps
}

/// A prediction-error filter that grows by Levinson's step. Its reverse is held too, so that both
/// are read forwards.
pub(super) struct Levinson {
    pub taps: Vec<f64>,
    /// Right-aligned, with zeros before it.
    reversed: Vec<f64>,
}

impl Levinson {
    /// The filter of order 0, with room to grow to `order`.
    pub fn new(order: usize) -> Self {
        let mut reversed = vec![0.0; order + 1];
        reversed[order] = 1.0;
        Self { taps: vec![1.0], reversed }
    }

    #[inline(always)]
    pub fn reversed(&self) -> &[f64] {
        &self.reversed[self.reversed.len() - self.taps.len()..]
    }

    #[inline(always)]
    pub fn step_up(&mut self, reflection: f64) {
        self.taps.push(0.0);
        let start = self.reversed.len() - self.taps.len();
        for (tap, mirrored) in self.taps.iter_mut().zip(&mut self.reversed[start..]) {
            (*tap, *mirrored) = (*tap + reflection * *mirrored, *mirrored + reflection * *tap);
        }
    }
}
