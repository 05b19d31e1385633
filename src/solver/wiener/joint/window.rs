//! The posterior of all channels' missing samples. Their precision matrix is banded when they are
//! ordered by time, and it is solved in overlapping windows so that memory stays small.

use std::ops::Range;

use nalgebra::{DMatrix, DMatrixView, Dyn};

use super::model::{Model, SEGMENT, regress};
use crate::parallel;
use crate::random::{Stream, stream};
use crate::signal::Kept;
use crate::solver::wiener::banded::Banded;
use crate::solver::wiener::blend::Marginals;
use crate::solver::wiener::posterior::Signs;
use crate::vector::{add_scaled, vectorised};

/// The slots that one window answers for.
const CORE: usize = 8 * SEGMENT;

/// A window reaches past its core until it has this many kept samples of each channel.
const MARGIN_SAMPLES: usize = 8;
const MARGINS: Range<usize> = 40..320;

/// Draws of the error, which stand in for its covariance when the model is fitted.
const DRAWS: usize = 2;

/// All vectors are ordered by slot, then by channel.
struct Window {
    channels: usize,
    core: Range<usize>,
    span: Range<usize>,
    /// Indices into the vectors.
    missing: Vec<usize>,
    /// The mean, then the scaled draws: a product summed over them estimates a second moment.
    ensemble: [Vec<f64>; 1 + DRAWS],
    variances: Vec<f64>,
    /// The channels' own marginals, as the prior of the first slots, which have no past to be predicted from.
    opening: Vec<(f64, f64)>,
    random: Stream,
}

/// A block of several channels.
pub(super) struct Windows(Vec<Window>);

impl Windows {
    /// Starts from each channel's own marginals.
    pub fn new(channels: &[&Kept], marginals: &[&Marginals]) -> Self {
        let slots = channels[0].slots();
        let window = |start: usize| {
            let core = start..slots.min(start + CORE);
            let span = widen(&core, channels);
            let cells =
                || span.clone().flat_map(|slot| marginals.iter().map(move |marginals| (marginals, slot)));
            let mean: Vec<f64> = cells().map(|(marginals, slot)| marginals.mean[slot]).collect();
            let opening = cells().take(MARGINS.start * channels.len());
            Window {
                channels: channels.len(),
                missing: Vec::new(),
                opening: opening
                    .map(|(marginals, slot)| (marginals.mean[slot], marginals.variances[slot]))
                    .collect(),
                variances: vec![0.0; mean.len()],
                ensemble: std::array::from_fn(
                    |member| if member == 0 { mean.clone() } else { vec![0.0; mean.len()] },
                ),
                random: stream(0, [start as u64, 0, 0]),
                core,
                span,
            }
        };
        let mut windows = Self((0..slots).step_by(CORE).map(window).collect());
        windows.0.iter_mut().for_each(|window| window.reveal(channels));
        windows
    }

    /// Takes the samples of `channels`, which include those known so far, as known from now on.
    pub fn reveal(&mut self, channels: &[&Kept]) {
        self.0.iter_mut().for_each(|window| window.reveal(channels));
    }

    fn channels(&self) -> usize {
        self.0[0].channels
    }

    /// One round: fits a model, and moves to the posterior under it. `None` means that rounding
    /// defeated a factorisation.
    pub fn improve(&mut self, order: usize, with_variances: bool) -> Option<()> {
        let filter = regress(&self.moments(order), self.channels())?;
        let model = &Model::new(&self.error_products(&filter), filter)?;
        // The windows of one thread share a matrix, which is large.
        let share = self.0.len().div_ceil(rayon::current_num_threads());
        let condition = |windows: &mut [Window]| {
            let mut matrix = Banded::default();
            windows.iter_mut().try_for_each(|window| window.condition(model, &mut matrix, with_variances))
        };
        parallel::map(self.0.chunks_mut(share), condition).into_iter().collect()
    }

    /// Each channel's mean, with the variances that were last asked for.
    pub fn marginals(&self) -> Vec<Marginals> {
        let marginals = |channel: usize| {
            let cells = || {
                self.0.iter().flat_map(move |window| {
                    window.core.clone().map(move |slot| (window, window.cell(slot) + channel))
                })
            };
            Marginals {
                mean: cells().map(|(window, cell)| window.ensemble[0][cell]).collect(),
                variances: cells().map(|(window, cell)| window.variances[cell]).collect(),
            }
        };
        (0..self.channels()).map(marginals).collect()
    }

