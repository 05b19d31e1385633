//! `auto`: a blend of methods, weighted by cross-validation.

use super::Solver;
use super::wiener::WIENER_JOINT;

pub(in crate::solver) const AUTO: Solver = Solver {
    name: "auto",
    family: "Ensemble",
    summary: "Blends other channels, cycles and a gap's edges by cross-validation; gives error bars",
    reference: "Breiman, Stacked regressions",
    ..WIENER_JOINT
};
