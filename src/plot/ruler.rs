//! An axis with its ends settled: where a value lies on it, and which ticks it has room for.

use super::style::SMALL;
use super::text::Font;
use super::ticks::{self, Tick};
use super::{Axis, Mark, Panel, Scale, calendar};

/// The share of an axis left free at each end, so that markers clear the frame.
const MARGIN: f64 = 0.04;
/// The most room that one name may take across its axis.
const NAME_WIDTH: f64 = 120.0;

pub(super) struct Ruler<'a> {
    scale: &'a Scale,
    /// The ends; on a log scale, their logarithms.
    low: f64,
    high: f64,
    /// Every value is a whole number, so that a tick between two would mean nothing.
    whole: bool,
}

/// The ticks of an axis and how their text is set.
pub(super) struct Graduation {
    pub ticks: Vec<Tick>,
    pub font: Font,
    pub upward: bool,
}

impl Graduation {
    pub fn widest(&self) -> f64 {
        self.font.widest(self.ticks.iter().flat_map(|tick| &tick.lines))
    }

    /// The room that the text takes below a horizontal axis.
    pub fn depth(&self) -> f64 {
        let lines = self.ticks.iter().map(|tick| tick.lines.len()).max().unwrap_or(0);
        if self.upward { self.widest().ceil() + 4.0 } else { self.font.height(lines) }
    }
}

/// The x and y rulers of a panel. The y axis fits only the data that the x axis shows.
pub(super) fn rulers(panel: &Panel) -> (Ruler<'_>, Ruler<'_>) {
    let marks = || panel.series.iter().map(|series| &series.mark);
    let marked = marks().any(|mark| matches!(mark, Mark::Curve(_) | Mark::Dots(_) | Mark::Stems(_)));
    let margin = if marked { MARGIN } else { 0.0 };
    let x = Ruler::fit(&panel.x, marks().flat_map(extremes).map(|point| point.0), [margin; 2]);
    let shown = |point: &(f64, f64)| (-1e-9..=1.0 + 1e-9).contains(&x.share(point.0));
    let heights = || marks().flat_map(extremes).filter(shown).map(|point| point.1);
    let grounded = marks().any(|mark| matches!(mark, Mark::Bars(_) | Mark::Stems(_)));
    let on_floor = grounded && !matches!(panel.y.scale, Scale::Log) && !heights().any(|y| y < 0.0);
    let margins = [if on_floor { 0.0 } else { MARGIN }, MARGIN];
    let y = Ruler::fit(&panel.y, heights().chain(grounded.then_some(0.0)), margins);
    (x, y)
}

/// The points that an axis must reach to show a mark.
fn extremes(mark: &Mark) -> Box<dyn Iterator<Item = (f64, f64)> + '_> {
    match mark {
        Mark::Band(columns) | Mark::Envelope(columns) => {
            Box::new(columns.iter().flat_map(|&(x, low, high)| [(x, low), (x, high)]))
        }
        Mark::Spans(spans) => {
            Box::new(spans.iter().flat_map(|&(from, to)| [(from, f64::NAN), (to, f64::NAN)]))
        }
        _ => Box::new(mark.points().iter().copied()),
    }
}

impl<'a> Ruler<'a> {
    fn fit(axis: &'a Axis, values: impl Iterator<Item = f64>, margins: [f64; 2]) -> Self {
        let mut ruler = Self { scale: &axis.scale, low: f64::INFINITY, high: f64::NEG_INFINITY, whole: true };
        for value in values.map(|value| warp(&axis.scale, value)).filter(|value| value.is_finite()) {
            (ruler.low, ruler.high) = (ruler.low.min(value), ruler.high.max(value));
            ruler.whole &= value.fract() == 0.0;
        }
        let fixed = (axis.range.map(|(low, high)| (warp(&axis.scale, low), warp(&axis.scale, high))))
            .filter(|(low, high)| low.is_finite() && high.is_finite() && low <= high);
        let span = ruler.high / 2.0 - ruler.low / 2.0;
        let (low, high) = match (fixed, &axis.scale) {
            (Some(ends), _) => ends,
            (None, Scale::Names(names)) => (-0.6, names.len().max(1) as f64 - 0.4),
            (None, _) if span < 0.0 => (0.0, 1.0),
            (None, _) => (ruler.low - 2.0 * margins[0] * span, ruler.high + 2.0 * margins[1] * span),
        };
        (ruler.low, ruler.high) = distinct(&axis.scale, low, high);
        ruler.whole &= ruler.high - ruler.low >= 2.0;
        ruler
    }

