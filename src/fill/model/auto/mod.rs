//! `auto` on a recording: windows of it become frames, and the ensemble's estimates become spans.

mod inputs;
mod reference;
mod windows;

use std::collections::HashMap;

use super::report::{Consumer, FilledSpan, Tally};
use super::request::Task;
use crate::Result;
use crate::fill::{ChannelGaps, GapStatus};
use crate::kind::Kind;
use crate::parallel;
use crate::pipeline::ordered::in_order;
use crate::progress::Tracker;
use crate::random::stream;
use crate::solver::auto::{self, Cell, Column, Estimator, Frame, GapEstimate, Request};
use inputs::{Grid, Input};
pub(super) use windows::AUDIO_HZ;
use windows::Window;

const DAY_SECONDS: f64 = 86_400.0;

/// From this rate up a signal may be sound, and `janssen` is always tried on it.
const SOUND_HZ: f64 = 2000.0;

/// An open gap could be filled well if the expected error is below this share of the channel's spread.
const FILLABLE: f64 = 0.6;

/// A gap at an end is filled if predictors are present in this share of it, and the error is below that.
const COVERED: f64 = 0.9;
const INFORMED: f64 = 0.8;

/// With no more channels than this, windows are small enough to be solved side by side.
const FEW_CHANNELS: usize = 4;

/// Where more targets than this are solved, counted in each window, they share the effort of this many.
const FULL_EFFORTS: f64 = 40.0;

/// A target with fewer reliable samples in a window is learned from its suspect ones too.
const FEWEST_RELIABLE: usize = 16;

/// What a window gives for one gap.
struct Answer {
    task: windows::Task,
    /// Of the task's part; `None` if no sample of the window is known.
    estimate: Option<GapEstimate>,
    /// The channel's standard deviation in the window.
    spread: f64,
}

struct Model<'a> {
    task: &'a Task<'a>,
    /// The targets, then the other channels, then the references'.
    inputs: Vec<Input<'a>>,
    /// The inputs that may serve as predictors.
    predictors: Vec<usize>,
    sole: Option<Estimator>,
    effort: f64,
    tracker: &'a Tracker<'a>,
}

/// Fills the gaps that are due in `targets`, which stand for the task's own, by the whole ensemble or
/// by a `sole` member.
pub(super) fn fill(
    task: &Task<'_>,
    targets: &[ChannelGaps],
    sole: Option<Estimator>,
    tracker: &Tracker<'_>,
    consume: Consumer<'_>,
    tallies: &mut [Tally],
) -> Result<()> {
    let mut inputs: Vec<Input<'_>> = task.channels.iter().map(|gaps| Input::own(task.source, gaps)).collect();
    for (index, reader) in task.references.iter().enumerate() {
        let mut added = reference::inputs(task.source.recording(), index, reader)?;
        let compared: Vec<&Input<'_>> = inputs[..task.targets].iter().collect();
        if let Some(shift) = reference::clock_shift(&compared, &added)? {
            added.iter_mut().for_each(|input| input.origin += shift);
            tallies[0].warnings.push(shift_warning(reader, shift));
        }
        inputs.extend(added);
    }
    let may_predict = |input: &Input<'_>| {
        let is_named = task.predictors.map(|named| named.contains(&input.name.channel));
        input
            .gaps
            .is_none_or(|gaps| !gaps.nothing_known() && is_named.unwrap_or(input.kind.kind != Kind::Flag))
    };
    let predictors = (0..inputs.len()).filter(|&index| may_predict(&inputs[index])).collect();
    let mut model = Model { task, inputs, predictors, sole, effort: 1.0, tracker };

    let plans = model.plan(targets);
    let steps = plans.iter().flat_map(|(_, windows)| windows).map(|window| members(window).len());
    let steps: usize = steps.sum();
    model.effort = (FULL_EFFORTS / steps as f64).min(1.0);
    tracker.start("filling", steps)?;
    let mut record = |grid: &Grid, answers: Vec<Answer>| {
        answers.into_iter().try_for_each(|answer| {
            let (target, tally) = (&targets[answer.task.target], &mut tallies[answer.task.target]);
            model.record(grid, target, answer, tally)?.map_or(Ok(()), &mut *consume)
        })
    };
    for (grid, windows) in &plans {
        if model.inputs.len() <= FEW_CHANNELS {
            in_order(windows.iter(), |window| model.solve(grid, window), |answers| record(grid, answers))?;
        } else {
            windows.iter().try_for_each(|window| record(grid, model.solve(grid, window)?))?;
        }
    }
    Ok(())
}

