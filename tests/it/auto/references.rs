//! A second recording, aligned by time.

use sigmend::fill::WarningKind;

use super::*;

/// Hourly weather, and a mast that follows it every ten minutes from its 48th hour on.
fn weather_and_mast() -> (Vec<f64>, Vec<f64>) {
    let (weather, noise) = (process(1, 0.9, 1200), process(2, 0.0, 6000));
    let line = |slot: usize| {
        let (hour, share) = (48 + slot / 6, (slot % 6) as f64 / 6.0);
        (1.0 - share) * weather[hour] + share * weather[hour + 1]
    };
    let mast = (0..6000).map(|slot| 2.0 * line(slot) + 0.1 * noise[slot]).collect();
    (weather, mast)
}

fn fill_beside(start: &str) -> sigmend::Result<(f64, Vec<String>)> {
    let ((weather, mast), gaps) = (weather_and_mast(), spaced(3, 200, 2000));
    let reader =
        starting("2024-01-03T00:00Z", vec![Series::new("y", "", 6.0 * HOURLY, blanked(&mast, &gaps))]);
    let mut options = options("");
    options.references.push(starting(start, vec![Series::new("reanalysis", "", HOURLY, weather)]));
    let filled = sigmend::fill::fill(&reader, &options)?;
    let warnings = filled.warnings().iter().filter(|warning| warning.kind == WarningKind::Model);
    Ok((rmse(&filled, &mast, &gaps), warnings.map(|warning| warning.message.clone()).collect()))
}

#[test]
fn a_reference_at_another_step_and_in_another_zone_fills_a_loggers_outage() {
    for start in ["2024-01-01T00:00Z", "2024-01-01T05:00+05:00"] {
        let (error, warnings) = fill_beside(start).unwrap();
        assert_within(error, 0.09..0.115);
        assert_eq!(warnings, [""; 0]);
    }
}

#[test]
fn a_shifted_clock_is_reported_and_made_good() {
    let (error, warnings) = fill_beside("2024-01-01T03:00Z").unwrap();
    assert_within(error, 0.09..0.115);
    assert!(warnings.len() == 1, "{warnings:?}");
    assert!(warnings[0].contains("3 h earlier"), "{warnings:?}");
}

#[test]
fn a_reference_from_another_year_is_refused() {
    let message = fill_beside("2021-01-01T00:00Z").unwrap_err().to_string();
    assert!(message.contains("shares no time"), "{message}");
}