    /// Where a value lies: 0 at the low end and 1 at the high one; NaN if it has no place.
    pub fn share(&self, value: f64) -> f64 {
        let value = warp(self.scale, value);
        // Halves cannot overflow. The clamp keeps the arithmetic of clipping finite.
        let share = (value / 2.0 - self.low / 2.0) / (self.high / 2.0 - self.low / 2.0);
        if value.is_finite() { share.clamp(-1e9, 1e9) } else { f64::NAN }
    }

    pub fn is_named(&self) -> bool {
        matches!(self.scale, Scale::Names(_))
    }

    pub fn is_logarithmic(&self) -> bool {
        matches!(self.scale, Scale::Log)
    }

    /// The ticks of a horizontal axis: as many as keep their text apart.
    pub fn along(&self, length: f64) -> Graduation {
        if let Scale::Names(names) = self.scale {
            let slot = length / (self.high - self.low);
            let level = self.named(names, slot, slot - 8.0, 2);
            let whole =
                names.iter().flat_map(|name| name.split(' ')).all(|word| SMALL.width(word) < slot - 8.0)
                    && !level.ticks.iter().flat_map(|tick| &tick.lines).any(|line| line.ends_with('…'));
            return if whole {
                level
            } else {
                Graduation { upward: true, ..self.named(names, slot, NAME_WIDTH, 1) }
            };
        }
        let apart = |ticks: &Vec<Tick>| {
            let labelled: Vec<&Tick> = ticks.iter().filter(|tick| !tick.lines.is_empty()).collect();
            labelled.windows(2).all(|pair| {
                let room = length * (self.share(pair[1].value) - self.share(pair[0].value));
                room >= SMALL.widest(pair.iter().flat_map(|tick| &tick.lines)) + 14.0
            })
        };
        let most = ((length / 42.0) as usize).clamp(3, 13);
        let ticks = (2..=most).rev().map(|parts| self.numbered(parts)).find(apart).unwrap_or_default();
        Graduation { ticks, font: SMALL, upward: false }
    }

    /// The ticks of a vertical axis.
    pub fn beside(&self, length: f64) -> Graduation {
        if let Scale::Names(names) = self.scale {
            return self.named(names, length / (self.high - self.low), NAME_WIDTH, 1);
        }
        let mut ticks = self.numbered(((length / 22.0) as usize).clamp(3, 10));
        for tick in ticks.iter_mut().filter(|tick| tick.lines.len() > 1) {
            tick.lines = vec![tick.lines.join(" ")];
        }
        Graduation { ticks, font: SMALL, upward: false }
    }

    fn numbered(&self, parts: usize) -> Vec<Tick> {
        let linear = || ticks::linear(self.low, self.high, parts, self.whole);
        match self.scale {
            Scale::Log => {
                // The slack keeps a tick that lies exactly on a fixed end.
                let [low, high] = [self.low - 1e-13, self.high + 1e-13].map(|power| 10f64.powf(power));
                ticks::logarithmic(low, high, parts)
            }
            Scale::Calendar(origin) => {
                calendar::ticks(*origin, self.low, self.high, parts).unwrap_or_else(linear)
            }
            Scale::Linear | Scale::Names(_) => linear(),
        }
    }

    /// Names shrink to fit their slots, and where even that fails only every few are written.
    fn named(&self, names: &[String], slot: f64, width: f64, lines: usize) -> Graduation {
        let font = Font { size: (slot / 1.15).clamp(7.0, SMALL.size), ..SMALL };
        let stride = ((1.1 * font.size / slot).ceil() as usize).max(1);
        let ticks = (names.iter().enumerate().step_by(stride))
            .map(|(index, name)| Tick { value: index as f64, lines: font.wrap(name, width, lines) })
            .filter(|tick| (self.low..=self.high).contains(&tick.value))
            .collect();
        Graduation { ticks, font, upward: false }
    }
}

fn warp(scale: &Scale, value: f64) -> f64 {
    if matches!(scale, Scale::Log) { value.log10() } else { value }
}

/// Ends that are finite, and far enough apart for ticks between them to differ.
fn distinct(scale: &Scale, low: f64, high: f64) -> (f64, f64) {
    let limit = if matches!(scale, Scale::Log) { 306.0 } else { f64::MAX / 4.0 };
    let (low, high) = (low.clamp(-limit, limit), high.clamp(-limit, limit));
    let size = low.abs().max(high.abs());
    let room = match scale {
        Scale::Log if high - low < 1e-9 => 0.5,
        _ if high - low > (1e-12 * size).max(1e-306) => 0.0,
        Scale::Linear if size > 1e-305 => 0.1 * size,
        _ => (1e-9 * size).max(1.0),
    };
    (low - room, high + room)
}
