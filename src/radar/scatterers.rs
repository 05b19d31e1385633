//! Point scatterers between the bins of the DFT: q(m, n) = Σ sᵢ exp(j(βᵢm + γᵢn)), with free β and γ.
//!
//! Peaks of the residual's image that pass the tutorial's threshold (eq. 32) join the model, and all its
//! amplitudes and frequencies are then refined together by Levenberg-Marquardt.

use num_complex::Complex64;

use super::samples::{Samples, energy};
use crate::Result;
use crate::operator::Fourier;
use crate::progress::Tracker;
use crate::solver::conjugate_gradients;
use crate::sort::SortByNumber;

const ROUNDS: usize = 40;
const REFINEMENTS: usize = 30;
/// A refinement that takes less than this share off the residual's energy is the last of its round.
const LEAST_GAIN: f64 = 0.01;
/// The share of the samples' energy that is left by an exact fit.
const EXACT: f64 = 1e-22;
/// The probability that noise passes the threshold anywhere in the image.
const FALSE_ALARM: f64 = 0.01;
/// A peak with less than this share of the strongest's power may be its sidelobe, and waits a round.
const SIDELOBE: f64 = 0.25;
/// Scatterers times samples, summed over all products with the Jacobian: some seconds. A scene that
/// needs more is not one of points.
const MOST_WORK: usize = 1_000_000_000;
/// A model must leave room for this many products within [`MOST_WORK`].
const LEAST_PRODUCTS: usize = 200;

#[derive(Clone, Copy)]
struct Scatterer {
    /// At the middle of the array.
    amplitude: Complex64,
    /// Radians for each row and for each column.
    frequency: [f64; 2],
}

/// Some scatterers, with their phasors along each axis.
struct Model {
    shape: [usize; 2],
    scatterers: Vec<Scatterer>,
    /// For each axis and each index along it, one for each scatterer.
    phasors: [Vec<Complex64>; 2],
}

/// The standard deviation of the indices along a side, or about that.
fn spread(side: usize) -> f64 {
    side as f64 / 12f64.sqrt()
}

/// An index's distance from the middle of its side, in units of the [`spread`].
fn offset(index: usize, side: usize) -> f64 {
    (index as f64 - (side - 1) as f64 / 2.0) / spread(side)
}

impl Model {
    fn new(shape: [usize; 2], scatterers: Vec<Scatterer>) -> Self {
        let along = |axis: usize| {
            let turned =
                |steps: f64| scatterers.iter().map(move |one| Complex64::cis(steps * one.frequency[axis]));
            let turns: Vec<Complex64> = turned(1.0).collect();
            let mut phasors: Vec<Complex64> = turned((1.0 - shape[axis] as f64) / 2.0).collect();
            for index in 0..(shape[axis] - 1) * turns.len() {
                phasors.push(phasors[index] * turns[index % turns.len()]);
            }
            phasors
        };
        Self { shape, phasors: [along(0), along(1)], scatterers }
    }

    fn phasors(&self, axis: usize, index: usize) -> &[Complex64] {
        &self.phasors[axis][index * self.scatterers.len()..][..self.scatterers.len()]
    }

    /// Σ (c₀ + c₁m + c₂n) exp(j(βm + γn)) at the `positions`, with m and n as offsets and a c for each scatterer.
    fn synthesize(&self, weights: &[[Complex64; 3]], positions: &[usize]) -> Vec<Complex64> {
        let ([rows, columns], mut values) = (self.shape, Vec::with_capacity(positions.len()));
        for line in positions.chunk_by(|a, b| a / columns == b / columns) {
            let row = line[0] / columns;
            let in_row: Vec<[Complex64; 2]> = (weights.iter().zip(self.phasors(0, row)))
                .map(|(c, phasor)| [(c[0] + c[1] * offset(row, rows)) * phasor, c[2] * phasor])
                .collect();
            values.extend(line.iter().map(|position| {
                let (column, mut sums) = (position % columns, [Complex64::ZERO; 2]);
                for (weights, phasor) in in_row.iter().zip(self.phasors(1, column)) {
                    sums = [sums[0] + weights[0] * phasor, sums[1] + weights[1] * phasor];
                }
                sums[0] + sums[1] * offset(column, columns)
            }));
        }
        values
    }

