//! Which other channels inform a target, and their values with their own holes imputed.

use std::collections::HashMap;
use std::ops::Range;

use super::faults;
use super::frame::{Frame, Request};
use super::gaussian::{Conditional, Gaussian, Pattern, inverse, members, missing_at, pattern_of};
use crate::signal::series::{count_known, holes, interpolated, known_slots, mean, standardised};
use crate::sort::SortByNumber;
use crate::vector::{add_scaled, dot};

/// The most series that predict one target, and the known samples of the target that each needs.
const MOST_PREDICTORS: usize = 64;
const SAMPLES_PER_PREDICTOR: usize = 8;

/// The most rows on which predictors are screened.
const SCREENED_ROWS: usize = 4096;

/// A standardised series that predicts: a channel, or the cosine or sine of one.
struct Regressor {
    column: usize,
    values: Vec<f64>,
}

/// The predictors of one target, and their joint distribution with it.
pub(super) struct Predictors {
    regressors: Vec<Regressor>,
    /// Of the regressors, then the parts of the target.
    joint: Gaussian,
}

/// The predictors that one scenario uses, complete.
pub(super) struct Design {
    /// The most useful first.
    pub regressors: Vec<Vec<f64>>,
    /// The frame's column of each regressor.
    pub columns: Vec<usize>,
    /// The columns that add to what those before them explain.
    pub useful: Vec<usize>,
    /// The variance that imputed predictors add to a prediction, at each slot.
    pub imputation_variance: Vec<f64>,
    /// How much each slot counts in a fit, from 0 to 1.
    pub weights: Vec<f64>,
}

impl Predictors {
    /// `parts` are the target's standardised series. `None` if no channel can inform its gaps.
    pub fn select(frame: &Frame, request: &Request, parts: &[Vec<f64>]) -> Option<Self> {
        let known: Vec<usize> = known_slots(&parts[0]);
        let serves = |&column: &usize| {
            let values = &frame.columns[column].values;
            let shared = || known.iter().map(|&slot| values[slot]).filter(|value| !value.is_nan());
            let first = shared().next();
            request.gaps.iter().any(|gap| count_known(&values[gap.clone()]) > 0)
                && shared().nth(2 * SAMPLES_PER_PREDICTOR).is_some()
                && shared().any(|value| Some(value) != first)
        };
        let candidates: Vec<usize> = request.predictors.iter().copied().filter(serves).collect();
        let most = MOST_PREDICTORS.min(known.len() / SAMPLES_PER_PREDICTOR);
        let mut regressors: Vec<Regressor> = (screen(frame, request, candidates, &parts[0], &known, most)
            .into_iter())
        .flat_map(|column| {
            let parts = frame.columns[column].parts();
            parts.into_iter().map(move |part| Regressor { column, values: standardised(&part) })
        })
        .collect();
        regressors.iter_mut().for_each(|regressor| faults::blank_stuck(&mut regressor.values, &request.gaps));
        regressors.retain(|regressor| count_known(&regressor.values) > SAMPLES_PER_PREDICTOR);
        let series: Vec<&[f64]> =
            regressors.iter().map(|regressor| &regressor.values).chain(parts).map(Vec::as_slice).collect();
        // Rows without the target are left out: a predictor that fails in the gaps would widen the very
        // covariance that its failure is measured against.
        let joint = (!regressors.is_empty()).then(|| Gaussian::fit(&series, &known))?;
        let mut predictors = Self { regressors, joint };
        predictors.blank_failures(&request.gaps);
        Some(predictors)
    }

    fn blank_failures(&mut self, gaps: &[Range<usize>]) {
        let model = self.joint.marginal(&(0..self.regressors.len()).collect::<Vec<_>>());
        for (gap, failed) in gaps.iter().zip(faults::departures(&self.series(), &model, gaps)) {
            let column = failed.map(|index| self.regressors[index].column);
            for regressor in self.regressors.iter_mut().filter(|regressor| Some(regressor.column) == column) {
                regressor.values[gap.clone()].fill(f64::NAN);
            }
        }
    }

    pub fn series(&self) -> Vec<&[f64]> {
        self.regressors.iter().map(|regressor| &regressor.values[..]).collect()
    }

    pub fn everything(&self) -> Pattern {
        pattern_of(0..self.regressors.len())
    }

    fn targets(&self) -> Vec<usize> {
        (self.regressors.len()..self.joint.mean.len()).collect()
    }

