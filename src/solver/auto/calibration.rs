//! From the errors on the copies to a variance and an interval for every cell.
//!
//! The variance is the kriging variance times a log-linear function of covariates such as the local
//! spread (a gamma regression). The interval is a multiple of its root, the one that covers 95% of the
//! errors on the copies (as in conformal prediction).

use nalgebra::{DMatrix, DVector};

use super::gaussian::inverse;
use super::holdout::{Holdout, Query};
use crate::solver::INTERVAL;
use crate::sort::SortByNumber;

/// The most cells of one copy that are fitted, and how many independent errors a long copy counts as.
const CELLS_PER_COPY: usize = 48;
const MOST_INDEPENDENT: f64 = 4.0;

/// The prior on a covariate's coefficient counts as this many errors, and the pooled quantile as this
/// many copies within a class.
const PRIOR_ERRORS: f64 = 12.0;
const PRIOR_COPIES: f64 = 40.0;

/// About so many numbers are fitted with the copies in sight: orders, periods, weights and slopes. Real errors
/// exceed the copies' by their share of the known samples, which matters in a short series.
const FITTED: f64 = 18.0;

/// No error counts for more than this many variances, or one spike among the copies would set them all.
const WILD: f64 = 60.0;

/// Something that the logarithm of the variance may follow.
pub(super) struct Covariate {
    /// For each cell.
    pub values: Vec<f64>,
    /// Its coefficient before any copy is seen.
    pub prior: f64,
}

/// A cell of a copy.
struct Row {
    cell: usize,
    class: usize,
    /// Its share of the copy.
    share: f64,
    weight: f64,
}

/// Each cell's variance, at most `ceiling`, and the half-width of its 95% interval. `errors` are NaN where unknown.
pub(super) fn calibrate(
    holdout: &Holdout,
    base: &[f64],
    mut covariates: Vec<Covariate>,
    errors: &[f64],
    ceiling: f64,
) -> Vec<(f64, f64)> {
    let rows: Vec<Row> = holdout.copies().iter().flat_map(|copy| rows(copy, errors)).collect();
    if rows.is_empty() {
        return base.iter().map(|&variance| (variance.min(ceiling), INTERVAL * variance.sqrt())).collect();
    }
    let classes = holdout.classes();
    let class_at: Vec<usize> =
        holdout.queries.iter().flat_map(|query| query.cells.clone().map(|_| query.class)).collect();
    for &class in classes.iter().filter(|_| classes.len() > 1) {
        covariates.push(Covariate {
            values: class_at.iter().map(|&own| f64::from(own == class)).collect(),
            prior: 0.0,
        });
    }
    let mut variances = gamma_regression(&rows, base, &covariates, errors);
    variances.iter_mut().for_each(|variance| *variance = variance.clamp(0.0, ceiling));

    let multiple = |class: Option<usize>| {
        let chosen = rows.iter().filter(|row| class.is_none_or(|class| row.class == class));
        let mut scores: Vec<(f64, f64)> =
            chosen.map(|row| (errors[row.cell].abs() / variances[row.cell].sqrt(), row.share)).collect();
        scores.sort_by_number(|score| score.0);
        let copies: f64 = scores.iter().map(|score| score.1).sum();
        let mut left = 0.95 * copies;
        let reached = scores.iter().find(|score| {
            left -= score.1;
            left <= 0.0
        });
        (reached.map_or(INTERVAL, |score| score.0), copies)
    };
    let shrunk = |(own, copies): (f64, f64), prior: f64, weight: f64| {
        (copies * own + weight * prior) / (copies + weight)
    };
    let pooled = multiple(None);
    // The variances were fitted to these same errors, and a quantile of few is uncertain.
    let pooled_multiple = shrunk(pooled, INTERVAL, 4.0);
    let caution = 1.0 + 1.5 / (pooled.1 + 2.0) + FITTED / holdout.known as f64;
    let multiples: Vec<f64> = classes
        .iter()
        .map(|&class| caution * shrunk(multiple(Some(class)), pooled_multiple, PRIOR_COPIES))
        .collect();
    // The regression fits relative errors, but a mean squared error is set by the largest variances.
    let moment_ratio = |&class: &usize| {
        let own = || rows.iter().filter(|row| row.class == class);
        let sum = |term: &dyn Fn(usize) -> f64| own().map(|row| row.share * term(row.cell)).sum::<f64>();
        let squares = sum(&|cell| errors[cell].powi(2).min(WILD * variances[cell]));
        let ratio = Some(squares / sum(&|cell| variances[cell])).filter(|ratio| ratio.is_normal());
        shrunk((ratio.unwrap_or(1.0), sum(&|_| 1.0)), 1.0, 4.0)
    };
    let ratios: Vec<f64> = classes.iter().map(moment_ratio).collect();
    let of_cell = |(&variance, class): (&f64, &usize)| {
        let place = classes.partition_point(|other| other < class);
        ((ratios[place] * variance).clamp(0.0, ceiling), variance.sqrt() * multiples[place])
    };
    variances.iter().zip(&class_at).map(of_cell).collect()
}

