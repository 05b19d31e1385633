//! The choices for an array.

use crate::solver::{Options, Solver};
use crate::{Error, Result, named};

/// The default method's name, which it shares with the default for recordings.
const AUTO: &str = "auto";

/// How an array is rebuilt.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Settings {
    /// A solver that [takes complex data](Solver::takes_complex). With `None` or `auto`, held-out samples
    /// choose between scatterers on the grid, scatterers off it, and a learned spectrum.
    pub solver: Option<&'static Solver>,
    /// The options of that solver. The basis is always the complex DFT.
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
    pub(super) fn sparse_solver(&self) -> Option<&'static Solver> {
        self.solver.filter(|solver| solver.name() != AUTO)
    }

    pub(crate) fn solver_name(&self) -> &'static str {
        self.solver.map_or(AUTO, Solver::name)
    }

    /// Refuses one of `solvers` that is real only, and an option that none of them uses.
    pub(crate) fn check_for(&self, solvers: &[Option<&'static Solver>]) -> Result<()> {
        let sparse: Vec<&Solver> =
            solvers.iter().flatten().copied().filter(|solver| solver.name() != AUTO).collect();
        sparse.iter().try_for_each(|solver| solver.check_complex())?;
        let basis = self.options.basis;
        if ![Default::default(), crate::operator::BasisKind::Dft].contains(&basis) {
            return Err(Error::invalid(format!(
                "--basis {} is real; an array is rebuilt in the complex DFT",
                basis.name()
            )));
        }
        let options = Options { basis: Default::default(), ..self.options.clone() };
        match options.values().next() {
            Some((name, _)) if sparse.is_empty() => Err(Error::invalid(format!(
                "--{name} has no effect on the default for arrays; name a solver that uses it"
            ))),
            _ => options.check_for(&sparse),
        }
    }
}
