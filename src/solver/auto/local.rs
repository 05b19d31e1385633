//! The members of the ensemble that solve each gap from its surroundings. They cost much for each gap,
//! so each is tried on a few copies first and dropped where it adds nothing (racing).

use std::ops::Range;

use super::analogues::Analogues;
use super::candidates::{Candidate, ErrorModel, Problem};
use super::frame::Estimator;
use super::holdout::Query;
use super::stacking::{ErrorProducts, best_candidate};
use crate::Result;
use crate::signal::Kept;
use crate::signal::series::widened;
use crate::solver::Options;
use crate::solver::janssen::{self, Effort};
use crate::solver::wiener::WIENER;

/// `wiener` sees this many slots on each side of a gap, and takes neighbouring gaps together up to a block.
const WIENER_CONTEXT: usize = 1024;
const WIENER_BLOCK: usize = 7000;

/// The copies in the first batch. Each later one is twice as large.
const FIRST_BATCH: usize = 6;

/// Beyond this length an autoregression foretells nothing but sound.
const LONGEST_FORETOLD: usize = 512;

/// When a local estimator is worth trying, and what it must gain to stay.
pub(super) struct Entrant {
    estimator: Estimator,
    lengths: Range<usize>,
    most_gaps: usize,
    most_copies: usize,
    /// The share of the best candidate's squared error that a blend with this one must remove.
    least_gain: f64,
    /// The share of the kriging variance that a regression must leave for it to be tried.
    least_left: f64,
}

pub(super) const ENTRANTS: [Entrant; 3] = [
    Entrant {
        estimator: Estimator::Wiener,
        lengths: 1..LONGEST_FORETOLD + 1,
        most_gaps: usize::MAX,
        most_copies: usize::MAX,
        least_gain: 0.02,
        least_left: 0.35,
    },
    Entrant {
        estimator: Estimator::Analogues,
        lengths: 3..4097,
        most_gaps: 2000,
        most_copies: 256,
        least_gain: 0.04,
        least_left: 0.05,
    },
    Entrant {
        estimator: Estimator::Janssen,
        lengths: 3..janssen::LONGEST_GAP + 1,
        most_gaps: 400,
        most_copies: 64,
        least_gain: 0.08,
        least_left: 0.35,
    },
];

impl Entrant {
    /// Its estimates of the copies, in the classes in which it lasted. `truth` has each part's cells.
    pub fn race(&self, problem: &Problem<'_>, rivals: &[Candidate], truth: &[Vec<f64>]) -> Result<Candidate> {
        let holdout = problem.holdout;
        let parts = vec![vec![f64::NAN; holdout.cells()]; problem.parts.len()];
        let mut own = Candidate { estimator: self.estimator, parts, errors: None };
        let mut running = holdout.classes();
        running.retain(|&class| self.enters(problem, rivals, class));
        let mut size = FIRST_BATCH;
        let mut tried: Vec<&Query> = Vec::new();
        for fold in 1..holdout.folds {
            let mut waiting = holdout.fold(fold).iter();
            while !running.is_empty() {
                let batch: Vec<&Query> =
                    waiting.by_ref().filter(|query| running.contains(&query.class)).take(size).collect();
                if batch.is_empty() {
                    break;
                }
                predict(&mut own, problem, &batch)?;
                size += batch.len();
                tried.extend(batch);
                running.retain(|&class| {
                    let copies: Vec<&Query> =
                        tried.iter().copied().filter(|query| query.class == class).collect();
                    let lasts = problem.sole.is_some() || self.lasts(&own, rivals, &copies, truth);
                    for query in copies.iter().filter(|_| !lasts) {
                        own.parts.iter_mut().for_each(|part| part[query.cells.clone()].fill(f64::NAN));
                    }
                    lasts && copies.len() < self.most_copies / if problem.sole.is_some() { 4 } else { 1 }
                });
            }
        }
        Ok(own)
    }

