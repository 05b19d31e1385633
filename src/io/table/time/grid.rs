//! Fits a regular grid to times that have gaps, jitter and rounding.

use crate::io::limits;
use crate::io::table::cells::stamp::DAY;
use crate::io::table::unit::quantile;
use crate::io::text::decimal;

/// How far from its slot a row may be, in steps.
pub const TOLERANCE: f64 = 0.3;
/// Beyond `SMALL_GRID` slots, a grid with more than this many to a row comes of a mistyped time.
const SLOTS_A_ROW: usize = 100;
const SMALL_GRID: usize = 500_000;

#[derive(Debug)]
pub struct Grid {
    /// The time of slot 0.
    pub origin: f64,
    pub step: f64,
    /// Each row's slot.
    pub slots: Vec<u32>,
    /// The farthest that a row is from its slot, in seconds.
    pub jitter: f64,
}

/// Why there is no grid, with the index of the row to blame.
#[derive(Debug, PartialEq)]
pub enum Misfit {
    Irregular {
        row: usize,
        step: f64,
    },
    /// The longest gap is the one before `row`.
    Vast {
        row: usize,
        slots: f64,
    },
    /// Months and years are not all of one length.
    Calendar,
}

impl Grid {
    /// The slots up to the last row's.
    pub fn len(&self) -> usize {
        self.slots.last().map_or(0, |&last| last as usize + 1)
    }

    /// `times` are in order, and not all the same unless the step is `given`.
    pub fn fit(times: &[f64], given: Option<f64>, dated: bool) -> Result<Self, Misfit> {
        if let Some(step) = given {
            return Self::place(times, step, count_steps(times, step, true)?);
        }
        // Where most rows are absent, the median gap is several steps.
        let mut gaps = some_gaps(times);
        let shortest = self::gaps(times).filter(|&gap| gap > 0.0).fold(f64::INFINITY, f64::min);
        let [median, short] = [0.5, 0.1].map(|share| quantile(&mut gaps, share).unwrap_or(shortest));
        let trials = [median, short, shortest];
        let days = trials[0] / DAY as f64;
        if dated && days >= 28.0 && days % 7.0 != 0.0 && self::gaps(times).any(|gap| gap % trials[0] != 0.0) {
            return Err(Misfit::Calendar);
        }
        Self::near(times, trials[0]).or_else(|misfit| {
            let finer = trials[1..]
                .iter()
                .filter(|&&trial| trial < trials[0] && !matches!(misfit, Misfit::Vast { .. }));
            let mut grids = finer.filter_map(|&trial| Self::near(times, trial).ok());
            grids.find(Self::has_common_step).ok_or(misfit)
        })
    }

    /// The grid whose step is about `trial`.
    fn near(times: &[f64], trial: f64) -> Result<Self, Misfit> {
        // Over a run of rows the errors of the times between cancel, so the mean gap is far better than any one.
        let mut step = trial;
        for longest in [1.0, 1.0, 8.0] {
            let short = gaps(times)
                .map(|gap| (gap, (gap / step).round()))
                .filter(|(_, steps)| (1.0..=longest).contains(steps));
            let (time, steps) =
                short.fold((0.0, 0.0), |(time, steps), (gap, more)| (time + gap, steps + more));
            step = if steps > 0.0 { time / steps } else { step };
        }
        let slots = count_steps(times, step, false)?;
        let fitted = slope(times, &slots).unwrap_or(step);
        let spread = |step: f64| {
            let (low, high) = residuals(times, &slots, step);
            high - low
        };
        // A round step or rate is the true one if it fits nearly as well as the best.
        let rounding = 8.0 * f64::EPSILON * times[0].abs().max(times[times.len() - 1].abs());
        let allowed = (2.5 * spread(fitted) + rounding).min(2.0 * TOLERANCE * fitted);
        let last = f64::from(slots[slots.len() - 1]);
        let fits = |&step: &f64| {
            (times[times.len() - 1] - times[0] - last * step).abs() <= allowed && spread(step) <= allowed
        };
        let step = round_steps(fitted).find(fits).unwrap_or(fitted);
        Self::place(times, step, slots).map_err(|misfit| {
            // One row off the grid bends the fit, so the gap that is least a multiple names it better.
            let off = |row: &usize| ((times[*row] - times[row - 1]) / trial + 0.5).fract() - 0.5;
            (1..times.len())
                .find(|row| off(row).abs() > TOLERANCE)
                .map_or(misfit, |row| Misfit::Irregular { row, step: trial })
        })
    }

