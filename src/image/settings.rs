//! The choices for a picture.

use super::method::Method;
use crate::solver::{Options, Solver};
use crate::{Error, Result, named};

/// How a picture is rebuilt.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Settings {
    /// `auto`, which is the default; `tv`; `linear` or `cubic`, for harmonic or biharmonic interpolation; or a
    /// sparse solver, which works on blocks.
    pub solver: Option<&'static Solver>,
    /// The options of that solver. `auto` and `tv` take `iterations` only.
    pub options: Options,
    /// For a sparse solver: the side of a block, 2 to 64. The default is 16, and 8 for `gradient` and `sbl`.
    pub block: Option<usize>,
    /// For a sparse solver: the share of a side, 0 to 0.5, by which blocks overlap. The default is 0.
    pub overlap: Option<f64>,
    /// The seed of the pixels that a simulation drops.
    pub seed: u64,
}

impl Settings {
    /// Sets `solver`, `block`, `overlap`, `seed` or a solver's option by the name of its flag.
    ///
    /// # Errors
    /// If the name is unknown, or the value cannot be read.
    pub fn set(&mut self, name: &str, value: impl std::fmt::Display) -> Result<()> {
        let text = value.to_string();
        match name {
            "solver" => self.solver = Some(Solver::named(&text)?),
            "block" => self.block = Some(named::count(name, &text)?),
            "overlap" => self.overlap = Some(named::number(name, &text)?),
            "seed" => self.seed = named::count(name, &text)?,
            _ => self.options.set(name, text)?,
        }
        Ok(())
    }

    /// The solver that runs: the one that was set, or the default for pictures.
    pub fn chosen_solver(&self) -> &'static Solver {
        self.solver.unwrap_or_else(|| Solver::named("auto").expect("a registered solver"))
    }

    /// The name and the value of each choice that was made, other than the solver and the seed.
    pub(crate) fn recorded(&self) -> serde_json::Map<String, serde_json::Value> {
        let blocks = [
            self.block.map(|side| ("block", side.into())),
            self.overlap.map(|share| ("overlap", share.into())),
        ];
        let options = self.options.values().map(|(name, value)| (name, serde_json::json!(value)));
        blocks.into_iter().flatten().chain(options).map(|(name, value)| (name.to_owned(), value)).collect()
    }

    /// Refuses one of `solvers` that is not for pictures, and a choice that none of them uses.
    pub(crate) fn check_for(&self, solvers: &[&'static Solver]) -> Result<()> {
        self.options.check()?;
        let methods = solvers.iter().map(|solver| Method::of(solver, self)).collect::<Result<Vec<_>>>()?;
        let recorded = self.recorded();
        let Some(name) = recorded.keys().find(|name| !methods.iter().any(|method| method.uses(name))) else {
            return Ok(());
        };
        let chosen: Vec<&str> = solvers.iter().map(|solver| solver.name()).collect();
        Err(Error::invalid(format!(
            "--{name} has no effect on a picture with {}; leave it out, or name a sparse solver that uses it",
            chosen.join(", ")
        )))
    }

    pub(super) fn method(&self) -> Result<Method> {
        self.check_for(&[self.chosen_solver()])?;
        Method::of(self.chosen_solver(), self)
    }
}
