//! `wiener` on synthetic signals.

use nalgebra::{DMatrix, DVector};

use super::{RHYTHM, assert_sound, coverage, error, in_runs, process, rebuild, scattered, white, without};

const SLOTS: usize = 6000;

fn sampled(shape: impl Fn(f64) -> f64, noise: f64) -> Vec<f64> {
    white(SLOTS, 1).iter().enumerate().map(|(slot, value)| shape(slot as f64) + noise * value).collect()
}

fn heartbeats() -> Vec<f64> {
    let waves = [(0.15, 40.0, 9.0), (-0.2, 92.0, 3.0), (1.0, 100.0, 3.5), (0.3, 190.0, 18.0)];
    let beat = |phase: f64| {
        waves.iter().map(|(size, at, width)| size * (-0.5 * ((phase - at) / width).powi(2)).exp()).sum()
    };
    sampled(|time| beat((time + 40.0 * (time / 700.0).sin()) % 290.0), 0.005)
}

fn tones() -> Vec<f64> {
    sampled(|time| (0.11 * time).sin() + 0.5 * (0.47 * time).cos() + 0.3 * (0.9 * time).sin(), 0.001)
}

#[test]
fn mean_and_deviations_approach_the_exact_posterior_of_the_true_spectrum() {
    let (slots, [a, b]) = (2000, RHYTHM);
    let kept = scattered(&process(RHYTHM, slots, 1), 0.5, 1);
    // The Yule-Walker equations.
    let mut by_lag = vec![(1.0 - b) / ((1.0 + b) * ((1.0 - b).powi(2) - a * a)); slots];
    by_lag[1] *= a / (1.0 - b);
    (2..slots).for_each(|lag| by_lag[lag] = a * by_lag[lag - 1] + b * by_lag[lag - 2]);
    let at = kept.positions();
    let covariances = |slot: usize| DVector::from_fn(at.len(), |row, _| by_lag[at[row].abs_diff(slot)]);
    let factor = DMatrix::from_fn(at.len(), at.len(), |row, column| by_lag[at[row].abs_diff(at[column])])
        .cholesky()
        .unwrap();
    let weights = factor.solve(&DVector::from_column_slice(kept.values()));

    let estimate = rebuild("wiener", &kept);
    let (mut misses, mut ratios) = (Vec::new(), Vec::new());
    for slot in (0..slots).step_by(5).filter(|slot| !at.contains(slot)) {
        let across = covariances(slot);
        let deviation = (by_lag[0] - across.dot(&factor.solve(&across))).sqrt();
        misses.push((estimate.samples[slot] - across.dot(&weights)) / deviation);
        ratios.push((estimate.deviations.as_ref().unwrap()[slot] / deviation).ln());
    }
    let (misses, ratios) = (DVector::from_vec(misses), DVector::from_vec(ratios));
    assert!(misses.variance() + misses.mean().powi(2) < 0.04, "{}", misses.variance());
    assert!(ratios.mean().abs() < 0.08, "{}", ratios.mean());
    assert!(ratios.variance().sqrt() < 0.15, "{}", ratios.variance());
}

#[test]
fn is_never_a_percent_behind_the_better_interpolation() {
    let signals = [
        ("rhythm", process(RHYTHM, SLOTS, 2)),
        ("random walk", process([1.0, 0.0], SLOTS, 3)),
        ("white", white(SLOTS, 4)),
        ("heartbeats", heartbeats()),
        ("tones", tones()),
        ("smooth", sampled(|time| (time / 2500.0 - 1.0).powi(3) + (time / 300.0).sin(), 0.0)),
        ("square", sampled(|time| (0.0731 * time).sin().signum(), 0.0)),
    ];
    for (name, truth) in &signals {
        for (seed, ratio) in (0..).zip([0.1, 0.5, 0.9]) {
            let kept = scattered(truth, ratio, seed);
            let [wiener, linear, cubic] =
                ["wiener", "linear", "cubic"].map(|solver| error(&rebuild(solver, &kept), truth));
            assert!(wiener <= 1.01 * linear.min(cubic), "{name} at {ratio}: {wiener}, {linear}, {cubic}");
        }
    }
}

