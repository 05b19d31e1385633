//! The figure of `fill`: where the gaps are, and the longest and a typical one close up.

use std::ops::Range;

use super::envelope::Envelope;
use super::timeline::Timeline;
use super::{LINEAR, REBUILT, Subject};
use crate::Result;
use crate::fill::{ChannelGaps, FilledSpan, Gap};
use crate::io::counted;
use crate::kind::Circle;
use crate::pipeline::Source;
use crate::plot::{Figure, Ink, Mark, Panel, Series};

/// The fewest slots shown on each side of a gap.
const MARGIN: usize = 24;

/// A close-up of more slots than this is a line, without a dot for each sample.
const MOST_DOTS: usize = 300;

struct CloseUp {
    title: String,
    slots: Range<usize>,
    /// Value, low and high.
    filled: Vec<[f64; 3]>,
}

pub(crate) struct GapsFigure<'a> {
    survey: &'a ChannelGaps,
    slots: Range<usize>,
    filled: Envelope,
    close_ups: Vec<CloseUp>,
}

impl<'a> GapsFigure<'a> {
    /// Shows the first channel that has something to fill. `surveys` must not be empty.
    pub fn new(source: &dyn Source, surveys: &'a [ChannelGaps]) -> Self {
        let survey = surveys.iter().find(|survey| survey.filled().next().is_some()).unwrap_or(&surveys[0]);
        let slots = 0..source.recording().channels[survey.channel].samples;
        let mut gaps: Vec<&Gap> = survey.filled().collect();
        gaps.sort_by_key(|gap| gap.slots.len());
        let (longest, typical) = (gaps.pop(), gaps.get(gaps.len() / 2).copied());
        let close_up = |(kind, gap): (&str, Option<&Gap>)| {
            let gap = &gap?.slots;
            let margin = gap.len().max(MARGIN);
            let shown = gap.start.saturating_sub(margin)..slots.end.min(gap.end + margin);
            let title = format!("{kind} filled gap: {}", counted(gap.len(), "sample"));
            Some(CloseUp { title, filled: vec![[f64::NAN; 3]; shown.len()], slots: shown })
        };
        let close_ups =
            [("The longest", longest), ("A typical", typical)].into_iter().filter_map(close_up).collect();
        Self { survey, filled: Envelope::new(&slots, Envelope::FINE), slots, close_ups }
    }

    pub fn add(&mut self, mended: &FilledSpan) {
        if mended.channel != self.survey.channel {
            return;
        }
        self.filled.add(mended.start, mended.values.iter().copied());
        for close_up in &mut self.close_ups {
            for slot in close_up.slots.start.max(mended.start)
                ..close_up.slots.end.min(mended.start + mended.values.len())
            {
                let from = slot - mended.start;
                if !mended.values[from].is_nan() {
                    close_up.filled[slot - close_up.slots.start] =
                        [mended.values[from], mended.low[from], mended.high[from]];
                }
            }
        }
    }

