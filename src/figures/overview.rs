//! The figure of `reconstruct`: the first selected channel in detail, and the error of each.

use std::ops::Range;

use super::envelope::Envelope;
use super::spectrum::Spectrum;
use super::timeline::Timeline;
use super::zoom::Zoom;
use super::{LINEAR, REBUILT, Subject, percent, with_unit};
use crate::pipeline::{ChannelReport, RebuiltBlock, Report, Settings};
use crate::plot::{Axis, Figure, Ink, Mark, Panel, Scale, Series};
use crate::signal::{Length, Recording, TimeRange};
use crate::{Error, Result};

const LONGEST_ZOOM: usize = 100_000;
const ERROR_COLUMNS: usize = 120;

pub(crate) struct Overview {
    channel: usize,
    slots: Range<usize>,
    /// Of the original and of the estimate.
    envelopes: [Envelope; 2],
    spectra: [Spectrum; 2],
    /// Of the solver and of straight lines.
    errors: [Envelope; 2],
    zooms: Vec<Zoom>,
}

impl Overview {
    /// Fails, before any work, on a close-up that cannot be drawn.
    pub fn new(recording: &Recording, settings: &Settings, zoom: Option<(Length, Length)>) -> Result<Self> {
        let index = settings.selected(recording)?[0];
        let channel = &recording.channels[index];
        let slots = channel.slots(settings.excerpt);
        let zooms = match zoom {
            None => Zoom::candidates(&slots),
            Some((from, to)) => {
                let wanted =
                    channel.slots(TimeRange { start: from.on_axis(channel)?, end: to.on_axis(channel)? });
                let shown = wanted.start.max(slots.start)..wanted.end.min(slots.end);
                if !(2..=LONGEST_ZOOM).contains(&shown.len()) {
                    let [from, to] =
                        [slots.start, slots.end].map(|slot| slot as f64 / channel.slots_per_unit());
                    return Err(Error::invalid(format!(
                        "--zoom holds {} samples; choose 2 to {LONGEST_ZOOM} of them within {from}:{to}",
                        shown.len()
                    )));
                }
                vec![Zoom::new(shown)]
            }
        };
        Ok(Self {
            channel: index,
            envelopes: std::array::from_fn(|_| Envelope::new(&slots, Envelope::FINE)),
            spectra: std::array::from_fn(|_| Spectrum::new(slots.len())),
            errors: std::array::from_fn(|_| Envelope::new(&slots, ERROR_COLUMNS)),
            zooms,
            slots,
        })
    }

    pub fn add(&mut self, block: &RebuiltBlock) {
        if block.channel != self.channel {
            return;
        }
        let pairs = || block.truth.iter().copied().zip(block.estimate.iter().copied());
        self.envelopes[0].add(block.start, block.truth.iter().copied());
        self.envelopes[1]
            .add(block.start, pairs().map(|(truth, estimate)| if truth.is_nan() { truth } else { estimate }));
        // A spectrum needs every slot, so both take the estimate where the recording has a gap.
        self.spectra[0].add(pairs().map(|(truth, estimate)| if truth.is_nan() { estimate } else { truth }));
        self.spectra[1].add(block.estimate.iter().copied());
        for (errors, estimate) in
            self.errors.iter_mut().zip([&block.estimate].into_iter().chain(&block.linear))
        {
            errors.add(
                block.start,
                estimate.iter().zip(&block.truth).map(|(&estimate, &truth)| block.error(estimate, truth)),
            );
        }
        self.zooms.iter_mut().for_each(|zoom| zoom.add(block));
    }

