//! The tutorial of Stanković et al.: its worked examples, its laws of error and noise, and its applications.

mod error_law;
mod examples;
mod gradient;
mod impulses;
mod isar;
mod noise;
mod variants;

use super::applications::{ecg, image};
use super::{Experiment, InputKind, Method, Paper};

pub(super) const PAPER: Paper = Paper {
    name: "stankovic",
    solver: "sira",
    experiments: &[
        Experiment {
            name: "stankovic-examples",
            covers: "Examples 1-6",
            title: "The tutorial's worked examples",
            trials: 500,
            method: Method::Simulated(examples::all),
        },
        Experiment {
            name: "stankovic-noise",
            covers: "Sections 3.7-3.9",
            title: "The laws of additive noise and noise folding",
            trials: 1000,
            method: Method::Simulated(noise::laws),
        },
        Experiment {
            name: "stankovic-instants",
            covers: "Eq. 7",
            title: "Fourier samples at arbitrary instants",
            trials: 200,
            method: Method::Simulated(variants::instants),
        },
        Experiment {
            name: "stankovic-ridge",
            covers: "Section 4.1.1",
            title: "Ridge regression against the Lasso",
            trials: 30,
            method: Method::Simulated(variants::ridge),
        },
        Experiment {
            name: "stankovic-image",
            covers: "Section 6.2, Fig. 10",
            title: "A picture rebuilt after salt-and-pepper noise",
            trials: 8,
            method: Method::Optional { kind: InputKind::Image, run: image::salt_and_pepper },
        },
        Experiment {
            name: "stankovic-isar",
            covers: "Section 6.3, Figs. 11-13",
            title: "Radar images from a part of the returns",
            trials: 30,
            method: Method::Optional { kind: InputKind::Array, run: isar::images },
        },
        Experiment {
            name: "stankovic-ecg",
            covers: "Section 6.4, Fig. 14",
            title: "QRS complexes in the Hermite basis",
            trials: 200,
            method: Method::Optional { kind: InputKind::Ecg, run: ecg::complexes },
        },
        Experiment {
            name: "stankovic-impulses",
            covers: "Section 6.1, Fig. 9",
            title: "Audio rebuilt after impulsive noise",
            trials: 12,
            method: Method::Optional { kind: InputKind::Audio, run: impulses::waveform },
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
