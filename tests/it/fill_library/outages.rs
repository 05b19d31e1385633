//! What a user can ask about an outage, and what the report then says.

use sigmend::fill::{Filled, GapStatus, fill};
use sigmend::io::{self, Reader, Series};
use tempfile::tempdir;

use super::{filled_slots, hiding, hourly, mast, noise, options};
use crate::support::{json, local, refusal, sigmend, wavy};

const HOURS: usize = 500;

/// A truth, and a neighbour that gives it away to within 0.05.
fn pair() -> (Vec<f64>, Vec<f64>) {
    let truth = noise(1, HOURS);
    let neighbour = truth.iter().zip(noise(2, HOURS)).map(|(truth, own)| 2.0 * truth + 0.1 * own).collect();
    (truth, neighbour)
}

fn rmse(filled: &Filled, truth: &[f64]) -> f64 {
    let (values, slots) = (filled.values(0).unwrap(), filled_slots(filled, 0));
    (slots.iter().map(|&slot| (values[slot] - truth[slot]).powi(2)).sum::<f64>() / slots.len() as f64).sqrt()
}

#[test]
fn other_channels_inform_the_named_one_unless_predictors_leave_them_out() {
    let (truth, neighbour) = pair();
    let reader = mast(&[
        ("a", &hiding(&truth, 200..224)),
        ("b", &hiding(&neighbour, 50..55)),
        ("c", &noise(3, HOURS)),
    ]);
    let informed = fill(&reader, &options("channel a")).unwrap();
    assert!(rmse(&informed, &truth) < 0.1);
    assert!(informed.values(1).unwrap()[52].is_nan());
    let report = &informed.report().channels[0];
    assert_eq!((report.method, report.predictors[0].as_str()), (Some(report.methods[0].name), "b"));
    let row = informed.report().to_string().lines().nth(2).unwrap().to_owned();
    assert!(row.contains(report.methods[0].name), "{row}");
    assert!(row.contains("  b"), "{row}");

    let restricted = fill(&reader, &options("channel a predictor c")).unwrap();
    assert!(rmse(&restricted, &truth) > 0.5);
    assert!(!restricted.report().channels[0].predictors.contains(&"b".to_owned()));
    for (pairs, words) in
        [("predictor d", "--predictor: unknown channel"), ("predictor b solver linear", "applies to auto")]
    {
        let message = fill(&reader, &options(pairs)).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn an_open_gap_is_offered_with_its_error_and_a_flag_that_fills_it() {
    let (truth, neighbour) = pair();
    for (gap, flag) in [(200..230, "30h"), (0..20, "all"), (HOURS - 20..HOURS, "all")] {
        let reader = mast(&[("a", &hiding(&truth, gap.clone())), ("b", &neighbour)]);
        let open = fill(&reader, &options("max-gap 25")).unwrap();
        assert_eq!(filled_slots(&open, 0), [0; 0]);
        let expected = open.report().channels[0].unfilled[0].expected_rmse.unwrap();
        assert!((0.03..0.08).contains(&expected), "{expected}");
        let text = open.report().to_string();
        assert!(text.contains(&format!("{expected:.5} m")), "{text}");
        assert!(text.contains(&format!("add --max-gap {flag}")), "{text}");

        let closed = fill(&reader, &options(&format!("max-gap {flag}"))).unwrap();
        assert_eq!(filled_slots(&closed, 0), gap.collect::<Vec<_>>());
        assert!(rmse(&closed, &truth) < 0.1);
    }
}

#[test]
fn an_end_that_nothing_covers_stays_open_and_noise_is_not_offered() {
    let reader = mast(&[("a", &hiding(&hiding(&noise(1, HOURS), 0..20), 200..230))]);
    let report = fill(&reader, &options("max-gap 25")).unwrap().report().clone();
    assert_eq!(
        report.channels[0].unfilled.iter().map(|gap| gap.expected_rmse).collect::<Vec<_>>(),
        [None, None]
    );
    for pairs in ["max-gap all", "max-gap all solver linear"] {
        let statuses: Vec<_> =
            fill(&reader, &options(pairs)).unwrap().gaps(0).iter().map(|gap| gap.status).collect();
        assert_eq!(statuses, [GapStatus::AtEnd, GapStatus::Filled], "{pairs}");
    }
}

#[test]
fn a_reference_is_aligned_by_its_clock_named_in_the_report_and_never_overwritten() {
    let (folder, (truth, neighbour)) = (tempdir().unwrap(), pair());
    let [input, reference, output] =
        ["mast.csv", "model.csv", "out.csv"].map(|name| folder.path().join(name));
    let quick = options("solver linear max-gap 0 format svg");
    fill(&mast(&[("a", &hiding(&truth, 200..224))]), &quick).unwrap().write(&input).unwrap();
    fill(&hourly("model", "2024-01-01T19:00+09:00", &[("w", &neighbour[10..])]), &quick)
        .unwrap()
        .write(&reference)
        .unwrap();

    let flags = format!("--format svg --reference {} -o", reference.display());
    let report = json(sigmend("fill", &input, &flags).arg(&output));
    assert_eq!(report["channels"][0]["predictors"][0], "model.csv: w");
    let written = io::open(&output, &Default::default()).unwrap().read(1, 200..224).unwrap();
    assert!(
        written.iter().zip(&truth[200..]).all(|(value, truth)| (value - truth).abs() < 0.3),
        "{written:?}"
    );
    assert!(refusal(sigmend("fill", &input, &flags).arg(&reference), 2).contains("is an input"));
}

#[test]
fn a_draw_keeps_the_spread_follows_its_seed_and_is_called_a_draw() {
    let reader = mast(&[("a", &hiding(&noise(1, HOURS), 200..280))]);
    let [mean, first, again, second] = ["draw false", "draw true", "draw true", "draw true seed 1"]
        .map(|pairs| fill(&reader, &options(pairs)).unwrap());
    let spread = |filled: &Filled| rmse(filled, &[0.0; HOURS]);
    assert!(spread(&mean) < 0.4, "{}", spread(&mean));
    assert!((0.75..1.25).contains(&spread(&first)), "{}", spread(&first));
    assert_eq!(first.values(0).unwrap(), again.values(0).unwrap());
    assert_ne!(first.values(0).unwrap(), second.values(0).unwrap());
    assert!(second.report().to_string().contains("one random draw (seed 1)"));
}

#[test]
fn channels_with_the_same_gaps_share_a_row_and_a_line() {
    for unit in ["uV", ""] {
        let channel = |position: usize| {
            let own = if position == 12 { 70..72 } else { 50..53 };
            let values: Vec<f64> = wavy(200).iter().map(|value| value * position as f64).collect();
            Series::new(&format!("E{position}"), unit, 100.0, hiding(&hiding(&values, own), 100..150))
        };
        let reader = Reader::from_series((1..=12).map(channel).collect(), &Default::default()).unwrap();
        let filled = fill(&reader, &options("solver linear max-gap 10")).unwrap();
        let text = filled.report().to_string();
        let lines: Vec<&str> = text.lines().collect();
        assert_eq!((lines.len(), filled.report().channels.len()), (6, 12), "{text}");
        assert!(lines[2].starts_with("1-11  E1 and 10 more"), "{text}");
        assert!(lines[4].starts_with("left missing: E1 and 11 more, 50 samples"), "{text}");
    }
}

#[test]
fn a_dropout_left_open_is_given_in_milliseconds_with_the_flag_that_fills_it() {
    let sound = Series::new("left", "", 44_100.0, hiding(&wavy(3000), 1000..1441));
    let reader = Reader::from_series(vec![sound], &Default::default()).unwrap();
    let text = fill(&reader, &options("solver linear")).unwrap().report().to_string();
    assert!(text.contains("441 samples (10 ms) from 0.023 s (too long; --max-gap 10ms fills it)"), "{text}");
    assert_eq!(filled_slots(&fill(&reader, &options("solver linear max-gap 10ms")).unwrap(), 0).len(), 441);
}

#[test]
fn a_break_of_three_weeks_is_listed_and_neither_read_nor_offered() {
    let folder = tempdir().unwrap();
    let (input, output) = (local("fixtures/outputs/break_21_days.edf"), folder.path().join("o.edf"));
    let report = json(sigmend("fill", &input, "--format svg -o").arg(&output));
    let gap = &report["channels"][0]["unfilled"][0];
    assert_eq!((&gap["samples"], &gap["expected_rmse"]), (&460_800_000.into(), &serde_json::Value::Null));
    assert_eq!(std::fs::read(output).unwrap(), std::fs::read(input).unwrap());
}
