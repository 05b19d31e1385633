//! `reconstruct` and `sweep` as library calls.
