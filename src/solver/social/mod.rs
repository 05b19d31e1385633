//! `social`: iterative thresholding with social sparsity in a short-time Fourier frame.
//!
//! A coefficient survives by the energy of its neighbours in time and frequency, and each round returns
//! the signal to its [`Bounds`]. Through [`Solver`] the only bounds are the kept samples; `fill` adds
//! those of clipping.

mod bounds;
mod frame;
mod iteration;
mod selection;
#[cfg(test)]
mod tests;

use crate::signal::Kept;
use crate::solver::{Estimate, Method, Solver, Stop};
use crate::vector::add_scaled;
pub(crate) use bounds::{Bounds, UNBOUNDED};
pub(crate) use iteration::{Rounds, restore};
pub(crate) use selection::{Holdout, LONGEST_WINDOW, Trial, most_clipped, weights};

pub(in crate::solver) const SOCIAL: Solver = Solver {
    name: "social",
    family: "Audio",
    summary: "Social sparsity in a short-time Fourier frame; for clipped sound",
    reference: "Siedenburg, Kowalski and Dörfler, Audio declipping with social sparsity",
    options: &[],
    method: Method::Samples(|kept, _| Ok(rebuild(kept))),
    batch: None,
    limits: None,
};

fn rebuild(kept: &Kept) -> Estimate {
    let mut samples = vec![f64::NAN; kept.slots()];
    kept.put_back(&mut samples);
    let (bounds, trials) =
        (Bounds::new(&samples, UNBOUNDED), Holdout::with_more_gaps(&samples).try_windows());
    let mut blend = Estimate::new(vec![0.0; kept.slots()], 0, Stop::Direct);
    for (index, weight) in weights(&trials) {
        let estimate = restore(&bounds, trials[index].window, Rounds::GAPS);
        add_scaled(&mut blend.samples, weight, &estimate.samples);
        blend.iterations += estimate.iterations;
        blend.stop = blend.stop.max(estimate.stop);
    }
    blend
}
