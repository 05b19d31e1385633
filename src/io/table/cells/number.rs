//! Numbers as locales and spreadsheets spell them, and the words that stand for none.

use crate::io::text::is_one_of;

const MARKERS: &str = "na n/a n.a. nan -nan +nan nat mm m null none nil missing nd n.d. <na> #n/a #na #nv \
                       #value! #div/0! #num! #ref! #null! \\n 1.#qnan -1.#ind 1.#ind -nan(ind)";

/// Whether a cell says, in one of the usual ways, that it has no value.
pub fn is_marker(cell: &str) -> bool {
    cell.chars().all(|mark| "-/*?.–—".contains(mark)) || is_one_of(cell, MARKERS)
}

/// A number in a cell.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Number {
    /// It has one reading. If it has a decimal mark, whether that is a comma.
    Plain(f64, Option<bool>),
    /// As `1,234` and `1.234` are.
    Ambiguous { with_point: f64, with_comma: f64 },
}

impl Number {
    pub fn parse(cell: &str) -> Option<Self> {
        let cell = cell.strip_prefix('\'').unwrap_or(cell);
        // Accounting formats put a negative number in brackets, or its sign after it.
        let negative = (cell.strip_prefix(['-', '−', '–']))
            .or_else(|| cell.strip_prefix('(')?.strip_suffix(')'))
            .or_else(|| cell.strip_suffix('-'));
        let body = negative.or(cell.strip_prefix('+')).unwrap_or(cell);
        let sign = if negative.is_some() { -1.0 } else { 1.0 };
        if is_one_of(body, "inf infinity ∞") {
            return Some(Self::Plain(sign * f64::INFINITY, None));
        } else if !body.starts_with(|first: char| first.is_ascii_digit() || ".,".contains(first)) {
            return None;
        }
        let body = body.strip_suffix('%').map_or(body, str::trim_end);
        let reading = |mark| read(body, mark).map(|value| sign * value);
        Some(match (reading('.'), reading(',')) {
            (Some(with_point), Some(with_comma)) if with_point != with_comma => {
                Self::Ambiguous { with_point, with_comma }
            }
            (Some(value), Some(_)) => Self::Plain(value, None),
            (Some(value), None) => Self::Plain(value, Some(false)),
            (None, Some(value)) => Self::Plain(value, Some(true)),
            (None, None) => return None,
        })
    }

    pub fn value(self, decimal_comma: bool) -> f64 {
        match self {
            Self::Plain(value, _) => value,
            Self::Ambiguous { with_comma, .. } if decimal_comma => with_comma,
            Self::Ambiguous { with_point, .. } => with_point,
        }
    }
}

/// Reads an unsigned number with this decimal mark. Digits before it may stand in groups of three.
fn read(text: &str, mark: char) -> Option<f64> {
    let (digits, exponent) = text.split_once(['e', 'E', 'D']).unwrap_or((text, "0"));
    let (whole, fraction) = digits.split_once(mark).unwrap_or((digits, ""));
    let is_digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    let is_grouping = |between: char| ".,' ’\u{a0}\u{202f}\u{2009}".contains(between);
    let mut groups = whole.split(is_grouping);
    let grouped = groups
        .next()
        .is_some_and(|first| (1..=3).contains(&first.len()) && !first.starts_with('0') && is_digits(first))
        && groups.all(|group| group.len() == 3 && is_digits(group));
    if !(is_digits(whole) || grouped) || !is_digits(fraction) {
        return None;
    }
    format!("{}.{fraction}e{}", whole.replace(is_grouping, ""), exponent.replace('−', "-")).parse().ok()
}

/// The usual spellings, without allocating: what Rust reads, but with the column's decimal mark.
pub fn quick(cell: &str, decimal_comma: bool) -> Option<f64> {
    if !decimal_comma {
        return cell.parse().ok();
    }
    let mut buffer = [0; 32];
    let swapped = buffer.get_mut(..cell.len())?;
    for (new, old) in swapped.iter_mut().zip(cell.bytes()) {
        *new = match old {
            b',' => b'.',
            b'.' => return None,
            _ => old,
        };
    }
    std::str::from_utf8(swapped).ok()?.parse().ok()
}

/// A cell's number, in any spelling.
pub fn value(cell: &str, decimal_comma: bool) -> Option<f64> {
    quick(cell, decimal_comma)
        .filter(|value| !value.is_nan())
        .or_else(|| Some(Number::parse(cell)?.value(decimal_comma)))
}

/// Whether most of the cells that show their decimal mark show a comma.
pub fn shown_mark<'a>(cells: impl Iterator<Item = &'a str>) -> Option<bool> {
    let shown = cells.filter_map(|cell| match Number::parse(cell)? {
        Number::Plain(_, mark) => mark,
        Number::Ambiguous { .. } => None,
    });
    let (commas, points) = shown
        .take(100)
        .fold((0, 0), |(commas, points), comma| (commas + u32::from(comma), points + u32::from(!comma)));
    (commas + points > 0).then_some(commas > points)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_with_one_reading_needs_no_decimal_mark() {
        let spellings = [
            ("1,5", 1.5),
            ("0,125", 0.125),
            ("1,234.5", 1234.5),
            ("1.234,5", 1234.5),
            ("1 234,5", 1234.5),
            ("1'234.5", 1234.5),
            ("−2.5", -2.5),
            ("+.5", 0.5),
            ("(2.5)", -2.5),
            ("2.5-", -2.5),
            ("1,5E-02", 0.015),
            ("1.0D+02", 100.0),
            ("1.234.567", 1_234_567.0),
            ("12 %", 12.0),
        ];
        for (cell, expected) in spellings {
            assert_eq!([value(cell, false), value(cell, true)], [Some(expected); 2], "{cell}");
        }
    }

    #[test]
    fn three_digits_after_a_mark_follow_the_column() {
        assert_eq!([value("1,234", true), value("1,234", false)], [Some(1.234), Some(1234.0)]);
        assert_eq!([value("1.234", true), value("1.234", false)], [Some(1234.0), Some(1.234)]);
    }

    #[test]
    fn dates_and_words_are_no_numbers() {
        for cell in ["01.02.2020", "1,2,3", "12:30", "1e", ".", "--1", "nan", "5 m/s", "1 2"] {
            assert_eq!(value(cell, false), None, "{cell}");
        }
    }
}
