//! An electrode, or another source of a waveform, that loses its correlation with all its neighbours.
//!
//! Amplitude plays no part, so a seizure, which is large but spreads, is not taken for a fault.

use std::ops::Range;

use super::neighbours::{Neighbour, candidates, ranked, standardise};
use crate::Result;
use crate::kind::Profile;
use crate::parallel;
use crate::signal::parts;
use crate::vector::{dot, vectorised};

/// The neighbours of each channel, and the least correlation that makes one.
const NEIGHBOURS: usize = 4;
const RELATED: f64 = 0.45;

/// The windows from which the usual correlations are learned.
const LEARNED_WINDOWS: usize = 16;

/// Agreement is a window's correlation over the usual one, with the neighbour for which that is highest.
/// Below this it counts toward a fault, and above it against...
const LOST: f64 = 0.5;

/// ...and a stretch is suspect once this much has added up, which takes three windows of pure noise.
const EVIDENCE: f64 = 1.25;

/// The samples of all channels that are held at a time.
const BLOCK_SAMPLES: usize = 1 << 19;

/// The suspect stretches of each of these waveforms, which have one rate.
pub(in crate::kind) fn find(members: &[&Profile]) -> Result<Vec<Vec<Range<usize>>>> {
    let samples = &members[0].samples;
    let window = samples.channel.rate_hz.map_or(256, |rate| (rate as usize).clamp(64, 2048));
    let mut tests = vec![Cusum::default(); members.len()];
    if samples.stored_slots() < LEARNED_WINDOWS / 2 * window {
        return Ok(tests.into_iter().map(Cusum::finish).collect());
    }
    let places = samples.places(LEARNED_WINDOWS, window);
    let learn = |profile: &&Profile| {
        let piece = |slots: &Range<usize>| {
            let mut values = profile.sound(slots.clone())?;
            Ok(prepare(&mut values, window).then_some(values))
        };
        places.iter().map(piece).collect()
    };
    let pieces: Vec<Vec<Option<Vec<f64>>>> = parallel::try_map(members.iter(), learn)?;
    let mut neighbours: Vec<Vec<Neighbour>> =
        parallel::map(candidates(members).iter().enumerate(), |(member, others)| {
            ranked(member, others, &pieces)
        });
    let strangers = never_attached(members, &neighbours);
    for list in &mut neighbours {
        list.retain(|neighbour| neighbour.correlation.abs() >= RELATED);
        list.truncate(NEIGHBOURS);
    }

    if neighbours.iter().any(|list| list.len() >= 2) {
        let block = (BLOCK_SAMPLES / members.len() / window).max(1) * window;
        for slots in samples.stored.iter().flat_map(|stored| parts(stored.clone(), block)) {
            let agreements = agreements(members, &neighbours, slots.clone(), window)?;
            for (member, test) in
                tests.iter_mut().enumerate().filter(|&(member, _)| neighbours[member].len() >= 2)
            {
                for (number, slots) in parts(slots.clone(), window).enumerate() {
                    // If the neighbours have lost one another too, their common source has merely gone quiet.
                    let witnessed =
                        neighbours[member].iter().any(|other| agreements[other.member][number] >= 0.75);
                    test.add(slots, if witnessed { agreements[member][number] } else { f64::NAN });
                }
            }
        }
    }
    let stretches =
        |(test, stranger): (Cusum, bool)| if stranger { samples.stored.clone() } else { test.finish() };
    Ok(tests.into_iter().zip(strangers).map(stretches).collect())
}

/// Differences over 1/32 of a window take out the drift, which correlates by chance, and weigh the rhythms
/// above the sensor's own noise.
fn prepare(values: &mut [f64], window: usize) -> bool {
    let lag = window / 32;
    let differences = values.len().saturating_sub(lag);
    for slot in 0..differences {
        values[slot] -= values[slot + lag];
    }
    values[differences..].fill(0.0);
    2 * values.len() >= window && standardise(&mut values[..differences]).is_some()
}

/// Each channel's agreement in each window of `slots`; NaN where it cannot be told.
fn agreements(
    members: &[&Profile],
    neighbours: &[Vec<Neighbour>],
    slots: Range<usize>,
    window: usize,
) -> Result<Vec<Vec<f64>>> {
    let read = |profile: &&Profile| {
        let mut values = profile.sound(slots.clone())?;
        let usable: Vec<bool> = values.chunks_mut(window).map(|values| prepare(values, window)).collect();
        Ok((values, usable))
    };
    let blocks: Vec<(Vec<f64>, Vec<bool>)> = parallel::try_map(members.iter(), read)?;
    let of = |member: usize| {
        let agreement = |(number, within): (usize, Range<usize>)| {
            let values = |member: usize| blocks[member].1[number].then(|| &blocks[member].0[within.clone()]);
            let (mut best, mut compared) = (f64::NAN, 0);
            for neighbour in &neighbours[member] {
                let Some((own, other)) = values(member).zip(values(neighbour.member)) else { continue };
                best = best.max(vectorised!(dot(own, other)) / neighbour.correlation);
                compared += 1;
                if best >= 1.0 {
                    break;
                }
            }
            // Of two channels that disagree, either may be at fault.
            if best < LOST && compared < 2 { f64::NAN } else { best.min(1.0) }
        };
        parts(0..slots.len(), window).enumerate().map(agreement).collect()
    };
    Ok(parallel::map(0..members.len(), of))
}

/// The scalp electrodes that follow no other at any time, in a montage where nearly all do. Only its label
/// tells such an electrode from an ECG or EMG lead.
fn never_attached(members: &[&Profile], neighbours: &[Vec<Neighbour>]) -> Vec<bool> {
    let closest = |member: usize| {
        let best = neighbours[member].first().filter(|_| members[member].name.says_electrode());
        best.map(|neighbour| neighbour.correlation.abs())
    };
    let mut all: Vec<f64> = (0..members.len()).filter_map(closest).collect();
    let dense = all.len() >= 8 && crate::kind::samples::quantile(&mut all, 0.25) >= 0.55;
    (0..members.len()).map(|member| dense && closest(member).is_some_and(|best| best < 0.3)).collect()
}

/// Page's cumulative sum of the evidence for a fault.
#[derive(Clone, Default)]
struct Cusum {
    sum: f64,
    peak: f64,
    /// From where the sum left 0 to where it peaked.
    open: Range<usize>,
    found: Vec<Range<usize>>,
}

impl Cusum {
    fn add(&mut self, window: Range<usize>, agreement: f64) {
        if self.sum == 0.0 {
            self.open = window.start..window.start;
        }
        // A window that tells nothing counts a little against, so that a stretch does not span many.
        self.sum += if agreement.is_nan() { -0.1 } else { LOST - agreement.max(0.0) };
        if self.sum > self.peak {
            (self.peak, self.open.end) = (self.sum, window.end);
        } else if self.sum <= (self.peak - EVIDENCE).max(0.0) {
            self.close();
        }
    }

    fn close(&mut self) {
        if self.peak >= EVIDENCE {
            self.found.push(self.open.clone());
        }
        (self.sum, self.peak) = (0.0, 0.0);
    }

    fn finish(mut self) -> Vec<Range<usize>> {
        self.close();
        self.found
    }
}