    /// The variance of the target that is left where the `absent` regressors are.
    pub fn unexplained(&self, absent: Pattern) -> f64 {
        let parts = self.targets().len();
        let conditional = self.joint.conditional(absent | pattern_of(self.targets()));
        conditional.covariance.diagonal().iter().rev().take(parts).sum::<f64>() / parts as f64
    }

    /// The design without the `absent` regressors, which are not all.
    pub fn design(&self, absent: Pattern) -> Design {
        let targets = self.targets();
        let present: Vec<usize> = members(self.everything() & !absent).collect();
        let selection = self.joint.forward_selection(&present, &targets);
        let order: Vec<usize> = selection.iter().map(|&(index, _)| index).collect();
        let columns: Vec<usize> = order.iter().map(|&index| self.regressors[index].column).collect();
        let unexplained = selection[selection.len() - 1].1.max(1e-9);
        let enough = selection.iter().position(|&(_, left)| left <= 1.05 * unexplained).unwrap_or(0);
        let mut useful: Vec<usize> = Vec::new();
        for &column in &columns[..=enough] {
            if !useful.contains(&column) {
                useful.push(column);
            }
        }

        let model = self.joint.marginal(&order);
        let slopes = &model.precision * self.joint.covariance.select_rows(&order).select_columns(&targets);
        let series: Vec<&[f64]> = order.iter().map(|&index| &self.regressors[index].values[..]).collect();
        let (regressors, imputation_variance) = impute(&series, &model, &slopes);
        let weights = imputation_variance.iter().map(|added| unexplained / (unexplained + added)).collect();
        Design { regressors, columns, useful, imputation_variance, weights }
    }
}

impl Design {
    /// Blanks a residual where the predictors are mostly guesses, unless little else would be left.
    pub fn discard_guesses(&self, residual: &mut [f64]) {
        let is_guess = |weight: f64| weight < 0.15;
        let kept = residual
            .iter()
            .zip(&self.weights)
            .filter(|(value, weight)| !value.is_nan() && !is_guess(**weight));
        if 4 * kept.count() >= count_known(residual) {
            residual
                .iter_mut()
                .zip(&self.weights)
                .filter(|(_, weight)| is_guess(**weight))
                .for_each(|(value, _)| *value = f64::NAN);
        }
    }
}

/// Of many candidates, those of the target's own group, and then in rounds those that correlate best
/// with what the chosen ones leave unexplained (stagewise orthogonal matching pursuit).
fn screen(
    frame: &Frame,
    request: &Request,
    mut candidates: Vec<usize>,
    target: &[f64],
    known: &[usize],
    most: usize,
) -> Vec<usize> {
    let width =
        |columns: &[usize]| columns.iter().map(|&column| frame.columns[column].width()).sum::<usize>();
    if width(&candidates) <= most {
        return candidates;
    }
    let rows: Vec<usize> = known.iter().copied().step_by((known.len() / SCREENED_ROWS) | 1).collect();
    let sample = |series: &[f64]| {
        let values = standardised(&rows.iter().map(|&slot| series[slot]).collect::<Vec<_>>());
        values.into_iter().map(|value| if value.is_nan() { 0.0 } else { value }).collect::<Vec<f64>>()
    };
    let samples: HashMap<usize, Vec<Vec<f64>>> = (candidates.iter())
        .map(|&column| (column, frame.columns[column].parts().iter().map(|part| sample(part)).collect()))
        .collect();
    let (target, mut chosen) = (sample(target), Vec::new());
    let group = frame.columns[request.column].group;
    // A logger that serves many channels needs more than its closest ones, which may be out with it.
    let most = most.min(MOST_PREDICTORS / 2 + usize::from(width(&candidates) <= 2 * MOST_PREDICTORS) * 16);
    for round in 1..=3 {
        let basis: Vec<&Vec<f64>> = chosen.iter().flat_map(|column| &samples[column]).collect();
        let residual = projected_out(&target, &basis);
        let score = |column: usize| {
            let is_sibling = group.is_some() && frame.columns[column].group == group;
            let squares =
                samples[&column].iter().map(|part| (dot(part, &residual) / rows.len() as f64).powi(2));
            squares.sum::<f64>() + f64::from(is_sibling)
        };
        let mut scored: Vec<(f64, usize)> =
            candidates.iter().map(|&column| (score(column), column)).collect();
        scored.sort_by_number(|scored| -scored.0);
        for (_, column) in scored {
            if width(&chosen) + frame.columns[column].width() <= (most * (round + 1)).div_ceil(4) {
                chosen.push(column);
            }
        }
        candidates.retain(|column| !chosen.contains(column));
    }
    chosen
}