    /// The adjoint of [`Self::synthesize`].
    fn analyze(&self, values: &[Complex64], positions: &[usize]) -> Vec<[Complex64; 3]> {
        let ([rows, columns], mut values) = (self.shape, values.iter());
        let mut weights = vec![[Complex64::ZERO; 3]; self.scatterers.len()];
        for line in positions.chunk_by(|a, b| a / columns == b / columns) {
            let (row, mut in_row) = (line[0] / columns, vec![[Complex64::ZERO; 2]; weights.len()]);
            for (column, value) in line.iter().map(|position| position % columns).zip(&mut values) {
                let offset = offset(column, columns);
                for (sums, phasor) in in_row.iter_mut().zip(self.phasors(1, column)) {
                    let term = value * phasor.conj();
                    *sums = [sums[0] + term, sums[1] + term * offset];
                }
            }
            for ((c, sums), phasor) in weights.iter_mut().zip(in_row).zip(self.phasors(0, row)) {
                let [level, slope] = sums.map(|sum| sum * phasor.conj());
                *c = [c[0] + level, c[1] + level * offset(row, rows), c[2] + slope];
            }
        }
        weights
    }

    fn at(&self, positions: &[usize]) -> Vec<Complex64> {
        let weights = self.scatterers.iter().map(|one| [one.amplitude, Complex64::ZERO, Complex64::ZERO]);
        self.synthesize(&weights.collect::<Vec<_>>(), positions)
    }

    fn residual(&self, samples: &Samples) -> Vec<Complex64> {
        samples.values.iter().zip(self.at(&samples.positions)).map(|(value, fitted)| value - fitted).collect()
    }

    /// The direction in which a change of frequency moves each scatterer's returns.
    fn quadratures(&self) -> impl Iterator<Item = Complex64> {
        self.scatterers.iter().map(|one| Complex64::I * one.amplitude / one.amplitude.norm())
    }

    /// J · `change`. A change has two numbers for each scatterer: that of its amplitude, and those of its
    /// frequencies as the parts of the other, scaled so that the columns of J are of one length.
    fn jacobian(&self, change: &[Complex64], positions: &[usize]) -> Vec<Complex64> {
        let weights =
            change.chunks_exact(2).zip(self.quadratures()).map(|(d, j)| [d[0], j * d[1].re, j * d[1].im]);
        self.synthesize(&weights.collect::<Vec<_>>(), positions)
    }

    /// Jᵀ · `values`.
    fn gradient(&self, values: &[Complex64], positions: &[usize]) -> Vec<Complex64> {
        (self.analyze(values, positions).into_iter().zip(self.quadratures()))
            .flat_map(|(c, j)| [c[0], Complex64::new((c[1] * j.conj()).re, (c[2] * j.conj()).re)])
            .collect()
    }

    fn moved(&self, change: &[Complex64]) -> Self {
        let moved = |(one, change): (&Scatterer, &[Complex64])| Scatterer {
            amplitude: one.amplitude + change[0],
            frequency: [(0, change[1].re), (1, change[1].im)].map(|(axis, change)| {
                // The linearisation holds for less than half a bin.
                one.frequency[axis]
                    + (change / one.amplitude.norm()).clamp(-0.8, 0.8) / spread(self.shape[axis])
            }),
        };
        Self::new(self.shape, self.scatterers.iter().zip(change.chunks_exact(2)).map(moved).collect())
    }

    /// Levenberg-Marquardt. Adds its cost to `work`.
    fn refined(mut self, samples: &Samples, work: &mut usize, tracker: &Tracker<'_>) -> Result<Self> {
        let (positions, exact) = (&samples.positions, EXACT * energy(&samples.values));
        let (mut residual, mut damping) = (self.residual(samples), 1e-4 * positions.len() as f64);
        for _ in 0..REFINEMENTS {
            let multiply = |change: &mut [Complex64]| {
                let product = self.gradient(&self.jacobian(change, positions), positions);
                change
                    .iter_mut()
                    .zip(product)
                    .for_each(|(entry, product)| *entry = product + damping * *entry);
                *work += 2 * self.scatterers.len() * positions.len();
                tracker.advance(0)
            };
            let mut change = vec![Complex64::ZERO; 2 * self.scatterers.len()];
            conjugate_gradients(
                &mut change,
                self.gradient(&residual, positions),
                (50, 1e-3),
                multiply,
                |_| (),
            )?;
            let trial = self.moved(&change);
            let left = trial.residual(samples);
            let gain = 1.0 - energy(&left) / energy(&residual);
            if gain > 0.0 {
                (self, residual, damping) = (trial, left, damping / 10.0);
            } else {
                damping *= 100.0;
            }
            if gain.abs() < LEAST_GAIN || energy(&residual) <= exact || *work > MOST_WORK {
                break;
            }
        }
        Ok(self)
    }
}

