//! The flags that set solver options.

use anyhow::Result;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::Error;
use crate::operator::BasisKind;
use crate::solver::{Options, Solver};

#[derive(clap::Args, Clone, Debug)]
#[command(next_help_heading = "Solver options")]
pub(super) struct SolverArgs {
    /// Basis in which the signal is taken to be sparse [default: dct]
    #[arg(long, ignore_case = true, value_parser = PossibleValuesParser::new(BasisKind::ALL.map(BasisKind::name)).try_map(|name| name.parse::<BasisKind>()))]
    basis: Option<BasisKind>,
    /// Factor by which the threshold shrinks in each iteration, 0 < gamma < 1
    #[arg(long, allow_negative_numbers = true)]
    gamma: Option<f64>,
    /// Iteration budget
    #[arg(long, value_name = "N")]
    iterations: Option<usize>,
    /// Assumed number of nonzero coefficients in a block
    #[arg(long, value_name = "K")]
    sparsity: Option<usize>,
    /// Relative residual, duality gap or change at which to stop, 0 <= tolerance < 1
    #[arg(long, value_name = "EPSILON", allow_negative_numbers = true)]
    tolerance: Option<f64>,
    /// Weight of the l1 norm in the signal's unit, above 0 [default: follows the signal's scale]
    #[arg(long, allow_negative_numbers = true)]
    lambda: Option<f64>,
    /// That weight as a share of the least one that gives zero, 0 < share < 1
    #[arg(long, value_name = "SHARE", allow_negative_numbers = true)]
    relative_lambda: Option<f64>,
    /// Fixed step size, above 0
    #[arg(long, value_name = "SIZE", allow_negative_numbers = true)]
    step: Option<f64>,
    /// gtst: threshold as a share of the largest entry outside the support, 0 < alpha <= 1
    #[arg(long, allow_negative_numbers = true)]
    alpha: Option<f64>,
    /// omp: atoms added in each step
    #[arg(long, value_name = "R")]
    atoms: Option<usize>,
    /// sira: probability that no noise passes the threshold, 0 < P < 1
    #[arg(long, value_name = "P", allow_negative_numbers = true)]
    probability: Option<f64>,
    /// sira: detect and solve once
    #[arg(long)]
    single_step: bool,
    /// inpmat: Tikhonov weight, above 0
    #[arg(long, value_name = "MU", allow_negative_numbers = true)]
    tikhonov: Option<f64>,
    /// inpmat: alternating projections in place of each least-squares fit
    #[arg(long, value_name = "N")]
    projections: Option<usize>,
    /// sbl: drop a coefficient whose prior deviation is below this, in the signal's unit
    #[arg(long, value_name = "DEVIATION", allow_negative_numbers = true)]
    prune: Option<f64>,
}

impl SolverArgs {
    /// The checked options. One that none of `solvers` uses is refused, not silently dropped.
    pub fn options(&self, solvers: &[&Solver]) -> Result<Options> {
        let options = Options {
            basis: self.basis.unwrap_or_default(),
            gamma: self.gamma,
            iterations: self.iterations,
            sparsity: self.sparsity,
            tolerance: self.tolerance,
            lambda: self.lambda,
            relative_lambda: self.relative_lambda,
            step: self.step,
            alpha: self.alpha,
            atoms: self.atoms,
            probability: self.probability,
            single_step: self.single_step,
            tikhonov: self.tikhonov,
            projections: self.projections,
            prune: self.prune,
        };
        options.check()?;
        for (flag, _) in options.values() {
            if !solvers.iter().any(|solver| solver.uses(flag)) {
                let chosen: Vec<&str> = solvers.iter().map(|solver| solver.name()).collect();
                let users: Vec<&str> =
                    Solver::all().iter().filter(|solver| solver.uses(flag)).map(Solver::name).collect();
                let (chosen, users) = (chosen.join(", "), users.join(", "));
                return Err(Error::invalid(format!(
                    "--{flag} has no effect on {chosen}; it applies to {users}"
                ))
                .into());
            }
        }
        Ok(options)
    }
}
