//! What the figure shows: which gaps get a close-up, and which predictor goes with each.

use std::cmp::Reverse;
use std::ops::Range;

use super::filled::Filled;
use super::gaps::{ChannelGaps, Gap, GapStatus};
use super::model::Predictor;
use super::report::{error_in, predictor_label};
use crate::Result;
use crate::figures::Subject;
use crate::figures::gaps::{CloseUp, Companion, GapMap, MapRow, Traces};
use crate::io::{Reader, counted};
use crate::kind::{self, Circle};
use crate::plot::{self, Figure, ImageFormat};
use crate::signal::{Channel, SCANNED_SLOTS, parts, ranges};
use crate::sort::SortByNumber;
use crate::text_table::{duration, number};

const CLOSE_UPS: usize = 4;

/// The fewest slots shown on each side of a gap.
const MARGIN: usize = 24;

/// A predictor is compared with its target at no more slots than this.
const COMPARED: usize = 2000;

/// A gap that gets a close-up.
#[derive(Clone, Copy)]
struct Choice<'a> {
    /// Its channel's place among the targets.
    target: usize,
    gap: &'a Gap,
    caption: &'static str,
}

impl Filled {
    /// The figure as the bytes of a PNG or SVG file. It serves the Python package, and is no stable API.
    #[doc(hidden)]
    pub fn figure(&self, svg: bool) -> Result<Vec<u8>> {
        self.picture(if svg { ImageFormat::Svg } else { ImageFormat::Png })
    }

    pub(super) fn picture(&self, format: ImageFormat) -> Result<Vec<u8>> {
        plot::render(&self.describe()?, format)
    }

    fn describe(&self) -> Result<Figure> {
        let slots = |gaps: &mut dyn Iterator<Item = &Gap>| gaps.map(|gap| gap.slots.clone()).collect();
        let rows = self.targets().iter().map(|target| MapRow {
            channel: target.channel,
            filled: slots(&mut target.filled()),
            open: slots(&mut target.unfilled()),
        });
        let whole = match self.targets() {
            [only] => Some(self.traces(only, 0..self.channel(only).samples, None)?),
            _ => None,
        };
        let close_ups =
            self.choices().into_iter().map(|choice| self.close_up(choice)).collect::<Result<_>>()?;
        let map = GapMap {
            rows: rows.collect(),
            whole,
            close_ups,
            solver: self.report.solver,
            draw: self.report.draw,
        };
        Ok(map.figure(Subject { path: self.reader.path(), recording: self.recording() }))
    }

    fn channel(&self, target: &ChannelGaps) -> &Channel {
        &self.recording().channels[target.channel]
    }

