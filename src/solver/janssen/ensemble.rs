//! Models of rising order, each started from the fill and the error variances of the one before it.

use std::f64::consts::FRAC_PI_2;
use std::ops::Range;

use super::least_squares::NormalEquations;
use super::{burg, innovation, runs};
use crate::signal::Kept;
use crate::signal::series::holes;
use crate::solver::straight_lines;
use crate::vector::peak;

/// How much work a gap gets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Effort {
    /// About an eighth of the time, and good enough to rank methods by.
    Quick,
    Full,
}

/// A value and a standard deviation for each slot of a gap.
pub(crate) struct GapEstimate {
    pub values: Vec<f64>,
    /// By the models themselves, which know nothing of what begins and ends within the gap.
    pub deviations: Vec<f64>,
}

/// One model of the ensemble.
#[derive(Clone, Copy)]
struct Member {
    /// The context on each side.
    reach: usize,
    order: usize,
    /// Whether it is fitted to the fill as well, as in Janssen's iteration. That joins the two sides,
    /// but hands on the errors of the member before, so the members take turns.
    on_fill: bool,
}

const fn member(reach: usize, order: usize, on_fill: bool) -> Member {
    Member { reach, order, on_fill }
}

/// Speech keeps its spectrum for some 20 ms, and a ringing chord needs a memory of 50 ms.
const FULL: &[Member] = &[
    member(8192, 32, false),
    member(8192, 256, false),
    member(1024, 256, false),
    member(2048, 512, false),
    member(4096, 1024, true),
    member(6144, 1536, false),
    member(8192, 2560, true),
];
const QUICK: &[Member] = &[member(4096, 32, false), member(1024, 256, false), member(4096, 1024, true)];

/// In a short window the orders shrink in proportion, but no context shrinks below this.
const LEAST_REACH: usize = 512;

/// With fewer known samples there is no spectrum to learn.
const FEWEST_KNOWN: usize = 12;

/// A sample tells less of the spectrum when its neighbours are missing: less by 1 + this · √(gaps / known).
const FRAGMENTATION: f64 = 15.0;

/// A member's variance is raised by exp(this · order / samples), since it was measured on the fitted rows.
const IN_SAMPLE_BIAS: f64 = 5.0;

/// Members are weighted by this power of their precision. Their errors are correlated, so it is above 1.
const SHARPNESS: i32 = 3;

/// The taper of a fit stops this far along its cosine, so that every row counts.
const TAPER_END: f64 = 0.97;

/// Equal samples on both sides, this many or the gap's length, are digital silence.
const SILENCE: usize = 32;

impl Effort {
    fn members(self) -> &'static [Member] {
        match self {
            Self::Quick => QUICK,
            Self::Full => FULL,
        }
    }
}

/// The slots that a gap of `length` can use on each side.
pub(crate) fn context(length: usize, effort: Effort) -> usize {
    let usual = effort.members()[0].reach;
    (2 * length).clamp(usual, 2 * usual)
}

