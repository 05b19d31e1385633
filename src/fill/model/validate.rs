//! How wrong the filled values are likely to be, measured by hiding known samples near the real gaps,
//! in runs of the same lengths.

use std::collections::BTreeMap;

use rand::RngExt;

use super::blocks::{GapFiller, Job};
use crate::Result;
use crate::fill::ChannelGaps;
use crate::pipeline::blocks::within;
use crate::pipeline::ordered::in_order;
use crate::random::stream;
use crate::signal::hide_copies;
use crate::solver::{Options, Solver};

/// Trials for each set of channels: few blocks are tried repeatedly, and of many only some.
const FEWEST_TRIALS: usize = 8;
const MOST_TRIALS: usize = 48;

/// A figure for the solver, and the same for linear interpolation.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Errors {
    pub solver: f64,
    pub linear: f64,
}

/// For each length of hidden run, the samples hidden and their squared errors.
#[derive(Clone, Debug, Default)]
pub(crate) struct Accuracy(BTreeMap<usize, (f64, Errors)>);

impl Accuracy {
    fn add(&mut self, length: usize, squares: Errors) {
        let (count, sums) = self.0.entry(length).or_default();
        *count += length as f64;
        sums.solver += squares.solver;
        sums.linear += squares.linear;
    }

    /// The root mean square errors in runs of the nearest length that was tried.
    pub fn rmse_for(&self, length: usize) -> Option<Errors> {
        let neighbours = self.0.range(length..).next().into_iter().chain(self.0.range(..length).next_back());
        let (_, (count, sums)) = neighbours.min_by_key(|(tried, _)| tried.abs_diff(length))?;
        Some(Errors { solver: (sums.solver / count).sqrt(), linear: (sums.linear / count).sqrt() })
    }

    /// The root mean square errors over a channel's filled samples. Each length counts as often as it
    /// really occurs, since long runs find fewer places to be hidden in.
    pub fn rmse(&self, survey: &ChannelGaps) -> Option<Errors> {
        let (mut count, mut sums) = (0.0, Errors::default());
        for gap in survey.filled() {
            let (length, errors) = (gap.slots.len() as f64, self.rmse_for(gap.slots.len())?);
            count += length;
            sums.solver += length * errors.solver.powi(2);
            sums.linear += length * errors.linear.powi(2);
        }
        (count > 0.0)
            .then(|| Errors { solver: (sums.solver / count).sqrt(), linear: (sums.linear / count).sqrt() })
    }
}

impl GapFiller<'_> {
    pub(super) fn trials(&self) -> impl Iterator<Item = (usize, &Job)> + Send {
        self.jobs.iter().filter(|jobs| !jobs.is_empty()).flat_map(|jobs| {
            let count = (FEWEST_TRIALS.div_ceil(jobs.len()) * jobs.len()).min(MOST_TRIALS);
            (0..count).map(move |trial| (trial, &jobs[trial * jobs.len() / count]))
        })
    }

    /// The accuracy of each surveyed channel.
    pub fn validate(&self, progress: &(dyn Fn() -> Result<()> + Sync)) -> Result<Vec<Accuracy>> {
        let mut accuracies = vec![Accuracy::default(); self.surveys.len()];
        in_order(
            self.trials(),
            |(trial, job)| self.trial(trial, job),
            |runs| {
                progress()?;
                runs.into_iter()
                    .for_each(|(member, length, squares)| accuracies[member].add(length, squares));
                Ok(())
            },
        )?;
        Ok(accuracies)
    }

    /// The survey, the length and the squared errors of each run that was hidden.
    fn trial(&self, trial: usize, job: &Job) -> Result<Vec<(usize, usize, Errors)>> {
        let mut shown = self.trusted(job, &self.read(job)?);
        let number = stream(self.settings.seed, [trial as u64, 0, 0]).random();
        let hide = |(&member, samples): (&usize, &mut Vec<f64>)| {
            let gaps = self.surveys[member].due(&job.block).map(|gap| within(gap, &job.span));
            hide_copies(samples, &gaps.collect::<Vec<_>>(), (job.span.len() / 4).max(1), 1, number)
        };
        let hidden: Vec<Vec<Vec<(usize, f64)>>> = job.members.iter().zip(&mut shown).map(hide).collect();
        let solved = self.rebuild(job, &shown, self.solver, &self.settings.options)?;
        let linear = self.rebuild(job, &shown, Solver::named("linear")?, &Options::default())?;
        let mut runs = Vec::new();
        for (place, &member) in job.members.iter().enumerate() {
            let survey = &self.surveys[member];
            let miss = |value: f64, truth: f64| match survey.circle {
                Some(circle) => circle.difference(value, truth),
                None => survey.bounded(value, f64::NAN) - truth,
            };
            for run in &hidden[place] {
                let squares =
                    |values: &[f64]| run.iter().map(|&(slot, truth)| miss(values[slot], truth).powi(2)).sum();
                runs.push((
                    member,
                    run.len(),
                    Errors { solver: squares(&solved[place].values), linear: squares(&linear[place].values) },
                ));
            }
        }
        Ok(runs)
    }
}
