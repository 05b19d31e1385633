//! Least squares on a support that changes from step to step.

use super::{Atoms, confine, gather, indices_where, largest, scatter};
use crate::operator::Operator;
use crate::solver::cholesky::Cholesky;
use crate::solver::field::Field;
use crate::solver::{Problem, Stop};
use crate::vector::{add_scaled, dot};

/// An atom whose squared distance from the span of the support is below this adds only rounding.
const DEPENDENT: f64 = 1e-10;

/// Conjugate gradients stop when the support can explain only this share of the residual's energy.
/// The test is relative to the residual, so an exact fit is followed down to rounding.
const EXPLAINABLE: f64 = 1e-7;

const MOST_GRADIENT_STEPS: usize = 200;

/// A sparse estimate over [`Atoms`], and what it leaves unexplained.
pub(in crate::solver) struct Fit<'a> {
    pub atoms: Atoms<'a>,
    pub field: Field,
    pub measurements: &'a [f64],
    pub support: Vec<usize>,
    /// One for each atom; zero outside the support.
    pub coefficients: Vec<f64>,
    pub residual: Vec<f64>,
    factored: Option<Factored>,
}

/// The normal equations of the support, in its order.
struct Factored {
    factor: Cholesky,
    /// Aᵀb.
    correlations: Vec<f64>,
    /// L⁻¹Aᵀb, as far as it is still valid.
    projected: Vec<f64>,
}

impl<'a> Fit<'a> {
    /// For methods that change many atoms a step: refits by warm-started conjugate gradients.
    pub fn iterative(problem: Problem<'a>) -> Self {
        Self {
            atoms: Atoms::new(problem.operator),
            field: problem.field(),
            measurements: problem.measurements,
            support: Vec::new(),
            coefficients: vec![0.0; problem.operator.columns()],
            residual: problem.measurements.to_vec(),
            factored: None,
        }
    }

    /// For methods that change few atoms a step: refits by updating a Cholesky factor.
    pub fn factored(problem: Problem<'a>) -> Self {
        let fit = Self::iterative(problem);
        let correlations = fit.correlations();
        Self {
            factored: Some(Factored { factor: Cholesky::default(), correlations, projected: Vec::new() }),
            ..fit
        }
    }

    fn problem(&self) -> Problem<'_> {
        Problem { operator: &self.atoms, measurements: self.measurements }
    }

    /// Aᵀr.
    pub fn correlations(&self) -> Vec<f64> {
        self.problem().correlations(&self.residual)
    }

    /// The [scores](Field::scores) of Aᵀr outside the support, and zero on it.
    pub fn new_correlations(&self) -> Vec<f64> {
        let mut correlations = self.correlations();
        self.support.iter().for_each(|&index| correlations[index] = 0.0);
        self.field.scores(correlations).into_owned()
    }

    /// The scores of the coefficients on the support and of Aᵀr outside it, which is what each atom would
    /// get if it joined.
    pub fn candidates(&self) -> Vec<f64> {
        let mut candidates = self.correlations();
        self.support.iter().for_each(|&index| candidates[index] = self.coefficients[index]);
        self.field.scores(candidates).into_owned()
    }

    /// Takes `support` without refitting: the coefficients outside it become zero.
    pub fn confine(&mut self, support: Vec<usize>) {
        confine(&mut self.coefficients, &support);
        self.support = support;
        self.update_residual();
    }

    pub fn update_residual(&mut self) {
        let problem = Problem { operator: &self.atoms, measurements: self.measurements };
        problem.residual(&self.coefficients, &mut self.residual);
    }

    /// The atoms whose scores reach `threshold` in magnitude, cut to the best `limit`.
    ///
    /// # Errors
    /// With the reason to stop, if they are too many and the support is full already.
    pub fn reaching(&self, scores: &[f64], threshold: f64, limit: usize) -> Result<Vec<usize>, Stop> {
        let threshold = threshold.max(f64::MIN_POSITIVE);
        let support = indices_where(scores, |score| score.abs() >= threshold);
        if support.len() <= limit {
            Ok(support)
        } else if self.support.len() < limit {
            Ok(largest(scores, limit))
        } else {
            Err(Stop::SupportLimit)
        }
    }

    /// Moves to the least-squares fit on `support`.
    ///
    /// # Errors
    /// With [`Stop::Stalled`], if that leaves the support as it is.
    pub fn refit(&mut self, support: Vec<usize>) -> Result<(), Stop> {
        let changed = match &mut self.factored {
            Some(factored) => factored.move_to(&support, &mut self.support, &self.atoms),
            None => support != self.support,
        };
        if !changed {
            return Err(Stop::Stalled);
        }
        if let Some(factored) = &mut self.factored {
            self.coefficients.fill(0.0);
            scatter(&factored.solve(&self.support), &self.support, &mut self.coefficients);
            self.update_residual();
        } else {
            self.confine(support);
            self.descend();
        }
        Ok(())
    }

    /// Conjugate gradients on the normal equations of the support (CGLS).
    fn descend(&mut self) {
        let Self { atoms, support, coefficients, residual, .. } = self;
        let rounding = f64::EPSILON.powi(2) * dot(self.measurements, self.measurements);
        let (mut direction, mut spread) = (vec![0.0; support.len()], vec![0.0; atoms.columns()]);
        let (mut correlations, mut image) = (spread.clone(), residual.clone());
        let mut previous = f64::INFINITY;
        for _ in 0..MOST_GRADIENT_STEPS {
            let mut gradient = atoms.correlations_at(residual, support, &mut correlations);
            let (slope, energy) = (dot(&gradient, &gradient), dot(residual, residual));
            if slope <= EXPLAINABLE * energy || energy <= rounding {
                break;
            }
            add_scaled(&mut gradient, slope / previous, &direction);
            (direction, previous) = (gradient, slope);
            scatter(&direction, support, &mut spread);
            atoms.apply(&spread, &mut image);
            let step = slope / dot(&image, &image);
            support.iter().zip(&direction).for_each(|(&index, entry)| coefficients[index] += step * entry);
            add_scaled(residual, -step, &image);
        }
    }
}

impl Factored {
    /// Changes `support` into `wanted`, less any atom that depends on the others. Returns whether
    /// anything changed.
    fn move_to(&mut self, wanted: &[usize], support: &mut Vec<usize>, atoms: &Atoms<'_>) -> bool {
        let mut pending = vec![false; atoms.columns()];
        wanted.iter().for_each(|&index| pending[index] = true);
        let mut changed = false;
        for place in (0..support.len()).rev() {
            if !std::mem::take(&mut pending[support[place]]) {
                support.remove(place);
                self.factor.remove(place);
                self.projected.truncate(place);
                changed = true;
            }
        }
        for &index in wanted.iter().filter(|&&index| pending[index]) {
            support.push(index);
            let mut products = atoms.products(index, support);
            let energy = products.pop().unwrap_or_default();
            if self.factor.push(products, energy, DEPENDENT) {
                changed = true;
            } else {
                support.pop();
            }
        }
        changed
    }

    fn solve(&mut self, support: &[usize]) -> Vec<f64> {
        let solved = self.projected.len();
        self.projected.extend(gather(&self.correlations, &support[solved..]));
        self.factor.forward(&mut self.projected, solved);
        let mut values = self.projected.clone();
        self.factor.backward(&mut values);
        values
    }
}