    fn place(times: &[f64], step: f64, slots: Vec<u32>) -> Result<Self, Misfit> {
        let (low, high) = residuals(times, &slots, step);
        let (middle, spread) = ((low + high) / 2.0, high - low);
        let miss = |origin: f64| (high - origin).max(origin - low);
        let allowed = (1.5 * spread).min(TOLERANCE * step);
        let origins = [(middle / step).round() * step, middle.round(), times[0]];
        let origin = origins.into_iter().find(|&origin| miss(origin) <= allowed).unwrap_or(middle);
        let off = |row: &usize| (times[*row] - origin - f64::from(slots[*row]) * step).abs();
        let worst = (0..times.len()).max_by(|a, b| off(a).total_cmp(&off(b))).unwrap_or(0);
        // Times that differ and share a slot are slips only if they are close.
        let crowded = (1..times.len())
            .find(|&row| slots[row] == slots[row - 1] && times[row] - times[row - 1] > TOLERANCE * step);
        match crowded.or((off(&worst) > TOLERANCE * step).then_some(worst)) {
            Some(row) => Err(Misfit::Irregular { row, step }),
            None => Ok(Self { origin, step, jitter: off(&worst), slots }),
        }
    }

    /// The grid of a clock that was set once or a few times, and kept its step in between.
    pub fn with_shifts(times: &[f64], step: f64) -> Option<Self> {
        let is_shift = |gap: f64| (gap / step - (gap / step).round()).abs() > TOLERANCE / 3.0;
        let shifts = gaps(times).filter(|&gap| is_shift(gap)).count();
        let position = |time: f64| (time - times[0]) / step;
        if 20 * shifts > times.len() || position(times[times.len() - 1]) > most_absent(times.len()) as f64 {
            return None;
        }
        let slots: Vec<u32> = times.iter().map(|&time| position(time).round() as u32).collect();
        let apart = (1..times.len())
            .all(|row| slots[row] > slots[row - 1] || times[row] - times[row - 1] < step / 2.0);
        let (low, high) = residuals(times, &slots, step);
        apart.then(|| Self { origin: times[0], step, slots, jitter: (high - times[0]).max(times[0] - low) })
    }

    /// Any times fit a grid that is fine enough. It is theirs if its step is a usual gap and they are on it.
    fn has_common_step(&self) -> bool {
        let mut counts = std::collections::BTreeMap::new();
        for pair in self.slots.windows(2).filter(|pair| pair[1] > pair[0]) {
            *counts.entry(pair[1] - pair[0]).or_insert(0usize) += 1;
        }
        let (single, all) = (counts.get(&1).copied().unwrap_or(0), counts.values().sum::<usize>());
        let commonest = counts.values().all(|&count| 4 * count <= 5 * single);
        let short: usize = counts.range(..=3).map(|(_, count)| count).sum();
        let middling: usize = counts.range(4..=6).map(|(_, count)| count).sum();
        // Losses make longer gaps ever rarer; arbitrary times do not.
        (3 * single >= all || (commonest && 4 * short > 5 * middling && 15 * single >= all))
            && (all > 20 || self.jitter < 0.05 * self.step)
    }
}

pub fn gaps(times: &[f64]) -> impl Iterator<Item = f64> {
    times.windows(2).map(|pair| pair[1] - pair[0])
}

