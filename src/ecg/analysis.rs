//! All the steps, on one lead of a recording.

use serde::Serialize;

use super::agreement::beat;
use super::complexes::{Resampler, ScaleSearch, reach, window};
use super::likeness::likeness;
use super::{Agreement, METHODS, Trial, detect_qrs};
use crate::io::{Reader, words};
use crate::pipeline::check_ratio;
use crate::plot::Panel;
use crate::progress::Tracker;
use crate::random::stream;
use crate::signal::{Format, TimeRange};
use crate::sort::SortByNumber;
use crate::vector::median;
use crate::{Error, Monitor, Result, parallel};

/// The most samples of a lead, which is held whole: over a day at 360 Hz.
const MOST_SAMPLES: usize = 1 << 25;
/// The most complexes on which the methods are compared.
const MOST_TRIALS: usize = 300;

/// What [`analyze`] works on.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// The index of the lead. By default it is the first channel that is labelled ECG or EKG, or else the first
    /// measured one.
    pub channel: Option<usize>,
    /// The stretch of time; by default, all of it.
    pub excerpt: TimeRange,
    /// The share of a complex's samples to drop. The default is the tutorial's 0.45.
    pub ratio: f64,
    /// The seed of the masks.
    pub seed: u64,
}

impl Default for Settings {
    fn default() -> Self {
        Self { channel: None, excerpt: TimeRange::WHOLE, ratio: 0.45, seed: 0 }
    }
}

/// A detected QRS complex.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Beat {
    /// The slot of its largest deflection.
    pub sample: usize,
    /// The same in seconds from the recording's start.
    pub seconds: f64,
    /// The scale λ, in seconds, at which its Hermite coefficients have the least ℓ₁ norm. `None` if a gap or an end
    /// of the recording cuts it.
    pub scale_s: Option<f64>,
    /// The mnemonic of the annotation that it matches, such as `N` or `V`.
    pub annotation: Option<char>,
}

/// How well one method recovered the complexes.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Recovery {
    /// `roots` if values at the Hermite roots were dropped, as in the tutorial; `samples` if recorded ones were.
    pub dropped: &'static str,
    /// `hermite-gradient`, which is the tutorial's; `hermite-weighted`, which favours low orders; or a solver.
    pub method: &'static str,
    /// The mean of ‖x̂ − x‖₂ / ‖x‖₂ over the complexes.
    pub mean_error: f64,
    /// Its median.
    pub median_error: f64,
}

/// What [`analyze`] returns.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Analysis {
    /// The label of the lead.
    pub label: String,
    /// The beats, in order.
    pub beats: Vec<Beat>,
    /// How they compare with the recording's own annotations of beats, if it has any.
    pub agreement: Option<Agreement>,
    /// The median correlation of a beat with the mean beat. Below 0.7, the lead is noisy or no ECG.
    pub likeness: f64,
    /// The median of the beats' scales, in seconds. All complexes are recovered at this one.
    pub scale_s: f64,
    /// The complexes, evenly spread and 300 at most, on which the methods were compared.
    pub compared: usize,
    /// A row for each method. All get the same masks.
    pub recoveries: Vec<Recovery>,
    #[serde(skip)]
    pub(crate) panels: Vec<Vec<Panel>>,
}

/// One lead, with its beats found and its scale chosen.
pub(crate) struct Lead {
    pub label: String,
    pub(super) unit: String,
    pub(super) rate_hz: f64,
    /// The slot of the first of the `samples`.
    pub(super) start: usize,
    pub(super) samples: Vec<f64>,
    pub beats: Vec<Beat>,
    pub agreement: Option<Agreement>,
    /// Where among the `samples` the whole complexes peak.
    peaks: Vec<usize>,
    pub(super) search: ScaleSearch,
    pub(super) resampler: Resampler,
}

