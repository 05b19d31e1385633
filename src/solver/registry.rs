//! The list of solvers. `--solver`, `solvers`, `sweep` and the shared tests all follow from it.

use super::{Solver, baseline, convex, soft, wiener};
use crate::{Error, Result};

static SOLVERS: &[Solver] = &[
    soft::SHA,
    soft::SHA_MPI,
    soft::SMHA_MPI,
    soft::STA_MPI,
    soft::SMTA_MPI,
    convex::lls::LLS,
    wiener::WIENER,
    baseline::linear::LINEAR,
    baseline::cubic::CUBIC,
];

impl Solver {
    /// Every solver, family by family.
    pub fn all() -> &'static [Solver] {
        SOLVERS
    }

    /// The solver with this name, in any letter case.
    ///
    /// # Errors
    /// If there is none. The message lists the names.
    pub fn named(name: &str) -> Result<&'static Solver> {
        SOLVERS.iter().find(|solver| solver.name.eq_ignore_ascii_case(name.trim())).ok_or_else(|| {
            let names: Vec<&str> = SOLVERS.iter().map(Solver::name).collect();
            Error::invalid(format!("unknown solver {name:?}; choose one of {}", names.join(", ")))
        })
    }
}
