//! `sigmend reproduce`: the papers' experiments.

use std::path::PathBuf;
use std::time::Instant;

use anyhow::Result;
use serde::Serialize;
use serde_json::json;

use super::console::{Console, number, short_help, table};
use super::inputs::Protected;
use super::outputs::{FigureArgs, commit, prepare_folder, stage_csv, written};
use super::read_args::ReadArgs;
use crate::Error;
use crate::experiment::{
    self, Claim, Comparison, Experiment, Findings, Given, Input, InputKind, Paper, Runner, Source, Standing,
};
use crate::io::Reader;
use crate::pipeline::find_channel;
use crate::plot::Figure;

const PROGRESS_STEPS: f64 = 1000.0;

/// Rerun the papers' experiments, and set the results beside theirs
///
/// Each experiment writes figures and a CSV, and tests the paper's claims against what it measured. A
/// claim that fails is a result, not an error: the exit code is still 0.
#[derive(clap::Args)]
#[command(mut_args(|flag| short_help(flag, &["list", "trials", "seed", "input", "out"])), after_help = "Example: sigmend reproduce song-recovery --trials 200", after_long_help = "\
Examples:
  sigmend reproduce --list
  sigmend reproduce song-recovery --trials 200 --format svg
  sigmend reproduce tavakoli --seed 1
  sigmend reproduce tausiesakul-eeg --input chb18_18.edf --channel FP1-F7
  sigmend reproduce all --input chb18_18.edf --input wind.csv --input speech.wav")]
pub(super) struct Arguments {
    /// Experiments, papers (by first author) or `all`
    #[arg(value_name = "NAME", required_unless_present = "list")]
    names: Vec<String>,
    /// List the experiments and run none
    #[arg(long)]
    list: bool,
    /// Trials at each point [default: each experiment's own; see --list]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=10_000_000))]
    trials: Option<u32>,
    /// Seed of the random problems and masks
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// EEG as EDF, wind as a table, audio as WAV, ECG as WFDB, a PNG, or radar returns as .npy; repeatable
    #[arg(long, value_name = "FILE")]
    input: Vec<PathBuf>,
    /// Label or 1-based position; repeatable, and each input takes the first that it has [default: a
    /// wind speed, or else the first measured channel]
    #[arg(long, requires = "input")]
    channel: Vec<String>,
    /// Folder for the figures and tables
    #[arg(long, default_value = "out", value_name = "FOLDER", help_heading = "Output")]
    out: PathBuf,
    #[command(flatten)]
    figures: FigureArgs,
    #[command(flatten)]
    read: ReadArgs,
}

impl Arguments {
    fn table(&self, experiment: &Experiment) -> PathBuf {
        self.out.join(format!("{}.csv", experiment.name))
    }
}

type Entry = (&'static Paper, &'static Experiment);

/// What one experiment found, as `--json` prints it.
#[derive(Serialize)]
struct Report {
    name: &'static str,
    paper: &'static str,
    covers: &'static str,
    data: String,
    trials: usize,
    seconds: f64,
    notes: Vec<String>,
    comparisons: Vec<Comparison>,
    claims: Vec<Claim>,
    outputs: Vec<String>,
}

pub(super) fn run(arguments: &Arguments, console: &Console) -> Result<()> {
    let names = if arguments.names.is_empty() { &["all".to_owned()] } else { &arguments.names[..] };
    let chosen = experiment::select(names)?;
    if arguments.list {
        return list(&chosen, console);
    }
    let inputs = open_inputs(arguments, &chosen, console)?;
    let (mut runnable, mut skipped) = (Vec::new(), Vec::new());
    for (paper, experiment) in chosen {
        let input = inputs.iter().find(|given| Some(given.kind) == experiment.reads());
        match experiment.needs().filter(|_| input.is_none()) {
            None => runnable.push(((paper, experiment), input)),
            Some(kind) if names.iter().any(|name| name.eq_ignore_ascii_case(experiment.name)) => {
                return Err(kind.missing(experiment.name).into());
            }
            Some(kind) => skipped.push((experiment.name, kind.missing(experiment.name).to_string())),
        }
    }
    let protected = Protected::new(arguments.input.iter().map(PathBuf::as_path));
    for &((_, experiment), input) in &runnable {
        experiment.vet(input)?;
        protected.check(arguments.table(experiment))?;
    }
    prepare_folder(&arguments.out)?;

    let mut reports = Vec::new();
    for (index, &(entry, input)) in runnable.iter().enumerate() {
        let task = format!("{} of {}: {}", index + 1, runnable.len(), entry.1.name);
        let report = conduct(entry, input, &task, arguments, console)?;
        console.lines(|| report.lines())?;
        reports.push(report);
    }
    let reasons: Vec<_> =
        skipped.iter().map(|(name, reason)| json!({ "name": name, "reason": reason })).collect();
    console.result(&json!({ "seed": arguments.seed, "experiments": reports, "skipped": reasons }), || {
        let tallies =
            [(false, "accuracy"), (true, "speed")].map(|(timed, topic)| tally(&reports, timed, topic));
        tallies
            .into_iter()
            .flatten()
            .chain(skipped.iter().map(|(_, reason)| format!("Skipped: {reason}.")))
            .collect()
    })
}

