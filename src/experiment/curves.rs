//! What the runner measures: each method's trials at each value of a parameter.

use super::interval::{Interval, Statistic};
use crate::plot::{Axis, Ink, Mark, Panel, Scale, Series};

/// A relative error below this is an exact recovery, as Song et al. count it.
pub(super) const EXACT: f64 = 1e-2;
/// The seconds of a solve too short for the clock to see.
const CLOCK_TICK: f64 = 1e-8;
/// Trials are summed in this many batches, which the bootstrap resamples, so that memory stays flat.
const BATCHES: usize = 128;

/// How one method did in one trial.
#[derive(Clone, Copy)]
pub(super) struct Outcome {
    /// ‖x̂ − x‖₂ / ‖x‖₂.
    pub error: f64,
    pub seconds: f64,
}

impl Outcome {
    pub fn untimed(error: f64) -> Self {
        Self { error, seconds: 0.0 }
    }
}

/// A mean over trials.
#[derive(Clone, Copy)]
pub(super) enum Metric {
    /// The root mean square relative error.
    Rmsre,
    /// The mean of the SNRs in decibels.
    Snr,
    /// The share of exact recoveries.
    Recovered,
    /// The geometric mean in milliseconds, which the odd trial that had to wait for a core hardly moves.
    Time,
}

impl Metric {
    const ALL: [Self; 4] = [Self::Rmsre, Self::Snr, Self::Recovered, Self::Time];

    /// What is averaged.
    fn term(self, Outcome { error, seconds }: Outcome) -> f64 {
        match self {
            Self::Rmsre => error * error,
            Self::Snr => -20.0 * error.max(f64::EPSILON).log10(),
            Self::Recovered => f64::from(error < EXACT),
            Self::Time => seconds.max(CLOCK_TICK).ln(),
        }
    }

    fn of_mean(self, mean: f64) -> f64 {
        match self {
            Self::Rmsre => mean.sqrt(),
            Self::Snr | Self::Recovered => mean,
            Self::Time => 1e3 * mean.exp(),
        }
    }

    pub fn axis(self) -> Axis {
        match self {
            Self::Rmsre => Axis::new("RMS relative error", Scale::Log),
            Self::Snr => Axis::new("Output SNR (dB)", Scale::Linear),
            Self::Recovered => Axis::new("Share of exact recoveries", Scale::Linear).within(-0.04, 1.04),
            Self::Time => Axis::new("Time to solve (ms)", Scale::Log),
        }
    }
}

#[derive(Clone, Copy, Default)]
struct Batch {
    trials: f64,
    /// For each [`Metric`].
    sums: [f64; 4],
}

/// The outcomes of one method at one point.
#[derive(Clone, Default)]
pub(super) struct Trials {
    pub count: usize,
    batches: Vec<Batch>,
}

impl Trials {
    pub fn add(&mut self, outcome: Outcome) {
        self.batches.resize(BATCHES.min(self.count + 1), Batch::default());
        let batch = &mut self.batches[self.count % BATCHES];
        batch.trials += 1.0;
        Metric::ALL.into_iter().for_each(|metric| batch.sums[metric as usize] += metric.term(outcome));
        self.count += 1;
    }

    fn mean_over(&self, metric: Metric, batches: impl Iterator<Item = usize>) -> f64 {
        let add = |(sum, trials), batch: &Batch| (sum + batch.sums[metric as usize], trials + batch.trials);
        let (sum, trials) = batches.map(|index| &self.batches[index]).fold((0.0, 0.0), add);
        metric.of_mean(sum / trials)
    }

    pub fn mean(&self, metric: Metric) -> f64 {
        self.mean_over(metric, 0..self.batches.len())
    }

    pub fn statistic(&self, metric: Metric) -> Statistic {
        Statistic::new(self.batches.len(), |batches| self.mean_over(metric, batches.iter().copied()))
    }

    /// The share of exact recoveries.
    pub fn recovered(&self) -> Interval {
        Interval::share((self.mean(Metric::Recovered) * self.count as f64).round() as usize, self.count)
    }
}

