//! Other channels as predictors.

use super::*;

const LENGTH: usize = 3000;
const NOISE: f64 = 0.1;

/// Two independent channels and a target, which they explain but for white noise.
fn related() -> [Vec<f64>; 3] {
    let (a, b) = (process(1, 0.9, LENGTH), process(2, 0.9, LENGTH));
    [mix(&[(0.8, &a), (-0.6, &b), (NOISE, &process(3, 0.0, LENGTH))]), a, b]
}

fn outages() -> Vec<Range<usize>> {
    spaced(6, 80, 500)
}

#[test]
fn an_outage_is_filled_down_to_the_noise_and_the_report_names_what_did_it() {
    let ([y, a, b], gaps) = (related(), outages());
    let idle = process(4, 0.9, LENGTH);
    let filled =
        fill(&hourly(&[("y", &blanked(&y, &gaps)), ("idle", &idle), ("a", &a), ("b", &b)]), "channel=y");
    assert_within(rmse(&filled, &y, &gaps) / NOISE, 0.9..1.1);
    assert_within(coverage(&filled, &y, &gaps), 0.92..0.98);
    let report = &filled.report().channels[0];
    assert_within(report.estimated_rmse.unwrap() / NOISE, 0.9..1.12);
    assert_eq!((report.method, &report.predictors[..]), (Some("regression"), &["a".into(), "b".into()][..]));
}

#[test]
fn only_the_named_predictors_inform() {
    let ([y, a, b], gaps) = (related(), outages());
    let filled = fill(&hourly(&[("y", &blanked(&y, &gaps)), ("a", &a), ("b", &b)]), "predictor=a");
    assert_within(rmse(&filled, &y, &gaps), 0.4..0.7);
    assert_eq!(filled.report().channels[0].predictors, ["a"]);
}

#[test]
fn the_estimate_meets_the_measurements_without_a_step() {
    let (a, gaps) = (process(1, 0.9, LENGTH), spaced(20, 40, 150));
    // The offset wanders by 1, but by only 0.045 from one sample to the next.
    let y = mix(&[(1.0, &a), (1.0, &process(2, 0.999, LENGTH))]);
    let edges: Vec<_> =
        gaps.iter().flat_map(|gap| [gap.start..gap.start + 1, gap.end - 1..gap.end]).collect();
    assert_within(rmse(&fill(&hourly(&[("y", &blanked(&y, &gaps)), ("a", &a)]), ""), &y, &edges), 0.03..0.06);
}

#[test]
fn a_relation_that_depends_on_frequency_is_learned() {
    let (slow, fast) = (process(1, 0.995, 6000), process(2, -0.5, 6000));
    let (y, a) = (mix(&[(1.0, &slow), (-1.0, &fast)]), mix(&[(1.0, &slow), (1.0, &fast)]));
    let gaps = spaced(6, 100, 1000);
    // Sample by sample the two are uncorrelated, and the error would be above 1.
    assert_within(rmse(&fill(&hourly(&[("y", &blanked(&y, &gaps)), ("a", &a)]), ""), &y, &gaps), 0.0..0.45);
}

#[test]
fn a_relation_that_drifts_is_taken_from_the_time_of_the_gap() {
    let (a, noise) = (process(1, 0.5, 6000), process(2, 0.0, 6000));
    // The best fixed slope is 0, which leaves nearly six times the noise.
    let y: Vec<f64> =
        (0..6000).map(|slot| (slot as f64 / 3000.0 - 1.0) * a[slot] + NOISE * noise[slot]).collect();
    let gaps = spaced(6, 50, 1000);
    assert_within(
        rmse(&fill(&hourly(&[("y", &blanked(&y, &gaps)), ("a", &a)]), ""), &y, &gaps) / NOISE,
        0.9..2.0,
    );
}

#[test]
fn duplicates_channels_out_together_and_predictors_with_gaps_do_no_harm() {
    let ([y, a, b], gaps) = (related(), outages());
    let holes: Vec<_> = gaps.iter().map(|gap| gap.start + 20..gap.end + 60).collect();
    let twin = blanked(&mix(&[(2.0, &y)]), &gaps);
    let channels = [
        ("y", &blanked(&y, &gaps)[..]),
        ("twin", &twin),
        ("a", &blanked(&a, &holes)),
        ("a2", &a),
        ("b", &b),
        ("b2", &b),
    ];
    let filled = fill(&hourly(&channels), "channel=y");
    assert_within(rmse(&filled, &y, &gaps) / NOISE, 0.9..1.12);
    // The twin would explain the copies exactly, if it were not hidden with them.
    assert_within(filled.report().channels[0].estimated_rmse.unwrap() / NOISE, 0.85..1.2);
}

#[test]
fn a_predictor_that_sticks_or_strays_during_the_outage_is_passed_over() {
    let (wind, gaps) = (process(1, 0.9, LENGTH), spaced(1, 200, LENGTH));
    let sensor = |seed: u64, noise: f64| mix(&[(1.0, &wind), (noise, &process(seed, 0.0, LENGTH))]);
    let (y, others) = (sensor(2, NOISE), [3, 4, 5].map(|seed| sensor(seed, NOISE)));
    for failure in [vec![-2.5; LENGTH], process(7, 0.9, LENGTH)] {
        let mut closest = sensor(6, 0.2 * NOISE);
        closest[1490..1710].copy_from_slice(&failure[1490..1710]);
        let channels = [
            ("y", &blanked(&y, &gaps)[..]),
            ("closest", &closest),
            ("a", &others[0]),
            ("b", &others[1]),
            ("c", &others[2]),
        ];
        assert_within(rmse(&fill(&hourly(&channels), ""), &y, &gaps) / NOISE, 0.9..1.4);
    }
}

