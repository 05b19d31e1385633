//! A multilayer perceptron with two hidden layers of rectified units, trained by Adam.
//!
//! It is written out because it is small, and because its sums keep their order on every CPU.

use rand::RngExt;

use crate::random::Stream;
use crate::vector::vectorised;

const WIDTH: usize = 48;
pub(super) const BATCH: usize = 64;

/// Errors beyond this many standard deviations pull no harder (Huber's loss).
const HUBER: f32 = 1.2;

/// A value for each unit of a hidden layer. The last unit is held at 1, and serves as the bias.
/// No vector load of it straddles two cache lines.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Units([f32; WIDTH]);

const ZEROS: Units = Units([0.0; WIDTH]);

impl Units {
    #[inline(always)]
    fn add_scaled(&mut self, scale: f32, other: &Self) {
        for unit in 0..WIDTH {
            self.0[unit] += scale * other.0[unit];
        }
    }

    #[inline(always)]
    fn dot(&self, other: &Self) -> f32 {
        let mut sums = [0.0; 16];
        for (own, other) in self.0.as_chunks::<16>().0.iter().zip(other.0.as_chunks::<16>().0) {
            for lane in 0..16 {
                sums[lane] += own[lane] * other[lane];
            }
        }
        sums.iter().sum()
    }

    #[inline(always)]
    fn rectify(&mut self) {
        for unit in &mut self.0 {
            *unit = if *unit > 0.0 { *unit } else { 0.0 };
        }
        self.0[WIDTH - 1] = 1.0;
    }

    /// Turns the gradient after the rectifier, whose output was `units`, into that before it.
    #[inline(always)]
    fn gate(&mut self, units: &Self) {
        for unit in 0..WIDTH {
            self.0[unit] = if units.0[unit] > 0.0 { self.0[unit] } else { 0.0 };
        }
        self.0[WIDTH - 1] = 0.0;
    }
}

/// The matrix product: products[i] = Σₖ entry(i, k) · rows[k]. Two products share each load of a row.
#[inline(always)]
fn multiply(products: &mut [Units], entry: impl Fn(usize, usize) -> f32, rows: &[Units]) {
    for (pair, products) in products.chunks_mut(2).enumerate() {
        let (last, [mut first_sum, mut last_sum]) = (products.len() - 1, [ZEROS; 2]);
        for (index, row) in rows.iter().enumerate() {
            first_sum.add_scaled(entry(2 * pair, index), row);
            last_sum.add_scaled(entry(2 * pair + last, index), row);
        }
        (products[0], products[last]) = (first_sum, last_sum);
    }
}

#[derive(Clone)]
pub(super) struct Perceptron {
    inputs: usize,
    /// A row for each input, one for each unit of the first layer, and the output's weights.
    weights: Vec<Units>,
    /// Adam's running means of the gradients and of their squares.
    moments: Vec<[Units; 2]>,
    steps: i32,
}

impl Perceptron {
    /// One of the inputs should be constant. The output starts at zero.
    pub fn new(inputs: usize, random: &mut Stream) -> Self {
        let mut row = |fan_in: usize| {
            let limit = (3.0 / fan_in as f32).sqrt();
            Units(std::array::from_fn(|_| random.random_range(-limit..limit)))
        };
        let mut weights: Vec<Units> =
            (0..inputs + WIDTH).map(|index| row(if index < inputs { inputs } else { WIDTH })).collect();
        weights.push(ZEROS);
        Self { inputs, moments: vec![[ZEROS; 2]; weights.len()], weights, steps: 0 }
    }

    /// Writes both hidden layers of each input.
    #[inline(always)]
    fn forward(&self, inputs: &[&[f32]], firsts: &mut [Units], seconds: &mut [Units]) {
        let (first, second) = self.weights[..self.inputs + WIDTH].split_at(self.inputs);
        multiply(firsts, |sample, input| inputs[sample][input], first);
        for units in &mut *firsts {
            units.rectify();
        }
        multiply(seconds, |sample, unit| firsts[sample].0[unit], second);
        for units in seconds {
            units.rectify();
        }
    }

    pub fn predict(&self, inputs: &[&[f32]]) -> Vec<f32> {
        let ([mut firsts, mut seconds], mut outputs) =
            ([[ZEROS; BATCH]; 2], Vec::with_capacity(inputs.len()));
        vectorised!(for inputs in inputs.chunks(BATCH) {
            self.forward(inputs, &mut firsts[..inputs.len()], &mut seconds[..inputs.len()]);
            for second in &seconds[..inputs.len()] {
                outputs.push(second.dot(&self.weights[self.inputs + WIDTH]));
            }
        });
        outputs
    }

    /// One step on a batch of inputs, each with its target and its weight.
    pub fn learn(&mut self, batch: &[(&[f32], f32, f32); BATCH], rate: f32, decay: f32) {
        let inputs = batch.map(|sample| sample.0);
        self.steps += 1;
        let rate = rate * (1.0 - 0.99_f32.powi(self.steps)).sqrt() / (1.0 - 0.9_f32.powi(self.steps));
        let mut transposed = [ZEROS; WIDTH];
        for (from, row) in self.weights[self.inputs..][..WIDTH].iter().enumerate() {
            row.0.iter().enumerate().for_each(|(to, &weight)| transposed[to].0[from] = weight);
        }
        let [mut firsts, mut seconds, mut into_first, mut into_second] = [[ZEROS; BATCH]; 4];
        let (mut gradients, output) = (vec![ZEROS; self.weights.len()], self.inputs + WIDTH);
        vectorised!({
            self.forward(&inputs, &mut firsts, &mut seconds);
            for ((&(_, target, weight), second), into) in batch.iter().zip(&seconds).zip(&mut into_second) {
                let error = weight * (second.dot(&self.weights[output]) - target).clamp(-HUBER, HUBER);
                gradients[output].add_scaled(error, second);
                into.add_scaled(error, &self.weights[output]);
                into.gate(second);
            }
            multiply(&mut into_first, |sample, unit| into_second[sample].0[unit], &transposed);
            for (into, first) in into_first.iter_mut().zip(&firsts) {
                into.gate(first);
            }
            let (of_first, of_second) = gradients[..output].split_at_mut(self.inputs);
            multiply(of_first, |input, sample| inputs[sample][input], &into_first);
            multiply(of_second, |unit, sample| firsts[sample].0[unit], &into_second);
            for ((Units(weights), [Units(means), Units(squares)]), Units(gradient)) in
                self.weights.iter_mut().zip(&mut self.moments).zip(&gradients)
            {
                for unit in 0..WIDTH {
                    // The small constants keep idle units out of the subnormal numbers, which are slow.
                    means[unit] = 0.9 * means[unit] + 0.1 * gradient[unit] + 1e-20;
                    squares[unit] = 0.99 * squares[unit] + 0.01 * gradient[unit] * gradient[unit] + 1e-12;
                    weights[unit] -= rate * (means[unit] / squares[unit].sqrt() + decay * weights[unit]);
                }
            }
        });
    }
}
