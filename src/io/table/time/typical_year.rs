//! A typical year, whose months are taken from different years.

use super::times::Reading;
use crate::io::table::cells::stamp::DAY;

/// If the months follow one another and their years do not, makes the times run on. Returns each time at which the
/// year changes, with the seconds that give back the file's times from there on.
pub fn stitch(seconds: &mut [f64], reading: &Reading) -> Vec<(f64, f64)> {
    let seams = seams(seconds, reading).unwrap_or_default();
    for (index, &(row, shift)) in seams.iter().enumerate() {
        let end = seams.get(index + 1).map_or(seconds.len(), |next| next.0);
        seconds[row..end].iter_mut().for_each(|time| *time -= shift);
    }
    seams.into_iter().map(|(row, shift)| (seconds[row], shift)).collect()
}

/// The first row of each piece but the first, and by how much it is later than it would be in one year.
fn seams(seconds: &[f64], reading: &Reading) -> Option<Vec<(usize, f64)>> {
    let day = DAY as f64;
    // Typical years have no 29 February.
    let in_year = |time: f64| {
        let civil = reading.civil(time)?;
        let leap_day = i16::from(civil.in_leap_year() && civil.month() > 2);
        Some(f64::from(civil.day_of_year() - leap_day) * day + time.rem_euclid(day))
    };
    let (mut seams, mut shift, mut forward, mut backward) = (Vec::new(), 0.0, 0, 0);
    for row in (1..seconds.len()).filter(|&row| (seconds[row] - seconds[row - 1]).abs() > day) {
        let (earlier, later) = (in_year(seconds[row - 1])?, in_year(seconds[row])?);
        let step = later - earlier + if later <= earlier { day } else { 0.0 };
        let jump = seconds[row] - seconds[row - 1] - step;
        // A month's last row may be stamped 24:00, which is in the next.
        let month = |time: f64| reading.civil(time).map(|civil| civil.month());
        if jump.abs() < day / 2.0 {
            continue;
        } else if step <= 0.0
            || step > 2.0 * day
            || month(seconds[row - 1] - 1.0) == month(seconds[row])
            || seams.len() > 12
        {
            return None;
        }
        shift += jump;
        (forward, backward) = (forward + usize::from(jump > 2.0 * day), backward + usize::from(jump < 0.0));
        seams.push((row, shift));
    }
    // One or two such jumps forward may be outages.
    let span = seconds.last()? - shift - seconds[0];
    ((backward > 0 || forward > 2) && span <= 367.0 * day).then_some(seams)
}
