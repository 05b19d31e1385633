//! A multivariate normal model of simultaneous samples, learned from rows with missing entries.

use std::collections::BTreeMap;

use nalgebra::{DMatrix, DVector};

use crate::signal::series::mean;

/// The most rows that are learned from, and the rounds of expectation–maximisation.
const MOST_ROWS: usize = 6000;
const ROUNDS: usize = 6;

/// A set of columns, one bit each.
pub(super) type Pattern = u128;

pub(super) fn members(pattern: Pattern) -> impl Iterator<Item = usize> {
    let rests = std::iter::successors(Some(pattern), |rest| Some(rest & rest.wrapping_sub(1)));
    rests.take_while(|&rest| rest != 0).map(|rest| rest.trailing_zeros() as usize)
}

pub(super) fn pattern_of(indices: impl IntoIterator<Item = usize>) -> Pattern {
    indices.into_iter().fold(0, |pattern, index| pattern | 1 << index)
}

/// The columns that are missing at `slot`.
pub(super) fn missing_at(columns: &[&[f64]], slot: usize) -> Pattern {
    pattern_of((0..columns.len()).filter(|&index| columns[index][slot].is_nan()))
}

/// The inverse of a positive semi-definite matrix of about unit scale, with as little added to its
/// diagonal as makes it exist.
pub(super) fn inverse(matrix: &DMatrix<f64>) -> DMatrix<f64> {
    let identity = DMatrix::identity(matrix.nrows(), matrix.ncols());
    let mut factors =
        [0.0, 1e-9, 1e-6, 1e-3, 1.0].into_iter().filter_map(|load| (matrix + &identity * load).cholesky());
    factors.next().map_or_else(|| identity.clone(), |factor| factor.inverse())
}

#[derive(Clone)]
pub(super) struct Gaussian {
    pub mean: DVector<f64>,
    pub covariance: DMatrix<f64>,
    pub precision: DMatrix<f64>,
}

/// The distribution of the missing entries of a row, given the others.
pub(super) struct Conditional {
    pub missing: Vec<usize>,
    pub covariance: DMatrix<f64>,
}

impl Gaussian {
    fn new(mean: DVector<f64>, covariance: DMatrix<f64>) -> Self {
        Self { mean, precision: inverse(&covariance), covariance }
    }

    /// Learns from standardised `columns` at `slots`.
    pub fn fit(columns: &[&[f64]], slots: &[usize]) -> Self {
        let width = columns.len();
        let mut groups: BTreeMap<Pattern, Vec<usize>> = BTreeMap::new();
        // An odd stride is less likely to meet one phase of a cycle only.
        for &slot in slots.iter().step_by((slots.len() / MOST_ROWS) | 1) {
            groups.entry(missing_at(columns, slot)).or_default().push(slot);
        }
        let count: usize = groups.values().map(Vec::len).sum();
        let mut model = Self::new(DVector::zeros(width), DMatrix::identity(width, width));
        // Rounds converge slowly where much is missing, unless they start from the complete rows.
        if let Some(complete) = groups.get(&0).filter(|slots| slots.len() >= (8 * width).max(count / 20)) {
            model = model.improved(columns, &BTreeMap::from([(0, complete.clone())]));
        }
        let rounds = if groups.keys().all(|&pattern| pattern == 0) { 1 } else { ROUNDS };
        (0..rounds).fold(model, |model, _| model.improved(columns, &groups))
    }

    /// One round of expectation–maximisation.
    fn improved(&self, columns: &[&[f64]], groups: &BTreeMap<Pattern, Vec<usize>>) -> Self {
        let (width, count) = (columns.len(), groups.values().map(Vec::len).sum::<usize>());
        let (mut rows, mut scatter) = (Vec::with_capacity(width * count), DMatrix::zeros(width, width));
        for (&pattern, slots) in groups {
            let conditional = self.conditional(pattern);
            for &slot in slots {
                let start = rows.len();
                rows.extend(columns.iter().map(|column| column[slot]));
                self.complete(&conditional, &mut rows[start..]);
            }
            for (a, &row) in conditional.missing.iter().enumerate() {
                for (b, &column) in conditional.missing.iter().enumerate() {
                    scatter[(row, column)] += slots.len() as f64 * conditional.covariance[(a, b)];
                }
            }
        }
        let mut rows = DMatrix::from_vec(width, count, rows);
        let centre = DVector::from_fn(width, |index, _| mean(rows.row(index).iter().copied()));
        rows.column_iter_mut().for_each(|mut row| row -= &centre);
        let mut covariance = (&rows * rows.transpose() + scatter) / count as f64;
        // Duplicate channels need the constant, and records of few rows the rest.
        let load = 1e-7 + 0.2 * (width as f64 / count as f64).powi(2);
        (0..width).for_each(|index| covariance[(index, index)] += load);
        Self::new(centre, covariance)
    }

    /// The model of these columns alone.
    pub fn marginal(&self, kept: &[usize]) -> Self {
        Self::new(self.mean.select_rows(kept), self.covariance.select_rows(kept).select_columns(kept))
    }

    pub fn conditional(&self, missing: Pattern) -> Conditional {
        let missing: Vec<usize> = members(missing).collect();
        let block =
            DMatrix::from_fn(missing.len(), missing.len(), |a, b| self.precision[(missing[a], missing[b])]);
        Conditional { covariance: inverse(&block), missing }
    }

    /// Puts the conditional means in the missing entries of `row`.
    pub fn complete(&self, conditional: &Conditional, row: &mut [f64]) {
        conditional.missing.iter().for_each(|&index| row[index] = self.mean[index]);
        let pulls: Vec<f64> = conditional.missing.iter().map(|&index| self.pull(index, row)).collect();
        for (&index, covariances) in conditional.missing.iter().zip(conditional.covariance.column_iter()) {
            row[index] -=
                covariances.iter().zip(&pulls).map(|(covariance, pull)| covariance * pull).sum::<f64>();
        }
    }

    /// An entry of the precision matrix times the centred `row`: the error with which the other
    /// entries predict this one, over its variance.
    pub fn pull(&self, index: usize, row: &[f64]) -> f64 {
        let width = row.len();
        let weights = &self.precision.as_slice()[index * width..][..width];
        weights
            .iter()
            .zip(row)
            .zip(self.mean.as_slice())
            .map(|((weight, value), mean)| weight * (value - mean))
            .sum()
    }

    /// Forward selection: `candidates` in the order in which they explain `targets`, each with the
    /// variance that is then left.
    pub fn forward_selection(&self, candidates: &[usize], targets: &[usize]) -> Vec<(usize, f64)> {
        let (mut left, mut waiting, mut order) = (self.covariance.clone(), candidates.to_vec(), Vec::new());
        while !waiting.is_empty() {
            let gain = |index: usize| {
                targets.iter().map(|&target| left[(index, target)].powi(2)).sum::<f64>()
                    / left[(index, index)]
            };
            let best =
                (0..waiting.len()).rev().max_by(|&a, &b| gain(waiting[a]).total_cmp(&gain(waiting[b])));
            let index = waiting.remove(best.unwrap_or(0));
            let column = left.column(index).into_owned();
            left.ger(-column[index].max(1e-12).recip(), &column, &column, 1.0);
            order.push((index, targets.iter().map(|&target| left[(target, target)]).sum()));
        }
        order
    }
}
