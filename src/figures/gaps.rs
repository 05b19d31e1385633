//! The figure of `fill`: a map of every channel's gaps, and a few of them close up.

use std::ops::Range;

use super::envelope::Envelope;
use super::timeline::Timeline;
use super::{LINEAR, REBUILT, Subject};
use crate::io::counted;
use crate::plot::{Axis, Figure, Ink, Mark, Panel, Scale, Series};
use crate::signal::Channel;

const OPEN: Ink = LINEAR;
const PREDICTOR: Ink = Ink::Palette(2);

/// A close-up of more slots than this is a line, without a dot for each sample.
const MOST_DOTS: usize = 120;

/// The most slots that are drawn one by one, and not as the extremes of each column.
const MOST_POINTS: usize = 6000;

/// Half the height of a channel's bar on the map, in rows.
const HALF_BAR: f64 = 0.36;

pub(crate) struct GapMap {
    /// Must not be empty.
    pub rows: Vec<MapRow>,
    /// The signal itself, if there is only one.
    pub whole: Option<Traces>,
    pub close_ups: Vec<CloseUp>,
    pub solver: &'static str,
    pub draw: bool,
}

/// One channel's gaps, in rising order.
pub(crate) struct MapRow {
    pub channel: usize,
    pub filled: Vec<Range<usize>>,
    pub open: Vec<Range<usize>>,
}

pub(crate) struct CloseUp {
    pub channel: usize,
    /// Why it was chosen; may be empty.
    pub caption: &'static str,
    pub length: String,
    /// The RMSE to expect.
    pub error: Option<String>,
    pub traces: Traces,
}

/// What is known of a stretch of one channel.
pub(crate) struct Traces {
    slots: Range<usize>,
    pub measured: Envelope,
    pub estimated: Envelope,
    /// Takes both ends.
    pub interval: Envelope,
    /// The bad samples that estimates replace.
    pub replaced: Envelope,
    pub companion: Option<Companion>,
}

/// A predictor, drawn beside its target.
pub(crate) struct Companion {
    label: String,
    rescaled: bool,
    pub values: Envelope,
    /// Its slot n is the target's slot `origin + n * per_slot`.
    per_slot: f64,
    origin: f64,
}

fn envelope(slots: &Range<usize>) -> Envelope {
    Envelope::new(slots, if slots.len() <= MOST_POINTS { MOST_POINTS } else { Envelope::FINE })
}

impl Companion {
    pub fn new(label: String, rescaled: bool, slots: &Range<usize>, per_slot: f64, origin: f64) -> Self {
        Self { label, rescaled, values: envelope(slots), per_slot, origin }
    }

    fn series(&self, timeline: &Timeline) -> Series {
        let moved = |time: f64| timeline.at(self.origin) + time * self.per_slot;
        let mark = match self.values.extremes(timeline) {
            Mark::Envelope(columns) => {
                Mark::Band(columns.into_iter().map(|(time, low, high)| (moved(time), low, high)).collect())
            }
            line => Mark::Line(line.points().iter().map(|&(time, value)| (moved(time), value)).collect()),
        };
        Series::new("best predictor", PREDICTOR, mark)
    }
}

impl Traces {
    pub fn new(slots: Range<usize>) -> Self {
        let [measured, estimated, interval, replaced] = [(); 4].map(|()| envelope(&slots));
        Self { slots, measured, estimated, interval, replaced, companion: None }
    }

    fn series(&self, timeline: &Timeline, estimate: &str) -> Vec<Series> {
        let (measured, mut estimated) = (self.measured.extremes(timeline), self.estimated.extremes(timeline));
        let mut band = self.interval.ranges(timeline);
        if let (Mark::Line(known), Mark::Line(line)) = (&measured, &mut estimated) {
            // Line and band reach to the measured sample on each side of a gap.
            let is_filled = |slot: usize| line.get(slot).is_some_and(|point| !point.1.is_nan());
            let is_edge =
                |&slot: &usize| !is_filled(slot) && (is_filled(slot + 1) || is_filled(slot.wrapping_sub(1)));
            for slot in (0..line.len()).filter(is_edge).collect::<Vec<_>>() {
                let (time, value) = known[slot];
                (line[slot], band[slot]) = ((time, value), (time, value, value));
            }
        }
        let few = self.slots.len() <= MOST_DOTS;
        let dots = few.then(|| Series::new("", Ink::Dark, Mark::Dots(measured.points().to_vec())));
        let replaced = match self.replaced.extremes(timeline) {
            Mark::Line(points) if few => Mark::Dots(points),
            other => other,
        };
        let series = [
            (!self.interval.is_empty()).then(|| Series::new("95% interval", REBUILT, Mark::Band(band))),
            (!self.replaced.is_empty()).then(|| Series::new("replaced", Ink::Muted, replaced)),
            self.companion.as_ref().map(|companion| companion.series(timeline)),
            (!self.estimated.is_empty()).then(|| Series::new(estimate, REBUILT, estimated)),
            Some(Series::new("measured", Ink::Dark, measured)),
            dots,
        ];
        series.into_iter().flatten().collect()
    }
}

impl GapMap {
    pub fn figure(&self, subject: Subject<'_>) -> Figure {
        let count = |gaps: fn(&MapRow) -> usize| self.rows.iter().map(gaps).sum::<usize>();
        let (filled, open) = (count(|row| row.filled.len()), count(|row| row.open.len()));
        let outcome = match filled + open {
            0 => "no gaps".to_owned(),
            all => format!("{filled} of {} filled", counted(all, "gap")),
        };
        let overview = match &self.whole {
            Some(traces) => self.only_channel(subject, traces),
            None => self.map(subject),
        };
        let mut panels: Vec<Panel> = ('b'..)
            .zip(&self.close_ups)
            .map(|(letter, close_up)| self.close_up(subject, letter, close_up))
            .collect();
        let pairs = panels.split_off(if panels.len() <= 2 { panels.len() } else { panels.len() % 2 });
        let alone = [overview].into_iter().chain(panels).map(|panel| vec![panel]);
        Figure {
            title: format!("{}: {outcome}", subject.name()),
            note: self.note(subject),
            rows: alone.chain(pairs.chunks(2).map(<[Panel]>::to_vec)).collect(),
        }
    }

