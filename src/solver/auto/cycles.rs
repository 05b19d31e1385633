//! Cycles: the mean profile of the neighbouring periods, as in a seasonal decomposition.

use super::covariance::{autocovariance, periodogram};
use super::series::{count_known, difference, interpolated, mean, moving_average};

/// How many periods back and ahead a profile remembers. The last is all of them.
const MEMORIES: [f64; 4] = [2.0, 6.0, 20.0, 1e4];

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
        let energy = mean(detrended.iter().map(|value| value * value));
        let scored = |memory: f64, radius: usize| {
            let cycle = Self { period, memory, radius, gain: 1.0 };
            let profile = cycle.average(&detrended);
            let pairs = || detrended.iter().zip(&profile);
            let cross = mean(pairs().map(|(value, profile)| value * profile));
            let power = mean(pairs().map(|(value, profile)| profile * profile + 0.0 * value));
            let gain = (cross / power).clamp(0.0, 1.0);
            ((2.0 * gain * cross - gain * gain * power) / energy, Self { gain, ..cycle })
        };
        let better = |a: (f64, Self), b: (f64, Self)| if b.0 > a.0 { b } else { a };
        let radius = |parts: f64| (period / parts) as usize;
        let mut best = MEMORIES.map(|memory| scored(memory, radius(48.0))).into_iter().reduce(better)?;
        for other in [0, radius(12.0)].into_iter().filter(|&other| other != radius(48.0)) {
            best = better(best, scored(best.1.memory, other));
        }
        // A chance likeness explains about as much as one period in all of them.
        (best.0 > 0.01 + (period.sqrt() * 4.0 / known).min(0.3)).then_some(best.1)
    }

    /// Backfits twice, since the trend through a gap needs the profile there.
    fn profile(&self, series: &[f64]) -> Vec<f64> {
        let first = self.average(&detrend(series, self.period, None));
        self.average(&detrend(series, self.period, Some(&first)))
    }

    /// The weighted mean of the samples at the same phase in other periods.
    fn average(&self, detrended: &[f64]) -> Vec<f64> {
        let length = detrended.len();
        let whole = self.period as usize;
        let fraction = self.period - whole as f64;
        let decays = [(-self.memory.recip()).exp(), 1.0];
        // For each decay, a weighted sum and the sum of its weights.
        let mut totals = vec![[0.0; 4]; length];
        for reversed in [false, true] {
            let slot = |step: usize| if reversed { length - 1 - step } else { step };
            let mut carried = vec![[0.0; 4]; length];
            for step in 0..length {
                let back = |lag: usize| step.checked_sub(lag).map_or([0.0; 4], |step| carried[step]);
                let (near, far) = (back(whole), back(whole + 1));
                let earlier: [f64; 4] = std::array::from_fn(|at| near[at] + fraction * (far[at] - near[at]));
                let value = detrended[slot(step)];
                let own = if value.is_nan() { [0.0; 2] } else { [value, 1.0] };
                carried[step] = std::array::from_fn(|at| own[at % 2] + decays[at / 2] * earlier[at]);
                totals[slot(step)].iter_mut().zip(earlier).for_each(|(total, part)| *total += part);
            }
        }
        let profile = totals.iter().map(|[sum, weight, whole_sum, whole_weight]| {
            self.gain * (sum + PRIOR_PERIODS * whole_sum / whole_weight) / (weight + PRIOR_PERIODS)
        });
        // A phase that no other period has is NaN, and is taken from its neighbours.
        let profile = interpolated(&profile.collect::<Vec<f64>>());
        if self.radius == 0 { profile } else { moving_average(&profile, self.radius) }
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
    let size = (2 * series.len()).next_power_of_two();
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
    peaks.sort_by(|a, b| b.0.total_cmp(&a.0));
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
