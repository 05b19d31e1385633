//! The solvers, behind one interface.

mod baseline;
mod convex;
mod interface;
mod options;
mod outcome;
mod pseudoinverse;
mod registry;
mod soft;
mod wiener;

pub(crate) use baseline::linear::interpolate as straight_lines;
pub use interface::Solver;
use interface::{Method, Problem};
pub use options::Options;
pub use outcome::{Estimate, Solution, Stop};
