//! Rebuilds real signals from a subset of their samples.

mod cli;
pub mod completion;
mod error;
mod experiment;
mod figures;
pub mod io;
pub mod operator;
pub mod pipeline;
mod plot;
mod random;
mod range;
pub mod signal;
pub mod solver;
mod vector;

pub use cli::run_command_line;
pub use error::{Error, Result};
