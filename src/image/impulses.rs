//! Finding salt and pepper: samples that were set to white or to black.
//!
//! Not every such sample is noise, for a sky can be burnt out and a page white. So the density of the noise is
//! measured where the picture is not saturated, and a sample is believed if it lies in a window that holds more of its
//! kind, and nothing else, than that density could explain.

use super::mask::WHOLE;
use super::{Mask, Picture};
use crate::vector::median;

/// The chance that noise alone passes for a saturated window.
const FALSE_ALARM: f64 = 1e-5;
const WIDEST_WINDOW: usize = 25;
/// The side of the cells in which the density is measured.
const CELL: usize = 16;
/// Below this density, a highlight is as likely as an impulse, so an impulse must also stand out.
const RARE: f64 = 0.01;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Level {
    Black,
    White,
    Between,
}

/// The level of each pixel, in one channel or in all of them together.
struct Levels {
    width: usize,
    height: usize,
    levels: Vec<Level>,
}

impl Mask {
    /// The samples that are pure black or pure white and are not part of a black or white area. In a colour
    /// picture, the noise may strike whole pixels, or each channel on its own.
    pub fn impulses(picture: &Picture) -> Self {
        let Picture { width, height, .. } = *picture;
        let search = |channels: std::ops::Range<usize>| {
            let level = |pixel: &[u16]| match &pixel[channels.clone()] {
                samples if samples.iter().all(|&sample| sample == 0) => Level::Black,
                samples if samples.iter().all(|&sample| sample == picture.peak()) => Level::White,
                _ => Level::Between,
            };
            let brightness = |x, y| {
                let sum: f64 =
                    picture.pixel(x, y)[channels.clone()].iter().map(|&sample| f64::from(sample)).sum();
                sum / (f64::from(picture.peak()) * channels.len() as f64)
            };
            Levels { width, height, levels: picture.pixels().map(level).collect() }.impulses(brightness)
        };
        let colours = picture.colours();
        let count = |found: &[bool]| found.iter().filter(|&&found| found).count();
        let whole = search(0..colours);
        let single: Vec<Vec<bool>> =
            (0..colours).filter(|_| colours > 1).map(|channel| search(channel..channel + 1)).collect();
        // Pure colours pass for impulses in one channel, but hardly in all three.
        let by_channel =
            single.iter().map(|found| count(found)).min().is_some_and(|least| 2 * least > 3 * count(&whole));
        let flags = |index: usize| match by_channel {
            true => (0..colours).map(|channel| u8::from(single[channel][index]) << channel).sum(),
            false => u8::from(whole[index]) * (WHOLE >> (4 - colours)),
        };
        Self { width, height, flags: (0..width * height).map(flags).collect() }
    }
}

impl Levels {
    /// `brightness` gives a pixel's value, with white at 1.
    fn impulses(&self, brightness: impl Fn(usize, usize) -> f64) -> Vec<bool> {
        let densities = self.densities();
        let mut found: Vec<bool> = self.levels.iter().map(|&level| level != Level::Between).collect();
        for (kind, level) in [Level::Black, Level::White].into_iter().enumerate() {
            if let Some((side, least)) = window_for(densities[kind], densities[1 - kind]) {
                self.believe_saturated(level, side, least, &mut found);
            }
        }
        if densities.iter().sum::<f64>() < RARE {
            for (index, found) in found.iter_mut().enumerate().filter(|(_, found)| **found) {
                let (x, y) = (index % self.width, index / self.width);
                let around = |at: usize, side: usize| at.saturating_sub(1)..side.min(at + 2);
                let neighbourhood =
                    around(y, self.height).flat_map(|y| around(x, self.width).map(move |x| (x, y)));
                // Itself, and one other impulse at most.
                *found = neighbourhood
                    .filter(|&(u, v)| (brightness(u, v) - brightness(x, y)).abs() < 0.15)
                    .count()
                    <= 2;
            }
        }
        found
    }

    /// The shares of pepper and of salt: the median over the cells.
    fn densities(&self) -> [f64; 2] {
        let columns = self.width.div_ceil(CELL);
        let mut cells = vec![[0; 3]; columns * self.height.div_ceil(CELL)];
        for (y, row) in self.levels.chunks_exact(self.width).enumerate() {
            row.iter()
                .enumerate()
                .for_each(|(x, &level)| cells[y / CELL * columns + x / CELL][level as usize] += 1);
        }
        let medians = [0, 1].map(|kind| {
            let share = |counts: &[u32; 3]| f64::from(counts[kind]) / f64::from(counts.iter().sum::<u32>());
            median(cells.iter().map(share))
        });
        // On a white page salt cannot be counted, and is taken to be as dense as pepper; and so on black.
        let saturated = cells.iter().filter(|counts| counts[Level::Between as usize] == 0).count();
        if 10 * saturated < cells.len() {
            return medians;
        }
        let rarer =
            |counts: &[u32; 3]| f64::from(counts[0].min(counts[1])) / f64::from(counts[0] + counts[1]);
        [median(cells.iter().filter(|counts| counts[Level::Between as usize] == 0).map(rarer)); 2]
    }

    /// Clears `found` for the pixels at `level` in each window that has `least` of them, and none between.
    fn believe_saturated(&self, level: Level, side: usize, least: usize, found: &mut [bool]) {
        // One pixel between the extremes outweighs a whole window of the others.
        let score = |other: Level| {
            if other == Level::Between { -((side * side) as i64) } else { i64::from(other == level) }
        };
        let mut columns = vec![0; self.width];
        // For each column, the first row that no saturated window has covered yet.
        let mut covered = vec![0; self.width];
        for (y, row) in self.levels.chunks_exact(self.width).enumerate() {
            columns.iter_mut().zip(row).for_each(|(sum, &level)| *sum += score(level));
            let Some(top) = (y + 1).checked_sub(side) else { continue };
            for (left, window) in columns.windows(side).enumerate() {
                if window[0] >= 0 && window.iter().sum::<i64>() >= least as i64 {
                    for (x, covered) in covered.iter_mut().enumerate().skip(left).take(side) {
                        let indices = (top.max(*covered)..=y).map(|y| y * self.width + x);
                        indices
                            .filter(|&index| self.levels[index] == level)
                            .for_each(|index| found[index] = false);
                        *covered = y + 1;
                    }
                }
            }
            columns
                .iter_mut()
                .zip(&self.levels[top * self.width..])
                .for_each(|(sum, &level)| *sum -= score(level));
        }
    }
}

/// The smallest window, and the count in it, that tell an area at one extreme from noise of its `own` density, even
/// when noise of the `other` extreme strikes it.
fn window_for(own: f64, other: f64) -> Option<(usize, usize)> {
    (2..=WIDEST_WINDOW).find_map(|side| {
        let pixels = side * side;
        let least =
            (pixels / 2 + 1..=pixels).find(|&count| binomial_tail(pixels, own, count) < FALSE_ALARM)?;
        (binomial_tail(pixels, 1.0 - other, least) > 0.5).then_some((side, least))
    })
}

/// The chance of `least` or more successes.
fn binomial_tail(trials: usize, chance: f64, least: usize) -> f64 {
    let log_factorial = |n: usize| libm::lgamma(n as f64 + 1.0);
    let term = |k: usize| {
        let ways = (log_factorial(trials) - log_factorial(k) - log_factorial(trials - k)).exp();
        ways * chance.powi(k as i32) * (1.0 - chance).powi((trials - k) as i32)
    };
    (least..=trials).map(term).sum()
}
