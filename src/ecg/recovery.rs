//! One complex with samples dropped, rebuilt by each method.
//!
//! The tutorial drops values at the roots, which exist only once the whole complex has been measured. So the same is
//! also done to the recorded samples. The place of the peak and the scale always come from the intact recording.

use std::sync::Arc;

use nalgebra::DMatrix;

use super::Lead;
use super::complexes::{FUNCTIONS, reach};
use super::hermite::functions;
use crate::operator::{Dense, Operator, Sampled};
use crate::random::Stream;
use crate::signal::{Kept, drop_at_random};
use crate::solver::{Options, Solver};
use crate::vector::{distance, dot, norm};
use crate::{Error, Result};

/// What is dropped, and the name of a method. The errors of a [`Trial`] are in this order.
pub(crate) const METHODS: [(&str, &str); 8] = [
    ("roots", "hermite-gradient"),
    ("roots", "hermite-weighted"),
    ("roots", "cubic"),
    ("roots", "wiener"),
    ("samples", "hermite-weighted"),
    ("samples", "cubic"),
    ("samples", "wiener"),
    ("samples", "linear"),
];

/// The seconds on each side of a complex that the methods for signals in time see, with the same share dropped.
const CONTEXT: f64 = 3.0;

/// The damping of the weighted fit. At a high rate there are more samples than the functions can tell apart.
const RIDGE: f64 = 1e-6;

/// What came of one complex and one mask.
pub(crate) struct Trial {
    /// ‖x̂ − x‖₂ / ‖x‖₂ over the complex, for each of the [`METHODS`].
    pub errors: Vec<f64>,
    pub(super) peak: usize,
    pub(super) coefficients: Vec<f64>,
    /// At the roots, and at the samples.
    pub(super) cases: [Case; 2],
}

impl Trial {
    /// The share of the complex's energy in its first `count` coefficients.
    pub fn energy_share(&self, count: usize) -> f64 {
        dot(&self.coefficients[..count], &self.coefficients[..count])
            / dot(&self.coefficients, &self.coefficients)
    }
}

pub(super) struct Case {
    /// Seconds from the peak.
    pub times: Vec<f64>,
    pub truth: Vec<f64>,
    pub kept: Kept,
    pub estimates: Vec<Vec<f64>>,
}

impl Lead {
    /// `index` counts the whole complexes.
    pub(crate) fn trial(&self, index: usize, ratio: f64, stream: &mut Stream) -> Result<Trial> {
        let (peak, window) = self.complex(index);
        let cases = [self.at_roots(&window, ratio, stream)?, self.at_samples(peak, window, ratio, stream)?];
        let errors = cases.iter().flat_map(|case| {
            case.estimates.iter().map(|estimate| distance(estimate, &case.truth) / norm(&case.truth))
        });
        Ok(Trial {
            errors: errors.collect(),
            peak,
            coefficients: self.search.hermite.transform(&cases[0].truth),
            cases,
        })
    }

    fn at_roots(&self, window: &[f64], ratio: f64, stream: &mut Stream) -> Result<Case> {
        let (hermite, truth) = (&self.search.hermite, self.resampler.at_roots(window));
        let mut damaged = truth.clone();
        drop_at_random(&mut damaged, ratio, stream);
        let kept = Kept::from_samples(&damaged);

        let weighted = Kept::from_samples(&hermite.weighted(&damaged));
        let operator = Sampled::new(Arc::new(hermite.clone()), weighted.positions())?;
        let solution = Solver::named("gradient")?.solve(&operator, weighted.values(), &Options::default())?;
        let sparsest = operator
            .signal(&solution.coefficients)
            .iter()
            .zip(hermite.weights())
            .map(|(value, weight)| value / weight)
            .collect();
        let estimates = vec![
            sparsest,
            low_orders_first(hermite.roots(), &kept)?,
            in_time("cubic", &kept)?,
            in_time("wiener", &kept)?,
        ];
        Ok(Case {
            times: hermite.roots().iter().map(|root| root * self.resampler.scale).collect(),
            truth,
            kept,
            estimates,
        })
    }

    fn at_samples(&self, peak: usize, truth: Vec<f64>, ratio: f64, stream: &mut Stream) -> Result<Case> {
        let (reach, context) = (reach(self.rate_hz), (CONTEXT * self.rate_hz) as usize);
        let (first, baseline) = (peak.saturating_sub(context), self.samples[peak] - truth[reach]);
        let mut damaged = self.samples[first..self.samples.len().min(peak + context)].to_vec();
        let part = peak - reach - first..peak + reach + 1 - first;
        // Apart, so that every complex loses the same share.
        for stretch in [0..part.start, part.clone(), part.end..damaged.len()] {
            drop_at_random(&mut damaged[stretch], ratio, stream);
        }
        let (all_kept, kept) = (Kept::from_samples(&damaged), Kept::from_samples(&damaged[part.clone()]));
        let times: Vec<f64> =
            (0..truth.len()).map(|sample| (sample as f64 - reach as f64) / self.rate_hz).collect();

        // The functions fade to zero, so they need the level at the window's ends, which may have been dropped.
        let lines = in_time("linear", &all_kept)?[part.clone()].to_vec();
        let level = (lines[0] + lines[2 * reach]) / 2.0;
        let less =
            |values: &[f64], level: f64| -> Vec<f64> { values.iter().map(|value| value - level).collect() };
        let instants: Vec<f64> = times.iter().map(|time| time / self.resampler.scale).collect();
        let hermite =
            less(&low_orders_first(&instants, &kept.with_values(less(kept.values(), level)))?, -level);
        let [cubic, wiener] = [in_time("cubic", &all_kept)?, in_time("wiener", &all_kept)?];
        let estimates = [&hermite, &cubic[part.clone()], &wiener[part], &lines]
            .map(|estimate| less(estimate, baseline))
            .into();
        Ok(Case { times, truth, kept: kept.with_values(less(kept.values(), baseline)), estimates })
    }
}

fn in_time(solver: &str, kept: &Kept) -> Result<Vec<f64>> {
    Ok(Solver::named(solver)?.rebuild(kept, &Options::default())?.samples)
}

/// The sum of Hermite functions through the kept values that has the least Σ (1 + i)³ cᵢ².
fn low_orders_first(instants: &[f64], kept: &Kept) -> Result<Vec<f64>> {
    let rows: Vec<Vec<f64>> = instants.iter().map(|&instant| functions(instant, FUNCTIONS)).collect();
    let entry = |row: usize, order: usize| rows[row][order] / ((1 + order).pow(3) as f64).sqrt();
    let system =
        DMatrix::from_fn(kept.values().len(), FUNCTIONS, |row, order| entry(kept.positions()[row], order));
    let normal =
        system.tr_mul(&system) + DMatrix::identity(FUNCTIONS, FUNCTIONS) * (RIDGE * system.norm_squared());
    let factor = normal
        .cholesky()
        .ok_or_else(|| Error::Numerical("no Hermite function reaches a kept sample".into()))?;
    let coefficients =
        factor.solve(&system.tr_mul(&DMatrix::from_column_slice(system.nrows(), 1, kept.values())));
    let mut estimate = vec![0.0; instants.len()];
    Dense::from_fn(instants.len(), FUNCTIONS, entry).apply(coefficients.as_slice(), &mut estimate);
    kept.put_back(&mut estimate);
    Ok(estimate)
}
