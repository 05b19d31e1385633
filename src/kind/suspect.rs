//! Stretches in which a sensor seems to have failed.

use std::ops::Range;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Suspect {
    pub slots: Range<usize>,
    pub reason: &'static str,
}