    fn note(&self, subject: Subject<'_>) -> String {
        let what = if self.draw { "one random draw" } else { "estimates" };
        let mut note = format!("Filled values are {what} by {}, not measurements.", self.solver);
        for (letter, close_up) in ('b'..).zip(&self.close_ups) {
            let unit = subject.unit(&subject.recording.channels[close_up.channel]);
            let predictor = close_up.traces.companion.as_ref().map(|companion| {
                format!("predictor {}{}", companion.label, if companion.rescaled { ", rescaled" } else { "" })
            });
            let error = close_up.error.as_ref().map(|error| format!("expected RMSE {error} {unit}"));
            let facts: Vec<String> = predictor.into_iter().chain(error).collect();
            if !facts.is_empty() {
                note += &format!(" ({letter}) {}.", facts.join("; ").trim_end());
            }
        }
        note
    }

    fn estimate(&self) -> &'static str {
        if self.draw { "draw" } else { "estimate" }
    }

    fn overview_title(&self, title: &str) -> String {
        if self.close_ups.is_empty() { title.to_owned() } else { format!("(a) {title}") }
    }

    fn only_channel(&self, subject: Subject<'_>, traces: &Traces) -> Panel {
        let row = &self.rows[0];
        let channel = &subject.recording.channels[row.channel];
        let timeline = Timeline::new(subject.recording, channel, &traces.slots);
        let stripes = [("filled", REBUILT, &row.filled), ("left missing", OPEN, &row.open)].into_iter();
        let mut series: Vec<Series> = (stripes.filter(|(_, _, gaps)| !gaps.is_empty()))
            .map(|(label, ink, gaps)| {
                Series::new(
                    label,
                    ink,
                    Mark::Spans(joined(gaps, channel).iter().map(|run| timeline.span(run)).collect()),
                )
            })
            .collect();
        series.push(Series::new("measured", Ink::Dark, traces.measured.extremes(&timeline)));
        series.push(Series::new("", REBUILT, traces.estimated.extremes(&timeline)));
        Panel {
            title: self.overview_title("Whole recording"),
            x: timeline.axis(),
            y: subject.value_axis(&subject.channel_name(row.channel), row.channel),
            series,
        }
    }

    /// A bar for each channel, the first on top.
    fn map(&self, subject: Subject<'_>) -> Panel {
        let channels = &subject.recording.channels;
        let first = &channels[self.rows[0].channel];
        let timeline = Timeline::new(subject.recording, first, &(0..first.samples));
        let bars = |runs: &dyn Fn(&MapRow) -> Vec<Range<usize>>| -> Vec<(f64, f64, f64)> {
            let mut columns = Vec::new();
            for (height, row) in self.rows.iter().rev().enumerate() {
                let per_slot = first.slots_per_unit() / channels[row.channel].slots_per_unit();
                let (low, high) = (height as f64 - HALF_BAR, height as f64 + HALF_BAR);
                for run in runs(row) {
                    let [from, to] = [run.start, run.end].map(|slot| timeline.at(slot as f64 * per_slot));
                    columns.extend([(from, low, high), (to, low, high), (f64::NAN, f64::NAN, f64::NAN)]);
                }
            }
            columns
        };
        let whole = bars(&|row| std::iter::once(0..channels[row.channel].samples).collect());
        let filled = bars(&|row| joined(&row.filled, &channels[row.channel]));
        let open = bars(&|row| joined(&row.open, &channels[row.channel]));
        let gaps = [("filled", REBUILT, filled), ("left missing", OPEN, open)].into_iter();
        let gaps = gaps
            .filter(|(_, _, bars)| !bars.is_empty())
            .map(|(label, ink, bars)| Series::new(label, ink, Mark::Envelope(bars)));
        let names = self.rows.iter().rev().map(|row| subject.channel_name(row.channel)).collect();
        Panel {
            title: self.overview_title("Gaps of each channel"),
            x: timeline.axis(),
            y: Axis::new("", Scale::Names(names)),
            series: [Series::new("measured", Ink::Muted, Mark::Band(whole))]
                .into_iter()
                .chain(gaps)
                .collect(),
        }
    }

    fn close_up(&self, subject: Subject<'_>, letter: char, close_up: &CloseUp) -> Panel {
        let (recording, name) = (subject.recording, subject.channel_name(close_up.channel));
        let timeline =
            Timeline::new(recording, &recording.channels[close_up.channel], &close_up.traces.slots);
        let caption =
            if close_up.caption.is_empty() { String::new() } else { format!(" ({})", close_up.caption) };
        Panel {
            title: format!("({letter}) {name}, {}{caption}", close_up.length),
            x: timeline.axis(),
            y: subject.value_axis(&name, close_up.channel),
            series: close_up.traces.series(&timeline, self.estimate()),
        }
    }
}

/// Gaps closer together than a column of the plot become one.
fn joined(gaps: &[Range<usize>], channel: &Channel) -> Vec<Range<usize>> {
    let mut runs: Vec<Range<usize>> = Vec::new();
    for gap in gaps {
        match runs.last_mut() {
            Some(last) if gap.start - last.end < channel.samples / Envelope::FINE => last.end = gap.end,
            _ => runs.push(gap.clone()),
        }
    }
    runs
}
