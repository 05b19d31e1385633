//! Round values along an axis, and how they are written.

/// A mark on an axis. One without lines of text is a minor tick.
#[derive(Clone, Debug)]
pub(super) struct Tick {
    pub value: f64,
    pub lines: Vec<String>,
}

/// The smallest of 1, 2 and 5 times a power of ten that is at least `least`, as (factor, exponent).
pub(super) fn round_step(least: f64) -> (i64, i32) {
    let exponent = least.log10().floor() as i32;
    let factor = [1, 2, 5].into_iter().find(|&factor| decimal(factor, exponent) >= least);
    factor.map_or((1, exponent.saturating_add(1)), |factor| (factor, exponent))
}

/// `digits` times a power of ten, correctly rounded at any size.
fn decimal(digits: i64, exponent: i32) -> f64 {
    format!("{digits}e{exponent}").parse().unwrap_or(f64::NAN)
}

/// Ticks that cut the range into at most `parts` steps; on whole numbers only if `whole`.
pub(super) fn linear(low: f64, high: f64, parts: usize, whole: bool) -> Vec<Tick> {
    let least = high / parts as f64 - low / parts as f64;
    let (factor, exponent) = round_step(if whole { least.max(1.0) } else { least });
    let step = decimal(factor, exponent);
    let plain = (1e-3..1e6).contains(&low.abs().max(high.abs()));
    let tick = |multiple: i64| {
        let value = decimal(multiple * factor, exponent);
        let decimals = (-exponent).max(0) as usize;
        let text = if plain { format!("{value:.decimals$}") } else { scientific(value) };
        Tick { value, lines: vec![text.replace('-', "−")] }
    };
    let slack = 1e-9;
    ((low / step - slack).ceil() as i64..=(high / step + slack).floor() as i64).map(tick).collect()
}

/// At most about `parts` labelled ticks between two positive values, and minor ticks between them.
pub(super) fn logarithmic(low: f64, high: f64, parts: usize) -> Vec<Tick> {
    let decades = high.log10() - low.log10();
    // Even steps would leave the lower part of the axis bare.
    let narrow = (0.6..0.9).contains(&decades) && parts >= 6;
    if decades < 0.9 && !narrow {
        return linear(low, high, parts, false);
    }
    let (factor, exponent) = round_step((decades / parts as f64).max(1.0));
    let stride = decimal(factor, exponent) as i32;
    let plain = low >= 1e-3 && high < 1e5;
    let fine = decades < 2.0 && 3.0 * decades <= parts as f64 + 1.0;
    let digits = if decades <= 8.0 { 1..=9 } else { 1..=1 };
    let mut ticks = Vec::new();
    for power in low.log10().floor() as i32..=high.log10().ceil() as i32 {
        for digit in digits.clone() {
            let value = decimal(digit, power);
            let labelled = match digit {
                1 => power % stride == 0,
                2 | 5 => fine,
                3 | 7 => narrow,
                _ => false,
            };
            if (low..=high).contains(&value) && (labelled || decades <= 40.0) {
                let text = if plain { value.to_string() } else { scientific(value) };
                ticks.push(Tick { value, lines: labelled.then_some(text).into_iter().collect() });
            }
        }
    }
    ticks
}

/// As in print: 2.5×10⁻⁷.
fn scientific(value: f64) -> String {
    const RAISED: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let text = format!("{value:e}");
    let Some((mantissa, exponent)) = text.split_once('e').filter(|_| value != 0.0) else {
        return "0".to_owned();
    };
    let raise = |character: char| character.to_digit(10).map_or('⁻', |digit| RAISED[digit as usize]);
    let power: String = exponent.chars().map(raise).collect();
    if mantissa == "1" { format!("10{power}") } else { format!("{mantissa}×10{power}") }
}