#[test]
fn tones_come_back_to_the_level_of_their_noise() {
    let truth = tones();
    let estimate = rebuild("wiener", &scattered(&truth, 0.6, 0));
    assert!(error(&estimate, &truth) < 0.002 * (SLOTS as f64).sqrt());
}

#[test]
fn dropping_every_other_sample_is_no_worse_than_straight_lines() {
    let truth = process(RHYTHM, SLOTS, 5);
    let kept = without(&truth, |slot| slot % 2 == 1);
    assert!(error(&rebuild("wiener", &kept), &truth) < error(&rebuild("linear", &kept), &truth));
}

#[test]
fn intervals_hold_in_both_the_quiet_and_the_loud_part() {
    let mut truth = process(RHYTHM, 2 * SLOTS, 6);
    truth[SLOTS..].iter_mut().for_each(|value| *value *= 5.0);
    let estimate = rebuild("wiener", &scattered(&truth, 0.5, 0));
    let deviations = estimate.deviations.as_ref().unwrap();
    for half in [0..SLOTS, SLOTS..2 * SLOTS] {
        let dropped: Vec<usize> = half.filter(|&slot| deviations[slot] > 0.0).collect();
        let inside =
            |slot: &&usize| (estimate.samples[**slot] - truth[**slot]).abs() < 1.96 * deviations[**slot];
        let share = dropped.iter().filter(inside).count() as f64 / dropped.len() as f64;
        assert!((0.92..0.99).contains(&share), "{share}");
    }
}

#[test]
fn runs_of_any_length_beat_straight_lines_with_honest_intervals() {
    let truth = process(RHYTHM, 2 * SLOTS, 7);
    for length in [8, 64, 256] {
        let kept = in_runs(&truth, length, 0);
        let estimate = rebuild("wiener", &kept);
        assert!(error(&estimate, &truth) < 0.85 * error(&rebuild("linear", &kept), &truth), "{length}");
        let covered = coverage(&estimate, &kept, &truth);
        assert!((0.91..0.98).contains(&covered), "{length}: {covered}");
    }
}

#[test]
fn outages_and_missing_ends_stay_within_the_signals_range() {
    for truth in [heartbeats(), tones(), process(RHYTHM, SLOTS, 8)] {
        let kept = without(&truth, |slot| !(300..5700).contains(&slot) || (2000..4000).contains(&slot));
        let peak = |values: &[f64]| values.iter().fold(0.0, |peak, value| value.abs().max(peak));
        assert!(peak(&rebuild("wiener", &kept).samples) < 1.2 * peak(&truth));
    }
}

#[test]
fn follows_a_change_of_unit_and_offset() {
    let truth = process(RHYTHM, 3000, 9);
    let plain = rebuild("wiener", &scattered(&truth, 0.5, 0));
    for (scale, offset) in [(1e-150, 0.0), (1e150, 0.0), (3.0, 1e4)] {
        let moved: Vec<f64> = truth.iter().map(|value| scale * value + offset).collect();
        let estimate = rebuild("wiener", &scattered(&moved, 0.5, 0));
        let deviations = plain.deviations.iter().flatten().zip(estimate.deviations.iter().flatten());
        assert!(
            plain.samples.iter().zip(&estimate.samples).all(|(a, b)| (a - (b - offset) / scale).abs() < 1e-4)
        );
        assert!(deviations.into_iter().all(|(a, b)| (a - b / scale).abs() < 1e-4));
    }
}

#[test]
fn short_and_degenerate_blocks_are_sound() {
    for slots in (1..70).chain([100, 129, 500]) {
        let impulse: Vec<f64> = (0..slots).map(|slot| f64::from(slot == slots / 2)).collect();
        let alternating: Vec<f64> = (0..slots).map(|slot| (slot % 2) as f64).collect();
        for truth in [white(slots, 0), vec![0.0; slots], impulse, alternating] {
            for ratio in [0.0, 0.3, 0.9] {
                let kept = scattered(&truth, ratio, slots as u64);
                assert_sound(&rebuild("wiener", &kept), &kept);
            }
        }
    }
}

#[test]
fn a_constant_comes_back_exactly() {
    assert_eq!(rebuild("wiener", &scattered(&[0.1; 200], 0.5, 0)).samples, [0.1; 200]);
}
