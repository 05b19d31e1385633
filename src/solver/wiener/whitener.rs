//! A Gaussian prior, written as the causal filter F that turns the signal into unit white noise.
//! Its precision matrix is Q = FᵀF.

use super::autoregression::{Autoregression, step_up};
use super::banded::{Banded, log_product};
use super::lanes::{add_product, add_scaled, chunk_at};
use crate::vector::{self, dot, vectorised};

/// A filter that changes in time keeps its shape for this many slots.
pub(super) const SEGMENT: usize = 8;

/// Filters are worked on this many entries at a time, and a row of Q the larger number.
const CHUNK: usize = 8;
const LAGS: usize = 3 * CHUNK;

/// The zeros after each filter.
const PADDING: usize = LAGS;

/// The rows of F.
pub(super) struct Whitener {
    /// How far back a row looks.
    reach: usize,
    /// Filters, oldest tap first and padded with zeros: one for each of the first `reach` slots,
    /// which have less past to look at, then one for each segment, or one for all.
    filters: Vec<f64>,
    /// Where the filter of each slot starts.
    starts: Vec<usize>,
    /// The reciprocal of each row's variance.
    precisions: Vec<f64>,
    stationary: bool,
}

impl Whitener {
    /// The exact prior of `slots` samples of a stationary process.
    pub fn stationary(model: &Autoregression, slots: usize) -> Self {
        let mut whitener = Self::opening(model, model.order(), vec![model.innovation.recip(); slots]);
        whitener.starts.resize(slots, whitener.filters.len());
        whitener.push_filter(&model.taps());
        whitener.stationary = true;
        whitener
    }

    /// `model` followed in each segment by a short filter of its own, given by `extra` reflection
    /// coefficients; `precisions` are those of what then remains.
    pub fn varying(model: &Autoregression, extra: &[Vec<f64>], precisions: Vec<f64>) -> Self {
        let (slots, shared) = (precisions.len(), model.taps().into_iter().rev().collect::<Vec<_>>());
        let mut whitener = Self::opening(model, model.order() + extra.len(), precisions);
        // Oldest tap first, with zeros on both sides, so that every shift of it can be read in chunks.
        let padded = [&vec![0.0; extra.len()], &shared[..], &vec![0.0; extra.len() + CHUNK]].concat();
        let width = (whitener.reach + 1).next_multiple_of(CHUNK);
        whitener.filters.reserve((slots / SEGMENT + 2) * (width + PADDING));
        let mut short = Vec::new();
        vectorised!(for segment in whitener.reach / SEGMENT..slots.div_ceil(SEGMENT) {
            short.clear();
            short.push(1.0);
            for stage in extra {
                step_up(&mut short, stage[segment]);
            }
            whitener.starts.resize(((segment + 1) * SEGMENT).min(slots), whitener.filters.len());
            for start in (0..width).step_by(CHUNK) {
                let mut sum = [0.0; CHUNK];
                for (lag, &tap) in short.iter().enumerate() {
                    add_scaled(&mut sum, tap, chunk_at(&padded, start + lag));
                }
                whitener.filters.extend_from_slice(&sum);
            }
            whitener.filters.extend_from_slice(&[0.0; PADDING]);
        });
        whitener
    }

    /// The first `reach` rows: the predictors of lower order, each with its larger variance.
    fn opening(model: &Autoregression, reach: usize, precisions: Vec<f64>) -> Self {
        let mut whitener =
            Self { reach, filters: Vec::new(), starts: Vec::new(), precisions, stationary: false };
        let mut taps = vec![1.0];
        for slot in 0..reach.min(whitener.precisions.len()) {
            whitener.starts.push(whitener.filters.len());
            whitener.push_filter(&taps);
            if let Some(&reflection) = model.reflections.get(slot) {
                whitener.precisions[slot] *= model.opening_precision(slot);
                step_up(&mut taps, reflection);
            }
        }
        whitener
    }

    #[inline(always)]
    fn push_filter(&mut self, taps: &[f64]) {
        self.filters.resize(self.filters.len() + self.reach + 1 - taps.len(), 0.0);
        self.filters.extend(taps.iter().rev());
        self.filters.extend([0.0; PADDING]);
    }

