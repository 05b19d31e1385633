//! A stationary autoregressive model, and its fit to an ensemble by Burg's rule.

use super::lanes::{LANES, Lanes, add_product, add_scaled, total};
use crate::vector::dot;
use crate::vector::vectorised;

/// The rows of a fit share one weight in stretches of this many slots.
pub(super) const STRETCH: usize = 64;

/// White noise of this share of the power keeps the spectrum within what double precision can factor.
const NOISE_FLOOR: f64 = 1e-11;

const LARGEST_REFLECTION: f64 = 1.0 - 1e-10;

/// xₜ + a₁xₜ₋₁ + … + aₚxₜ₋ₚ = eₜ, held as reflection coefficients so that it is always stable.
#[derive(Clone, Debug)]
pub(super) struct Autoregression {
    pub reflections: Vec<f64>,
    /// The variance of eₜ.
    pub innovation: f64,
}

impl Autoregression {
    pub fn order(&self) -> usize {
        self.reflections.len()
    }

    /// The precision of the prediction from only `past` samples, as a share of that from all.
    pub fn opening_precision(&self, past: usize) -> f64 {
        self.reflections[past..].iter().map(|reflection| 1.0 - reflection * reflection).product()
    }

    /// The model of a lower order that has the same first autocorrelations.
    pub fn truncated(mut self, order: usize) -> Self {
        self.innovation /= self.opening_precision(order);
        self.reflections.truncate(order);
        self
    }

    /// The taps 1, a₁, …, aₚ.
    pub fn taps(&self) -> Vec<f64> {
        let mut taps = vec![1.0];
        self.reflections.iter().for_each(|&reflection| step_up(&mut taps, reflection));
        taps
    }

    /// The model that best predicts `ensemble` forwards and backwards, with a weight for each stretch.
    pub fn fit(ensemble: &[Lanes], weights: &[f64], order: usize) -> Self {
        let moments = vectorised!(moments(ensemble, weights, order));
        let rows = (order..ensemble.len()).map(|slot| weights[slot / STRETCH]).sum::<f64>();
        let size = order + 1;
        let (mut taps, mut reflections) = (vec![1.0], Vec::with_capacity(order));
        let mut energy = moments[0];
        let mut image = vec![0.0; size];
        vectorised!(for stage in 1..=order {
            // Adding the time-reversed moments makes the forward and backward energies equal.
            for (lag, image) in image[..=stage].iter_mut().enumerate() {
                *image = dot(&moments[lag * size..][..stage], &taps);
            }
            let forward = dot(&image[..stage], &taps);
            let cross: f64 = image[1..=stage].iter().zip(taps.iter().rev()).map(|(a, b)| a * b).sum();
            let reversed: Vec<f64> = taps.iter().rev().copied().collect();
            let mut backward = 0.0;
            for (lag, tap) in reversed.iter().enumerate() {
                backward += tap * dot(&moments[(lag + 1) * size + 1..][..stage], &reversed);
            }
            let mean = (0.5 * (forward + backward)).max(f64::MIN_POSITIVE);
            let reflection = (-cross / mean).clamp(-LARGEST_REFLECTION, LARGEST_REFLECTION);
            energy = mean * (1.0 - reflection * reflection);
            reflections.push(reflection);
            step_up(&mut taps, reflection);
        });
        Self { reflections, innovation: energy.max(NOISE_FLOOR * moments[0]) / rows }
    }

    /// This model carried further along the way that it came from `previous`, by `momentum` steps.
    pub fn beyond(&self, previous: &Self, momentum: f64) -> Self {
        let onward = |(now, before): (&f64, &f64)| {
            let angle = now.atanh() + momentum * (now.atanh() - before.atanh());
            angle.tanh().clamp(-LARGEST_REFLECTION, LARGEST_REFLECTION)
        };
        Self {
            reflections: self.reflections.iter().zip(&previous.reflections).map(onward).collect(),
            innovation: self.innovation * (self.innovation / previous.innovation).powf(momentum),
        }
    }
}

/// Levinson's step from the taps of one order to those of the next.
#[inline(always)]
pub(super) fn step_up(taps: &mut Vec<f64>, reflection: f64) {
    taps.push(0.0);
    let order = taps.len() - 1;
    for low in 0..=order / 2 {
        let (a, b) = (taps[low], taps[order - low]);
        taps[low] = a + reflection * b;
        taps[order - low] = b + reflection * a;
    }
}

/// The matrix of Σₜ wₜ E[xₜ₋ⱼ xₜ₋ₖ] over t ≥ order. Summing over the same rows for every entry,
/// unlike a plain autocorrelation, lets no power leak into the weak parts of the spectrum.
#[inline(always)]
fn moments(ensemble: &[Lanes], weights: &[f64], order: usize) -> Vec<f64> {
    let size = order + 1;
    let mut moments = vec![0.0; size * size];
    // Where the weight changes, and by how much.
    let mut edges = Vec::new();
    let mut before = 0.0;
    for (stretch, &weight) in weights.iter().enumerate().skip(order / STRETCH) {
        let (start, end) = ((stretch * STRETCH).max(order), ((stretch + 1) * STRETCH).min(ensemble.len()));
        if weight != before {
            edges.push((start, weight - before));
        }
        before = weight;
        for (lag, moment) in moments[..size].iter_mut().enumerate() {
            *moment += weight
                * inner(ensemble[start..end].as_flattened(), ensemble[start - lag..end - lag].as_flattened());
        }
    }
    edges.push((ensemble.len(), -before));
    // One step down a diagonal shifts every stretch by a slot, which only its edges notice.
    let mut changes = vec![[0.0; LANES]; size];
    for row in 1..size {
        changes.fill([0.0; LANES]);
        for &(slot, step) in &edges {
            let scaled = ensemble[slot - row].map(|value| step * value);
            for (change, earlier) in changes.iter_mut().zip(ensemble[slot - order..=slot - row].iter().rev())
            {
                add_product(change, &scaled, earlier);
            }
        }
        for column in row..size {
            moments[row * size + column] =
                moments[(row - 1) * size + column - 1] + total(&changes[column - row]);
        }
    }
    let floor = NOISE_FLOOR * moments[0];
    for row in 0..size {
        moments[row * size + row] += floor;
        (0..row).for_each(|column| moments[row * size + column] = moments[column * size + row]);
    }
    moments
}

/// Σ xᵢyᵢ, with enough partial sums that none waits for its own last step.
#[inline(always)]
fn inner(x: &[f64], y: &[f64]) -> f64 {
    let ((x_body, x_rest), (y_body, y_rest)) = (x.as_chunks::<16>(), y.as_chunks::<16>());
    let mut sums = [0.0; 16];
    for (x, y) in x_body.iter().zip(y_body) {
        add_product(&mut sums, x, y);
    }
    let mut sum = [0.0; LANES];
    sums.as_chunks().0.iter().for_each(|part| add_scaled(&mut sum, 1.0, part));
    total(&sum) + x_rest.iter().zip(y_rest).map(|(x, y)| x * y).sum::<f64>()
}
