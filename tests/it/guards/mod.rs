//! The flags, JSON keys and output columns of the last release.
