//! What an experiment hands back: panels, numbers beside the paper's, and verdicts.

use serde::Serialize;
use serde_json::{Value, json};

use super::interval::Decision;
use crate::plot::{Panel, Scale};

#[derive(Default)]
pub(crate) struct Findings {
    /// `synthetic`, or the recording's name and credit.
    pub data: String,
    /// Settings, and departures from the paper.
    pub notes: Vec<String>,
    /// Each figure's rows of panels, under what its file name adds to the experiment's name.
    pub figures: Vec<(&'static str, Vec<Vec<Panel>>)>,
    pub comparisons: Vec<Comparison>,
    pub claims: Vec<Claim>,
}

/// A number of ours, beside the paper's if it has one.
#[derive(Serialize)]
pub(crate) struct Comparison {
    pub quantity: String,
    pub ours: f64,
    pub paper: Option<f64>,
}

/// A statement of the paper, in the form in which it was tested.
#[derive(Serialize)]
pub(crate) struct Claim {
    pub claim: String,
    /// Whether it holds, as printed or under the inferred reading.
    pub holds: bool,
    /// The measurement behind the verdict.
    pub measured: String,
    /// Whether it rests on timings, which differ from run to run and from the paper's programs.
    pub timed: bool,
    pub verdict: Standing,
    /// Another reading of the paper's set-up, under which `measured` was taken.
    pub reading: Option<String>,
    /// The measurement under the printed reading, if `measured` is not.
    pub as_printed: Option<String>,
}

/// What became of a claim.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Standing {
    HoldsAsPrinted,
    HoldsAsInferred,
    Undecided,
    DoesNotHold,
}

impl Standing {
    pub const ALL: [Self; 4] =
        [Self::HoldsAsPrinted, Self::HoldsAsInferred, Self::Undecided, Self::DoesNotHold];

    fn of(printed: Decision, inferred: Decision) -> Self {
        match (printed, inferred) {
            (Decision::True, _) => Self::HoldsAsPrinted,
            (_, Decision::True) => Self::HoldsAsInferred,
            (Decision::False, Decision::False) => Self::DoesNotHold,
            _ => Self::Undecided,
        }
    }
}

impl Claim {
    fn new(claim: String, verdict: Standing, measured: String) -> Self {
        let holds = matches!(verdict, Standing::HoldsAsPrinted | Standing::HoldsAsInferred);
        Self { claim, holds, measured, timed: false, verdict, reading: None, as_printed: None }
    }
}

impl Findings {
    pub const COLUMNS: [&str; 8] =
        ["data", "panel", "series", "x_quantity", "x", "quantity", "value", "paper"];

    pub(super) fn new(note: impl Into<String>) -> Self {
        Self { notes: vec![note.into()], ..Self::default() }
    }

    pub(super) fn note(&mut self, note: impl Into<String>) {
        self.notes.push(note.into());
    }

    /// Adds a row to the main figure.
    pub(super) fn row(&mut self, panels: impl Into<Vec<Panel>>) {
        self.row_in("", panels);
    }

    pub(super) fn row_in(&mut self, figure: &'static str, panels: impl Into<Vec<Panel>>) {
        match self.figures.iter_mut().find(|(name, _)| *name == figure) {
            Some((_, rows)) => rows.push(panels.into()),
            None => self.figures.push((figure, vec![panels.into()])),
        }
    }

    pub(super) fn compare(&mut self, quantity: impl Into<String>, ours: f64, paper: impl Into<Option<f64>>) {
        self.comparisons.push(Comparison { quantity: quantity.into(), ours, paper: paper.into() });
    }

    pub(super) fn claim(
        &mut self,
        claim: impl Into<String>,
        (decision, measured): (impl Into<Decision>, String),
    ) {
        self.claims.push(Claim::new(claim.into(), Standing::of(decision.into(), Decision::False), measured));
    }

