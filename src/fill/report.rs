//! What a fill reports. The field names are the keys of `--json`.

use std::cmp::Reverse;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::Range;

use serde::{Serialize, Serializer};

use super::gaps::{ChannelGaps, Gap, GapStatus};
use super::model::{Assessment, Predictor};
use super::options::FillOptions;
use super::warning::Warning;
use crate::io::{Headroom, Reader};
use crate::kind::{Kind, SuspectStretch};
use crate::signal::{Channel, Format, Recording};

/// Scattered losses make gaps by the million, and a list of them all would outgrow the recording.
const LISTED_GAPS: usize = 10_000;

/// What was filled, how, and how well. It serialises to the document of `--json`, and displays as the table
/// that the command prints.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct FillReport {
    /// The input's path or name.
    pub file: String,
    /// Whether the input says that its data is made up.
    pub synthetic: bool,
    /// The solver's name.
    pub solver: &'static str,
    /// Whether the estimates are a draw from the model, and not its mean.
    pub draw: bool,
    /// The seed of that draw and of the cross-validation.
    pub seed: u64,
    /// The paths or names of the references.
    pub references: Vec<String>,
    /// The decibels by which every sample of the output is scaled, if that was asked for.
    pub gain_db: Option<f64>,
    /// The files that were written: the recording, then its side files.
    pub outputs: Vec<String>,
    /// One for each channel that was to be filled.
    pub channels: Vec<ChannelReport>,
    /// What the user should know.
    pub warnings: Vec<Warning>,
}

/// The fill of one channel.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ChannelReport {
    /// Its place in the file, from 1.
    pub position: usize,
    /// Its label.
    pub label: String,
    /// Its physical unit, which is also that of the errors.
    pub unit: String,
    /// The number of samples that were filled.
    pub filled: usize,
    /// The number of samples that stay missing.
    pub left_missing: usize,
    /// The number of gaps, filled or not.
    pub gaps: usize,
    /// The root mean square error of the estimates, measured on known samples that were hidden like the gaps.
    pub estimated_rmse: Option<f64>,
    /// The same for straight lines.
    pub linear_rmse: Option<f64>,
    /// Whether it was filled as an angle.
    pub circular: bool,
    /// What kind of quantity it was taken for.
    pub kind: Kind,
    /// The method with the largest share; `None` if nothing was filled.
    pub method: Option<&'static str>,
    /// Every method that had a share, the largest first.
    pub methods: Vec<MethodShare>,
    /// The labels of the channels that informed it, the most useful first. A reference's follow the name of
    /// its file, as in `merra2.csv: WS50m`.
    pub predictors: Vec<String>,
    /// The gaps that were filled, in rising order. Of more than 10,000, the longest 10,000.
    pub filled_gaps: Vec<FilledGap>,
    /// The gaps that stay missing.
    pub unfilled: Vec<OpenGap>,
    /// The stretches that look faulty. They are missing only with the option `suspect`.
    pub suspect: Vec<SuspectStretch>,
    #[serde(skip)]
    pub(super) rate_hz: Option<f64>,
    /// Equal for channels with the same rate and the same gaps.
    #[serde(skip)]
    pub(super) pattern: u64,
}

/// A method's part in a channel's estimates.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct MethodShare {
    /// The method.
    pub name: &'static str,
    /// From 0 to 1.
    pub share: f64,
}

/// A gap that was filled.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct FilledGap {
    /// Its first sample, from 0.
    pub sample: usize,
    /// Its length.
    pub samples: usize,
    /// Its start in seconds, if there is a time axis.
    pub onset: Option<f64>,
    /// Its length in seconds.
    pub duration: Option<f64>,
    /// Its start on the clock of a table that has dates.
    pub time: Option<String>,
    /// The root mean square error to expect in it, if that could be measured.
    pub estimated_rmse: Option<f64>,
}

/// A gap that stays missing.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct OpenGap {
    /// Its first sample, from 0.
    pub sample: usize,
    /// Its length.
    pub samples: usize,
    /// Its start in seconds, if there is a time axis.
    pub onset: Option<f64>,
    /// Its length in seconds.
    pub duration: Option<f64>,
    /// Its start on the clock of a table that has dates.
    pub time: Option<String>,
    /// Why it stays.
    #[serde(serialize_with = "by_name")]
    pub reason: GapStatus,
    /// If it could be filled well, the error to expect.
    pub expected_rmse: Option<f64>,
}

fn by_name<S: Serializer>(status: &GapStatus, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(status.name())
}

impl FillReport {
    /// `surveys` start with those of the `assessments`.
    pub(super) fn new(
        reader: &Reader,
        options: &FillOptions,
        solver: &'static str,
        surveys: &[ChannelGaps],
        assessments: &[Assessment],
        warnings: Vec<Warning>,
    ) -> Self {
        let path = |reader: &Reader| reader.path().to_string_lossy().into_owned();
        let channel = |(survey, assessment)| {
            ChannelReport::new(reader.recording(), &options.references, survey, assessment)
        };
        Self {
            file: path(reader),
            synthetic: reader.recording().synthetic,
            solver,
            draw: options.draw,
            seed: options.settings.seed,
            references: options.references.iter().map(path).collect(),
            gain_db: if let Headroom::Gain(decibels) = options.headroom { Some(decibels) } else { None },
            outputs: Vec::new(),
            channels: surveys.iter().zip(assessments).map(channel).collect(),
            warnings,
        }
    }
}

