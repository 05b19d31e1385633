//! Tests of the public library and of the command, in one binary so that they link once.

mod audio;
mod auto;
mod complex;
mod ecg;
mod fill;
mod fill_library;
mod fill_recordings;
mod formats;
mod guards;
mod images;
mod kinds;
mod library;
mod loggers;
mod outputs;
mod reconstruct;
#[rustfmt::skip]
mod released_api;
mod reproduce;
mod side_files;
mod soft_thresholding;
mod solvers;
mod support;
mod sweep;
mod wiener;
