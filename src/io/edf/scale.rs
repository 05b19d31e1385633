//! The digital and physical range of a new signal.

use super::header::NUMBER_BYTES;
use crate::io::binary::Codec;
use crate::io::text::decimal;

/// A scale as the header states it. Samples are quantised by these very texts, as readers will undo them.
pub(super) struct Scale {
    pub digital: [String; 2],
    pub physical: [String; 2],
    pub codec: Codec,
}

impl Scale {
    /// The scale for values from `low` to `high`. Codes and counts, which are `whole`, are stored as they are.
    pub fn new(width: usize, (low, high): (f64, f64), whole: bool) -> Self {
        let half = f64::from(1 << (8 * width - 1));
        let digital = [-half, half - 1.0].map(|end| end.to_string());
        let physical =
            if whole && -half <= low && high < half { digital.clone() } else { enclosing(low, high) };
        let range = |ends: &[String; 2]| (number(&ends[0]), number(&ends[1]));
        Self { codec: Codec::scaled(width, range(&digital), range(&physical)), digital, physical }
    }

    pub fn limits(&self) -> (f64, f64) {
        (number(&self.physical[0]), number(&self.physical[1]))
    }
}

fn number(text: &str) -> f64 {
    text.parse().unwrap_or(f64::NAN)
}

/// The closest limits around a range that fit their fields. Not every reader knows exponents, so they
/// are for ranges that plain decimals cannot hold or would more than double.
fn enclosing(low: f64, high: f64) -> [String; 2] {
    let margin = if high - low > 1e-99 { 0.0 } else { (1e-3 * high.abs()).max(1.0) };
    let (low, high) = (low - margin, high + margin);
    let ends = |spell: fn(f64, i32) -> String| Some([outward(low, -1.0, spell)?, outward(high, 1.0, spell)?]);
    let span = |ends: &[String; 2]| number(&ends[1]) - number(&ends[0]);
    let plain = ends(|count, power| decimal(count * 10f64.powi(power), power.min(0).unsigned_abs() as usize));
    let scientific = ends(|count, power| format!("{}E{power}", count + 0.0));
    match (plain, scientific) {
        (Some(plain), Some(scientific)) if span(&plain) > 2.0 * span(&scientific) => scientific,
        (plain, scientific) => plain.or(scientific).unwrap_or_default(),
    }
}

/// The nearest number on one `side` of a value, spelled as a count of some power of ten, that fits a field.
fn outward(value: f64, side: f64, spell: fn(f64, i32) -> String) -> Option<String> {
    let size = if value == 0.0 { 0 } else { (value.abs().log10().floor() as i32).max(-110) };
    let powers = (size - 7..=size + 1).chain(-6..=0);
    let candidates = powers.flat_map(|power| {
        let count = (value / 10f64.powi(power)).round();
        [count, count + side].map(|count| spell(count, power))
    });
    let beyond = |text: &String| side * (number(text) - value);
    let fitting = candidates.filter(|text| text.len() <= NUMBER_BYTES && beyond(text) >= 0.0);
    fitting.min_by(|a, b| beyond(a).abs().total_cmp(&beyond(b).abs()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn limits_are_rounded_outward_to_eight_characters() {
        assert_eq!(enclosing(-123.456_789, 123.456_711), ["-123.457", "123.4568"]);
        assert_eq!(enclosing(0.0, 25.5), ["0", "25.5"]);
        assert_eq!(enclosing(7.0, 7.0), ["6", "8"]);
        assert_eq!(enclosing(-1.234_56e-9, 1.234_51e-9), ["-124E-11", "1235E-12"]);
    }

    #[test]
    fn every_range_is_enclosed_by_two_different_limits() {
        let sizes = (-320..=120)
            .step_by(5)
            .flat_map(|power| [1.0, -0.999_999_99, 0.314_159_26].map(|digits| digits * 10f64.powi(power)));
        for value in sizes.chain([0.0]) {
            for other in [value, 0.0, value * (1.0 - 1e-12), -value] {
                let (low, high) = (value.min(other), value.max(other));
                let scale = Scale::new(2, (low, high), false);
                let (min, max) = scale.limits();
                assert!(
                    min <= low && high <= max && scale.codec.gain.is_normal(),
                    "{low:e} {high:e}: {:?}",
                    scale.physical
                );
            }
        }
    }
}