impl ChannelReport {
    fn new(
        recording: &Recording,
        references: &[Reader],
        survey: &ChannelGaps,
        assessment: &Assessment,
    ) -> Self {
        let channel = &recording.channels[survey.channel];
        let seconds = |slots: usize| channel.rate_hz.map(|rate| slots as f64 / rate);
        let closed = |gap: &Gap| FilledGap {
            sample: gap.slots.start,
            samples: gap.slots.len(),
            onset: seconds(gap.slots.start),
            duration: seconds(gap.slots.len()),
            time: clock(recording, channel, gap.slots.start),
            estimated_rmse: error_in(&assessment.expected, gap).filter(|_| !survey.kind.kind.is_discrete()),
        };
        let open = |gap: &Gap| OpenGap {
            sample: gap.slots.start,
            samples: gap.slots.len(),
            onset: seconds(gap.slots.start),
            duration: seconds(gap.slots.len()),
            time: clock(recording, channel, gap.slots.start),
            reason: gap.status,
            expected_rmse: error_in(&assessment.fillable, gap),
        };
        let suspect = survey.suspect.iter().map(|suspect| suspect.reported(recording, survey.channel));
        let filled = survey.filled().map(|gap| gap.slots.len()).sum();
        let nothing = Assessment::default();
        let nearest = Assessment { methods: vec![("nearest", 1.0)], ..Assessment::default() };
        let work = match filled {
            0 => &nothing,
            _ if survey.kind.kind.is_discrete() => &nearest,
            _ => assessment,
        };
        let mut pattern = DefaultHasher::new();
        channel.rate_hz.map(f64::to_bits).hash(&mut pattern);
        survey.gaps.iter().for_each(|gap| (&gap.slots, gap.status as u8).hash(&mut pattern));
        Self {
            position: survey.channel + 1,
            label: channel.label.clone(),
            unit: channel.unit.clone(),
            filled,
            left_missing: survey.unfilled().map(|gap| gap.slots.len()).sum(),
            gaps: survey.gaps.len(),
            estimated_rmse: work.rmse,
            linear_rmse: work.linear_rmse,
            circular: survey.circle.is_some(),
            kind: survey.kind.kind,
            method: work.methods.first().map(|&(name, _)| name),
            methods: work.methods.iter().map(|&(name, share)| MethodShare { name, share }).collect(),
            predictors: work
                .predictors
                .iter()
                .map(|predictor| predictor_label(predictor, recording, references))
                .collect(),
            filled_gaps: longest(survey).into_iter().map(closed).collect(),
            unfilled: survey.unfilled().map(open).collect(),
            suspect: suspect.collect(),
            rate_hz: channel.rate_hz,
            pattern: pattern.finish(),
        }
    }
}

/// The filled gaps that are listed, in rising order.
fn longest(survey: &ChannelGaps) -> Vec<&Gap> {
    let mut gaps: Vec<&Gap> = survey.filled().collect();
    if gaps.len() > LISTED_GAPS {
        gaps.select_nth_unstable_by_key(LISTED_GAPS, |gap| (Reverse(gap.slots.len()), gap.slots.start));
        gaps.truncate(LISTED_GAPS);
        gaps.sort_by_cached_key(|gap| gap.slots.start);
    }
    gaps
}

/// The root mean square of those rising `errors` that lie in a gap, which a model may have taken in parts.
pub(super) fn error_in(errors: &[(Range<usize>, f64)], gap: &Gap) -> Option<f64> {
    let first = errors.partition_point(|(slots, _)| slots.end <= gap.slots.start);
    let parts = errors[first..].iter().take_while(|(slots, _)| slots.start < gap.slots.end);
    let (count, squares) = parts.fold((0.0, 0.0), |(count, squares), (slots, rmse)| {
        (count + slots.len() as f64, squares + slots.len() as f64 * rmse * rmse)
    });
    Some((squares / count).sqrt()).filter(|rmse| rmse.is_finite())
}

pub(super) fn predictor_label(predictor: &Predictor, recording: &Recording, references: &[Reader]) -> String {
    match predictor.reference.map(|index| &references[index]) {
        Some(reference) => format!(
            "{}: {}",
            reference.path().file_name().unwrap_or_default().display(),
            reference.recording().channels[predictor.channel].label
        ),
        None => recording.channels[predictor.channel].label.clone(),
    }
}

/// A table's date and time of a slot.
fn clock(recording: &Recording, channel: &Channel, slot: usize) -> Option<String> {
    recording.clock(slot as f64 / channel.rate_hz?).filter(|_| recording.format == Format::Csv)
}
