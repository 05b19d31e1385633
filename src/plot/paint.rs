//! A scene as PNG, with text drawn from the outlines of the embedded font.

use tiny_skia::{
    Color, FillRule, LineCap, LineJoin, Paint, Path, PathBuilder, Pixmap, Stroke, StrokeDash, Transform,
};

use super::colour::Colour;
use super::encode;
use super::scene::{Area, Bitmap, Label, Pen, Point, Scene, Shape, ZOOM};
use crate::{Error, Result};

pub(super) fn png(scene: &Scene) -> Result<Vec<u8>> {
    let pixels = |length: f64| (length as f32 * ZOOM) as u32;
    let mut image = Pixmap::new(pixels(scene.width), pixels(scene.height))
        .ok_or_else(|| Error::invalid("the figure is too large for a PNG; use --format svg"))?;
    image.fill(Color::WHITE);
    for shape in &scene.shapes {
        match shape {
            Shape::Lines(lines, pen) => stroke(&mut image, lines, false, *pen),
            Shape::Outlines(outlines, pen) => stroke(&mut image, outlines, true, *pen),
            Shape::Fill(outlines, colour) => {
                // One at a time: the cost of filling a path grows faster than its number of edges.
                outlines.iter().for_each(|corners| fill(&mut image, path(corners, true), *colour));
            }
            Shape::Text(label) => fill(&mut image, lettering(label), label.font.colour),
            Shape::Pixels(area, bitmap) => stretch(&mut image, *area, bitmap),
        }
    }
    let pixels = image.pixels().iter().map(|pixel| [pixel.red(), pixel.green(), pixel.blue()]);
    encode::rgb(image.width() as usize, image.height() as usize, pixels)
}

/// Each pixel of the area takes the bitmap's pixel under its centre.
fn stretch(image: &mut Pixmap, area: Area, bitmap: &Bitmap) {
    let [left, top, right, bottom] =
        [area.left, area.top, area.right, area.bottom].map(|edge| (edge as f32 * ZOOM).round() as usize);
    let under = |index: usize, drawn: usize, stored: usize| (2 * index + 1) * stored / (2 * drawn);
    let width = image.width() as usize;
    let rows = image.data_mut().as_chunks_mut::<4>().0.chunks_exact_mut(width);
    for (y, row) in rows.take(bottom).skip(top).enumerate() {
        let source = &bitmap.pixels[under(y, bottom - top, bitmap.rows) * bitmap.columns..];
        for (x, pixel) in row.iter_mut().take(right).skip(left).enumerate() {
            pixel[..3].copy_from_slice(&source[under(x, right - left, bitmap.columns)]);
        }
    }
}

fn path(points: &[Point], closed: bool) -> Option<Path> {
    let mut builder = PathBuilder::new();
    let (first, rest) = points.split_first()?;
    builder.move_to(first.0 as f32, first.1 as f32);
    rest.iter().for_each(|&(x, y)| builder.line_to(x as f32, y as f32));
    if closed {
        builder.close();
    }
    builder.finish()
}

fn paint(Colour([red, green, blue, opacity]): Colour) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, opacity);
    paint
}

fn fill(image: &mut Pixmap, path: Option<Path>, colour: Colour) {
    if let Some(path) = path {
        image.fill_path(&path, &paint(colour), FillRule::Winding, Transform::from_scale(ZOOM, ZOOM), None);
    }
}

fn stroke(image: &mut Pixmap, pieces: &[Vec<Point>], closed: bool, pen: Pen) {
    let stroke = Stroke {
        width: pen.width as f32,
        line_cap: LineCap::Round,
        line_join: LineJoin::Round,
        dash: StrokeDash::new(pen.dashes.to_vec(), 0.0),
        ..Stroke::default()
    };
    for path in pieces.iter().filter_map(|points| path(points, closed)) {
        image.stroke_path(&path, &paint(pen.colour), &stroke, Transform::from_scale(ZOOM, ZOOM), None);
    }
}

fn lettering(Label { text, font, at, anchor, upward }: &Label) -> Option<Path> {
    let mut glyphs = Glyphs { builder: PathBuilder::new(), advance: 0.0 };
    let mut advance = -anchor.share() * font.width(text);
    for (glyph, width) in text.chars().map(|character| font.glyph(character)) {
        glyphs.advance = (advance / font.unit()) as f32;
        font.face().outline_glyph(glyph, &mut glyphs);
        advance += width;
    }
    let unit = font.unit() as f32;
    // A baseline between two rows of pixels would blur every letter.
    let [x, y] = [at.0, at.1].map(|length| (length as f32 * ZOOM).round() / ZOOM);
    let turn = Transform::from_scale(unit, -unit).post_rotate(if *upward { -90.0 } else { 0.0 });
    glyphs.builder.finish()?.transform(turn.post_translate(x, y))
}

/// Collects the outlines of a line of text, in the font's units.
struct Glyphs {
    builder: PathBuilder,
    advance: f32,
}

impl ttf_parser::OutlineBuilder for Glyphs {
    fn move_to(&mut self, x: f32, y: f32) {
        self.builder.move_to(x + self.advance, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.builder.line_to(x + self.advance, y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.builder.quad_to(x1 + self.advance, y1, x + self.advance, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.builder.cubic_to(x1 + self.advance, y1, x2 + self.advance, y2, x + self.advance, y);
    }

    fn close(&mut self) {
        self.builder.close();
    }
}
