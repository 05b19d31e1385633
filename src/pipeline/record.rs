//! Settings as they stand in reports, so that a result can be made again.

use serde_json::{Map, Value, json};

use super::Settings;

impl Settings {
    /// The settings that differ from their defaults, under their flags' names. Leaving defaults out keeps
    /// stored records valid when a release adds a setting.
    pub(crate) fn recorded(&self) -> Map<String, Value> {
        let (start, end) = (self.excerpt.start, self.excerpt.end);
        let general = [
            ("block", json!(self.block)),
            ("overlap", json!(self.overlap)),
            ("same-mask", json!(self.same_mask.then_some(true))),
            ("start", json!((start > 0.0).then_some(start))),
            ("duration", json!(end.is_finite().then_some(end - start))),
        ];
        general
            .into_iter()
            .chain(self.options.values().map(|(name, value)| (name, json!(value))))
            .filter(|(_, value)| !value.is_null())
            .map(|(flag, value)| (flag.to_owned(), value))
            .collect()
    }

    /// The same as flags, in a sentence to append to a figure's note. Empty if all are defaults.
    pub(crate) fn note(&self) -> String {
        let flag = |(name, value): (String, Value)| match value {
            Value::Bool(_) => format!(" --{name}"),
            Value::String(text) => format!(" --{name} {text}"),
            number => format!(" --{name} {number}"),
        };
        let flags: String = self.recorded().into_iter().map(flag).collect();
        if flags.is_empty() { flags } else { format!(" Settings:{flags}.") }
    }
}
