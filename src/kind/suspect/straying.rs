//! A sensor whose readings stray from what its neighbours imply, while they agree with one another.

use std::ops::Range;

use super::neighbours::{candidates, ranked, standardise};
use crate::Result;
use crate::kind::panel::Panel;
use crate::kind::samples::quantile;
use crate::kind::{Circle, Profile};
use crate::parallel;
use crate::signal::parts;

/// The neighbours of each channel, and the least correlation that makes one.
const NEIGHBOURS: usize = 5;
const RELATED: f64 = 0.9;

/// Readings are compared as means over this many.
const WINDOW: usize = 4;

/// A window strays if it misses by this many median misses, about eight standard deviations...
const OVER_USUAL: f64 = 12.0;

/// ...and by this share of the channel's own standard deviation.
const OVER_SPREAD: f64 = 0.5;

/// ...or of a radian, since vanes disagree in light winds.
const OVER_RADIAN: f64 = 0.7;

/// A magnitude such as a speed must also miss by this share of what is implied, which a mast's shadow does not.
const OVER_LEVEL: f64 = 1.0 / 3.0;

/// A sensor has seized if over this many readings it moves by less than this share of what its neighbours do.
const SEIZED_ROWS: usize = 6 * WINDOW;
const SEIZED_SHARE: f64 = 0.08;

/// A stretch has at least this many such windows, and ends once so many in a row are back within half
/// the tolerance.
const PERSISTENCE: usize = 3;

const BLOCK: usize = 1 << 14;

/// What a neighbour's reading implies for a channel: `slope` times it, plus `offset`.
struct Relation {
    member: usize,
    slope: f64,
    offset: f64,
}

struct Comparison<'a> {
    circle: Option<Circle>,
    relations: &'a [Relation],
}

/// The suspect stretches of each of these series, which have one rate.
pub(in crate::kind) fn find(members: &[&Profile], panel: &Panel) -> Result<Vec<Vec<Range<usize>>>> {
    let standardised = |member: usize| {
        let piece = |values: &Vec<f64>| {
            let circle = members[member].kind.circle;
            // An angle is compared as a vector, each part centred by itself.
            let mut parts = circle.map_or_else(|| vec![values.clone()], |circle| circle.split(values).into());
            let spreads: Vec<f64> = parts.iter_mut().map(|part| standardise(part)).collect::<Option<_>>()?;
            let total = crate::vector::norm(&spreads);
            let weighted = parts
                .iter()
                .zip(&spreads)
                .flat_map(|(part, spread)| part.iter().map(move |value| value * spread / total));
            Some((weighted.collect::<Vec<f64>>(), total))
        };
        panel.0[member].iter().map(|values| piece(values).unzip()).unzip()
    };
    let (pieces, spreads): (Vec<Vec<_>>, Vec<Vec<_>>) =
        parallel::map(0..members.len(), standardised).into_iter().unzip();
    let candidates = candidates(members);
    let of = |member: usize| {
        let circle = members[member].kind.circle;
        let related = ranked(member, &candidates[member], &pieces)
            .into_iter()
            .filter(|other| other.correlation >= RELATED);
        let relations: Vec<Relation> = related
            .take(NEIGHBOURS)
            .map(|other| relate(panel, &spreads, circle, member, other.member))
            .collect();
        if relations.len() < 2 {
            return Ok(Vec::new());
        }
        let comparison = Comparison { circle, relations: &relations };
        comparison.stretches(members, member, comparison.tolerance(panel, member))
    };
    parallel::try_map(0..members.len(), of)
}

/// A line through medians, which a fault in under half of the record does not move far.
fn relate(
    panel: &Panel,
    spreads: &[Vec<Option<f64>>],
    circle: Option<Circle>,
    member: usize,
    other: usize,
) -> Relation {
    let mut ratios: Vec<f64> =
        spreads[member].iter().zip(&spreads[other]).filter_map(|(&a, &b)| Some(a? / b?)).collect();
    let slope = if circle.is_some() { 1.0 } else { quantile(&mut ratios, 0.5) };
    let mut offsets: Vec<f64> =
        panel.pairs(member, other).map(|(own, theirs)| difference(circle, own, slope * theirs)).collect();
    Relation { member: other, slope, offset: quantile(&mut offsets, 0.5) }
}

fn difference(circle: Option<Circle>, a: f64, b: f64) -> f64 {
    circle.map_or(a - b, |circle| circle.difference(a, b))
}