    /// Σₜ E[zₜzₜᵀ].
    fn moments(&self, order: usize) -> DMatrix<f64> {
        let (channels, size) = (self.channels(), self.channels() * (order + 1));
        let mut moments = DMatrix::zeros(size, size);
        let mut edges = DMatrix::zeros(size, size);
        for window in &self.0 {
            let rows = window.core.start.max(order)..window.core.end;
            for member in &window.ensemble {
                let stacked = window.stacked(member, rows.clone(), order);
                moments.columns_mut(0, channels).gemm(
                    1.0,
                    &stacked,
                    &stacked.rows(0, channels).transpose(),
                    1.0,
                );
                let (first, last) = (stacked.column(0), stacked.column(rows.len() - 1));
                let (lost, gained) = (first.rows(0, size - channels), last.rows(channels, size - channels));
                let mut edges = edges.view_mut((0, 0), (size - channels, size - channels));
                edges.ger(1.0, &gained, &gained, 1.0);
                edges.ger(-1.0, &lost, &lost, 1.0);
            }
        }
        // One step down a diagonal of blocks shifts every window by a slot, which only its edges notice.
        for column in channels..size {
            for row in column..size {
                let before = (row - channels, column - channels);
                moments[(row, column)] = moments[before] + edges[before];
            }
        }
        moments.fill_upper_triangle_with_lower_triangle();
        moments
    }

    /// For each segment, the mean of E[eₜeₜᵀ], where eₜ = `filter`·zₜ.
    fn error_products(&self, filter: &DMatrix<f64>) -> Vec<DMatrix<f64>> {
        let order = filter.ncols() / filter.nrows() - 1;
        let of_window = |window: &Window| {
            let product = |start: usize| {
                // A short last segment borrows from the one before.
                let end = window.core.end.min(start + SEGMENT);
                let rows = start.min(end.saturating_sub(SEGMENT)).max(window.span.start + order)..end;
                let errors =
                    window.ensemble.iter().map(|member| filter * window.stacked(member, rows.clone(), order));
                errors.map(|errors| &errors * errors.transpose()).sum::<DMatrix<f64>>() / rows.len() as f64
            };
            window.core.clone().step_by(SEGMENT).map(product).collect::<Vec<_>>()
        };
        parallel::map(&self.0, of_window).into_iter().flatten().collect()
    }
}

/// Overwrites `sum` with that of some `columns` of `gram`, each taken from the diagonal down.
#[inline(always)]
fn sum_columns(gram: &DMatrix<f64>, columns: impl Iterator<Item = usize>, sum: &mut [f64]) {
    let size = gram.nrows();
    sum.fill(0.0);
    for column in columns {
        add_scaled(sum, 1.0, &gram.as_slice()[column * size..][column..size]);
    }
}

fn widen(core: &Range<usize>, channels: &[&Kept]) -> Range<usize> {
    let (mut before, mut after) = (MARGINS.start, MARGINS.start);
    for positions in channels.iter().map(|channel| channel.positions()) {
        let rank = |slot: usize| positions.partition_point(|&position| position < slot);
        let earlier = rank(core.start).checked_sub(MARGIN_SAMPLES).map(|index| core.start - positions[index]);
        let later = positions.get(rank(core.end) + MARGIN_SAMPLES).map(|position| position - core.end);
        before = before.max(earlier.unwrap_or(MARGINS.end).min(MARGINS.end));
        after = after.max(later.unwrap_or(MARGINS.end).min(MARGINS.end));
    }
    core.start.saturating_sub(before)..channels[0].slots().min(core.end + after)
}

impl Window {
    /// The index of a slot's first channel.
    fn cell(&self, slot: usize) -> usize {
        (slot - self.span.start) * self.channels
    }

