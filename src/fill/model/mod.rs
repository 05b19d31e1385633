//! From gaps to estimates: the models, and the cross-validation that weighs them and gives the intervals.

mod blocks;
mod validate;

use std::ops::Range;

use super::ChannelGaps;
use crate::Result;
use crate::io::Reader;
use crate::pipeline::{Settings, Source};
use crate::progress::Tracker;
use crate::solver::Solver;
use blocks::GapFiller;

/// Values for consecutive slots of one channel, with the ends of their 95% intervals. All are NaN
/// outside the gaps that were filled.
pub(crate) struct FilledSpan {
    pub channel: usize,
    pub start: usize,
    pub values: Vec<f64>,
    pub low: Vec<f64>,
    pub high: Vec<f64>,
}

/// What is to be filled, and what may inform it.
pub(crate) struct Task<'a> {
    pub source: &'a dyn Source,
    /// The channels to fill, then the others that may serve as predictors.
    pub channels: &'a [ChannelGaps],
    /// How many of `channels` are filled.
    pub targets: usize,
    /// The only channels of the recording that may serve as predictors, if the user names any.
    pub predictors: Option<&'a [usize]>,
    pub references: &'a [Reader],
    pub solver: &'static Solver,
    pub settings: &'a Settings,
    /// Whether to fill with a draw from the model in place of its mean.
    pub draw: bool,
}

/// A channel that informed a fill.
#[derive(Clone, Debug)]
pub(crate) struct Predictor {
    /// Its file among the references; `None` for the recording itself.
    pub reference: Option<usize>,
    pub channel: usize,
}

/// How one channel was filled, and how well.
#[derive(Clone, Debug, Default)]
pub(crate) struct Assessment {
    pub rmse: Option<f64>,
    pub linear_rmse: Option<f64>,
    /// The methods that did the work, each with its share of the estimates, the largest first.
    pub methods: Vec<(&'static str, f64)>,
    /// The most useful first.
    pub predictors: Vec<Predictor>,
    /// The filled gaps whose error was measured, rising, each with its expected RMSE.
    pub expected: Vec<(Range<usize>, f64)>,
    /// The gaps that were left open and could be filled well, each with its expected RMSE.
    pub fillable: Vec<(Range<usize>, f64)>,
    /// Gaps that were due and that the model had to leave open: at an end, where no predictor covers them.
    pub declined: Vec<Range<usize>>,
    pub warnings: Vec<String>,
}

impl Task<'_> {
    /// Hands the estimates to `consume`, and assesses each target.
    pub fn estimate(
        &self,
        tracker: &Tracker<'_>,
        consume: impl FnMut(FilledSpan) -> Result<()> + Send,
    ) -> Result<Vec<Assessment>> {
        let targets = &self.channels[..self.targets];
        let filler = GapFiller::new(self.source, self.solver, self.settings, targets)?;
        tracker.start("filling", filler.steps())?;
        let accuracies = filler.validate(&|| tracker.advance(1))?;
        filler.mend(&accuracies, &|| tracker.advance(1), consume)?;
        let assess = |(target, accuracy): (&ChannelGaps, &validate::Accuracy)| {
            let errors = accuracy.rmse(target);
            Assessment {
                rmse: errors.map(|errors| errors.solver),
                linear_rmse: errors.map(|errors| errors.linear),
                methods: vec![(self.solver.name(), 1.0)],
                ..Assessment::default()
            }
        };
        Ok(targets.iter().zip(&accuracies).map(assess).collect())
    }
}
