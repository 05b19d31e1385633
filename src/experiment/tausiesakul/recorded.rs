//! Tables I and II and Figs. 18-41: recordings with samples dropped at random.

use super::{CONVEX, MPI, SOFT, faster, methods};
use crate::Result;
use crate::experiment::curves::{Curves, Metric, Outcome, Trials};
use crate::experiment::input::HOURLY_WIND_ROWS;
use crate::experiment::interval::Statistic;
use crate::experiment::problem::{Configured, indexed};
use crate::experiment::runner::steps;
use crate::experiment::verdict::{Verdict, all_at_most, all_within, pairs};
use crate::experiment::{Findings, Input, Runner};
use crate::operator::BasisKind;
use crate::pipeline::{Scope, Settings, rebuild, sweep_cells};
use crate::plot::{Axis, Ink, Mark, Panel, Scale, Series};
use crate::signal::TimeRange;
use crate::solver::{Options, Solver};

const BLOCK: usize = 7000;
const EEG_SAMPLES: usize = 921_600;
const SHORTEST: usize = 16;
/// From this many samples on, the error hardly depends on the mask.
const LONG: usize = 100_000;
/// A sweep gives only its mean, so the masks are run in this many batches, whose spread gives the interval.
const BATCHES: usize = 16;
const BESIDE: &str = "Our times are for one mask on one thread. linear and wiener are not in the paper.";

/// Each method's normalized error and seconds, in the order of `methods`.
type Table = [(f64, f64); 8];
const TABLE_I: Table = [
    (0.7139, 500.17),
    (1.0, 9788.64),
    (1.0, 15396.74),
    (0.2880, 118.73),
    (0.2874, 111.02),
    (0.2876, 56.44),
    (0.2874, 104.76),
    (0.2870, 72.57),
];
const TABLE_II: Table = [
    (0.8943, 1.31),
    (0.2434, 36.21),
    (0.2551, 68.35),
    (0.2426, 199.42),
    (0.2417, 93.12),
    (0.2418, 68.87),
    (0.2413, 70.90),
    (0.2409, 89.99),
];

/// The start of a recording, and the methods that rebuild it.
struct Study<'a> {
    runner: &'a Runner<'a>,
    input: &'a Input,
    methods: Vec<Configured>,
    samples: usize,
}

pub(super) fn vet(input: &Input) -> Result<()> {
    let start = input.reader.read(input.index, 0..input.channel().samples.min(BLOCK))?;
    if start.iter().filter(|value| value.abs() > 0.0).count() < SHORTEST {
        return Err(
            input.unfit(&format!("has fewer than {SHORTEST} nonzero values in its first {}", start.len()))
        );
    }
    Ok(())
}

impl<'a> Study<'a> {
    fn new(runner: &'a Runner, input: &'a Input, unit: f64, most: usize) -> Self {
        let mut methods = methods(1e-4, unit, &Options::default());
        methods.extend(["linear", "wiener"].map(|name| Configured::new(name, Options::default())));
        Self { runner, input, methods, samples: input.channel().samples.min(most) }
    }

    fn truth(&self) -> Result<Vec<f64>> {
        self.input.reader.read(self.input.index, 0..self.samples)
    }

    fn settings(&self, method: &Configured) -> Settings {
        Settings {
            channels: vec![self.input.index],
            block: Some(BLOCK),
            overlap: Some(0.0),
            seed: self.runner.seed,
            options: method.options.clone(),
            excerpt: TimeRange {
                start: 0.0,
                end: self.samples as f64 / self.input.channel().slots_per_unit(),
            },
            ..Settings::default()
        }
    }

    fn sweep(&self, title: &str, ratios: &[f64], trials: usize) -> Result<Curves> {
        let (batches, methods) = (trials.min(BATCHES), self.methods.len());
        let mut results = vec![vec![Trials::default(); ratios.len()]; methods];
        for job in 0..methods * batches {
            let (index, batch) = (job / batches, job % batches);
            let solver = Solver::named(self.methods[index].solver)?;
            let cells: Vec<_> = ratios.iter().map(|&ratio| (solver, ratio)).collect();
            let monitor = |now: crate::Progress| {
                let share = now.done as f64 / now.total as f64;
                (self.runner.progress)(title, (job as f64 + share) / (methods * batches) as f64);
                std::ops::ControlFlow::Continue(())
            };
            let seed = self.runner.seed.wrapping_add((batch as u64) << 32);
            let scope =
                Scope::of(&self.input.reader, &Settings { seed, ..self.settings(&self.methods[index]) })?;
            let (masks, mut curve) = ((trials + batch) / batches, results[index].iter_mut());
            sweep_cells(&self.input.reader, &scope, &cells, masks, &monitor, |row| {
                let outcome =
                    Outcome { error: row.normalized_error.unwrap_or(f64::NAN), seconds: row.seconds };
                curve.next().expect("a row for each ratio").add(outcome);
                Ok(())
            })?;
        }
        let labels = self.methods.iter().map(|method| method.solver).collect();
        Ok(Curves { points: ratios.to_vec(), labels, results })
    }

