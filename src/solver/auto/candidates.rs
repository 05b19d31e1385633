//! The members of the ensemble that model the whole frame: each is a mean, plus its residual kriged
//! into the gap, so that the estimate meets the measurements without a step.

use num_complex::Complex64;

use super::covariance::Covariance;
use super::cycles::Cycles;
use super::frame::{Estimator, Frame, Poll};
use super::holdout::Holdout;
use super::kriging::Kriging;
use super::predictors::Design;
use super::series::{difference, interpolated, moments};
use super::{nonlinear, regression};
use crate::Result;

/// One estimate of every query.
pub(super) struct Candidate {
    pub estimator: Estimator,
    /// For each part of the target, a value for each cell; NaN where none was made.
    pub parts: Vec<Vec<f64>>,
    pub errors: Option<ErrorModel>,
}

/// What a candidate's mean leaves of the target's first part.
pub(super) struct ErrorModel {
    pub residual: Vec<f64>,
    pub covariance: Covariance,
    /// The kriging variance of each cell.
    pub variances: Vec<f64>,
}

/// One scenario of one target.
pub(super) struct Problem<'a> {
    pub frame: &'a Frame,
    /// The target standardised, or its cosine and sine.
    pub parts: &'a [Vec<f64>],
    /// The value, standardised, that the target's zero has, if it is never below that.
    pub floor: Option<f64>,
    pub design: Option<&'a Design>,
    pub holdout: &'a Holdout,
    pub sole: Option<Estimator>,
    pub poll: Poll<'a>,
}

