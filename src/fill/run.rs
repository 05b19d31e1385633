//! The steps of a fill, in order: survey the gaps, estimate, report, write.

use std::path::Path;

use super::destinations::Destinations;
use super::estimates::{Estimates, windows};
use super::filled::Filled;
use super::gaps::{ChannelGaps, Constraints, GapStatus, Survey, survey};
use super::missing::{other_channels, rules};
use super::model::{Assessment, FilledSpan, Task};
use super::options::FillOptions;
use super::output::Output;
use super::provenance::Provenance;
use super::report::FillReport;
use super::warning::{Warning, WarningKind};
use crate::io::{Reader, counted};
use crate::pipeline::{Settings, select_channels};
use crate::progress::Tracker;
use crate::solver::Solver;
use crate::{Error, Monitor, Result, unmonitored};

/// Finds the gaps of a recording and fills them. See the [module](crate::fill) for examples.
///
/// Work is spread over the current `rayon` thread pool, and the result does not depend on its size.
///
/// # Errors
/// If an option does not suit the recording, or a file cannot be read.
pub fn fill(reader: &Reader, options: &FillOptions) -> Result<Filled> {
    fill_with(reader, options, &unmonitored)
}

/// [`fill`], with a callback that hears of progress and may cancel.
///
/// # Errors
/// As for [`fill`], and [`Error::Cancelled`].
pub fn fill_with(reader: &Reader, options: &FillOptions, monitor: Monitor<'_>) -> Result<Filled> {
    let tracker = Tracker::new(monitor);
    Surveyed::new(reader, options, &tracker)?.estimate(&std::env::temp_dir(), &tracker)
}

/// [`fill_with`] and then [`Filled::write`], except that the outputs are checked before the work starts. The
/// result's report lists them. This is the command `sigmend fill`.
///
/// # Errors
/// As for those two. No file is written or changed then.
pub fn fill_into(
    reader: &Reader,
    path: impl AsRef<Path>,
    options: &FillOptions,
    monitor: Monitor<'_>,
) -> Result<Filled> {
    let tracker = Tracker::new(monitor);
    options.checked_solver()?;
    let destinations = Destinations::checked(reader, path.as_ref(), options)?;
    let surveyed = Surveyed::new(reader, options, &tracker)?;
    // The system's folder for temporary files is often in memory.
    let folder = destinations.folder().to_owned();
    let (channels, bridged) = (&surveyed.settings.channels, &surveyed.survey.bridged);
    let output = Output::start(destinations, reader, options, channels, bridged, &surveyed.provenance)?;
    let mut filled = surveyed.estimate(&folder, &tracker)?;
    filled.report = output.finish(&filled, &tracker)?;
    Ok(filled)
}

/// A recording whose gaps are known.
struct Surveyed<'a> {
    reader: &'a Reader,
    options: &'a FillOptions,
    solver: &'static Solver,
    settings: Settings,
    predictors: Option<Vec<usize>>,
    provenance: Provenance,
    survey: Survey,
    warnings: Vec<Warning>,
}

impl<'a> Surveyed<'a> {
    fn new(reader: &'a Reader, options: &'a FillOptions, tracker: &Tracker<'_>) -> Result<Self> {
        let (recording, path) = (reader.recording(), reader.path());
        let solver = options.checked_solver()?;
        let settings = options.settings.resolved(recording)?;
        let provenance = Provenance::of(reader)?;

        let mut warnings: Vec<Warning> =
            reader.warnings().iter().map(|text| WarningKind::Input.about(path, text)).collect();
        for reference in &options.references {
            warnings.extend(
                reference.warnings().iter().map(|text| WarningKind::Reference.about(reference.path(), text)),
            );
        }
        warnings.extend(
            provenance.remarks(reader).iter().map(|text| WarningKind::EarlierOutput.about(path, text)),
        );
        if settings.overlap.is_some() {
            let text =
                "--overlap has no effect on fill, which rebuilds each gap whole with context on both sides";
            warnings.push(WarningKind::Options.about(path, text));
        }

        let targets = &settings.channels;
        let predictors = named_predictors(reader, options)?;
        let others: Vec<usize> = match &predictors {
            Some(named) => named.iter().copied().filter(|index| !targets.contains(index)).collect(),
            None if options.is_auto() => other_channels(recording, targets).collect(),
            None => Vec::new(),
        };
        let rules = rules(reader, options, targets, &provenance.marks, &mut warnings)?;
        let survey = survey(reader, targets, &others, settings.excerpt, &rules, tracker)?;
        warnings.extend(survey.warnings.iter().map(|text| WarningKind::Channel.about(path, text)));
        Ok(Self { reader, options, solver, settings, predictors, provenance, survey, warnings })
    }

