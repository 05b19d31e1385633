//! The tutorial of Stanković et al.: its six worked examples and its error law.

mod error_law;
mod examples;

use super::{Experiment, InputKind, Method, Paper};

pub(super) const PAPER: Paper = Paper {
    name: "stankovic",
    solver: "sira",
    experiments: &[
        Experiment {
            name: "stankovic-examples",
            covers: "Examples 1-6",
            title: "The tutorial's worked examples",
            trials: 100,
            method: Method::Simulated(examples::all),
        },
        Experiment {
            name: "stankovic-audio",
            covers: "Section 3.8, Fig. 9",
            title: "The error law for signals that are not sparse",
            trials: 100,
            method: Method::Recorded {
                kind: InputKind::Audio,
                vet: |input| error_law::spectra(input).map(drop),
                run: error_law::audio,
            },
        },
    ],
};
