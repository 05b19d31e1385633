//! What only a visit to every set of columns can tell, and so only for tiny matrices (Stanković et
//! al., A Tutorial on Sparse Signal Reconstruction, sections 2.3 and 2.4).

use std::ops::RangeInclusive;

use nalgebra::{DMatrix, DVector};

use super::{Operator, check_measurements, column};
use crate::domain::Domain;
use crate::vector::peak;
use crate::{Error, Result};

/// The multiplications that one search may take: some seconds' worth.
const MOST_WORK: f64 = 2e9;

/// What a set of columns costs however small it is, in multiplications.
const WORK_PER_SET: f64 = 1e3;

/// A unit column that is closer than this to the span of others depends on them.
const DEPENDENT: f64 = 1e-10;

/// The least number of columns that are linearly dependent, or N + 1 if all are independent. A vector
/// with fewer than spark/2 nonzero entries is the one sparsest explanation of its measurements.
///
/// # Errors
/// If the sets of columns are too many to visit.
pub fn spark(operator: &dyn Operator) -> Result<usize> {
    let largest = operator.rows().min(operator.columns());
    if work(operator.rows(), operator.columns(), 1..=largest) > MOST_WORK {
        let fits = |&columns: &usize| work(operator.rows(), columns, 1..=largest.min(columns)) <= MOST_WORK;
        let most = (1..).take_while(fits).count();
        let advice = format!("use at most {most} columns, or 1 + 1/coherence, its lower bound");
        return Err(too_large(operator, "the spark", &advice));
    }
    let columns = Columns::new(operator);
    let dependent = |set: &[usize]| columns.unit.select_columns(set).qr().r().diagonal().amin() < DEPENDENT;
    Ok((1..=largest).find(|&size| columns.sets(size).any(|set| dependent(&set))).unwrap_or(largest + 1))
}

/// The restricted isometry constant δ of order `sparsity`, with the columns scaled to unit norm: the
/// farthest that an eigenvalue of the Gram matrix of that many columns lies from 1.
///
/// # Errors
/// Unless 1 ≤ `sparsity` ≤ N, and the sets of columns are few enough to visit.
pub fn rip_constant(operator: &dyn Operator, sparsity: usize) -> Result<f64> {
    check_sparsity(operator, sparsity)?;
    let advice = "(sparsity - 1) x coherence, its upper bound";
    check_work(operator, sparsity, |size| size..=size, "the RIP constant", advice)?;
    let columns = Columns::new(operator);
    let deviation = |set: Vec<usize>| {
        let chosen = columns.unit.select_columns(&set);
        chosen.tr_mul(&chosen).symmetric_eigenvalues().add_scalar(-1.0).amax()
    };
    Ok(columns.sets(sparsity).map(deviation).fold(0.0, f64::max))
}

/// The sparsest x with ‖b − Ax‖ ≤ `tolerance` · ‖b‖, or `None` if it has more than `sparsity` nonzero
/// entries. Of equally sparse ones it returns the best fit.
///
/// ```
/// use sigmend::operator::{Dense, direct_search};
///
/// let matrix = Dense::from_rows(2, 3, &[1.0, 0.0, 1.0, 0.0, 1.0, 2.0])?;
/// let found = direct_search(&matrix, &[3.0, 6.0], 2, 1e-9)?.unwrap();
/// assert_eq!(found[..2], [0.0, 0.0]);
/// assert!((found[2] - 3.0).abs() < 1e-12);
/// # Ok::<(), sigmend::Error>(())
/// ```
///
/// # Errors
/// Unless each row has one finite measurement, 1 ≤ `sparsity` ≤ N, 0 < `tolerance` < 1, and the sets
/// of columns are few enough to visit.
pub fn direct_search(
    operator: &dyn Operator,
    measurements: &[f64],
    sparsity: usize,
    tolerance: f64,
) -> Result<Option<Vec<f64>>> {
    check_measurements(operator, measurements)?;
    check_sparsity(operator, sparsity)?;
    Domain::Fraction.check("tolerance", Some(tolerance))?;
    let sparsity = sparsity.min(operator.rows());
    check_work(operator, sparsity, |size| 1..=size, "a direct search", "omp or bp")?;
    let columns = Columns::new(operator);
    let mut coefficients = vec![0.0; operator.columns()];
    let scale = peak(measurements);
    if scale == 0.0 {
        return Ok(Some(coefficients));
    }
    let target = DVector::from_column_slice(measurements) / scale;
    let fit = |set: Vec<usize>| {
        let chosen = columns.unit.select_columns(&set);
        let (q, r) = chosen.clone().qr().unpack();
        let values =
            r.solve_upper_triangular(&q.tr_mul(&target)).filter(|_| r.diagonal().amin() >= DEPENDENT)?;
        let miss = (chosen * &values - &target).norm();
        (miss <= tolerance * target.norm()).then_some((miss, set, values))
    };
    let best =
        (1..=sparsity).find_map(|size| columns.sets(size).filter_map(fit).min_by(|a, b| a.0.total_cmp(&b.0)));
    Ok(best.map(|(_, set, values)| {
        for (&index, value) in set.iter().zip(&values) {
            coefficients[index] = value * scale / columns.norms[index];
        }
        coefficients
    }))
}

