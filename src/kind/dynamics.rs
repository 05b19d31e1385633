//! How a channel moves when nothing is wrong: its steps, its runs of equal values, and where it rests.

use std::collections::BTreeMap;

use super::samples::{Run, quantile};

/// No shorter run is taken for a stuck sensor.
const SHORTEST_STUCK: usize = 12;

/// A stuck sensor's run is this many times the longest that the other runs lead one to expect.
const STUCK_MARGIN: f64 = 4.0;

/// A step of this many typical ones is abrupt.
const ABRUPT: f64 = 3.0;

/// The share of the samples that a level of rest has, not counting its longest run.
const REST_SHARE: f64 = 0.02;

/// A value at which a channel stays again and again: night, calm, fog, rated power.
#[derive(Clone, Debug)]
pub(super) struct Rest {
    pub value: f64,
    /// The second longest run there; the longest may be a fault.
    pub usual_length: usize,
}

#[derive(Clone, Debug)]
pub(super) struct Dynamics {
    /// The least change that was seen, which stands for the quantisation.
    pub resolution: f64,
    /// The mean change where there is one, without the largest.
    pub typical_step: f64,
    /// The change that one in a hundred exceeds.
    pub steep_step: f64,
    /// Whether equal neighbours are commonplace, as in coarsely rounded values.
    pub holds: bool,
    /// The length that nine in ten runs do not exceed.
    pub usual_run: usize,
    /// The shortest run that chance does not explain.
    pub stuck_run: usize,
    pub rests: Vec<Rest>,
}

impl Dynamics {
    /// From the runs of an excerpt of a channel that has `samples` in all. A waveform has no rests.
    pub fn of(runs: &[Run], samples: usize, waveform: bool) -> Self {
        let mut steps: Vec<f64> = runs.iter().skip(1).map(|run| run.edges[0]).collect();
        let resolution = resolution(&steps);
        // Even a short series may hold two spikes, which make four steps.
        let steep_step = quantile(&mut steps.clone(), (1.0 - 4.0 / steps.len() as f64).clamp(0.5, 0.99));
        steps.retain(|&step| step <= steep_step);
        let typical_step = steps.iter().sum::<f64>() / steps.len() as f64;

        let values = || runs.iter().map(|run| run.value);
        let ends = [values().fold(f64::INFINITY, f64::min), values().fold(f64::NEG_INFINITY, f64::max)];
        let mut lengths: Vec<f64> =
            runs.iter().filter(|run| !ends.contains(&run.value)).map(|run| run.length as f64).collect();
        let held = lengths.iter().filter(|&&length| length > 1.0).count();
        let usual_run = quantile(&mut lengths, 0.9).max(1.0);
        // The lengths' tail is taken to be geometric, or heavier where the quantiles say so.
        let decades = (samples.max(100) as f64).log10();
        let longest_expected = if lengths.len() < 500 {
            usual_run * decades
        } else {
            let rare_run = quantile(&mut lengths, 0.99);
            rare_run * (decades / 2.0).max(rare_run / usual_run)
        };
        let mut dynamics = Self {
            resolution,
            typical_step,
            steep_step,
            holds: 4 * held > lengths.len(),
            usual_run: usual_run as usize,
            stuck_run: SHORTEST_STUCK.max((STUCK_MARGIN * longest_expected) as usize),
            rests: Vec::new(),
        };
        if !waveform {
            dynamics.rests = dynamics.find_rests(runs, ends);
        }
        dynamics
    }

    fn find_rests(&self, runs: &[Run], ends: [f64; 2]) -> Vec<Rest> {
        let known: usize = runs.iter().map(|run| run.length).sum();
        let mut levels: BTreeMap<u64, Vec<&Run>> = BTreeMap::new();
        for run in runs {
            let natural = ends.contains(&run.value) || run.value == 0.0;
            if run.length > if natural { 1 } else { 4 * self.usual_run } {
                // Adding 0 makes −0 and 0 one key.
                levels.entry((run.value + 0.0).to_bits()).or_default().push(run);
            }
        }
        let rest = |mut visits: Vec<&Run>| {
            visits.sort_by_cached_key(|run| std::cmp::Reverse(run.length));
            let others: usize = visits[1..].iter().map(|run| run.length).sum();
            let gradual = visits.iter().filter(|run| !self.is_abrupt(run)).count();
            let natural = 3 * gradual >= visits.len() || visits.len() >= 10;
            (natural && others as f64 >= REST_SHARE * known as f64)
                .then(|| Rest { value: visits[0].value, usual_length: visits[1].length })
        };
        levels.into_values().filter_map(rest).collect()
    }

    pub fn rest_at(&self, value: f64) -> Option<&Rest> {
        self.rests.iter().find(|rest| rest.value == value)
    }

    /// Whether the channel jumps into or out of the run.
    pub fn is_abrupt(&self, run: &Run) -> bool {
        run.edges.iter().any(|&edge| edge > ABRUPT * self.typical_step)
    }

    /// Whether the channel enters and leaves the run by next to nothing, as when it merely changes too
    /// slowly for its resolution.
    pub fn is_seamless(&self, run: &Run) -> bool {
        let slight = (2.5 * self.resolution).max(0.002 * self.typical_step);
        run.edges.iter().all(|&edge| edge.is_nan() || edge <= slight)
    }
}

/// The least step, or the least difference between two successive steps, which a rounded signal also has
/// in whole units. Differences that are mere rounding errors of decimals do not count.
fn resolution(steps: &[f64]) -> f64 {
    let differences = steps.windows(2).map(|pair| ((pair[1] - pair[0]).abs(), pair[0]));
    let real =
        differences.filter(|&(difference, step)| difference > 1e-6 * step).map(|(difference, _)| difference);
    steps.iter().copied().chain(real).fold(f64::INFINITY, f64::min)
}
