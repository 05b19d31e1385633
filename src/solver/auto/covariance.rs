//! The autocovariance of a series with holes, estimated so that it is positive definite.

use std::ops::Range;

use num_complex::Complex64;
use rand_distr::{Distribution, StandardNormal};
use realfft::RealFftPlanner;

use crate::random::Stream;
use crate::signal::series::{PrefixSums, count_known, mean, runs, widened};
use crate::vector::{add_scaled, dot, vectorised};

const HIGHEST_ORDER: usize = 40;

/// Wind has less [memory](Covariance::memory) than this, and EEG more.
const LEAST_MEMORY: f64 = 0.1;

/// Burg's rule sees no more samples than this.
const MOST_SAMPLES: usize = 1 << 15;

thread_local! {
    static PLANNER: std::cell::RefCell<RealFftPlanner<f64>> = RealFftPlanner::new().into();
}

/// The length of a fast transform in which no lag of a series wraps around.
pub(super) fn padded_size(length: usize) -> usize {
    let power = (2 * length).next_power_of_two();
    if power / 8 * 3 >= length { power / 4 * 3 } else { power }
}

/// The squared magnitudes of the DFT of `values`, padded with zeros to `size`.
pub(super) fn periodogram(values: &[f64], size: usize) -> Vec<f64> {
    transform(values, size).iter().map(Complex64::norm_sqr).collect()
}

fn transform(values: &[f64], size: usize) -> Vec<Complex64> {
    let plan = PLANNER.with_borrow_mut(|planner| planner.plan_fft_forward(size));
    let (mut input, mut output) = (plan.make_input_vec(), plan.make_output_vec());
    input
        .iter_mut()
        .zip(values)
        .for_each(|(input, value)| *input = if value.is_nan() { 0.0 } else { *value });
    plan.process(&mut input, &mut output).expect("the plan made both buffers");
    output
}

fn inverse_transform(mut bins: Vec<Complex64>) -> Vec<f64> {
    let size = 2 * (bins.len() - 1);
    let plan = PLANNER.with_borrow_mut(|planner| planner.plan_fft_inverse(size));
    let mut output = plan.make_output_vec();
    (bins[0].im, bins[size / 2].im) = (0.0, 0.0);
    plan.process(&mut bins, &mut output).expect("the lengths match, and the end bins are real");
    output.iter().map(|value| value / size as f64).collect()
}

/// The autocovariance that belongs to a power spectrum (Wiener–Khinchin).
pub(super) fn autocovariance(spectrum: &[f64]) -> Vec<f64> {
    let mut lags = inverse_transform(spectrum.iter().map(|&power| power.into()).collect());
    lags.truncate(spectrum.len());
    lags
}

/// A stationary Gaussian process.
pub(super) struct Covariance {
    pub level: f64,
    /// How many samples beside a gap tell about it one by one.
    pub order: usize,
    /// The share of the error of predicting a sample from the one before it that a longer past removes.
    memory: f64,
    /// γ(k), for every lag within the series.
    lags: Vec<f64>,
    /// The variance of the sum of k consecutive samples.
    sums: Vec<f64>,
}

impl Covariance {
    /// `series` has at least one known sample.
    pub fn fit(series: &[f64]) -> Self {
        let level = mean(series.iter().copied());
        let centred: Vec<f64> = series.iter().map(|value| value - level).collect();
        let size = padded_size(series.len());
        let (order, memory, mut lags) = match burg(&centred) {
            Some((filter, memory)) => {
                (filter.len() + 1, memory, autocovariance(&prewhitened_spectrum(&centred, &filter, size)))
            }
            None => (6, 1.0, variogram_fit(&centred, size / 2 + 1)),
        };
        // The nugget keeps the kriging system solvable for band-limited and for constant series.
        lags[0] += 1e-10 * lags[0] + 1e-30;
        let mut sums = vec![0.0];
        let mut partial = -lags[0];
        for lag in &lags {
            partial += 2.0 * lag;
            sums.push(sums[sums.len() - 1] + partial);
        }
        Self { level, order, memory, lags, sums }
    }

    /// Whether it is unlike a random walk, so that an autoregression of high order has something to find.
    pub fn remembers(&self) -> bool {
        self.memory > LEAST_MEMORY
    }

    pub fn variance(&self) -> f64 {
        self.lags[0]
    }

    /// The covariance of the means of two stretches.
    #[inline]
    pub fn between(&self, a: &Range<usize>, b: &Range<usize>) -> f64 {
        if a.len() == 1 && b.len() == 1 {
            return self.lags[a.start.abs_diff(b.start)];
        }
        let sum = |from: usize, to: usize| self.sums[from.abs_diff(to)];
        let total = sum(a.start, b.end) + sum(a.end, b.start) - sum(a.start, b.start) - sum(a.end, b.end);
        total / (2 * a.len() * b.len()) as f64
    }

    /// A realisation of `length` samples, by circulant embedding.
    pub fn simulate(&self, length: usize, random: &mut Stream) -> Vec<f64> {
        let mirrored = self.lags[1..self.lags.len() - 1].iter().rev();
        let circle: Vec<f64> = self.lags.iter().chain(mirrored).copied().collect();
        let noise: Vec<f64> = StandardNormal.sample_iter(random).take(circle.len()).collect();
        let bins = transform(&noise, circle.len()).into_iter().zip(transform(&circle, circle.len()));
        let values = inverse_transform(bins.map(|(noise, power)| noise * power.re.max(0.0).sqrt()).collect());
        values[..length].iter().map(|value| value + self.level).collect()
    }
}

