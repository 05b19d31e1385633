//! Cycles: the mean profile of the neighbouring periods, as in a seasonal decomposition.

use super::covariance::{autocovariance, padded_size, periodogram};
use crate::signal::series::{count_known, difference, interpolated, mean, moving_average};
use crate::sort::SortByNumber;
use crate::vector::{dot, sum_over};

/// How many periods back and ahead a profile remembers. The last is all of them.
const MEMORIES: [f64; 4] = [20.0, 6.0, 2.0, 1e4];

/// No further memory is tried if the first explains less than this share of what a cycle must.
const HOPELESS: f64 = 0.2;

/// The weight, in periods, of the profile of the whole record within a local one.
const PRIOR_PERIODS: f64 = 0.5;

/// One period, and how its profile is smoothed.
#[derive(Clone, Copy, Debug)]
struct Cycle {
    period: f64,
    memory: f64,
    /// The radius of the smoothing along the phase.
    radius: usize,
    /// The regression coefficient of the series on the profile.
    gain: f64,
}

/// The cycles of one series, each in what the earlier ones leave.
#[derive(Clone, Debug)]
pub(super) struct Cycles(Vec<Cycle>);

impl Cycles {
    /// Keeps those of the `calendar`'s periods that predict samples of other periods. With `search`,
    /// the peaks of the autocorrelation are tried as well. `None` if there is no cycle.
    pub fn fit(series: &[f64], calendar: &[f64], search: bool) -> Option<Self> {
        let (mut cycles, mut rest) = (Vec::new(), series.to_vec());
        let mut consider = |period: f64, rest: &mut Vec<f64>| {
            let cycle = Cycle::fit(rest, period)?;
            *rest = difference(rest, &cycle.profile(rest));
            cycles.push(cycle);
            Some(())
        };
        for &period in calendar {
            consider(period, &mut rest);
        }
        for _ in 0..2 * usize::from(search) {
            if periods(&rest).into_iter().find_map(|period| consider(period, &mut rest)).is_none() {
                break;
            }
        }
        (!cycles.is_empty()).then_some(Self(cycles))
    }

    /// The period of the first cycle, if that is a whole number of slots.
    pub fn whole_period(&self) -> Option<usize> {
        self.0.first().filter(|cycle| cycle.period.fract() == 0.0).map(|cycle| cycle.period as usize)
    }

    /// The sum of the profiles at every slot. No sample enters its own period's profile.
    pub fn profile(&self, series: &[f64]) -> Vec<f64> {
        self.0.iter().fold(vec![0.0; series.len()], |sum, cycle| {
            let profile = cycle.profile(&difference(series, &sum));
            sum.iter().zip(profile).map(|(sum, value)| sum + value).collect()
        })
    }
}

impl Cycle {
    fn fit(series: &[f64], period: f64) -> Option<Self> {
        let known = count_known(series) as f64;
        if period < 2.0 || known < 1.5 * period {
            return None;
        }
        let detrended = detrend(series, period, None);
        let energy = known * mean(detrended.iter().map(|value| value * value));
        let phases = Phases::new(&detrended, period);
        let scored = |cycle: Self, profile: &[f64]| {
            let profile = cycle.smoothed(profile);
            let (cross, power) = (
                dot(&phases.values, &profile),
                sum_over(&phases.known, &profile, |known, value| known * value * value),
            );
            let gain = (cross / power).clamp(0.0, 1.0);
            ((2.0 * gain * cross - gain * gain * power) / energy, Self { gain, ..cycle })
        };
        let radius = |parts: f64| (period / parts) as usize;
        let tried = |memory: f64| {
            let profile = phases.average(memory);
            (scored(Self { period, memory, radius: radius(48.0), gain: 1.0 }, &profile), profile)
        };
        // A chance likeness explains about as much as one period in all of them.
        let least = 0.01 + (period.sqrt() * 4.0 / known).min(0.3);
        let first = Some(tried(MEMORIES[0])).filter(|first| first.0.0 > HOPELESS * least)?;
        let others = MEMORIES[1..].iter().copied().map(tried);
        let (mut best, profile) = others.fold(first, |a, b| if b.0.0 > a.0.0 { b } else { a });
        for other in [0, radius(12.0)].into_iter().filter(|&other| other != radius(48.0)) {
            let other = scored(Self { radius: other, gain: 1.0, ..best.1 }, &profile);
            best = if other.0 > best.0 { other } else { best };
        }
        (best.0 > least).then_some(best.1)
    }

    /// Backfits twice, since the trend through a gap needs the profile there.
    fn profile(&self, series: &[f64]) -> Vec<f64> {
        let first = self.average(&detrend(series, self.period, None));
        self.average(&detrend(series, self.period, Some(&first)))
    }

    fn average(&self, detrended: &[f64]) -> Vec<f64> {
        self.smoothed(&Phases::new(detrended, self.period).average(self.memory))
    }

    fn smoothed(&self, profile: &[f64]) -> Vec<f64> {
        let mut profile =
            if self.radius == 0 { profile.to_vec() } else { moving_average(profile, self.radius) };
        profile.iter_mut().for_each(|value| *value *= self.gain);
        profile
    }
}

/// Averages over the samples at the same phase in other periods.
struct Phases {
    period: f64,
    /// Zero where they are not known.
    values: Vec<f64>,
    /// One where they are.
    known: Vec<f64>,
    /// The mean over all other periods.
    overall: Vec<f64>,
}

