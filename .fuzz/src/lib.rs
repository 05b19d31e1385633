//! The library's readers and writers, compiled from their source so that the targets reach the writers,
//! which are private, and no solver has to be instrumented.

// The rest of the library, which uses what is unused here, is left out.
#![allow(dead_code, unused_imports)]

#[path = "../../src/error.rs"]
mod error;
#[path = "../../src/io/tests/exercise.rs"]
mod exercise;
#[path = "../../src/io/mod.rs"]
mod io;
#[path = "../../src/signal/recording.rs"]
mod signal;

use error::{Error, Result};
pub use exercise::exercise;
pub use io::{Duplicates, ReadOptions};