/// The prediction-error filter 1, a₁, …, aₚ by Burg's rule over the unbroken runs, of the order that
/// Akaike's criterion prefers, and its [memory](Covariance::memory). `None` if the runs are too short for it.
fn burg(series: &[f64]) -> Option<(Vec<f64>, f64)> {
    let mut pieces: Vec<&[f64]> = (runs(series.len(), |slot| !series[slot].is_nan()).into_iter())
        .flat_map(|run| series[run].chunks(2048))
        .collect();
    let skip = count_known(series).div_ceil(MOST_SAMPLES);
    pieces = pieces.into_iter().step_by(skip).collect();
    let total: usize = pieces.iter().map(|piece| piece.len()).sum();
    let mut errors: Vec<[Vec<f64>; 2]> =
        pieces.iter().map(|piece| [piece.to_vec(), piece.to_vec()]).collect();
    let (mut filter, mut score, mut left) = (vec![1.0], 0.0, 1.0);
    let mut best = (0.0, (filter.clone(), 0.0));
    for order in 1..=HIGHEST_ORDER {
        errors.retain(|[forward, _]| forward.len() > order);
        let count: usize = errors.iter().map(|[forward, _]| forward.len() - order).sum();
        if 2 * count < total || count < 6 * order {
            return (order > 2).then_some(best.1);
        }
        let (mut cross, mut energy) = (0.0, f64::MIN_POSITIVE);
        for [forward, backward] in &errors {
            let (forward, backward) = (&forward[order..], &backward[..backward.len() - order]);
            cross += vectorised!(dot(forward, backward));
            energy += vectorised!(dot(forward, forward) + dot(backward, backward));
        }
        let reflection = (-2.0 * cross / energy).clamp(-1.0 + 1e-9, 1.0 - 1e-9);
        for [forward, backward] in &mut errors {
            for (forward, backward) in forward[order..].iter_mut().zip(backward) {
                (*forward, *backward) =
                    (*forward + reflection * *backward, *backward + reflection * *forward);
            }
        }
        filter.push(0.0);
        let reversed: Vec<f64> = filter.iter().rev().copied().collect();
        add_scaled(&mut filter, reflection, &reversed);
        score += count as f64 * (1.0 - reflection * reflection).ln() + 3.0;
        if order > 1 {
            left *= 1.0 - reflection * reflection;
        }
        if score < best.0 {
            best = (score, (filter.clone(), 1.0 - left));
        }
    }
    Some(best.1)
}

/// The filter's spectrum, corrected by the periodogram of its innovations. That is smoothed over bands
/// whose width follows the frequency, and so shows the slow drifts that are beyond the filter's order.
fn prewhitened_spectrum(series: &[f64], filter: &[f64], size: usize) -> Vec<f64> {
    let order = filter.len() - 1;
    let mut innovations = series[order..].to_vec();
    for (lag, &tap) in filter.iter().enumerate().skip(1) {
        vectorised!(add_scaled(&mut innovations, tap, &series[order - lag..]));
    }
    let count = count_known(&innovations) as f64;
    let white = mean(innovations.iter().map(|value| value * value));
    let powers = PrefixSums::new(periodogram(&innovations, size).into_iter().map(|power| power / count));
    let resolution = size as f64 / count;

    let spectrum = periodogram(filter, size).into_iter().enumerate().map(|(bin, response)| {
        let radius = (bin / 4).max((3.0 * resolution) as usize);
        let band = widened(&(bin..bin + 1), radius, size / 2 + 1);
        // A band of few independent bins is drawn toward the white level.
        let independent = band.len() as f64 / resolution;
        (independent * powers.mean(&band) + white) / (independent + 1.0) / response.max(1e-18)
    });
    spectrum.collect()
}

/// A nugget and exponentials of several ranges, fitted to the empirical variogram with non-negative weights.
fn variogram_fit(series: &[f64], length: usize) -> Vec<f64> {
    let spaced = |ratio: f64| std::iter::successors(Some(1.0_f64), move |lag| Some((lag * ratio).ceil()));
    let half_square = |(a, b): (&f64, &f64)| 0.5 * (a - b).powi(2);
    let variogram: Vec<(f64, f64)> = (spaced(1.3).take_while(|&lag| lag < series.len() as f64 / 2.0))
        .map(|lag| (lag, mean(series.iter().zip(&series[lag as usize..]).map(half_square))))
        .filter(|&(_, value)| value > 0.0)
        .collect();
    let ranges: Vec<f64> =
        [1e-3].into_iter().chain(spaced(3.0).take_while(|&range| range < length as f64)).collect();
    let shapes: Vec<Vec<f64>> = (ranges.iter())
        .map(|range| variogram.iter().map(|(lag, value)| (1.0 - (-lag / range).exp()) / value).collect())
        .collect();
    let (mut weights, mut misfit) = (vec![0.0; ranges.len()], vec![1.0; variogram.len()]);
    for _ in 0..300 {
        for (weight, shape) in weights.iter_mut().zip(&shapes) {
            let step = (dot(shape, &misfit) / dot(shape, shape).max(f64::MIN_POSITIVE)).max(-*weight);
            *weight += step;
            add_scaled(&mut misfit, -step, shape);
        }
    }
    let mut lags = vec![0.0; length];
    for (mut weight, range) in weights.into_iter().zip(ranges) {
        let decay = (-range.recip()).exp();
        for lag in lags.iter_mut().take((40.0 * range) as usize + 1) {
            *lag += weight;
            weight *= decay;
        }
    }
    lags
}
