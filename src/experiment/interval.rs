//! Confidence intervals, and what they decide. All are two-sided at 99%.

use rand::RngExt;

use crate::random::stream;

const RESAMPLES: usize = 1000;
/// The resamples left outside each end of an interval.
const TAIL: usize = RESAMPLES / 200;
/// The standard normal quantile of the same level.
const QUANTILE: f64 = 2.576;
/// Resamples of fewer trials than this say too little of the spread, so nothing is decided.
pub(super) const LEAST_TRIALS: usize = 8;

/// What the trials say of a statement. It is undecided, and only likely or unlikely, if the interval allows
/// both answers. The least of several is the decision on all of them together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Decision {
    False,
    Unlikely,
    Likely,
    True,
}

impl Decision {
    /// The same leaning, left undecided unless the trials are `enough`.
    pub(super) fn given(self, enough: bool) -> Self {
        if enough { self } else { self.clamp(Self::Unlikely, Self::Likely) }
    }
}

impl From<bool> for Decision {
    fn from(certain: bool) -> Self {
        if certain { Self::True } else { Self::False }
    }
}

/// A measured value and its confidence interval.
#[derive(Clone, Copy, Debug)]
pub(super) struct Interval {
    pub value: f64,
    pub low: f64,
    pub high: f64,
}

impl Interval {
    fn unbounded(value: f64) -> Self {
        Self { value, low: f64::NEG_INFINITY, high: f64::INFINITY }
    }

    /// Wilson's interval for a share, which has a width even if every trial succeeds.
    pub fn share(successes: usize, trials: usize) -> Self {
        let (value, spread) = (successes as f64 / trials as f64, QUANTILE * QUANTILE / trials as f64);
        if trials < LEAST_TRIALS {
            return Self::unbounded(value);
        }
        let reach = (spread * value * (1.0 - value) + spread * spread / 4.0).sqrt();
        let end = |sign: f64| (value + spread / 2.0 + sign * reach) / (1.0 + spread);
        Self { value, low: end(-1.0), high: end(1.0) }
    }

    /// Decided if both ends give the value's answer to a monotonic test.
    fn passes(self, test: impl Fn(f64) -> bool) -> Decision {
        let agree = [self.low, self.high].iter().all(|&end| test(end) == test(self.value));
        Decision::from(test(self.value)).given(agree)
    }

    pub fn at_least(self, bound: f64) -> Decision {
        self.passes(|end| end >= bound)
    }

    pub fn at_most(self, bound: f64) -> Decision {
        self.passes(|end| end <= bound)
    }

    pub fn above(self, bound: f64) -> Decision {
        self.passes(|end| end > bound)
    }

    pub fn below(self, bound: f64) -> Decision {
        self.passes(|end| end < bound)
    }

    pub fn within(self, margin: f64, of: f64) -> Decision {
        self.at_least(of - margin).min(self.at_most(of + margin))
    }

    /// The value, then its interval in brackets if it has one.
    pub fn show(self, number: impl Fn(f64) -> String, unit: &str) -> String {
        let [value, low, high] = [self.value, self.low, self.high].map(number);
        if self.high.is_infinite() || low == high {
            format!("{value}{unit}")
        } else {
            format!("{value}{unit} [{low}, {high}]")
        }
    }

    /// A share, as a percentage.
    pub fn percent(self) -> String {
        self.show(|share| format!("{:.0}", 100.0 * share), "%")
    }

    pub fn decibels(self) -> String {
        self.show(|level| format!("{level:.1}"), " dB")
    }
}

/// A number measured over trials, with its bootstrap replicates.
///
/// Statistics of equally many trials are resampled alike, so a difference between two methods on the
/// same problems is a paired one.
#[derive(Clone, Debug)]
pub(super) struct Statistic {
    pub value: f64,
    /// Empty if the trials are too few.
    replicates: Vec<f64>,
}

