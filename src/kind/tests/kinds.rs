use proptest::prelude::*;

use super::*;
use crate::kind::{ChannelKind, of_channel};

/// `label` may end in `|` and a unit.
fn judged(label: &str, values: Vec<f64>) -> ChannelKind {
    of_channel(&recording(HOURLY, [(label.to_owned(), values)]), 0).unwrap()
}

/// For several seeds and lengths.
#[track_caller]
fn assert_kind(name: &str, expected: Kind, make: impl Fn(u64, usize) -> Vec<f64>) {
    for (seed, length) in (0..8).zip([700, 3000].into_iter().cycle()) {
        assert_eq!(judged("x", make(seed, length)).kind, expected, "{name}, seed {seed}");
    }
}

#[test]
fn a_direction_is_an_angle_in_any_spelling() {
    type Spelling = fn(f64) -> f64;
    let spellings: [(&str, Spelling); 6] = [
        ("degrees", |angle| angle),
        ("signed", |angle| angle - 180.0),
        ("radians", f64::to_radians),
        ("tens", |angle| 10.0 * (angle / 10.0).ceil()),
        ("compass points", |angle| 22.5 * (angle / 22.5).floor()),
        ("with a code", |angle| if angle.fract() < 0.02 { 990.0 } else { angle.round() }),
    ];
    for (name, spell) in spellings {
        assert_kind(name, Kind::Angle, |seed, length| map(&wind(seed, length, 0.9).1, spell));
    }
    assert_kind("daily", Kind::Angle, |seed, length| map(&wind(seed, length, 0.2).1, f64::round));
}

#[test]
fn what_merely_has_the_range_of_an_angle_is_none() {
    let stretched = |values: Vec<f64>| {
        let (low, high) =
            values.iter().fold((f64::MAX, f64::MIN), |(low, high), &value| (low.min(value), high.max(value)));
        map(&values, |value| 360.0 * (value - low) / (high - low))
    };
    for seed in 0..8 {
        let switched = zip(&drift(seed, 2000, 0.9), &drift(9, 2000, 0.0), |on, noise| {
            if on > 0.0 { 345.0 + 4.0 * noise } else { 0.0 }
        });
        for (name, values) in [
            ("smooth", stretched(drift(seed, 2000, 0.95))),
            ("noise", stretched(drift(seed, 2000, 0.0))),
            ("speed", stretched(wind(seed, 2000, 0.5).0)),
            ("power", stretched(map(&wind(seed, 2000, 0.8).0, |speed| speed.clamp(3.0, 12.0).powi(3)))),
            ("sunshine", stretched(sunshine(seed, 2000))),
            ("switched", switched),
        ] {
            assert_eq!(judged("x", values).circle, None, "{name}, seed {seed}");
        }
    }
    let exhaust = map(&drift(0, 2000, 0.95), |value| 170.0 + 40.0 * value);
    assert_eq!(judged("Exhaust (deg C)|deg C", exhaust.clone()).kind, Kind::Continuous);
    assert_eq!(judged("Vane|deg", exhaust).kind, Kind::Angle);
}

#[test]
fn power_and_humidity_are_bounded_by_their_plateaus_even_noisy_ones() {
    for seed in 0..8 {
        let curve = map(&wind(seed, 3000, 0.9).0, |speed| (speed.clamp(3.0, 12.0).powi(3) - 27.0) / 1701.0);
        let power = zip(&curve, &drift(seed + 50, 3000, 0.0), |share, noise| {
            2050.0 * share - 3.0 + (1.0 + 5.0 * share) * noise
        });
        let ChannelKind { kind, bounds: (low, high), .. } = judged("x", power);
        assert_eq!(kind, Kind::Bounded);
        assert!((-9.0..-3.0).contains(&low), "{low}");
        assert!((2047.0..2075.0).contains(&high), "{high}");
        let humidity = map(&drift(seed, 3000, 0.9), |value| (85.0 + 12.0 * value).min(100.0).round());
        assert_eq!(judged("x", humidity).bounds, (0.0, 100.0));
    }
    assert_eq!(judged("x|%", map(&drift(0, 500, 0.9), |value| 60.0 + 9.0 * value)).bounds, (0.0, 100.0));
}

#[test]
fn readings_that_dip_just_below_zero_go_no_lower() {
    let mut output = map(&drift(0, 300, 0.9), |value| 700.0 + 200.0 * value);
    output[40] = -4.0;
    assert_eq!(judged("x", output).bounds, (-4.0, f64::INFINITY));
    assert_eq!(judged("x", drift(0, 300, 0.9)).bounds, (f64::NEG_INFINITY, f64::INFINITY));
}

#[test]
fn ordinary_readings_are_continuous_however_coarsely_rounded() {
    let swing = |length: usize| (0..length).map(|hour| (0.26 * hour as f64).sin()).collect::<Vec<_>>();
    assert_kind("temperature", Kind::Continuous, |seed, length| {
        map(&drift(seed, length, 0.98), |value| (10.0 + 5.0 * value).round())
    });
    assert_kind("Fahrenheit from whole Celsius", Kind::Continuous, |seed, length| {
        map(&drift(seed, length, 0.99), |value| ((10.0 + 5.0 * value).round() * 1.8 + 32.0).round())
    });
    assert_kind("pressure", Kind::Continuous, |seed, length| {
        map(&drift(seed, length, 0.999), |value| (1010.0 + 9.0 * value).round())
    });
    assert_kind("counts", Kind::Continuous, |seed, length| {
        map(&drift(seed, length, 0.8), |value| (4.0 + 0.5 * value).exp().round())
    });
    assert_kind("a sine", Kind::Continuous, |_, length| swing(length));
}