impl Phases {
    fn new(series: &[f64], period: f64) -> Self {
        let values = series.iter().map(|&value| if value.is_nan() { 0.0 } else { value }).collect();
        let known = series.iter().map(|value| f64::from(!value.is_nan())).collect();
        let mut phases = Self { period, values, known, overall: Vec::new() };
        let (sums, weights) = (phases.sums(&phases.values, 1.0), phases.sums(&phases.known, 1.0));
        // A phase that no other period has is NaN, and is taken from its neighbours.
        phases.overall =
            interpolated(&sums.iter().zip(weights).map(|(sum, weight)| sum / weight).collect::<Vec<_>>());
        phases
    }

    /// The weights fall by e in `memory` periods.
    fn average(&self, memory: f64) -> Vec<f64> {
        let decay = (-memory.recip()).exp();
        let (mut sums, weights) = (self.sums(&self.values, decay), self.sums(&self.known, decay));
        for ((sum, weight), overall) in sums.iter_mut().zip(weights).zip(&self.overall) {
            *sum = (*sum + PRIOR_PERIODS * overall) / (weight + PRIOR_PERIODS);
        }
        sums
    }

    /// For each slot, the sum of `series` one, two, three … periods away, each `decay` times the last.
    fn sums(&self, series: &[f64], decay: f64) -> Vec<f64> {
        let (whole, fraction) = (self.period as usize, self.period.fract());
        let mut totals = vec![0.0; series.len()];
        // The sums of one period, after that of the slot before it.
        let (mut last, mut next) = (vec![0.0; whole + 1], vec![0.0; whole + 1]);
        for (totals, values) in totals.chunks_mut(whole).zip(series.chunks(whole)) {
            next[0] = last[whole];
            for ((total, value), (next, pair)) in
                totals.iter_mut().zip(values).zip(next[1..].iter_mut().zip(last.windows(2)))
            {
                *total = pair[1] + fraction * (pair[0] - pair[1]);
                *next = value + decay * *total;
            }
            std::mem::swap(&mut last, &mut next);
        }
        last.fill(0.0);
        for (totals, values) in totals.rchunks_mut(whole).zip(series.rchunks(whole)) {
            next[whole] = last[0];
            let skipped = whole - values.len();
            for ((total, value), (next, pair)) in
                totals.iter_mut().zip(values).zip(next[skipped..].iter_mut().zip(last[skipped..].windows(2)))
            {
                let later = pair[0] + fraction * (pair[1] - pair[0]);
                *total += later;
                *next = value + decay * later;
            }
            std::mem::swap(&mut last, &mut next);
        }
        totals
    }
}

/// The series less its moving average over one period, taken without `profile`.
fn detrend(series: &[f64], period: f64, profile: Option<&[f64]>) -> Vec<f64> {
    let adjusted =
        interpolated(&profile.map_or_else(|| series.to_vec(), |profile| difference(series, profile)));
    // Two odd widths, weighted so that together they span the period.
    let radius = ((period - 1.0) / 2.0) as usize;
    let share = (period - (2 * radius + 1) as f64) / 2.0 * (2 * radius + 3) as f64 / period;
    let (narrow, wide) = (moving_average(&adjusted, radius), moving_average(&adjusted, radius + 1));
    (0..series.len()).map(|slot| series[slot] - narrow[slot] - share * (wide[slot] - narrow[slot])).collect()
}

/// The lags at which the autocorrelation rises most above its preceding trough, the clearest first.
fn periods(series: &[f64]) -> Vec<f64> {
    let complete = interpolated(series);
    let size = padded_size(series.len());
    let mut peaks: Vec<(f64, f64)> = Vec::new();
    // A trend hides short cycles, so each range of lags is searched without what is slower.
    for longest in
        std::iter::successors(Some(series.len() / 3), |lag| Some(lag / 8)).take_while(|&lag| lag > 3)
    {
        let rest = difference(series, &moving_average(&complete, longest / 2));
        let lags = autocovariance(&periodogram(&rest, size));
        let is_peak = |&lag: &usize| lags[lag] > lags[lag - 1] && lags[lag] >= lags[lag + 1];
        let mut trough = lags[1];
        let rises = (2..=longest).filter_map(|lag| {
            trough = trough.min(lags[lag]);
            is_peak(&lag).then(|| (lags[lag].min(lags[lag] - trough) / lags[0], lag))
        });
        let rises: Vec<(f64, usize)> = rises.collect();
        let highest = rises.iter().fold(0.0, |highest, peak| peak.0.max(highest));
        // A multiple of the period may stand a little higher by chance.
        if let Some(&(rise, lag)) = rises.iter().find(|peak| peak.0 >= 0.9 * highest && highest > 0.2) {
            peaks.push((rise, refined(&lags[..series.len() / 2], lag)));
        }
    }
    peaks.sort_by_number(|peak| -peak.0);
    peaks.dedup_by(|a, b| (a.1 - b.1).abs() < 1.0);
    peaks.into_iter().map(|peak| peak.1).take(3).collect()
}

/// The period to a fraction of a slot, from the peaks at its multiples. One that is whole within the
/// precision of that is taken as whole.
fn refined(lags: &[f64], lag: usize) -> f64 {
    let (mut period, mut multiple) = (lag as f64, 1.0);
    while multiple < 64.0 {
        let centre = (2.0 * multiple * period).round() as usize;
        let near = centre - (lag / 8).max(1)..=centre + (lag / 8).max(1);
        let Some(_) = lags.get(near.clone()) else { break };
        let peak = near.max_by(|&a, &b| lags[a].total_cmp(&lags[b])).unwrap_or(centre);
        if lags[peak] < 0.4 * lags[lag] {
            break;
        }
        multiple *= 2.0;
        period = peak as f64 / multiple;
    }
    if (period - period.round()).abs() * multiple <= 1.0 { period.round() } else { period }
}
