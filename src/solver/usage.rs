//! Which solver uses which option.

use super::options::Value;
use super::{Options, Solver};
use crate::{Error, Result};

impl Solver {
    /// The names of the options that it uses, as [`Options::set`] takes them. It passes over the others.
    pub fn options(&self) -> Vec<&'static str> {
        Options::names().filter(|name| self.uses(name)).collect()
    }
}

impl Options {
    /// Refuses an option that none of `solvers` uses, as the command does, and any that is out of range.
    ///
    /// # Errors
    /// The message names the option, and the solvers that do use it.
    pub fn check_for(&self, solvers: &[&Solver]) -> Result<()> {
        self.check()?;
        let unused = |(name, _): &(&str, Value)| !solvers.iter().any(|solver| solver.uses(name));
        let Some((name, _)) = self.values().find(unused) else { return Ok(()) };
        let chosen: Vec<&str> = solvers.iter().map(|solver| solver.name()).collect();
        let users: Vec<&str> =
            Solver::all().iter().filter(|solver| solver.uses(name)).map(Solver::name).collect();
        let (chosen, users) = (chosen.join(", "), users.join(", "));
        Err(Error::invalid(format!("--{name} has no effect on {chosen}; it applies to {users}")))
    }
}