    pub fn figure(&self, source: &dyn Source, subject: Subject<'_>, solver: &str) -> Result<Figure> {
        let (recording, index) = (subject.recording, self.survey.channel);
        let name = subject.channel_name(index);
        let panel = |title: &str, timeline: &Timeline, series| Panel {
            title: title.to_owned(),
            x: timeline.axis(),
            y: subject.value_axis(&name, index),
            series,
        };

        let whole = Timeline::new(recording, &recording.channels[index], &self.slots);
        let mut measured = Envelope::new(&self.slots, Envelope::FINE);
        source.scan(index, self.slots.clone(), &mut |start, samples| {
            measured.add(start, self.survey.trusted(start, samples.to_vec()).into_iter())
        })?;
        let mut series = Vec::new();
        for (label, ink, spans) in [
            ("filled gaps", REBUILT, self.spans(&whole, self.survey.filled())),
            ("left missing", LINEAR, self.spans(&whole, self.survey.unfilled())),
        ] {
            series.extend((!spans.is_empty()).then(|| Series::new(label, ink, Mark::Spans(spans))));
        }
        series.push(Series::new("measured", Ink::Dark, measured.extremes(&whole)));
        series.push(Series::new("", REBUILT, self.filled.extremes(&whole)));
        let mut rows = vec![vec![panel("Whole recording", &whole, series)]];

        for close_up in &self.close_ups {
            let timeline = Timeline::new(recording, &recording.channels[index], &close_up.slots);
            let original = source.read(index, close_up.slots.clone())?;
            let measured = self.survey.trusted(close_up.slots.start, original.clone());
            let mut series = close_up.series(&timeline, &measured, solver, self.survey.circle);
            let replaced: Vec<(f64, f64)> = (timeline
                .points(close_up.slots.start, &original)
                .into_iter()
                .zip(&close_up.filled))
            .filter_map(|(point, [filled, ..])| (!point.1.is_nan() && !filled.is_nan()).then_some(point))
            .collect();
            series.extend(
                (!replaced.is_empty()).then(|| Series::new("replaced", LINEAR, Mark::Dots(replaced))),
            );
            rows.push(vec![panel(&close_up.title, &timeline, series)]);
        }
        Ok(Figure {
            title: format!(
                "{}, {name}: {} of {} gaps filled",
                subject.name(),
                self.survey.filled().count(),
                self.survey.gaps.len()
            ),
            note: format!("Filled values are estimates by {solver}, not measurements."),
            rows,
        })
    }

    /// Gaps closer together than a column of the plot become one stripe.
    fn spans(&self, timeline: &Timeline, gaps: impl Iterator<Item = &'a Gap>) -> Vec<(f64, f64)> {
        let mut spans: Vec<Range<usize>> = Vec::new();
        for gap in gaps {
            match spans.last_mut() {
                Some(last) if gap.slots.start - last.end < self.slots.len() / Envelope::FINE => {
                    last.end = gap.slots.end
                }
                _ => spans.push(gap.slots.clone()),
            }
        }
        spans.iter().map(|span| timeline.span(span)).collect()
    }
}

impl CloseUp {
    fn series(
        &self,
        timeline: &Timeline,
        measured: &[f64],
        solver: &str,
        circle: Option<Circle>,
    ) -> Vec<Series> {
        let (mut measured, mut filled) = (measured.to_vec(), self.filled.clone());
        if let Some(circle) = circle {
            // Angles go on past north, so that neither line nor band jumps by a whole turn.
            let middle = filled[filled.len() / 2..]
                .iter()
                .chain(&filled)
                .map(|[value, ..]| *value)
                .find(|value| !value.is_nan());
            let near = |angle: f64| middle.map_or(angle, |middle| middle + circle.difference(angle, middle));
            measured.iter_mut().for_each(|angle| *angle = near(*angle));
            for [value, low, high] in &mut filled {
                let reach = circle.width(*low, *high) / 2.0;
                *value = near(*value);
                (*low, *high) = (*value - reach, *value + reach);
            }
        }
        let is_filled = |slot: usize| filled.get(slot).is_some_and(|filled| !filled[0].is_nan());
        // Line and band reach to the measured sample on each side of a gap.
        let joined = |slot: usize| match is_filled(slot) {
            false if is_filled(slot + 1) || is_filled(slot.wrapping_sub(1)) => [measured[slot]; 3],
            _ => filled[slot],
        };
        let slots =
            || (0..measured.len()).map(|slot| (timeline.at((self.slots.start + slot) as f64), joined(slot)));
        let band = slots().map(|(time, [_, low, high])| (time, low, high)).collect();
        let line = slots().map(|(time, [value, ..])| (time, value)).collect();
        let points = timeline.points(self.slots.start, &measured);
        let dots =
            (points.len() <= MOST_DOTS).then(|| Series::new("", Ink::Dark, Mark::Dots(points.clone())));
        let lines = [
            Series::new("95% interval", REBUILT, Mark::Band(band)),
            Series::new(solver, REBUILT, Mark::Line(line)),
            Series::new("measured", Ink::Dark, Mark::Line(points)),
        ];
        lines.into_iter().chain(dots).collect()
    }
}
