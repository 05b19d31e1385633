//! The loop of `bp`, `l1rls`, `ls-l1r` and `tv`: Douglas-Rachford splitting on
//! ‖x‖₁ + ‖b − Ax‖²/2λ, where λ = 0 stands for the constraint Ax = b.
//!
//! With a threshold t and a relaxation ρ, one iteration is
//!
//! 1. d = Aᵀ(AAᵀ + (λ/t)I)⁻¹(b − Az) and x = z + d, the step toward the measurements;
//! 2. u = soft(x + d, t), the step toward sparsity;
//! 3. z ← z + ρ(u − x).
//!
//! Unlike a gradient method it does not slow down as λ nears 0. Since d/t = Aᵀy for a y that tends to
//! the dual solution, each iteration also yields a lower bound on the minimum: the duality gap.

use crate::Result;
use crate::solver::field::shrink;
use crate::solver::pseudoinverse::Pseudoinverse;
use crate::solver::{Options, Problem, Solution, Stop};
use crate::vector::{add_scaled, dot, peak, sum_of_magnitudes, vectorised};

const ITERATIONS: usize = 20_000;

/// Iterations from one look at the gap to the next.
const CHECK_EVERY: usize = 10;

/// The default relative gap while the estimate is sparse, where it may be the exact answer.
pub(super) const SPARSE_GAP: f64 = 1e-8;

/// The default once the estimate has nearly as many entries as there are measurements. The signal is
/// then not sparse, and its distance from the minimum is far larger than such a gap.
const DENSE_GAP: f64 = 2e-3;

/// t, in units of the mean magnitude of the variation's least-energy solution. It sets the speed only.
const THRESHOLD: f64 = 2.0;

/// ρ.
const RELAXATION: f64 = 1.4;

pub(super) fn minimise(problem: Problem<'_>, options: &Options, lambda: f64) -> Result<Solution> {
    Ok(minimise_with_gap(problem, options, lambda)?.0)
}

/// The solution, and how far its objective can be above the minimum, as a share of that objective.
pub(super) fn minimise_with_gap(
    problem: Problem<'_>,
    options: &Options,
    lambda: f64,
) -> Result<(Solution, f64)> {
    let (rows, columns) = (problem.operator.rows(), problem.operator.columns());
    if lambda >= peak(&problem.correlations(problem.measurements)) {
        return Ok((Solution::new(vec![0.0; columns], 0, Stop::Direct), 0.0));
    }
    let mut inverse = Pseudoinverse::new(problem.operator)?;
    let variation = problem.variation();
    let spread = inverse.times(problem, &variation);
    let threshold = THRESHOLD * sum_of_magnitudes(&spread) / columns as f64;
    if lambda > 0.0 {
        inverse = Pseudoinverse::damped(problem.operator, lambda / threshold)?;
    }
    let mut state = State {
        problem,
        lambda,
        threshold,
        iterate: problem.strongest_alone(),
        step: spread,
        residual: variation,
    };
    let budget = options.iterations.unwrap_or(ITERATIONS);

    let mut iterations = 0;
    loop {
        problem.residual(&state.iterate, &mut state.residual);
        inverse.apply(&state.residual, &mut state.step);
        iterations += 1;
        if iterations % CHECK_EVERY == 0 || iterations == budget {
            let certificate = vectorised!(state.check());
            let sparse = 3 * certificate.support <= 2 * rows;
            let tolerance = options.tolerance.unwrap_or(if sparse { SPARSE_GAP } else { DENSE_GAP });
            let converged = certificate.gap <= tolerance;
            if converged || iterations == budget || certificate.gap.is_nan() {
                let stop = if converged { Stop::Converged } else { Stop::IterationLimit };
                return Ok((Solution::new(certificate.coefficients, iterations, stop), certificate.gap));
            }
        }
        vectorised!(for (iterate, step) in state.iterate.iter_mut().zip(&state.step) {
            let proximal = *iterate + step;
            *iterate += RELAXATION * (shrink(proximal + step, threshold) - proximal);
        });
    }
}

struct State<'a> {
    problem: Problem<'a>,
    lambda: f64,
    /// t.
    threshold: f64,
    /// z.
    iterate: Vec<f64>,
    /// d.
    step: Vec<f64>,
    residual: Vec<f64>,
}

/// The better of x and u, and how far its objective can be above the minimum.
struct Certificate {
    coefficients: Vec<f64>,
    /// As a share of the objective.
    gap: f64,
    /// The nonzero entries of u.
    support: usize,
}

impl State<'_> {
    #[inline(always)]
    fn check(&mut self) -> Certificate {
        let mut proximal = self.iterate.clone();
        add_scaled(&mut proximal, 1.0, &self.step);
        let sparse: Vec<f64> =
            proximal.iter().zip(&self.step).map(|(x, d)| shrink(x + d, self.threshold)).collect();
        let support = sparse.iter().filter(|&&entry| entry != 0.0).count();
        // The dual is bᵀy − λ‖y‖²/2 subject to ‖Aᵀy‖∞ ≤ 1. Here b = Ax + λy, and y is shrunk to fit.
        let misfit = self.misfit(&proximal);
        let shrinkage = (self.threshold / peak(&self.step)).min(1.0);
        let bound = shrinkage * (dot(&proximal, &self.step) / self.threshold + misfit * (2.0 - shrinkage));
        let mut best = (sum_of_magnitudes(&proximal) + misfit, proximal);
        if self.lambda > 0.0 {
            let objective = sum_of_magnitudes(&sparse) + self.misfit(&sparse);
            if objective <= best.0 {
                best = (objective, sparse);
            }
        }
        Certificate { gap: 1.0 - bound / best.0, coefficients: best.1, support }
    }

    /// ‖b − Ax‖²/2λ, or 0 for the constraint.
    #[inline(always)]
    fn misfit(&mut self, coefficients: &[f64]) -> f64 {
        if self.lambda == 0.0 {
            return 0.0;
        }
        self.problem.residual(coefficients, &mut self.residual);
        dot(&self.residual, &self.residual) / (2.0 * self.lambda)
    }
}
