//! The command line: one file a command. Arguments in, library call, printing out.

mod applicable;
mod array;
mod console;
mod ecg;
mod fill;
mod info;
mod inputs;
mod outputs;
mod picture;
mod read_args;
mod reconstruct;
mod reproduce;
mod selection_args;
mod solver_args;
mod solvers;
mod sweep;

use std::process::ExitCode;
use std::slice::from_ref;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::Error;
use applicable::GivenFlags;
use console::Console;

const DEFAULT_SOLVER: &str = "wiener";

const EXAMPLES: &str = "\
Examples:
  sigmend info chb18_18.edf
  sigmend reconstruct chb18_18.edf --ratio 0.51
  sigmend sweep chb18_18.edf --channel 1 --ratios 0.1:0.9:0.1 --solvers smta-mpi,wiener
  sigmend fill wind.csv -o wind_filled.csv --max-gap 6h

`sigmend COMMAND --help` has more.";

/// Rebuilds EEG, wind, audio, pictures and radar returns from a subset of their samples.
#[derive(Parser)]
#[command(name = "sigmend", version, max_term_width = 110, after_help = EXAMPLES)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// Print one JSON document in place of tables
    #[arg(long, global = true, help_heading = "General")]
    json: bool,
    /// Print no progress, warnings or tables
    #[arg(long, short, global = true, help_heading = "General", hide_short_help = true)]
    quiet: bool,
    /// Worker threads; results do not depend on it [default: all cores]
    #[arg(long, global = true, value_name = "N", help_heading = "General", hide_short_help = true, value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

#[derive(Subcommand)]
enum Command {
    Info(info::Arguments),
    Reconstruct(reconstruct::Arguments),
    Sweep(sweep::Arguments),
    Fill(Box<fill::Arguments>),
    Ecg(ecg::Arguments),
    Reproduce(reproduce::Arguments),
    /// List the solvers
    Solvers,
    /// Print a completion script for a shell
    #[command(
        after_help = "Example:\n  sigmend completions bash > ~/.local/share/bash-completion/completions/sigmend"
    )]
    Completions {
        shell: clap_complete::Shell,
    },
}

/// Runs the `sigmend` command on this process's arguments. The binary is this call and no more.
///
/// The exit code is 0 on success, 2 on misuse and 1 otherwise.
pub fn run_command_line() -> ExitCode {
    ExitCode::from(run_with_arguments(std::env::args_os()))
}

/// [`run_command_line`] on these arguments, of which the first is the program's name. Returns the exit code.
pub fn run_with_arguments(arguments: impl IntoIterator<Item = std::ffi::OsString>) -> u8 {
    let mut command = Arguments::command();
    let parsed = (command.try_get_matches_from_mut(arguments))
        .and_then(|matches| Ok((Arguments::from_arg_matches(&matches)?, GivenFlags::of(&command, &matches))));
    let (arguments, flags) = match parsed {
        Ok(parsed) => parsed,
        Err(error) => {
            let _ = error.print();
            return error.exit_code() as u8;
        }
    };
    let console = Console::new(arguments.json, arguments.quiet);
    match run(arguments, &flags, &console) {
        Ok(()) => 0,
        Err(error) => {
            console.error(&error);
            if matches!(error.downcast_ref(), Some(Error::Invalid(_))) { 2 } else { 1 }
        }
    }
}

/// Refuses a flag that is for another kind of file.
fn check_flags(command: &Command, flags: &GivenFlags) -> crate::Result<()> {
    let files = match command {
        Command::Reconstruct(arguments) => &arguments.files[..],
        Command::Sweep(arguments) => &arguments.files,
        Command::Fill(arguments) => from_ref(&arguments.file),
        _ => return Ok(()),
    };
    if picture::takes(files) {
        flags.only(&picture::FLAGS, "a picture")
    } else if array::takes(files) {
        flags.only(&[], "an array")
    } else {
        flags.none_of(&picture::OWN_FLAGS, "a recording, but to a PNG picture")
    }
}

fn run(arguments: Arguments, flags: &GivenFlags, console: &Console) -> anyhow::Result<()> {
    check_flags(&arguments.command, flags)?;
    let threads = arguments.threads.map_or(0, usize::from);
    rayon::ThreadPoolBuilder::new().num_threads(threads).build()?.install(|| match arguments.command {
        Command::Reconstruct(arguments) if picture::takes(&arguments.files) => {
            picture::reconstruct(&arguments, console)
        }
        Command::Sweep(arguments) if picture::takes(&arguments.files) => picture::sweep(&arguments, console),
        Command::Fill(arguments) if picture::takes(from_ref(&arguments.file)) => {
            picture::fill(&arguments, console)
        }
        Command::Reconstruct(arguments) if array::takes(&arguments.files) => {
            array::reconstruct(&arguments, console)
        }
        Command::Sweep(arguments) if array::takes(&arguments.files) => array::sweep(&arguments, console),
        Command::Fill(arguments) if array::takes(from_ref(&arguments.file)) => {
            array::fill(&arguments, console)
        }
        Command::Info(arguments) if array::takes(from_ref(&arguments.file)) => {
            array::info(&arguments.file, console)
        }
        Command::Info(arguments) if picture::takes(from_ref(&arguments.file)) => {
            picture::info(&arguments.file, console)
        }
        Command::Info(arguments) => info::run(&arguments, console),
        Command::Reconstruct(arguments) => reconstruct::run(&arguments, console),
        Command::Sweep(arguments) => sweep::run(&arguments, console),
        Command::Fill(arguments) => fill::run(&arguments, console),
        Command::Ecg(arguments) => ecg::run(&arguments, console),
        Command::Reproduce(arguments) => reproduce::run(&arguments, console),
        Command::Solvers => solvers::run(console),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "sigmend", &mut script);
            console::write_stdout(&script)
        }
    })
}