    /// The matrix whose columns are zₜ for t in `rows`. They overlap in memory, so nothing is copied.
    fn stacked<'a>(
        &self,
        member: &'a [f64],
        rows: Range<usize>,
        order: usize,
    ) -> DMatrixView<'a, f64, Dyn, Dyn> {
        let values = &member[self.cell(rows.start - order)..];
        DMatrixView::from_slice_with_strides(
            values,
            self.channels * (order + 1),
            rows.len(),
            1,
            self.channels,
        )
    }

    fn reveal(&mut self, channels: &[&Kept]) {
        let mut known = vec![false; self.variances.len()];
        for (channel, kept) in channels.iter().enumerate() {
            let first = kept.positions().partition_point(|&slot| slot < self.span.start);
            let samples = kept.positions()[first..].iter().zip(&kept.values()[first..]);
            for (&slot, &value) in samples.take_while(|(slot, _)| **slot < self.span.end) {
                let cell = self.cell(slot) + channel;
                known[cell] = true;
                self.variances[cell] = 0.0;
                self.ensemble.iter_mut().for_each(|member| member[cell] = 0.0);
                self.ensemble[0][cell] = value;
            }
        }
        self.missing = (0..known.len()).filter(|&cell| !known[cell]).collect();
    }

    fn condition(&mut self, model: &Model, matrix: &mut Banded, with_variances: bool) -> Option<()> {
        let mut right = self.normal_equations(model, matrix);
        matrix.factor(&mut right)?;
        let mut solved = Vec::new();
        matrix.solve_and_draw(&right, Signs::new(DRAWS).noise(right.len(), &mut self.random), &mut solved);
        for (&cell, solved) in self.missing.iter().zip(&solved) {
            self.ensemble[0][cell] += solved[0];
            (1..=DRAWS).for_each(|draw| self.ensemble[draw][cell] = solved[draw]);
        }
        if with_variances {
            self.missing
                .iter()
                .zip(matrix.inverse_diagonal())
                .for_each(|(&cell, variance)| self.variances[cell] = variance);
        }
        solved.iter().all(|solved| solved[0].is_finite()).then_some(())
    }

    /// Writes the missing cells' rows and columns of the precision Q into `matrix`, and returns
    /// their entries of −Qx.
    fn normal_equations(&self, model: &Model, matrix: &mut Banded) -> Vec<f64> {
        let (order, channels) = (model.order(), self.channels);
        let size = channels * (order + 1);
        let slots: Vec<usize> = self.missing.iter().map(|cell| self.span.start + cell / channels).collect();
        matrix.reset(&slots, order);
        let mut gradient = vec![0.0; self.variances.len()];
        let (mut at_edge, mut inside) = (vec![0.0; size], vec![0.0; channels * size]);
        let first = self.span.start + order;
        for segment in first / SEGMENT..self.span.end.div_ceil(SEGMENT) {
            let rows = first.max(segment * SEGMENT)..self.span.end.min((segment + 1) * SEGMENT);
            let whitener = model.whitener(segment);
            let transposed = whitener.transpose();
            let slopes = &transposed * (&whitener * self.stacked(&self.ensemble[0], rows.clone(), order));
            let gram = transposed * whitener;
            let touched = slots.partition_point(|slot| slot + order < rows.start)
                ..slots.partition_point(|&slot| slot < rows.end);
            vectorised!({
                for (row, slope) in rows.clone().zip(slopes.as_slice().chunks_exact(size)) {
                    add_scaled(&mut gradient[self.cell(row - order)..], -1.0, slope);
                }
                // Away from the ends of a segment, all cells of a channel have the same row.
                for (channel, inside) in inside.chunks_exact_mut(size).enumerate() {
                    sum_columns(&gram, (0..=order).map(|lag| lag * channels + channel), inside);
                }
                for index in touched {
                    let (cell, slot) = (self.missing[index], slots[index]);
                    let reached = rows.start.max(slot)..rows.end.min(slot + order + 1);
                    let by_offset = if reached.len() > order {
                        &inside[(cell - self.cell(slot)) * size..][..size]
                    } else {
                        sum_columns(&gram, reached.map(|row| cell - self.cell(row - order)), &mut at_edge);
                        &at_edge
                    };
                    for (entry, other) in matrix.row_mut(index).iter_mut().zip(&self.missing[index..]) {
                        *entry += by_offset[other - cell];
                    }
                }
            });
        }
        for (index, &cell) in
            self.missing.iter().enumerate().take_while(|(_, cell)| **cell < order * channels)
        {
            let (mean, variance) = self.opening[cell];
            matrix.row_mut(index)[0] += variance.recip();
            gradient[cell] += (mean - self.ensemble[0][cell]) / variance;
        }
        self.missing.iter().map(|&cell| gradient[cell]).collect()
    }
}
