//! The default method: shrinkage of local spectra, over window grids that shift and change size in every round.
//!
//! A round takes from each window's spectrum the share 1/(1 + power/threshold²) of every plane wave, which is what a
//! Wiener filter would remove, and subtracts the overlapped sum from the missing samples. Edges and textures are strong
//! waves and stay; what a wrong sample adds is weak and goes. The threshold is a falling share of the window's own
//! curvature, so contrast and bit depth do not matter.

use std::ops::Range;
use std::sync::LazyLock;

use super::tile::{Tile, places};
use super::window::{Spectrum, Square, Window, sum_over};
use crate::image::mask::lacks;
use crate::vector::vectorised;

pub(super) const ROUNDS: usize = 24;

/// The threshold in the first round and in the last, over the root of a window's curvature energy.
const THRESHOLDS: [f64; 2] = [7.0, 0.3];
/// The share of the rounds that pass before the small window, which cannot see across a scratch, takes its turns.
const WIDE_ROUNDS: f64 = 0.6;
const MOMENTUM: f32 = 0.7;
/// Curvature below this many grey levels is taken for rounding.
const ROUNDING: f32 = 0.7;
/// The share of the luminance's energy that a colour difference's threshold takes in, so that colour is the smoother.
const COUPLING: f32 = 0.05;
/// The weight of the smooth start in the result. The two err differently, most of all on grain.
const SMOOTH_SHARE: f32 = 0.08;

/// Luminance and two colour differences, as orthonormal rows.
const OPPONENT: [[f32; 3]; 3] = {
    const THIRD: f32 = 0.577_350_26;
    const HALF: f32 = std::f32::consts::FRAC_1_SQRT_2;
    [[THIRD; 3], [HALF, 0.0, -HALF], [THIRD * HALF, -2.0 * THIRD * HALF, THIRD * HALF]]
};

static SMALL: LazyLock<Window<4>> = LazyLock::new(Window::new);
static MEDIUM: LazyLock<Window<8>> = LazyLock::new(Window::new);
static LARGE: LazyLock<Window<16>> = LazyLock::new(Window::new);

/// Improves the smooth estimate that the tile holds.
pub(super) fn refine(tile: &mut Tile, rounds: usize) {
    tile.mirror();
    let damage = Damage::of(tile);
    let colours = tile.colours;
    if colours == 3 {
        refine_channels(tile, 0, OPPONENT, &damage, rounds);
    } else {
        refine_channels(tile, 0, [[1.0]], &damage, rounds);
    }
    let varies = |alpha: &Vec<f32>| alpha.iter().any(|value| (value - alpha[0]).abs() > 1e-6);
    if tile.planes.get(colours).is_some_and(varies) {
        refine_channels(tile, colours, [[1.0]], &damage, rounds);
    }
}