    /// A method's error in a table. One mask on a long recording is an average over many blocks already.
    fn error(&self, table: &Curves, label: &str) -> Statistic {
        let error = table.at(label, table.points[0]).statistic(Metric::Rmsre);
        if self.samples >= LONG { Statistic::certain(error.value) } else { error }
    }

    /// One panel for each method, from the figure with this number on, over the `shown` slots.
    fn zooms(
        &self,
        findings: &mut Findings,
        ratio: f64,
        figure: usize,
        x: &Axis,
        shown: &[(usize, f64)],
    ) -> Result<()> {
        let mut panels = Vec::new();
        let truth = self.truth()?;
        for (index, method) in self.methods.iter().enumerate() {
            let (reader, solver) = (&self.input.reader, Solver::named(method.solver)?);
            let rebuilt = rebuild(reader, solver, ratio, &self.settings(method), &crate::unmonitored)?;
            let crate::pipeline::RebuiltBlock { kept, estimate, .. } =
                rebuilt.channels[0].as_block(reader)?;
            let part = |values: &[f64]| shown.iter().map(|&(slot, x)| (x, values[slot])).collect();
            let number =
                if index < TABLE_I.len() { format!("Fig. {}: ", figure + index) } else { String::new() };
            let series = vec![
                Series::new("original", Ink::Muted, Mark::Line(part(&truth))),
                Series::new("rebuilt", Ink::Palette(0), Mark::Line(part(&estimate))),
                Series::new("kept", Ink::Palette(1), Mark::Dots(part(&kept))),
            ];
            panels.push(Panel { title: number + method.solver, x: x.clone(), y: self.amplitude(), series });
        }
        panels.chunks(2).for_each(|pair| findings.row_in("-zoom", pair));
        Ok(())
    }

    fn amplitude(&self) -> Axis {
        self.axis(&self.input.channel().label)
    }

    /// An axis for a quantity in the channel's unit.
    fn axis(&self, quantity: &str) -> Axis {
        let unit = self.input.unit();
        Axis::new(
            if unit.is_empty() { quantity.to_owned() } else { format!("{quantity} ({unit})") },
            Scale::Linear,
        )
    }
}

fn trace(title: &str, x: Axis, y: Axis, points: Vec<(f64, f64)>) -> Panel {
    Panel {
        title: title.to_owned(),
        x,
        y,
        series: vec![Series::new("", Ink::Palette(0), Mark::Line(points))],
    }
}

