//! The flags that set solver options, made from the library's table of them.

use anyhow::Result;
use clap::builder::PossibleValuesParser;
use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};

use crate::operator::BasisKind;
use crate::solver::{FLAGS, Field, Options};

/// The name and the text of each option that was given.
#[derive(Clone, Debug)]
pub(super) struct SolverArgs(Vec<(&'static str, String)>);

impl SolverArgs {
    /// The options, each within its range.
    pub fn given(&self) -> Result<Options> {
        let mut options = Options::default();
        self.0.iter().try_for_each(|(name, text)| options.set(name, text))?;
        Ok(options)
    }
}

impl clap::Args for SolverArgs {
    fn augment_args(command: Command) -> Command {
        command.args(FLAGS.iter().map(|flag| {
            let argument = Arg::new(flag.name).long(flag.name).help(flag.help);
            let argument = argument.help_heading("Solver options").hide_short_help(true);
            let valued = argument.clone().value_name(flag.placeholder);
            match flag.field {
                Field::Switch(_) => argument.action(ArgAction::SetTrue),
                Field::Count(_) => valued.value_parser(value_parser!(usize)),
                Field::Number(..) => valued.value_parser(value_parser!(f64)).allow_negative_numbers(true),
                Field::Basis => valued
                    .value_parser(PossibleValuesParser::new(BasisKind::ALL.map(BasisKind::name)))
                    .ignore_case(true),
            }
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for SolverArgs {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let given = |name| Some((name, matches.get_raw(name)?.next()?.to_string_lossy().into_owned()));
        Ok(Self(Options::names().filter_map(given).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        *self = Self::from_arg_matches(matches)?;
        Ok(())
    }
}
