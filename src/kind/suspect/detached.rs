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

/// So only every third window is compared, and those around it if any channel disagrees there.
const STRIDE: usize = 3;

/// The windows whose agreements are held at a time.
const BLOCK_WINDOWS: usize = 64 * STRIDE;

/// The suspect stretches of each of these waveforms, which have one rate.
pub(in crate::kind) fn find(members: &[&Profile]) -> Result<Vec<Vec<Range<usize>>>> {
    let samples = &members[0].samples;
    let window = samples.channel.rate_hz.map_or(256, |rate| (rate as usize).clamp(64, 2048));
    let mut tests = vec![Cusum::default(); members.len()];
    if samples.stored_slots() < LEARNED_WINDOWS / 2 * window {
        return Ok(tests.into_iter().map(Cusum::finish).collect());
    }
    let places = samples.places(LEARNED_WINDOWS, window);
    let learn = |profile: &&Profile| places.iter().map(|slots| prepared(profile, slots, window)).collect();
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
        for block in samples.stored.iter().flat_map(|stored| parts(stored.clone(), BLOCK_WINDOWS * window)) {
            let windows: Vec<Range<usize>> = parts(block, window).collect();
            for (slots, agreements) in windows.iter().zip(screen(members, &neighbours, &windows, window)?) {
                for (member, test) in tests.iter_mut().enumerate() {
                    test.add(slots.clone(), agreements.as_ref().map_or(1.0, |all| all[member]));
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
fn prepared(profile: &Profile, slots: &Range<usize>, window: usize) -> Result<Option<Vec<f64>>> {
    let values = profile.sound(slots.clone())?;
    let mut differences: Vec<f64> =
        values.iter().zip(values.iter().skip(window / 32)).map(|(early, late)| early - late).collect();
    Ok((2 * values.len() >= window && standardise(&mut differences).is_some()).then_some(differences))
}

/// The agreements in those of the consecutive `windows` that are worth comparing.
fn screen(
    members: &[&Profile],
    neighbours: &[Vec<Neighbour>],
    windows: &[Range<usize>],
    window: usize,
) -> Result<Vec<Option<Vec<f64>>>> {
    let compare = |slots: &Range<usize>| agreements(members, neighbours, slots, window);
    let probes: Vec<Vec<f64>> = parallel::try_map(windows.iter().step_by(STRIDE), compare)?;
    // The last windows have their next probe in another block.
    let disagrees =
        |probe: usize| probes.get(probe).is_none_or(|all| all.iter().any(|&agreement| agreement < LOST));
    let of = |(number, slots): (usize, &Range<usize>)| match (number / STRIDE, number % STRIDE) {
        (probe, 0) => Ok(Some(probes[probe].clone())),
        (probe, _) => (disagrees(probe) || disagrees(probe + 1)).then(|| compare(slots)).transpose(),
    };
    parallel::try_map(windows.iter().enumerate(), of)
}

/// Each channel's agreement in one window; NaN where it cannot be told.
fn agreements(
    members: &[&Profile],
    neighbours: &[Vec<Neighbour>],
    slots: &Range<usize>,
    window: usize,
) -> Result<Vec<f64>> {
    let pieces: Vec<Option<Vec<f64>>> =
        members.iter().map(|member| prepared(member, slots, window)).collect::<Result<_>>()?;
    let agreement = |member: usize| {
        let (mut best, mut compared) = (f64::NAN, 0);
        for neighbour in &neighbours[member] {
            let Some((own, other)) = pieces[member].as_ref().zip(pieces[neighbour.member].as_ref()) else {
                continue;
            };
            best = best.max(vectorised!(dot(own, other)) / neighbour.correlation);
            compared += 1;
            if best >= 1.0 {
                return 1.0;
            }
        }
        // Of two channels that disagree, either may be at fault.
        if best < LOST && compared < 2 { f64::NAN } else { best }
    };
    let own: Vec<f64> = (0..members.len()).map(agreement).collect();
    // If the neighbours have lost one another too, their common source has merely gone quiet.
    let is_witnessed = |member: usize| neighbours[member].iter().any(|other| own[other.member] >= 0.75);
    Ok((0..members.len()).map(|member| if is_witnessed(member) { own[member] } else { f64::NAN }).collect())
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
