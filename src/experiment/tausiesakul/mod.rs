//! Tausiesakul and Asavaskulkiet: five soft-thresholding loops against three convex methods.

mod recorded;
mod simulated;

use super::curves::{Curves, Metric};
use super::problem::Configured;
use super::verdict::{Verdict, all_at_most, pairs};
use super::{Experiment, InputKind, Method, Paper};
use crate::solver::Options;

pub(super) const PAPER: Paper = Paper {
    name: "tausiesakul",
    solver: "smta-mpi",
    experiments: &[
        Experiment {
            name: "tausiesakul-gamma",
            covers: "Figs. 5-8",
            title: "Error and time against the shrinking factor",
            trials: 8,
            method: Method::Simulated(simulated::gamma),
        },
        Experiment {
            name: "tausiesakul-iterations",
            covers: "Figs. 9-10",
            title: "Error and time against the iteration budget",
            trials: 40,
            method: Method::Simulated(simulated::iterations),
        },
        Experiment {
            name: "tausiesakul-sparsity",
            covers: "Figs. 11-12",
            title: "Error and time against sparsity",
            trials: 8,
            method: Method::Simulated(simulated::sparsity),
        },
        Experiment {
            name: "tausiesakul-noise",
            covers: "Figs. 14-17",
            title: "Error and time against SNR, tuned and blind",
            trials: 40,
            method: Method::Simulated(simulated::noise),
        },
        Experiment {
            name: "tausiesakul-eeg",
            covers: "Table I, Figs. 18-31",
            title: "EEG rebuilt from a share of its samples",
            trials: 16,
            method: Method::Recorded { kind: InputKind::Eeg, vet: recorded::vet, run: recorded::eeg },
        },
        Experiment {
            name: "tausiesakul-wind",
            covers: "Table II, Figs. 33-41",
            title: "Wind speed rebuilt from a fifth of its samples",
            trials: 100,
            method: Method::Recorded { kind: InputKind::Wind, vet: recorded::vet, run: recorded::wind },
        },
    ],
};

const CONVEX: [&str; 3] = ["lls", "ls-l1r", "l1rls"];
const SOFT: [&str; 5] = ["sha", "sha-mpi", "smha-mpi", "sta-mpi", "smta-mpi"];
const MPI: [&str; 4] = ["sha-mpi", "smha-mpi", "sta-mpi", "smta-mpi"];

/// The paper's eight methods. Its weights on ‖x‖₁ are 1 for `ls-l1r` and `lambda` for `l1rls`, in
/// the paper's unit of the signal, which is `unit` in ours.
fn methods(lambda: f64, unit: f64, soft: &Options) -> Vec<Configured> {
    let weights = [None, Some(unit), Some(lambda * unit)];
    let convex = CONVEX
        .into_iter()
        .zip(weights)
        .map(|(name, lambda)| (name, Options { lambda, ..Options::default() }));
    convex
        .chain(SOFT.map(|name| (name, soft.clone())))
        .map(|(name, options)| Configured::new(name, options))
        .collect()
}

/// Holds if every one of `fast` takes less time, over all points, than every one of `slow`.
fn faster(curves: &Curves, fast: &[&str], slow: &[&str]) -> Verdict {
    let time = |label| curves.overall(label, Metric::Time);
    let ratios =
        pairs(fast, slow).map(|(fast, slow)| (format!("{fast} over {slow}"), time(fast).over(time(slow))));
    all_at_most(1.0, "ratio of times", ratios)
}
