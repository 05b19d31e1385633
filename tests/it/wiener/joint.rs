//! `wiener-joint` on synthetic channels.

use sigmend::signal::Kept;
use sigmend::solver::{Estimate, Options, Solver};

use super::{RHYTHM, assert_sound, coverage, error, process, rebuild, scattered, white, without};

const SLOTS: usize = 3000;

fn together(kept: &[Kept]) -> Vec<Estimate> {
    Solver::named("wiener-joint").unwrap().rebuild_channels(kept, &Options::default()).unwrap()
}

/// Mixtures of two sources, each with a little noise of its own.
fn mixtures(count: u64, slots: usize) -> Vec<Vec<f64>> {
    let (first, second) = (process(RHYTHM, slots, 1), process([0.9, 0.0], slots, 2));
    let mixture = |channel: u64| {
        let ((a, b), noise) = ((channel as f64).sin_cos(), white(slots, 10 + channel));
        (0..slots).map(|slot| a * first[slot] + b * second[slot] + 0.1 * noise[slot]).collect()
    };
    (0..count).map(mixture).collect()
}

fn own_masks(truths: &[Vec<f64>], ratio: f64) -> Vec<Kept> {
    (0..).zip(truths).map(|(seed, truth)| scattered(truth, ratio, seed)).collect()
}

/// Each channel's joint error as a share of its error alone.
fn shares(truths: &[Vec<f64>], kept: &[Kept]) -> Vec<f64> {
    let share = |((joint, kept), truth): ((&Estimate, &Kept), &Vec<f64>)| {
        assert_sound(joint, kept);
        error(joint, truth) / error(&rebuild("wiener", kept), truth)
    };
    together(kept).iter().zip(kept).zip(truths).map(share).collect()
}

#[test]
fn related_channels_gain_and_keep_honest_intervals() {
    let truths = mixtures(8, SLOTS);
    let kept = own_masks(&truths, 0.5);
    let shares = shares(&truths, &kept);
    assert!(shares.iter().all(|&share| share < 0.4), "{shares:?}");
    let covered = together(&kept).into_iter().zip(&kept).zip(&truths).map(|((a, b), c)| coverage(&a, b, c));
    let covered = covered.sum::<f64>() / 8.0;
    assert!((0.93..0.97).contains(&covered), "{covered}");
}

#[test]
fn duplicate_dependent_and_flat_channels_do_no_harm() {
    let (first, second) = (process(RHYTHM, SLOTS, 1), process(RHYTHM, SLOTS, 2));
    let difference = first.iter().zip(&second).map(|(a, b)| 1e6 * (a - b)).collect();
    let truths = [first.clone(), first, second, difference, vec![3.0; SLOTS], vec![0.0; SLOTS]];
    let kept = own_masks(&truths, 0.5);
    let shares = shares(&truths, &kept);
    assert!(shares[..4].iter().all(|&share| share < 0.75), "{shares:?}");
    let flat = together(&kept).split_off(4);
    assert_eq!([&flat[0].samples, &flat[1].samples], [&truths[4], &truths[5]]);
}

#[test]
fn a_long_gap_in_one_channel_is_filled_from_the_complete_ones() {
    let truths = mixtures(4, SLOTS);
    let gapped = |(channel, truth): (usize, &Vec<f64>)| {
        without(truth, |slot| channel == 1 && (900..1100).contains(&slot))
    };
    let share = shares(&truths, &truths.iter().enumerate().map(gapped).collect::<Vec<_>>())[1];
    assert!(share < 0.2, "{share}");
}

#[test]
fn is_no_worse_than_wiener_where_channels_cannot_help() {
    let related = mixtures(5, SLOTS);
    let unrelated: Vec<Vec<f64>> = (0..5).map(|seed| process(RHYTHM, SLOTS, seed)).collect();
    let one_mask = related.iter().map(|truth| scattered(truth, 0.5, 0)).collect();
    let dropouts = related.iter().map(|truth| without(truth, |slot| slot % 400 > 370)).collect();
    for (truths, kept) in
        [(&related, one_mask), (&related, dropouts), (&unrelated, own_masks(&unrelated, 0.5))]
    {
        let shares = shares(truths, &kept);
        assert!(shares.iter().all(|&share| share < 1.02), "{shares:?}");
    }
    assert_eq!(shares(&related[..1], &own_masks(&related[..1], 0.5)), [1.0]);
}

#[test]
fn a_relation_at_a_lag_is_found_and_unrelated_channels_are_left_to_wiener() {
    let source = process(RHYTHM, SLOTS + 12, 1);
    let truths = [source[12..].to_vec(), source[..SLOTS].to_vec(), process(RHYTHM, SLOTS, 2)];
    let kept = own_masks(&truths, 0.5);
    let shares = shares(&truths, &kept);
    assert!(shares[..2].iter().all(|&share| share < 0.8), "{shares:?}");
    assert_eq!(together(&kept)[2].iterations, rebuild("wiener", &kept[2]).iterations);
}

#[test]
fn more_channels_than_one_model_takes_still_gain() {
    let truths = mixtures(40, 600);
    let shares = shares(&truths, &own_masks(&truths, 0.4));
    assert!(shares.iter().all(|&share| share < 0.6), "{shares:?}");
}

#[test]
fn blocks_of_awkward_lengths_are_sound() {
    for slots in [1, 2, 13, 63, 64, 65, 110, 511, 513, 545, 1025] {
        for ratio in [0.0, 0.1, 0.8] {
            let kept = own_masks(&mixtures(3, slots), ratio);
            together(&kept).iter().zip(&kept).for_each(|(estimate, kept)| assert_sound(estimate, kept));
        }
    }
}

#[test]
fn gives_the_same_bits_on_any_number_of_threads() {
    let kept = own_masks(&mixtures(6, SLOTS), 0.5);
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let estimates = pool.install(|| together(&kept));
        estimates.into_iter().map(|estimate| (estimate.samples, estimate.deviations)).collect::<Vec<_>>()
    });
    assert!(one == three);
}