    pub fn figure(mut self, subject: Subject<'_>, settings: &Settings, report: &Report) -> Figure {
        let Report { solver, ratio, seed, .. } = *report;
        let (recording, name) = (subject.recording, subject.channel_name(self.channel));
        let channel = &recording.channels[self.channel];
        let zoom = Zoom::choose(std::mem::take(&mut self.zooms));
        let (whole, close) =
            (Timeline::new(recording, channel, &self.slots), Timeline::new(recording, channel, &zoom.slots));
        let value = subject.value_axis(&name, self.channel);
        let recording_panel = Panel {
            title: if self.slots.len() == channel.samples { "Whole recording" } else { "Excerpt" }.into(),
            x: whole.axis(),
            y: value.clone(),
            series: vec![
                Series::new("original", Ink::Dark, self.envelopes[0].extremes(&whole)),
                Series::new(solver, REBUILT, self.envelopes[1].extremes(&whole)),
            ],
        };
        let zoom_panel = Panel {
            title: "Close-up".into(),
            x: close.axis(),
            y: value,
            series: zoom.series(&close, solver),
        };
        let error_panel = Panel {
            title: "Error over time".into(),
            x: whole.axis(),
            y: subject.value_axis("RMS error", self.channel),
            series: vec![
                Series::new(
                    "linear interpolation",
                    LINEAR,
                    Mark::Dashed(self.errors[1].root_mean_squares(&whole)),
                ),
                Series::new(solver, REBUILT, Mark::Line(self.errors[0].root_mean_squares(&whole))),
            ],
        };
        let mut rows = vec![
            vec![recording_panel],
            vec![zoom_panel],
            vec![error_panel, self.spectra_panel(subject, solver)],
        ];
        if report.channels.len() > 1 {
            rows.push(vec![channels_panel(subject, solver, &report.channels)]);
        }
        let error = |error: Option<f64>| error.map_or("undefined".to_owned(), |error| format!("{error:.4}"));
        let first = &report.channels[0];
        Figure {
            title: format!("{}, {name}: {} of the samples dropped", subject.name(), percent(ratio)),
            note: format!(
                "Normalized error of {name}: {} with {solver}, {} with linear interpolation of the same samples. Mask seed {seed}.{}",
                error(first.normalized_error),
                error(first.linear_error),
                settings.note()
            ),
            rows,
        }
    }

    fn spectra_panel(&self, subject: Subject<'_>, solver: &str) -> Panel {
        let channel = &subject.recording.channels[self.channel];
        let (rate, frequency) = match channel.rate_hz {
            None => (1.0, "cycles/row"),
            Some(rate) if rate < 0.1 => (rate * 86_400.0, "cycles/day"),
            Some(rate) => (rate, "Hz"),
        };
        let grouped =
            |unit: &str| if unit.contains(['/', ' ']) { format!("({unit})") } else { unit.to_owned() };
        let unit = match subject.unit(channel) {
            "" | "full scale" => format!("per {}", frequency.replace("cycles", "cycle")),
            unit => format!("{}²/{}", grouped(unit), grouped(frequency)),
        };
        Panel {
            title: "Spectrum".into(),
            x: Axis::new(with_unit("Frequency", frequency), Scale::Log),
            y: Axis::new(with_unit("Power", &unit), Scale::Log),
            series: vec![
                Series::new("original", Ink::Dark, Mark::Line(self.spectra[0].density(rate))),
                Series::new(solver, REBUILT, Mark::Line(self.spectra[1].density(rate))),
            ],
        }
    }
}

fn channels_panel(subject: Subject<'_>, solver: &str, channels: &[ChannelReport]) -> Panel {
    let bars = |error: fn(&ChannelReport) -> Option<f64>| {
        Mark::Bars(
            channels
                .iter()
                .enumerate()
                .map(|(place, channel)| (place as f64, error(channel).unwrap_or(f64::NAN)))
                .collect(),
        )
    };
    Panel {
        title: "Error by channel".into(),
        x: Axis::new(
            "Channel",
            Scale::Names(channels.iter().map(|channel| subject.channel_name(channel.index)).collect()),
        ),
        y: Axis::new("Normalized error", Scale::Linear),
        series: vec![
            Series::new(solver, REBUILT, bars(|channel| channel.normalized_error)),
            Series::new("linear interpolation", LINEAR, bars(|channel| channel.linear_error)),
        ],
    }
}