/// What least squares on `basis` leaves of `target`.
fn projected_out(target: &[f64], basis: &[&Vec<f64>]) -> Vec<f64> {
    let (size, rows) = (basis.len(), target.len() as f64);
    let gram = nalgebra::DMatrix::from_fn(size, size, |a, b| {
        dot(basis[a], basis[b]) / rows + 1e-4 * f64::from(a == b)
    });
    let slopes =
        inverse(&gram) * nalgebra::DVector::from_fn(size, |index, _| dot(basis[index], target) / rows);
    let mut residual = target.to_vec();
    basis.iter().zip(&slopes).for_each(|(column, slope)| add_scaled(&mut residual, -slope, column));
    residual
}

/// Completes each series. A missing entry is the mean of two estimates, weighted by their precisions:
/// the straight line through its hole, and its conditional mean given the other series. Also returns
/// the variance that this adds to a prediction with these `slopes`.
fn impute(series: &[&[f64]], model: &Gaussian, slopes: &nalgebra::DMatrix<f64>) -> (Vec<Vec<f64>>, Vec<f64>) {
    let length = series[0].len();
    let mut completed: Vec<Vec<f64>> = series.iter().map(|series| interpolated(series)).collect();
    let mut lines: Vec<LineErrors> = series.iter().map(|series| LineErrors::new(series)).collect();
    let mut added = vec![0.0; length];
    let mut conditionals: HashMap<Pattern, Conditional> = HashMap::new();
    for slot in 0..length {
        let pattern = missing_at(series, slot);
        if pattern == 0 {
            continue;
        }
        if conditionals.len() > 4096 {
            conditionals.clear();
        }
        let conditional = conditionals.entry(pattern).or_insert_with(|| model.conditional(pattern));
        let mut row: Vec<f64> = series.iter().map(|series| series[slot]).collect();
        model.complete(conditional, &mut row);
        let mut shares = Vec::with_capacity(conditional.missing.len());
        for (place, &index) in conditional.missing.iter().enumerate() {
            let line = lines[index].variance(slot);
            let share = 1.0 / (1.0 + conditional.covariance[(place, place)] / line);
            completed[index][slot] += share * (row[index] - completed[index][slot]);
            shares.push(share.sqrt());
        }
        for slopes in slopes.column_iter() {
            let scaled: Vec<f64> = conditional
                .missing
                .iter()
                .zip(&shares)
                .map(|(&index, share)| slopes[index] * share)
                .collect();
            let rows = conditional.covariance.as_slice().chunks(scaled.len());
            added[slot] +=
                rows.zip(&scaled).map(|(row, weight)| weight * dot(row, &scaled)).sum::<f64>().max(0.0);
        }
    }
    (completed, added)
}

/// The error variance of straight lines through the holes of one series, from its variogram.
struct LineErrors {
    /// The holes that lie ahead, the next one last.
    holes: Vec<Range<usize>>,
    /// Half the mean squared difference at the lags 1, 2, 4, …
    variogram: Vec<f64>,
    length: usize,
}

impl LineErrors {
    /// Beyond this many octaves from both edges a line is taken to say nothing.
    const OCTAVES: usize = 8;

    fn new(series: &[f64]) -> Self {
        let mut holes = holes(series);
        holes.reverse();
        let at = |lag: usize| {
            let pairs = series.iter().zip(series.get(lag..).unwrap_or_default());
            mean(pairs.step_by((series.len() / SCREENED_ROWS) | 1).map(|(a, b)| 0.5 * (a - b).powi(2)))
        };
        let octaves = if holes.is_empty() { 0 } else { Self::OCTAVES };
        Self { variogram: (0..octaves).map(|octave| at(1 << octave)).collect(), holes, length: series.len() }
    }

    /// For rising slots.
    fn variance(&mut self, slot: usize) -> f64 {
        while self.holes.pop_if(|hole| hole.end <= slot).is_some() {}
        let hole = &self.holes[self.holes.len() - 1];
        let before = if hole.start == 0 { usize::MAX } else { slot + 1 - hole.start };
        let after = if hole.end == self.length { usize::MAX } else { hole.end - slot };
        let (near, far) = (before.min(after), before.max(after));
        let semivariance = self.variogram.get(near.ilog2() as usize).copied().filter(|value| *value < 0.9);
        // A line that is little better than the mean would count the mean twice.
        semivariance.map_or(f64::INFINITY, |value| {
            let value = value * near as f64 / f64::from(1 << near.ilog2());
            (2.0 * value / (1.0 + near as f64 / far as f64)).max(1e-12) / (1.0 - value).max(0.05)
        })
    }
}
