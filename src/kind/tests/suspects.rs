use std::ops::Range;

use super::*;

const TEN_MINUTES: f64 = 1.0 / 600.0;

/// Each suspect stretch with its channel and reason.
fn suspects(reader: &Reader) -> Vec<(usize, Range<usize>, &'static str)> {
    let profiles = profiles_of(reader, &Overrides::default());
    let all = profiles
        .iter()
        .flat_map(|profile| profile.suspect.iter().map(|suspect| (profile.samples.index, suspect)));
    all.map(|(channel, suspect)| (channel, suspect.slots.clone(), suspect.reason.name())).collect()
}

/// At least this share of the fault is found, for this reason, and nothing further than `slack` from it.
#[track_caller]
fn assert_found(
    reader: &Reader,
    (channel, fault, reason): (usize, Range<usize>, &str),
    share: f64,
    slack: usize,
) {
    let found = suspects(reader);
    for (own, slots, why) in &found {
        assert_eq!((*own, *why), (channel, reason), "{found:?}");
        assert!(slots.start + slack >= fault.start, "{found:?}");
        assert!(slots.end <= fault.end + slack, "{found:?}");
    }
    let covered: usize = found.iter().map(|(_, slots, _)| slots.len()).sum();
    assert!(covered as f64 >= share * fault.len() as f64, "{reason}: {found:?}");
}

/// Four anemometers, of which the last is in the mast's shadow for a sixth of the compass.
fn mast(seed: u64) -> Vec<Vec<f64>> {
    let (speed, direction) = wind(seed, 6000, 0.99);
    let shadowed =
        zip(
            &speed,
            &direction,
            |speed, angle| if (190.0..250.0).contains(&angle) { 0.75 * speed } else { speed },
        );
    let cup = |(number, wind): (u64, &Vec<f64>)| {
        zip(wind, &drift(100 + number, 6000, 0.5), |wind, noise| {
            wind * (1.0 - 0.04 * number as f64 + 0.015 * noise)
        })
    };
    (0..).zip([&speed, &speed, &speed, &shadowed]).map(cup).collect()
}

#[test]
fn sound_weather_is_not_suspect_through_droughts_fog_nights_and_shadows() {
    for seed in 0..4 {
        let (mut channels, mut showers) = (mast(seed), rain(seed, 6000));
        let mut humidity = map(&drift(seed + 20, 6000, 0.98), |value| (88.0 + 12.0 * value).min(100.0));
        showers[1000..4000].fill(0.0);
        humidity[2000..3000].fill(100.0);
        channels.extend([showers, humidity, sunshine(seed, 6000), wind(seed, 6000, 0.99).1]);
        assert_eq!(suspects(&unnamed(TEN_MINUTES, channels)), [], "seed {seed}");
    }
}

#[test]
fn a_sensor_that_sticks_spikes_or_strays_is_found_and_its_neighbours_are_not() {
    const FAULT: Range<usize> = 3000..3600;
    for seed in 0..4 {
        let sound = mast(seed);
        let with = |slots: Range<usize>, values: &[f64]| {
            let mut channels = sound.clone();
            channels[1][slots].copy_from_slice(values);
            unnamed(TEN_MINUTES, channels)
        };
        assert_found(&with(FAULT, &[0.0; 600]), (1, FAULT, "stuck"), 1.0, 0);
        assert_found(&with(FAULT, &[6.5; 600]), (1, FAULT, "stuck"), 1.0, 0);
        assert_found(&with(3000..3002, &[75.0, 71.0]), (1, 3000..3002, "spike"), 1.0, 0);
        assert_found(
            &with(FAULT, &map(&drift(9, 600, 0.0), |noise| 7.0 + 0.01 * noise)),
            (1, FAULT, "detached"),
            0.9,
            4,
        );
        assert_found(
            &with(FAULT, &map(&sound[1][FAULT], |speed| 0.3 * speed)),
            (1, FAULT, "detached"),
            0.6,
            4,
        );
    }
}

#[test]
fn a_column_of_zeros_is_a_dead_sensor_only_beside_a_live_one_of_its_kind() {
    let channels = [
        ("Spd80mN", wind(0, 500, 0.9).0),
        ("Spd80mS", vec![0.0; 500]),
        ("Snow|cm", vec![0.0; 500]),
        ("Input 3|D11", vec![0.0; 500]),
    ];
    let reader = recording(TEN_MINUTES, channels.map(|(label, values)| (label.to_owned(), values)));
    assert_eq!(suspects(&reader), [(1, 0..500, "stuck")]);
}

const RATE: usize = 128;

/// A minute of eight electrodes along a line, over four sources.
fn scalp(seed: u64) -> Vec<Vec<f64>> {
    let sources: Vec<Vec<f64>> = (0..4).map(|source| drift(10 * seed + source, 60 * RATE, 0.9)).collect();
    let electrode = |place: u64| {
        let mut values = map(&drift(1000 + place, 60 * RATE, 0.5), |noise| 3.0 * noise);
        for (source, wave) in sources.iter().enumerate() {
            let weight = 30.0 * (-((place as f64 - 0.5 - 2.0 * source as f64) / 2.5).powi(2)).exp();
            values = zip(&values, wave, |sum, value| sum + weight * value);
        }
        values
    };
    (0..8).map(electrode).collect()
}

#[test]
fn a_flat_a_railed_and_a_detached_electrode_are_found() {
    const FAULT: Range<usize> = 20 * RATE + 40..30 * RATE + 40;
    let hum: Vec<f64> = FAULT.map(|slot| 90.0 * (TAU * 50.0 * slot as f64 / RATE as f64).sin()).collect();
    let saturated = map(&drift(5, FAULT.len(), 0.99), |value| (5000.0 * value).clamp(-400.0, 400.0));
    for seed in 0..3 {
        for (values, reason, share) in [
            (vec![12.0; FAULT.len()], "stuck", 1.0),
            (saturated.clone(), "railed", 0.9),
            (zip(&hum, &drift(6, FAULT.len(), 0.9), |hum, noise| hum + 20.0 * noise), "detached", 0.85),
        ] {
            let mut channels = scalp(seed);
            channels[3][FAULT].copy_from_slice(&values);
            assert_found(&unnamed(RATE as f64, channels), (3, FAULT, reason), share, RATE);
        }
    }
}

#[test]
fn a_seizure_and_a_heartbeat_are_not_suspect() {
    let mut channels = scalp(0);
    for (channel, size) in [(2, 100.0), (3, 300.0), (4, 200.0), (5, 60.0)] {
        for (slot, value) in channels[channel][20 * RATE..40 * RATE].iter_mut().enumerate() {
            let phase = TAU * 3.0 * slot as f64 / RATE as f64;
            *value += size * (phase.sin() + phase.cos().max(0.0).powi(30));
        }
    }
    let beats: Vec<f64> = (0..60 * RATE).map(|slot| if slot % 113 < 2 { 900.0 } else { 0.0 }).collect();
    channels.push(zip(&beats, &drift(77, 60 * RATE, 0.9), |beat, noise| beat + 10.0 * noise));
    assert_eq!(suspects(&unnamed(RATE as f64, channels)), []);
}