impl Statistic {
    /// `of` gets the indices of a resample of the `trials`.
    pub fn new(trials: usize, of: impl Fn(&[usize]) -> f64) -> Self {
        let mut chosen: Vec<usize> = (0..trials).collect();
        let value = of(&chosen);
        let mut stream = stream(0, [trials as u64, u64::MAX, u64::MAX]);
        let replicate = |_| {
            chosen.fill_with(|| stream.random_range(0..trials));
            of(&chosen)
        };
        Self {
            value,
            replicates: (0..if trials < LEAST_TRIALS { 0 } else { RESAMPLES }).map(replicate).collect(),
        }
    }

    /// A number that another seed would hardly change.
    pub fn certain(value: f64) -> Self {
        Self { value, replicates: vec![value; RESAMPLES] }
    }

    pub fn mean(values: &[f64]) -> Self {
        Self::new(values.len(), |trials| {
            trials.iter().map(|&trial| values[trial]).sum::<f64>() / trials.len() as f64
        })
    }

    /// A function of several statistics, applied resample by resample.
    pub fn combine(parts: impl IntoIterator<Item = Self>, function: impl Fn(&[f64]) -> f64) -> Self {
        let parts: Vec<Self> = parts.into_iter().collect();
        let at = |pick: &dyn Fn(&Self) -> f64| function(&parts.iter().map(pick).collect::<Vec<_>>());
        let count = parts.iter().map(|part| part.replicates.len()).min().unwrap_or(0);
        Self {
            value: at(&|part| part.value),
            replicates: (0..count).map(|index| at(&|part| part.replicates[index])).collect(),
        }
    }

    pub fn map(self, function: impl Fn(f64) -> f64) -> Self {
        Self::combine([self], |only| function(only[0]))
    }

    pub fn minus(self, other: Self) -> Self {
        Self::combine([self, other], |pair| pair[0] - pair[1])
    }

    pub fn over(self, other: Self) -> Self {
        Self::combine([self, other], |pair| pair[0] / pair[1])
    }

    /// The percentile interval.
    pub fn interval(&self) -> Interval {
        if self.replicates.is_empty() {
            return Interval::unbounded(self.value);
        }
        let mut sorted = self.replicates.clone();
        sorted.sort_by(f64::total_cmp);
        Interval { value: self.value, low: sorted[TAIL], high: sorted[RESAMPLES - 1 - TAIL] }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wilsons_interval_matches_scipy() {
        // binomtest(176, 200).proportion_ci(0.99, "wilson")
        let share = Interval::share(176, 200);
        assert!((share.low - 0.8083).abs() < 1e-4, "{share:?}");
        assert!((share.high - 0.9273).abs() < 1e-4, "{share:?}");
        assert_eq!(share.at_least(0.8), Decision::True);
        assert_eq!(share.at_least(0.9), Decision::Unlikely);
        assert_eq!(share.at_least(0.95), Decision::False);
        assert_eq!(Interval::share(10, 10).at_least(0.9), Decision::Likely);
    }

    #[test]
    fn the_bootstrap_of_a_mean_matches_the_normal_interval() {
        let values: Vec<f64> = (0..400).map(|trial| f64::from(trial % 2) * 2.0).collect();
        let mean = Statistic::mean(&values).interval();
        // The standard error is 1/20.
        assert!((mean.low - (1.0 - QUANTILE / 20.0)).abs() < 0.02, "{mean:?}");
        assert!((mean.high - (1.0 + QUANTILE / 20.0)).abs() < 0.02, "{mean:?}");
        assert_eq!([0.05, 0.3].map(|margin| mean.within(margin, 1.0)), [Decision::Likely, Decision::True]);
        assert_eq!(mean.within(0.3, 2.0), Decision::False);
    }

    #[test]
    fn a_difference_is_paired_and_few_trials_decide_nothing() {
        let values: Vec<f64> = (0..20).map(|trial| f64::from(trial * trial)).collect();
        let raised: Vec<f64> = values.iter().map(|value| value + 0.01).collect();
        let lead = |trials| Statistic::mean(&raised[..trials]).minus(Statistic::mean(&values[..trials]));
        assert_eq!(lead(20).interval().above(0.0), Decision::True);
        assert_eq!(lead(7).interval().above(0.0), Decision::Likely);
    }
}
