//! What must hold on any input.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

fn pair(length: usize) -> [Vec<f64>; 2] {
    let a = process(1, 0.9, length);
    [mix(&[(1.0, &a), (0.3, &process(2, 0.8, length))]), a]
}

#[test]
fn the_samples_in_a_gap_are_never_seen() {
    let [y, a] = pair(1500);
    let mut spoilt = y.clone();
    spoilt[700..760].copy_from_slice(&y[100..160]);
    let [first, second] = [y, spoilt].map(|y| {
        let mut options = options("channel=y");
        options.mark_missing(Some(0), 700.0 * 3600.0, 60.0 * 3600.0);
        sigmend::fill::fill(&hourly(&[("y", &y), ("a", &a)]), &options).unwrap().read(0, 700..760).unwrap()
    });
    assert_eq!(first, second);
    assert!(first.filled.iter().all(|&filled| filled));
}

#[test]
fn the_result_is_the_same_for_any_number_of_threads() {
    let [y, a] = pair(1500);
    let reader = hourly(&[("y", &blanked(&y, &spaced(3, 30, 500))), ("a", &blanked(&a, &spaced(5, 9, 280)))]);
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let filled = pool.install(|| fill(&reader, "draw=true"));
        [0, 1].map(|channel| filled.values(channel).unwrap())
    });
    assert!(one == three);
}

#[test]
fn units_and_offsets_do_not_matter() {
    let ([y, a], gaps) = (pair(600), spaced(3, 20, 200));
    let filled = |gain: f64, offset: f64| {
        let y: Vec<f64> = blanked(&y, &gaps).iter().map(|value| gain * (value + offset)).collect();
        let values = fill(&hourly(&[("y", &y), ("a", &mix(&[(1.0 / gain, &a)]))]), "").values(0).unwrap();
        values.iter().map(|value| value / gain - offset).collect::<Vec<f64>>()
    };
    let plain = filled(1.0, 0.0);
    for (gain, offset) in [(1e-30, 0.0), (1e30, -1e4)] {
        let scaled = filled(gain, offset);
        assert!(rms(slots(&gaps).map(|slot| scaled[slot] - plain[slot])) < 0.02, "{gain}");
    }
}

#[test]
fn a_straight_line_and_a_constant_are_continued() {
    let line: Vec<f64> = (0..60).map(|slot| 0.37 * f64::from(slot) - 4.1).collect();
    for truth in [line, vec![2.5; 60]] {
        let gaps = spaced(2, 6, 30);
        assert!(rmse(&fill(&undated(&blanked(&truth, &gaps)), "channel=y"), &truth, &gaps) < 1e-3);
    }
}

fn sample() -> impl Strategy<Value = f64> {
    prop_oneof![3 => Just(f64::NAN), 6 => -1.0..1.0, 1 => Just(0.0), 1 => -1e6..1e6]
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 96, rng_seed: RngSeed::Fixed(0), failure_persistence: None, ..Default::default() })]

    #[test]
    fn every_inner_gap_of_a_short_record_gets_a_value_inside_its_interval(
        rows in prop::collection::vec([sample(), sample(), sample()], 3..70),
    ) {
        let columns = [0, 1, 2].map(|column| rows.iter().map(|row| row[column]).collect::<Vec<f64>>());
        let reader = hourly(&[("y", &columns[0]), ("a", &columns[1]), ("b", &columns[2])]);
        let filled = fill(&reader, "channel=y kind=y=continuous").read(0, 0..rows.len()).unwrap();
        let known = |values: &[f64]| values.iter().any(|value| !value.is_nan());
        for (slot, &value) in columns[0].iter().enumerate() {
            if !value.is_nan() {
                prop_assert_eq!(filled.values[slot], value);
            } else if known(&columns[0][..slot]) && known(&columns[0][slot..]) {
                prop_assert!(filled.values[slot].is_finite(), "{slot}");
                prop_assert!(filled.low[slot].is_nan() || (filled.low[slot]..=filled.high[slot]).contains(&filled.values[slot]));
            }
        }
    }
}