    /// The longest filled gap and a typical one; then the longest of other channels, at other times if any.
    fn choices(&self) -> Vec<Choice<'_>> {
        let targets = self.targets();
        let seconds = |choice: &Choice<'_>| {
            choice.gap.slots.len() as f64 / self.channel(&targets[choice.target]).slots_per_unit()
        };
        let mut all: Vec<Choice<'_>> = (targets.iter().enumerate())
            .flat_map(|(target, gaps)| gaps.filled().map(move |gap| Choice { target, gap, caption: "" }))
            .collect();
        all.sort_by_number(|gap| -seconds(gap));
        let Some(&longest) = all.first() else { return Vec::new() };
        let mut chosen =
            vec![Choice { caption: if all.len() > 1 { "longest filled" } else { "" }, ..longest }];
        let novelty = |chosen: &[Choice<'_>], choice: &Choice<'_>| {
            let new_time = chosen.iter().all(|shown| shown.gap.slots != choice.gap.slots);
            (chosen.iter().all(|shown| shown.target != choice.target), new_time)
        };
        let median = seconds(&all[all.len() / 2]);
        let typical = all.iter().filter(|choice| seconds(choice) == median && novelty(&chosen, choice).1);
        if let Some(&typical) = typical.min_by_key(|choice| Reverse(novelty(&chosen, choice))) {
            chosen.push(Choice { caption: "typical", ..typical });
        }
        while let Some(&next) =
            (all.iter().filter(|choice| chosen.len() < CLOSE_UPS && novelty(&chosen, choice).0))
                .min_by_key(|choice| Reverse(novelty(&chosen, choice)))
        {
            chosen.push(next);
        }
        chosen
    }

    fn close_up(&self, Choice { target: place, gap, caption }: Choice<'_>) -> Result<CloseUp> {
        let target = &self.targets()[place];
        let (channel, margin) = (self.channel(target), gap.slots.len().max(MARGIN));
        let slots = gap.slots.start.saturating_sub(margin)..channel.samples.min(gap.slots.end + margin);
        let length = channel
            .rate_hz
            .map_or(counted(gap.slots.len(), "row"), |rate| duration(gap.slots.len() as f64 / rate));
        let middle = gap.slots.start + gap.slots.len() / 2;
        let centre = self.estimated(target.channel, middle..middle + 1)?.values[0];
        let mut traces = self.traces(target, slots.clone(), target.circle.map(|circle| (circle, centre)))?;
        for predictor in &self.assessments[place].predictors {
            traces.companion = self.companion(target, predictor, &slots, &gap.slots, centre)?;
            if traces.companion.is_some() {
                break;
            }
        }
        let error =
            error_in(&self.assessments[place].expected, gap).or(self.report.channels[place].estimated_rmse);
        let error = error.map(number);
        Ok(CloseUp { channel: target.channel, caption, length, error, traces })
    }

    /// Angles go on past north around a centre, so that neither line nor band jumps by a whole turn.
    fn traces(
        &self,
        target: &ChannelGaps,
        slots: Range<usize>,
        around: Option<(Circle, f64)>,
    ) -> Result<Traces> {
        let mut traces = Traces::new(slots.clone());
        let near =
            |angle: f64| around.map_or(angle, |(circle, centre)| centre + circle.difference(angle, centre));
        // An open gap has nothing to draw, and may last for weeks.
        let open = target.gaps.iter().filter(|gap| gap.status != GapStatus::Filled);
        let open: Vec<Range<usize>> = open.map(|gap| gap.slots.clone()).collect();
        for part in ranges::without(&[slots], &open).into_iter().flat_map(|run| parts(run, SCANNED_SLOTS)) {
            let original = self.reader.read(target.channel, part.clone())?;
            let measured = target.trusted(part.start, original.clone());
            let mut span = self.estimated(target.channel, part.clone())?;
            for ((value, low), high) in span.values.iter_mut().zip(&mut span.low).zip(&mut span.high) {
                if let Some(circle) = target.circle {
                    let (below, width) = (circle.width(*low, *value), circle.width(*low, *high));
                    (*low, *high) = (near(*value) - below, near(*value) - below + width);
                }
                *value = near(*value);
            }
            let replaced = original
                .iter()
                .zip(&span.values)
                .map(|(&old, new)| if new.is_nan() { f64::NAN } else { near(old) });
            traces.replaced.add(part.start, replaced);
            traces.measured.add(part.start, measured.into_iter().map(near));
            traces.estimated.add(part.start, span.values.into_iter());
            traces.interval.add(part.start, span.low.into_iter());
            traces.interval.add(part.start, span.high.into_iter());
        }
        Ok(traces)
    }

    /// A predictor on its target's scale; `None` if it is absent in the gap, or only one of them is an angle.
    fn companion(
        &self,
        target: &ChannelGaps,
        predictor: &Predictor,
        slots: &Range<usize>,
        gap: &Range<usize>,
        centre: f64,
    ) -> Result<Option<Companion>> {
        let source = predictor.reference.map_or(&self.reader, |index| &self.options.references[index]);
        let survey = (self.survey.channels.iter())
            .find(|survey| predictor.reference.is_none() && survey.channel == predictor.channel);
        let circle = match survey {
            Some(survey) => survey.circle,
            None => kind::of_channel(source, predictor.channel)?.circle,
        };
        if circle != target.circle {
            return Ok(None);
        }
        let (own, other) = (self.channel(target), &source.recording().channels[predictor.channel]);
        let lead = clock_lead(&self.reader, source);
        let slot_of =
            |slot: usize| ((slot as f64 / own.slots_per_unit() + lead) * other.slots_per_unit()).round();
        let within = |slot: usize| (slot_of(slot).max(0.0) as usize).min(other.samples);
        let shown = within(slots.start)..within(slots.end);
        let read = |part: Range<usize>| -> Result<Vec<f64>> {
            let values = source.read(predictor.channel, part.clone())?;
            let near = |angle: f64| circle.map_or(angle, |circle| centre + circle.difference(angle, centre));
            let values = if let Some(survey) = survey { survey.reliable(part.start, values) } else { values };
            Ok(values.into_iter().map(near).collect())
        };

        let (mut pairs, mut known_in_gap, mut in_gap) = (Vec::new(), 0, 0);
        for slot in slots.clone().step_by(slots.len().div_ceil(COMPARED)) {
            let at = within(slot);
            let value =
                if slot_of(slot) >= 0.0 && at < other.samples { read(at..at + 1)?[0] } else { f64::NAN };
            in_gap += usize::from(gap.contains(&slot));
            known_in_gap += usize::from(gap.contains(&slot) && !value.is_nan());
            pairs.push((value, target.trusted(slot, self.reader.read(target.channel, slot..slot + 1)?)[0]));
        }
        if 2 * known_in_gap < in_gap {
            return Ok(None);
        }
        pairs.retain(|(value, measured)| !(value + measured).is_nan());
        let scaling = if circle.is_some() { None } else { scaling(&pairs, own.unit == other.unit) };
        let (slope, offset) = scaling.unwrap_or((1.0, 0.0));
        let label = predictor_label(predictor, self.recording(), &self.options.references);
        let per_slot = own.slots_per_unit() / other.slots_per_unit();
        let mut companion =
            Companion::new(label, scaling.is_some(), &shown, per_slot, -lead * own.slots_per_unit());
        for part in parts(shown, SCANNED_SLOTS) {
            companion.values.add(part.start, read(part)?.into_iter().map(|value| slope * value + offset));
        }
        Ok(Some(companion))
    }
}

