//! A Gaussian prior, written as the causal filter F that turns the signal into unit white noise.
//! Its precision matrix is Q = FᵀF.

use super::autoregression::{Autoregression, step_up};
use super::banded::{Banded, log_product};
use super::lanes::{LANES, Lanes, add_product, add_scaled, lanes_at, total};
use crate::vector::vectorised;

/// A filter that changes in time keeps its shape for this many slots.
pub(super) const SEGMENT: usize = LANES;

/// The rows of F.
#[derive(Clone)]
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
        let (slots, shared) = (precisions.len(), model.taps());
        let mut whitener = Self::opening(model, model.order() + extra.len(), precisions);
        let (mut short, mut taps) = (Vec::new(), vec![0.0; whitener.reach + 1]);
        vectorised!(for segment in whitener.reach / SEGMENT..slots.div_ceil(SEGMENT) {
            short.clear();
            short.push(1.0);
            extra.iter().for_each(|stage| step_up(&mut short, stage[segment]));
            taps.fill(0.0);
            for (lag, &tap) in short.iter().enumerate() {
                crate::vector::add_scaled(&mut taps[lag..], tap, &shared);
            }
            whitener.starts.resize(((segment + 1) * SEGMENT).min(slots), whitener.filters.len());
            whitener.push_filter(&taps);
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
        self.filters.extend([0.0; LANES]);
    }

    /// ln det Q.
    pub fn log_determinant(&self) -> f64 {
        log_product(self.precisions.iter().copied())
    }

    /// Each row's prediction error times its precision, padded with zeros, and xᵀQx.
    pub fn weighted_errors(&self, signal: &[f64]) -> (Vec<f64>, f64) {
        let (reach, slots) = (self.reach, signal.len());
        let padded = [&vec![0.0; reach], signal, &[0.0; LANES]].concat();
        let mut errors = vec![0.0; slots + reach + 2 * LANES];
        let mut energy = [0.0; LANES];
        vectorised!({
            let body = reach.next_multiple_of(SEGMENT).min(slots);
            for slot in 0..body {
                errors[slot] = crate::vector::dot(self.filter(slot), &padded[slot..=slot + reach]);
            }
            for slot in (body..slots).step_by(SEGMENT) {
                let mut sum = [0.0; LANES];
                for (tap, past) in self.filter(slot).iter().zip(padded[slot..].array_windows()) {
                    add_scaled(&mut sum, *tap, past);
                }
                errors[slot..slot + LANES].copy_from_slice(&sum);
            }
            errors[slots..].fill(0.0);
            for (slot, (error, precision)) in errors.iter_mut().zip(&self.precisions).enumerate() {
                energy[slot % LANES] += *error * *error * precision;
                *error *= precision;
            }
        });
        (errors, total(&energy))
    }

    #[inline(always)]
    fn filter(&self, slot: usize) -> &[f64] {
        &self.filters[self.starts[slot]..][..=self.reach]
    }

    /// Writes the rows and columns `missing` of Q into `matrix`, and returns those entries of −Qx,
    /// given the weighted `errors` of x.
    pub fn normal_equations(&self, missing: &[usize], errors: &[f64], matrix: &mut Banded) -> Vec<f64> {
        let (reach, slots) = (self.reach, self.starts.len());
        matrix.reset(missing, reach);
        let width = (reach + 1).next_multiple_of(LANES);
        let (mut column, mut by_lag, mut scaled) =
            (vec![0.0; width], vec![0.0; width], vec![(0.0, 0); width]);
        let mut right = vec![0.0; missing.len()];
        let mut reusable = false;
        vectorised!(for (index, &slot) in missing.iter().enumerate() {
            // Away from the ends, every row of a stationary Q is the same.
            let interior = self.stationary && slot >= reach && slot + reach < slots;
            if !(interior && reusable) {
                let rows = (reach + 1).min(slots - slot);
                for lag in 0..rows {
                    let place = self.starts[slot + lag] + reach - lag;
                    column[lag] = self.filters[place];
                    scaled[lag] = (column[lag] * self.precisions[slot + lag], place);
                }
                for (chunk, by_lag) in by_lag.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
                    let mut sum = [0.0; LANES];
                    for &(scale, place) in &scaled[(chunk * LANES).min(rows)..rows] {
                        add_scaled(&mut sum, scale, lanes_at(&self.filters, place + chunk * LANES));
                    }
                    *by_lag = sum;
                }
            }
            reusable = interior;
            for (entry, other) in matrix.row_mut(index).iter_mut().zip(&missing[index..]) {
                *entry = by_lag[other - slot];
            }
            let mut sum: Lanes = [0.0; LANES];
            for (taps, errors) in column.as_chunks().0.iter().zip(errors[slot..].as_chunks().0) {
                add_product(&mut sum, taps, errors);
            }
            right[index] = -total(&sum);
        });
        right
    }
}
