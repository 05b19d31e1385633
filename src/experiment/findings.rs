//! What an experiment hands back: panels, numbers beside the paper's, and verdicts.

use serde::Serialize;
use serde_json::{Value, json};

use super::interval::Decision;
use super::verdict::Verdict;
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
    /// Whether the measured value bears it out under either reading. `verdict` says if that is beyond chance.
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
    fn new(claim: String, printed: Decision, inferred: Decision, measured: String) -> Self {
        let (holds, verdict) = (printed.max(inferred) >= Decision::Likely, Standing::of(printed, inferred));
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
        self.claims.push(Claim::new(claim.into(), decision.into(), Decision::False, measured));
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
            ..Claim::new(claim.into(), printed.0, inferred.0, inferred.1)
        });
    }

    pub(super) fn timed_claim(&mut self, claim: impl Into<String>, (decision, measured): Verdict) {
        self.claims
            .push(Claim { timed: true, ..Claim::new(claim.into(), decision, Decision::False, measured) });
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

#[cfg(test)]
mod tests {
    use super::Decision::{False, Likely, True, Unlikely};
    use super::Standing::{DoesNotHold, HoldsAsInferred, HoldsAsPrinted, Undecided};
    use super::*;

    #[test]
    fn a_claim_fails_only_if_both_readings_do_and_keeps_the_printed_figure() {
        for (printed, inferred, verdict, holds) in [
            (True, False, HoldsAsPrinted, true),
            (False, True, HoldsAsInferred, true),
            (Likely, False, Undecided, true),
            (False, Unlikely, Undecided, false),
            (False, False, DoesNotHold, false),
        ] {
            let mut findings = Findings::default();
            findings.claim_under(
                "",
                (printed, "first".into()),
                "another reading",
                (inferred, "second".into()),
            );
            let claim = &findings.claims[0];
            assert_eq!((claim.verdict, claim.holds), (verdict, holds), "{printed:?}, {inferred:?}");
            assert_eq!(claim.as_printed.as_ref().unwrap_or(&claim.measured), "first");
        }
    }
}
