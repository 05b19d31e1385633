//! Sparse Bayesian learning (the tutorial's Algorithm 6). Each coefficient has a Gaussian prior of
//! its own precision dᵢ, and the measurements have noise of variance σ². One iteration:
//!
//! 1. Σ = (AᵀA/σ² + D)⁻¹ and V = ΣAᵀb/σ², the posterior;
//! 2. γᵢ = 1 − dᵢΣᵢᵢ, dᵢ ← γᵢ/Vᵢ² (printed without the square) and σ² ← ‖b − AV‖²/(M − Σγᵢ);
//! 3. coefficients whose dᵢ has grown large are dropped.
//!
//! The printed start and threshold assume a signal of unit scale. Here the start comes from the
//! measurements' energy, and by default a coefficient goes when its prior variance is far below σ². It needs
//! no sparsity, and returns the diagonal of Σ as the variances. An iteration costs up to N³/3.
//!
//! As printed, σ² collapses on noisy measurements, and noise is fitted. So the coefficients that are left
//! must pass a significance test, and their least-squares fit is returned, if its residual is white. A run
//! with a tolerance of 0, or one that a given budget cuts short, is the printed loop alone.

use super::cholesky::Cholesky;
use super::interface::BlockLimits;
use super::papers::TUTORIAL;
use super::significance::{Regression, eliminate, is_coloured};
use super::support::{Atoms, gather, scatter};
use super::{Method, Options, Problem, Solution, Solver, Stop};
use crate::sort::SortByNumber;
use crate::vector::{distance, dot, norm};
use crate::{Error, Result};

pub(super) const SBL: Solver = Solver {
    name: "sbl",
    family: "Bayesian",
    summary: "Sparse Bayesian learning, with a variance for each coefficient",
    reference: TUTORIAL,
    options: &["iterations", "prune", "tolerance"],
    method: Method::Sparse(solve),
    batch: None,
    limits: Some(BlockLimits { default_block: 256, longest_block: 1024 }),
};

const ITERATIONS: usize = 300;

/// The default change of V at which to stop, as a share of the norm of the signal's variation.
const TOLERANCE: f64 = 1e-3;

/// By default, a coefficient goes when its prior variance is below this share of σ².
const PRUNING_RATIO: f64 = 0.1;

/// The least σ² as a share of the largest prior variance. Below it Σ cannot be computed.
const LEAST_NOISE: f64 = 1e-12;

/// The model over columns of unit norm.
struct Model {
    /// The lower triangle of AᵀA.
    gram: Vec<Vec<f64>>,
    /// Aᵀb.
    correlations: Vec<f64>,
    support: Vec<usize>,
    /// 1/dᵢ, for all coefficients.
    priors: Vec<f64>,
    /// σ².
    noise: f64,
}

fn solve(problem: Problem<'_>, options: &Options) -> Result<Solution> {
    let atoms = Atoms::new(problem.operator);
    let (given, problem) = (problem, Problem { operator: &atoms, ..problem });
    let (rows, columns) = (problem.measurements.len() as f64, atoms.weights().len());
    let variation = norm(&problem.variation());
    let mut model = Model::new(problem, &atoms, variation);
    let least_change = options.tolerance.unwrap_or(TOLERANCE) * variation;

    let mut solution = Solution::new(vec![0.0; columns], 0, Stop::IterationLimit);
    let mut residual = problem.measurements.to_vec();
    while solution.iterations < options.iterations.unwrap_or(ITERATIONS) {
        let (means, variances) = model.posterior()?;
        let previous = std::mem::replace(&mut solution.coefficients, means);
        let (means, variances) = (&solution.coefficients, solution.variances.insert(variances));
        solution.iterations += 1;
        let mut determined = 0.0;
        for &index in &model.support {
            let share = (1.0 - variances[index] / model.priors[index]).max(f64::EPSILON);
            model.priors[index] = means[index].powi(2) / share;
            determined += share;
        }
        problem.residual(means, &mut residual);
        let floor = LEAST_NOISE * model.priors.iter().copied().fold(variation * variation / rows, f64::max);
        model.noise = (dot(&residual, &residual) / (rows - determined).max(f64::EPSILON)).max(floor);
        let before = model.support.len();
        model.support.retain(|&index| match options.prune {
            Some(deviation) => model.priors[index].sqrt() * atoms.weights()[index] >= deviation,
            None => model.priors[index] >= PRUNING_RATIO * model.noise,
        });
        if model.support.len() == before && distance(means, &previous) <= least_change {
            solution.stop = Stop::Converged;
            break;
        }
    }
    let finished = solution.stop == Stop::Converged || options.iterations.is_none();
    // A square operator fits any measurements, so none of them can be called noise.
    if finished && options.tolerance != Some(0.0) && problem.measurements.len() != columns {
        model.support.sort_by_number(|&index| -model.priors[index]);
        if let Some(Regression { coefficients, variances, residual }) =
            eliminate(&atoms, problem.measurements, &model.support)
            && !is_coloured(given, &residual)
        {
            (solution.coefficients, solution.variances) = (coefficients, Some(variances));
        }
    }
    Ok(atoms.unscaled(solution))
}

impl Model {
    /// Starts with the variation shared evenly, a trace of it as noise, and the strongest atom as
    /// large as it is.
    fn new(problem: Problem<'_>, atoms: &Atoms<'_>, variation: f64) -> Self {
        let all: Vec<usize> = (0..atoms.weights().len()).collect();
        let (energy, rows) = (variation * variation, problem.measurements.len() as f64);
        Self {
            gram: all.iter().map(|&index| atoms.products(index, &all[..=index])).collect(),
            correlations: problem.correlations(problem.measurements),
            priors: problem.strongest_alone().iter().map(|x| x * x + energy / all.len() as f64).collect(),
            noise: (1e-4 * energy / rows).max(LEAST_NOISE * rows),
            support: all,
        }
    }

    /// V and the diagonal of Σ, both zero outside the support.
    fn posterior(&self) -> Result<(Vec<f64>, Vec<f64>)> {
        let mut factor = Cholesky::default();
        for (place, &index) in self.support.iter().enumerate() {
            let diagonal = self.gram[index][index] + self.noise / self.priors[index];
            if !factor.push(gather(&self.gram[index], &self.support[..place]), diagonal, 0.0) {
                return Err(Error::Numerical(
                    "sbl lost all precision on this problem; try another solver".into(),
                ));
            }
        }
        let mut fitted = gather(&self.correlations, &self.support);
        factor.forward(&mut fitted, 0);
        factor.backward(&mut fitted);
        let spreads: Vec<f64> = factor.inverse_diagonal().iter().map(|entry| entry * self.noise).collect();
        let (mut means, mut variances) = (vec![0.0; self.priors.len()], vec![0.0; self.priors.len()]);
        scatter(&fitted, &self.support, &mut means);
        scatter(&spreads, &self.support, &mut variances);
        Ok((means, variances))
    }
}
