//! What a figure is made of once it is laid out. Lengths are in SVG pixels, and y points down.

use super::colour::Colour;
use super::text::Font;

/// Pixels of a PNG to one unit of the scene.
pub(super) const ZOOM: f32 = 2.0;

pub(super) type Point = (f64, f64);

#[derive(Clone, Copy, Debug)]
pub(super) struct Area {
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
}

impl Area {
    pub fn corners(self) -> Vec<Point> {
        let Self { left, top, right, bottom } = self;
        vec![(left, top), (right, top), (right, bottom), (left, bottom)]
    }

    /// Whether the point is inside, or on the edge but for rounding.
    pub fn holds(self, (x, y): Point) -> bool {
        let slack = 0.01;
        (self.left - slack..=self.right + slack).contains(&x)
            && (self.top - slack..=self.bottom + slack).contains(&y)
    }

    pub fn width(self) -> f64 {
        self.right - self.left
    }

    pub fn height(self) -> f64 {
        self.bottom - self.top
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Pen {
    pub colour: Colour,
    pub width: f64,
    /// Lengths drawn and skipped in turn; empty for a solid line.
    pub dashes: &'static [f32],
}

impl Pen {
    pub const fn solid(colour: Colour, width: f64) -> Self {
        Self { colour, width, dashes: &[] }
    }
}

/// Which point of a text lies at its position.
#[derive(Clone, Copy, Debug)]
pub(super) enum Anchor {
    Start,
    Middle,
    End,
}

impl Anchor {
    /// The share of the text that comes before the anchor.
    pub fn share(self) -> f64 {
        match self {
            Self::Start => 0.0,
            Self::Middle => 0.5,
            Self::End => 1.0,
        }
    }
}

/// One printable line, placed by its baseline.
#[derive(Clone, Debug)]
pub(super) struct Label {
    pub text: String,
    pub font: Font,
    pub at: Point,
    pub anchor: Anchor,
    /// Reads from bottom to top.
    pub upward: bool,
}

/// Red, green and blue, row after row from the top.
#[derive(Clone, Debug)]
pub(super) struct Bitmap {
    pub columns: usize,
    pub rows: usize,
    pub pixels: Vec<[u8; 3]>,
}

#[derive(Clone, Debug)]
pub(super) enum Shape {
    Lines(Vec<Vec<Point>>, Pen),
    Outlines(Vec<Vec<Point>>, Pen),
    Fill(Vec<Vec<Point>>, Colour),
    Text(Label),
    /// Stretched over the area, with sharp edges between its pixels.
    Pixels(Area, Bitmap),
}

/// Shapes on a white page, the last on top.
#[derive(Clone, Debug, Default)]
pub(super) struct Scene {
    pub width: f64,
    pub height: f64,
    pub shapes: Vec<Shape>,
}

impl Scene {
    pub fn add(&mut self, shape: Shape) {
        self.shapes.push(shape);
    }

    /// Sets lines one below the other from `top`, and returns where they end.
    pub fn paragraph(&mut self, lines: &[String], font: Font, (x, top): Point, anchor: Anchor) -> f64 {
        for (index, text) in lines.iter().enumerate() {
            let at = (x, top + font.size + index as f64 * font.leading());
            self.add(Shape::Text(Label { text: text.clone(), font, at, anchor, upward: false }));
        }
        top + font.height(lines.len())
    }

    /// Sets lines that read upward, side by side from `left` and centred on `middle`.
    pub fn upward_paragraph(&mut self, lines: &[String], font: Font, (left, middle): Point) {
        for (index, text) in lines.iter().enumerate() {
            let at = (left + font.size + font.height(index), middle);
            self.add(Shape::Text(Label {
                text: text.clone(),
                font,
                at,
                anchor: Anchor::Middle,
                upward: true,
            }));
        }
    }
}
