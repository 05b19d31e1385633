//! Settings as they stand in reports, so that a result can be made again.

use serde_json::{Map, Value, json};

use crate::pipeline::Settings;

/// The settings that differ from their defaults, under their flags' names. Leaving defaults out keeps
/// stored records valid when a release adds a setting.
pub(super) fn settings(settings: &Settings) -> Map<String, Value> {
    let (start, end) = (settings.excerpt.start, settings.excerpt.end);
    let general = [
        ("block", json!(settings.block)),
        ("overlap", json!(settings.overlap)),
        ("same-mask", json!(settings.same_mask.then_some(true))),
        ("start", json!((start > 0.0).then_some(start))),
        ("duration", json!(end.is_finite().then_some(end - start))),
    ];
    general
        .into_iter()
        .chain(settings.options.values().map(|(name, value)| (name, json!(value))))
        .filter(|(_, value)| !value.is_null())
        .map(|(flag, value)| (flag.to_owned(), value))
        .collect()
}

/// The same as flags, for a figure's small print.
pub(super) fn flags(of: &Settings) -> String {
    let flag = |(name, value): (String, Value)| match value {
        Value::Bool(_) => format!(" --{name}"),
        Value::String(text) => format!(" --{name} {text}"),
        number => format!(" --{name} {number}"),
    };
    let flags: String = settings(of).into_iter().map(flag).collect();
    if flags.is_empty() { flags } else { format!(" Settings:{flags}.") }
}