/// Each method's results at each value of one parameter.
#[derive(Clone)]
pub(super) struct Curves {
    pub points: Vec<f64>,
    pub labels: Vec<&'static str>,
    /// By label, then by point.
    pub results: Vec<Vec<Trials>>,
}

impl Curves {
    fn place(&self, label: &str, x: f64) -> (usize, usize) {
        (
            self.labels.iter().position(|&known| known == label).expect("a method that was run"),
            self.points.iter().position(|&point| point == x).expect("a point that was run"),
        )
    }

    /// # Panics
    /// If the experiment asks for a method or a point that it did not run.
    pub fn at(&self, label: &str, x: f64) -> &Trials {
        let (method, point) = self.place(label, x);
        &self.results[method][point]
    }

    /// With the results of `other`, a second run of some methods at some points, in place of these.
    pub fn updated(mut self, other: Self) -> Self {
        for (label, curve) in other.labels.into_iter().zip(other.results) {
            for (&x, trials) in other.points.iter().zip(curve) {
                let (method, point) = self.place(label, x);
                self.results[method][point] = trials;
            }
        }
        self
    }

    /// After the methods of `constant`, which the parameter does not affect and which ran at one point.
    pub fn after(self, constant: &Self) -> Self {
        let level = constant.results.iter().map(|curve| vec![curve[0].clone(); self.points.len()]);
        let results = level.chain(self.results).collect();
        Self { labels: [&constant.labels[..], &self.labels].concat(), results, points: self.points }
    }

    /// The points from `low` to `high`.
    pub fn between(&self, low: f64, high: f64) -> Vec<f64> {
        self.points.iter().copied().filter(|x| (low..=high).contains(x)).collect()
    }

    /// The error of one method over that of another.
    pub fn ratio(&self, label: &str, other: &str, x: f64) -> Statistic {
        self.at(label, x).statistic(Metric::Rmsre).over(self.at(other, x).statistic(Metric::Rmsre))
    }

    /// The decibels by which one method is ahead of another.
    pub fn lead(&self, label: &str, other: &str, x: f64) -> Statistic {
        self.at(label, x).statistic(Metric::Snr).minus(self.at(other, x).statistic(Metric::Snr))
    }

    /// A method's mean over all points.
    pub fn overall(&self, label: &str, metric: Metric) -> Statistic {
        let means = self.points.iter().map(|&x| self.at(label, x).statistic(metric));
        Statistic::combine(means, |means| means.iter().sum::<f64>() / means.len() as f64)
    }

    pub fn panel(&self, title: impl Into<String>, x: Axis, metric: Metric) -> Panel {
        let curve = |(index, (&label, results)): (usize, (&&str, &Vec<Trials>))| {
            let points = self.points.iter().zip(results).map(|(&x, trials)| (x, trials.mean(metric)));
            Series::new(label, Ink::Palette(index), Mark::Curve(points.collect()))
        };
        let series = self.labels.iter().zip(&self.results).enumerate().map(curve).collect();
        Panel { title: title.into(), x, y: metric.axis(), series }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn batches_give_the_mean_and_the_standard_error_of_all_trials() {
        let mut trials = Trials::default();
        // Each trial has 0 or 60 dB, so the standard error of 3600 is 0.5 dB.
        let stream = &mut crate::random::stream(0, [0; 3]);
        let exact = crate::experiment::problem::subset(3600, 1800, stream);
        (0..3600)
            .for_each(|trial| trials.add(Outcome::untimed(if exact.contains(&trial) { 1e-3 } else { 1.0 })));
        assert_eq!(trials.batches.len(), BATCHES);
        assert_eq!(trials.recovered().value, 0.5);
        let snr = trials.statistic(Metric::Snr).interval();
        assert!((snr.value - 30.0).abs() < 1e-9, "{snr:?}");
        assert!(((snr.high - snr.low) / (2.0 * 2.576 * 0.5) - 1.0).abs() < 0.2, "{snr:?}");
    }
}
