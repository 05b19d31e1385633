//! The spelling of a row's cells. What was not patched keeps its spelling wherever that is plain.

use std::fmt::Write;

use crate::io::inert_cell;
use crate::io::table::cells::number::{self, is_marker};
use crate::io::table::cells::split::unescaped;
use crate::io::table::store::TableColumn;
use crate::signal::Role;

/// Appends a value as the input spelled it, or else in the fewest digits that give it back exactly.
pub fn spell(value: f64, cell: &str, text: &mut String) {
    if value.is_nan() {
        // Missing is an empty cell.
    } else if cell.parse() == Ok(value) {
        text.push_str(cell.trim_start_matches('+'));
    } else {
        // Writing to a `String` cannot fail. `Debug` turns to an exponent where `Display` would not.
        let _ = write!(text, "{value:?}");
    }
}

/// Appends a cell that nobody asked to change and that gave no value. Words stay, and so do sentinels, since calling
/// them missing was a guess. Other numbers stay if `keep_number` says so; else a rule for duplicates dropped them.
pub fn pass(column: &TableColumn, cell: &str, keep_number: bool, text: &mut String) {
    let has_values = column.role.has_values();
    match number::value(cell, column.decimal_comma) {
        Some(value) if value.is_finite() && (column.role == Role::Time || (has_values && keep_number)) => {
            spell(value, cell, text);
        }
        Some(value) if has_values && column.sentinels.contains(&value) => spell(value, cell, text),
        Some(_) if has_values => {}
        None if has_values && is_marker(cell) => {}
        _ => text.push_str(&inert_cell(&unescaped(cell))),
    }
}
