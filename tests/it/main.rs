//! Tests of the public library and of the command, in one binary so that they link once.

mod support;

// Files.
mod formats;

// Solvers.
mod solvers;

// The learned spectrum.
mod wiener;

// Experiments.
mod reproduce;

// Commands.
mod fill;
mod fill_recordings;
mod reconstruct;
mod soft_thresholding;
mod sweep;