/// Claims about speed are counted apart, since their verdicts are not fixed by the seed.
fn tally(reports: &[Report], timed: bool, topic: &str) -> Option<String> {
    let claims = || reports.iter().flat_map(|report| &report.claims).filter(|claim| claim.timed == timed);
    let [printed, inferred, undecided, failed] =
        Standing::ALL.map(|standing| claims().filter(|claim| claim.verdict == standing).count());
    let tested = claims().count();
    (tested > 0).then(|| {
        format!(
            "Claims about {topic} that hold: {printed} of {tested} as printed, and {inferred} under an inferred \
             reading. Undecided: {undecided}. Do not hold: {failed}."
        )
    })
}

fn list(chosen: &[Entry], console: &Console) -> Result<()> {
    let needs = |experiment: &Experiment| experiment.needs().map(InputKind::name);
    let optional = |experiment: &Experiment| {
        experiment.reads().filter(|_| needs(experiment).is_none()).map(InputKind::name)
    };
    let entry = |&(paper, experiment): &Entry| {
        let Experiment { name, covers, title, trials, .. } = experiment;
        json!({ "name": name, "paper": paper.citation(), "covers": covers, "title": title, "trials": trials,
                "input": needs(experiment), "optional_input": optional(experiment) })
    };
    console.result(&chosen.iter().map(entry).collect::<Vec<_>>(), || {
        let row = |&(_, experiment): &Entry| {
            let Experiment { name, covers, title, trials, .. } = experiment;
            let optional = optional(experiment).map(|kind| format!("optional: {kind}")).unwrap_or_default();
            [name, covers, &*trials.to_string(), title, needs(experiment).unwrap_or(&optional)]
                .map(str::to_owned)
                .into()
        };
        table(
            &["name", "covers", "trials", "what it shows", "--input"],
            &chosen.iter().map(row).collect::<Vec<_>>(),
        )
    })
}

/// Opens each input and finds its use. One that no chosen experiment would read is refused.
fn open_inputs(arguments: &Arguments, chosen: &[Entry], console: &Console) -> Result<Vec<Given>> {
    let read: Vec<InputKind> = chosen.iter().filter_map(|(_, experiment)| experiment.reads()).collect();
    let mut inputs: Vec<Given> = Vec::new();
    for path in &arguments.input {
        let (kind, reader) = match InputKind::named(path) {
            Some(kind @ (InputKind::Image | InputKind::Array)) => {
                std::fs::File::open(path).map_err(|cause| Error::io(path, cause))?;
                (kind, None)
            }
            named => {
                // The paper takes rows as consecutive samples.
                let reader = arguments.read.ignoring_time().open(path, console)?;
                let kind = named.unwrap_or(InputKind::of(reader.recording().format));
                let is_ecg =
                    kind != InputKind::Audio && !read.contains(&kind) && read.contains(&InputKind::Ecg);
                (if is_ecg { InputKind::Ecg } else { kind }, Some(reader))
            }
        };
        let refusal =
            |fault: &str| Error::invalid(format!("{} is taken for {}, {fault}", path.display(), kind.name()));
        if !read.contains(&kind) {
            return Err(refusal("which none of the chosen experiments reads; see --list").into());
        }
        if inputs.iter().any(|other| other.kind == kind) {
            return Err(refusal("as an earlier --input is; give one of each kind").into());
        }
        let mut given = Given { kind, source: Source { path: path.clone(), channel: None }, input: None };
        if let Some(reader) = reader {
            let asked = arguments.channel.iter().find_map(|name| measured_channel(&reader, name));
            let index = asked.or_else(|| Input::usual_channel(&reader)).ok_or_else(|| {
                Error::format(path, "no channel looks like a measured signal; give another --input")
            })?;
            given.source.channel = asked.map(|index| (index + 1).to_string());
            given.input = Some(Input { reader, index });
        }
        inputs.push(given);
    }
    for name in &arguments.channel {
        let recordings = inputs.iter().filter_map(|given| given.input.as_ref());
        let found: Vec<_> =
            recordings.map(|input| (find_channel(input.reader.recording(), name), input)).collect();
        if found.is_empty() {
            return Err(Error::invalid("no --input has channels; leave --channel out").into());
        }
        if !found.iter().any(|(index, input)| index.as_ref().ok() == Some(&input.index)) {
            let faults: Vec<String> = (found.iter())
                .map(|(index, input)| match index {
                    Err(fault) => format!("{}: {fault}", input.reader.path().display()),
                    Ok(_) => format!(
                        "{}: {name:?} is not measured, or is its second --channel",
                        input.reader.path().display()
                    ),
                })
                .collect();
            return Err(Error::invalid(faults.join("; ")).into());
        }
    }
    Ok(inputs)
}

