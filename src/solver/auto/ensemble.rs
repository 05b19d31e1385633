//! One scenario from start to end: candidates, stacking, calibration, and a draw.

use std::f64::consts::{PI, TAU};

use super::calibration::calibrate;
use super::candidates::{Candidate, ErrorModel, Problem};
use super::frame::{Cell, Estimator, GapEstimate};
use super::holdout::Query;
use super::kriging::Kriging;
use super::local::{self, ENTRANTS};
use super::spread::covariates;
use super::stacking::{ErrorProducts, best_candidate, has_estimated};
use crate::Result;
use crate::random::Stream;
use crate::signal::series::mean;

/// Predictors are named if the methods that use them have this much of the weight.
const CREDITED: f64 = 0.2;

/// The mean squared error, in radians, of a direction of which nothing is known.
pub(crate) const UNIFORM_VARIANCE: f64 = PI * PI / 3.0;

/// The estimates of the real gaps, in standardised units or radians. `truth` is the target's parts
/// without any earlier estimate, and `bounds` are standardised too.
pub(super) fn solve(
    problem: &Problem<'_>,
    truth: &[Vec<f64>],
    bounds: (f64, f64),
    random: Option<&mut Stream>,
) -> Result<Vec<GapEstimate>> {
    let holdout = problem.holdout;
    let truth: Vec<Vec<f64>> = truth.iter().map(|part| holdout.gather(part)).collect();
    let mut candidates = problem.candidates()?;
    let bound = |candidate: &mut Candidate| {
        candidate.parts[0].iter_mut().for_each(|value| *value = value.clamp(bounds.0, bounds.1))
    };
    candidates.iter_mut().for_each(bound);
    for entrant in &ENTRANTS {
        candidates.push(entrant.race(problem, &candidates, &truth)?);
    }

    let classes = holdout.classes();
    let stacks: Vec<Vec<f64>> =
        classes.iter().map(|&class| weights(problem, &candidates, &truth, class)).collect();
    let place = |query: &Query| classes.partition_point(|&class| class < query.class);
    let stack = |query: &Query| &stacks[place(query)];
    for (index, candidate) in candidates.iter_mut().enumerate() {
        let due = |query: &&Query| stack(query)[index] > 0.0 && !has_estimated(candidate, query);
        let due: Vec<&Query> = holdout.fold(0).iter().filter(due).collect();
        local::predict(candidate, problem, &due)?;
    }
    let (mut blend, mut disagreement) = (vec![Vec::<f64>::new(); truth.len()], Vec::new());
    for query in &holdout.queries {
        let members = || candidates.iter().zip(stack(query)).filter(|(_, weight)| **weight > 0.0);
        for cell in query.cells.clone() {
            for (part, blend) in blend.iter_mut().enumerate() {
                blend.push(members().map(|(member, weight)| weight * member.parts[part][cell]).sum());
            }
            disagreement.push(
                members()
                    .map(|(member, weight)| weight * (member.parts[0][cell] - blend[0][cell]).powi(2))
                    .sum(),
            );
        }
    }

    let value = |parts: &[Vec<f64>], cell: usize| match parts {
        [cosines, sines] => sines[cell].atan2(cosines[cell]),
        _ => parts[0][cell].clamp(bounds.0, bounds.1),
    };
    let apart = |parts: &[Vec<f64>], other: &[Vec<f64>], cell: usize| match parts {
        [_, _] => (value(parts, cell) - value(other, cell) + PI).rem_euclid(TAU) - PI,
        _ => value(parts, cell) - other[0][cell],
    };
    let copies: Vec<&Query> = holdout.copies().iter().collect();
    let modelled =
        best_candidate(candidates.iter().filter(|candidate| candidate.errors.is_some()), &copies, &truth);
    let model = modelled.errors.as_ref().expect("only those that have one were compared");
    let mut base = model.variances.clone();
    if let Some(design) = problem.design.filter(|_| modelled.estimator == Estimator::Regression) {
        base.iter_mut()
            .zip(holdout.gather(&design.imputation_variance))
            .for_each(|(base, added)| *base += added);
    }
    let errors: Vec<f64> = (0..holdout.cells()).map(|cell| apart(&blend, &truth, cell)).collect();
    let ceiling = if truth.len() == 2 { UNIFORM_VARIANCE } else { f64::INFINITY };
    let calibrated =
        calibrate(holdout, &base, covariates(holdout, model, &blend, &disagreement), &errors, ceiling);
    let noise = random.map(|random| unit_errors(problem, model, random));

    // A straight line misses by its distance from the blend and by the blend's own error. The copies scale that sum.
    let lines = &candidates[0].parts;
    let expected = |cell: usize| calibrated[cell].0 + apart(lines, &blend, cell).powi(2);
    let line_scale = |&class: &usize| {
        let cells = || copies.iter().filter(|copy| copy.class == class).flat_map(|copy| copy.cells.clone());
        let known = || cells().filter(|&cell| errors[cell].is_finite());
        mean(known().map(|cell| apart(lines, &truth, cell).powi(2))) / mean(known().map(expected))
    };
    let line_scales: Vec<f64> = classes.iter().map(line_scale).collect();
    let estimate = |query: &Query| {
        let cell = |cell: usize| Cell {
            mean: value(&blend, cell),
            deviation: calibrated[cell].0.sqrt(),
            half_width: calibrated[cell].1,
            noise: noise.as_ref().map_or(0.0, |noise| noise[cell] * calibrated[cell].0.sqrt()),
            is_covered: problem.design.is_some(),
        };
        let members =
            candidates.iter().map(|candidate| candidate.estimator).zip(stack(query).iter().copied());
        let estimators: Vec<(Estimator, f64)> = members.filter(|member| member.1 > 0.0).collect();
        let informed =
            estimators.iter().filter(|member| matches!(member.0, Estimator::Regression | Estimator::Janssen));
        let is_informed = informed.map(|member| member.1).sum::<f64>() > CREDITED;
        GapEstimate {
            cells: query.cells.clone().map(cell).collect(),
            linear_error: Some(line_scales[place(query)] * mean(query.cells.clone().map(expected)))
                .filter(|error| !error.is_nan()),
            predictors: problem
                .design
                .filter(|_| is_informed)
                .map_or_else(Vec::new, |design| design.useful.clone()),
            estimators,
        }
    };
    Ok(holdout.fold(0).iter().map(estimate).collect())
}