impl Comparison<'_> {
    /// The median over the neighbours of how far the `own` readings in `rows` lie from what theirs imply,
    /// and whether most of them agree on that. `None` if fewer than two have readings there.
    fn miss(&self, own: &[f64], theirs: &[Vec<f64>], rows: Range<usize>) -> Option<(f64, bool)> {
        let (mut misses, mut count) = ([0.0; NEIGHBOURS], 0);
        for (relation, theirs) in self.relations.iter().zip(theirs) {
            let each = rows
                .clone()
                .map(|row| difference(self.circle, own[row], relation.slope * theirs[row] + relation.offset));
            let (sum, known) = each
                .filter(|miss| !miss.is_nan())
                .fold((0.0, 0.0), |(sum, known), miss| (sum + miss, known + 1.0));
            if known > 0.0 {
                misses[count] = sum / known;
                count += 1;
            }
        }
        let misses = misses.get_mut(..count).filter(|misses| misses.len() >= 2)?;
        misses.sort_unstable_by(f64::total_cmp);
        // Of two in the middle, the smaller miss counts.
        let (lower, upper) = (misses[(count - 1) / 2], misses[count / 2]);
        let median = if lower.abs() < upper.abs() { lower } else { upper };
        let agreeing = misses.iter().filter(|miss| (*miss - median).abs() <= median.abs() / 2.0).count();
        Some((median, 2 * agreeing > count))
    }

    fn tolerance(&self, panel: &Panel, member: usize) -> f64 {
        let mut own: Vec<f64> = panel.rows(member).collect();
        let theirs: Vec<Vec<f64>> =
            self.relations.iter().map(|relation| panel.rows(relation.member).collect()).collect();
        // Where a quantity rests, as power does in a calm, all agree exactly, which says nothing of the scatter.
        let moving = (1..own.len()).filter(|&row| own[row] != own[row - 1]);
        let mut misses: Vec<f64> =
            moving.filter_map(|row| Some(self.miss(&own, &theirs, row..row + 1)?.0.abs())).collect();
        let least = match self.circle {
            Some(circle) => OVER_RADIAN * circle.radius(),
            None => OVER_SPREAD * standardise(&mut own).unwrap_or(f64::INFINITY),
        };
        (OVER_USUAL * quantile(&mut misses, 0.5)).max(least)
    }

    /// Whether the channel all but stands still, away from its bounds, while every neighbour moves.
    fn has_seized(
        &self,
        profile: &Profile,
        own: &[f64],
        theirs: &[Vec<f64>],
        rows: Range<usize>,
        tolerance: f64,
    ) -> bool {
        let movement = |values: &[f64]| {
            let offsets = values.iter().map(|&value| difference(self.circle, value, values[0]));
            let (low, high) =
                offsets.fold((0.0, 0.0), |(low, high), offset| (offset.min(low), offset.max(high)));
            (rows.len() == SEIZED_ROWS && !values.iter().any(|value| value.is_nan())).then_some(high - low)
        };
        let (level, (floor, ceiling)) = (own[rows.start], profile.kind.bounds);
        let is_free =
            self.circle.is_some() || (floor + tolerance / 2.0..ceiling - tolerance / 2.0).contains(&level);
        movement(&own[rows.clone()]).filter(|_| is_free).is_some_and(|moved| {
            let least = (moved.max(profile.dynamics.resolution) / SEIZED_SHARE).max(tolerance / 2.0);
            let mut others = (self.relations.iter().zip(theirs))
                .filter_map(|(relation, theirs)| Some(relation.slope * movement(&theirs[rows.clone()])?));
            others.try_fold(0, |count, moved| (moved > least).then_some(count + 1)) >= Some(2)
        })
    }

    fn stretches(&self, members: &[&Profile], member: usize, tolerance: f64) -> Result<Vec<Range<usize>>> {
        let profile = members[member];
        let is_magnitude =
            self.circle.is_none() && (0.0..0.1 * profile.summary.high()).contains(&profile.summary.low());
        // Each with its windows that stray, and the last with those that have been back since.
        let (mut found, mut back): (Vec<(Range<usize>, usize)>, usize) = (Vec::new(), PERSISTENCE);
        for block in profile.samples.stored.iter().flat_map(|stored| parts(stored.clone(), BLOCK)) {
            let mut own = profile.sound(block.clone())?;
            // A turbine that stands still while the others run is not a faulty sensor.
            if !profile.dynamics.rests.is_empty() {
                own.iter_mut()
                    .filter(|value| profile.dynamics.rest_at(**value).is_some())
                    .for_each(|value| *value = f64::NAN);
            }
            let theirs: Vec<Vec<f64>> = self
                .relations
                .iter()
                .map(|relation| members[relation.member].sound(block.clone()))
                .collect::<Result<_>>()?;
            let seized: Vec<bool> = parts(0..block.len(), SEIZED_ROWS)
                .map(|rows| self.has_seized(profile, &own, &theirs, rows, tolerance))
                .collect();
            for rows in parts(0..block.len(), WINDOW) {
                let slots = block.start + rows.start..block.start + rows.end;
                let (miss, agreed) = self.miss(&own, &theirs, rows.clone()).unwrap_or((0.0, false));
                let implied = if is_magnitude { own[rows.start] - miss } else { 0.0 };
                let (miss, tolerance) = (miss.abs(), tolerance.max(OVER_LEVEL * implied));
                let strays = agreed && miss > tolerance || seized[rows.start / SEIZED_ROWS];
                match found.last_mut() {
                    Some((stretch, count)) if strays && back < PERSISTENCE => {
                        (stretch.end, *count) = (slots.end, *count + 1)
                    }
                    _ if strays => {
                        found.pop_if(|(_, count)| *count < PERSISTENCE);
                        found.push((slots, 1));
                    }
                    _ => {}
                }
                if strays || miss > tolerance / 2.0 && back < PERSISTENCE {
                    back = 0;
                } else {
                    back += 1;
                }
            }
        }
        found.pop_if(|(_, count)| *count < PERSISTENCE);
        Ok(found.into_iter().map(|(slots, _)| slots).collect())
    }
}
