//! `fill` as a library call.
