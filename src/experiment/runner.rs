//! The Monte Carlo runner.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Instant;

use super::curves::{Curves, Outcome, Trials};
use super::interval::LEAST_TRIALS;
use super::problem::{Configured, Problem, relative_error};
use crate::parallel;
use crate::random::{Stream, stream};
use crate::{Error, Result};

/// Trials are run this many at a time and added up in order, so that memory does not grow with
/// their number and sums do not depend on the threads.
const BATCH: usize = 1024;
/// Keeps these streams apart from those of masks.
const STREAMS: u64 = u64::MAX;

type Trial<'a> = &'a (dyn Fn(f64, &mut Stream) -> Result<Vec<Outcome>> + Sync);

/// The effort and the seed of one experiment.
pub(crate) struct Runner<'a> {
    pub trials: usize,
    pub seed: u64,
    /// Gets the name of the part under way, and the share of it that is done.
    pub(super) progress: &'a (dyn Fn(&str, f64) + Sync),
    pub(super) diverged: Arc<AtomicUsize>,
}

impl<'a> Runner<'a> {
    pub fn new(trials: usize, seed: u64, progress: &'a (dyn Fn(&str, f64) + Sync)) -> Self {
        Self { trials, seed, progress, diverged: Arc::default() }
    }

    /// With this many times the trials, for a close verdict or a cheap one. A run too short to decide
    /// anything is not made longer.
    pub(super) fn times(&self, factor: usize) -> Self {
        let factor = if self.trials < LEAST_TRIALS { 1 } else { factor };
        Self { trials: factor * self.trials, diverged: self.diverged.clone(), ..*self }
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
        parallel::try_map(0..self.trials, run)
    }

    /// Gives the same problems to every method, at each of the `points`.
    pub(super) fn compare(
        &self,
        title: &str,
        points: &[f64],
        methods: impl Fn(f64) -> Vec<Configured> + Sync,
        draw: impl Fn(f64, &mut Stream) -> Result<Problem> + Sync,
    ) -> Result<Curves> {
        let labels = methods(points[0]).iter().map(|method| method.solver).collect();
        self.repeat(title, points, labels, |x, stream| {
            let problem = draw(x, stream)?;
            methods(x).iter().map(|method| self.attempt(&problem.truth, || method.solve(&problem))).collect()
        })
    }

    /// One method on one kind of problem.
    pub(super) fn measure(
        &self,
        title: &str,
        method: &Configured,
        draw: impl Fn(&mut Stream) -> Result<Problem> + Sync,
    ) -> Result<Trials> {
        let curves = self.compare(title, &[0.0], |_| vec![method.clone()], |_, stream| draw(stream))?;
        Ok(curves.at(method.solver, 0.0).clone())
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
        self.tally(title, points, labels, &trial)
    }

    /// [`repeat`](Self::repeat), compiled once for all experiments.
    fn tally(
        &self,
        title: &str,
        points: &[f64],
        labels: Vec<&'static str>,
        trial: Trial<'_>,
    ) -> Result<Curves> {
        let mut results = vec![vec![Trials::default(); points.len()]; labels.len()];
        let (jobs, done) = (self.trials * points.len(), AtomicUsize::new(0));
        for first in (0..jobs).step_by(BATCH) {
            let run = |job: usize| {
                let outcomes = trial(points[job % points.len()], &mut self.stream(job / points.len()));
                (self.progress)(title, (done.fetch_add(1, Ordering::Relaxed) + 1) as f64 / jobs as f64);
                outcomes
            };
            let batch: Vec<_> = parallel::map(first..jobs.min(first + BATCH), run);
            for (job, outcomes) in (first..).zip(batch) {
                for (curve, outcome) in results.iter_mut().zip(outcomes?) {
                    curve[job % points.len()].add(outcome);
                }
            }
        }
        Ok(Curves { points: points.to_vec(), labels, results })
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
    use crate::experiment::curves::Metric;

    #[test]
    fn means_match_their_closed_forms_on_any_number_of_threads() {
        let measure = |threads| {
            let uniform =
                |x: f64, stream: &mut Stream| Ok(vec![Outcome::untimed(x * stream.random::<f64>())]);
            let run = || Runner::new(5000, 1, &|_, _| ()).repeat("", &[0.04, 1.0], vec!["uniform"], uniform);
            let curves =
                rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(run).unwrap();
            [
                curves.at("uniform", 1.0).mean(Metric::Rmsre),
                curves.at("uniform", 1.0).mean(Metric::Snr),
                curves.at("uniform", 0.04).mean(Metric::Recovered),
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
        assert_eq!(runner.diverged.load(Ordering::Relaxed), 1);
    }
}
