//! The members of the ensemble that model the whole frame: each is a mean, plus its residual kriged
//! into the gap, so that the estimate meets the measurements without a step.

use num_complex::Complex64;

use super::covariance::Covariance;
use super::cycles::Cycles;
use super::frame::{Estimator, Frame, Poll};
use super::holdout::Holdout;
use super::kriging::Kriging;
use super::predictors::Design;
use super::univariate::FittedCycles;
use super::{nonlinear, regression};
use crate::Result;
use crate::signal::series::{difference, interpolated, mean, moments};

/// A series of no more slots than this is cheap to model, and easy to overfit.
pub(super) const SHORT: usize = 4096;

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
    /// For each real gap, whether it will be filled.
    pub due: &'a [bool],
    pub cycles: &'a FittedCycles,
    /// The share of the full training and validation that is spent on it.
    pub effort: f64,
    pub sole: Option<Estimator>,
    pub poll: Poll<'a>,
}

impl Problem<'_> {
    /// Straight lines and plain kriging come first.
    pub fn candidates(&self) -> Result<Vec<Candidate>> {
        let mut candidates = vec![self.lines(), self.kriged(Estimator::Kriging, self.parts, &|_, _| None)];
        if self.sole.is_some() {
            return Ok(candidates);
        }
        let own_error = moments(&self.parts[0]).1;
        let mut left = own_error;
        if let Some(design) = self.design {
            candidates.extend(self.regressions(design, self.kriging_error(&candidates[1]))?);
            left = candidates
                .last()
                .and_then(|last| last.errors.as_ref())
                .map_or(left, |last| last.covariance.variance().sqrt());
        }
        (self.poll)()?;
        // Beside a regression that leaves so little, the target's own past has nothing to add.
        if left > 0.2 * own_error {
            candidates.extend(self.univariate());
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
    pub fn kriged(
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
                // A covariance that has seen the copies of a short series would flatter itself on them.
                let refitted = (fold > 0 && part.len() <= SHORT / 2).then(|| Covariance::fit(&residual));
                let kriging = Kriging::new(refitted.as_ref().unwrap_or(covariance), &residual);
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

    /// The variance that the gaps' own edges leave.
    fn kriging_error(&self, kriging: &Candidate) -> f64 {
        let cells = self.holdout.fold(0).iter().flat_map(|query| query.cells.clone());
        kriging.errors.as_ref().map_or(1.0, |errors| mean(cells.map(|cell| errors.variances[cell])))
    }

    /// The regression of the whole record, and the same refined by band and time. `to_beat` is the
    /// squared error without predictors.
    fn regressions(&self, design: &Design, to_beat: f64) -> Result<[Candidate; 2]> {
        let holdout = self.holdout;
        let mut fitted: Vec<Vec<Vec<f64>>> =
            self.parts.iter().map(|part| regression::pointwise(design, part, holdout)).collect();
        let is_nonlinear = self.add_nonlinear(design, to_beat, &mut fitted)?;
        let whole =
            self.kriged(Estimator::Regression, self.parts, &|part, fold| Some(fitted[part][fold].clone()));
        let mut refined = Vec::new();
        for (part, fitted) in self.parts.iter().zip(fitted) {
            let extra = is_nonlinear.then(|| fitted[0].clone());
            let mut means = regression::bandwise(design, extra, part, holdout, fitted, self.poll)?;
            if let Some(cycles) =
                Cycles::fit(&difference(part, &means[0]), &self.frame.calendar, part.len() <= SHORT)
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
    fn add_nonlinear(&self, design: &Design, to_beat: f64, fitted: &mut [Vec<Vec<f64>>]) -> Result<bool> {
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

        let Some(correction) = nonlinear::correction(self, design, &linear, &residual, to_beat)? else {
            return Ok(false);
        };
        for fold in 0..self.holdout.folds {
            for (slot, &correction) in correction[fold.min(1)].iter().enumerate() {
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
