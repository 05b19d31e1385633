//! The side files of `fill`, and what it must not destroy.