    /// ln det Q.
    pub fn log_determinant(&self) -> f64 {
        log_product(self.precisions.iter().copied())
    }

    /// Qx and xᵀQx.
    pub fn gradient(&self, signal: &[f64]) -> (Vec<f64>, f64) {
        let (reach, slots) = (self.reach, signal.len());
        let padded = [&vec![0.0; reach], signal, &[0.0; SEGMENT]].concat();
        let mut gradient = vec![0.0; padded.len() + 2 * CHUNK];
        let mut energy = 0.0;
        vectorised!({
            let (body, tail) = (reach.next_multiple_of(SEGMENT).min(slots), slots - slots % SEGMENT);
            for slot in (0..body).chain(tail.max(body)..slots) {
                let error = dot(self.filter(slot), &padded[slot..=slot + reach]);
                energy += error * error * self.precisions[slot];
                vector::add_scaled(&mut gradient[slot..], error * self.precisions[slot], self.filter(slot));
            }
            for slot in (body..tail).step_by(SEGMENT) {
                let (mut errors, mut weighted) = ([0.0; SEGMENT], [0.0; SEGMENT]);
                for (tap, past) in self.filter(slot).iter().zip(padded[slot..].array_windows()) {
                    add_scaled(&mut errors, *tap, past);
                }
                add_product(&mut weighted, &errors, chunk_at(&self.precisions, slot));
                energy += dot(&errors, &weighted);
                // The zeros around a filter let it be read shifted.
                let shifts = &self.filters[self.starts[slot] - SEGMENT..][..reach + 2 * SEGMENT + CHUNK];
                for start in (0..reach + SEGMENT).step_by(CHUNK) {
                    let mut sum = *chunk_at::<CHUNK>(&gradient, slot + start);
                    for (row, error) in weighted.iter().enumerate() {
                        add_scaled(&mut sum, *error, chunk_at(shifts, SEGMENT + start - row));
                    }
                    gradient[slot + start..][..CHUNK].copy_from_slice(&sum);
                }
            }
        });
        gradient.drain(..reach);
        (gradient, energy)
    }

    #[inline(always)]
    fn filter(&self, slot: usize) -> &[f64] {
        &self.filters[self.starts[slot]..][..=self.reach]
    }

    /// Writes the rows and columns `missing` of Q into `matrix`.
    pub fn precision(&self, missing: &[usize], matrix: &mut Banded) {
        let (reach, slots) = (self.reach, self.starts.len());
        matrix.reset(missing, reach);
        // The last entry is beyond the reach, and so zero.
        let mut by_lag = vec![0.0; (reach + 1).next_multiple_of(LAGS) + 1];
        let later = [missing, &[usize::MAX; CHUNK]].concat();
        let mut reusable = false;
        vectorised!(for (index, &slot) in missing.iter().enumerate() {
            let filters = &self.filters[..];
            // Away from the ends, every row of a stationary Q is the same.
            let interior = self.stationary && slot >= reach && slot + reach < slots;
            if !(interior && reusable) {
                let end = slots.min(slot + reach + 1);
                let (starts, precisions) = (&self.starts[slot..end], &self.precisions[slot..end]);
                for (chunk, by_lag) in by_lag.as_chunks_mut::<LAGS>().0.iter_mut().enumerate() {
                    let (mut sum, skipped) = ([0.0; LAGS], chunk * LAGS);
                    // Each row of F that reaches the slot adds its taps from there on, times the one there.
                    for lag in skipped..starts.len() {
                        let place = starts[lag] + reach - lag;
                        add_scaled(
                            &mut sum,
                            filters[place] * precisions[lag],
                            chunk_at(filters, place + skipped),
                        );
                    }
                    *by_lag = sum;
                }
            }
            reusable = interior;
            // Whole chunks spare the loop a mispredicted end in every row.
            for (entries, others) in
                matrix.row_chunks_mut(index).iter_mut().zip(later[index..].as_chunks::<CHUNK>().0)
            {
                for lane in 0..CHUNK {
                    entries[lane] = by_lag[(others[lane] - slot).min(by_lag.len() - 1)];
                }
            }
        });
    }
}
