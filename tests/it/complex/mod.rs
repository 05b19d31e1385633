//! Complex signals and radar.
