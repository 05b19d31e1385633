//! One channel: the gap's edges, cycles, and draws.

use std::f64::consts::TAU;

use super::*;

#[test]
fn an_autoregressive_gap_gets_the_variance_of_the_closed_form() {
    let (memory, length) = (0.9_f64, 15);
    let (truth, gaps) = (process(1, memory, 20_000), spaced(200, length, 100));
    let filled = fill(&undated(&blanked(&truth, &gaps)), "");
    // An Ornstein–Uhlenbeck bridge, `step` samples from its left end.
    let lost = |steps: usize| 1.0 - memory.powi(2 * steps as i32);
    let deviation = |step: usize| (lost(step) * lost(length + 1 - step) / lost(length + 1)).sqrt();
    let least = rms((1..=length).map(deviation));

    assert_within(rmse(&filled, &truth, &gaps) / least, 0.93..1.07);
    assert_within(filled.report().channels[0].estimated_rmse.unwrap() / least, 0.9..1.1);
    assert_within(coverage(&filled, &truth, &gaps), 0.93..0.97);
    let (low, high) = filled.intervals(0).unwrap();
    for step in [1, 3, 8, 15] {
        let widths = gaps.iter().map(|gap| high[gap.start + step - 1] - low[gap.start + step - 1]);
        assert_within(rms(widths) / (2.0 * 1.96 * deviation(step)), 0.85..1.15);
    }
}

#[test]
fn intervals_widen_where_the_signal_is_restless() {
    let mut truth = process(2, 0.7, 8000);
    truth[4000..].iter_mut().for_each(|value| *value *= 5.0);
    let gaps = spaced(40, 12, 200);
    let (low, high) = fill(&undated(&blanked(&truth, &gaps)), "").intervals(0).unwrap();
    let width = |gaps: &[Range<usize>]| rms(slots(gaps).map(|slot| high[slot] - low[slot]));
    assert_within(width(&gaps[20..]) / width(&gaps[..20]), 3.5..7.0);
}

#[test]
fn a_daily_cycle_is_carried_through_gaps_of_a_day() {
    let profile = |hour: usize| if (7..18).contains(&(hour % 24)) { 3.0 + (hour % 3) as f64 } else { 0.0 };
    let cycle: Vec<f64> = (0..4000).map(profile).collect();
    let (truth, gaps) = (mix(&[(1.0, &cycle), (0.3, &process(3, 0.0, 4000))]), spaced(12, 24, 317));
    let filled = fill(&hourly(&[("y", &blanked(&truth, &gaps))]), "");
    assert_within(rmse(&filled, &truth, &gaps), 0.25..0.35);
    assert_eq!(filled.report().channels[0].method, Some("cycles"));
}

#[test]
fn a_growing_season_is_found_in_twelve_years_of_months_with_no_dates() {
    let season = [0.9, 0.88, 1.0, 0.97, 0.98, 1.1, 1.25, 1.22, 1.05, 0.92, 0.8, 0.9];
    let noise = process(4, 0.0, 144);
    let value = |month: usize| 100.0 * (0.01 * month as f64 + 0.01 * noise[month]).exp() * season[month % 12];
    let (truth, lost): (Vec<f64>, _) = ((0..144).map(value).collect(), process(5, 0.0, 144));
    let scattered = (1..143).filter(|&month| lost[month] > 0.5).map(|month| month..month + 1).collect();
    for gaps in [spaced(4, 5, 35), scattered] {
        let values = fill(&undated(&blanked(&truth, &gaps)), "").values(0).unwrap();
        assert_within(rms(slots(&gaps).map(|month| values[month] / truth[month] - 1.0)), 0.005..0.02);
    }
}

#[test]
fn a_period_that_is_no_whole_number_of_samples_is_found() {
    let cycle: Vec<f64> =
        (0..6000).map(|slot| (3.0 * (TAU * f64::from(slot) / 57.3).cos()).exp() / 5.0).collect();
    let (truth, gaps) = (mix(&[(1.0, &cycle), (0.1, &process(5, 0.0, 6000))]), spaced(8, 150, 700));
    assert_within(rmse(&fill(&undated(&blanked(&truth, &gaps)), ""), &truth, &gaps), 0.09..0.14);
}

#[test]
fn a_draw_keeps_variance_and_autocorrelation_and_follows_its_seed() {
    let (truth, gaps) = (process(6, 0.8, 12_000), spaced(10, 200, 1200));
    let reader = undated(&blanked(&truth, &gaps));
    let [mean, drawn, again, other] = ["", "draw=true", "draw=true", "draw=true seed=1"]
        .map(|flags| fill(&reader, flags).values(0).unwrap());
    let spread = |values: &[f64]| rms(slots(&gaps).map(|slot| values[slot]));
    assert!(spread(&mean) < 0.4);
    assert_within(spread(&drawn), 0.87..1.13);
    // The mean squared step of this process is 2 (1 − 0.8).
    assert_within(rms(slots(&gaps).map(|slot| drawn[slot] - drawn[slot - 1])) / 0.4_f64.sqrt(), 0.88..1.12);
    assert!(drawn == again);
    assert_within(rms(slots(&gaps).map(|slot| drawn[slot] - other[slot])) / 2_f64.sqrt(), 0.85..1.15);
}

#[test]
fn scattered_losses_are_filled_as_well_as_by_wiener() {
    let truth = mix(&[(1.0, &crate::support::wavy(3000)), (0.1, &process(7, 0.5, 3000))]);
    let lost = process(8, 0.0, 3000);
    let gaps: Vec<_> = (1..2999).filter(|&slot| lost[slot] > 0.0).map(|slot| slot..slot + 1).collect();
    let reader = undated(&blanked(&truth, &gaps));
    let [auto, wiener] = ["", "solver=wiener"].map(|flags| rmse(&fill(&reader, flags), &truth, &gaps));
    assert!(auto <= 1.02 * wiener, "{auto} {wiener}");
}
