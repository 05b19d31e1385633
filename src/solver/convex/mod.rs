//! Methods that minimise a convex function.

pub(super) mod lls;

const FAMILY: &str = "Convex";