/// Estimates the slots `wanted` of `samples`, in which NaN marks what is missing.
pub(super) fn estimate(samples: &[f64], wanted: Range<usize>, effort: Effort) -> GapEstimate {
    let span = useful_span(samples, &wanted, effort);
    let (samples, wanted) = (&samples[span.clone()], wanted.start - span.start..wanted.end - span.start);
    let known: Vec<f64> = samples.iter().copied().filter(|sample| !sample.is_nan()).collect();
    if let Some(value) = silence(samples, &wanted) {
        return GapEstimate { values: vec![value; wanted.len()], deviations: vec![0.0; wanted.len()] };
    }
    // Summing differences leaves a constant signal exactly zero.
    let level = known.first().map_or(0.0, |first| {
        first + known.iter().map(|value| (value - first) / known.len() as f64).sum::<f64>()
    });
    let mut centred: Vec<f64> = samples.iter().map(|sample| sample - level).collect();
    let scale = peak(&centred);
    if known.is_empty() || scale == 0.0 {
        return GapEstimate { values: vec![level; wanted.len()], deviations: vec![0.0; wanted.len()] };
    }
    centred.iter_mut().for_each(|sample| *sample /= scale);

    let mut estimate = if known.len() < FEWEST_KNOWN || !samples[wanted.clone()].iter().any(|s| s.is_nan()) {
        let deviations = samples[wanted.clone()].iter().map(|sample| f64::from(sample.is_nan())).collect();
        GapEstimate { values: straight_lines(&Kept::from_samples(&centred))[wanted].to_vec(), deviations }
    } else if 3 * wanted.start < samples.len() - wanted.end {
        // Prediction needs a past. A stationary process is the same backwards.
        centred.reverse();
        let mirrored = samples.len() - wanted.end..samples.len() - wanted.start;
        let mut estimate = Window::new(&centred, mirrored).estimate(effort);
        estimate.values.reverse();
        estimate.deviations.reverse();
        estimate
    } else {
        Window::new(&centred, wanted).estimate(effort)
    };
    estimate.values.iter_mut().for_each(|value| *value = level + scale * *value);
    estimate.deviations.iter_mut().for_each(|deviation| *deviation *= scale);
    estimate
}

/// The context of `wanted`, which ends at another gap that is long or has nothing beyond it.
fn useful_span(samples: &[f64], wanted: &Range<usize>, effort: Effort) -> Range<usize> {
    let reach = context(wanted.len(), effort);
    let whole = wanted.start.saturating_sub(reach)..samples.len().min(wanted.end + reach);
    let mut span = whole.clone();
    for gap in holes(&samples[whole.clone()]) {
        let gap = whole.start + gap.start..whole.start + gap.end;
        let long = gap.len() > wanted.len().max(reach / 2);
        if gap.end < wanted.start && (long || gap.start == whole.start) {
            span.start = gap.end;
        } else if gap.start > wanted.end && (long || gap.end == whole.end) {
            span.end = span.end.min(gap.start);
        }
    }
    span
}

/// The one value that the samples hold on both sides of `gap`, if they do.
fn silence(samples: &[f64], gap: &Range<usize>) -> Option<f64> {
    let side = gap.len().max(SILENCE);
    let before = samples.get(gap.start.checked_sub(side)?..gap.start)?;
    let after = samples.get(gap.end..gap.end + side)?;
    let inside = samples[gap.clone()].iter().filter(|sample| !sample.is_nan());
    before.iter().chain(inside).chain(after).all(|&sample| sample == before[0]).then(|| before[0])
}

/// A centred window with a peak of 1, as far as it has been filled.
struct Window {
    samples: Vec<f64>,
    gaps: Vec<Range<usize>>,
    wanted: Range<usize>,
    /// Of the prediction errors under the last model.
    variances: Vec<f64>,
}

/// One member's fill of the wanted slots.
struct Fill {
    values: Vec<f64>,
    variances: Vec<f64>,
}

impl Window {
    fn new(samples: &[f64], wanted: Range<usize>) -> Self {
        Self {
            samples: straight_lines(&Kept::from_samples(samples)),
            gaps: holes(samples),
            variances: vec![1.0; samples.len()],
            wanted,
        }
    }

    fn estimate(mut self, effort: Effort) -> GapEstimate {
        let known = (self.samples.len() - self.gaps.iter().map(Range::len).sum::<usize>()) as f64;
        let worth = 1.0 / (1.0 + FRAGMENTATION * ((self.gaps.len() - 1) as f64 / known).sqrt());
        let size = worth * known / (2 * effort.members()[0].reach) as f64;
        let scaled = |member: &Member| Member {
            reach: ((member.reach as f64 * size / worth) as usize).max(LEAST_REACH),
            order: (member.order as f64 * size.min(1.0)).ceil() as usize,
            ..*member
        };
        let fills: Vec<Fill> =
            effort.members().iter().map(|member| self.fill(scaled(member), worth)).collect();
        average(&fills)
    }

