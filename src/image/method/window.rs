//! The windowed Fourier transform of a square of 2H x 2H pixels.
//!
//! The window is a half sine, so the squares of windows H apart add up to 1. The frequencies are (k + ½)/2H, which
//! leaves none that lacks a sine. The square is folded about its centre into the parts that are even or odd along each
//! axis, and each part is multiplied by two H x H matrices. That needs no transposition, and no shuffle but the fold's.

use std::array::from_fn;
use std::f64::consts::PI;

pub(super) type Square<const H: usize> = [[f32; H]; H];

/// The products of cosines and sines, down and across: cos cos, cos sin, sin cos and sin sin.
pub(super) type Spectrum<const H: usize> = [Square<H>; 4];

pub(super) struct Window<const H: usize> {
    /// The right halves of the windowed cosines, one in each row, and of the sines.
    analysis: [Square<H>; 2],
    synthesis: [Square<H>; 2],
    /// The unit spectra of a constant, a slope across and a slope down. Each lies in one part of a spectrum.
    trends: [Square<H>; 3],
    /// The response of the Laplacian at each frequency, as a share of that at the highest frequency of an axis.
    pub roughness: Square<H>,
}

impl<const H: usize> Window<H> {
    pub fn new() -> Self {
        let angle = |k: usize| PI * (k as f64 + 0.5) / H as f64;
        let weight = |n: usize| libm::cos(angle(n) / 2.0) / (H as f64).sqrt();
        let analysis: [Square<H>; 2] = [libm::cos, libm::sin]
            .map(|wave| from_fn(|k| from_fn(|n| (weight(n) * wave(angle(k) * (n as f64 + 0.5))) as f32)));
        let [level, slope] = [0, 1].map(|power| {
            let moment =
                |row: [f32; H]| (0..H).map(|n| row[n] * (n as f32 + 0.5).powi(power as i32)).sum::<f32>();
            let spectrum = analysis[power].map(moment);
            let length = spectrum.iter().map(|value| value * value).sum::<f32>().sqrt();
            spectrum.map(|value| value / length)
        });
        let response: [f32; H] = from_fn(|k| libm::sin(angle(k) / 2.0).powi(2) as f32);
        Self {
            analysis,
            synthesis: analysis.map(|matrix| from_fn(|n| from_fn(|k| matrix[k][n]))),
            trends: [(level, level), (level, slope), (slope, level)]
                .map(|(down, across)| down.map(|down| across.map(|across| down * across))),
            roughness: response.map(|down| response.map(|across| down + across)),
        }
    }

    /// The spectrum of the square that starts `plane`, less the plane that fits it best.
    #[inline(always)]
    pub fn analyze(&self, plane: &[f32], width: usize, spectrum: &mut Spectrum<H>, scratch: &mut Square<H>) {
        for row in 0..H {
            let [above, below] =
                [H - 1 - row, H + row].map(|row| plane[row * width..][..2 * H].as_chunks::<H>().0);
            let parts = butterfly([below[1], reversed(below[0]), above[1], reversed(above[0])]);
            for (square, part) in spectrum.iter_mut().zip(parts) {
                square[row] = part;
            }
        }
        for (part, square) in spectrum.iter_mut().enumerate() {
            multiply(&self.analysis[part / 2], square, scratch);
            multiply(scratch, &self.synthesis[part % 2], square);
        }
        for (square, trend) in spectrum.iter_mut().zip(&self.trends) {
            let share = sum_over(square, trend, |value, trend| value * trend);
            for (value, trend) in square.as_flattened_mut().iter_mut().zip(trend.as_flattened()) {
                *value -= share * trend;
            }
        }
    }

    /// Adds the windowed square that has this spectrum to the start of `plane`. The spectrum is overwritten.
    #[inline(always)]
    pub fn add(&self, spectrum: &mut Spectrum<H>, scratch: &mut Square<H>, plane: &mut [f32], width: usize) {
        for (part, square) in spectrum.iter_mut().enumerate() {
            multiply(&self.synthesis[part / 2], square, scratch);
            multiply(scratch, &self.analysis[part % 2], square);
        }
        for row in 0..H {
            let [a, b, c, d] =
                butterfly([spectrum[0][row], spectrum[1][row], spectrum[2][row], spectrum[3][row]]);
            add_halves(&mut plane[(H + row) * width..], reversed(b), a);
            add_halves(&mut plane[(H - 1 - row) * width..], reversed(d), c);
        }
    }
}

#[inline(always)]
fn add_halves<const H: usize>(row: &mut [f32], left: [f32; H], right: [f32; H]) {
    let halves = row[..2 * H].as_chunks_mut::<H>().0;
    for n in 0..H {
        halves[0][n] += left[n];
    }
    for n in 0..H {
        halves[1][n] += right[n];
    }
}

#[inline(always)]
fn reversed<const H: usize>(values: [f32; H]) -> [f32; H] {
    let mut result = values;
    for n in 0..H {
        result[n] = values[H - 1 - n];
    }
    result
}

/// The Hadamard transform of order 4, which takes quadrants to even and odd parts, and back.
#[inline(always)]
fn butterfly<const H: usize>([a, b, c, d]: [[f32; H]; 4]) -> [[f32; H]; 4] {
    let mut result = [[0.0; H]; 4];
    for n in 0..H {
        let ([even, odd], [other_even, other_odd]) = ([a[n] + b[n], a[n] - b[n]], [c[n] + d[n], c[n] - d[n]]);
        (result[0][n], result[1][n]) = (even + other_even, odd + other_odd);
        (result[2][n], result[3][n]) = (even - other_even, odd - other_odd);
    }
    result
}

/// Σ term(aᵢⱼ, bᵢⱼ).
#[inline(always)]
pub(super) fn sum_over<const H: usize>(a: &Square<H>, b: &Square<H>, term: impl Fn(f32, f32) -> f32) -> f32 {
    let mut sums = [0.0; H];
    for (a, b) in a.iter().zip(b) {
        for n in 0..H {
            sums[n] += term(a[n], b[n]);
        }
    }
    sums.iter().sum()
}

/// Four rows at a time, so that their sums do not wait for one another.
#[inline(always)]
fn multiply<const H: usize>(left: &Square<H>, right: &Square<H>, product: &mut Square<H>) {
    for (left, product) in left.as_chunks::<4>().0.iter().zip(product.as_chunks_mut::<4>().0) {
        let mut sums = [[0.0; H]; 4];
        for (k, right) in right.iter().enumerate() {
            for row in 0..4 {
                for column in 0..H {
                    sums[row][column] += left[row][k] * right[column];
                }
            }
        }
        *product = sums;
    }
}