    /// A claim that was tested as printed, and again under a `reading` that fits the paper's result.
    pub(super) fn claim_under(
        &mut self,
        claim: impl Into<String>,
        printed: Verdict,
        reading: &str,
        inferred: Verdict,
    ) {
        if printed.0 == Decision::True {
            return self.claim(claim, printed);
        }
        self.claims.push(Claim {
            reading: Some(reading.to_owned()),
            as_printed: Some(printed.1),
            ..Claim::new(claim.into(), Standing::of(printed.0, inferred.0), inferred.1)
        });
    }

    pub(super) fn timed_claim(
        &mut self,
        claim: impl Into<String>,
        (decision, measured): (impl Into<Decision>, String),
    ) {
        let verdict = Standing::of(decision.into(), Decision::False);
        self.claims.push(Claim { timed: true, ..Claim::new(claim.into(), verdict, measured) });
    }

    /// One object for each number compared and each point plotted, with the keys [`Self::COLUMNS`].
    pub fn records(&self) -> Vec<Value> {
        let compared = self.comparisons.iter().map(|Comparison { quantity, ours, paper }| {
            json!({ "data": self.data, "panel": "comparison", "quantity": quantity, "value": ours, "paper": paper })
        });
        let mut records: Vec<Value> = compared.collect();
        for panel in self.figures.iter().flat_map(|(_, rows)| rows).flatten() {
            for series in &panel.series {
                records.extend(series.mark.points().iter().map(|&(x, y)| {
                    let x = if let Scale::Names(names) = &panel.x.scale {
                        json!(names[x as usize])
                    } else {
                        json!(x)
                    };
                    json!({ "data": self.data, "panel": panel.title, "series": series.label,
                            "x_quantity": panel.x.label, "x": x, "quantity": panel.y.label, "value": y })
                }));
            }
        }
        records
    }
}

/// Whether a claim holds, and the measurement that says so.
pub(super) type Verdict = (Decision, String);

/// Holds if `test` passes at each of the points, and names those at which it does not.
pub(super) fn at_every(points: &[f64], test: impl Fn(f64) -> bool) -> Verdict {
    let failures: Vec<String> = points.iter().filter(|&&x| !test(x)).map(f64::to_string).collect();
    let count = format!("true at {} of {} points", points.len() - failures.len(), points.len());
    let partly = !failures.is_empty() && failures.len() < points.len();
    let measured = if partly { format!("{count}; not at {}", failures.join(", ")) } else { count };
    ((failures.is_empty() && !points.is_empty()).into(), measured)
}

/// Holds if `gap` is at most `limit` at each of the points, and also gives the largest, in `unit`.
pub(super) fn at_most(limit: f64, unit: &str, points: &[f64], gap: impl Fn(f64) -> f64) -> Verdict {
    let (holds, measured) = at_every(points, |x| gap(x) <= limit);
    let largest = points.iter().map(|&x| gap(x)).fold(0.0, f64::max);
    let gap = format!("the largest gap is {}{unit}", brief(largest));
    (holds, if points.len() == 1 { gap } else { format!("{measured}; {gap}") })
}

/// Holds if our number is within `tolerance` of the paper's in each of the named cases.
pub(super) fn all_within(tolerance: f64, cases: impl IntoIterator<Item = (String, f64, f64)>) -> Verdict {
    let gaps: Vec<(String, f64)> =
        cases.into_iter().map(|(name, ours, paper)| (name, (ours - paper).abs())).collect();
    let near = gaps.iter().filter(|(_, gap)| *gap <= tolerance).count();
    let Some((name, gap)) = gaps.iter().max_by(|a, b| a.1.total_cmp(&b.1)) else {
        return (Decision::False, "nothing was measured".to_owned());
    };
    (
        (near == gaps.len()).into(),
        format!("{near} of {} are; the furthest is {name}, by {}", gaps.len(), brief(*gap)),
    )
}

/// Two or three significant digits.
pub(super) fn brief(value: f64) -> String {
    match value.abs() {
        10.0.. => format!("{value:.0}"),
        0.1.. => format!("{value:.2}"),
        0.001.. => format!("{value:.4}"),
        0.0 => "0".to_owned(),
        _ => format!("{value:.1e}"),
    }
}