#[test]
fn channels_of_other_rates_inform() {
    let (fast, slow) = (process(1, 0.99, 4 * LENGTH), process(2, 0.98, LENGTH / 2));
    let y: Vec<f64> = (0..LENGTH).map(|slot| fast[4 * slot] + slow[slot / 2]).collect();
    let series = [("y", 1.0, blanked(&y, &outages())), ("fast", 4.0, fast), ("slow", 0.5, slow)];
    let reader = starting(
        "2024-01-01T00:00",
        series.map(|(label, rate, values)| Series::new(label, "", rate, values)).into(),
    );
    assert_within(rmse(&fill(&reader, ""), &y, &outages()), 0.0..0.2);
}

fn directions(seed: u64, length: usize) -> Vec<f64> {
    process(seed, 0.97, length).iter().map(|value| (150.0 * value).rem_euclid(360.0)).collect()
}

#[test]
fn a_vane_is_filled_through_north_from_its_neighbour() {
    let (other, noise) = (directions(1, LENGTH), process(2, 0.0, LENGTH));
    let vane: Vec<f64> = other
        .iter()
        .zip(noise)
        .map(|(other, noise)| (other + 40.0 + 2.0 * noise).rem_euclid(360.0))
        .collect();
    let reader = hourly(&[("vane", &blanked(&vane, &outages())), ("other", &other)]);
    let values = fill(&reader, "kind=vane=angle kind=other=angle").values(0).unwrap();
    assert!(values.iter().all(|value| (0.0..=360.0).contains(value)));
    assert_within(
        rms(slots(&outages()).map(|slot| (values[slot] - vane[slot] + 180.0).rem_euclid(360.0) - 180.0)),
        1.8..2.3,
    );
}

#[test]
fn a_direction_of_which_nothing_is_known_has_the_error_of_a_uniform_guess() {
    let (length, gaps) = (20_000, spaced(8, 400, 2500));
    let reader = hourly(&[("vane", &blanked(&directions(1, length), &gaps))]);
    let uniform = 180.0 / 3_f64.sqrt();
    for flags in ["", "draw=true"] {
        let filled = fill(&reader, &format!("kind=vane=angle max-gap=all {flags}"));
        let channel = &filled.report().channels[0];
        for rmse in [channel.estimated_rmse, channel.linear_rmse] {
            assert_within(rmse.unwrap() / uniform, 0.8..1.0001);
        }
    }
}

#[test]
fn a_masts_shadow_is_learned_from_the_direction() {
    let (length, gaps) = (8000, spaced(8, 100, 1000));
    let free: Vec<f64> = process(1, 0.95, length).iter().map(|value| 10.0 + 2.0 * value).collect();
    let (vane, noise) = (directions(2, length), process(3, 0.0, length));
    let shadow = |slot: usize| 0.3 * (-((vane[slot] - 60.0) / 20.0).powi(2)).exp();
    let y: Vec<f64> =
        (0..length).map(|slot| free[slot] * (1.0 - shadow(slot)) + NOISE * noise[slot]).collect();
    assert!(rms(slots(&gaps).map(|slot| free[slot] * shadow(slot))) > 5.0 * NOISE);
    let filled =
        fill(&hourly(&[("y", &blanked(&y, &gaps)), ("free", &free), ("vane", &vane)]), "kind=vane=angle");
    assert_within(rmse(&filled, &y, &gaps) / NOISE, 0.9..1.3);
}

#[test]
fn an_end_is_filled_if_asked_for_and_covered_and_else_has_its_expected_error_reported() {
    let ([y, a, b], end) = (related(), [0..300, 2700..LENGTH]);
    let reader =
        hourly(&[("y", &blanked(&y, &end)), ("a", &blanked(&a, &end[..1])), ("b", &blanked(&b, &end[..1]))]);
    let open = fill(&reader, "");
    let expected: Vec<_> = open.report().channels[0].unfilled.iter().map(|gap| gap.expected_rmse).collect();
    assert_eq!(expected[0], None);
    assert_within(expected[1].unwrap() / NOISE, 0.85..1.2);

    let filled = fill(&reader, "max-gap=all");
    assert_within(rmse(&filled, &y, &end[1..]) / NOISE, 0.85..1.15);
    assert!(filled.values(0).unwrap()[..300].iter().all(|value| value.is_nan()));
}

#[test]
fn the_maximum_of_a_dead_sensor_sets_no_limit_to_its_mean() {
    let wind: Vec<f64> = process(1, 0.9, LENGTH).iter().map(|value| 10.0 + 2.0 * value).collect();
    let mean = mix(&[(1.0, &wind), (NOISE, &process(2, 0.0, LENGTH))]);
    let gusts = mean.iter().zip(process(3, 0.0, LENGTH)).map(|(mean, gust)| mean + gust.abs()).collect();
    let dead = spaced(1, 400, LENGTH);
    let [read_mean, read_max] = [mean.clone(), gusts].map(|mut values: Vec<f64>| {
        values[dead[0].clone()].fill(0.0);
        values
    });
    let reader = hourly(&[("SpeedAvg", &read_mean), ("SpeedMax", &read_max), ("Other", &wind)]);
    for solver in ["auto", "linear"] {
        let filled = fill(&reader, &format!("channel=SpeedAvg suspect=true max-gap=all solver={solver}"));
        assert!(rmse(&filled, &mean, &dead) < if solver == "auto" { 1.2 * NOISE } else { 5.0 }, "{solver}");
    }
}
