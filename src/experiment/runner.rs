//! The Monte Carlo runner, and the curves that it measures.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Instant;

use rayon::prelude::*;

use super::problem::{Contender, Problem, relative_error};
use crate::plot::{Axis, Ink, Mark, Panel, Scale, Series};
use crate::random::{Stream, stream};
use crate::{Error, Result};

/// Trials are run this many at a time and added up in order, so that memory does not grow with
/// their number and sums do not depend on the threads.
const BATCH: usize = 1024;
/// A relative error below this is an exact recovery, as Song et al. count it.
pub(super) const EXACT: f64 = 1e-2;
/// The seconds of a solve too short for the clock to see.
const CLOCK_TICK: f64 = 1e-8;
/// Keeps these streams apart from those of masks.
const STREAMS: u64 = u64::MAX;

/// The effort and the seed of one experiment.
pub(crate) struct Runner<'a> {
    pub trials: usize,
    pub seed: u64,
    /// Gets the name of the part under way, and the share of it that is done.
    pub(super) progress: &'a (dyn Fn(&str, f64) + Sync),
    pub(super) diverged: AtomicUsize,
}

/// How one method did in one trial.
#[derive(Clone, Copy)]
pub(super) struct Outcome {
    /// ‖x̂ − x‖₂ / ‖x‖₂.
    pub error: f64,
    pub seconds: f64,
}

impl<'a> Runner<'a> {
    pub fn new(trials: usize, seed: u64, progress: &'a (dyn Fn(&str, f64) + Sync)) -> Self {
        Self { trials, seed, progress, diverged: AtomicUsize::new(0) }
    }

    /// The random numbers of a trial. They are the same at every point of a curve, so that the
    /// curve shows the effect of its parameter and not of another draw.
    pub(super) fn stream(&self, trial: usize) -> Stream {
        stream(self.seed, [trial as u64, STREAMS, 0])
    }

    /// The result of each trial, in order.
    pub(super) fn collect<T: Send>(
        &self,
        title: &str,
        trial: impl Fn(&mut Stream) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let done = AtomicUsize::new(0);
        let run = |index| {
            let result = trial(&mut self.stream(index));
            (self.progress)(title, (done.fetch_add(1, Ordering::Relaxed) + 1) as f64 / self.trials as f64);
            result
        };
        (0..self.trials).into_par_iter().map(run).collect()
    }

    /// Gives the same problems to every contender, at each of the `points`.
    pub(super) fn contest(
        &self,
        title: &str,
        points: &[f64],
        contenders: impl Fn(f64) -> Vec<Contender> + Sync,
        draw: impl Fn(f64, &mut Stream) -> Result<Problem> + Sync,
    ) -> Result<Curves> {
        let labels = contenders(points[0]).iter().map(|contender| contender.solver).collect();
        self.repeat(title, points, labels, |x, stream| {
            let problem = draw(x, stream)?;
            let attempt = |contender: &Contender| self.attempt(&problem.truth, || contender.solve(&problem));
            contenders(x).iter().map(attempt).collect()
        })
    }

    /// Times and scores one estimate. Divergence is a result to report, not a reason to stop.
    pub(super) fn attempt(
        &self,
        truth: &[f64],
        estimate: impl FnOnce() -> Result<Vec<f64>>,
    ) -> Result<Outcome> {
        let started = Instant::now();
        let error = match estimate() {
            Err(Error::Numerical(_)) => {
                self.diverged.fetch_add(1, Ordering::Relaxed);
                1.0
            }
            estimate => relative_error(&estimate?, truth),
        };
        Ok(Outcome { error, seconds: started.elapsed().as_secs_f64() })
    }

    /// Runs `trial`, which gives an outcome for each label, many times at each of the `points`.
    pub(super) fn repeat(
        &self,
        title: &str,
        points: &[f64],
        labels: Vec<&'static str>,
        trial: impl Fn(f64, &mut Stream) -> Result<Vec<Outcome>> + Sync,
    ) -> Result<Curves> {
        let mut means = vec![vec![Means::default(); labels.len()]; points.len()];
        let (jobs, done) = (self.trials * points.len(), AtomicUsize::new(0));
        for first in (0..jobs).step_by(BATCH) {
            let run = |job: usize| {
                let outcomes = trial(points[job % points.len()], &mut self.stream(job / points.len()));
                (self.progress)(title, (done.fetch_add(1, Ordering::Relaxed) + 1) as f64 / jobs as f64);
                outcomes
            };
            let batch: Vec<_> =
                (first..jobs.min(first + BATCH)).into_par_iter().with_max_len(1).map(run).collect();
            for (job, outcomes) in (first..).zip(batch) {
                for (means, outcome) in means[job % points.len()].iter_mut().zip(outcomes?) {
                    means.add(outcome);
                }
            }
        }
        Ok(Curves { points: points.to_vec(), labels, means })
    }
}

/// Sums over trials, read as means.
#[derive(Clone, Copy, Default)]
pub(super) struct Means {
    trials: f64,
    squared_error: f64,
    snr_db: f64,
    exact: f64,
    log_seconds: f64,
}

