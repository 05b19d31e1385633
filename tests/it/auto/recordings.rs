//! Real recordings, against the errors of least squares on the other channels.

use super::*;
use crate::support::real;

/// Hides the stretches of one case in the channel that `flags` choose, or in all, and returns the true
/// values, the errors, and whether each is within its interval.
fn trial(recording: &str, list: &str, case: &str, flags: &str) -> Vec<(f64, f64, bool)> {
    let reader = sigmend::io::open(real(recording), &Default::default()).unwrap();
    let channels = &reader.recording().channels;
    let (mut options, mut hidden) = (options(flags), Vec::new());
    let rows = std::fs::read_to_string(real(list)).unwrap();
    for row in rows.lines().map(|row| row.split(',').collect::<Vec<_>>()).filter(|row| row[0] == case) {
        let by_label = || channels.iter().position(|channel| channel.label == row[1]).unwrap();
        let channel = row[1].parse::<usize>().map_or_else(|_| by_label(), |position| position - 1);
        let [start, length] = [row[2], row[3]].map(|cell| cell.parse::<usize>().unwrap());
        let rate = channels[channel].rate_hz.unwrap();
        options.mark_missing(Some(channel), start as f64 / rate, length as f64 / rate);
        hidden.push((channel, start..start + length));
    }
    let filled = sigmend::fill::fill(&reader, &options).unwrap();
    hidden.retain(|(channel, _)| filled.channels().contains(channel));
    let scores = hidden.into_iter().flat_map(|(channel, slots)| {
        let (truth, filled) =
            (reader.read(channel, slots.clone()).unwrap(), filled.read(channel, slots).unwrap());
        let score = move |(at, truth): (usize, f64)| {
            (truth, filled.values[at] - truth, (filled.low[at]..=filled.high[at]).contains(&truth))
        };
        truth.into_iter().enumerate().filter(|(_, truth)| !truth.is_nan()).map(score)
    });
    scores.collect()
}

fn covered(scores: &[(f64, f64, bool)]) -> f64 {
    scores.iter().filter(|score| score.2).count() as f64 / scores.len() as f64
}

#[test_with::env(SIGMEND_DATA)]
#[test]
fn an_anemometers_day_is_filled_better_than_by_least_squares() {
    let scores = trial("wind/mast_clean.csv", "gaps/mast_clean.csv", "day", "channel=Spd80mN");
    // Least squares on the other anemometers leaves 0.108 m/s.
    assert_within(rms(scores.iter().map(|score| score.1)), 0.03..0.09);
    assert_within(covered(&scores), 0.92..0.98);
}

#[test_with::env(SIGMEND_DATA)]
#[test]
fn an_electrodes_five_seconds_are_filled_better_than_by_least_squares() {
    let scores = trial("eeg/eegmat_subject00_2.edf", "gaps/eegmat_subject00_2.csv", "5s", "max-gap=6s");
    let relative = rms(scores.iter().map(|score| score.1)) / rms(scores.iter().map(|score| score.0));
    // Least squares leaves 0.589.
    assert_within(relative, 0.4..0.55);
    assert_within(covered(&scores), 0.92..0.98);
}