impl Lead {
    pub fn read(reader: &Reader, settings: &Settings, tracker: &Tracker) -> Result<Self> {
        let index = choose_channel(reader, settings.channel)?;
        let channel = &reader.recording().channels[index];
        let rate_hz = channel
            .rate_hz
            .ok_or_else(|| Error::invalid("the table has no times; give its rate with --rate"))?;
        let slots = channel.slots(settings.excerpt);
        if slots.len() > MOST_SAMPLES {
            let count = slots.len();
            return Err(Error::invalid(format!(
                "{count} samples is past the limit of {MOST_SAMPLES}; take a part with --duration"
            )));
        }
        let (start, samples) = (slots.start, reader.read(index, slots.clone())?);
        let found = detect_qrs(&samples, rate_hz)?;
        let search = ScaleSearch::new(rate_hz)?;
        tracker.start("scaling", found.len())?;
        let describe = |&peak: &usize| {
            let scale_s = window(&samples, peak, reach(rate_hz)).map(|window| search.best(&window));
            tracker.advance(1)?;
            Ok(Beat {
                sample: start + peak,
                seconds: (start + peak) as f64 / rate_hz,
                scale_s,
                annotation: None,
            })
        };
        let mut beats = parallel::try_map(&found, describe)?;
        let peaks: Vec<usize> =
            beats.iter().filter(|beat| beat.scale_s.is_some()).map(|beat| beat.sample - start).collect();
        if peaks.is_empty() {
            let fault =
                format!("channel {} has no whole QRS complex; choose an ECG lead with --channel", index + 1);
            return Err(Error::format(reader.path(), fault));
        }

        let mut annotated: Vec<(f64, char)> = reader.annotations()?.iter().filter_map(beat).collect();
        annotated
            .retain(|(time, _)| (slots.start as f64..slots.end as f64).contains(&(time * rate_hz).round()));
        annotated.sort_by_number(|beat| beat.0);
        // Elsewhere than in WFDB, a few annotations of one letter are events of some other kind.
        let least = if reader.recording().format == Format::Wfdb { 1 } else { beats.len().div_ceil(2) };
        let agreement = (annotated.len() >= least).then(|| {
            let (agreement, labels) =
                Agreement::of(&beats.iter().map(|beat| beat.seconds).collect::<Vec<_>>(), &annotated);
            beats.iter_mut().zip(labels).for_each(|(beat, label)| beat.annotation = label);
            agreement
        });
        let resampler =
            Resampler::new(&search.hermite, median(beats.iter().filter_map(|beat| beat.scale_s)), rate_hz);
        let (label, unit) = (channel.label.clone(), channel.unit.trim().replace("uV", "µV"));
        Ok(Self { label, unit, rate_hz, start, samples, beats, agreement, peaks, search, resampler })
    }

    /// The number of whole complexes.
    pub fn complexes(&self) -> usize {
        self.peaks.len()
    }

    /// The peak and the window of one of them.
    pub(super) fn complex(&self, index: usize) -> (usize, Vec<f64>) {
        let peak = self.peaks[index];
        (peak, window(&self.samples, peak, reach(self.rate_hz)).expect("a whole complex"))
    }

    pub fn scale(&self) -> f64 {
        self.resampler.scale
    }
}

fn choose_channel(reader: &Reader, asked: Option<usize>) -> Result<usize> {
    let channels = &reader.recording().channels;
    let measured = || (0..channels.len()).filter(|&index| channels[index].measured);
    let is_ecg = |&index: &usize| {
        words(&channels[index].label).iter().any(|word| word.starts_with("ecg") || word.starts_with("ekg"))
    };
    match asked {
        Some(index) if index >= channels.len() => Err(Error::invalid(format!(
            "there is no channel with index {index}; the recording has {}",
            channels.len()
        ))),
        _ => (asked.or_else(|| measured().find(is_ecg)).or_else(|| measured().next())).ok_or_else(|| {
            Error::format(reader.path(), "no channel looks like a measured signal; name one with --channel")
        }),
    }
}

impl Recovery {
    /// A row for each of the [`METHODS`].
    pub(crate) fn of(trials: &[Trial]) -> Vec<Self> {
        let row = |(index, (dropped, method))| {
            let errors = || trials.iter().map(move |trial: &Trial| trial.errors[index]);
            Self {
                dropped,
                method,
                mean_error: errors().sum::<f64>() / trials.len() as f64,
                median_error: median(errors()),
            }
        };
        METHODS.into_iter().enumerate().map(row).collect()
    }

    /// Of the rows in which this was dropped, the one with the least mean error.
    pub(crate) fn best<'a>(rows: &'a [Self], dropped: &str) -> &'a Self {
        let rows = rows.iter().filter(|row| row.dropped == dropped);
        rows.min_by(|a, b| a.mean_error.total_cmp(&b.mean_error)).expect("a method")
    }
}

/// Finds the beats of one lead, chooses the Hermite scale, and compares the methods on complexes with samples dropped.
///
/// # Errors
/// If the lead has no rate, over 2²⁵ samples or no whole complex; unless 0 ≤ ratio < 1; or if the monitor cancels.
pub fn analyze(reader: &Reader, settings: &Settings, monitor: Monitor<'_>) -> Result<Analysis> {
    check_ratio(settings.ratio)?;
    let tracker = Tracker::new(monitor);
    let lead = Lead::read(reader, settings, &tracker)?;
    let compared = lead.complexes().min(MOST_TRIALS);
    tracker.start("recovering", compared)?;
    let trial = |number: usize| {
        let trial = lead.trial(
            number * lead.complexes() / compared,
            settings.ratio,
            &mut stream(settings.seed, [number as u64, 0, 0]),
        )?;
        tracker.advance(1).map(|()| trial)
    };
    let trials = parallel::try_map(0..compared, trial)?;
    Ok(Analysis {
        panels: lead.panels(&trials),
        recoveries: Recovery::of(&trials),
        likeness: likeness(&lead.samples, &lead.peaks, lead.rate_hz),
        scale_s: lead.scale(),
        compared,
        label: lead.label,
        beats: lead.beats,
        agreement: lead.agreement,
    })
}
