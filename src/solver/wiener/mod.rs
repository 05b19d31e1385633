//! Solvers that learn the spectrum from the kept samples, and return the Gaussian posterior.

mod autoregression;
mod banded;
mod blend;
mod holdout;
mod joint;
mod lanes;
mod learn;
mod local;
mod model_averaging;
mod posterior;
mod single;
#[cfg(test)]
mod tests;
mod whitener;

use crate::solver::{Method, Solver};

pub(in crate::solver) const WIENER: Solver = Solver {
    name: "wiener",
    family: "Bayesian",
    summary: "Learns the spectrum from the kept samples; gives error bars",
    reference: "Janssen, Veldhuis and Vries, adaptive interpolation of autoregressive processes, with EM",
    options: &[],
    method: Method::Samples(|kept, _| Ok(single::ChannelFit::rebuild(kept).into_estimate())),
    batch: None,
    limits: None,
};

pub(in crate::solver) const WIENER_JOINT: Solver = Solver {
    name: "wiener-joint",
    summary: "As wiener, and channels of equal rate inform one another",
    reference: "Vector autoregression, learned by EM",
    method: Method::Joint(|channels, _| Ok(joint::rebuild(channels))),
    ..WIENER
};
