//! The default method: of several models, the one that best predicts held-out samples.

use num_complex::Complex64;

use super::lanes::Lanes;
use super::samples::Samples;
use super::{holdout, scatterers, spectrum};
use crate::Result;
use crate::io::counted;
use crate::progress::Tracker;
use crate::random::stream;
use crate::solver::{Options, Solver};

/// A relative error that is only the rounding of single precision.
const EXACT: f64 = 1e-6;
/// With fewer known samples, none are held out.
const LEAST_SAMPLES: usize = 16;
/// Up to this size a slower solver gets a try, which finds an exact fit from fewer samples than `sira`.
const SMALL: usize = 1 << 14;
/// The widest smoothing of the spectrum that is tried.
const MOST_OCTAVES: u32 = 10;

/// A whole array, and how it was found.
pub(super) struct Estimate {
    pub values: Vec<Complex64>,
    pub model: String,
    /// The relative error of this model on the held-out samples.
    pub holdout_error: Option<f64>,
}

#[derive(Clone, Copy)]
pub(super) enum Model<'a> {
    Sparse(&'a Solver, &'a Options),
    /// A real array as a recording.
    Series(&'a Solver, &'a Options),
    Scatterers,
    Spectrum {
        octaves: u32,
    },
}

impl<'a> Model<'a> {
    pub fn of(solver: &'a Solver, options: &'a Options) -> Self {
        if solver.takes_complex() { Self::Sparse(solver, options) } else { Self::Series(solver, options) }
    }

    pub fn fit(self, samples: &Samples, tracker: &Tracker<'_>) -> Result<Estimate> {
        tracker.advance(0)?;
        let (values, model) = match self {
            Self::Sparse(solver, options) => {
                let (solution, values) = samples.solve(solver, options)?;
                let count = solution.coefficients.iter().filter(|value| **value != Complex64::ZERO).count();
                (values, format!("{} of the DFT", counted(count, "bin")))
            }
            Self::Series(solver, options) => (
                samples.rebuild(solver, options)?,
                format!("a recording of {}", counted(Lanes(samples.shape).count(), "channel")),
            ),
            Self::Scatterers => {
                let (values, count) = scatterers::estimate(samples, tracker)?;
                (values, format!("{} off the grid", counted(count, "scatterer")))
            }
            Self::Spectrum { octaves } => (
                spectrum::estimate(samples, octaves, tracker)?,
                format!("a learned spectrum, smoothed over {} bins", (2 << octaves) - 1),
            ),
        };
        Ok(Estimate { values, model, holdout_error: None })
    }

    /// Fits all the samples, and measures the error by a second fit that lacks some.
    pub fn validated(self, samples: &Samples, seed: u64, tracker: &Tracker<'_>) -> Result<Estimate> {
        let error = |[training, held]: [Samples; 2]| {
            self.fit(&training, tracker).map(|fit| held.error_of(&fit.values))
        };
        Ok(Estimate {
            holdout_error: split(samples, seed).map(error).transpose()?,
            ..self.fit(samples, tracker)?
        })
    }
}

fn split(samples: &Samples, seed: u64) -> Option<[Samples; 2]> {
    (samples.values.len() >= LEAST_SAMPLES)
        .then(|| holdout::split(samples, &mut stream(seed, [0, 0, u64::MAX])))
}

pub(super) fn best(samples: &Samples, real: bool, seed: u64, tracker: &Tracker<'_>) -> Result<Estimate> {
    let options = Options::default();
    let grid = Model::Sparse(Solver::named("sira")?, &options);
    let thorough = (samples.size() <= SMALL).then_some(Model::Sparse(Solver::named("gtst")?, &options));
    // Far fewer bins than samples do not fit exactly by chance, so such a fit needs no other test.
    for model in [grid].into_iter().chain(thorough) {
        let estimate = model.fit(samples, tracker)?;
        if samples.error_of(&estimate.values) <= EXACT && samples.values.len() >= LEAST_SAMPLES {
            return Ok(Estimate { holdout_error: Some(samples.error_of(&estimate.values)), ..estimate });
        }
    }
    let Some([training, held]) = split(samples, seed) else { return grid.fit(samples, tracker) };
    let scored = |model| Ok((model, held.error_of(&Model::fit(model, &training, tracker)?.values)));
    let mut candidates = [grid, Model::Scatterers].into_iter().map(scored).collect::<Result<Vec<_>>>()?;
    if candidates.iter().all(|(_, error)| *error > EXACT) {
        let mut narrower = f64::INFINITY;
        for octaves in 1..=MOST_OCTAVES {
            let (model, error) = scored(Model::Spectrum { octaves })?;
            candidates.push((model, error));
            if error > 0.995 * std::mem::replace(&mut narrower, error) {
                break;
            }
        }
    }
    if real && Lanes(samples.shape).may_be_recording() {
        candidates.push(scored(Model::Series(Solver::named("auto")?, &options))?);
    }
    let (model, error) = candidates.into_iter().min_by(|a, b| a.1.total_cmp(&b.1)).expect("two candidates");
    Ok(Estimate { holdout_error: Some(error), ..model.fit(samples, tracker)? })
}
