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
type Units = [f32; WIDTH];

/// Σ scalars[k] · rows[k].
#[inline(always)]
fn combine(scalars: impl Iterator<Item = f32>, rows: &[Units]) -> Units {
    let mut sum = [0.0; WIDTH];
    for (scalar, row) in scalars.zip(rows) {
        for unit in 0..WIDTH {
            sum[unit] += scalar * row[unit];
        }
    }
    sum
}

#[inline(always)]
fn rectified(mut units: Units) -> Units {
    for unit in &mut units {
        *unit = if *unit > 0.0 { *unit } else { 0.0 };
    }
    units[WIDTH - 1] = 1.0;
    units
}

/// The gradient before the rectifier, from that after it.
#[inline(always)]
fn gated(mut gradient: Units, units: &Units) -> Units {
    for unit in 0..WIDTH {
        gradient[unit] = if units[unit] > 0.0 { gradient[unit] } else { 0.0 };
    }
    gradient[WIDTH - 1] = 0.0;
    gradient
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
        let mut row = |fan_in: usize| -> Units {
            let limit = (3.0 / fan_in as f32).sqrt();
            std::array::from_fn(|_| random.random_range(-limit..limit))
        };
        let mut weights: Vec<Units> =
            (0..inputs + WIDTH).map(|index| row(if index < inputs { inputs } else { WIDTH })).collect();
        weights.push([0.0; WIDTH]);
        Self { inputs, moments: vec![[[0.0; WIDTH]; 2]; weights.len()], weights, steps: 0 }
    }

    #[inline(always)]
    fn forward(&self, input: &[f32]) -> (Units, Units, f32) {
        let first = rectified(combine(input.iter().copied(), &self.weights[..self.inputs]));
        let second = rectified(combine(first.iter().copied(), &self.weights[self.inputs..]));
        let mut sums = [0.0; 8];
        for (units, weights) in
            second.as_chunks::<8>().0.iter().zip(self.weights[self.inputs + WIDTH].as_chunks::<8>().0)
        {
            for lane in 0..8 {
                sums[lane] += units[lane] * weights[lane];
            }
        }
        (first, second, sums.iter().sum())
    }

    pub fn predict(&self, input: &[f32]) -> f32 {
        vectorised!(self.forward(input).2)
    }

    /// One step on a batch of inputs, each with its target and its weight.
    pub fn learn(&mut self, batch: &[(&[f32], f32, f32); BATCH], rate: f32, decay: f32) {
        let inputs = self.inputs;
        self.steps += 1;
        let rate = rate * (1.0 - 0.99_f32.powi(self.steps)).sqrt() / (1.0 - 0.9_f32.powi(self.steps));
        let mut transposed = [[0.0; WIDTH]; WIDTH];
        for (from, row) in self.weights[inputs..][..WIDTH].iter().enumerate() {
            row.iter().enumerate().for_each(|(to, &weight)| transposed[to][from] = weight);
        }
        let [mut firsts, mut seconds, mut into_first, mut into_second] = [[[0.0; WIDTH]; BATCH]; 4];
        let mut errors = [0.0; BATCH];
        vectorised!({
            for (index, &(input, target, weight)) in batch.iter().enumerate() {
                let (first, second, output) = self.forward(input);
                errors[index] = weight * (output - target).clamp(-HUBER, HUBER);
                into_second[index] =
                    gated(combine([errors[index]].into_iter(), &self.weights[inputs + WIDTH..]), &second);
                into_first[index] = gated(combine(into_second[index].iter().copied(), &transposed), &first);
                (firsts[index], seconds[index]) = (first, second);
            }
            for (row, (weights, [means, squares])) in
                self.weights.iter_mut().zip(&mut self.moments).enumerate()
            {
                let gradient = match row.checked_sub(inputs) {
                    None => combine(batch.iter().map(|sample| sample.0[row]), &into_first),
                    Some(WIDTH) => combine(errors.iter().copied(), &seconds),
                    Some(unit) => combine(firsts.iter().map(|first| first[unit]), &into_second),
                };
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
