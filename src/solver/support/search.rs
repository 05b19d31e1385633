//! The loop of every method that picks a support, fits it and looks at the residual again.
//!
//! A recording is never exactly sparse, so the residual falls until the fit explains noise. When the
//! user sets no sparsity, tolerance or budget, the order is therefore chosen by an information
//! criterion: each atom has a penalty of about what the best remaining atom would gain by chance, and the
//! step with the least penalised residual is returned.

use super::{Fit, TOLERANCE, undersampling};
use crate::operator::Operator;
use crate::solver::field::Field;
use crate::solver::{Options, Problem, Solution, Stop};
use crate::vector::norm;
use crate::{Error, Result};

/// The factor of this many atoms takes 270 MB.
const MOST_FACTORED_ATOMS: usize = 8192;

/// A search of this many atoms takes a second or two.
const USUAL_FACTORED_ATOMS: usize = 2048;

/// Near the limit of recovery the criterion rises for a long time before the fit turns exact, so a
/// search goes at least this deep before it gives up.
const LEAST_DEPTH: usize = 384;

/// The z² that an atom must bring, for each unit of [`undersampling`] and of K/M.
const PENALTY: f64 = 8.0;

pub(in crate::solver) struct Search {
    /// The most atoms that a support may have.
    pub limit: usize,
    budget: usize,
    tolerance: f64,
    /// Steps with neither a better nor a larger fit after which to give up: the support is cycling.
    patience: usize,
    /// Whether the limit is a sparsity that was given, not a share of the measurements.
    limit_given: bool,
    /// Whether the size of the support is chosen by the criterion.
    automatic: bool,
    /// Whether the atoms are an orthonormal basis and all may be used, so that there is nothing to search.
    complete: bool,
}

/// The best step so far.
struct Best {
    score: f64,
    atoms: usize,
    coefficients: Vec<f64>,
}

impl Search {
    /// For a method whose support keeps one size.
    pub fn fixed(sparsity: usize, options: &Options) -> Self {
        Self {
            limit: sparsity,
            budget: options.iterations.unwrap_or(100),
            tolerance: options.tolerance.unwrap_or(TOLERANCE),
            patience: options.iterations.unwrap_or(4),
            limit_given: true,
            automatic: false,
            complete: false,
        }
    }

    /// For a method whose support grows: to `sparsity` atoms if that is given, and otherwise to the
    /// share `depth` of the measurements.
    pub fn growing(problem: Problem<'_>, options: &Options, sparsity: Option<usize>, depth: f64) -> Self {
        let (rows, columns) = (problem.operator.rows(), problem.operator.columns());
        let width = problem.field().width();
        let deepest = if rows < columns { (depth * (rows / width) as f64).ceil() as usize } else { columns };
        let limit = sparsity.unwrap_or(deepest).saturating_mul(width).min(rows).min(columns);
        let automatic = sparsity.is_none() && options.tolerance.is_none() && options.iterations.is_none();
        Self {
            limit,
            budget: options.iterations.unwrap_or(20 * limit + 1000),
            tolerance: options.tolerance.unwrap_or(TOLERANCE),
            patience: options.iterations.unwrap_or(30),
            limit_given: sparsity.is_some(),
            automatic,
            complete: automatic && rows == columns && problem.operator.has_orthonormal_rows(),
        }
    }

    /// The same search for a [`Fit::factored`], whose time is cubic in the atoms.
    ///
    /// # Errors
    /// If the factor could outgrow memory.
    pub fn factored(mut self, problem: Problem<'_>) -> Result<Self> {
        let field = problem.field();
        if self.automatic {
            self.limit = self.limit.min(match field {
                Field::Real => USUAL_FACTORED_ATOMS.max(problem.operator.rows() / 4),
                // A complex array is solved whole, so a shorter block is no remedy.
                Field::Complex => 2 * USUAL_FACTORED_ATOMS,
            });
        }
        if self.limit <= MOST_FACTORED_ATOMS {
            return Ok(self);
        }
        let mut remedy = format!("a sparsity of at most {}", MOST_FACTORED_ATOMS / field.width() - 1);
        if !self.limit_given && field == Field::Real {
            // A recording's last block can be half as long again as the others.
            let block = problem.operator.columns() * MOST_FACTORED_ATOMS / self.limit * 2 / 3;
            remedy += &format!(", or a block of at most {}", block / 1000 * 1000);
        }
        Err(Error::invalid(format!(
            "this solver cannot fit up to {} coefficients in reasonable time; use {remedy}",
            self.limit / field.width()
        )))
    }

    /// Repeats `step` until it or a rule gives a reason to stop.
    pub fn run<'a>(
        &self,
        mut fit: Fit<'a>,
        mut step: impl FnMut(&mut Fit<'a>) -> std::result::Result<(), Stop>,
    ) -> Solution {
        if self.complete {
            return fit.atoms.unscaled(Solution::new(fit.correlations(), 0, Stop::Direct));
        }
        let target = self.tolerance * norm(fit.measurements);
        let width = fit.field.width();
        let penalties = self.penalties(&fit.atoms);
        let mut best = Best { score: f64::INFINITY, atoms: 0, coefficients: fit.coefficients.clone() };
        let (mut iterations, mut last_progress, mut deepest) = (0, 0, 0);
        let stop = loop {
            if let Err(stop) = step(&mut fit) {
                break stop;
            }
            iterations += 1;
            let (residual, atoms) = (norm(&fit.residual), fit.support.len());
            let score = 2.0 * residual.ln() + penalties.get(atoms).unwrap_or(&0.0);
            if atoms > deepest {
                (deepest, last_progress) = (atoms, iterations);
            }
            if score < best.score || residual <= target {
                (best.score, best.atoms, last_progress) = (score, atoms, iterations);
                best.coefficients.copy_from_slice(&fit.coefficients);
            }
            if residual <= target {
                break Stop::Converged;
            } else if iterations >= self.budget {
                break Stop::IterationLimit;
            } else if iterations - last_progress >= self.patience
                || self.is_past_best(atoms / width, best.atoms / width)
            {
                break Stop::Stalled;
            }
        };
        fit.atoms.unscaled(Solution::new(best.coefficients, iterations, stop))
    }

    fn is_past_best(&self, atoms: usize, best: usize) -> bool {
        self.automatic && atoms > LEAST_DEPTH.max(best + best / 16 + 32)
    }

    /// For each size of support, what is added to ln ‖r‖². Empty unless the size is automatic.
    ///
    /// An atom whose correlation is z standard deviations takes z²/(M − K) off ln ‖r‖². The z² that
    /// chance offers grows with the columns that there are for each measurement.
    fn penalties(&self, operator: &dyn Operator) -> Vec<f64> {
        if !self.automatic {
            return Vec::new();
        }
        let (rows, choice) = (operator.rows() as f64, undersampling(operator));
        // Chance favours a coefficient once, so the two entries of a complex one share its penalty.
        let weight = PENALTY / Field::of(operator).width() as f64;
        let add_atom = |total: &mut f64, atoms: usize| {
            let penalty = weight * (choice + atoms as f64 / rows) / (rows - atoms as f64);
            Some(std::mem::replace(total, *total + penalty))
        };
        (0..=self.limit).scan(0.0, add_atom).collect()
    }
}
