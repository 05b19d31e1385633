//! Clicks, and sounds that resemble them.

use super::{Recording, chord};
use crate::support::{real, samples};

#[test]
fn a_click_goes_and_a_pop_that_rings_stays() {
    let truth: Vec<f64> = chord(4, 4000, 1).iter().map(|sample| 0.05 * sample).collect();
    let mut damaged = truth.clone();
    damaged[1000] += 0.05;
    for step in 0..30_u8 {
        damaged[3000 + usize::from(step)] +=
            0.05 * (1.1 * f64::from(step)).cos() * 0.85_f64.powi(step.into());
    }
    let (_, before, after) = Recording::new(&[&damaged]).fill("--clicks --solver wiener");
    assert_eq!((0..truth.len()).filter(|&slot| before[slot] != after[slot]).collect::<Vec<_>>(), [1000]);
    assert!((after[1000] - truth[1000]).abs() < 1e-3);
}

#[test_with::env(SIGMEND_DATA)]
#[test]
fn clean_speech_comes_out_unchanged() {
    let (report, before, after) = Recording::new(&[&samples(real("audio/voice.wav"), 0)]).fill("--clicks");
    assert_eq!(report["channels"][0]["gaps"], 0);
    assert!(before == after);
}
