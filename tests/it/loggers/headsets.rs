//! Packet counters, rates in a preamble, times of arrival and rows of events.

use super::*;
use crate::support::real;

/// When a sample at 250 Hz arrives, in bunches of `bunch`.
fn arrival(slot: usize, bunch: usize) -> String {
    format!("{:.4}", 1_710_374_400.0 + (slot / bunch * bunch) as f64 / 250.0 + (slot % bunch) as f64 * 1e-4)
}

#[test]
fn a_counter_shows_the_lost_samples_and_the_preamble_the_rate() {
    for (name, flags) in [("skips", ""), ("and-arrival-times", ""), ("and-arrival-times", "--rate 250")] {
        let text = fixture(&format!("loggers/packet-counter-{name}.txt"));
        let reader = read(&text, flags);
        assert_summary(&reader, "EXG Channel 0", (600, 5, -0.102286));
        assert_eq!(step(&reader, "EXG Channel 0"), 0.004);
        assert_warns(&reader, "5 lost samples");
        let output = filled(&text, flags);
        assert_eq!(flagged(&output, "EXG Channel 0"), [100, 300, 301, 302, 303]);
        let again = read(&output, "");
        assert_eq!((values(&again, "EXG Channel 0").len(), step(&again, "EXG Channel 0")), (600, 0.004));
    }
}

#[test]
fn ignore_time_ignores_the_counter_too() {
    assert_summary(
        &read(&fixture("loggers/packet-counter-skips.txt"), "--ignore-time"),
        "EXG Channel 0",
        (595, 0, -0.102286),
    );
}

#[test]
fn counters_of_any_range_stride_and_packet_size_are_followed() {
    let is_lost = |slot| (252..264).contains(&slot) || (600..612).contains(&slot);
    let counts: [fn(usize) -> usize; 5] = [
        |slot| slot % 256,
        |slot| 2 * slot % 256,
        |slot| slot % 200 + 1,
        |slot| slot / 12 % 32,
        |slot| 70_000 + slot,
    ];
    for count in counts {
        let text = table("Packet,Fz", (0..1200).filter(|&slot| !is_lost(slot)), |slot| {
            format!("{},{}", count(slot), speed(slot))
        });
        assert_speeds(&read(&text, ""), "Fz", 1200, is_lost);
    }
}

#[test]
fn a_log_with_no_header_has_its_counter_first_and_its_unix_times_anywhere() {
    let is_lost = |slot| (700..705).contains(&slot);
    let row = |slot: usize| format!("{}\t{}\t{}\t0", slot % 16, speed(slot), arrival(slot / 16 * 16, 16));
    let reader = read(&table("", (0..2000).filter(|&slot| !is_lost(slot)), row), "");
    assert_speeds(&reader, "column2", 2000, is_lost);
    assert_eq!(step(&reader, "column2"), 0.004);
}

#[test]
fn a_garbled_count_or_a_new_trial_is_no_loss() {
    let garbled = table("Counter,Fz", 0..900, |slot| {
        format!("{},{}", if slot == 300 { 7 } else { slot % 256 }, speed(slot))
    });
    assert_speeds(&read(&garbled, ""), "Fz", 900, |_| false);
    let trials = table(
        "sample,Fz",
        (0..400).chain(0..150).chain(0..220).chain(0..130).enumerate(),
        |(slot, count)| format!("{count},{}", speed(slot)),
    );
    assert_speeds(&read(&trials, ""), "Fz", 900, |_| false);
}

#[test]
fn the_times_show_a_loss_of_whole_turns_but_not_a_late_delivery() {
    let is_lost = |slot| (1000..1522).contains(&slot);
    let row = |slot: usize| {
        let delivered = if (2400..2800).contains(&slot) { 2800 } else { slot };
        format!("{},{},{}", slot % 256, speed(slot), arrival(delivered, 8))
    };
    let reader = read(&table("Sample Index,Fz,Timestamp", (0..5000).filter(|&slot| !is_lost(slot)), row), "");
    assert_speeds(&reader, "Fz", 5000, is_lost);
    assert_eq!(step(&reader, "Fz"), 0.004);
}

