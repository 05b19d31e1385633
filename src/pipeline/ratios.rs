//! Lists of ratios as typed: `0.5,0.8` or `0.1:0.9:0.1`.

use super::check_ratio;
use crate::{Error, Result};

const MOST_RATIOS: f64 = 10_000.0;

/// The ratios in rising order, each once.
pub(crate) fn parse(list: &str) -> Result<Vec<f64>> {
    let bad = |item: &str, why: &str| {
        Error::invalid(format!(
            "--ratios: {item:?} {why}; write a list such as 0.5,0.8 or FROM:TO:STEP such as 0.1:0.9:0.1"
        ))
    };
    let mut ratios = Vec::new();
    for item in list.split(',') {
        let numbers: std::result::Result<Vec<f64>, _> =
            item.split(':').map(|number| number.trim().parse()).collect();
        match numbers.as_deref() {
            Ok(&[ratio]) => ratios.push(ratio),
            Ok(&[from, to, step]) => {
                let steps = (to - from) / step;
                if !(step > 0.0 && (0.0..MOST_RATIOS).contains(&steps)) {
                    return Err(bad(item, &format!("must rise in at most {MOST_RATIOS} steps")));
                }
                // Rounding makes 0.1 + 2 × 0.1 the 0.3 that was meant.
                ratios.extend(
                    (0..=(steps + 1e-9) as usize)
                        .map(|index| ((from + index as f64 * step) * 1e12).round() / 1e12),
                );
            }
            _ => return Err(bad(item, "is not a ratio or a range")),
        }
    }
    ratios.iter().try_for_each(|&ratio| check_ratio(ratio))?;
    ratios.sort_by(f64::total_cmp);
    ratios.dedup();
    Ok(ratios)
}

#[cfg(test)]
mod tests {
    use super::parse;

    #[test]
    fn a_range_holds_its_end_and_the_decimals_that_were_meant() {
        assert_eq!(parse("0.1:0.4:0.1").unwrap(), [0.1, 0.2, 0.3, 0.4]);
        assert_eq!(parse("0.8, 0:0.55:0.25,0.5").unwrap(), [0.0, 0.25, 0.5, 0.8]);
    }

    #[test]
    fn bad_lists_are_refused() {
        for list in
            ["", "0.5,", "0.1:0.9", "0.9:0.1:0.1", "0:0.9:0", "0:0.9:1e-9", "0.5:1:0.25", "nan", "-0.1"]
        {
            assert!(parse(list).is_err(), "{list}");
        }
    }
}