/// The weight of each candidate in one class.
fn weights(problem: &Problem<'_>, candidates: &[Candidate], truth: &[Vec<f64>], class: usize) -> Vec<f64> {
    let mut copies: Vec<&Query> =
        problem.holdout.copies().iter().filter(|copy| copy.class == class).collect();
    let mut weights = vec![0.0; candidates.len()];
    let is_sole = |candidate: &Candidate| {
        problem.sole == Some(candidate.estimator)
            && copies.first().is_none_or(|copy| has_estimated(candidate, copy))
    };
    if let Some(sole) = candidates.iter().position(is_sole) {
        weights[sole] = 1.0;
        return weights;
    }
    let Some(&first) = copies.first() else {
        // With nothing to validate on, the assumption that needs least is taken.
        let regression = candidates.iter().position(|candidate| candidate.estimator == Estimator::Regression);
        weights[regression.unwrap_or(0)] = 1.0;
        return weights;
    };
    let entered: Vec<usize> =
        (0..candidates.len()).filter(|&index| has_estimated(&candidates[index], first)).collect();
    let members: Vec<&Candidate> = entered.iter().map(|&index| &candidates[index]).collect();
    copies.retain(|copy| members.iter().all(|member| has_estimated(member, copy)));
    entered
        .iter()
        .zip(ErrorProducts::new(&members, &copies, truth).weights())
        .for_each(|(&index, weight)| weights[index] = weight);
    weights
}

/// A draw of the kriging error in the real gaps, scaled to variance 1 (conditional simulation): a
/// realisation of the residual's process, less what kriging makes of it from the same known slots.
fn unit_errors(problem: &Problem<'_>, model: &ErrorModel, random: &mut Stream) -> Vec<f64> {
    let realisation = model.covariance.simulate(model.residual.len(), random);
    let shown: Vec<f64> = realisation
        .iter()
        .zip(&model.residual)
        .map(|(&value, known)| if known.is_nan() { f64::NAN } else { value })
        .collect();
    let kriging = Kriging::new(&model.covariance, &shown);
    let errors = problem.holdout.fold(0).iter().flat_map(|query| {
        let (means, variances) = kriging.predict(&query.slots);
        let values = &realisation[query.slots.clone()];
        (0..values.len()).map(move |at| (values[at] - means[at]) / variances[at].sqrt())
    });
    errors.collect()
}
