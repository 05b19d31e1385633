//! The embedded font: measuring text and breaking it into lines.

use std::sync::LazyLock;

use ttf_parser::{Face, GlyphId};

use super::colour::Colour;

static FACES: LazyLock<[Face<'static>; 2]> = LazyLock::new(|| {
    [dejavu::sans::regular(), dejavu::sans::bold()]
        .map(|bytes| Face::parse(bytes, 0).expect("the embedded font is valid"))
});

#[derive(Clone, Copy, Debug)]
pub(super) struct Font {
    pub size: f64,
    pub bold: bool,
    pub colour: Colour,
}

impl Font {
    pub fn face(self) -> &'static Face<'static> {
        &FACES[usize::from(self.bold)]
    }

    /// The length of one unit of the font's outlines.
    pub fn unit(self) -> f64 {
        self.size / f64::from(self.face().units_per_em())
    }

    /// A character's glyph and width. One that the font lacks is a box, given the full width that
    /// an SVG viewer's own font may need for it.
    pub fn glyph(self, character: char) -> (GlyphId, f64) {
        let face = self.face();
        (face.glyph_index(character))
            .and_then(|glyph| Some((glyph, f64::from(face.glyph_hor_advance(glyph)?) * self.unit())))
            .unwrap_or((GlyphId(0), self.size))
    }

    pub fn width(self, text: &str) -> f64 {
        text.chars().map(|character| self.glyph(character).1).sum()
    }

    pub fn widest<'a>(self, lines: impl IntoIterator<Item = &'a String>) -> f64 {
        lines.into_iter().map(|line| self.width(line)).fold(0.0, f64::max)
    }

    /// The distance between baselines.
    pub fn leading(self) -> f64 {
        (self.size * 1.3).round()
    }

    pub fn height(self, lines: usize) -> f64 {
        lines as f64 * self.leading()
    }

    /// Printable lines no wider than `width`. What exceeds `most` lines becomes an ellipsis.
    pub fn wrap(self, text: &str, width: f64, most: usize) -> Vec<String> {
        let text: String = text.chars().map(printable).collect();
        let mut rest = text.trim();
        let mut lines = Vec::new();
        while !rest.is_empty() {
            let fitting = self.prefix(rest, width);
            if fitting.len() < rest.len() && lines.len() + 1 >= most {
                lines.push(format!("{}…", self.prefix(rest, width - self.size).trim_end()));
                break;
            }
            let whole_words = fitting.len() == rest.len() || rest[fitting.len()..].starts_with(' ');
            let end = fitting.rfind(' ').filter(|_| !whole_words).unwrap_or(fitting.len());
            lines.push(rest[..end].trim_end().to_owned());
            rest = rest[end..].trim_start();
        }
        lines
    }

    /// The longest start of `text` that fits, and at least one character so that wrapping ends.
    fn prefix(self, text: &str, width: f64) -> &str {
        let mut used = 0.0;
        let overflow = text.char_indices().find(|&(index, character)| {
            used += self.glyph(character).1;
            used > width && index > 0
        });
        &text[..overflow.map_or(text.len(), |(index, _)| index)]
    }
}

/// Replaces what XML forbids and what would reverse the text around it.
fn printable(character: char) -> char {
    match character {
        '\t' | '\n' | '\r' => ' ',
        '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}' => '\u{fffd}',
        _ if character.is_control() => '\u{fffd}',
        _ => character,
    }
}