fn measured_channel(reader: &Reader, name: &str) -> Option<usize> {
    find_channel(reader.recording(), name).ok().filter(|&index| reader.recording().channels[index].measured)
}

/// Runs one experiment and writes its files.
fn conduct(
    entry: Entry,
    input: Option<&Given>,
    task: &str,
    arguments: &Arguments,
    console: &Console,
) -> Result<Report> {
    let (paper, experiment) = entry;
    let trials = arguments.trials.map_or(experiment.trials, |trials| trials as usize);
    let bar = console.progress(task, PROGRESS_STEPS as u64);
    let progress = |part: &str, share: f64| {
        let message = format!("{task}, {part}");
        if bar.message() != message {
            bar.reset();
            bar.set_message(message);
        }
        bar.set_position((share * PROGRESS_STEPS) as u64);
    };
    let started = Instant::now();
    let findings = experiment.run(&Runner::new(trials, arguments.seed, &progress), input)?;
    let seconds = started.elapsed().as_secs_f64();
    let outputs = write(entry, &findings, trials, arguments)?;
    let Findings { data, notes, comparisons, claims, .. } = findings;
    let Experiment { name, covers, .. } = *experiment;
    Ok(Report {
        name,
        paper: paper.citation(),
        covers,
        data,
        trials,
        seconds,
        notes,
        comparisons,
        claims,
        outputs,
    })
}

/// Nothing is put in place until every file is complete.
fn write(
    (paper, experiment): Entry,
    findings: &Findings,
    trials: usize,
    arguments: &Arguments,
) -> Result<Vec<String>> {
    let mut files = vec![stage_csv(&arguments.table(experiment), &Findings::COLUMNS, &findings.records())?];
    let synthetic = if findings.data.starts_with("synthetic") { " (synthetic data)" } else { "" };
    let note = format!(
        "After {}: {}.\nData: {}.\nTrials: {trials}. Seed: {}. {}",
        paper.citation(),
        experiment.covers,
        findings.data,
        arguments.seed,
        findings.notes.join(" ")
    );
    for (suffix, rows) in &findings.figures {
        let figure = Figure {
            title: format!("{}{synthetic}", experiment.title),
            note: note.clone(),
            rows: rows.clone(),
        };
        files.push(arguments.figures.stage(
            &figure,
            &arguments.out,
            &format!("{}{suffix}", experiment.name),
        )?);
    }
    Ok(commit(files)?)
}

impl Report {
    fn lines(&self) -> Vec<String> {
        let Self { name, covers, data, trials, .. } = self;
        let mut lines = vec![format!("{name}: {covers}"), format!("Data: {data}. Trials: {trials}.")];
        lines.extend(self.notes.iter().cloned());
        if !self.comparisons.is_empty() {
            let row = |row: &Comparison| vec![row.quantity.clone(), number(row.ours), number(row.paper)];
            lines.push(String::new());
            lines.extend(table(
                &["quantity", "ours", "paper"],
                &self.comparisons.iter().map(row).collect::<Vec<_>>(),
            ));
        }
        lines.push(String::new());
        for Claim { claim, measured, timed, verdict, reading, as_printed, .. } in &self.claims {
            let verdict = match verdict {
                Standing::HoldsAsPrinted => "holds",
                Standing::HoldsAsInferred => "inferred",
                Standing::Undecided => "undecided",
                Standing::DoesNotHold => "FAILS",
            };
            lines.push(format!(
                "{verdict:9}  {claim}: {measured}{}",
                if *timed { " (timed here)" } else { "" }
            ));
            if let (Some(reading), Some(as_printed)) = (reading, as_printed) {
                lines.push(format!("{:9}  That is with {reading}. As printed: {as_printed}", ""));
            }
        }
        lines.extend(written(&self.outputs).chain([String::new()]));
        lines
    }
}
