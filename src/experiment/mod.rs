//! The papers' experiments: one module a paper, over one Monte Carlo runner.
//!
//! An experiment measures, and then judges the paper's claims by what it measured. Its settings are
//! the paper's; where a paper leaves one open, the experiment's notes say what was chosen. A claim that
//! fails as printed may be tested again under another reading of the set-up, with the same margin.

mod applications;
mod curves;
mod esmaeili;
mod findings;
mod input;
mod interval;
mod problem;
mod runner;
mod song;
mod stankovic;
mod tausiesakul;
mod tavakoli;
mod verdict;

use std::sync::atomic::Ordering;

pub(crate) use findings::{Claim, Comparison, Findings, Standing};
pub(crate) use input::{Given, Input, InputKind, Source};
pub(crate) use runner::Runner;

use crate::solver::Solver;
use crate::{Error, Result};

/// A paper and what is reproduced of it.
pub(crate) struct Paper {
    /// The first author, which starts the name of each of its experiments.
    pub name: &'static str,
    /// A solver that it describes.
    solver: &'static str,
    pub experiments: &'static [Experiment],
}

impl Paper {
    pub fn citation(&self) -> &'static str {
        Solver::named(self.solver).expect("a registered solver").reference()
    }
}

pub(crate) struct Experiment {
    pub name: &'static str,
    /// The paper's figures and tables.
    pub covers: &'static str,
    pub title: &'static str,
    /// Trials at each point, unless the user asks for another number.
    pub trials: usize,
    method: Method,
}

enum Method {
    Simulated(fn(&Runner) -> Result<Findings>),
    Recorded {
        kind: InputKind,
        /// Refuses a recording that is of no use to `run`.
        vet: fn(&Input) -> Result<()>,
        run: fn(&Runner, &Input) -> Result<Findings>,
    },
    /// Runs on a file if one is given, and on synthetic data if not.
    Optional {
        kind: InputKind,
        run: fn(&Runner, Option<&Given>) -> Result<Findings>,
    },
}

static PAPERS: [Paper; 5] =
    [tausiesakul::PAPER, tavakoli::PAPER, song::PAPER, esmaeili::PAPER, stankovic::PAPER];

/// Every experiment, with its paper.
pub(crate) fn all() -> impl Iterator<Item = (&'static Paper, &'static Experiment)> {
    PAPERS.iter().flat_map(|paper| paper.experiments.iter().map(move |experiment| (paper, experiment)))
}

/// The experiments that `names` stand for, each once. A name is an experiment, a paper or `all`.
pub(crate) fn select(names: &[String]) -> Result<Vec<(&'static Paper, &'static Experiment)>> {
    let means = |name: &String, (paper, experiment): (&Paper, &Experiment)| {
        ["all", paper.name, experiment.name].iter().any(|known| known.eq_ignore_ascii_case(name))
    };
    if let Some(name) = names.iter().find(|name| !all().any(|entry| means(name, entry))) {
        let papers: Vec<&str> = PAPERS.iter().map(|paper| paper.name).collect();
        let experiments: Vec<&str> = all().map(|(_, experiment)| experiment.name).collect();
        let (papers, experiments) = (papers.join(", "), experiments.join(", "));
        return Err(Error::invalid(format!(
            "unknown experiment {name:?}; choose all, a paper ({papers}) or one of {experiments}"
        )));
    }
    Ok(all().filter(|&entry| names.iter().any(|name| means(name, entry))).collect())
}

impl Experiment {
    /// The recording without which it cannot run.
    pub fn needs(&self) -> Option<InputKind> {
        self.reads().filter(|_| matches!(self.method, Method::Recorded { .. }))
    }

    /// The file that it runs on, if one is given; `None` for a simulation.
    pub fn reads(&self) -> Option<InputKind> {
        match self.method {
            Method::Simulated(_) => None,
            Method::Recorded { kind, .. } | Method::Optional { kind, .. } => Some(kind),
        }
    }

    /// Refuses, at little cost, a recording on which the experiment could not run.
    pub fn vet(&self, given: Option<&Given>) -> Result<()> {
        match (&self.method, given.and_then(|given| given.input.as_ref())) {
            (Method::Recorded { vet, .. }, Some(input)) => vet(input),
            _ => Ok(()),
        }
    }

    pub fn run(&self, runner: &Runner, given: Option<&Given>) -> Result<Findings> {
        let input = given.and_then(|given| given.input.as_ref());
        let mut findings = match &self.method {
            Method::Simulated(run) => run(runner)?,
            Method::Recorded { kind, run, .. } => run(runner, input.ok_or_else(|| kind.missing(self.name))?)?,
            Method::Optional { run, .. } => run(runner, given)?,
        };
        if findings.data.is_empty() {
            findings.data = given.map_or_else(|| "synthetic".to_owned(), Given::description);
        }
        match runner.diverged.load(Ordering::Relaxed) {
            0 => {}
            count => findings.note(format!("{count} runs diverged, and count as an estimate of zero.")),
        }
        Ok(findings)
    }
}
