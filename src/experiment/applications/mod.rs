//! The experiments on images, ECG and matrices.
