//! Solvers that learn the spectrum from the kept samples, and return the Gaussian posterior.

mod autoregression;
mod banded;
mod lanes;
mod learn;
mod local;
mod posterior;
mod single;
mod whitener;

use crate::solver::{Method, Solver};

pub(in crate::solver) const WIENER: Solver = Solver {
    name: "wiener",
    family: "Bayesian",
    summary: "Learns the spectrum from the kept samples; gives error bars",
    reference: "Janssen, Veldhuis and Vries, adaptive interpolation of autoregressive processes, with EM",
    options: &[],
    method: Method::Samples(|kept, _| Ok(single::rebuild(kept))),
    batch: None,
    reach: None,
};
