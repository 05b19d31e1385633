//! A command has the flags of every kind of file. One that means nothing for the file at hand is refused, not dropped.

use clap::parser::ValueSource;
use clap::{ArgMatches, Command};

use crate::solver::Options;
use crate::{Error, Result};

/// What every kind of file takes, besides the solvers' options.
const GENERAL: [&str; 13] = [
    "json", "quiet", "threads", "output", "out", "no-write", "format", "seed", "solver", "solvers", "ratio",
    "ratios", "trials",
];

/// The long names of the flags on the command line.
pub(super) struct GivenFlags(Vec<String>);

impl GivenFlags {
    pub fn of(command: &Command, matches: &ArgMatches) -> Self {
        let given = matches.subcommand().and_then(|(name, matches)| {
            let is_given = |flag: &&clap::Arg| {
                matches.value_source(flag.get_id().as_str()) == Some(ValueSource::CommandLine)
            };
            let flags = command.find_subcommand(name)?.get_arguments().filter(is_given);
            Some(flags.filter_map(clap::Arg::get_long).map(str::to_owned).collect())
        });
        Self(given.unwrap_or_default())
    }

    /// Refuses all but the general flags and these. `kind` is such as "a picture".
    pub fn only(&self, own: &[&str], kind: &str) -> Result<()> {
        self.refuse(kind, |flag| {
            !GENERAL.contains(&flag) && !own.contains(&flag) && Options::names().all(|name| name != flag)
        })
    }

    pub fn none_of(&self, foreign: &[&str], kind: &str) -> Result<()> {
        self.refuse(kind, |flag| foreign.contains(&flag))
    }

    fn refuse(&self, kind: &str, is_foreign: impl Fn(&str) -> bool) -> Result<()> {
        match self.0.iter().find(|flag| is_foreign(flag)) {
            Some(flag) => Err(Error::invalid(format!("--{flag} does not apply to {kind}; leave it out"))),
            None => Ok(()),
        }
    }
}
