//! Fig. 10: MIMAT against three other ways to complete a matrix.

use crate::Result;
use crate::completion::Method::{GarroteMimat, HardMimat, Mimat, Sl0, SoftImpute, Svt};
use crate::completion::{Incomplete, Method, Options};
use crate::experiment::curves::{Curves, Metric};
use crate::experiment::interval::Statistic;
use crate::experiment::problem::{normal, subset};
use crate::experiment::verdict::{Verdict, all_at_most, brief};
use crate::experiment::{Findings, Runner};
use crate::plot::{Axis, Scale};
use crate::random::Stream;
use crate::vector::{dot, norm};

const MISSING: [f64; 7] = [10.0, 30.0, 50.0, 60.0, 65.0, 80.0, 90.0];
/// The λ of Soft-Impute, as a share of the least that gives zero: the library's default, and one fitted to the paper.
const LAMBDAS: [f64; 2] = [0.01, 0.15];

/// A product of two Gaussian factors, row after row, with entries of unit mean square.
fn low_rank(rows: usize, columns: usize, rank: usize, stream: &mut Stream) -> Vec<f64> {
    let mut factor = |count: usize| (0..count * rank).map(|_| normal(stream)).collect::<Vec<_>>();
    let (left, right) = (factor(rows), factor(columns));
    let product: Vec<f64> =
        left.chunks(rank).flat_map(|row| right.chunks(rank).map(|column| dot(row, column))).collect();
    let size = norm(&product) / (product.len() as f64).sqrt();
    product.iter().map(|entry| entry / size).collect()
}

fn compare(
    runner: &Runner,
    missing: &[f64],
    methods: &[(&'static str, Method)],
    lambda: f64,
) -> Result<Curves> {
    let (rows, columns) = (60, 110);
    let options = Options { iterations: Some(500), tolerance: Some(1e-3), relative_lambda: Some(lambda) };
    runner.repeat("Fig. 10", missing, methods.iter().map(|method| method.0).collect(), |percent, stream| {
        let truth = low_rank(rows, columns, 10, stream);
        let mut known = vec![true; truth.len()];
        for entry in subset(truth.len(), (truth.len() as f64 * percent / 100.0) as usize, stream) {
            known[entry] = false;
        }
        let matrix = Incomplete::new(rows, columns, &truth, &known)?;
        let complete = |method| Ok(matrix.complete(method, &options)?.entries);
        methods.iter().map(|&(_, method)| runner.attempt(&truth, || complete(method))).collect()
    })
}

/// Holds if the RMSE of mimat is at most `margin` above that of each of the `others`, at all the points.
fn behind_by_at_most(margin: f64, curves: &Curves, others: &[&str], points: &[f64]) -> Verdict {
    let error = |label, percent| curves.at(label, percent).statistic(Metric::Rmsre);
    let gaps = points.iter().flat_map(|&percent| {
        others.iter().map(move |other| {
            (format!("{other} at {percent}%"), error("mimat", percent).minus(error(other, percent)))
        })
    });
    all_at_most(margin, "RMSE of mimat less the other's", gaps)
}

fn floor_of_soft_impute(curves: &Curves) -> Verdict {
    let errors = MISSING.map(|percent| curves.at("soft-impute", percent).statistic(Metric::Rmsre));
    let least =
        Statistic::combine(errors, |errors| errors.iter().copied().fold(f64::INFINITY, f64::min)).interval();
    (least.at_least(0.2), format!("its least is {}", least.show(brief, "")))
}

pub(super) fn run(runner: &Runner) -> Result<Findings> {
    let printed = [("mimat", Mimat), ("svt", Svt), ("soft-impute", SoftImpute), ("sl0", Sl0)];
    let curves = compare(runner, &MISSING, &printed, LAMBDAS[0])?;
    let fitted = compare(runner, &MISSING, &printed[2..3], LAMBDAS[1])?;
    let ours =
        compare(runner, &[65.0], &[("hard mimat", HardMimat), ("garrote mimat", GarroteMimat)], LAMBDAS[0])?;

    let mut findings = Findings::new(
        "Entries have unit mean square, so the RMSE over all of them is also the relative error. Each method has \
         500 iterations to reach a residual of 0.001. The floor of soft-impute is set by its λ, which the paper does \
         not give; in the figure it is 1% of the least that gives zero. Nor does the paper describe its SL0. The \
         table also has two variants of ours, hard mimat and garrote mimat, which shrink the large singular values less.",
    );
    let mut panel =
        curves.panel("Fig. 10: no noise", Axis::new("Entries missing (%)", Scale::Linear), Metric::Rmsre);
    panel.y = Axis::new("RMSE over all entries", Scale::Log);
    findings.row([panel]);
    for (curves, label, paper) in [
        (&curves, "mimat", Some(0.0)),
        (&curves, "svt", Some(0.3)),
        (&ours, "hard mimat", None),
        (&ours, "garrote mimat", None),
    ] {
        findings.compare(
            format!("RMSE of {label}, 65% missing"),
            curves.at(label, 65.0).mean(Metric::Rmsre),
            paper,
        );
    }
    let exact = ours.at("garrote mimat", 65.0).mean(Metric::Recovered);
    findings.compare("share that garrote mimat completes to 0.01, 65% missing", exact, None);
    let at_65 = curves.at("mimat", 65.0).statistic(Metric::Rmsre).interval();
    findings.claim(
        "mimat has an RMSE below 0.01 with 65% missing",
        (at_65.below(0.01), format!("it has {}", at_65.show(brief, ""))),
    );
    for (claim, margin, others, points) in [
        (
            "mimat is as good as svt and soft-impute, to within 0.01",
            0.01,
            &["svt", "soft-impute"][..],
            &MISSING[..],
        ),
        ("Below 60% missing, mimat is as good as sl0, to within 0.01", 0.01, &["sl0"], &MISSING[..3]),
        (
            "Above 80% missing, the RMSE of mimat is at least 0.2 below that of sl0",
            -0.2,
            &["sl0"],
            &MISSING[6..],
        ),
    ] {
        findings.claim(claim, behind_by_at_most(margin, &curves, others, points));
    }
    findings.claim_under(
        "soft-impute never gets below 0.2",
        floor_of_soft_impute(&curves),
        "λ at 15% of the least that gives zero (fitted)",
        floor_of_soft_impute(&fitted),
    );
    Ok(findings)
}
