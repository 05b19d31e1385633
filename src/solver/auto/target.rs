//! All gaps of one column: those that other channels cover, and then the rest.

use std::ops::Range;

use super::candidates::Problem;
use super::ensemble;
use super::frame::{Cell, Column, Frame, GapEstimate, Poll, Request};
use super::holdout::Holdout;
use super::predictors::{Design, Predictors};
use super::scenarios::{self, Scenario};
use crate::Result;
use crate::signal::series::{PrefixSums, count_known, mean, moments, standardised};

/// A scenario gets effort in proportion to its gaps or its missing samples, but no less than this.
const LEAST_EFFORT: f64 = 0.1;

/// The estimate of each requested gap. There is none if the column has no known sample, nor for a gap
/// that is not due, has no predictor, and is too long to be validated or lies at an end.
pub(crate) fn estimate(frame: &Frame, request: &Request, poll: Poll<'_>) -> Result<Vec<Option<GapEstimate>>> {
    let column = &frame.columns[request.column];
    let (level, scale) = moments(&column.values);
    let mut estimates: Vec<Option<GapEstimate>> = vec![None; request.gaps.len()];
    if level.is_nan() || estimates.is_empty() {
        return Ok(estimates);
    }
    let (level, scale) = if column.is_angle { (0.0, 1.0) } else { (level, scale) };
    let truth = if column.is_angle { column.parts() } else { vec![standardised(&column.values)] };
    let standard = |value: f64| (value - level) / scale.max(f64::MIN_POSITIVE);
    let is_scalar = !column.is_angle && scale > 0.0;
    let bounds = if is_scalar {
        (standard(request.bounds.0), standard(request.bounds.1))
    } else {
        (f64::MIN, f64::MAX)
    };
    let bounds = (bounds.0.min(bounds.1), bounds.1);
    let floor = (is_scalar && !column.values.iter().any(|&value| value < 0.0)).then(|| standard(0.0));
    let mut random = request.draw.clone();
    let cycles = Default::default();
    let mut solve =
        |parts: &[Vec<f64>], design: Option<&Design>, stretches: &[(usize, Range<usize>)], effort: f64| {
            let gaps = &stretches.iter().map(|(_, slots)| slots.clone()).collect::<Vec<_>>();
            let due = &stretches.iter().map(|&(index, _)| request.due[index]).collect::<Vec<_>>();
            let holdout = match design {
                Some(design) => holdout_like(gaps, &truth[0], design, effort),
                None => Holdout::new(gaps, &truth[0], effort, &|_| true),
            };
            let problem = Problem {
                frame,
                parts,
                floor,
                design,
                holdout: &holdout,
                due,
                cycles: &cycles,
                effort,
                sole: request.sole,
                poll,
            };
            ensemble::solve(&problem, &truth, bounds, random.as_mut())
        };

    let mut blackouts: Vec<(usize, Range<usize>)> = request.gaps.iter().cloned().enumerate().collect();
    if let Some(predictors) = Predictors::select(frame, request, &truth) {
        let covered;
        (covered, blackouts) = scenarios::group(&predictors, &request.gaps);
        let size = |scenario: &Scenario| {
            let due = || scenario.gaps.iter().filter(|&&index| request.due[index]);
            [due().count(), due().map(|&index| request.gaps[index].len()).sum()].map(|size| size as f64)
        };
        let largest = covered.iter().map(size).fold([1.0_f64; 2], |a, b| [a[0].max(b[0]), a[1].max(b[1])]);
        for scenario in covered {
            let [count, samples] = size(&scenario);
            let effort = request.effort * (count / largest[0]).max(samples / largest[1]).max(LEAST_EFFORT);
            let gaps: Vec<_> =
                scenario.gaps.iter().map(|&index| (index, request.gaps[index].clone())).collect();
            let solved = solve(&truth, Some(&predictors.design(scenario.absent)), &gaps, effort)?;
            scenario.gaps.iter().zip(solved).for_each(|(&index, estimate)| estimates[index] = Some(estimate));
        }
    }
    let (length, known) = (column.values.len(), count_known(&column.values));
    blackouts.retain(|(index, slots)| {
        let may_be_offered = slots.start > 0 && slots.end < length && 5 * slots.len() < known;
        request.due[*index] || may_be_offered || estimates[*index].is_some()
    });
    if !blackouts.is_empty() {
        let parts = with_covered(column, &truth, request, &estimates, &blackouts);

        for ((index, slots), solved) in blackouts.iter().zip(solve(&parts, None, &blackouts, request.effort)?)
        {
            let start = slots.start - request.gaps[*index].start;
            match &mut estimates[*index] {
                Some(estimate) => insert(estimate, start, solved),
                whole => *whole = Some(solved),
            }
        }
    }

    let in_units = |mut estimate: GapEstimate| {
        for cell in &mut estimate.cells {
            cell.mean = level + scale * cell.mean;
            [&mut cell.deviation, &mut cell.half_width, &mut cell.noise]
                .into_iter()
                .for_each(|value| *value *= scale);
        }
        estimate.linear_error = estimate.linear_error.map(|error| error * scale * scale);
        estimate
    };
    Ok(estimates.into_iter().map(|estimate| estimate.map(in_units)).collect())
}

