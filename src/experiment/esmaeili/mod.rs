//! Esmaeili, Asadi and Marvasti: INPMAT for sparse vectors and MIMAT for matrices.

mod matrices;
mod recovery;
mod snr;

use super::problem::{Problem, amplitude, gaussian, normal, sparse};
use super::{Experiment, Method, Paper};
use crate::Result;
use crate::random::Stream;
use crate::solver::Options;

pub(super) const PAPER: Paper = Paper {
    name: "esmaeili",
    solver: "inpmat",
    experiments: &[
        Experiment {
            name: "esmaeili-snr",
            covers: "Figs. 2-9",
            title: "SNR against sampling rate and input SNR",
            trials: 8,
            method: Method::Simulated(snr::run),
        },
        Experiment {
            name: "esmaeili-phase",
            covers: "Fig. 1",
            title: "Phase transitions of INPMAT and the Lasso",
            trials: 40,
            method: Method::Simulated(recovery::phase),
        },
        Experiment {
            name: "esmaeili-sensing",
            covers: "Figs. 11-14",
            title: "Random sampling against Gaussian measurements",
            trials: 8,
            method: Method::Simulated(recovery::sensing),
        },
        Experiment {
            name: "esmaeili-completion",
            covers: "Fig. 10",
            title: "Completion of a 60 × 110 matrix of rank 10",
            trials: 8,
            method: Method::Simulated(matrices::run),
        },
    ],
};

const SIZE: usize = 700;
const SPARSITY: usize = 40;

fn draw(size: usize, rows: usize, sparsity: usize, stream: &mut Stream) -> Result<Problem> {
    let truth = sparse(size, sparsity, stream, normal);
    Ok(Problem::new(gaussian(rows, size, stream)?, truth))
}

/// Stops at a residual as small as the noise.
fn at_noise_level(snr: f64) -> Options {
    Options { tolerance: Some(amplitude(-snr)), ..Options::default() }
}