/// The seconds by which `other` starts before `reader`.
fn clock_lead(reader: &Reader, other: &Reader) -> f64 {
    let (own, other) = (reader.recording(), other.recording());
    let ahead = own.utc_offset().zip(other.utc_offset()).map_or(0, |(own, other)| own - other);
    own.start
        .zip(other.start)
        .map_or(0.0, |(own, other)| own.duration_since(other).as_secs_f64() - f64::from(ahead))
}

/// The slope and offset that give the first of each pair the mean, spread and sense of the second. `None` if
/// they are on one scale already.
fn scaling(pairs: &[(f64, f64)], same_unit: bool) -> Option<(f64, f64)> {
    let mean =
        |of: &dyn Fn(f64, f64) -> f64| pairs.iter().map(|&(x, y)| of(x, y)).sum::<f64>() / pairs.len() as f64;
    let (mean_x, mean_y) = (mean(&|x, _| x), mean(&|_, y| y));
    let (spread_x, spread_y) =
        (mean(&|x, _| (x - mean_x).powi(2)).sqrt(), mean(&|_, y| (y - mean_y).powi(2)).sqrt());
    let slope = (spread_y / spread_x).copysign(mean(&|x, y| (x - mean_x) * (y - mean_y)));
    let alike = same_unit && (0.5..2.0).contains(&slope) && (mean_x - mean_y).abs() < 2.0 * spread_y;
    (slope.is_normal() && !alike).then_some((slope, mean_y - slope * mean_x))
}

#[cfg(test)]
mod tests {
    use crate::fill::{FillOptions, fill};
    use crate::io::{Reader, Series};
    use crate::plot::{Figure, Mark, Panel};

    /// `a` is out for slots 200 to 210, where it holds 50, and `b` for longer than is filled.
    fn figure() -> Figure {
        let shared = |slot: usize| (0.7 * (slot * slot % 101) as f64).sin();
        let a = (0..400).map(|slot| if (200..210).contains(&slot) { 50.0 } else { shared(slot) });
        let b = (0..400).map(|slot| if (300..350).contains(&slot) { f64::NAN } else { shared(slot) + 0.25 });
        let series = vec![Series::new("a", "m", 1.0, a.collect()), Series::new("b", "m", 1.0, b.collect())];
        let mut options = FillOptions::default();
        options.set("max-gap", 20).unwrap();
        options.mark_missing(Some(0), 200.0, 10.0);
        fill(&Reader::from_series(series, &Default::default()).unwrap(), &options)
            .unwrap()
            .describe()
            .unwrap()
    }

    fn mark<'a>(panel: &'a Panel, label: &str) -> &'a Mark {
        &panel.series.iter().find(|series| series.label == label).unwrap().mark
    }

    #[test]
    fn the_map_and_the_close_up_hold_what_their_labels_say() {
        let figure = figure();
        let (map, close_up) = (&figure.rows[0][0], &figure.rows[1][0]);
        for (label, from, to, row) in [("filled", 200.0, 210.0, 1.0), ("left missing", 300.0, 350.0, 0.0)] {
            let Mark::Envelope(bars) = mark(map, label) else { panic!("{label} is no bar") };
            assert_eq!((bars[0].0, bars[1].0, (bars[0].1 + bars[0].2) / 2.0), (from, to, row), "{label}");
        }
        let at = |label: &str, time: f64| {
            mark(close_up, label).points().iter().find(|point| point.0 == time).unwrap().1
        };
        assert_eq!(at("replaced", 205.0), 50.0);
        assert!(at("measured", 205.0).is_nan());
        assert!(at("estimate", 190.0).is_nan());
        assert!((at("best predictor", 205.0) - at("estimate", 205.0) - 0.25).abs() < 0.05);
        assert!((at("best predictor", 190.0) - at("measured", 190.0) - 0.25).abs() < 1e-12);
        assert!(figure.note.contains("(b) predictor b; expected RMSE"), "{}", figure.note);
    }
}
