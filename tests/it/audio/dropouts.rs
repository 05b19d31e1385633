//! Dropouts, through the default solver.

use std::ops::Range;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{RATE, Recording, chord, gain};
use crate::support::{real, samples, sigmend};

fn silenced(truth: &[f64], gaps: &[Range<usize>]) -> Vec<f64> {
    (0..truth.len())
        .map(|slot| if gaps.iter().any(|gap| gap.contains(&slot)) { 0.0 } else { truth[slot] })
        .collect()
}

#[test]
fn a_rich_chord_comes_back_through_gaps_that_lie_close_together() {
    let truth = chord(80, 24_000, 1);
    let damaged = silenced(&truth, &[11_000..11_440, 11_500..11_940, 11_960..12_050]);
    let (report, before, after) = Recording::new(&[&damaged]).fill("--flat 1ms --max-gap 50ms");
    assert_eq!(report["channels"][0]["method"], "janssen");
    assert!(gain(&truth, &before, &after) > 25.0, "{}", gain(&truth, &before, &after));
}

#[test]
fn noise_comes_back_from_a_delayed_copy_in_the_other_channel() {
    let mut random = ChaCha8Rng::seed_from_u64(2);
    let noise: Vec<f64> = (0..12_020).map(|_| random.random_range(-0.5..0.5)).collect();
    let left: Vec<f64> = noise[..12_000].iter().map(|sample| 0.6 * sample).collect();
    let damaged = silenced(&left, std::slice::from_ref(&(6000..6440)));
    let (_, before, after) = Recording::new(&[&damaged, &noise[20..]]).fill("--flat 1ms --max-gap 50ms");
    assert!(gain(&left, &before, &after) > 20.0, "{}", gain(&left, &before, &after));
}

#[test]
fn a_gap_in_digital_silence_stays_silent() {
    let mut sound = chord(10, 20_000, 3);
    sound[8000..14_000].fill(0.0);
    let gap = format!("--gaps {}:0.01 --max-gap 50ms", 10_584.0 / f64::from(RATE));
    let (report, before, after) = Recording::new(&[&sound]).fill(&gap);
    assert_eq!(report["channels"][0]["filled"], 441);
    assert!(before == after);
}

#[test]
fn a_dropout_that_stays_open_is_given_in_milliseconds_with_the_flag_that_fills_it() {
    let recording = Recording::new(&[&silenced(&chord(3, 6000, 4), std::slice::from_ref(&(3000..3441)))]);
    let mut command = sigmend("fill", recording.input(), "--flat 1ms --max-gap 5ms --solver linear -o");
    let printed = command.arg(recording.output()).assert().success().get_output().stdout.clone();
    let printed = String::from_utf8(printed).unwrap();
    assert!(printed.contains("(10 ms)"), "{printed}");
    assert!(printed.contains("--max-gap 10ms"), "{printed}");
}

#[test_with::env(SIGMEND_DATA)]
#[test]
fn ten_milliseconds_of_a_guitar_come_back() {
    let truth = &samples(real("audio/gc.wav"), 0)[110_000..150_000];
    let (_, before, after) = Recording::new(&[&silenced(truth, std::slice::from_ref(&(18_960..19_440)))])
        .fill("--flat 1ms --max-gap 50ms");
    assert!(gain(truth, &before, &after) > 15.0, "{}", gain(truth, &before, &after));
}
