//! A scene as SVG. Text stays text, to be searched and edited. It names the font that it was
//! measured in; the usual substitutes are no wider.

use base64::Engine;

use super::colour::Colour;
use super::encode;
use super::scene::{Anchor, Area, Bitmap, Label, Pen, Point, Scene, Shape};
use crate::Result;

pub(super) fn document(scene: &Scene) -> Result<String> {
    let Scene { width, height, shapes } = scene;
    let body: String = shapes.iter().map(element).collect::<Result<_>>()?;
    Ok(format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
         xmlns:xlink=\"http://www.w3.org/1999/xlink\" \
         viewBox=\"0 0 {width} {height}\" font-family=\"'DejaVu Sans', Helvetica, Arial, sans-serif\" \
         stroke-linejoin=\"round\" stroke-linecap=\"round\">\n\
         <rect width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>\n{body}</svg>\n"
    ))
}

fn element(shape: &Shape) -> Result<String> {
    Ok(match shape {
        Shape::Lines(lines, pen) => path(lines, "", &stroke(*pen)),
        Shape::Outlines(outlines, pen) => path(outlines, "Z", &stroke(*pen)),
        Shape::Fill(outlines, colour) => path(outlines, "Z", &paint("fill", *colour)),
        Shape::Text(label) => text(label),
        Shape::Pixels(area, bitmap) => image(*area, bitmap)?,
    })
}

fn image(area: Area, Bitmap { columns, rows, pixels }: &Bitmap) -> Result<String> {
    let png = encode::rgb(*columns, *rows, pixels.iter().copied())?;
    let data = base64::engine::general_purpose::STANDARD.encode(png);
    let [x, y, width, height] = [area.left, area.top, area.width(), area.height()].map(short);
    Ok(format!(
        "<image x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" preserveAspectRatio=\"none\" \
         image-rendering=\"optimizeSpeed\" style=\"image-rendering:pixelated\" \
         xlink:href=\"data:image/png;base64,{data}\"/>\n"
    ))
}

fn path(pieces: &[Vec<Point>], end: &str, style: &str) -> String {
    let piece = |points: &Vec<Point>| {
        let pairs: Vec<String> = points.iter().map(|&(x, y)| format!("{},{}", short(x), short(y))).collect();
        format!("M{}{end}", pairs.join(" "))
    };
    let data: String = pieces.iter().filter(|points| points.len() > 1).map(piece).collect();
    if data.is_empty() { data } else { format!("<path d=\"{data}\" {style}/>\n") }
}

fn text(Label { text, font, at: (x, y), anchor, upward }: &Label) -> String {
    let (x, y) = (short(*x), short(*y));
    let anchor = match anchor {
        Anchor::Start => "",
        Anchor::Middle => " text-anchor=\"middle\"",
        Anchor::End => " text-anchor=\"end\"",
    };
    let weight = if font.bold { " font-weight=\"bold\"" } else { "" };
    let turn = if *upward { format!(" transform=\"rotate(-90 {x} {y})\"") } else { String::new() };
    let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    let (size, fill) = (short(font.size), paint("fill", font.colour));
    format!("<text x=\"{x}\" y=\"{y}\" font-size=\"{size}\" {fill}{weight}{anchor}{turn}>{text}</text>\n")
}

fn stroke(Pen { colour, width, dashes }: Pen) -> String {
    let solid = format!("fill=\"none\" {} stroke-width=\"{}\"", paint("stroke", colour), short(width));
    let lengths: Vec<String> = dashes.iter().map(f32::to_string).collect();
    if dashes.is_empty() { solid } else { format!("{solid} stroke-dasharray=\"{}\"", lengths.join(" ")) }
}

fn paint(part: &str, Colour([red, green, blue, opacity]): Colour) -> String {
    let opaque = format!("{part}=\"#{red:02x}{green:02x}{blue:02x}\"");
    match opacity {
        u8::MAX => opaque,
        _ => format!("{opaque} {part}-opacity=\"{}\"", short(f64::from(opacity) / 255.0)),
    }
}

fn short(length: f64) -> f64 {
    (length * 100.0).round() / 100.0
}