fn shift_warning(reference: &crate::io::Reader, shift: f64) -> String {
    let (size, direction) = (shift.abs(), if shift > 0.0 { "later" } else { "earlier" });
    let size = if reference.recording().channels.iter().all(|channel| channel.rate_hz.is_none()) {
        format!("{size} rows")
    } else {
        crate::text_table::duration(size)
    };
    format!(
        "{}: its clock is probably shifted; it matches the recording best {size} {direction}, and was used so",
        reference.path().display()
    )
}

/// The targets that have a gap in `window`.
fn members(window: &Window) -> Vec<usize> {
    let mut members: Vec<usize> = window.tasks.iter().map(|task| task.target).collect();
    members.sort_unstable();
    members.dedup();
    members
}

impl Model<'_> {
    /// The day, the week and the year in points, where the recording has a time axis.
    fn calendar(&self, grid: &Grid) -> Vec<f64> {
        let day = DAY_SECONDS * grid.density();
        let whole = |period: f64| {
            if (period - period.round()).abs() < 1e-6 * period { period.round() } else { period }
        };
        let periods = [day, 7.0 * day, 365.2425 * day].map(whole).into_iter();
        periods.filter(|&period| self.inputs[0].channel().rate_hz.is_some() && period >= 2.0).collect()
    }

    fn plan(&self, targets: &[ChannelGaps]) -> Vec<(Grid, Vec<Window>)> {
        let mut grids: Vec<(Grid, Vec<windows::Task>)> = Vec::new();
        for (index, target) in targets.iter().enumerate() {
            let grid = Grid::of(self.inputs[index].channel(), target);
            // No copy of a gap that outlasts the known samples can be hidden, so its error cannot be offered.
            let missing: usize = target.gaps.iter().map(|gap| gap.slots.len()).sum();
            let known = self.task.source.recording().channels[target.channel].samples - missing;
            let is_open = |status, length| {
                matches!(status, GapStatus::TooLong | GapStatus::AtEnd)
                    && self.sole.is_none()
                    && length <= known
            };
            let gaps =
                target.gaps.iter().enumerate().filter(|(_, gap)| {
                    gap.status == GapStatus::Filled || is_open(gap.status, gap.slots.len())
                });
            let tasks = gaps.map(|(place, gap)| {
                let points = grid.points(&gap.slots);
                windows::Task {
                    target: index,
                    gap: place,
                    part: points.clone(),
                    points,
                    is_due: gap.status == GapStatus::Filled,
                }
            });
            let tasks = tasks.filter(|task| !task.points.is_empty());
            match grids.iter_mut().find(|(other, _)| *other == grid) {
                Some((_, all)) => all.extend(tasks),
                None => grids.push((grid, tasks.collect())),
            }
        }
        let plan = |(grid, tasks): (Grid, Vec<windows::Task>)| {
            let context =
                windows::context(self.inputs[0].channel().rate_hz.map(|_| grid.density()), self.inputs.len());
            let day = ((DAY_SECONDS * grid.density()).round() as usize).max(1);
            (grid, windows::plan(tasks, grid.length, context, day))
        };
        grids.into_iter().map(plan).collect()
    }

    fn frame(&self, grid: &Grid, window: &Window, members: &[usize]) -> Result<Frame> {
        let mut groups: HashMap<(Option<usize>, &str), usize> = HashMap::new();
        let group = |index: usize| {
            let input = &self.inputs[index];
            Some(*groups.entry((input.name.reference, input.channel().group()?)).or_insert(index))
        };
        let groups: Vec<Option<usize>> = (0..self.inputs.len()).map(group).collect();
        let column = |(index, input): (usize, &Input<'_>)| {
            self.tracker.advance(0)?;
            let read = |input: &Input<'_>| {
                let segments = window.segments.iter().map(|segment| input.resample(grid, segment.clone()));
                segments.collect::<Result<Vec<_>>>().map(|segments| segments.concat())
            };
            let is_target = members.contains(&index);
            let mut values =
                if is_target || self.predictors.contains(&index) { read(input)? } else { Vec::new() };
            if is_target && values.iter().filter(|value| !value.is_nan()).count() < FEWEST_RELIABLE {
                values = read(&Input { trusts_suspects: true, ..input.clone() })?;
            }
            Ok(Column { values, is_angle: input.kind.circle.is_some(), group: groups[index] })
        };
        let mut calendar = self.calendar(grid);
        let may_be_sound = self.inputs[0].channel().rate_hz.is_none() || grid.density() >= SOUND_HZ;
        // A splice keeps the time of day, but not the day of the week.
        calendar.truncate(if window.segments.len() > 1 { 1 } else { 3 });
        Ok(Frame {
            columns: parallel::try_map(self.inputs.iter().enumerate(), column)?,
            calendar,
            may_be_sound,
        })
    }

    fn solve(&self, grid: &Grid, window: &Window) -> Result<Vec<Answer>> {
        let members = members(window);
        let frame = self.frame(grid, window, &members)?;
        let answers = |&target: &usize| {
            let tasks = || window.tasks.iter().filter(move |task| task.target == target);
            let gaps = &self.task.channels[target];
            // A column of times does not count, so that a table and an array of its values draw alike.
            let before = self.task.source.recording().channels[..gaps.channel].iter();
            let rank = before.filter(|channel| channel.role().has_values()).count();
            let place = [rank, tasks().map(|task| task.part.start).sum(), 1].map(|word| word as u64);
            let request = Request {
                column: target,
                gaps: tasks().map(|task| window.place(&task.points)).collect(),
                due: tasks().map(|task| task.is_due).collect(),
                predictors: self.predictors.iter().copied().filter(|&other| other != target).collect(),
                bounds: gaps.bounds,
                effort: self.effort,
                sole: self.sole,
                draw: self.task.draw.then(|| stream(self.task.settings.seed, place)),
            };
            let mut estimates = auto::estimate(&frame, &request, &|| self.tracker.advance(0))?.into_iter();
            self.tracker.advance(1)?;
            let spread = frame.columns[target].spread();
            let answer = |task: &windows::Task| {
                let (whole, part) = (window.place(&task.points), window.place(&task.part));
                let estimate = estimates.next().flatten().map(|estimate| GapEstimate {
                    cells: estimate.cells[part.start - whole.start..part.end - whole.start].to_vec(),
                    ..estimate
                });
                Answer { task: task.clone(), estimate, spread }
            };
            Ok(tasks().map(answer).collect::<Vec<Answer>>())
        };
        Ok(parallel::try_map(&members, answers)?.into_iter().flatten().collect())
    }

    /// Counts an answer, and returns what is to be written.
    fn record(
        &self,
        grid: &Grid,
        target: &ChannelGaps,
        answer: Answer,
        tally: &mut Tally,
    ) -> Result<Option<FilledSpan>> {
        let Answer { task, estimate, spread } = answer;
        let slots = &target.gaps[task.gap].slots;
        let unit = target.circle.map_or(1.0, |circle| circle.radius());
        let mean = |term: fn(&Cell) -> f64| {
            estimate.as_ref().map_or(f64::NAN, |estimate| {
                estimate.cells.iter().map(term).sum::<f64>() / estimate.cells.len() as f64
            })
        };
        let error = mean(|cell| cell.deviation.powi(2)).sqrt();
        let is_at_end = task.points.start == 0 || task.points.end == grid.length;
        let is_informed =
            !is_at_end || (mean(|cell| f64::from(cell.is_covered)) >= COVERED && error < INFORMED * spread);
        if !task.is_due {
            let is_measured = estimate.is_some_and(|estimate| estimate.linear_error.is_some());
            tally.fillable.extend(
                (is_measured && is_informed && error < FILLABLE * spread)
                    .then(|| (slots.clone(), unit * error)),
            );
            return Ok(None);
        }
        // The first part of a long gap decides for all, so that it is filled wholly or not at all.
        if task.part.start == task.points.start && !is_informed {
            tally.declined.push(slots.clone());
        }
        let Some(estimate) = estimate.filter(|_| !tally.declined.contains(slots)) else { return Ok(None) };

        let ceiling = target.circle.map_or(f64::INFINITY, |_| auto::UNIFORM_VARIANCE);
        let in_units = |square: f64| unit * unit * square.clamp(0.0, ceiling);
        // A draw is independent of the truth, so its squared error is twice that of the mean.
        let squares = in_units((1.0 + f64::from(self.task.draw)) * error * error);
        let errors = estimate.linear_error.map(|linear| (squares, in_units(linear)));
        tally.parts.extend(errors.map(|_| (slots.clone(), estimate.cells.len() as f64, squares)));
        let methods = estimate.estimators.iter().map(|&(estimator, weight)| (estimator.name(), weight));
        tally.add(estimate.cells.len(), errors, methods);
        tally.credit(
            estimate.cells.len(),
            estimate.predictors.iter().map(|&input| self.inputs[input].name.clone()),
        );

        let start = grid.slot(task.part.start);
        let mut span = FilledSpan::empty(target.channel, start..grid.slot(task.part.end - 1) + 1);
        let originals = match target.clipping {
            [None, None] => vec![f64::NAN; span.values.len()],
            _ => self.task.source.read(target.channel, start..start + span.values.len())?,
        };
        for (at, cell) in (0..).step_by(grid.stride).zip(&estimate.cells) {
            span.set(
                at,
                target,
                originals[at],
                [cell.mean + cell.noise, cell.mean, cell.half_width].map(|value| unit * value),
            );
        }
        Ok(Some(span))
    }
}
