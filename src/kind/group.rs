//! Channels whose values keep an order in every row: a minimum, a mean and a maximum.

use std::collections::BTreeMap;

use super::channel::Membership;
use super::panel::Panel;
use super::samples::quantile;
use super::{Kind, Profile};
use crate::sort::SortByNumber;

/// The share of the rows that may be out of order where the names say that there is one.
const DISORDER: f64 = 0.02;

/// Without such names, the rows that must be in order, and the correlation that they must have.
const FEWEST_ROWS: usize = 60;
const RELATED: f64 = 0.7;

/// How far apart in the file such channels may be.
const REACH: usize = 24;

/// Each channel's place in a group. `members` are those of the panel; only `eligible` ones are grouped.
pub(super) fn find(
    members: &[&Profile],
    panel: &Panel,
    eligible: impl Fn(&Profile) -> bool,
) -> Vec<Option<Membership>> {
    let mut places = vec![None; members.len()];
    let mut free: Vec<usize> = (0..members.len()).collect();
    free.retain(|&member| {
        matches!(members[member].kind.kind, Kind::Continuous | Kind::Bounded) && eligible(members[member])
    });
    let enter = |places: &mut [Option<Membership>], chain: &[usize], statistics: &[&'static str]| {
        let indices: Vec<usize> = chain.iter().map(|&member| members[member].samples.index).collect();
        let leader =
            statistics.iter().position(|statistic| ["mean", "middle"].contains(statistic)).unwrap_or(0);
        for (&member, &statistic) in chain.iter().zip(statistics) {
            places[member] = Some(Membership { members: indices.clone(), leader, statistic });
        }
    };
    for ranks in named(members, &free, panel) {
        let (chain, statistics): (Vec<usize>, Vec<_>) = ranks
            .into_iter()
            .zip(STATISTICS)
            .filter_map(|(member, statistic)| Some((member?, statistic)))
            .unzip();
        enter(&mut places, &chain, &statistics);
    }
    free.retain(|&member| places[member].is_none());
    for chain in unnamed(members, &free, panel) {
        enter(
            &mut places,
            &chain,
            if chain.len() == 3 { &["lower", "middle", "upper"] } else { &["lower", "upper"] },
        );
    }
    places
}

const STATISTICS: [&str; 3] = ["minimum", "mean", "maximum"];

/// Channels whose labels differ only in a word for a statistic, and whose values bear that out.
fn named(members: &[&Profile], free: &[usize], panel: &Panel) -> Vec<[Option<usize>; 3]> {
    let mut stems: BTreeMap<_, [Option<usize>; 3]> = BTreeMap::new();
    for &member in free {
        let (stem, rank) = members[member].name.statistic();
        stems.entry((members[member].samples.channel.group(), stem)).or_default()[rank].get_or_insert(member);
    }
    let in_order = |pair: &[usize]| {
        let rows = panel.pairs(pair[0], pair[1]);
        rows.clone().filter(|(lesser, greater)| lesser > greater).count() as f64
            <= DISORDER * rows.count() as f64
    };
    let holds = |ranks: &[Option<usize>; 3]| {
        let chain: Vec<usize> = ranks.iter().flatten().copied().collect();
        chain.len() >= 2 && chain.windows(2).all(in_order)
    };
    stems.into_values().filter(holds).collect()
}

/// Chains of two or three, built from the most correlated pairs down.
fn unnamed(members: &[&Profile], free: &[usize], panel: &Panel) -> Vec<Vec<usize>> {
    let mut links = Vec::new();
    for (place, &lesser) in free.iter().enumerate() {
        for &greater in &free[place.saturating_sub(REACH)..free.len().min(place + REACH + 1)] {
            let [a, b] = [lesser, greater].map(|member| members[member].samples.channel);
            if lesser != greater && a.unit == b.unit && a.group() == b.group() {
                links.extend(closeness(panel, lesser, greater).map(|closeness| (closeness, lesser, greater)));
            }
        }
    }
    links.sort_by_number(|link| -link.0);
    let mut chains: Vec<Vec<usize>> = Vec::new();
    for (_, lesser, greater) in links {
        let [below, above] =
            [lesser, greater].map(|member| chains.iter().position(|chain| chain.contains(&member)));
        match (below, above) {
            (None, None) => chains.push(vec![lesser, greater]),
            (Some(chain), None) if chains[chain][1..] == [lesser] => chains[chain].push(greater),
            (None, Some(chain)) if chains[chain].len() == 2 && chains[chain][0] == greater => {
                chains[chain].insert(0, lesser)
            }
            // The outer two were linked first, and this one lies between them.
            (Some(chain), None) | (None, Some(chain)) if chains[chain].len() == 2 => {
                let middle = if below.is_some() { greater } else { lesser };
                let (least, most) = (chains[chain][0], chains[chain][1]);
                if closeness(panel, least, middle).and(closeness(panel, middle, most)).is_some() {
                    chains[chain].insert(1, middle);
                }
            }
            _ => {}
        }
    }
    chains
}

/// The correlation of two channels if one never exceeds the other, although it often would if their rows
/// were paired at random.
fn closeness(panel: &Panel, lesser: usize, greater: usize) -> Option<f64> {
    if panel.pairs(lesser, greater).any(|(lesser, greater)| lesser > greater) {
        return None;
    }
    let (mut low, mut high): (Vec<f64>, Vec<f64>) = panel.pairs(lesser, greater).unzip();
    let rows = low.len();
    let distinct = low.iter().zip(&high).filter(|(low, high)| low < high).count();
    // A large odd multiplier scatters the rows.
    let crossed = (0..rows).filter(|row| low[*row] > high[row * 7919 % rows]).count();
    // An order between channels that never come close would never be at stake.
    let mut distances: Vec<f64> = low.iter().zip(&high).map(|(low, high)| high - low).collect();
    let are_apart = 2.0 * quantile(&mut distances, 0.0) > quantile(&mut distances, 0.5);
    if rows < FEWEST_ROWS || 2 * distinct < rows || 20 * crossed < rows || are_apart {
        return None;
    }
    super::suspect::standardise(&mut low).and(super::suspect::standardise(&mut high))?;
    Some(crate::vector::dot(&low, &high)).filter(|&correlation| correlation >= RELATED)
}
