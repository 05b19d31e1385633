//! Numbers such as -999 that stand for "missing".

use crate::io::text::has_word;

/// Codes of either sign. Whether one is a code or a measurement is judged for each column.
const CODES: [f64; 22] = [
    99.0,
    99.9,
    99.99,
    99.999,
    888.0,
    999.0,
    999.9,
    999.99,
    999.999,
    6999.0,
    7999.0,
    8888.0,
    9999.0,
    9999.9,
    9999.99,
    32767.0,
    32768.0,
    99999.0,
    99999.9,
    999_999.0,
    9_999_999.0,
    99_999_999.0,
];
/// Names and units of quantities for which 99 is ordinary, however far it is from the rest.
const PAST_100: &str = "dir direction wdir wd gdr mwd dd d deg degt degree degrees heading bearing azimuth \
                        windrichtung rh humidity hum percent pct spo availability";

fn is_code(value: f64) -> bool {
    let size = value.abs();
    // The fill values of NetCDF and GRIB are from 1e20 up.
    size >= CODES[0] && (size >= 1e20 || CODES.contains(&size))
}

/// The codes in a column that lie far outside its other values, or are all that it has.
pub(super) fn find(values: &[f64], label: &str, unit: &str) -> Vec<f64> {
    let mut codes: Vec<f64> = Vec::new();
    let (mut low, mut high) = (f64::INFINITY, f64::NEG_INFINITY);
    for &value in values {
        if !is_code(value) {
            (low, high) = (low.min(value), high.max(value));
        } else if !codes.contains(&value) {
            codes.push(value);
        }
        if codes.len() > CODES.len() {
            return Vec::new(); // These are simply large numbers.
        }
    }
    if codes.iter().filter(|code| code.abs() >= 1e20).count() > 2 {
        return Vec::new();
    }
    let name = format!("{label} {unit}");
    let reaches_100 = has_word(&name, PAST_100) && !has_word(&name, "c f celsius temp temperature")
        || name.contains('%')
        || unit == "°";
    codes.sort_by(|a, b| a.abs().total_cmp(&b.abs()));
    codes.retain(|&code| {
        let distance = if code > 0.0 { code - high } else { low - code };
        // A negative code in a column that is hardly ever negative needs no margin.
        let far = distance > 0.3 * code.abs()
            && (distance > 0.5 * (high - low) || (code < 0.0 && low > 0.1 * code));
        let sentinel = far && !(reaches_100 && (0.0..=100.0).contains(&code));
        if !sentinel {
            (low, high) = (low.min(code), high.max(code));
        }
        sentinel
    });
    codes
}
