//! Fonts, colours, dashes and marker shapes.

use std::f64::consts::TAU;

use super::Ink;
use super::colour::Colour;
use super::scene::{Pen, Point};
use super::text::Font;

const DARK: Colour = Colour::hex(0x1a1a1a);

pub(super) const TITLE: Font = Font { size: 15.0, bold: true, colour: DARK };
pub(super) const HEADING: Font = Font { size: 12.0, ..TITLE };
pub(super) const BODY: Font = Font { size: 12.0, bold: false, colour: DARK };
pub(super) const SMALL: Font = Font { size: 11.0, ..BODY };
pub(super) const NOTE: Font = Font { size: 10.0, bold: false, colour: Colour::hex(0x505050) };

/// The length of a labelled tick.
pub(super) const TICK: f64 = 4.0;
/// The least room between neighbours.
pub(super) const GAP: f64 = 4.0;

pub(super) const FRAME: Pen = Pen::solid(Colour::hex(0x404040), 1.0);
pub(super) const GRID: Pen = Pen::solid(Colour::hex(0xe2e2e2), 0.5);

/// Six colours of Okabe and Ito, then three of Paul Tol's muted scheme. Yellow is too pale for lines.
const PALETTE: [u32; 9] =
    [0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7, 0xe69f00, 0x56b4e9, 0x332288, 0x882255, 0x999933];

pub(super) const DASHED: &[f32] = &[5.0, 4.0];
/// Each round through the palette has its own line.
const ROUNDS: [&[f32]; 4] = [&[], &[7.0, 4.0], &[1.0, 3.5], &[7.0, 3.5, 1.0, 3.5]];

/// A marker: a regular polygon, or a star if `waist` is below 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Marker {
    tips: usize,
    /// Where the first tip points, in turns clockwise from straight up.
    turn: f64,
    /// Evens out the apparent size of the shapes.
    reach: f64,
    waist: f64,
}

const fn marker(tips: usize, turn: f64, reach: f64, waist: f64) -> Marker {
    Marker { tips, turn, reach, waist }
}

pub(super) const CIRCLE: Marker = marker(16, 0.0, 1.0, 1.0);

/// Ten shapes against nine colours: a pair comes again only after ninety series.
const MARKERS: [Marker; 10] = [
    CIRCLE,
    marker(4, 0.125, 1.25, 1.0),
    marker(3, 0.0, 1.35, 1.0),
    marker(4, 0.0, 1.3, 1.0),
    marker(3, 0.5, 1.35, 1.0),
    marker(4, 0.125, 1.3, 0.1),
    marker(5, 0.0, 1.45, 0.45),
    marker(4, 0.0, 1.35, 0.1),
    marker(3, 0.25, 1.35, 1.0),
    marker(3, 0.75, 1.35, 1.0),
];

impl Marker {
    pub fn outline(self, (x, y): Point, radius: f64) -> Vec<Point> {
        let corners = if self.waist < 1.0 { 2 * self.tips } else { self.tips };
        let corner = |index: usize| {
            let (sine, cosine) = (TAU * (self.turn + index as f64 / corners as f64)).sin_cos();
            let length = radius * self.reach * if index % 2 == 1 { self.waist } else { 1.0 };
            (x + length * sine, y - length * cosine)
        };
        (0..corners).map(corner).collect()
    }
}

impl Ink {
    pub(super) fn colour(self) -> Colour {
        match self {
            Self::Dark => DARK,
            Self::Muted => Colour::hex(0x999999),
            Self::Palette(index) => Colour::hex(PALETTE[index % PALETTE.len()]),
        }
    }

    pub(super) fn marker(self) -> Marker {
        match self {
            Self::Dark => marker(6, 0.0, 1.1, 0.1),
            Self::Muted => marker(5, 0.0, 1.1, 1.0),
            Self::Palette(index) => MARKERS[index % MARKERS.len()],
        }
    }

    pub(super) fn pen(self, width: f64) -> Pen {
        let round = if let Self::Palette(index) = self { index / PALETTE.len() } else { 0 };
        Pen { colour: self.colour(), width, dashes: ROUNDS[round % ROUNDS.len()] }
    }
}
