//! The papers that describe more than one family of methods.

pub(super) const TUTORIAL: &str =
    "Stanković et al., A Tutorial on Sparse Signal Reconstruction and its Applications in Signal Processing";

pub(super) const TAVAKOLI: &str =
    "Tavakoli and Pourmohammad, An Efficient Iterative Thresholding Method for Compressed Sensing";