impl Problem<'_> {
    /// Straight lines come first.
    pub fn candidates(&self) -> Result<Vec<Candidate>> {
        let mut candidates = vec![self.lines(), self.kriged(Estimator::Kriging, self.parts, &|_, _| None)];
        if self.sole.is_some() {
            return Ok(candidates);
        }
        let own_error = moments(&self.parts[0]).1;
        let mut left = own_error;
        if let Some(design) = self.design {
            candidates.extend(self.regressions(design)?);
            left = candidates
                .last()
                .and_then(|last| last.errors.as_ref())
                .map_or(left, |last| last.covariance.variance().sqrt());
        }
        (self.poll)()?;
        // Beside a regression that leaves so little, the target's own past has nothing to add.
        if left > 0.2 * own_error {
            candidates.extend(self.cyclic(self.parts));
            candidates.extend(self.logarithmic());
        }
        Ok(candidates)
    }

    fn lines(&self) -> Candidate {
        let lines = |part: &Vec<f64>| {
            let fold = |fold: usize| {
                let lines = interpolated(&self.holdout.shown(fold, part));
                self.holdout.fold(fold).iter().flat_map(move |query| lines[query.slots.clone()].to_vec())
            };
            (0..self.holdout.folds).flat_map(fold).collect()
        };
        Candidate {
            estimator: Estimator::Linear,
            parts: self.parts.iter().map(lines).collect(),
            errors: None,
        }
    }

    /// `mean` gives the mean of a part in a fold, or `None` for zero.
    fn kriged(
        &self,
        estimator: Estimator,
        parts: &[Vec<f64>],
        mean: &dyn Fn(usize, usize) -> Option<Vec<f64>>,
    ) -> Candidate {
        let mut candidate = Candidate { estimator, parts: Vec::new(), errors: None };
        for (index, part) in parts.iter().enumerate() {
            let (mut values, mut variances, mut fitted) = (Vec::new(), Vec::new(), None);
            for fold in 0..self.holdout.folds {
                let mean = mean(index, fold).unwrap_or_else(|| vec![0.0; part.len()]);
                let mut residual = difference(&self.holdout.shown(fold, part), &mean);
                if let Some(design) = self.design.filter(|_| estimator == Estimator::Regression) {
                    design.discard_guesses(&mut residual);
                }
                let (_, covariance) =
                    fitted.get_or_insert_with(|| (residual.clone(), Covariance::fit(&residual)));
                let kriging = Kriging::new(covariance, &residual);
                for query in self.holdout.fold(fold) {
                    let (bridge, spread) = kriging.predict(&query.slots);
                    values.extend(
                        bridge.iter().zip(&mean[query.slots.clone()]).map(|(bridge, mean)| bridge + mean),
                    );
                    variances.extend(spread);
                }
            }
            candidate.parts.push(values);
            if index == 0 {
                candidate.errors =
                    fitted.map(|(residual, covariance)| ErrorModel { residual, covariance, variances });
            }
        }
        candidate
    }

    fn cyclic(&self, parts: &[Vec<f64>]) -> Option<Candidate> {
        let cycles: Vec<Option<Cycles>> =
            parts.iter().map(|part| Cycles::fit(part, &self.frame.calendar, true)).collect();
        let profile = |part: usize, fold: usize| {
            Some(cycles[part].as_ref()?.profile(&self.holdout.shown(fold, &parts[part])))
        };
        cycles.iter().any(Option::is_some).then(|| self.kriged(Estimator::Cycles, parts, &profile))
    }

    /// For a quantity whose swings grow with its level, such as a concentration or a count.
    fn logarithmic(&self) -> Option<Candidate> {
        // The offset keeps zeros finite. A level of many deviations makes the logarithm a straight line.
        let origin = 1.05 * self.floor.filter(|floor| (-8.0..0.0).contains(floor))?;
        let logarithms = [self.parts[0].iter().map(|value| (value - origin).ln()).collect()];
        let mut candidate = (self.cyclic(&logarithms))
            .unwrap_or_else(|| self.kriged(Estimator::Kriging, &logarithms, &|_, _| None));
        for (value, variance) in candidate.parts[0].iter_mut().zip(candidate.errors.take()?.variances) {
            *value = (*value + variance / 2.0).exp() + origin;
        }
        Some(candidate)
    }

    /// The regression of the whole record, and the same refined by band and time.
    fn regressions(&self, design: &Design) -> Result<[Candidate; 2]> {
        let holdout = self.holdout;
        let mut fitted: Vec<Vec<Vec<f64>>> =
            self.parts.iter().map(|part| regression::pointwise(design, part, holdout)).collect();
        let is_nonlinear = self.add_nonlinear(design, &mut fitted)?;
        let whole =
            self.kriged(Estimator::Regression, self.parts, &|part, fold| Some(fitted[part][fold].clone()));
        let mut refined = Vec::new();
        for (part, fitted) in self.parts.iter().zip(fitted) {
            let extra = is_nonlinear.then(|| fitted[0].clone());
            let mut means = regression::bandwise(design, extra, part, holdout, fitted, self.poll)?;
            if let Some(cycles) =
                Cycles::fit(&difference(part, &means[0]), &self.frame.calendar, part.len() < 4096)
            {
                for (fold, mean) in means.iter_mut().enumerate() {
                    let profile = cycles.profile(&difference(&holdout.shown(fold, part), mean));
                    mean.iter_mut().zip(profile).for_each(|(mean, profile)| *mean += profile);
                }
            }
            refined.push(means);
        }
        Ok([
            whole,
            self.kriged(Estimator::Regression, self.parts, &|part, fold| Some(refined[part][fold].clone())),
        ])
    }

    /// Adds the perceptrons' correction to each part in each fold, if there is one. A direction is turned by it.
    fn add_nonlinear(&self, design: &Design, fitted: &mut [Vec<Vec<f64>>]) -> Result<bool> {
        let linear: Vec<Vec<f64>> = fitted.iter().map(|folds| folds[0].clone()).collect();
        let residual = match self.parts {
            [cosines, sines] => (0..sines.len())
                .map(|slot| {
                    let (cosine, sine) = (linear[0][slot], linear[1][slot]);
                    (sines[slot] * cosine - cosines[slot] * sine) / cosine.hypot(sine).max(1e-3)
                })
                .collect(),
            _ => difference(&self.parts[0], &linear[0]),
        };
        let gap = self.holdout.typical_length();
        let Some(correction) = nonlinear::correction(self.frame, design, &linear, &residual, gap, self.poll)?
        else {
            return Ok(false);
        };
        for fold in 0..self.holdout.folds {
            for (slot, &correction) in correction.iter().enumerate() {
                if let [cosines, sines] = fitted {
                    let (cosine, sine) = (&mut cosines[fold][slot], &mut sines[fold][slot]);
                    let turn = Complex64::new((1.0 - correction * correction).max(0.0).sqrt(), correction);
                    let turned = Complex64::new(*cosine, *sine) * turn;
                    (*cosine, *sine) = (turned.re, turned.im);
                } else {
                    fitted[0][fold][slot] += correction;
                }
            }
        }
        Ok(true)
    }
}