    /// Whether it has a chance in the gaps of this class.
    fn enters(&self, problem: &Problem<'_>, rivals: &[Candidate], class: usize) -> bool {
        let gaps =
            problem.holdout.fold(0).iter().zip(problem.due).filter(|(gap, due)| gap.class == class && **due);
        let gaps: Vec<&Query> = gaps.map(|(gap, _)| gap).collect();
        let has = |lengths: Range<usize>| gaps.iter().any(|gap| lengths.contains(&gap.slots.len()));
        if let Some(sole) = problem.sole {
            return sole == self.estimator && has(0..self.lengths.end);
        }
        let model = |estimator: Estimator| {
            rivals
                .iter()
                .filter(|rival| rival.estimator == estimator)
                .filter_map(|rival| rival.errors.as_ref())
                .next_back()
        };
        let variance =
            |model: &ErrorModel| gaps.iter().flat_map(|gap| &model.variances[gap.cells.clone()]).sum::<f64>();
        let Some(own) = model(Estimator::Kriging) else { return false };
        let is_needed = model(Estimator::Regression)
            .is_none_or(|model| variance(model) > self.least_left * variance(own));
        let remembers = own.covariance.remembers();
        let suits = match self.estimator {
            Estimator::Janssen if problem.frame.may_be_sound => remembers,
            Estimator::Janssen => remembers && is_needed && has(0..LONGEST_FORETOLD + 1),
            // Many gaps share the cost of one block.
            Estimator::Wiener => is_needed && (remembers || gaps.len() >= 64),
            _ => is_needed,
        };
        suits && gaps.len() <= self.most_gaps && has(self.lengths.clone())
    }

    fn lasts(&self, own: &Candidate, rivals: &[Candidate], copies: &[&Query], truth: &[Vec<f64>]) -> bool {
        if copies.len() < 4 {
            return true;
        }
        let pair = [best_candidate(rivals.iter(), copies, truth), own];
        let products = ErrorProducts::new(&pair, copies, truth);
        let (gain, ratio) = products.gain_of_second();
        // Few copies can only show a clear loss.
        gain > self.least_gain || (copies.len() < 16 && ratio < 1.0 + 4.0 / copies.len() as f64)
    }
}

/// Writes `candidate`'s estimates of `queries`, which rise within one fold.
pub(super) fn predict(candidate: &mut Candidate, problem: &Problem<'_>, queries: &[&Query]) -> Result<()> {
    let Some(fold) = queries.first().map(|query| query.fold) else { return Ok(()) };
    for (part, values) in problem.parts.iter().zip(&mut candidate.parts) {
        let shown = problem.holdout.shown(fold, part);
        let analogues = (candidate.estimator == Estimator::Analogues).then(|| Analogues::new(&shown));
        let mut solved: (Range<usize>, Vec<f64>) = (0..0, Vec::new());
        for (index, query) in queries.iter().enumerate() {
            (problem.poll)()?;
            let (gap, values) = (&query.slots, &mut values[query.cells.clone()]);
            if let Some(analogues) = &analogues {
                values.copy_from_slice(&analogues.predict(gap));
            } else if candidate.estimator == Estimator::Janssen {
                let effort = if fold == 0 { Effort::Full } else { Effort::Quick };
                let span = widened(gap, janssen::context(gap.len(), effort), shown.len());
                let other = problem.design.map(|design| &design.regressors[0][span.clone()]);
                let within = gap.start - span.start..gap.end - span.start;
                values.copy_from_slice(
                    &janssen::interpolate(&shown[span], other.as_slice(), within, effort).values,
                );
            } else {
                if solved.0.end < (gap.end + WIENER_CONTEXT / 4).min(shown.len()) {
                    let near =
                        queries[index..].iter().take_while(|next| next.slots.end <= gap.end + WIENER_BLOCK);
                    let end = near.last().map_or(gap.end, |last| last.slots.end);
                    let span = widened(&(gap.start..end), WIENER_CONTEXT, shown.len());
                    let estimate =
                        WIENER.rebuild(&Kept::from_samples(&shown[span.clone()]), &Options::default())?;
                    solved = (span, estimate.samples);
                }
                values.copy_from_slice(&solved.1[gap.start - solved.0.start..][..gap.len()]);
            }
        }
    }
    Ok(())
}
