//! Rebuilding the gaps that a survey has marked for it.

use std::ops::Range;

use super::report::FilledSpan;
use super::validate::Accuracy;
use crate::Result;
use crate::fill::ChannelGaps;
use crate::pipeline::blocks::{CONTEXT, within};
use crate::pipeline::ordered::in_order;
use crate::pipeline::{Settings, Source};
use crate::signal::Kept;
use crate::solver::{Estimate, INTERVAL, Options, Solver};

/// One block that has gaps to fill, in the channels that are solved together.
pub(super) struct Job {
    /// Indices of surveys.
    pub members: Vec<usize>,
    pub block: Range<usize>,
    /// The block, the rest of its last gap, and context.
    pub span: Range<usize>,
}

/// One channel's rebuilt span.
pub(super) struct Rebuilt {
    pub values: Vec<f64>,
    deviations: Option<Vec<f64>>,
}

pub(crate) struct GapFiller<'a> {
    pub(super) source: &'a dyn Source,
    pub(super) solver: &'static Solver,
    pub(super) settings: &'a Settings,
    pub(super) surveys: &'a [ChannelGaps],
    /// For each set of channels that are solved together, its blocks with gaps.
    pub(super) jobs: Vec<Vec<Job>>,
}

impl<'a> GapFiller<'a> {
    /// `surveys` are those of the selected channels.
    pub fn new(
        source: &'a dyn Source,
        solver: &'static Solver,
        settings: &'a Settings,
        surveys: &'a [ChannelGaps],
    ) -> Result<Self> {
        let recording = source.recording();
        let longest = solver.limits.map_or(usize::MAX, |reach| reach.longest_block);
        // Gaps are rebuilt whole, so nothing is cross-faded; and context needs room within the reach.
        let cutting = Settings {
            overlap: Some(0.0),
            block: settings.block.map(|block| block.min(longest / 2)),
            ..settings.clone()
        };
        let mut jobs = Vec::new();
        for group in settings.groups(recording, solver.is_joint())? {
            let usable = |&member: &usize| {
                group.contains(&surveys[member].channel) && !surveys[member].nothing_known()
            };
            let members: Vec<usize> = (0..surveys.len()).filter(usable).collect();
            let blocks =
                cutting.solver_blocks(recording.format, 0..recording.channels[group[0]].samples, solver);
            let job = |block: Range<usize>| {
                let due = || members.iter().flat_map(|&member| surveys[member].due(&block));
                let core = block.start..due().map(|gap| gap.end).max()?.max(block.end);
                let margin = due()
                    .map(Range::len)
                    .fold(CONTEXT, usize::max)
                    .min(longest.saturating_sub(core.len()) / 2);
                Some(Job { members: members.clone(), span: blocks.widen(core, margin.max(1)), block })
            };
            jobs.push((0..blocks.count).filter_map(|index| job(blocks.block(index))).collect::<Vec<_>>());
        }
        jobs.iter().flatten().try_for_each(|job| solver.check_block(job.span.len()))?;
        Ok(Self { source, solver, settings, surveys, jobs })
    }

    /// How often [`GapFiller::validate`] and [`GapFiller::mend`] together will call their `progress`.
    pub fn steps(&self) -> usize {
        self.trials().count() + self.jobs.iter().map(Vec::len).sum::<usize>()
    }

    /// Fills the gaps. Where the solver has no error bars, intervals come from `accuracies`.
    pub fn mend(
        &self,
        accuracies: &[Accuracy],
        progress: &(dyn Fn() -> Result<()> + Sync),
        mut consume: impl FnMut(FilledSpan) -> Result<()> + Send,
    ) -> Result<()> {
        in_order(
            self.jobs.iter().flatten(),
            |job| self.mend_block(job, accuracies),
            |mended| {
                progress()?;
                mended.into_iter().try_for_each(&mut consume)
            },
        )
    }

    fn mend_block(&self, job: &Job, accuracies: &[Accuracy]) -> Result<Vec<FilledSpan>> {
        let originals = self.read(job)?;
        let rebuilt =
            self.rebuild(job, &self.trusted(job, &originals), self.solver, &self.settings.options)?;
        let mut all = Vec::new();
        for ((&member, original), rebuilt) in job.members.iter().zip(&originals).zip(rebuilt) {
            let survey = &self.surveys[member];
            let gaps: Vec<&Range<usize>> = survey.due(&job.block).collect();
            let (Some(first), Some(last)) = (gaps.first(), gaps.last()) else { continue };
            let mut mended = FilledSpan::empty(survey.channel, first.start..last.end);
            for gap in &gaps {
                let measured =
                    accuracies[member].rmse_for(gap.len()).map_or(f64::NAN, |errors| errors.solver);
                for (from, to) in within(gap, &job.span).zip(gap.start - first.start..) {
                    let value = rebuilt.values[from];
                    let half_width = INTERVAL
                        * rebuilt.deviations.as_ref().map_or(measured, |deviations| deviations[from]);
                    mended.set(to, survey, original[from], [value, value, half_width]);
                }
            }
            all.push(mended);
        }
        Ok(all)
    }

    /// The span of each member, as the file has it.
    pub(super) fn read(&self, job: &Job) -> Result<Vec<Vec<f64>>> {
        job.members
            .iter()
            .map(|&member| self.source.read(self.surveys[member].channel, job.span.clone()))
            .collect()
    }

    pub(super) fn trusted(&self, job: &Job, originals: &[Vec<f64>]) -> Vec<Vec<f64>> {
        job.members
            .iter()
            .zip(originals)
            .map(|(&member, samples)| self.surveys[member].trusted(job.span.start, samples.clone()))
            .collect()
    }

    /// Solves for every NaN of each member; for an angle, through its cosine and sine.
    pub(super) fn rebuild(
        &self,
        job: &Job,
        samples: &[Vec<f64>],
        solver: &Solver,
        options: &Options,
    ) -> Result<Vec<Rebuilt>> {
        let circles = || job.members.iter().map(|&member| self.surveys[member].circle);
        let mut blocks = Vec::new();
        for (circle, samples) in circles().zip(samples) {
            match circle {
                Some(circle) => blocks.extend(circle.split(samples).map(|part| Kept::from_samples(&part))),
                None => blocks.push(Kept::from_samples(samples)),
            }
        }
        let mut estimates = solver.rebuild_channels(&blocks, options)?.into_iter();
        let rebuilt = circles().map_while(|circle| {
            let first = estimates.next()?;
            let Some(circle) = circle else {
                return Some(Rebuilt { values: first.samples, deviations: first.deviations });
            };
            let parts: [Estimate; 2] = [first, estimates.next()?];
            let point = |slot: usize| parts.each_ref().map(|part| part.samples[slot]);
            // A part that is zero throughout is known exactly, and comes without deviations.
            let spread = |slot: usize| {
                parts
                    .each_ref()
                    .map(|part| part.deviations.as_ref().map_or(0.0, |deviations| deviations[slot]))
            };
            let slots = 0..job.span.len();
            Some(Rebuilt {
                values: slots.clone().map(point).map(|[cosine, sine]| circle.angle(cosine, sine)).collect(),
                deviations: (parts.iter().any(|part| part.deviations.is_some()))
                    .then(|| slots.map(|slot| circle.deviation(point(slot), spread(slot))).collect()),
            })
        });
        Ok(rebuilt.collect())
    }
}
