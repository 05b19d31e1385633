//! The close-up: a short stretch, sample by sample.

use std::ops::Range;

use super::REBUILT;
use super::timeline::Timeline;
use crate::pipeline::RebuiltBlock;
use crate::plot::{Ink, Mark, Series};
use crate::signal::Length;
use crate::solver::INTERVAL;
use crate::sort::SortByNumber;
use crate::{Error, Result};

/// The slots of a close-up that the user did not choose, and how many places are tried for it.
const LENGTH: usize = 200;
const CANDIDATES: usize = 32;

/// The ends of a close-up, typed as FROM:TO.
pub(crate) fn parse_zoom(text: &str) -> Result<(Length, Length)> {
    let (from, to) =
        text.split_once(':').ok_or_else(|| Error::invalid("write --zoom as FROM:TO, such as 10:12"))?;
    Ok((from.parse()?, to.parse()?))
}

pub(super) struct Zoom {
    pub slots: Range<usize>,
    truth: Vec<f64>,
    kept: Vec<f64>,
    estimate: Vec<f64>,
    deviations: Vec<f64>,
}

impl Zoom {
    pub fn new(slots: Range<usize>) -> Self {
        let empty = vec![f64::NAN; slots.len()];
        Self { slots, truth: empty.clone(), kept: empty.clone(), estimate: empty.clone(), deviations: empty }
    }

    /// Evenly spread places for a close-up.
    pub fn candidates(slots: &Range<usize>) -> Vec<Self> {
        let count = (slots.len() / LENGTH).clamp(1, CANDIDATES);
        let starts = (0..count).map(|index| slots.start + index * (slots.len() / count));
        starts.map(|start| Self::new(start..slots.end.min(start + LENGTH))).collect()
    }

    /// Among those with the fewest gaps, one livelier than most: neither silence nor an artefact.
    /// The choice looks at the signal alone, never at how well it was rebuilt.
    pub fn choose(mut candidates: Vec<Self>) -> Self {
        let most = candidates.iter().map(|zoom| zoom.known().count()).max().unwrap_or(0);
        candidates.retain(|zoom| zoom.known().count() == most);
        candidates.sort_by_number(|candidate| candidate.height());
        candidates.swap_remove(candidates.len() * 3 / 4)
    }

    fn known(&self) -> impl Iterator<Item = f64> {
        self.truth.iter().copied().filter(|sample| !sample.is_nan())
    }

    fn height(&self) -> f64 {
        self.known().fold(f64::MIN, f64::max) - self.known().fold(f64::MAX, f64::min)
    }

    pub fn add(&mut self, block: &RebuiltBlock) {
        for slot in self.slots.start.max(block.start)..self.slots.end.min(block.start + block.truth.len()) {
            let (to, from) = (slot - self.slots.start, slot - block.start);
            if !block.truth[from].is_nan() {
                (self.truth[to], self.kept[to]) = (block.truth[from], block.kept[from]);
                self.estimate[to] = block.estimate[from];
                self.deviations[to] =
                    block.deviations.as_ref().map_or(f64::NAN, |deviations| deviations[from]);
            }
        }
    }

    pub fn series(&self, timeline: &Timeline, solver: &str) -> Vec<Series> {
        let points = |samples: &[f64]| timeline.points(self.slots.start, samples);
        let mut series = Vec::new();
        if self.deviations.iter().any(|deviation| *deviation > 0.0) {
            let band = points(&self.estimate).into_iter().zip(&self.deviations);
            let band = band.map(|((time, value), deviation)| {
                (time, value - INTERVAL * deviation, value + INTERVAL * deviation)
            });
            series.push(Series::new("95% interval", REBUILT, Mark::Band(band.collect())));
        }
        series.push(Series::new("original", Ink::Dark, Mark::Line(points(&self.truth))));
        series.push(Series::new(solver, REBUILT, Mark::Line(points(&self.estimate))));
        series.push(Series::new("kept samples", Ink::Dark, Mark::Dots(points(&self.kept))));
        series
    }
}
