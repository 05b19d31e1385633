//! The sparse solvers for complex signals.
