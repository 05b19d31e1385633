//! The forms that claims take. Each is decided by the confidence intervals of its cases.

use super::curves::Curves;
use super::interval::{Decision, Interval, Statistic};

/// Whether a claim holds, and the measurement that says so.
pub(super) type Verdict = (Decision, String);

/// Each of the first with each other of the second.
pub(super) fn pairs<'a>(
    first: &'a [&'a str],
    second: &'a [&'a str],
) -> impl Iterator<Item = (&'a str, &'a str)> {
    first
        .iter()
        .flat_map(move |&one| second.iter().map(move |&other| (one, other)))
        .filter(|(one, other)| one != other)
}

/// The decision on all cases together, and the one that `badness` ranks highest among those that settle it.
fn deciding_case(
    cases: impl IntoIterator<Item = (String, Interval)>,
    test: impl Fn(Interval) -> Decision,
    badness: impl Fn(f64) -> f64,
) -> (Decision, String, Interval) {
    let decided = cases.into_iter().map(|(name, interval)| (test(interval), name, interval));
    let worst = decided.min_by(|a, b| a.0.cmp(&b.0).then(badness(b.2.value).total_cmp(&badness(a.2.value))));
    worst.expect("a claim with a case")
}

/// Holds if the `quantity` is at most `limit` in each of the named cases.
pub(super) fn all_at_most(
    limit: f64,
    quantity: &str,
    cases: impl IntoIterator<Item = (String, Statistic)>,
) -> Verdict {
    let intervals = cases.into_iter().map(|(name, statistic)| (name, statistic.interval()));
    let (decision, name, interval) = deciding_case(intervals, |case| case.at_most(limit), |value| value);
    (decision, format!("at worst, the {quantity} is {} ({name})", interval.show(brief, "")))
}

/// Holds if each named share is at least `least`.
pub(super) fn all_shares_reach(least: f64, cases: impl IntoIterator<Item = (String, Interval)>) -> Verdict {
    let (decision, name, share) = deciding_case(cases, |share| share.at_least(least), |value| -value);
    (decision, format!("at worst {} ({name})", share.percent()))
}

/// Holds if our number is within `margin` of the paper's in each of the named cases.
pub(super) fn all_within(margin: f64, cases: impl IntoIterator<Item = (String, Statistic, f64)>) -> Verdict {
    let gaps: Vec<(String, Interval)> = cases
        .into_iter()
        .map(|(name, ours, paper)| (name, ours.map(|ours| ours - paper).interval()))
        .collect();
    let (near, count) = (gaps.iter().filter(|(_, gap)| gap.value.abs() <= margin).count(), gaps.len());
    let (decision, name, gap) = deciding_case(gaps, |gap| gap.within(margin, 0.0), f64::abs);
    (decision, format!("{near} of {count} are; {name} is off by {}", gap.show(brief, "")))
}

/// Holds if each of the `winners` has less error than each of the `losers` at all the points.
pub(super) fn beat(curves: &Curves, winners: &[&str], losers: &[&str], points: &[f64]) -> Verdict {
    let ratios = points.iter().flat_map(|&x| {
        pairs(winners, losers).map(move |(winner, loser)| {
            (format!("{winner} over {loser} at {x}"), curves.ratio(winner, loser, x))
        })
    });
    all_at_most(1.0, "ratio of errors", ratios)
}

/// Holds if none of the `leaders` is more than `margin` decibels behind another method at any of the points.
pub(super) fn keep_up(curves: &Curves, leaders: &[&str], margin: f64, points: &[f64]) -> Verdict {
    let gaps = points.iter().flat_map(|&x| {
        pairs(leaders, &curves.labels).map(move |(leader, other)| {
            (format!("{other} against {leader} at {x}"), curves.lead(other, leader, x))
        })
    });
    all_at_most(margin, "rival's lead in dB", gaps)
}

/// A paper that shows one success claims that success is the usual outcome.
pub(super) fn usually(share: Interval) -> Verdict {
    (share.above(0.5), format!("in {} of trials", share.percent()))
}

/// Two or three significant digits.
pub(super) fn brief(value: f64) -> String {
    match value.abs() {
        10.0.. => format!("{value:.0}"),
        0.1.. => format!("{value:.2}"),
        0.0001.. => format!("{value:.4}"),
        0.0 => "0".to_owned(),
        _ => format!("{value:.1e}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_claim_is_as_sure_as_its_least_sure_case_and_names_it() {
        let case = |name: &str, centre: f64, spread: f64| {
            let values: Vec<f64> =
                (0..100).map(|trial| centre + spread * f64::from(trial % 2 * 2 - 1)).collect();
            (name.to_owned(), Statistic::mean(&values))
        };
        let (sure, vague, beyond) =
            (case("sure", 0.9, 0.01), case("vague", 0.5, 9.0), case("beyond", 1.1, 0.01));
        for (cases, decision, named) in [
            (vec![sure.clone()], Decision::True, "(sure)"),
            (vec![sure.clone(), vague.clone()], Decision::Likely, "(vague)"),
            (vec![sure.clone(), beyond, vague], Decision::False, "(beyond)"),
        ] {
            let verdict = all_at_most(1.0, "gap", cases);
            assert_eq!(verdict.0, decision);
            assert!(verdict.1.ends_with(named), "{}", verdict.1);
        }
        let off = |paper| all_within(0.5, [(sure.0.clone(), sure.1.clone(), paper)]).0;
        assert_eq!([0.0, 1.0, 2.0].map(off), [Decision::False, Decision::True, Decision::False]);
    }
}
