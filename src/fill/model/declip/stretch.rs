//! One stretch of a clipped channel, from validation to the blend.

use std::ops::Range;

use crate::Result;
use crate::parallel;
use crate::pipeline::blocks::{Blocks, CONTEXT, within};
use crate::signal::Kept;
use crate::solver::social::{Bounds, Holdout, LONGEST_WINDOW, Rounds, Trial, most_clipped, restore, weights};
use crate::solver::{Options, Solver};
use crate::vector::add_scaled;

/// The slots that methods are tried on.
const VALIDATED: usize = LONGEST_WINDOW * 15 / 4;

const WIENER_BLOCK: usize = 2048;

/// Samples, NaN where missing, and the levels at which they were clipped.
pub(super) struct Clipped {
    pub samples: Vec<f64>,
    pub rails: [f64; 2],
}

/// A channel, and others over the same slots that may inform it.
pub(super) struct Stretch {
    pub target: Clipped,
    pub partners: Vec<Clipped>,
}

pub(super) struct Blend {
    pub values: Vec<f64>,
    /// The names, with their weights.
    pub methods: Vec<(&'static str, f64)>,
}

impl Stretch {
    /// `poll` asks whether to go on.
    pub fn restore(&self, with_wiener: bool, poll: &(dyn Fn() -> Result<()> + Sync)) -> Result<Blend> {
        let channels = || [&self.target].into_iter().chain(&self.partners);
        let tested = most_clipped(&self.target.samples, self.target.rails, VALIDATED);
        // Partners that are clipped are clipped further too, or they would seem to know more than they do.
        let further =
            |channel: &Clipped| Holdout::clipped_further(&channel.samples[tested.clone()], channel.rails);
        let holdout = further(&self.target);
        let mut trials = holdout.try_windows();
        let windows = trials.len();
        let wiener = Solver::named(if self.partners.is_empty() { "wiener" } else { "wiener-joint" })?;
        if with_wiener {
            let shown: Vec<Bounds> = channels().map(|channel| further(channel).shown).collect();
            let loss = holdout.loss(&by_blocks(wiener, &shown, poll)?);
            trials.push(Trial { window: WIENER_BLOCK.min(trials[0].window), loss });
        }

        let bounds: Vec<Bounds> =
            channels().map(|channel| Bounds::new(&channel.samples, channel.rails)).collect();
        let estimate = |&(index, _): &(usize, f64)| {
            poll()?;
            if index < windows {
                Ok(("social", restore(&bounds[0], trials[index].window, Rounds::PEAKS).samples))
            } else {
                Ok((wiener.name(), by_blocks(wiener, &bounds, poll)?))
            }
        };
        let weights = weights(&trials);
        let estimates: Vec<(&str, Vec<f64>)> = parallel::try_map(weights.iter(), estimate)?;
        let mut blend = Blend { values: vec![0.0; bounds[0].slots()], methods: Vec::new() };
        for ((name, values), (_, weight)) in estimates.into_iter().zip(weights) {
            add_scaled(&mut blend.values, weight, &values);
            blend.methods.push((name, weight));
        }
        Ok(blend)
    }
}

/// The first of `channels` by a solver that takes clipped samples for missing, then held to its bounds.
fn by_blocks(solver: &Solver, channels: &[Bounds], poll: &dyn Fn() -> Result<()>) -> Result<Vec<f64>> {
    let measured: Vec<Vec<f64>> = channels.iter().map(Bounds::measured).collect();
    let mut values = measured[0].clone();
    let blocks = Blocks::new(0..values.len(), WIENER_BLOCK, 0, usize::MAX);
    let has_gaps = |block: &Range<usize>| measured[0][block.clone()].iter().any(|sample| sample.is_nan());
    for block in (0..blocks.count).map(|index| blocks.block(index)).filter(has_gaps) {
        poll()?;
        let span = blocks.widen(block.clone(), CONTEXT);
        let kept: Vec<Kept> =
            measured.iter().map(|samples| Kept::from_samples(&samples[span.clone()])).collect();
        let estimates = solver.rebuild_channels(&kept, &Options::default())?;
        values[block.clone()].copy_from_slice(&estimates[0].samples[within(&block, &span)]);
    }
    channels[0].project(&mut values);
    Ok(values)
}
