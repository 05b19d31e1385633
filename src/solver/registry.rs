//! The list of solvers. `--solver`, `solvers`, `sweep` and the shared tests all follow from it.

use super::{Solver, auto, baseline, convex, greedy, hard, janssen, sbl, sl0, social, soft, wiener};
use crate::{Error, Result};

static SOLVERS: &[Solver] = &[
    soft::SHA,
    soft::SHA_MPI,
    soft::SMHA_MPI,
    soft::STA_MPI,
    soft::SMTA_MPI,
    hard::iht::IHT,
    hard::grades::GRADES,
    hard::imat::KNOCKOUT,
    hard::imat::IMAT,
    hard::inpmat::INPMAT,
    hard::gtst::GTST,
    hard::sdar::SDAR,
    greedy::mp::MP,
    greedy::omp::OMP,
    greedy::cosamp::COSAMP,
    greedy::sira::SIRA,
    convex::lls::LLS,
    convex::lasso::LS_L1R,
    convex::lasso::L1RLS,
    convex::ista::ISTA,
    convex::ista::FISTA,
    convex::bp::BP,
    convex::gradient::GRADIENT,
    convex::tv::TV,
    sl0::SL0,
    sbl::SBL,
    wiener::WIENER,
    wiener::WIENER_JOINT,
    janssen::JANSSEN,
    social::SOCIAL,
    auto::AUTO,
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