/// The peaks of the residual's image whose squared amplitude passes `threshold`, the strongest first.
fn peaks(samples: &Samples, residual: &[Complex64], fourier: &Fourier, threshold: f64) -> Vec<Scatterer> {
    let [rows, columns] = fourier.shape;
    let mut image = vec![Complex64::ZERO; fourier.size()];
    let gain = (image.len() as f64).sqrt() / residual.len() as f64;
    samples.positions_in(columns).zip(residual).for_each(|(at, value)| image[at] = gain * value);
    fourier.forward(&mut image);
    let power = |bin: usize| image[bin].norm_sqr();
    let threshold = threshold.max(SIDELOBE * (0..image.len()).map(power).fold(0.0, f64::max));
    let is_peak = |&bin: &usize| {
        let around = |index: usize, side: usize| [side - 1, 0, 1].map(|step| (index + step) % side);
        let neighbours = around(bin / columns, rows)
            .map(|row| around(bin % columns, columns).map(|column| row * columns + column));
        neighbours.as_flattened().iter().all(|&other| (power(other), other) <= (power(bin), bin))
    };
    let mut bins: Vec<usize> =
        (0..image.len()).filter(|&bin| power(bin) > threshold).filter(is_peak).collect();
    bins.sort_by_number(|&index| -power(index));
    let scatterer = |bin: usize| {
        let frequency = [(bin / columns, rows), (bin % columns, columns)]
            .map(|(index, side)| std::f64::consts::TAU * index as f64 / side as f64);
        let middle: f64 =
            frequency.iter().zip(samples.shape).map(|(rate, side)| rate * (side - 1) as f64 / 2.0).sum();
        Scatterer { amplitude: image[bin] * Complex64::cis(middle), frequency }
    };
    bins.into_iter().map(scatterer).collect()
}

/// The whole array, and the number of scatterers that describe it.
pub(super) fn estimate(samples: &Samples, tracker: &Tracker<'_>) -> Result<(Vec<Complex64>, usize)> {
    let fourier = Fourier::new(samples.shape.map(|side| if side > 1 { 2 * side } else { 1 }));
    let count = samples.values.len();
    let most =
        (count / 4).min(MOST_WORK / LEAST_PRODUCTS / count.max(samples.shape[0]).max(samples.shape[1]));
    let level = (fourier.size() as f64 / FALSE_ALARM).ln() / count as f64;
    let exact = EXACT * energy(&samples.values);
    let threshold = |model: &Model, residual: &[Complex64]| {
        level * energy(residual).max(exact) / (count - 2 * model.scatterers.len()) as f64
    };
    let (mut model, mut work) = (Model::new(samples.shape, Vec::new()), 0);
    for _ in 0..ROUNDS {
        let residual = model.residual(samples);
        let mut joining = peaks(samples, &residual, &fourier, threshold(&model, &residual));
        joining.truncate(most - model.scatterers.len());
        if joining.is_empty() || work > MOST_WORK {
            break;
        }
        model = Model::new(samples.shape, [model.scatterers, joining].concat())
            .refined(samples, &mut work, tracker)?;
        // At half the threshold, so that a weak scatterer does not leave and join in turn.
        let least = threshold(&model, &model.residual(samples)) / 2.0;
        let significant: Vec<Scatterer> =
            model.scatterers.iter().copied().filter(|one| one.amplitude.norm_sqr() > least).collect();
        if significant.len() < model.scatterers.len() {
            model = Model::new(samples.shape, significant).refined(samples, &mut work, tracker)?;
        }
    }
    Ok((model.at(&(0..samples.size()).collect::<Vec<_>>()), model.scatterers.len()))
}
