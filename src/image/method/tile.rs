//! A part of a picture with a margin around it, as the methods see it.

use std::ops::Range;

use super::pyramid::Coarse;
use crate::image::mask::{WHOLE, lacks};
use crate::image::{Mask, Picture};

/// Columns and rows.
pub(super) type Area = [Range<usize>; 2];

/// Its pixels are numbered row after row. The margin may reach beyond the picture.
pub(super) struct Tile {
    pub width: usize,
    pub height: usize,
    /// A plane for each channel, with white at 1. Missing samples hold the estimate so far, never the file's value.
    pub planes: Vec<Vec<f32>>,
    /// The planes other than alpha.
    pub colours: usize,
    /// The level of white in the file.
    pub peak: f32,
    /// As in [`Mask`]. Pixels beyond the picture are missing.
    pub flags: Vec<u8>,
    /// The pixels so deep in a hole that their estimate is left to the coarser level.
    pub deep: Vec<bool>,
    /// What lies in the picture.
    pub inside: Area,
    /// What is taken from this tile.
    pub core: Area,
    /// The column and row of the picture at which the core starts.
    pub origin: [usize; 2],
}

impl Tile {
    /// The `part` of a picture, with its missing samples taken from the `coarse` level.
    pub fn load(picture: &Picture, mask: &Mask, coarse: &Coarse, part: &Area, margin: usize) -> Self {
        let [width, height] = part.clone().map(|side| side.len() + 2 * margin);
        let origin = part.clone().map(|side| side.start);
        let inside = |axis: usize, side: usize| {
            margin.saturating_sub(origin[axis])..(side.min(part[axis].end + margin) + margin - origin[axis])
        };
        let mut tile = Self {
            width,
            height,
            planes: vec![vec![0.0; width * height]; picture.channels],
            colours: picture.colours(),
            peak: f32::from(picture.peak()),
            flags: vec![WHOLE; width * height],
            deep: vec![false; width * height],
            inside: [inside(0, picture.width), inside(1, picture.height)],
            core: part.clone().map(|side| margin..margin + side.len()),
            origin,
        };
        let scale = tile.peak.recip();
        for [column, row] in places(&tile.inside) {
            let (x, y, index) = (origin[0] + column - margin, origin[1] + row - margin, row * width + column);
            let flags = mask.flags[y * mask.width + x];
            tile.flags[index] = flags;
            tile.deep[index] = flags != 0 && coarse.is_deep(x, y);
            for (channel, (plane, &sample)) in tile.planes.iter_mut().zip(picture.pixel(x, y)).enumerate() {
                plane[index] =
                    if lacks(flags, channel) { coarse.at(x, y, channel) } else { f32::from(sample) * scale };
            }
        }
        tile
    }

    pub fn index(&self, [column, row]: [usize; 2]) -> usize {
        row * self.width + column
    }

    /// The pixels to the left, to the right, above and below; beyond the picture, the pixel itself.
    pub fn neighbours(&self, place: [usize; 2]) -> [usize; 4] {
        let (index, [columns, rows], [column, row]) = (self.index(place), &self.inside, place);
        [
            index - usize::from(column > columns.start),
            index + usize::from(column + 1 < columns.end),
            index - self.width * usize::from(row > rows.start),
            index + self.width * usize::from(row + 1 < rows.end),
        ]
    }

    /// Continues the planes beyond the picture by reflection.
    pub fn mirror(&mut self) {
        let reflected = |length: usize, side: &Range<usize>| -> Vec<usize> {
            let period = 2 * side.len();
            let phase = |at: usize| (at + period - side.start % period) % period;
            (0..length).map(|at| side.start + phase(at).min(period - 1 - phase(at))).collect()
        };
        let (columns, rows) =
            (reflected(self.width, &self.inside[0]), reflected(self.height, &self.inside[1]));
        for plane in &mut self.planes {
            for (row, source) in rows.iter().enumerate() {
                for (column, from) in columns.iter().enumerate() {
                    plane[row * self.width + column] = plane[source * self.width + from];
                }
            }
        }
    }
}

/// The column and row of each pixel of an area.
pub(super) fn places([columns, rows]: &Area) -> impl Iterator<Item = [usize; 2]> + use<> {
    let columns = columns.clone();
    rows.clone().flat_map(move |row| columns.clone().map(move |column| [column, row]))
}
