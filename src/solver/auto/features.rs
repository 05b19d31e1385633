//! The inputs of the perceptrons, made from the predictors, the directions and the clock.

use std::f64::consts::TAU;

use num_complex::Complex32;

use super::frame::Frame;
use super::predictors::Design;
use crate::signal::series::{delayed, difference, moments, moving_average, standardised};
use crate::vector::{add_scaled, dot};

/// The regressors that are inputs, the most useful first, and those whose curvature in time is one too.
const MOST_REGRESSORS: usize = 24;
const MOST_CURVED: usize = 6;

/// The directions that are inputs, and the harmonics of the first. A mast's shadow is some 20° wide.
const MOST_DIRECTIONS: usize = 3;
const HARMONICS: u32 = 8;

/// Slot by slot.
pub(super) struct Features {
    pub width: usize,
    values: Vec<f32>,
}

/// Feature by feature, each of about unit variance.
struct Columns(Vec<Vec<f32>>);

impl Columns {
    /// Squashing keeps a rare spike from steering the output.
    fn push(&mut self, series: &[f64]) {
        let squashed = |value: f64| (value / (1.0 + value * value / 16.0).sqrt()) as f32;
        self.0.push(standardised(series).into_iter().map(squashed).collect());
    }

    fn push_harmonics(&mut self, angles: &[f64], harmonics: u32) {
        let unit = |&angle: &f64| if angle.is_nan() { 0.0.into() } else { Complex32::cis(angle as f32) };
        let units: Vec<Complex32> = angles.iter().map(unit).collect();
        let mut powers = vec![Complex32::from(std::f32::consts::SQRT_2); units.len()];
        for _ in 0..harmonics {
            powers.iter_mut().zip(&units).for_each(|(power, unit)| *power *= unit);
            self.0.push(powers.iter().map(|power| power.re).collect());
            self.0.push(powers.iter().map(|power| power.im).collect());
        }
    }

    /// The turn from one direction to another, which saturates beyond some 15°.
    fn push_turn(&mut self, from: &[f64], to: &[f64]) {
        let turn = |angle: f64| if angle.is_nan() { 0.0 } else { (4.0 * angle.sin()).tanh() };
        self.push(&difference(to, from).into_iter().map(turn).collect::<Vec<_>>());
    }

    /// Close predictors differ in what matters here, so each is given without what `common` and the
    /// earlier ones explain (Gram–Schmidt).
    fn push_regressors(&mut self, common: &[f64], regressors: &[Vec<f64>]) {
        let mut basis = vec![standardised(common)];
        for (rank, regressor) in regressors.iter().take(MOST_REGRESSORS).enumerate() {
            let mut rest = regressor.clone();
            for earlier in &basis {
                let slope = dot(&rest, earlier) / rest.len() as f64;
                add_scaled(&mut rest, -slope, earlier);
            }
            if moments(&rest).1 > 1e-4 {
                self.push(&rest);
                if rank < MOST_CURVED {
                    self.push(&difference(&moving_average(&rest, 2), &rest));
                }
                basis.push(standardised(&rest));
            }
        }
    }

    fn push_directions(&mut self, directions: &[&[f64]]) {
        let [first, others @ ..] = directions else { return };
        self.push_harmonics(first, HARMONICS);
        [-1, 1].iter().for_each(|&lag| self.push_turn(first, &delayed(first, lag)));
        for other in others {
            self.push_harmonics(other, 1);
            self.push_turn(first, other);
        }
    }
}

impl Features {
    /// `linear` holds the parts of the linear regression.
    pub fn new(frame: &Frame, design: &Design, linear: &[Vec<f64>]) -> Self {
        let length = linear[0].len();
        let mut columns = Columns(vec![vec![1.0; length]]);
        for part in linear {
            columns.push(part);
            [-1, 1].iter().for_each(|&lag| columns.push(&difference(&delayed(part, lag), part)));
            [4, 32].iter().for_each(|&radius| columns.push(&difference(&moving_average(part, radius), part)));
        }
        columns.push_regressors(&linear[0], &design.regressors);
        let is_new = |&(rank, column): &(usize, &usize)| !design.columns[..rank].contains(column);
        let angles =
            design.columns.iter().enumerate().filter(is_new).map(|(_, &column)| &frame.columns[column]);
        let angles = angles.filter(|column| column.is_angle).take(MOST_DIRECTIONS);
        columns.push_directions(&angles.map(|column| &column.values[..]).collect::<Vec<_>>());
        for period in frame.calendar.iter().filter(|&&period| length as f64 > 1.9 * period) {
            columns.push_harmonics(
                &(0..length).map(|slot| TAU * (slot as f64 / period).fract()).collect::<Vec<_>>(),
                1,
            );
        }
        let mut values = Vec::with_capacity(length * columns.0.len());
        (0..length).for_each(|slot| values.extend(columns.0.iter().map(|column| column[slot])));
        Self { width: columns.0.len(), values }
    }

    pub fn at(&self, slot: usize) -> &[f32] {
        &self.values[slot * self.width..][..self.width]
    }
}