    fn estimate(mut self, folder: &Path, tracker: &Tracker<'_>) -> Result<Filled> {
        let (reader, count) = (self.reader, self.settings.channels.len());
        let task = Task {
            source: reader,
            channels: &self.survey.channels,
            targets: count,
            predictors: self.predictors.as_deref(),
            references: &self.options.references,
            solver: self.solver,
            settings: &self.settings,
            draw: self.options.draw,
        };
        let mut estimates = Estimates::new(reader.recording().channels.len(), folder);
        let mut keep = |span: FilledSpan| estimates.add(&span);
        let mut constraints = Constraints::new(reader, &self.survey.channels);
        let assessments = task.estimate(tracker, |span| constraints.pass(span, &mut keep))?;
        constraints.finish(&mut keep)?;

        for (target, assessment) in self.survey.channels.iter_mut().zip(&assessments) {
            let failed = reopen(target, assessment, &estimates)?;
            let name = format!(
                "channel {} ({})",
                target.channel + 1,
                reader.recording().channels[target.channel].label
            );
            let unknown =
                target.nothing_known().then(|| format!("nothing is known of {name}, so it is left alone"));
            let failed = (failed > 0).then(|| {
                format!("{} gave no estimate for {} of {name}", self.solver.name(), counted(failed, "gap"))
            });
            let of_model = assessment
                .warnings
                .iter()
                .chain(&failed)
                .map(|text| WarningKind::Model.about(reader.path(), text));
            for warning in
                of_model.chain(unknown.map(|text| WarningKind::NothingKnown.about(reader.path(), text)))
            {
                if !self.warnings.contains(&warning) {
                    self.warnings.push(warning);
                }
            }
        }
        let report = FillReport::new(
            reader,
            self.options,
            self.solver.name(),
            &self.survey.channels,
            &assessments,
            self.warnings,
        );
        let (options, provenance, survey) = (self.options.clone(), self.provenance, self.survey);
        Ok(Filled { reader: reader.clone(), options, provenance, survey, assessments, estimates, report })
    }
}

/// The channels of `--predictor`, each once.
fn named_predictors(reader: &Reader, options: &FillOptions) -> Result<Option<Vec<usize>>> {
    let recording = reader.recording();
    let mut named = select_channels(recording, &options.predictors)
        .map_err(|error| Error::invalid(format!("--predictor: {error}")))?;
    named.sort_unstable();
    named.dedup();
    match named.iter().map(|&index| &recording.channels[index]).find(|channel| !channel.role().has_values()) {
        Some(channel) => Err(Error::invalid(format!("--predictor: {} holds no numbers", channel.label))),
        None => Ok((!named.is_empty()).then_some(named)),
    }
}

/// Takes back the promise to fill the gaps that the model declined, or left without a value somewhere: a gap
/// is filled wholly or not at all. Returns how many are of the second sort.
fn reopen(target: &mut ChannelGaps, assessment: &Assessment, estimates: &Estimates) -> Result<usize> {
    for declined in &assessment.declined {
        let touched = target.touching(declined);
        target.gaps[touched].iter_mut().for_each(|gap| gap.status = GapStatus::AtEnd);
    }
    let mut failed = 0;
    for window in windows(target.filled().map(|gap| gap.slots.clone())) {
        let (values, touched) =
            (estimates.read(target.channel, window.clone())?.values, target.touching(&window));
        for gap in target.gaps[touched].iter_mut().filter(|gap| gap.status == GapStatus::Filled) {
            let mut slots = gap.slots.start.max(window.start)..gap.slots.end.min(window.end);
            if slots.any(|slot| values[slot - window.start].is_nan()) {
                gap.status = GapStatus::NoEstimate;
                failed += 1;
            }
        }
    }
    Ok(failed)
}
