//! The seasonal ARIMA(0,1,1)(0,1,1) model, Box and Jenkins's airline model, which with no season is a
//! random walk in noise. It has two parameters, and so serves series too short to learn a spectrum from.
//!
//! The differenced series is a moving average, whose covariance is banded. The missing samples enter it
//! linearly, so generalised least squares gives their exact mean and variance, and the likelihood.

use crate::signal::series::{count_known, interpolated};
use crate::solver::cholesky::Cholesky;
use crate::vector::dot;

/// The most multiplications that one evaluation of the likelihood may take.
const BUDGET: usize = 40_000_000;

/// The steps by which the parameters are searched, and the largest parameter.
const STEPS: [f64; 4] = [0.3, 0.15, 0.08, 0.04];
const LARGEST: f64 = 0.97;

#[derive(Clone, Copy, Debug)]
pub(super) struct Arima {
    period: Option<usize>,
    /// θ and Θ.
    parameters: [f64; 2],
}

/// The series completed, the variance at each of its slots, and −2 log likelihood less a constant.
pub(super) struct Smoothed {
    pub values: Vec<f64>,
    pub variances: Vec<f64>,
    deviance: f64,
}

impl Arima {
    /// By maximum likelihood. `None` if the series is too short for the period, or too long.
    pub fn fit(series: &[f64], period: Option<usize>) -> Option<Self> {
        let (length, known, band) = (series.len(), count_known(series), period.unwrap_or(0) + 2);
        // A fold hides a further sixth.
        let widest = length - known + length / 6 + band;
        if known < 2 * band + 4 || length.saturating_mul(widest * widest) > BUDGET {
            return None;
        }
        let mut model = Self { period, parameters: [0.4, 0.6] };
        let mut least = model.smooth(series).deviance;
        for step in STEPS {
            for index in 0..=usize::from(period.is_some()) {
                let better = [step, -step].into_iter().find_map(|step| {
                    let mut other = model;
                    other.parameters[index] = (other.parameters[index] + step).min(LARGEST);
                    Some((other, other.smooth(series).deviance)).filter(|other| other.1 < least)
                });
                (model, least) = better.unwrap_or((model, least));
            }
        }
        Some(model)
    }

    /// The coefficients of (1 − aB)(1 − bBˢ).
    fn polynomial(&self, [a, b]: [f64; 2]) -> Vec<f64> {
        let mut taps = vec![1.0, -a];
        if let Some(period) = self.period {
            taps.resize(period, 0.0);
            taps.extend([-b, a * b]);
        }
        taps
    }

    /// Each series differenced and then decorrelated, and the logarithm of the covariance's determinant.
    /// This is a banded Cholesky factorisation, with each row applied as soon as it is known.
    fn whitened(&self, columns: &[Vec<f64>]) -> (Vec<Vec<f64>>, f64) {
        let (differences, taps) = (self.polynomial([1.0; 2]), self.polynomial(self.parameters));
        let band = taps.len() - 1;
        let lags: Vec<f64> = (0..=band).map(|lag| dot(&taps[lag..], &taps[..=band - lag])).collect();
        // Both the rows of the factor and the results have `band` zeros before their first entry.
        let (mut factor, mut determinant) = (Vec::<Vec<f64>>::new(), 0.0);
        let mut whitened = vec![vec![0.0; band]; columns.len()];
        for row in 0..columns[0].len() - band {
            let mut entries = vec![0.0; band + 1];
            for at in band.saturating_sub(row)..band {
                let above = &factor[row + at - band];
                entries[at] = (lags[band - at] - dot(&entries[..at], &above[band - at..band])) / above[band];
            }
            entries[band] = (lags[0] - dot(&entries[..band], &entries[..band])).max(1e-12).sqrt();
            determinant += 2.0 * entries[band].ln();
            for (column, white) in columns.iter().zip(&mut whitened) {
                // The differences are symmetric but for a sign, which all columns share.
                let difference = dot(&differences, &column[row..=row + band]);
                white.push((difference - dot(&entries[..band], &white[row..])) / entries[band]);
            }
            factor.push(entries);
        }
        (whitened, determinant)
    }

    pub fn smooth(&self, series: &[f64]) -> Smoothed {
        let mut values = interpolated(series);
        let missing: Vec<usize> = (0..series.len()).filter(|&slot| series[slot].is_nan()).collect();
        let impulse = |&slot: &usize| (0..series.len()).map(|at| f64::from(at == slot)).collect();
        let (whitened, determinant) =
            self.whitened(&missing.iter().map(impulse).chain([values.clone()]).collect::<Vec<_>>());
        let (residual, impulses) = whitened.split_last().expect("the series itself is the last column");
        // A phase that is missing in every period is undetermined, and keeps its straight line.
        let (mut normal, mut solved, mut determinant) =
            (Cholesky::default(), Vec::<usize>::new(), determinant);
        for (index, own) in impulses.iter().enumerate() {
            let products = solved.iter().map(|&other| dot(own, &impulses[other])).collect();
            solved.extend(normal.push(products, dot(own, own), 1e-8).then_some(index));
        }
        determinant += normal.log_determinant();
        let mut steps: Vec<f64> = solved.iter().map(|&index| dot(&impulses[index], residual)).collect();
        normal.forward(&mut steps, 0);
        let freedom =
            (series.len() - self.period.unwrap_or(0) - 1).saturating_sub(solved.len()).max(1) as f64;
        let variance = (dot(residual, residual) - dot(&steps, &steps)).max(1e-30) / freedom;
        normal.backward(&mut steps);
        let mut variances = vec![1.0; series.len()];
        for ((&index, step), spread) in solved.iter().zip(steps).zip(normal.inverse_diagonal()) {
            values[missing[index]] -= step;
            variances[missing[index]] = variance * spread;
        }
        Smoothed { values, variances, deviance: freedom * variance.ln() + determinant }
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::{DMatrix, DVector};

    use super::*;

    #[test]
    fn equals_dense_generalised_least_squares() {
        let (length, missing) = (30, [2, 11, 12, 13, 28]);
        let mut series: Vec<f64> =
            (0..length).map(|slot| (0.9 * (slot * slot) as f64).sin() + (slot % 4) as f64).collect();
        let filter = |taps: [f64; 6]| {
            DMatrix::from_fn(length - 5, length, |row, slot| {
                (row + 5).checked_sub(slot).and_then(|lag| taps.get(lag)).copied().unwrap_or(0.0)
            })
        };
        let (differences, average) =
            (filter([1.0, -1.0, 0.0, 0.0, -1.0, 1.0]), filter([1.0, -0.5, 0.0, 0.0, -0.8, 0.4]));
        let precision =
            differences.transpose() * (&average * average.transpose()).try_inverse().unwrap() * differences;
        missing.iter().for_each(|&slot| series[slot] = 0.0);
        let rows = precision.select_rows(&missing);
        let expected = -(rows.select_columns(&missing).try_inverse().unwrap()
            * rows
            * DVector::from_column_slice(&series));

        missing.iter().for_each(|&slot| series[slot] = f64::NAN);
        let smoothed = Arima { period: Some(4), parameters: [0.5, 0.8] }.smooth(&series);
        for (&slot, expected) in missing.iter().zip(&expected) {
            assert!((smoothed.values[slot] - expected).abs() < 1e-9, "{slot}");
        }
    }
}
