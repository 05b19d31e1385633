//! Everything that reaches the terminal: results on stdout, the rest on stderr, and never a control
//! code out of a user's file.

use std::io::{ErrorKind, Write};
use std::ops::ControlFlow;

use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressStyle};

use crate::Progress;
pub(super) use crate::text_table::{number, table};

pub(super) struct Console {
    json: bool,
    quiet: bool,
}

impl Console {
    pub fn new(json: bool, quiet: bool) -> Self {
        Self { json, quiet }
    }

    /// Prints the result as JSON or as lines of text, whichever was asked for.
    pub fn result(
        &self,
        document: &impl serde::Serialize,
        lines: impl FnOnce() -> Vec<String>,
    ) -> Result<()> {
        if self.json { write_stdout(&json_bytes(document)?) } else { self.lines(lines) }
    }

    /// Prints lines of text, unless JSON or silence was asked for.
    pub fn lines(&self, lines: impl FnOnce() -> Vec<String>) -> Result<()> {
        if self.json || self.quiet {
            Ok(())
        } else {
            write_stdout(lines().iter().map(|line| printable(line) + "\n").collect::<String>().as_bytes())
        }
    }

    pub fn warn(&self, message: &str) {
        if !self.quiet {
            write_stderr("warning", message);
        }
    }

    pub fn error(&self, error: &anyhow::Error) {
        write_stderr("error", &format!("{error:#}"));
    }

    /// A bar that shows on a terminal only, and goes when dropped.
    pub fn progress(&self, task: &str, steps: u64) -> ProgressBar {
        if self.quiet {
            return ProgressBar::hidden();
        }
        let style = ProgressStyle::with_template("{msg} {wide_bar} {percent:>3}% {eta} left");
        ProgressBar::new(steps)
            .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
            .with_message(printable(task))
            .with_finish(indicatif::ProgressFinish::AndClear)
    }

    /// A [`Monitor`](crate::Monitor) that moves such a bar.
    pub fn monitor(&self, task: &str) -> impl Fn(Progress) -> ControlFlow<()> + Sync + use<> {
        let bar = self.progress(task, 1);
        move |now| {
            if bar.length() != Some(now.total) {
                bar.set_length(now.total);
            }
            bar.set_position(now.done);
            ControlFlow::Continue(())
        }
    }
}

/// Leaves a flag to `--help` unless its name is among `shown`, so that `-h` fits one screen.
pub(super) fn short_help(flag: clap::Arg, shown: &[&str]) -> clap::Arg {
    let hidden = flag.get_long().is_some_and(|name| !shown.contains(&name));
    flag.hide_short_help(hidden)
}

/// A reader that has seen enough, such as `head`, is no failure.
pub(super) fn write_stdout(bytes: &[u8]) -> Result<()> {
    let mut stdout = std::io::stdout().lock();
    match stdout.write_all(bytes).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        outcome => outcome.context("cannot write to standard output"),
    }
}

fn write_stderr(level: &str, message: &str) {
    // With stderr gone there is nowhere left to report to.
    let _ = writeln!(std::io::stderr(), "{level}: {}", printable(message));
}

/// Control codes, and the marks that reverse the direction of text.
fn steers_terminal(character: char) -> bool {
    character.is_control() || matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

fn printable(text: &str) -> String {
    text.replace(steers_terminal, "\u{fffd}")
}

/// Indented JSON. JSON itself escapes only the control codes below a space; this escapes the rest.
pub(super) fn json_bytes(document: &impl serde::Serialize) -> std::io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    for character in serde_json::to_string_pretty(document)?.chars().chain(['\n']) {
        if character != '\n' && steers_terminal(character) {
            write!(bytes, "\\u{:04x}", u32::from(character))?;
        } else {
            write!(bytes, "{character}")?;
        }
    }
    Ok(bytes)
}