/// The gaps between different times: all of them, or of a long table about a million, spread over it.
pub fn some_gaps(times: &[f64]) -> Vec<f64> {
    // Whole runs are taken, so that no period in the gaps can bias the choice.
    let runs = (0..times.len()).step_by(1000 * (times.len() >> 20).max(1));
    let gaps = runs.flat_map(|start| gaps(&times[start..times.len().min(start + 1001)]));
    gaps.filter(|&gap| gap > 0.0).collect()
}

/// The most slots without a row that a grid may have if nobody asked for its step.
pub fn most_absent(rows: usize) -> usize {
    (SLOTS_A_ROW * rows).clamp(SMALL_GRID, limits::ABSENT_SLOTS)
}

/// Each row's slot, counted gap by gap so that a slightly wrong step does not add up.
fn count_steps(times: &[f64], step: f64, given: bool) -> Result<Vec<u32>, Misfit> {
    let total: f64 = gaps(times).map(|gap| (gap / step).round()).sum();
    let most = if given { limits::ABSENT_SLOTS } else { most_absent(times.len()) };
    if total.is_nan() || total > (times.len() + most) as f64 {
        return Err(Misfit::Vast { row: after_longest_gap(gaps(times)), slots: total + 1.0 });
    }
    let mut slot = 0;
    let later = gaps(times).map(|gap| {
        slot += (gap / step).round() as u32;
        slot
    });
    Ok([0].into_iter().chain(later).collect())
}

pub fn after_longest_gap(gaps: impl Iterator<Item = f64>) -> usize {
    gaps.enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(gap, _)| gap + 1)
}

/// The least-squares step.
pub fn slope(times: &[f64], slots: &[u32]) -> Option<f64> {
    let last = f64::from(*slots.last()?);
    // Fitting what the chord leaves over keeps the sums small, and an exact grid exact.
    let chord = (times[times.len() - 1] - times[0]) / last;
    let mean = slots.iter().map(|&slot| f64::from(slot)).sum::<f64>() / slots.len() as f64;
    let (moment, inertia) = times.iter().zip(slots).fold((0.0, 0.0), |(moment, inertia), (time, &slot)| {
        let lever = f64::from(slot) - mean;
        (moment + lever * (time - times[0] - chord * f64::from(slot)), inertia + lever * lever)
    });
    (last > 0.0).then(|| chord + moment / inertia)
}

/// The least and the greatest origin that a row implies.
fn residuals(times: &[f64], slots: &[u32], step: f64) -> (f64, f64) {
    let origins = times.iter().zip(slots).map(|(time, &slot)| time - f64::from(slot) * step);
    origins
        .fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), origin| (low.min(origin), high.max(origin)))
}

/// Steps near this one that are round as a duration or as a rate, the roundest first.
pub fn round_steps(step: f64) -> impl Iterator<Item = f64> {
    (0..9).flat_map(move |decimals| {
        let round = move |value: f64| format!("{value:.decimals$e}").parse().unwrap_or(value);
        let units = [DAY as f64, 3600.0, 60.0].into_iter().filter(move |unit| step > 0.9 * unit);
        let rate = (step < 1.0).then(|| 1.0 / round(1.0 / step));
        units.map(move |unit| round(step / unit) * unit).chain(rate).chain([round(step)])
    })
}

/// A duration in the largest unit that leaves it whole.
pub fn duration(seconds: f64) -> String {
    let whole =
        [("d", DAY as f64), ("h", 3600.0), ("min", 60.0)].into_iter().find(|(_, unit)| seconds % unit == 0.0);
    let (name, unit) = whole.unwrap_or(("s", 1.0));
    format!("{} {name}", decimal(seconds / unit, if seconds < 1.0 { 9 } else { 3 }))
}

/// The flag that asks for a grid of this step.
pub fn step_flag(step: f64) -> String {
    if step < 1.0 {
        format!("--rate {}", decimal(1.0 / step, 6))
    } else {
        format!("--time-step {}", duration(step).replace(' ', ""))
    }
}