fn check_sparsity(operator: &dyn Operator, sparsity: usize) -> Result<()> {
    if (1..=operator.columns()).contains(&sparsity) {
        return Ok(());
    }
    Err(Error::invalid(format!("sparsity is {sparsity}; it must lie between 1 and {}", operator.columns())))
}

/// The multiplications that it takes to write a matrix out and visit its sets of columns of these sizes.
fn work(rows: usize, columns: usize, sizes: RangeInclusive<usize>) -> f64 {
    let mut work = 100.0 * rows as f64 * columns as f64;
    for size in sizes {
        let sets: f64 = (0..size).map(|taken| (columns - taken) as f64 / (size - taken) as f64).product();
        work += sets * (WORK_PER_SET + (rows + size) as f64 * (size as f64).powi(2));
        if work > MOST_WORK {
            break;
        }
    }
    work
}

/// Refuses a sparsity whose `sizes` are too much work, and names one that is not.
fn check_work(
    operator: &dyn Operator,
    sparsity: usize,
    sizes: fn(usize) -> RangeInclusive<usize>,
    task: &str,
    alternative: &str,
) -> Result<()> {
    let fits = |&sparsity: &usize| work(operator.rows(), operator.columns(), sizes(sparsity)) <= MOST_WORK;
    if fits(&sparsity) {
        return Ok(());
    }
    let advice = match (1..sparsity).take_while(fits).count() {
        0 => format!("use {alternative}"),
        most => format!("use a sparsity of at most {most}, or {alternative}"),
    };
    Err(too_large(operator, task, &advice))
}

fn too_large(operator: &dyn Operator, task: &str, advice: &str) -> Error {
    let (rows, columns) = (operator.rows(), operator.columns());
    Error::invalid(format!("a {rows} x {columns} matrix has too many sets of columns for {task}; {advice}"))
}

/// An operator that is small enough to search.
struct Columns {
    /// The columns at unit norm; those that are zero to rounding are exactly zero.
    unit: DMatrix<f64>,
    norms: Vec<f64>,
}

impl Columns {
    fn new(operator: &dyn Operator) -> Self {
        let (rows, columns) = (operator.rows(), operator.columns());
        let mut unit =
            DMatrix::from_iterator(rows, columns, (0..columns).flat_map(|index| column(operator, index)));
        let norms: Vec<f64> = unit.column_iter().map(|column| column.norm()).collect();
        let negligible = 1e-13 * peak(&norms);
        for (mut column, &norm) in unit.column_iter_mut().zip(&norms) {
            column *= if norm > negligible { norm.recip() } else { 0.0 };
        }
        Self { unit, norms }
    }

    /// Every set of `size` columns, in dictionary order.
    fn sets(&self, size: usize) -> impl Iterator<Item = Vec<usize>> {
        let slack = self.norms.len() - size;
        std::iter::successors(Some((0..size).collect()), move |set: &Vec<usize>| {
            let place = (0..size).rfind(|&place| set[place] < place + slack)?;
            Some(set[..place].iter().copied().chain(set[place] + 1..).take(size).collect())
        })
    }
}
