//! Straight lines between the kept samples.

use crate::signal::Kept;
use crate::solver::{Estimate, Method, Solver, Stop};

pub(in crate::solver) const LINEAR: Solver = Solver {
    name: "linear",
    family: super::FAMILY,
    summary: "Straight lines between the kept samples",
    reference: "Linear interpolation",
    options: &[],
    method: Method::Samples(|kept, _| Ok(Estimate::new(interpolate(kept), 0, Stop::Direct))),
    batch: None,
    limits: None,
};

pub(crate) fn interpolate(kept: &Kept) -> Vec<f64> {
    let values = kept.values();
    super::piecewise(kept, |piece, share| values[piece] + share * (values[piece + 1] - values[piece]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn joins_kept_samples_and_holds_the_ends() {
        let kept = Kept::new(8, vec![1, 5, 6], vec![2.0, 10.0, -1.0]).unwrap();
        assert_eq!(interpolate(&kept), [2.0, 2.0, 4.0, 6.0, 8.0, 10.0, -1.0, -1.0]);
    }
}
