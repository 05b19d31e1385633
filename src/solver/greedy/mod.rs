//! Methods that add the atoms most like the residual.

pub(super) mod cosamp;
pub(super) mod mp;
pub(super) mod omp;
pub(super) mod sira;

const FAMILY: &str = "Greedy";
