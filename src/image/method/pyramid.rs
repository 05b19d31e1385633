//! A picture at half its size. Filled first, it starts every estimate and bridges holes wider than a method's reach.

use super::tile::places;
use crate::image::mask::lacks;
use crate::image::{Mask, Picture};

/// The side of the cells by which depth is judged. A pixel is deep if its cell and the eight around have nothing kept.
const CELL: usize = 8;

/// The next coarser level, filled.
pub(super) struct Coarse {
    /// Of 16 bits.
    pub picture: Picture,
    pub depth: Depth,
}

impl Coarse {
    /// The bilinear estimate at a pixel of the finer level, with white at 1.
    pub fn at(&self, x: usize, y: usize, channel: usize) -> f32 {
        let farther = |at: usize, side: usize| (at / 2 + 2 * (at % 2)).saturating_sub(1).min(side - 1);
        let sample = |x, y| f32::from(self.picture.pixel(x, y)[channel]);
        let along = |y| 3.0 * sample(x / 2, y) + sample(farther(x, self.picture.width), y);
        (3.0 * along(y / 2) + along(farther(y, self.picture.height))) * (1.0 / (16.0 * f32::from(u16::MAX)))
    }

    pub fn is_deep(&self, x: usize, y: usize) -> bool {
        self.depth.cells[y / CELL * self.depth.columns + x / CELL]
    }
}

/// The cells that lie deep in a hole.
pub(super) struct Depth {
    columns: usize,
    cells: Vec<bool>,
}

impl Depth {
    pub fn of(mask: &Mask) -> Self {
        let size = [mask.width, mask.height].map(|side| side.div_ceil(CELL));
        let mut empty = vec![true; size[0] * size[1]];
        for (y, row) in mask.flags.chunks_exact(mask.width).enumerate() {
            for (empty, flags) in empty[y / CELL * size[0]..].iter_mut().zip(row.chunks(CELL)) {
                *empty = *empty && !flags.contains(&0);
            }
        }
        let cells =
            places(&size.map(|side| 0..side)).map(|cell| around(cell, size).all(|index| empty[index]));
        Self { columns: size[0], cells: cells.collect() }
    }

    pub fn any(&self) -> bool {
        self.cells.contains(&true)
    }
}

/// The indices of a cell and its neighbours in a grid of this size.
fn around([x, y]: [usize; 2], [columns, rows]: [usize; 2]) -> impl Iterator<Item = usize> {
    places(&[x.saturating_sub(1)..columns.min(x + 2), y.saturating_sub(1)..rows.min(y + 2)])
        .map(move |[x, y]| y * columns + x)
}

/// The mean of the kept samples in each square of four pixels, and the squares that have none to speak of.
pub(super) fn halved(picture: &Picture, mask: &Mask) -> (Picture, Mask) {
    let Picture { channels, .. } = *picture;
    let [width, height] = [picture.width, picture.height].map(|side| side.div_ceil(2));
    let (mut samples, mut counts) =
        (Vec::with_capacity(width * height * channels), Vec::with_capacity(width * height * channels));
    let gain = u32::from(u16::MAX / picture.peak());
    for [x, y] in places(&[0..width, 0..height]) {
        let (right, below) = ((2 * x + 1).min(picture.width - 1), (2 * y + 1).min(picture.height - 1));
        let square = [2 * y, below].map(|row| [2 * x, right].map(|column| row * picture.width + column));
        for channel in 0..channels {
            let (mut sum, mut count) = (0, 0);
            for &index in square.as_flattened() {
                let kept = u32::from(!lacks(mask.flags[index], channel));
                (sum, count) =
                    (sum + kept * u32::from(picture.samples[index * channels + channel]), count + kept);
            }
            samples.push((sum * gain / count.max(1)) as u16);
            counts.push(count as u8);
        }
    }
    // The mean of a square that a hole cuts is off its centre, and would bend the slope at the hole's edge.
    let flags = |[x, y]: [usize; 2]| {
        let is_missing = |&channel: &usize| match counts[(y * width + x) * channels + channel] {
            0 => true,
            4 => false,
            _ => around([x, y], [width, height]).any(|index| counts[index * channels + channel] == 4),
        };
        (0..channels).filter(is_missing).map(|channel| 1 << channel).sum::<u8>()
    };
    let flags = places(&[0..width, 0..height]).map(flags).collect();
    (
        Picture { width, height, channels, bits: 16, samples, metadata: Default::default() },
        Mask { width, height, flags },
    )
}
