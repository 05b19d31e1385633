//! How near one picture is to another.

use std::ops::Range;

use serde::Serialize;

use super::Picture;
use crate::{Error, Result, parallel};

/// The side of SSIM's window.
const WINDOW: usize = 7;
/// The rows of windows in one thread's share.
const BAND: usize = 128;

/// Scores over all pixels and all channels but alpha.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Quality {
    /// The peak signal-to-noise ratio, with white as the peak. It is infinite, and null in JSON, for equal pictures.
    pub psnr_db: f64,
    /// The mean structural similarity (Wang, Bovik, Sheikh and Simoncelli) in uniform windows of 7 x 7 pixels, as
    /// scikit-image computes it by default. `None` for a picture that holds no such window.
    pub ssim: Option<f64>,
    /// The mean absolute error, in levels.
    pub mae: f64,
    /// ‖ŷ − y‖₂ / ‖y‖₂; `None` for a black picture.
    pub normalized_error: Option<f64>,
}

impl Quality {
    /// Scores `estimate` against `truth`.
    ///
    /// # Errors
    /// If they differ in size, channels or bits.
    pub fn of(estimate: &Picture, truth: &Picture) -> Result<Self> {
        truth.check_same_size("the estimate", estimate.width, estimate.height)?;
        if (estimate.channels, estimate.bits) != (truth.channels, truth.bits) {
            return Err(Error::invalid("the pictures differ in channels or bits; convert one of them"));
        }
        let (mut absolute, mut squared, mut energy) = (0, 0, 0);
        for (estimate, pixel) in estimate.pixels().zip(truth.pixels()) {
            for (estimate, &sample) in estimate.iter().zip(&pixel[..truth.colours()]) {
                let error = u64::from(estimate.abs_diff(sample));
                (absolute, squared) = (absolute + error, squared + error * error);
                energy += u64::from(sample).pow(2);
            }
        }
        let count = (truth.width * truth.height * truth.colours()) as f64;
        Ok(Self {
            psnr_db: 10.0 * (f64::from(truth.peak()).powi(2) * count / squared as f64).log10(),
            ssim: (truth.width.min(truth.height) >= WINDOW).then(|| ssim(estimate, truth)),
            mae: absolute as f64 / count,
            normalized_error: (energy > 0).then(|| (squared as f64 / energy as f64).sqrt()),
        })
    }
}

fn ssim(a: &Picture, b: &Picture) -> f64 {
    let [columns, rows] = [a.width, a.height].map(|side| side + 1 - WINDOW);
    let band = |band: usize| {
        let tops = band * BAND..rows.min((band + 1) * BAND);
        (0..a.colours()).map(|channel| similarities(a, b, channel, tops.clone())).sum()
    };
    let sums: Vec<f64> = parallel::map(0..rows.div_ceil(BAND), band);
    sums.iter().sum::<f64>() / (columns * rows * a.colours()) as f64
}

/// The sums of a, b, a² + b² and ab. They are whole numbers below 2⁵³, so running sums do not drift.
type Moments = [f64; 4];

fn add(sums: &mut Moments, sign: f64, terms: Moments) {
    sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += sign * term);
}

/// The sum of the similarities of the windows that start in the rows `tops`.
fn similarities(a: &Picture, b: &Picture, channel: usize, tops: Range<usize>) -> f64 {
    let add_row = |columns: &mut [Moments], sign: f64, y: usize| {
        for (x, column) in columns.iter_mut().enumerate() {
            let [a, b] = [a, b].map(|picture| f64::from(picture.pixel(x, y)[channel]));
            add(column, sign, [a, b, a * a + b * b, a * b]);
        }
    };
    let count = (WINDOW * WINDOW) as f64;
    let [dark, flat] = [0.01, 0.03].map(|share| (share * f64::from(a.peak())).powi(2));
    let (mut columns, mut total) = (vec![[0.0; 4]; a.width], 0.0);
    (tops.start..tops.start + WINDOW - 1).for_each(|y| add_row(&mut columns, 1.0, y));
    for top in tops {
        add_row(&mut columns, 1.0, top + WINDOW - 1);
        let mut sums = [0.0; 4];
        columns[..WINDOW - 1].iter().for_each(|&column| add(&mut sums, 1.0, column));
        for window in columns.windows(WINDOW) {
            add(&mut sums, 1.0, window[WINDOW - 1]);
            let [a, b, squares, products] = sums.map(|sum| sum * count.recip());
            let [variances, covariance] =
                [squares - a * a - b * b, products - a * b].map(|moment| moment * (count / (count - 1.0)));
            total += (2.0 * a * b + dark) * (2.0 * covariance + flat)
                / ((a * a + b * b + dark) * (variances + flat));
            add(&mut sums, -1.0, window[0]);
        }
        add_row(&mut columns, -1.0, top);
    }
    total
}
