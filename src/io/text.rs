//! Text out of users' files, and text for messages about them.

use std::borrow::Cow;

use crate::signal::Recording;

/// The word by which a file says that its data is made up.
pub(super) const SYNTHETIC: &str = "synthetic";

pub(crate) fn says_synthetic(text: &str) -> bool {
    text.to_ascii_lowercase().contains(SYNTHETIC)
}

/// UTF-8 where the bytes are that, and otherwise Windows-1252, which covers Latin-1.
pub(super) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    match std::str::from_utf8(bytes) {
        Ok(text) => text.into(),
        Err(_) => encoding_rs::WINDOWS_1252.decode_without_bom_handling(bytes).0,
    }
}

/// The lower-case words of a label: `LoggerID_2` has `logger`, `id` and `2`.
pub(crate) fn words(label: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut previous = ' ';
    for character in label.chars() {
        let hump = previous.is_lowercase() && character.is_uppercase();
        if hump || previous.is_numeric() != character.is_numeric() {
            spaced.push(' ');
        }
        spaced.push(if character.is_alphanumeric() { character } else { ' ' });
        previous = character;
    }
    spaced.split_whitespace().map(str::to_lowercase).collect()
}

/// Whether a word of the label is in a list of words parted by spaces.
pub(super) fn has_word(label: &str, list: &str) -> bool {
    words(label).iter().any(|word| is_one_of(word, list))
}

/// Whether the text is, in any letter case, in a list of words parted by spaces.
pub(super) fn is_one_of(text: &str, list: &str) -> bool {
    list.split(' ').any(|word| word.eq_ignore_ascii_case(text))
}

/// A file's text as it is cited in a one-line message.
pub(super) fn quoted(text: &str) -> String {
    const SHOWN: usize = 40;
    let shown: String =
        text.chars().take(SHOWN).map(|c| if c.is_control() { '\u{fffd}' } else { c }).collect();
    format!("\"{shown}{}\"", if text.chars().nth(SHOWN).is_some() { "..." } else { "" })
}

/// The first few of these names, each quoted.
pub(super) fn listed<'a>(mut names: impl Iterator<Item = &'a str>) -> String {
    let shown = names.by_ref().take(8).map(quoted).collect::<Vec<_>>().join(", ");
    match names.count() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

/// Another library's message, which may cite the file, as part of ours.
pub(super) fn one_line(message: &str) -> String {
    message.chars().take(120).map(|c| if c.is_control() { ' ' } else { c }).collect()
}

/// The first few of these channels, as a message lists them.
pub(super) fn names(recording: &Recording, channels: &[usize]) -> String {
    const SHOWN: usize = 5;
    let name = |&channel: &usize| format!("{} ({})", channel + 1, quoted(&recording.channels[channel].label));
    let shown = channels.iter().take(SHOWN).map(name).collect::<Vec<_>>().join(", ");
    match channels.len() {
        1 => format!("channel {shown}"),
        ..=SHOWN => format!("channels {shown}"),
        count => format!("channels {shown} and {} more", count - SHOWN),
    }
}

/// `1 row`, `2 rows`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A number with at most this many decimals, and no trailing zeros.
pub(super) fn decimal(value: f64, decimals: usize) -> String {
    let text = format!("{value:.decimals$}");
    let text = if decimals == 0 { &text } else { text.trim_end_matches('0').trim_end_matches('.') };
    if text == "-0" { "0" } else { text }.to_owned()
}

/// Text as a CSV cell that no spreadsheet takes for a formula, not even one that splits rows at semicolons.
pub(crate) fn inert_cell(text: &str) -> Cow<'_, str> {
    let is_formula = |part: &str| {
        (part.starts_with(['\t', '\r']) || part.trim_start().starts_with(['=', '+', '-', '@']))
            && !part.parse().is_ok_and(f64::is_finite)
    };
    if !is_formula(text) && !text.split(';').any(is_formula) {
        return text.into();
    }
    let inert = |part: &str| if is_formula(part) { format!("'{part}") } else { part.to_owned() };
    // The first part may be a number by itself, and still start a formula.
    inert(&text.split(';').map(inert).collect::<Vec<_>>().join(";")).into()
}
