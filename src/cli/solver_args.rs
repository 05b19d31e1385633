//! The flags that set solver options.

use anyhow::Result;

use crate::Error;
use crate::solver::{Options, Solver};

#[derive(clap::Args, Clone, Debug)]
#[command(next_help_heading = "Solver options")]
pub(super) struct SolverArgs {
    /// Factor by which the threshold shrinks in each iteration, 0 < gamma < 1
    #[arg(long, allow_negative_numbers = true)]
    gamma: Option<f64>,
    /// Iteration budget
    #[arg(long, value_name = "N")]
    iterations: Option<usize>,
    /// Assumed number of nonzero coefficients in a block
    #[arg(long, value_name = "K")]
    sparsity: Option<usize>,
}

impl SolverArgs {
    /// The checked options. One that none of `solvers` uses is refused, not silently dropped.
    pub fn options(&self, solvers: &[&Solver]) -> Result<Options> {
        let options = Options {
            gamma: self.gamma,
            iterations: self.iterations,
            sparsity: self.sparsity,
            ..Options::default()
        };
        options.check()?;
        for flag in options.given() {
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