    /// `worth` is what a known sample counts for.
    fn fill(&mut self, member: Member, worth: f64) -> Fill {
        let span = self.wanted.start.saturating_sub(member.reach)
            ..self.samples.len().min(self.wanted.end + member.reach);
        let wanted = self.wanted.start - span.start..self.wanted.end - span.start;
        let gaps = runs::within(&self.gaps, &span);
        let known = runs::between(&gaps, span.len());
        let taper = taper(span.len(), &wanted, member.reach);
        let count = worth * known.iter().flat_map(|run| &taper[run.clone()]).sum::<f64>();
        let order = member.order.min((count / 2.0) as usize).max(1);

        let precisions = |variances: &[f64]| {
            let least = variances.iter().copied().fold(f64::INFINITY, f64::min);
            variances.iter().map(|variance| least / variance).collect::<Vec<f64>>()
        };
        let mut weights = precisions(&self.variances[span.clone()]);
        let tapered: Vec<f32> = weights.iter().zip(&taper).map(|(a, b)| (a * b) as f32).collect();
        let rows = |order: usize| known.iter().map(|run| run.len().saturating_sub(order)).sum::<usize>();
        let whole = 0..span.len();
        let on_fill = member.on_fill || 3 * rows(order) < rows(0);
        let fitted = if on_fill { std::slice::from_ref(&whole) } else { &known };
        let taps = burg::taps(&burg::fit(&self.samples[span.clone()], fitted, &tapered, order));

        let equations = NormalEquations::new(&taps, &gaps, span.len());
        equations.solve(&mut self.samples[span.clone()], &weights);
        let innovations = innovation::variances(&self.samples[span.clone()], &gaps, &taps);
        weights = precisions(&innovations);
        equations.solve(&mut self.samples[span.clone()], &weights);
        self.variances = innovation::variances(&self.samples, &self.gaps, &taps);

        let bias = (IN_SAMPLE_BIAS * (order as f64 / count).min(1.0)).exp();
        let mut variances = vec![0.0; span.len()];
        for gap in &gaps {
            let innovation = bias * innovations[gap.clone()].iter().sum::<f64>() / gap.len() as f64;
            for (variance, unit) in variances[gap.clone()].iter_mut().zip(equations.variances(gap.len())) {
                *variance = innovation * unit;
            }
        }
        Fill { values: self.samples[self.wanted.clone()].to_vec(), variances: variances[wanted].to_vec() }
    }
}

/// 1 in `wanted`, and falling as a squared cosine over `reach` slots on each side.
fn taper(slots: usize, wanted: &Range<usize>, reach: usize) -> Vec<f64> {
    let distance = |slot: usize| wanted.start.saturating_sub(slot).max((slot + 1).saturating_sub(wanted.end));
    let weight = |slot: usize| (FRAC_PI_2 * TAPER_END * distance(slot) as f64 / reach as f64).cos().powi(2);
    (0..slots).map(weight).collect()
}

fn average(fills: &[Fill]) -> GapEstimate {
    let totals: Vec<f64> = fills.iter().map(|fill| fill.variances.iter().sum()).collect();
    let least = totals.iter().copied().fold(f64::INFINITY, f64::min);
    let weights: Vec<f64> = totals.iter().map(|total| (least / total).powi(SHARPNESS)).collect();
    let sum: f64 = weights.iter().sum();
    let mean = |term: &dyn Fn(&Fill) -> f64| {
        fills.iter().zip(&weights).map(|(fill, weight)| weight * term(fill)).sum::<f64>() / sum
    };
    let values: Vec<f64> = (0..fills[0].values.len()).map(|slot| mean(&|fill| fill.values[slot])).collect();
    let deviation = |(slot, value): (usize, &f64)| {
        mean(&|fill| fill.variances[slot] + (fill.values[slot] - value).powi(2)).sqrt()
    };
    GapEstimate { deviations: values.iter().enumerate().map(deviation).collect(), values }
}
