//! The tutorial's applications to pictures and to ECG.

pub(super) mod ecg;
pub(super) mod image;