/// Works on C channels from `first` on, in the components that are the rows of `mixing`.
fn refine_channels<const C: usize>(
    tile: &mut Tile,
    first: usize,
    mixing: [[f32; C]; C],
    damage: &Damage,
    rounds: usize,
) {
    let mix =
        |pixel: [f32; C]| mixing.map(|row| (0..C).map(|channel| row[channel] * pixel[channel]).sum::<f32>());
    let unmix = |parts: [f32; C]| -> [f32; C] {
        std::array::from_fn(|channel| (0..C).map(|part| mixing[part][channel] * parts[part]).sum())
    };
    let pixel =
        |index: usize| -> [f32; C] { std::array::from_fn(|channel| tile.planes[first + channel][index]) };
    let size = tile.flags.len();
    let mut components: [Vec<f32>; C] =
        std::array::from_fn(|part| (0..size).map(|index| mix(pixel(index))[part]).collect());
    let mut removed = [(); C].map(|()| vec![0.0; size]);
    // Each missing pixel, with its estimate and its last movement.
    let mut missing: Vec<_> = (0..size)
        .filter(|&index| tile.flags[index] != 0)
        .map(|index| (index, pixel(index), [0.0; C]))
        .collect();

    for round in 0..rounds {
        let progress = round as f64 / (rounds - 1).max(1) as f64;
        let threshold = (THRESHOLDS[0] * libm::pow(THRESHOLDS[1] / THRESHOLDS[0], progress)) as f32;
        // Colour differences settle in half as many rounds.
        let components_now = &components[..if (rounds - round) % 2 == 1 { C } else { 1 }];
        let pass = Pass {
            components: components_now,
            damage,
            round,
            threshold,
            least_energy: (ROUNDING / tile.peak).powi(2),
        };
        removed.iter_mut().for_each(|plane| plane.fill(0.0));
        match if progress < WIDE_ROUNDS { 1 + round % 2 } else { (rounds - 1 - round) % 3 } {
            0 => vectorised!(pass.run(&SMALL, &mut removed)),
            1 => vectorised!(pass.run(&MEDIUM, &mut removed)),
            _ => vectorised!(pass.run(&LARGE, &mut removed)),
        }
        for (index, estimate, movement) in &mut missing {
            let excess = unmix(std::array::from_fn(|part| removed[part][*index]));
            for channel in 0..C {
                let step = if lacks(tile.flags[*index], first + channel) { excess[channel] } else { 0.0 };
                movement[channel] = MOMENTUM * movement[channel] - step;
                estimate[channel] += movement[channel];
            }
            let ahead = mix(std::array::from_fn(|channel| estimate[channel] + MOMENTUM * movement[channel]));
            components.iter_mut().zip(ahead).for_each(|(plane, value)| plane[*index] = value);
        }
    }
    for (index, estimate, _) in missing {
        for (plane, estimate) in tile.planes[first..].iter_mut().zip(estimate) {
            plane[index] = estimate + SMOOTH_SHARE * (plane[index] - estimate);
        }
    }
}

/// One round over one grid of windows.
struct Pass<'a> {
    components: &'a [Vec<f32>],
    damage: &'a Damage,
    round: usize,
    threshold: f32,
    least_energy: f32,
}

impl Pass<'_> {
    #[inline(always)]
    fn run<const H: usize>(&self, window: &Window<H>, removed: &mut [Vec<f32>]) {
        let Damage { width, height, .. } = *self.damage;
        // The R2 sequence spreads the shifts evenly.
        let [left, top] = [0.754_877_7, 0.569_840_3]
            .map(|step: f32| ((self.round as f32 * step).fract() * H as f32) as usize);
        let (mut spectrum, mut scratch) = ([[[0.0; H]; H]; 4], [[0.0; H]; H]);
        let weights = window.roughness.map(|row| row.map(|roughness| (roughness / H as f32).powi(2)));
        // Slow waves are trusted more, as in a spline.
        let limits = window.roughness.map(|row| row.map(|roughness| roughness.sqrt().sqrt()));
        for y in (top..=height - 2 * H).step_by(H) {
            for x in (left..=width - 2 * H).step_by(H) {
                if !self.damage.touches(x..x + 2 * H, y..y + 2 * H) {
                    continue;
                }
                let mut least = self.least_energy;
                for (part, (component, removed)) in self.components.iter().zip(&mut *removed).enumerate() {
                    window.analyze(&component[y * width + x..], width, &mut spectrum, &mut scratch);
                    let mut energy = least;
                    for square in &spectrum {
                        energy += sum_over(square, &weights, |value, weight| weight * value * value);
                    }
                    if part == 0 {
                        least += COUPLING * energy;
                    }
                    keep_weak(&mut spectrum, (self.threshold * self.threshold * energy).recip(), &limits);
                    window.add(&mut spectrum, &mut scratch, &mut removed[y * width + x..], width);
                }
            }
        }
    }
}