#[test]
fn bunched_times_without_a_counter_give_the_rate_and_the_outages() {
    let is_lost = |slot| (1200..1500).contains(&slot);
    let text = table("time,Fz", (0..3000).filter(|&slot| !is_lost(slot)), |slot| {
        format!("{},{}", arrival(slot, 12), speed(slot))
    });
    let reader = read(&text, "");
    assert_speeds(&reader, "Fz", 3000, is_lost);
    assert_eq!(step(&reader, "Fz"), 0.004);
    assert_warns(&reader, "arrival");
    let whole_seconds =
        table("time,Fz", 0..2560, |slot| format!("{},{}", 1_710_374_400 + (slot + 100) / 128, speed(slot)));
    let reader = read(&whole_seconds, "");
    assert_speeds(&reader, "Fz", 2560, |_| false);
    assert_eq!(step(&reader, "Fz"), 1.0 / 128.0);
}

#[test]
fn packets_that_overtake_one_another_stay_in_the_files_order() {
    let text = fixture("loggers/packet-jitter-no-counter.csv");
    for flags in ["", "--rate 256"] {
        let reader = read(&text, flags);
        let in_file: Vec<_> = cells(&text, "TP9").iter().map(|cell| cell.parse().ok()).collect();
        assert_eq!((values(&reader, "TP9"), step(&reader, "TP9")), (in_file, 1.0 / 256.0));
    }
}

#[test]
fn bursts_and_scattered_losses_are_not_taken_for_arrivals() {
    let rules: [fn(usize) -> bool; 2] = [|slot| slot % 2000 > 100, |slot| slot * slot % 11 > 3];
    for is_absent in rules {
        let last = (0..6000).rfind(|&slot| !is_absent(slot)).unwrap();
        let text = table("time,x", (0..6000).filter(|&slot| !is_absent(slot)), |slot| {
            format!("{:.3},{}", slot as f64 / 1e3, speed(slot))
        });
        assert_speeds(&read(&text, ""), "x", last + 1, is_absent);
    }
}

#[test]
fn an_event_is_no_sample_and_stays_in_the_output() {
    let text = fixture("loggers/event-row-in-headband-log.csv");
    for flags in ["", "--rate 256", "--ignore-time --rate 256"] {
        let reader = read(&text, flags);
        assert_eq!((values(&reader, "RAW_TP9").len(), missing(&reader, "RAW_TP9")), (600, vec![]), "{flags}");
        assert_eq!(step(&reader, "RAW_TP9"), 1.0 / 256.0);
        let output = filled(&text, flags);
        assert_eq!(
            (flagged(&output, "RAW_TP9"), cells(&output, "RAW_TP9")),
            (vec![], cells(&text, "RAW_TP9"))
        );
        assert_eq!(cells(&output, "Elements"), cells(&text, "Elements"));
        assert_eq!(values(&read(&output, flags), "RAW_TP9"), values(&reader, "RAW_TP9"));
    }
}

#[test_with::env(SIGMEND_DATA)]
#[test]
fn a_real_headsets_log_opens_with_no_flags() {
    let reader = sigmend::io::open(real("eeg/openbci_blinks_alpha.txt"), &ReadOptions::default()).unwrap();
    let samples = values(&reader, "EXG Channel 0");
    assert_eq!((samples.len(), samples[1], step(&reader, "EXG Channel 0")), (22_490, Some(60973.46), 0.004));
    assert_eq!(missing(&reader, "EXG Channel 7"), [0; 0]);
    assert_eq!(reader.recording().start().unwrap(), "2019-05-15T16:00:53.329");
}

#[test]
fn a_count_in_whole_bits_is_a_counter_under_any_name_but_the_hour_is_none() {
    let is_lost = |slot| (300..305).contains(&slot);
    let log = |modulus: usize| {
        table("Fz,nSeq", (0..900).filter(|&slot| !is_lost(slot)), |slot| {
            format!("{},{}", speed(slot), slot % modulus)
        })
    };
    assert_speeds(&read(&log(128).replace("nSeq", "Zaehler"), ""), "Fz", 900, is_lost);
    assert_eq!(values(&read(&log(24).replace("nSeq", "Zaehler"), ""), "Fz").len(), 895);
}
