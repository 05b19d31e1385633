//! Groups a target's gaps by the predictors that they lack. Each group gets a model of its own, fitted
//! and validated without those predictors.

use std::collections::BTreeMap;
use std::ops::Range;

use super::gaussian::{Pattern, pattern_of};
use super::predictors::Predictors;
use crate::signal::series::{count_known, runs};
use crate::sort::SortByNumber;

/// The most scenarios that have predictors. Further gaps take the nearest one, with the rest imputed.
const MOST_SCENARIOS: usize = 4;

/// A scenario serves a gap if its mismatch, a log ratio of variances, is below this.
const TOLERANCE: f64 = 0.25;

/// A stretch of a gap in which no predictor is present is modelled apart from this length on.
const SHORTEST_BLACKOUT: usize = 8;

pub(super) struct Scenario {
    pub absent: Pattern,
    /// Indices of gaps.
    pub gaps: Vec<usize>,
}

/// The scenarios, and the stretches that have no predictor at all, each with the index of its gap.
pub(super) fn group(
    predictors: &Predictors,
    gaps: &[Range<usize>],
) -> (Vec<Scenario>, Vec<(usize, Range<usize>)>) {
    let series = predictors.series();
    let mut patterns: BTreeMap<Pattern, Vec<usize>> = BTreeMap::new();
    let mut blackouts = Vec::new();
    for (index, gap) in gaps.iter().enumerate() {
        let dark = runs(gap.len(), |at| series.iter().all(|series| series[gap.start + at].is_nan()));
        let lit = gap.len() - dark.iter().map(Range::len).sum::<usize>();
        let mut absent =
            pattern_of((0..series.len()).filter(|&at| 2 * count_known(&series[at][gap.clone()]) < lit));
        if lit > 0 && absent == predictors.everything() {
            absent = pattern_of((0..series.len()).filter(|&at| count_known(&series[at][gap.clone()]) == 0));
        }
        if lit == 0 || absent == predictors.everything() {
            blackouts.push((index, gap.clone()));
            continue;
        }
        patterns.entry(absent).or_default().push(index);
        let long = dark.into_iter().filter(|run| run.len() >= SHORTEST_BLACKOUT);
        blackouts.extend(long.map(|run| (index, gap.start + run.start..gap.start + run.end)));
    }
    (merge(predictors, patterns, gaps), blackouts)
}

fn merge(
    predictors: &Predictors,
    patterns: BTreeMap<Pattern, Vec<usize>>,
    gaps: &[Range<usize>],
) -> Vec<Scenario> {
    // The root keeps one very long gap from outweighing many short ones.
    let size =
        |members: &[usize]| members.iter().map(|&index| (gaps[index].len() as f64).sqrt()).sum::<f64>();
    let mut patterns: Vec<(Pattern, Vec<usize>)> = patterns.into_iter().collect();
    patterns.sort_by_number(|pattern| -size(&pattern.1));
    let cost = |absent: Pattern| predictors.unexplained(absent).ln();
    // What the gap loses by predictors that the scenario does without, and a part of what the scenario
    // counts on and the gap lacks, since imputation makes up for that in a linear model.
    let mismatch = |scenario: Pattern, gap: Pattern| {
        let neither = cost(scenario | gap);
        3.0 * (neither - cost(gap)) + 0.5 * (neither - cost(scenario))
    };
    let common = patterns.iter().fold(predictors.everything(), |common, (absent, _)| common & absent);
    let total: f64 = patterns.iter().map(|(_, members)| size(members)).sum();
    let mut scenarios: Vec<Scenario> = Vec::new();
    for (absent, members) in patterns {
        let nearest = |scenarios: &[Scenario]| {
            let mismatches = scenarios.iter().map(|scenario| mismatch(scenario.absent, absent)).enumerate();
            mismatches.min_by(|a, b| a.1.total_cmp(&b.1))
        };
        let mut best = nearest(&scenarios);
        if best.is_none_or(|(_, mismatch)| mismatch > TOLERANCE) {
            // The last place is kept for the scenario that can serve any gap.
            let is_own = scenarios.len() + 1 < MOST_SCENARIOS && size(&members) >= 0.02 * total;
            let absent = if is_own { absent } else { common };
            if scenarios.iter().all(|scenario| scenario.absent != absent) {
                scenarios.push(Scenario { absent, gaps: Vec::new() });
                best = nearest(&scenarios);
            }
        }
        scenarios[best.map_or(0, |best| best.0)].gaps.extend(members);
    }
    scenarios.retain(|scenario| !scenario.gaps.is_empty());
    scenarios.iter_mut().for_each(|scenario| scenario.gaps.sort_unstable());
    scenarios
}
