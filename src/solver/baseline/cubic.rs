//! The natural cubic spline through the kept samples.

use crate::signal::Kept;
use crate::solver::{Estimate, Method, Solver, Stop};

pub(in crate::solver) const CUBIC: Solver = Solver {
    name: "cubic",
    family: super::FAMILY,
    summary: "Natural cubic spline through the kept samples",
    reference: "Cubic spline interpolation",
    options: &[],
    method: Method::Samples(|kept, _| Ok(Estimate::new(interpolate(kept), 0, Stop::Direct))),
    batch: None,
    limits: None,
};

pub(in crate::solver) fn interpolate(kept: &Kept) -> Vec<f64> {
    let values = kept.values();
    let widths: Vec<f64> = kept.positions().windows(2).map(|pair| (pair[1] - pair[0]) as f64).collect();
    let bends = second_derivatives(&widths, values);
    super::piecewise(kept, |piece, share| {
        let sag = (2.0 - share) * bends[piece] + (1.0 + share) * bends[piece + 1];
        let line = values[piece] + share * (values[piece + 1] - values[piece]);
        line - widths[piece].powi(2) * share * (1.0 - share) * sag / 6.0
    })
}

/// Solves the tridiagonal system that makes the slope continuous, with zero curvature at both ends.
fn second_derivatives(widths: &[f64], values: &[f64]) -> Vec<f64> {
    let slope = |piece: usize| (values[piece + 1] - values[piece]) / widths[piece];
    let (mut bends, mut upper) = (vec![0.0; values.len()], vec![0.0; values.len()]);
    for knot in 1..widths.len() {
        let (before, after) = (widths[knot - 1], widths[knot]);
        let pivot = 2.0 * (before + after) - before * upper[knot - 1];
        upper[knot] = after / pivot;
        bends[knot] = (6.0 * (slope(knot) - slope(knot - 1)) - before * bends[knot - 1]) / pivot;
    }
    for knot in (1..widths.len()).rev() {
        bends[knot] -= upper[knot] * bends[knot + 1];
    }
    bends
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn three_knots_give_the_closed_form() {
        // Through (0, 0), (2, 1), (4, 0) the natural spline is 3t/4 − t³/16 on the first half.
        let kept = Kept::new(5, vec![0, 2, 4], vec![0.0, 1.0, 0.0]).unwrap();
        assert_eq!(interpolate(&kept), [0.0, 0.6875, 1.0, 0.6875, 0.0]);
    }

    #[test]
    fn follows_a_cubic_away_from_the_ends() {
        let cubic = |slot: usize| (slot as f64 - 90.0).powi(3) / 1e3;
        let positions: Vec<usize> = (0..200).filter(|slot| slot % 3 == 0 || slot % 7 == 0).collect();
        let values = positions.iter().map(|&slot| cubic(slot)).collect();
        let samples = interpolate(&Kept::new(200, positions, values).unwrap());
        assert!((60..140).all(|slot| (samples[slot] - cubic(slot)).abs() < 1e-9));
    }
}
