//! What the hard-thresholding and greedy methods share: columns of unit norm, the choice of the
//! largest entries, least squares on a support, and the loop that decides when to stop.
//!
//! Supports and their limits count entries, of which a complex coefficient has two.

mod atoms;
mod fit;
mod search;

pub(super) use atoms::Atoms;
pub(super) use fit::Fit;
pub(super) use search::Search;

use super::{Options, Problem};
use crate::operator::Operator;
use crate::vector::{peak, vectorised};

/// The default relative residual: far below any recording's noise, and above rounding.
pub(super) const TOLERANCE: f64 = 1e-9;

/// √ln(N/M): how the largest chance correlation grows as measurements become scarce.
fn undersampling(operator: &dyn Operator) -> f64 {
    (operator.columns() as f64 / operator.rows() as f64).ln().max(0.0).sqrt()
}

/// The entries of K coefficients, for a method that needs K. The default is about the most that M of N
/// measurements can locate: 14% of M when a tenth is kept, 23% when half is, and all of M when all is.
pub(super) fn assumed_sparsity(problem: Problem<'_>, options: &Options) -> usize {
    let (rows, columns) = (problem.operator.rows(), problem.operator.columns());
    let width = problem.field().width();
    let default = ((rows / width) as f64 / (1.0 + 4.0 * undersampling(problem.operator))).ceil() as usize;
    options.sparsity.unwrap_or(default).saturating_mul(width).min(columns)
}

/// Where the largest magnitude first occurs, unless all are zero.
pub(super) fn strongest(values: &[f64]) -> Option<usize> {
    let largest = vectorised!(peak(values));
    values.iter().position(|value| value.abs() == largest).filter(|_| largest > 0.0)
}

/// The largest magnitude outside `support`.
pub(super) fn peak_outside(values: &[f64], support: &[usize]) -> f64 {
    let mut outside = values.to_vec();
    support.iter().for_each(|&index| outside[index] = 0.0);
    vectorised!(peak(&outside))
}

/// Where the `count` largest magnitudes are, in rising order. Zeros are left out, and a tie goes to
/// the lower index.
pub(super) fn largest(values: &[f64], count: usize) -> Vec<usize> {
    // The bits of magnitudes sort as the magnitudes do.
    let key = |value: &f64| value.abs().to_bits();
    let mut keys: Vec<u64> = values.iter().map(key).collect();
    let (cut, mut ties) = match keys.len().checked_sub(count.saturating_add(1)) {
        Some(rank) => {
            let (_, &mut cut, above) = keys.select_nth_unstable(rank);
            (cut, if cut == 0 { 0 } else { above.iter().filter(|&&key| key == cut).count() })
        }
        None => (0, 0),
    };
    indices_where(values, |value| {
        let tied = key(value) == cut && ties > 0;
        ties -= usize::from(tied);
        tied | (key(value) > cut)
    })
}

/// The indices of the values that pass, with no branch to mispredict.
pub(super) fn indices_where(values: &[f64], mut passes: impl FnMut(&f64) -> bool) -> Vec<usize> {
    let mut indices = vec![0; values.len() + 1];
    let mut count = 0;
    for (index, value) in values.iter().enumerate() {
        indices[count] = index;
        count += usize::from(passes(value));
    }
    indices.truncate(count);
    indices
}

/// Sets all entries outside `support` to zero.
pub(super) fn confine(values: &mut [f64], support: &[usize]) {
    let kept = gather(values, support);
    values.fill(0.0);
    scatter(&kept, support, values);
}

pub(super) fn gather(values: &[f64], support: &[usize]) -> Vec<f64> {
    support.iter().map(|&index| values[index]).collect()
}

pub(super) fn scatter(entries: &[f64], support: &[usize], values: &mut [f64]) {
    support.iter().zip(entries).for_each(|(&index, &entry)| values[index] = entry);
}

#[cfg(test)]
mod tests {
    use super::largest;

    #[test]
    fn largest_breaks_ties_low_and_leaves_out_zeros() {
        let values = [1.0, -3.0, 0.0, -1.0, 2.0, 1.0];
        assert_eq!(largest(&values, 2), [1, 4]);
        assert_eq!(largest(&values, 4), [0, 1, 3, 4]);
        assert_eq!(largest(&values, 9), [0, 1, 3, 4, 5]);
        assert_eq!(largest(&[0.0, 0.0, 5.0], 2), [2]);
    }
}
