//! Cells that say what was observed without giving a plain number: a trace of rain, a variable wind, a value that
//! is suspect or below the limit of detection. Such a cell is no measurement to compute with, and no gap to fill.

use super::number::Number;
use crate::io::text::is_one_of;

/// The terms of weather reports and of laboratories. Any other word is taken for an instrument's excuse.
const WORDS: &str = "t tr trace ip spur vrb var variable calm calme still unl unlimited cavok clr bdl bld lod loq <lod \
                     <loq <mdl <dl <ld <lq";

pub fn is_observation(cell: &str) -> bool {
    is_qualified_number(cell)
        || is_one_of(cell, WORDS)
        || is_one_of(cell.trim_end_matches(is_qualifier), "t vrb")
}

/// As in `31s` (suspect), `2.5V` (variable), `12*` and `0.4 E` (estimated).
fn is_qualifier(mark: char) -> bool {
    mark == 's' || "*#?)]†".contains(mark)
}

/// A number with a bound before it, or with a mark or up to two letters after it.
fn is_qualified_number(cell: &str) -> bool {
    let bare = cell.trim_start_matches(['<', '>', '≤', '≥', '=', '~', ' ']);
    let number = bare.trim_end_matches(|mark: char| mark.is_ascii_alphabetic() || is_qualifier(mark));
    bare[number.len()..].chars().count() <= 2
        && number.contains(|mark: char| mark.is_ascii_digit())
        && Number::parse(number.trim_end()).is_some()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn qualified_numbers_and_terms_are_observations() {
        for cell in [
            "T", "Ts", "VRB", "31s", "0.02s", "2.50V", "<0.5", "< 0,5", ">=100", "12*", "0.4 E", "Calm",
            "<LOD",
        ] {
            assert!(is_observation(cell), "{cell}");
        }
    }

    #[test]
    fn an_instruments_excuses_are_not() {
        for cell in ["ERR", "No Data", "Calib", "<Samp", "RS232", "E01", "Bad", "I/O Timeout", "s", "7.0 m/s"]
        {
            assert!(!is_observation(cell), "{cell}");
        }
    }
}
