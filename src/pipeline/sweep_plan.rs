//! What a sweep compares.

use std::fmt::Display;

use super::{check_ratio, ratios};
use crate::solver::Solver;
use crate::{Error, Result, named};

/// The most reconstructions of one recording.
const MOST_RUNS: usize = 10_000_000;

/// The solvers, ratios and trials of a [`sweep`](super::sweep()).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SweepPlan {
    /// The solvers to compare; none means `wiener`. `linear` is always included.
    pub solvers: Vec<&'static Solver>,
    /// The shares of the samples to drop. The default is 0.1 to 0.9 in steps of 0.1.
    pub ratios: Vec<f64>,
    /// The masks to try at each ratio. The default is 10.
    pub trials: usize,
}

impl Default for SweepPlan {
    fn default() -> Self {
        Self {
            solvers: Vec::new(),
            ratios: (1..=9).map(|tenths| f64::from(tenths) / 10.0).collect(),
            trials: 10,
        }
    }
}

impl SweepPlan {
    /// Sets `solvers`, `ratios` or `trials` to a value as it would be typed, such as `sha,wiener` or
    /// `0.1:0.9:0.2`.
    ///
    /// # Errors
    /// If there is no such name, or the value cannot be read.
    pub fn set(&mut self, name: &str, value: impl Display) -> Result<()> {
        let text = value.to_string();
        match name {
            "solvers" => self.solvers = text.split(',').map(Solver::named).collect::<Result<_>>()?,
            "ratios" => self.ratios = ratios::parse(&text)?,
            "trials" => self.trials = named::count(name, &text)?,
            _ => return Err(named::unknown(name, ["solvers", "ratios", "trials"])),
        }
        Ok(())
    }

    /// The solvers that run, each once.
    pub(crate) fn contenders(&self) -> Result<Vec<&'static Solver>> {
        let default = self.solvers.is_empty().then(|| Solver::named("wiener")).transpose()?;
        let mut solvers: Vec<&'static Solver> = Vec::new();
        for solver in self.solvers.iter().copied().chain(default).chain([Solver::named("linear")?]) {
            if solvers.iter().all(|known| known.name() != solver.name()) {
                solvers.push(solver);
            }
        }
        Ok(solvers)
    }

    /// Each solver at each ratio, in rising order of ratio.
    pub(crate) fn cells(&self) -> Result<Vec<(&'static Solver, f64)>> {
        let mut ratios = self.ratios.clone();
        ratios.iter().try_for_each(|&ratio| check_ratio(ratio))?;
        ratios.sort_by(f64::total_cmp);
        ratios.dedup();
        let solvers = self.contenders()?;
        let most_trials = (MOST_RUNS.checked_div(solvers.len() * ratios.len()))
            .ok_or_else(|| Error::invalid("--ratios is empty; give at least one"))?;
        if !(1..=most_trials).contains(&self.trials) {
            return Err(Error::invalid(format!(
                "--trials is {}; it must be 1 to {most_trials}",
                self.trials
            )));
        }
        Ok(solvers.into_iter().flat_map(|solver| ratios.iter().map(move |&ratio| (solver, ratio))).collect())
    }
}