#[test]
fn rain_is_intermittent_and_sunshine_is_not() {
    assert_kind("rain", Kind::Intermittent, rain);
    assert_kind("sunshine", Kind::Bounded, sunshine);
}

#[test]
fn states_are_codes_and_checksums_are_flags() {
    let states = |codes: &'static [f64], rate: f64| {
        move |seed, length| {
            let (mut random, mut state) = (stream(seed, [1; 3]), 0);
            let next = |_| {
                state = if random.random_bool(rate) { random.random_range(0..codes.len()) } else { state };
                codes[state]
            };
            (0..length).map(next).collect()
        }
    };
    assert_kind("turbine", Kind::Code, states(&[0.0, 100.0, 200.0, 310.0, 999.0], 0.05));
    assert_kind(
        "weather",
        Kind::Code,
        states(&[1.0, 2.0, 3.0, 3.0, 4.0, 4.0, 5.0, 7.0, 8.0, 14.0, 17.0, 25.0], 0.45),
    );
    assert_kind("on and off", Kind::Code, states(&[0.0, 1.0], 0.1));
    assert_kind("checksum", Kind::Flag, |seed, length| {
        let mut random = stream(seed, [2; 3]);
        (0..length).map(|_| random.random::<u16>().into()).collect()
    });
}

#[test]
fn an_order_that_always_holds_is_found_without_names_and_none_between_twin_sensors() {
    let mean = wind(0, 2000, 0.9).0;
    let beside = |seed: u64, side: f64| {
        zip(&mean, &drift(seed, 2000, 0.0), |mean, noise| mean * (1.0 + side * 0.1 * noise.abs()))
    };
    let statistics = |channels: Vec<Vec<f64>>| -> Vec<_> {
        let reader = unnamed(HOURLY, channels);
        profiles_of(&reader, &Overrides::default())
            .iter()
            .map(|profile| Some(profile.kind.group.as_ref()?.statistic))
            .collect()
    };
    assert_eq!(
        statistics(vec![mean.clone(), beside(7, 1.0), beside(8, -1.0)]),
        ["middle", "upper", "lower"].map(Some)
    );
    let twin = zip(&mean, &drift(7, 2000, 0.0), |mean, noise| mean + 0.1 + 0.1 * noise);
    assert_eq!(statistics(vec![mean.clone(), twin]), [None; 2]);
}

#[test]
fn the_zero_of_a_calm_is_no_direction_but_north_is() {
    let (speed, direction) = wind(3, 2000, 0.9);
    let speed = map(&speed, |speed| if speed < 1.5 { 0.0 } else { speed });
    let direction = zip(
        &direction,
        &speed,
        |angle, speed| if speed == 0.0 { 0.0 } else { 10.0 * (angle / 10.0).floor() },
    );
    let reader = unnamed(HOURLY, vec![direction.clone(), speed.clone()]);
    let special: Vec<usize> =
        profiles_of(&reader, &Overrides::default())[0].special.iter().cloned().flatten().collect();
    assert_eq!(special, (0..2000).filter(|&slot| speed[slot] == 0.0).collect::<Vec<_>>());
    assert!(direction.iter().filter(|&&angle| angle == 0.0).count() > special.len());
}

fn stretch() -> impl Strategy<Value = Vec<f64>> {
    let odd = prop::sample::select(
        &[f64::NAN, 0.0, -0.0, 1.0, -1.0, 100.0, 359.0, 360.0, 990.0, 1e-300, -1e119][..],
    );
    prop_oneof![
        (odd, 1..60_usize).prop_map(|(value, length)| vec![value; length]),
        prop::collection::vec((0..360).prop_map(f64::from), 1..60),
        (0..4_u64, 1..300_usize).prop_map(|(seed, length)| drift(seed, length, 0.9)),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 400, rng_seed: proptest::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn any_values_get_a_sound_profile(
        stretches in prop::collection::vec(prop::collection::vec(stretch(), 1..5), 1..4),
        label in prop::sample::select(&["x", "dir", "rain", "RH|%", "state", "Fp1|uV", "speed max"][..]),
        rate_hz in prop::sample::select(&[HOURLY, 1.0, 64.0][..]),
    ) {
        let length = stretches[0].concat().len();
        let channels = stretches.iter().cycle().take(4).map(|parts| parts.concat().into_iter().cycle().take(length).collect());
        check_profiles(&recording(rate_hz, channels.map(|values| (label.to_owned(), values))));
    }
}

#[test]
fn a_name_or_unit_settles_what_the_values_leave_open() {
    let southerly = map(&drift(0, 600, 0.9), |value| (190.0 + 45.0 * value).round());
    let levels =
        |count: f64| map(&drift(1, 600, 0.97), |value| (count * (2.5 + value) / 5.0).round().max(0.0));
    let drizzle = map(&drift(2, 900, 0.93), |value| (10.0 * (value - 0.2)).max(0.0).round() / 10.0);
    for (label, values, expected) in [
        ("Vane|deg/N", southerly.clone(), Kind::Angle),
        ("HWD", southerly.clone(), Kind::Angle),
        ("WindDir", map(&southerly, |degrees| 10.0 * ((degrees + 180.0) % 360.0)), Kind::Angle),
        ("x", southerly, Kind::Continuous),
        ("Turbine state|enum", levels(4.0), Kind::Code),
        ("Stage", levels(40.0), Kind::Continuous),
        ("RR|mm", drizzle, Kind::Intermittent),
    ] {
        assert_eq!(judged(label, values).kind, expected, "{label}");
    }
}