/// Sets our errors and times beside the paper's. If the recording is the paper's, they should agree.
fn tabulate(
    findings: &mut Findings,
    title: &str,
    (study, ours): (&Study<'_>, &Curves),
    paper: &Table,
    other: Option<&str>,
) {
    let means = |metric| ours.results.iter().map(|curve| curve[0].mean(metric)).collect::<Vec<_>>();
    let (errors, milliseconds) = (means(Metric::Rmsre), means(Metric::Time));
    for (index, label) in ours.labels.iter().enumerate() {
        findings.compare(format!("error of {label}"), errors[index], paper.get(index).map(|row| row.0));
    }
    for (index, label) in ours.labels.iter().enumerate() {
        let seconds = milliseconds[index] / 1e3;
        findings.compare(format!("seconds of {label}"), seconds, paper.get(index).map(|row| row.1));
    }
    findings.row([Panel {
        title: title.to_owned(),
        x: Axis::new("Method", Scale::Names(ours.labels.iter().map(|&label| label.to_owned()).collect())),
        y: Axis::new("Normalized error", Scale::Linear),
        series: vec![
            Series::new("measured", Ink::Palette(0), Mark::Bars(indexed(&errors))),
            Series::new("paper", Ink::Muted, Mark::Bars(indexed(&paper.map(|row| row.0)))),
        ],
    }]);
    match other {
        Some(other) => findings.note(format!("The paper's numbers are for {other}, so they need not agree.")),
        None => {
            let case = |index: usize| {
                (ours.labels[index].to_owned(), study.error(ours, ours.labels[index]), paper[index].0)
            };
            findings.claim(
                "The errors of lls and the soft methods are within 0.004",
                all_within(0.004, [0, 3, 4, 5, 6, 7].map(case)),
            );
            findings.claim(
                "The errors of ls-l1r and l1rls are within 0.004",
                all_within(0.004, [1, 2].map(case)),
            );
        }
    }
}

/// Holds if the five soft methods are within 2% of one another at every ratio.
fn alike(curves: &Curves) -> Verdict {
    let excesses = curves.points.iter().flat_map(|&ratio| {
        pairs(&SOFT, &SOFT).map(move |(worse, better)| {
            let excess = curves.ratio(worse, better, ratio).map(|ratio| 100.0 * (ratio - 1.0));
            (format!("{worse} over {better} at {ratio}"), excess)
        })
    });
    all_at_most(2.0, "excess in percent", excesses)
}

pub(super) fn eeg(runner: &Runner, input: &Input) -> Result<Findings> {
    // The paper's weights apply to a signal in volts.
    let volt = match input.channel().unit.trim() {
        "uV" | "µV" | "μV" => 1e6,
        "mV" => 1e3,
        _ => 1.0,
    };
    let (whole, block) =
        (Study::new(runner, input, volt, EEG_SAMPLES), Study::new(runner, input, volt, BLOCK));
    let table = whole.sweep("Table I", &[0.51], 1)?;
    let curves = block.sweep("Figs. 30-31", &steps(1, 1, 9, 10.0), runner.trials)?;

    let mut findings = Findings::new(format!(
        "Table I is one mask on {} samples, in blocks of {BLOCK}; the figures are of the first {}. The weights of \
         ls-l1r and l1rls are the paper's, for a signal in volts. The paper names no channel. {BESIDE}",
        whole.samples, block.samples
    ));
    let rate = input.channel().slots_per_unit();
    let time = Axis::new(if input.channel().rate_hz.is_some() { "Time (s)" } else { "Row" }, Scale::Linear);
    let truth = block.truth()?;
    let known: Vec<f64> = truth.iter().map(|&value| if value.is_nan() { 0.0 } else { value }).collect();
    let timed = indexed(&truth).into_iter().map(|(slot, value)| (slot / rate, value)).collect();
    let spectrum = indexed(&BasisKind::Dct.plan(known.len()).coefficients(&known));
    findings.row([
        trace("Fig. 18: the first block", time.clone(), block.amplitude(), timed),
        trace(
            "Fig. 20: its DCT",
            Axis::new("Coefficient index", Scale::Linear),
            block.axis("Coefficient"),
            spectrum,
        ),
    ]);
    let own = input.file_name().to_lowercase().starts_with("chb18_18") && !input.reader.recording().synthetic;
    let title = if own {
        "Table I: ratio 0.51"
    } else {
        "Table I: ratio 0.51, measured on another patient than the paper's"
    };
    tabulate(
        &mut findings,
        title,
        (&whole, &table),
        &TABLE_I,
        (!own).then_some("another patient (chb18_18)"),
    );
    let ratio = Axis::new("Compression ratio (share dropped)", Scale::Linear);
    findings.row([
        curves.panel("Fig. 30: error on the first block", ratio.clone(), Metric::Rmsre),
        curves.panel("Fig. 31: time on the first block", ratio, Metric::Time),
    ]);
    // Seconds 10 to 12 at the paper's 256 Hz.
    let end = block.samples.min(3072);
    let shown: Vec<_> = (end.saturating_sub(512)..end).map(|slot| (slot, slot as f64 / rate)).collect();
    findings.note("Figs. 19 and 21, the original and the kept samples, are part of each close-up.");
    block.zooms(&mut findings, 0.51, 22, &time, &shown)?;

    findings.claim("The soft methods are within 2% of one another at every ratio", alike(&curves));
    let ratios = pairs(&SOFT, &CONVEX).map(|(soft, convex)| {
        (format!("{soft} over {convex}"), whole.error(&table, soft).over(whole.error(&table, convex)))
    });
    findings.claim("The soft methods beat the convex ones", all_at_most(1.0, "ratio of errors", ratios));
    findings.timed_claim("The MPI methods are faster than sha", faster(&curves, &MPI, &["sha"]));
    Ok(findings)
}

pub(super) fn wind(runner: &Runner, input: &Input) -> Result<Findings> {
    let study = Study::new(runner, input, 1.0, HOURLY_WIND_ROWS);
    let table = study.sweep("Table II", &[0.8], runner.trials)?;

    let mut findings =
        Findings::new(format!("The first {} rows, taken as consecutive samples. {BESIDE}", study.samples));
    let row = Axis::new("Row", Scale::Linear);
    let numbered = indexed(&study.truth()?).into_iter().map(|(slot, value)| (slot + 1.0, value)).collect();
    findings.row([trace("Fig. 33: the recording", row.clone(), study.amplitude(), numbered)]);
    let own = input.is_hourly_wind_of_ding();
    tabulate(
        &mut findings,
        if own {
            "Table II: ratio 0.8"
        } else {
            "Table II: ratio 0.8, measured on another recording than the paper's"
        },
        (&study, &table),
        &TABLE_II,
        (!own).then_some("another recording (Ding's hourly wind)"),
    );
    let end = study.samples.min(115);
    let shown: Vec<_> = (end.saturating_sub(16)..end).map(|slot| (slot, slot as f64 + 1.0)).collect();
    study.zooms(&mut findings, 0.8, 34, &row, &shown)?;

    findings.claim("The soft methods are within 2% of one another", alike(&table));
    findings.timed_claim("The MPI methods are faster than sha", faster(&table, &MPI, &["sha"]));
    Ok(findings)
}