/// Multiplies each plane wave by limit/(1 + scale · power). Two waves, mirror images, share each frequency.
#[inline(always)]
fn keep_weak<const H: usize>(spectrum: &mut Spectrum<H>, scale: f32, limits: &Square<H>) {
    let [cc, cs, sc, ss] = spectrum.each_mut().map(|square| square.as_flattened_mut());
    for (k, limit) in limits.as_flattened().iter().enumerate() {
        let weak = |cosine: f32, sine: f32| {
            let share = 0.5 * limit / (1.0 + scale * (cosine * cosine + sine * sine));
            (share * cosine, share * sine)
        };
        let (rising, falling) = (weak(cc[k] - ss[k], sc[k] + cs[k]), weak(cc[k] + ss[k], sc[k] - cs[k]));
        (cc[k], ss[k]) = (falling.0 + rising.0, falling.0 - rising.0);
        (sc[k], cs[k]) = (rising.1 + falling.1, rising.1 - falling.1);
    }
}

/// A summed-area table of the picture's missing pixels, by which intact windows are passed over.
struct Damage {
    width: usize,
    height: usize,
    sums: Vec<u32>,
}

impl Damage {
    fn of(tile: &Tile) -> Self {
        let Tile { width, height, .. } = *tile;
        let mut sums = vec![0; (width + 1) * (height + 1)];
        for [x, y] in places(&[0..width, 0..height]) {
            let is_missing =
                tile.flags[y * width + x] != 0 && tile.inside[0].contains(&x) && tile.inside[1].contains(&y);
            let at = |x: usize, y: usize| sums[y * (width + 1) + x];
            sums[(y + 1) * (width + 1) + x + 1] =
                u32::from(is_missing) + at(x, y + 1) + at(x + 1, y) - at(x, y);
        }
        Self { width, height, sums }
    }

    #[inline(always)]
    fn touches(&self, columns: Range<usize>, rows: Range<usize>) -> bool {
        let within = |y: usize| {
            self.sums[y * (self.width + 1) + columns.end] - self.sums[y * (self.width + 1) + columns.start]
        };
        within(rows.end) > within(rows.start)
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use num_complex::Complex64;

    use super::*;

    /// The same shrinkage by the definition of the complex DFT, on a square that has no trend to remove.
    #[test]
    fn a_window_is_shrunk_as_its_complex_spectrum_would_be() {
        let centred = |index: usize| [index % 8, index / 8].map(|at| at as f64 - 3.5);
        let taper = |index| centred(index).map(|at| (PI * at / 8.0).cos()).iter().product::<f64>();
        let mut square: Vec<f64> = (0..64).map(|index| f64::from(index * index % 17) / 8.0).collect();
        let given: Vec<f32> = square.iter().map(|&value| value as f32).collect();
        for trend in [|_: [f64; 2]| 1.0, |[x, _]: [f64; 2]| x, |[_, y]: [f64; 2]| y] {
            let moment = |of: &dyn Fn(usize) -> f64| {
                (0..64).map(|n| taper(n).powi(2) * trend(centred(n)) * of(n)).sum::<f64>()
            };
            let share = moment(&|n| square[n]) / moment(&|n| trend(centred(n)));
            (0..64).for_each(|n| square[n] -= share * trend(centred(n)));
        }
        let mut expected = [0.0; 64];
        for [u, v] in (0..64).map(centred) {
            let wave =
                |n| Complex64::cis(PI / 4.0 * (u * centred(n)[0] + v * centred(n)[1])) * taper(n) / 8.0;
            let coefficient: Complex64 = (0..64).map(|n| wave(n).conj() * square[n]).sum();
            let weak = coefficient / (1.0 + 4.0 * coefficient.norm_sqr());
            (0..64).for_each(|n| expected[n] += (weak * wave(n)).re);
        }

        let (mut spectrum, mut scratch, mut result) = ([[[0.0; 4]; 4]; 4], [[0.0; 4]; 4], [0.0; 64]);
        SMALL.analyze(&given, 8, &mut spectrum, &mut scratch);
        keep_weak(&mut spectrum, 1.0, &[[1.0; 4]; 4]);
        SMALL.add(&mut spectrum, &mut scratch, &mut result, 8);
        for (result, expected) in result.iter().zip(expected) {
            assert!((f64::from(*result) - expected).abs() < 1e-5, "{result} is not {expected}");
        }
    }
}
