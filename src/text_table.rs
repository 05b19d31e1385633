//! Aligned tables, and the numbers and names in their cells.

use std::collections::HashMap;
use std::hash::Hash;

use unicode_width::UnicodeWidthStr;

/// Aligned lines. A column of numbers, or of ranges of them, is set to the right.
pub(crate) fn table(header: &[&str], rows: &[Vec<String>]) -> Vec<String> {
    let header: Vec<String> = header.iter().map(|&name| name.to_owned()).collect();
    let cells = |column: usize| rows.iter().filter_map(move |row| row.get(column));
    let is_number = |text: &str| text == "-" || text.trim_end_matches('%').parse::<f64>().is_ok();
    let layout: Vec<(usize, bool)> = (header.iter().enumerate())
        .map(|(column, name)| {
            let width = cells(column).chain([name]).map(|cell| cell.width()).max().unwrap_or(0);
            (width, cells(column).all(|cell| cell.split(" to ").all(is_number)))
        })
        .collect();
    let line = |row: &Vec<String>| {
        let padded = row.iter().zip(&layout).map(|(cell, &(width, numeric))| {
            let padding = " ".repeat(width - cell.width());
            if numeric { padding + cell } else { format!("{cell}{padding}") }
        });
        padded.collect::<Vec<_>>().join("  ").trim_end().to_owned()
    };
    [&header].into_iter().chain(rows).map(line).collect()
}

/// Four significant digits, or `-` for an undefined value.
pub(crate) fn number(value: impl Into<Option<f64>>) -> String {
    match value.into().filter(|value| value.is_finite()) {
        None => "-".to_owned(),
        Some(0.0) => "0".to_owned(),
        Some(value) if !(1e-4..1e7).contains(&value.abs()) => format!("{value:.3e}"),
        Some(value) => format!("{value:.*}", (3.0 - value.abs().log10().floor()).max(0.0) as usize),
    }
}

/// A share as a percentage, to a tenth at most.
pub(crate) fn percent(share: f64) -> String {
    format!("{}%", (share * 1000.0).round() / 10.0)
}

/// A length of time to about three digits: `2.5 ms`, `10 min`, `7 d`.
pub(crate) fn duration(seconds: f64) -> String {
    let units = [("d", 86_400.0), ("h", 3600.0), ("min", 60.0), ("s", 1.0)];
    let suits = |&(_, unit): &(&str, f64)| seconds / unit > 2.0 - 1e-9 || (seconds / unit - 1.0).abs() < 1e-9;
    let (name, unit) = units.into_iter().find(suits).unwrap_or(("ms", 1e-3));
    let scale = 10f64.powf((2.0 - (seconds / unit).log10().floor()).clamp(0.0, 6.0));
    format!("{} {name}", (seconds / unit * scale).round() / scale)
}

/// Items with equal keys together, in the order in which the keys first appear.
pub(crate) fn collapse<T, K: Hash + Eq>(
    items: impl IntoIterator<Item = T>,
    key: impl Fn(&T) -> K,
) -> Vec<Vec<T>> {
    let (mut groups, mut places) = (Vec::<Vec<T>>::new(), HashMap::new());
    for item in items {
        let place = *places.entry(key(&item)).or_insert(groups.len());
        groups.resize_with(groups.len().max(place + 1), Vec::new);
        groups[place].push(item);
    }
    groups
}

/// `C3`, `C3, C4`, or `C3 and 21 more`.
pub(crate) fn names(labels: &[&str]) -> String {
    match labels {
        [first, _, _, ..] => format!("{first} and {} more", labels.len() - 1),
        _ => labels.join(", "),
    }
}

/// `1-5,8`. A long list ends in dots.
pub(crate) fn positions(positions: &[usize]) -> String {
    const SHOWN: usize = 3;
    let mut runs = positions.chunk_by(|a, b| a + 1 == *b).map(|run| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    });
    let shown = runs.by_ref().take(SHOWN).collect::<Vec<_>>().join(",");
    if runs.next().is_some() { shown + ",..." } else { shown }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wide_characters_take_two_columns() {
        let rows = [vec!["風速".to_owned(), "1 to 2".to_owned()], vec!["a".to_owned(), "3".to_owned()]];
        assert_eq!(table(&["name", "n"], &rows), ["name       n", "風速  1 to 2", "a          3"]);
    }

    #[test]
    fn durations_and_positions_are_short() {
        let lengths = [0.002_494, 0.25, 1.0, 90.0, 600.0, 3600.0, 129_600.0, 604_800.0].map(duration);
        assert_eq!(lengths, ["2.49 ms", "250 ms", "1 s", "90 s", "10 min", "1 h", "36 h", "7 d"]);
        assert_eq!(positions(&[1, 2, 3, 8, 10, 11]), "1-3,8,10-11");
        assert_eq!(positions(&[1, 3, 5, 7]), "1,3,5,...");
    }
}
