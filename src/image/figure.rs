//! Pictures side by side, whole and close up.

use std::ops::Range;

use super::{Mask, Picture};
use crate::plot::{Figure, ImageFormat, Panel, Thumbnail, render};

/// The side of a close-up, in pixels of the picture.
const CLOSE_UP: usize = 96;
/// The most elongated part of a picture that a panel shows.
const ASPECT: usize = 8;

/// A titled picture, with the pixels of a mask blacked out.
pub(crate) type View<'a> = (&'a str, &'a Picture, Option<&'a Mask>);

impl Picture {
    /// A PNG file of this picture beside the `given` one, whose `mask` it has filled. It serves the Python
    /// package, and is no stable API.
    #[doc(hidden)]
    pub fn figure(&self, given: &Self, mask: &Mask) -> crate::Result<Vec<u8>> {
        self.check_same_size("the given picture", given.width(), given.height())?;
        self.check_same_size("the mask", mask.width, mask.height)?;
        let figure = Figure {
            title: format!("{} of {} pixels filled", mask.count(), mask.width * mask.height),
            note: "Missing pixels are black in the middle.".to_owned(),
            rows: side_by_side(
                &[("Given", given, None), ("Kept", given, Some(mask)), ("Filled", self, None)],
                mask,
            ),
        };
        render(&figure, ImageFormat::Png)
    }

    /// Red, green and blue in 8 bits, over white. In a picture of 16 bits, `white` is the level shown as such.
    fn shown(&self, x: usize, y: usize, white: u16) -> [u8; 3] {
        let (pixel, peak, colours) = (self.pixel(x, y), f32::from(self.peak()), self.colours());
        let opacity = pixel.get(colours).map_or(1.0, |&alpha| f32::from(alpha) / peak);
        let level = |channel: usize| (f32::from(pixel[channel % colours]) / peak.min(white.into())).min(1.0);
        [0, 1, 2].map(|channel| (255.5 - 255.0 * opacity * (1.0 - level(channel))) as u8)
    }
}

/// A row of panels, and one of close-ups where the last picture has most detail among the pixels of `mask`.
pub(crate) fn side_by_side(views: &[View<'_>], mask: &Mask) -> Vec<Vec<Panel>> {
    let deep = views.iter().filter(|view| view.1.bits() == 16);
    let white = deep.map(|view| view.1.used_peak()).min().unwrap_or(u16::MAX);
    let row = |part: [Range<usize>; 2], suffix: String| -> Vec<Panel> {
        let panel = |&(title, picture, hidden): &View<'_>| {
            let pixel = |column: usize, row: usize| {
                let (x, y) = (part[0].start + column, part[1].start + row);
                if hidden.is_some_and(|mask| mask.flags[y * mask.width + x] != 0) {
                    [0; 3]
                } else {
                    picture.shown(x, y, white)
                }
            };
            Panel::picture(format!("{title}{suffix}"), Thumbnail::new(part[0].len(), part[1].len(), pixel))
        };
        views.iter().map(panel).collect()
    };
    let Mask { width, height, .. } = *mask;
    let whole = [0..width.min(ASPECT * height), 0..height.min(ASPECT * width)];
    let cut = if whole[0].len() < width || whole[1].len() < height { ", the start" } else { "" };
    let mut rows = vec![row(whole, cut.to_owned())];
    if let Some(&(_, last, _)) =
        views.last().filter(|_| width.min(height) >= CLOSE_UP && width.max(height) >= 2 * CLOSE_UP)
    {
        let [x, y] = busiest(last, mask);
        rows.push(row([x..x + CLOSE_UP, y..y + CLOSE_UP], format!(" at ({x}, {y})")));
    }
    rows
}

/// The corner of the close-up.
fn busiest(picture: &Picture, mask: &Mask) -> [usize; 2] {
    let detail = |&[left, top]: &[usize; 2]| -> u64 {
        let inner = |start: usize| (start + 1..start + CLOSE_UP).step_by(3);
        let missing = inner(top)
            .flat_map(|y| inner(left).map(move |x| (x, y)))
            .filter(|(x, y)| mask.flags[y * mask.width + x] != 0);
        missing
            .map(|(x, y)| 1 + u64::from(picture.pixel(x, y)[0].abs_diff(picture.pixel(x - 1, y - 1)[0])))
            .sum()
    };
    let starts = |side: usize| (0..=side - CLOSE_UP).step_by(CLOSE_UP / 2);
    starts(mask.height)
        .flat_map(|y| starts(mask.width).map(move |x| [x, y]))
        .max_by_key(detail)
        .unwrap_or_default()
}
