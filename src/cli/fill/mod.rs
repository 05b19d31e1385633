//! `sigmend fill`.

mod rule_args;

use std::path::{Path, PathBuf};

use anyhow::Result;

use super::console::{Console, short_help};
use super::inputs::naming;
use super::outputs::FigureArgs;
use super::read_args::ReadArgs;
use super::selection_args::SelectionArgs;
use super::solver_args::SolverArgs;
use crate::fill::{FillOptions, WarningKind, fill_into};
use crate::io::{self, Reader};
use rule_args::RuleArgs;

const FIRST_EXAMPLE: &str = "Example: sigmend fill mast.csv -o filled.csv --max-gap 7d --intervals";

const EXAMPLES: &str = "\
Examples:
  sigmend fill mast.csv -o filled.csv --max-gap 7d --reference merra2.csv --intervals
  sigmend fill eeg.edf -o filled.edf --channel C3 --gaps 120:5 --max-gap 5s
  sigmend fill record.wav -o filled.wav --clicks --clipped --float
  sigmend fill photo.png -o filled.png --mask mask.png";

/// The flags that `-h` shows.
const COMMON: [&str; 12] = [
    "output",
    "max-gap",
    "channel",
    "reference",
    "draw",
    "intervals",
    "gaps",
    "bad-annotations",
    "suspect",
    "clipped",
    "flat",
    "clicks",
];

/// Find the gaps in a recording and fill them with estimates
///
/// Each gap is filled from what helps most: other channels, a reference, cycles, and its own edges. Measured
/// samples never change. Filled ones are flagged: by an X_filled column in a table, and by a file of
/// annotations beside an EDF or WAV.
#[derive(clap::Args)]
#[command(
    after_help = FIRST_EXAMPLE,
    after_long_help = EXAMPLES,
    mut_args(|flag| short_help(flag, &COMMON)),
    mut_arg("overlap", |flag| flag.hide(true)),
    mut_arg("channel", |flag| flag.help("Fill only this one; the others inform it").help_heading("What is filled in")),
    mut_arg("seed", |flag| flag.help("Seed of --draw and of the cross-validation")),
)]
pub(super) struct Arguments {
    /// A recording, a .npy array, or a PNG picture with --mask FILE or --impulses
    pub file: PathBuf,
    /// The file to write; its extension chooses the format
    #[arg(short, long)]
    pub output: PathBuf,
    /// Write a 95% interval for each filled sample
    #[arg(long)]
    pub intervals: bool,
    /// One of `sigmend solvers` [default: auto]
    #[arg(long, value_name = "NAME")]
    pub solver: Option<String>,
    #[command(flatten)]
    pub rules: RuleArgs,
    /// Learn also from this, such as a reanalysis
    #[arg(long, value_name = "FILE", help_heading = "What is filled in")]
    pub reference: Vec<PathBuf>,
    /// Write a WAV with floating-point samples, which hold rebuilt peaks beyond full scale
    #[arg(long, help_heading = "Output")]
    pub float: bool,
    /// Scale every sample of a WAV, the measured ones too, so that rebuilt peaks fit
    #[arg(
        long,
        value_name = "DB",
        allow_negative_numbers = true,
        conflicts_with = "float",
        help_heading = "Output"
    )]
    pub gain: Option<f64>,
    #[command(flatten)]
    pub figure: FigureArgs,
    #[command(flatten)]
    pub selection: SelectionArgs,
    #[command(flatten)]
    pub options: SolverArgs,
    #[command(flatten)]
    pub read: ReadArgs,
    #[command(flatten)]
    pub picture: super::picture::DamageArgs,
}

impl Arguments {
    fn fill_options(&self) -> Result<FillOptions> {
        let mut options = FillOptions::default();
        self.solver.iter().try_for_each(|name| options.set("solver", name))?;
        options.settings = self.selection.settings(self.options.given()?, &[options.checked_solver()?])?;
        self.rules.apply(&mut options)?;
        options.intervals = self.intervals;
        options.set("format", self.figure.format.extension())?;
        options.set("float", self.float)?;
        self.gain.iter().try_for_each(|gain| options.set("gain", gain))?;
        options.references =
            self.reference.iter().map(|path| self.open_reference(path)).collect::<crate::Result<_>>()?;
        Ok(options)
    }

    /// The flags for reading are about the recording, and serve a reference only if it cannot do without.
    fn open_reference(&self, path: &Path) -> crate::Result<Reader> {
        io::open(path, &Default::default())
            .or_else(|error| io::open(path, &self.read.options()).map_err(|_| error))
    }
}

pub(super) fn run(arguments: &Arguments, console: &Console) -> Result<()> {
    let options = arguments.fill_options()?;
    let reader = io::open(&arguments.file, &arguments.read.options())?;
    // These come at once, so that a misread file need not be waited for.
    reader
        .warnings()
        .iter()
        .for_each(|warning| console.warn(&format!("{}: {warning}", arguments.file.display())));
    let filled = fill_into(&reader, &arguments.output, &options, &console.monitor("filling"))
        .map_err(|error| naming(error.into(), &arguments.file))?;
    let later = filled.warnings().iter().filter(|warning| warning.kind != WarningKind::Input);
    later.for_each(|warning| console.warn(&warning.message));
    console.result(filled.report(), || filled.report().lines())
}
