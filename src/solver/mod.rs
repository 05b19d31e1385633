//! The solvers, behind one interface.

mod baseline;
mod cholesky;
mod convex;
mod greedy;
mod hard;
mod interface;
mod options;
mod outcome;
mod papers;
mod pseudoinverse;
mod registry;
mod sbl;
mod scale;
mod sl0;
mod soft;
mod support;
mod wiener;

pub(crate) use baseline::linear::interpolate as straight_lines;
pub use interface::Solver;
use interface::{Method, Problem};
pub use options::Options;
pub use outcome::{Estimate, Solution, Stop};
