//! Ticks on round dates and clock times.

use jiff::SignedDuration;
use jiff::civil::{Date, DateTime};

use super::ticks::{Tick, round_step};

const MINUTE: f64 = 60.0;
const HOUR: f64 = 3600.0;
const DAY: f64 = 86_400.0;
const MONTH: f64 = 30.44 * DAY;

/// Ticks for seconds `low` to `high` after `origin`, or none if too far or too fine for a calendar.
/// The second line, which gives the date or the year, is written only where it changes.
pub(super) fn ticks(origin: DateTime, low: f64, high: f64, parts: usize) -> Option<Vec<Tick>> {
    let moment = |seconds| origin.checked_add(SignedDuration::try_from_secs_f64(seconds).ok()?).ok();
    let (first, last) = (moment(low)?, moment(high)?);
    let least = Some((high - low) / parts as f64).filter(|&least| least >= 1e-6)?;
    let (moments, formats) = match clock_step(least) {
        Some(step) => (by_clock(first, last, step)?, clock_formats(step)),
        None => {
            let months = month_step(least / MONTH);
            (by_month(first, last, months), if months < 12 { ["%b", "%Y"] } else { ["%Y", ""] })
        }
    };
    let mut shown = String::new();
    let tick = |moment: DateTime| {
        let [fine, coarse] = formats.map(|format| moment.strftime(format).to_string());
        let changed = coarse != std::mem::replace(&mut shown, coarse.clone());
        let lines = [fine].into_iter().chain(changed.then_some(coarse)).collect();
        Tick { value: moment.duration_since(origin).as_secs_f64(), lines }
    };
    Some(moments.into_iter().filter(|moment| (first..=last).contains(moment)).map(tick).collect())
}

fn clock_step(least: f64) -> Option<f64> {
    if least <= 0.5 {
        let (factor, exponent) = round_step(least);
        return Some(factor as f64 * 10f64.powi(exponent));
    }
    let sixtieths: &[f64] = &[1.0, 2.0, 5.0, 10.0, 15.0, 30.0];
    let hours: &[f64] = &[1.0, 2.0, 3.0, 6.0, 12.0];
    [(1.0, sixtieths), (MINUTE, sixtieths), (HOUR, hours), (DAY, &[1.0, 2.0, 4.0, 7.0, 14.0])]
        .into_iter()
        .flat_map(|(unit, counts)| counts.iter().map(move |count| count * unit))
        .find(|&step| step >= least)
}

fn clock_formats(step: f64) -> [&'static str; 2] {
    match step {
        DAY.. => ["%-d %b", "%Y"],
        MINUTE.. => ["%H:%M", "%-d %b %Y"],
        _ => ["%H:%M:%S%.f", "%-d %b %Y"],
    }
}

/// Multiples of `step` seconds, counted from the first day's midnight.
fn by_clock(first: DateTime, last: DateTime, step: f64) -> Option<Vec<DateTime>> {
    let midnight = first.start_of_day();
    let step = (step * 1e6).round() as i64;
    let steps = |moment: DateTime| moment.duration_since(midnight).as_micros() as i64 / step;
    (steps(first)..=steps(last))
        .map(|count| midnight.checked_add(SignedDuration::from_micros(count * step)).ok())
        .collect()
}

fn month_step(least: f64) -> i32 {
    [1, 2, 3, 6, 12].into_iter().find(|&months| f64::from(months) >= least).unwrap_or_else(|| {
        let (factor, exponent) = round_step(least / 12.0);
        12 * factor as i32 * 10i32.pow(exponent as u32)
    })
}

fn by_month(first: DateTime, last: DateTime, step: i32) -> Vec<DateTime> {
    let count = |moment: DateTime| 12 * i32::from(moment.year()) + i32::from(moment.month()) - 1;
    (count(first)..=count(last))
        .filter(|months| months % step == 0)
        .filter_map(|months| Date::new(months.div_euclid(12) as i16, months.rem_euclid(12) as i8 + 1, 1).ok())
        .map(DateTime::from)
        .collect()
}
