//! The choices for an array.

use super::Array;
use crate::operator::BasisKind;
use crate::solver::{Options, Solver};
use crate::{Error, Result, named};

/// The default method's name, which it shares with the default for recordings.
const AUTO: &str = "auto";

/// How an array is rebuilt.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Settings {
    /// A solver that [takes complex data](Solver::takes_complex). With `None` or `auto`, held-out samples
    /// choose between scatterers on the grid, scatterers off it, and a learned spectrum. A real array
    /// takes the other solvers too, as a recording whose time runs along axis 0.
    pub solver: Option<&'static Solver>,
    /// The options of that solver. One that takes complex data always works in the complex DFT.
    pub options: Options,
    /// The seed of the held-out samples, and of those that a simulation drops.
    pub seed: u64,
}

impl Settings {
    /// Sets `solver`, `seed` or a solver's option by the name of its flag.
    ///
    /// # Errors
    /// If the name is unknown, or the value cannot be read.
    pub fn set(&mut self, name: &str, value: impl std::fmt::Display) -> Result<()> {
        match name {
            "solver" => self.solver = Some(Solver::named(&value.to_string())?),
            "seed" => self.seed = named::count(name, &value.to_string())?,
            _ => self.options.set(name, value)?,
        }
        Ok(())
    }

    /// The solver, unless the default method is meant.
    pub(super) fn named_solver(&self) -> Option<&'static Solver> {
        self.solver.filter(|solver| solver.name() != AUTO)
    }

    pub(crate) fn solver_name(&self) -> &'static str {
        self.solver.map_or(AUTO, Solver::name)
    }

    /// Refuses one of `solvers` that cannot take this array, and an option that none of them uses.
    pub(crate) fn check_for(&self, array: &Array, solvers: &[Option<&'static Solver>]) -> Result<()> {
        let named: Vec<&Solver> =
            solvers.iter().flatten().copied().filter(|solver| solver.name() != AUTO).collect();
        if !array.is_real() {
            named.iter().try_for_each(|solver| solver.check_complex())?;
        }
        let mut options = self.options.clone();
        if named.iter().all(|solver| solver.takes_complex()) {
            let basis = std::mem::take(&mut options.basis);
            if ![BasisKind::default(), BasisKind::Dft].contains(&basis) {
                let fault = "is real; this solver rebuilds an array in the complex DFT";
                return Err(Error::invalid(format!("--basis {} {fault}", basis.name())));
            }
        }
        match options.values().next() {
            Some((name, _)) if named.is_empty() => Err(Error::invalid(format!(
                "--{name} has no effect on the default for arrays; name a solver that uses it"
            ))),
            _ => options.check_for(&named),
        }
    }
}