impl Means {
    pub fn add(&mut self, Outcome { error, seconds }: Outcome) {
        self.trials += 1.0;
        self.squared_error += error * error;
        self.snr_db -= 20.0 * error.max(f64::EPSILON).log10();
        self.exact += f64::from(error < EXACT);
        self.log_seconds += seconds.max(CLOCK_TICK).ln();
    }

    /// The root mean square relative error.
    pub fn rmsre(self) -> f64 {
        (self.squared_error / self.trials).sqrt()
    }

    /// The mean of the trials' SNRs in decibels.
    pub fn snr_db(self) -> f64 {
        self.snr_db / self.trials
    }

    /// The share of exact recoveries.
    pub fn recovered(self) -> f64 {
        self.exact / self.trials
    }

    /// The geometric mean, which the odd trial that had to wait for a core hardly moves.
    pub fn milliseconds(self) -> f64 {
        1e3 * (self.log_seconds / self.trials).exp()
    }
}

/// What a panel shows of the trials.
#[derive(Clone, Copy)]
pub(super) enum Metric {
    Rmsre,
    Snr,
    Recovered,
    Time,
}

impl Metric {
    fn of(self, means: Means) -> f64 {
        match self {
            Self::Rmsre => means.rmsre(),
            Self::Snr => means.snr_db(),
            Self::Recovered => means.recovered(),
            Self::Time => means.milliseconds(),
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

/// Each method's results at each value of one parameter.
pub(super) struct Curves {
    pub points: Vec<f64>,
    pub labels: Vec<&'static str>,
    /// By point, then by label.
    pub means: Vec<Vec<Means>>,
}

impl Curves {
    /// # Panics
    /// If the experiment asks for a method or a point that it did not run.
    pub fn at(&self, label: &str, x: f64) -> Means {
        let point = self.points.iter().position(|&point| point == x).expect("a point that was run");
        self.means[point]
            [self.labels.iter().position(|&known| known == label).expect("a method that was run")]
    }

    /// The points from `low` to `high`.
    pub fn between(&self, low: f64, high: f64) -> Vec<f64> {
        self.points.iter().copied().filter(|x| (low..=high).contains(x)).collect()
    }

    /// The least and the greatest value among some methods at one point.
    pub fn spread(&self, labels: &[&str], metric: Metric, x: f64) -> (f64, f64) {
        let values = labels.iter().map(|label| metric.of(self.at(label, x)));
        values
            .fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| (low.min(value), high.max(value)))
    }

    /// How many decibels a method is below the best at one point.
    pub fn shortfall(&self, label: &str, x: f64) -> f64 {
        self.spread(&self.labels, Metric::Snr, x).1 - self.at(label, x).snr_db()
    }

    /// How many decibels lie between the worst method and the best at one point.
    pub fn span(&self, x: f64) -> f64 {
        self.labels.iter().map(|label| self.shortfall(label, x)).fold(0.0, f64::max)
    }

    /// A method's mean over all points.
    pub fn overall(&self, label: &str, metric: Metric) -> f64 {
        self.points.iter().map(|&x| metric.of(self.at(label, x))).sum::<f64>() / self.points.len() as f64
    }

    pub fn panel(&self, title: impl Into<String>, x: Axis, metric: Metric) -> Panel {
        let curve = |(index, &label): (usize, &&str)| {
            let points = self.points.iter().map(|&x| (x, metric.of(self.at(label, x)))).collect();
            Series::new(label, Ink::Palette(index), Mark::Curve(points))
        };
        Panel {
            title: title.into(),
            x,
            y: metric.axis(),
            series: self.labels.iter().enumerate().map(curve).collect(),
        }
    }
}

/// `first`, `first + step`, ... `last`, each divided by `divisor`, which keeps decimals exact.
pub(super) fn steps(first: i32, step: usize, last: i32, divisor: f64) -> Vec<f64> {
    (first..=last).step_by(step).map(|count| f64::from(count) / divisor).collect()
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;

    #[test]
    fn means_match_their_closed_forms_on_any_number_of_threads() {
        let measure = |threads| {
            let uniform = |x: f64, stream: &mut Stream| {
                Ok(vec![Outcome { error: x * stream.random::<f64>(), seconds: 0.0 }])
            };
            let run = || Runner::new(5000, 1, &|_, _| ()).repeat("", &[0.04, 1.0], vec!["uniform"], uniform);
            let curves =
                rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(run).unwrap();
            [
                curves.at("uniform", 1.0).rmsre(),
                curves.at("uniform", 1.0).snr_db(),
                curves.at("uniform", 0.04).recovered(),
            ]
        };
        let expected = [3f64.sqrt().recip(), 20.0 / 10f64.ln(), 0.25];
        assert!(measure(1).iter().zip(expected).all(|(mean, expected)| (mean / expected - 1.0).abs() < 0.06));
        assert_eq!(measure(1), measure(3));
    }

    #[test]
    fn divergence_is_counted_and_any_other_error_stops_the_run() {
        let runner = Runner::new(1, 0, &|_, _| ());
        assert_eq!(runner.attempt(&[2.0], || Err(Error::Numerical(String::new()))).unwrap().error, 1.0);
        assert!(runner.attempt(&[2.0], || Err(Error::invalid(""))).is_err());
        assert_eq!(runner.diverged.into_inner(), 1);
    }
}
