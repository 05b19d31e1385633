use super::*;
use crate::support::real;

/// The first sample and the length of each suspect stretch.
fn suspects(channel: &Value) -> Vec<(u64, u64)> {
    let stretches = channel["suspect"].as_array().unwrap().iter();
    stretches.map(|own| (own["sample"].as_u64().unwrap(), own["samples"].as_u64().unwrap())).collect()
}

#[test_with::env(SIGMEND_DATA)]
#[test]
fn real_tables_have_their_kinds_and_the_three_dead_sensors_are_found() {
    let mast = info(real("wind/mast_raw.csv"), "");
    for (label, kind) in
        [("Dir58mS", "angle"), ("RH2m", "bounded"), ("PrcpTot", "intermittent"), ("T2m", "continuous")]
    {
        assert_eq!(channel(&mast, label)["kind"], kind, "{label}");
    }
    assert_eq!(channel(&mast, "Spd80mN")["ordered_with"], serde_json::json!([2, 14]));
    assert_eq!(channel(&mast, "Dir38mSStd")["circular"], false);
    for (label, since) in
        [("Dir58mS", "2016-12-26T07:00"), ("Dir78mS", "2017-08-11T02:10"), ("Spd80mS", "2017-09-04T00:30")]
    {
        let sensor = channel(&mast, label);
        let last = sensor["suspect"].as_array().unwrap().last().unwrap();
        assert_eq!(last["time"], format!("{since}:00"));
        assert_eq!(sensor["samples"], suspects(sensor).last().map(|(first, length)| first + length).unwrap());
    }
    for own in mast["channels"].as_array().unwrap() {
        let brief: u64 =
            suspects(own).iter().map(|&(_, length)| length).filter(|&length| length < 10_000).sum();
        let allowed = if own["label"] == "RH2m" || own["label"] == "PrcpTot" { 0 } else { 240 };
        assert!(brief <= allowed, "{brief} samples of {}", own["label"]);
    }
    for (name, label, kind) in [
        ("dwd_02667_hourly.txt", "D", "angle"),
        ("ndbc_46097_realtime.txt", "WDIR", "angle"),
        ("Wind Time Series Dataset(10min).csv", "Power", "bounded"),
    ] {
        assert_eq!(channel(&info(real("wind").join(name), ""), label)["kind"], kind, "{name}");
    }
}

#[test_with::env(SIGMEND_DATA)]
#[test]
fn a_seizure_sleep_a_heartbeat_and_music_are_not_suspect() {
    for name in [
        "eeg/chb01_03_seizure.edf",
        "eeg/chb01_01_fp1-f7.edf",
        "eeg/sleep_sc4001_5min.edf",
        "ecg/100",
        "audio/gc.wav",
    ] {
        for own in
            info(real(name), "")["channels"].as_array().unwrap().iter().filter(|own| own["measured"] == true)
        {
            assert_eq!(
                (own["kind"].as_str(), suspects(own)),
                (Some("continuous"), Vec::new()),
                "{name} {}",
                own["label"]
            );
        }
    }
}