/// Copies go where the predictors are about as complete as in the real gaps.
fn holdout_like(gaps: &[Range<usize>], truth: &[f64], design: &Design, effort: f64) -> Holdout {
    let weights = PrefixSums::new(design.weights.iter().copied());
    let least = 0.6 * mean(gaps.iter().map(|gap| weights.mean(gap))).min(weights.mean(&(0..truth.len())));
    Holdout::new(gaps, truth, effort, &|copy| weights.mean(copy) >= least)
}

/// The target's parts with the estimates that predictors covered, from which a blackout is then bridged.
fn with_covered(
    column: &Column,
    truth: &[Vec<f64>],
    request: &Request,
    estimates: &[Option<GapEstimate>],
    blackouts: &[(usize, Range<usize>)],
) -> Vec<Vec<f64>> {
    let mut parts = truth.to_vec();
    for (index, _) in blackouts {
        let cells = estimates[*index].iter().flat_map(|estimate| &estimate.cells);
        for (slot, cell) in request.gaps[*index].clone().zip(cells) {
            let values = if column.is_angle { [cell.mean.cos(), cell.mean.sin()] } else { [cell.mean; 2] };
            parts.iter_mut().zip(values).for_each(|(part, value)| part[slot] = value);
        }
    }
    for (_, slots) in blackouts {
        parts.iter_mut().for_each(|part| part[slots.clone()].fill(f64::NAN));
    }
    parts
}

/// Puts the estimate of a blackout into that of its gap. The error of its edges, estimates themselves, adds to its own.
fn insert(estimate: &mut GapEstimate, start: usize, blackout: GapEstimate) {
    let end = start + blackout.cells.len();
    let edges = [start.checked_sub(1), Some(end)].map(|at| at.and_then(|at| estimate.cells.get(at).copied()));
    let edge = |measure: fn(&Cell) -> f64| edges.iter().flatten().map(measure).fold(0.0, f64::max);
    for (cell, inner) in estimate.cells[start..end].iter_mut().zip(&blackout.cells) {
        let deviation = inner.deviation.hypot(edge(|cell| cell.deviation));
        *cell =
            Cell { deviation, half_width: inner.half_width.hypot(edge(|cell| cell.half_width)), ..*inner };
    }
    let share = blackout.cells.len() as f64 / estimate.cells.len() as f64;
    estimate.estimators.iter_mut().for_each(|member| member.1 *= 1.0 - share);
    estimate
        .estimators
        .extend(blackout.estimators.iter().map(|&(estimator, weight)| (estimator, weight * share)));
}
