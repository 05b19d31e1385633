//! The members of the ensemble that need nothing but the target's own history: its cycles, and the same
//! models of its logarithm.

use std::cell::OnceCell;

use super::arima::Arima;
use super::candidates::{Candidate, Problem, SHORT};
use super::cycles::Cycles;
use super::frame::Estimator;

/// The cycles of a target's parts and of its logarithm, fitted once for all its scenarios.
#[derive(Default)]
pub(super) struct FittedCycles {
    parts: [OnceCell<Option<Cycles>>; 2],
    logarithm: [OnceCell<Option<Cycles>>; 1],
}

/// Logarithms are taken from at least this share of the mean, which keeps zeros finite.
const LEAST_LEVEL: f64 = 0.05;

/// A level of more standard deviations than this makes the logarithm a straight line.
const HIGHEST_LEVEL: f64 = 8.0;

impl Problem<'_> {
    pub(super) fn univariate(&self) -> Vec<Candidate> {
        let mut candidates: Vec<Candidate> =
            self.cyclic(self.parts, &self.cycles.parts).into_iter().collect();
        candidates.extend(self.arima(self.parts, &self.cycles.parts).map(|(candidate, _)| candidate));
        candidates.extend(self.logarithmic().into_iter().flatten());
        candidates
    }

    fn cyclic(&self, parts: &[Vec<f64>], fitted: &[OnceCell<Option<Cycles>>]) -> Option<Candidate> {
        let fit = |part: &[f64]| Cycles::fit(part, &self.frame.calendar, true);
        let cycles: Vec<Option<&Cycles>> = parts
            .iter()
            .zip(fitted)
            .map(|(part, fitted)| fitted.get_or_init(|| fit(part)).as_ref())
            .collect();
        let profile =
            |part: usize, fold: usize| Some(cycles[part]?.profile(&self.holdout.shown(fold, &parts[part])));
        cycles.iter().any(Option::is_some).then(|| self.kriged(Estimator::Cycles, parts, &profile))
    }

    /// The candidate and the variance of each cell. The season is the first of the `fitted` cycles.
    fn arima(
        &self,
        parts: &[Vec<f64>],
        fitted: &[OnceCell<Option<Cycles>>],
    ) -> Option<(Candidate, Vec<f64>)> {
        let [series] = parts else { return None };
        let model = Arima::fit(series, fitted[0].get()?.as_ref().and_then(Cycles::whole_period))?;
        let (mut values, mut variances) = (Vec::new(), Vec::new());
        for fold in 0..self.holdout.folds {
            let smoothed = model.smooth(&self.holdout.shown(fold, series));
            for query in self.holdout.fold(fold) {
                values.extend(&smoothed.values[query.slots.clone()]);
                variances.extend(&smoothed.variances[query.slots.clone()]);
            }
        }
        Some((Candidate { estimator: Estimator::Arima, parts: vec![values], errors: None }, variances))
    }

    /// For a quantity whose swings grow with its level, such as a concentration or a count.
    fn logarithmic(&self) -> Option<Vec<Candidate>> {
        let floor = self.floor.filter(|floor| (-HIGHEST_LEVEL..0.0).contains(floor))?;
        let lowest = self.parts[0].iter().copied().fold(0.0, f64::min);
        let origin = floor.min(lowest + LEAST_LEVEL * floor);
        let logarithms = [self.parts[0].iter().map(|value| (value - origin).ln()).collect::<Vec<f64>>()];
        let cyclic = self.cyclic(&logarithms, &self.cycles.logarithm);
        let plain = (cyclic.is_none() || logarithms[0].len() <= SHORT)
            .then(|| self.kriged(Estimator::Kriging, &logarithms, &|_, _| None));
        let kriged = cyclic.into_iter().chain(plain).filter_map(|mut candidate| {
            let variances = candidate.errors.take()?.variances;
            Some((candidate, variances))
        });
        // The mean of a log-normal distribution.
        let exponential = |(mut candidate, variances): (Candidate, Vec<f64>)| {
            for (value, variance) in candidate.parts[0].iter_mut().zip(variances) {
                *value = (*value + variance.min(4.0) / 2.0).exp() + origin;
            }
            candidate
        };
        Some(kriged.chain(self.arima(&logarithms, &self.cycles.logarithm)).map(exponential).collect())
    }
}
