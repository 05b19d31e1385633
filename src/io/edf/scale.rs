//! The digital and physical range of a new signal.

use super::header::NUMBER_BYTES;
use crate::io::binary::{Codec, Quantisation};
use crate::io::text::decimal;

/// A scale as the header states it. Samples are quantised by these very texts, as readers will undo them.
pub(super) struct Scale {
    pub digital: [String; 2],
    pub physical: [String; 2],
    pub codec: Codec,
    /// Whether the input's own values are stored without rounding.
    pub is_exact: bool,
}

impl Scale {
    fn of(width: usize, digital: (f64, f64), physical: [String; 2], is_exact: bool) -> Self {
        let codec = Codec::scaled(width, digital, (number(&physical[0]), number(&physical[1])));
        Self { digital: [digital.0, digital.1].map(|end| decimal(end, 0)), physical, codec, is_exact }
    }

    /// The scale for values from `low` to `high`. Codes and counts, which are `whole`, are stored exactly if there
    /// are few enough: as they are, or else shifted.
    pub fn new(width: usize, (low, high): (f64, f64), whole: bool) -> Self {
        let half = f64::from(1 << (8 * width - 1));
        let window = |first: f64| {
            let ends = [first, first + 2.0 * half - 1.0];
            let texts = ends.map(|end| decimal(end, 0));
            let fits =
                ends[0] <= low && high <= ends[1] && texts.iter().all(|text| text.len() <= NUMBER_BYTES);
            (whole && fits).then_some(texts)
        };
        let exact = [-half, 0.0, low].into_iter().find_map(window);
        let is_exact = exact.is_some();
        Self::of(width, (-half, half - 1.0), exact.unwrap_or_else(|| enclosing(low, high)), is_exact)
    }

    /// A scale that has every step of the input's `grid` from `low` to `high`, if the header can state one. With
    /// `refine`, the spare bits go to further steps between them, for the estimates.
    pub fn on_grid(width: usize, grid: Quantisation, (low, high): (f64, f64), refine: bool) -> Option<Self> {
        let half = f64::from(1 << (8 * width - 1));
        let [a, b] = [low, high].map(|value| value / grid.step - grid.offset);
        let (first, last) = ((a.min(b) + 1e-6).floor(), (a.max(b) - 1e-6).ceil());
        // The nearest count on one side whose value has few enough digits.
        let outward = |from: f64, side: f64| {
            let counts = (0..=1 << 16).map(|distance| from + side * f64::from(distance));
            counts.take_while(|count| (-half..half).contains(count)).find_map(|count| {
                Some((count, exact_text(grid.step * (count + grid.offset), 1e-6 * grid.step.abs())?))
            })
        };
        let ((first, lowest), (last, highest)) =
            (outward(first, -1.0)?, outward(last.max(first + 1.0), 1.0)?);
        let room = (half / (-first).max(1.0)).min((half - 1.0) / last.max(1.0)).floor();
        let factor = if refine { room } else { 1.0 };
        Some(Self::of(width, (factor * first, factor * last), [lowest, highest], true))
    }

    pub fn limits(&self) -> (f64, f64) {
        let [a, b] = [0, 1].map(|end| number(&self.physical[end]));
        (a.min(b), a.max(b))
    }
}

fn number(text: &str) -> f64 {
    text.parse().unwrap_or(f64::NAN)
}

/// A value in plain decimals, if its field has room to give it within `tolerance`.
fn exact_text(value: f64, tolerance: f64) -> Option<String> {
    let before_point =
        usize::from(value < 0.0) + (value.abs() as u64).checked_ilog10().unwrap_or(0) as usize + 1;
    let decimals = NUMBER_BYTES.checked_sub(before_point)?.saturating_sub(1);
    let unit = 10f64.powi(decimals as i32);
    let text =
        (((value * unit).round() / unit - value).abs() <= tolerance).then(|| decimal(value, decimals))?;
    (text.len() <= NUMBER_BYTES).then_some(text)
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
                assert!(min <= low, "{low:e}: {:?}", scale.physical);
                assert!(high <= max, "{high:e}: {:?}", scale.physical);
                assert!(scale.codec.gain.is_normal(), "{:?}", scale.physical);
            }
        }
    }
}
