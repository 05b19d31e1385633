//! Filling a picture tile by tile, from its coarsest level up. Memory beyond the picture and its result stays small.

use std::ops::{Range, RangeInclusive};

use super::Method;
use super::pyramid::{Coarse, Depth, halved};
use super::tile::{Area, Tile, places};
use crate::image::mask::lacks;
use crate::image::{Mask, Picture};
use crate::progress::Tracker;
use crate::{Error, Result, parallel};

/// The longest side of a tile's core.
const CORE: usize = 384;

/// The picture with its missing samples estimated, each within the range of its channel's kept ones.
pub(in crate::image) fn inpaint(
    picture: &Picture,
    mask: &Mask,
    method: &Method,
    tracker: &Tracker,
) -> Result<Picture> {
    picture.check_same_size("the mask", mask.width, mask.height)?;
    let ranges = (0..picture.channels)
        .map(|channel| kept_range(picture, mask, channel))
        .collect::<Result<Vec<_>>>()?;
    if mask.missing().all(|missing| !missing) || mask.flags.len() == 1 {
        return Ok(picture.clone());
    }
    let (depth, (small, small_mask)) = (Depth::of(mask), halved(picture, mask));
    let coarse = Coarse {
        picture: inpaint(&small, &small_mask, &method.for_coarser_level(depth.any()), tracker)?,
        depth,
    };
    drop((small, small_mask));

    let (columns, rows) = (cuts(picture.width), cuts(picture.height));
    tracker.start("filling", columns.len() * rows.len())?;
    let estimate = |part: &Area| -> Result<Vec<u16>> {
        let mut values = Vec::new();
        if damaged(mask, part).next().is_some() {
            let mut tile = Tile::load(picture, mask, &coarse, part, method.margin());
            method.apply(&mut tile)?;
            for index in
                places(&tile.core).map(|place| tile.index(place)).filter(|&index| tile.flags[index] != 0)
            {
                let level = |plane: &[f32]| (plane[index] * tile.peak + 0.5) as u16;
                values.extend(
                    tile.planes
                        .iter()
                        .zip(&ranges)
                        .map(|(plane, range)| level(plane).clamp(*range.start(), *range.end())),
                );
            }
        }
        tracker.advance(1).map(|()| values)
    };
    let mut filled = picture.clone();
    let bands = filled.samples.chunks_mut(rows[0].len() * picture.width * picture.channels);
    parallel::try_map(bands.zip(&rows), |(band, rows)| {
        let parts: Vec<Area> = columns.iter().map(|columns| [columns.clone(), rows.clone()]).collect();
        for (part, values) in parts.iter().zip(parallel::try_map(&parts, estimate)?) {
            for (index, values) in damaged(mask, part).zip(values.chunks_exact(picture.channels)) {
                let pixel = &mut band[(index - rows.start * picture.width) * picture.channels..];
                (0..picture.channels)
                    .filter(|&channel| lacks(mask.flags[index], channel))
                    .for_each(|channel| pixel[channel] = values[channel]);
            }
        }
        Ok(())
    })?;
    Ok(filled)
}

/// The indices of the pixels of a part that lack a channel.
fn damaged(mask: &Mask, part: &Area) -> impl Iterator<Item = usize> {
    places(part).map(|[x, y]| y * mask.width + x).filter(|&index| mask.flags[index] != 0)
}

/// A side in about equal parts.
fn cuts(side: usize) -> Vec<Range<usize>> {
    let length = side.div_ceil(side.div_ceil(CORE));
    (0..side).step_by(length).map(|start| start..side.min(start + length)).collect()
}

fn kept_range(picture: &Picture, mask: &Mask, channel: usize) -> Result<RangeInclusive<u16>> {
    let (low, high) =
        picture.pixels().zip(&mask.flags).fold((u16::MAX, 0), |(low, high), (pixel, &flags)| {
            let hidden = u16::MAX * u16::from(lacks(flags, channel));
            (low.min(pixel[channel] | hidden), high.max(pixel[channel] & !hidden))
        });
    if low > high {
        return Err(Error::invalid(
            "every pixel is marked as missing, so there is nothing to fill from; a mask is black where the picture is good",
        ));
    }
    Ok(low..=high)
}
