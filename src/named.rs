//! Options that are set by name, to values as they would be typed after a flag.

use std::str::FromStr;

use crate::{Error, Result};

/// The flag's spelling of a name: `same-mask` for `same_mask`.
pub(crate) fn flag(name: &str) -> String {
    name.replace('_', "-")
}

pub(crate) fn unknown<'a>(name: &str, names: impl IntoIterator<Item = &'a str>) -> Error {
    let names: Vec<&str> = names.into_iter().collect();
    Error::invalid(format!("unknown option {name:?}; choose one of {}", names.join(", ")))
}

pub(crate) fn switch(name: &str, text: &str) -> Result<bool> {
    primitive(name, &text.to_ascii_lowercase(), "true or false")
}

pub(crate) fn count<T: FromStr>(name: &str, text: &str) -> Result<T> {
    primitive(name, text, "a whole number that is not negative")
}

pub(crate) fn number(name: &str, text: &str) -> Result<f64> {
    primitive(name, text, "a number")
}

/// A value of one of our own types, whose error says how to write it.
pub(crate) fn parsed<T: FromStr<Err = Error>>(name: &str, text: &str) -> Result<T> {
    text.parse().map_err(|error| Error::invalid(format!("--{name}: {error}")))
}

fn primitive<T: FromStr>(name: &str, text: &str, expected: &str) -> Result<T> {
    text.trim().parse().map_err(|_| Error::invalid(format!("--{name} is {text:?}; it must be {expected}")))
}