fn rows(copy: &Query, errors: &[f64]) -> Vec<Row> {
    let known: Vec<usize> = copy.cells.clone().filter(|&cell| errors[cell].is_finite()).collect();
    let stride = known.len().div_ceil(CELLS_PER_COPY).max(1);
    let cells: Vec<usize> = known.iter().copied().skip(stride / 2).step_by(stride).collect();
    let share = 1.0 / cells.len() as f64;
    let weight = share * (known.len() as f64).sqrt().min(MOST_INDEPENDENT);
    cells.into_iter().map(|cell| Row { cell, class: copy.class, share, weight }).collect()
}

/// Fits E[error²] = base · exp(c + Σ coefficient · covariate) by Fisher scoring, and evaluates it everywhere.
fn gamma_regression(rows: &[Row], base: &[f64], covariates: &[Covariate], errors: &[f64]) -> Vec<f64> {
    let total: f64 = rows.iter().map(|row| row.weight).sum();
    // Covariates are centred, and held near the range that the copies had.
    let centred = |covariate: &Covariate| {
        let seen = || rows.iter().map(|row| covariate.values[row.cell]);
        let centre = seen().zip(rows).map(|(value, row)| value * row.weight).sum::<f64>() / total;
        let (low, high) = (seen().fold(centre, f64::min) - 0.5, seen().fold(centre, f64::max) + 0.5);
        covariate.values.iter().map(|value| value.max(low).min(high) - centre).collect::<Vec<f64>>()
    };
    let columns: Vec<Vec<f64>> = covariates.iter().map(centred).collect();
    let size = columns.len();
    let predicted = |coefficients: &DVector<f64>, cell: usize| {
        base[cell]
            * columns
                .iter()
                .zip(coefficients)
                .map(|(column, weight)| weight * column[cell])
                .sum::<f64>()
                .exp()
    };
    let level = |coefficients: &DVector<f64>, ceiling: f64| {
        let ratios = rows.iter().map(|row| {
            row.weight * (errors[row.cell].powi(2) / predicted(coefficients, row.cell)).min(ceiling)
        });
        (ratios.sum::<f64>() / total).max(1e-20)
    };
    let information = DMatrix::from_fn(size, size, |a, b| {
        let products = rows.iter().map(|row| row.weight * columns[a][row.cell] * columns[b][row.cell]);
        (products.sum::<f64>() + PRIOR_ERRORS * f64::from(a == b)) / total
    });
    let step = inverse(&information);
    let prior = DVector::from_fn(size, |index, _| covariates[index].prior);
    let mut coefficients = prior.clone();
    for _ in 0..16 {
        // One wild error is held to 30 times the variance, or it would set every coefficient.
        let ceiling = 30.0 * level(&coefficients, f64::INFINITY);
        let scale = level(&coefficients, ceiling);
        let mut score = (&prior - &coefficients) * PRIOR_ERRORS;
        for row in rows {
            let ratio = (errors[row.cell].powi(2) / predicted(&coefficients, row.cell)).min(ceiling) / scale;
            score
                .iter_mut()
                .zip(&columns)
                .for_each(|(score, column)| *score += row.weight * (ratio - 1.0) * column[row.cell]);
        }
        coefficients += (&step * score / total).map(|change| (0.6 * change).clamp(-0.3, 0.3));
    }
    let scale = level(&coefficients, WILD * level(&coefficients, f64::INFINITY));
    (0..base.len()).map(|cell| scale * predicted(&coefficients, cell)).collect()
}
