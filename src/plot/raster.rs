//! Panels that are filled with pixels: pictures and heat maps.

use std::ops::Range;

use super::colour::heat;
use super::scene::{Area, Bitmap, ZOOM};

/// No frame is wider or higher than this many pixels of a PNG.
const LONGEST_SIDE: usize = 1600;

/// A picture, averaged down to a size that a page can show.
#[derive(Clone, Debug)]
pub(crate) struct Thumbnail(Bitmap);

impl Thumbnail {
    /// `pixel(x, y)` gives red, green and blue; y counts from the top. Neither side may be 0.
    pub fn new(width: usize, height: usize, pixel: impl Fn(usize, usize) -> [u8; 3]) -> Self {
        let factor = width.max(height).div_ceil(LONGEST_SIDE);
        Self(averaged((width, height), (width.div_ceil(factor), height.div_ceil(factor)), pixel))
    }

    /// Height over width.
    pub(super) fn aspect(&self) -> f64 {
        self.0.rows as f64 / self.0.columns as f64
    }

    pub(super) fn bitmap(&self, frame: Area) -> Bitmap {
        let Bitmap { columns, rows, pixels } = &self.0;
        averaged((*columns, *rows), fitted((*columns, *rows), frame), |x, y| pixels[y * columns + x])
    }
}

/// Values shown as colours, beside a colour bar.
#[derive(Clone, Debug)]
pub(crate) struct HeatMap {
    /// At least 1.
    pub columns: usize,
    /// Row after row, the first at the bottom; at least one row. NaN is left white.
    pub values: Vec<f64>,
    /// The quantity and its unit, written along the colour bar.
    pub label: String,
    /// The ends of the colour bar. A value beyond takes the colour of the end.
    pub range: (f64, f64),
}

impl HeatMap {
    /// Cells that share a pixel show their largest value, so that no peak is lost.
    pub(super) fn bitmap(&self, frame: Area) -> Bitmap {
        let (rows, (low, high)) = (self.values.len() / self.columns, self.range);
        let size = (self.columns, rows);
        reduced(size, fitted(size, frame), |across, down| {
            let cells = down.flat_map(|y| &self.values[(rows - 1 - y) * self.columns..][across.clone()]);
            heat((cells.copied().fold(f64::NAN, f64::max) - low) / (high - low))
        })
    }
}

/// The colours of a colour bar, from the top down.
pub(super) fn colour_bar() -> Bitmap {
    let pixels = (0..=u8::MAX).rev().map(|level| heat(f64::from(level) / 255.0)).collect();
    Bitmap { columns: 1, rows: 256, pixels }
}

type Size = (usize, usize);

fn fitted((columns, rows): Size, frame: Area) -> Size {
    let pixels = |length: f64| ((length * f64::from(ZOOM)).round() as usize).max(1);
    (columns.min(pixels(frame.width())), rows.min(pixels(frame.height())))
}

fn averaged(from: Size, to: Size, pixel: impl Fn(usize, usize) -> [u8; 3]) -> Bitmap {
    reduced(from, to, |across, down| {
        let count = across.len() * down.len();
        let mut sums = [count / 2; 3];
        for (x, y) in down.flat_map(|y| across.clone().map(move |x| (x, y))) {
            sums.iter_mut().zip(pixel(x, y)).for_each(|(sum, part)| *sum += usize::from(part));
        }
        sums.map(|sum| (sum / count) as u8)
    })
}

/// A bitmap no larger than `from`, with each pixel made of the columns and rows that it covers.
fn reduced(from: Size, to: Size, merge: impl Fn(Range<usize>, Range<usize>) -> [u8; 3]) -> Bitmap {
    let covered = |index: usize, from: usize, to: usize| index * from / to..(index + 1) * from / to;
    let pixels = (0..to.0 * to.1)
        .map(|index| merge(covered(index % to.0, from.0, to.0), covered(index / to.0, from.1, to.1)))
        .collect();
    Bitmap { columns: to.0, rows: to.1, pixels }
}
