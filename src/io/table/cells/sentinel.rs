//! Numbers such as -999 that stand for "missing".

use crate::io::text::has_word;
use crate::sort::SortByNumber;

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
/// What weather services write for a direction that is variable.
const VARIABLE: f64 = 990.0;
/// Names and units of quantities for which 99 is ordinary, however far it is from the rest.
const PAST_100: &str = "dir direction wdir wd gdr mwd dd d deg degt degree degrees heading bearing azimuth \
                        windrichtung rh humidity hum percent pct spo availability";

fn is_code(value: f64) -> bool {
    let size = value.abs();
    // The fill values of NetCDF and GRIB are from 1e20 up.
    size >= CODES[0] && (size >= 1e20 || CODES.contains(&size))
}

/// A device with several codes numbers them down from the nines, repeats another digit, or sets all its bits.
fn is_lesser_code(value: f64) -> bool {
    let size = value.abs();
    let below_nines = |nines: f64| (nines - 9.0..nines).contains(&size) && size.fract() == 0.0;
    size >= VARIABLE
        && ([999.0, 9999.0, 99_999.0, 999_999.0].into_iter().any(below_nines)
            || [3276.7, 6553.5, 7777.0, 65_535.0, 77_777.0, 88_888.0, 2_147_483_647.0].contains(&size))
}

/// The numbers in a column that are no measurements.
pub struct Codes {
    pub missing: Vec<f64>,
    /// They say what was observed, and so are no gaps.
    pub observed: Vec<f64>,
    /// A negative number such as -200 that recurs far below the rest. It is a code if another column has it too.
    pub outlier: Option<f64>,
}

/// The range of a column's ordinary values, and how often each that looks like a code occurs.
struct Census {
    low: f64,
    high: f64,
    /// How often `low` occurs, and the least value above it.
    at_low: usize,
    second_lowest: f64,
    candidates: Vec<(f64, usize)>,
}

impl Census {
    /// `None` if the column simply has large numbers.
    fn of(values: impl Iterator<Item = f64>) -> Option<Self> {
        let (mut low, mut second_lowest, mut high) = (f64::INFINITY, f64::INFINITY, f64::NEG_INFINITY);
        let (mut at_low, mut candidates) = (0, Vec::<(f64, usize)>::new());
        for value in values {
            if !(is_code(value) || is_lesser_code(value)) {
                if value < low {
                    (second_lowest, low, at_low) = (low, value, 1);
                } else if value == low {
                    at_low += 1;
                } else if value < second_lowest {
                    second_lowest = value;
                }
                high = if value > high { value } else { high };
            } else if let Some((_, count)) = candidates.iter_mut().find(|(code, _)| *code == value) {
                *count += 1;
            } else {
                candidates.push((value, 1));
                if candidates.iter().filter(|(code, _)| code.abs() >= 1e20).count() > 2 {
                    return None;
                }
            }
        }
        candidates.sort_by_number(|candidate| candidate.0.abs());
        Some(Self { low, high, at_low, second_lowest, candidates })
    }

    fn outlier(&self) -> Option<f64> {
        let round = self.low <= -100.0 && self.low % 100.0 == 0.0
            || [-9.0, -9.9, -9.99].contains(&self.low) && self.second_lowest >= 0.0;
        let apart = self.second_lowest.is_finite() && self.second_lowest > 0.2 * self.low;
        (round && apart && self.at_low > 1).then_some(self.low)
    }
}

/// Adds to `codes` those in a column that lie far outside its other values, or are all that it has.
pub fn find(values: impl Iterator<Item = f64>, label: &str, unit: &str, codes: &mut Codes) {
    let named = [&codes.missing[..], &codes.observed[..]].concat();
    let Some(census) = Census::of(values.filter(|value| !named.contains(value))) else { return };
    let name = format!("{label} {unit}");
    let reaches_100 = has_word(&name, PAST_100) && !has_word(&name, "c f celsius temp temperature")
        || name.contains('%')
        || unit == "°";
    let (mut low, mut high) = (census.low, census.high);
    for &(code, count) in &census.candidates {
        let distance = if code > 0.0 { code - high } else { low - code };
        // A negative code in a column that is hardly ever negative needs no margin.
        let far = distance > 0.3 * code.abs()
            && (distance > 0.5 * (high - low) || (code < 0.0 && low > 0.1 * code));
        let beside_nines =
            census.candidates.iter().any(|&(other, _)| is_code(other) && (other - code).abs() < 10.0);
        // A pressure can be 997 throughout, and a power can have one spike of 9990.
        let plausible = match (is_code(code), low <= high, code.abs() < 1000.0) {
            (true, ..) => !(reaches_100 && (0.0..=100.0).contains(&code)),
            (false, true, false) => beside_nines || count > 1,
            (false, true, true) | (false, false, false) => beside_nines,
            (false, false, true) => false,
        };
        let is_direction = 0.0 <= low && low <= high && high <= 360.0 && (reaches_100 || high - low > 180.0);
        if code == VARIABLE && is_direction {
            codes.observed.push(code);
        } else if far && plausible {
            codes.missing.push(code);
        } else {
            (low, high) = (low.min(code), high.max(code));
        }
    }
    let outlier = census.outlier().filter(|&outlier| outlier == low);
    // As the only negative number it needs no other column to bear it out.
    if census.second_lowest >= 0.0 { codes.missing.extend(outlier) } else { codes.outlier = outlier }
}
