//! Two variants that the tutorial describes without an example: samples off the grid, and ridge regression.

use rand::RngExt;

use super::examples::four_spikes;
use crate::Result;
use crate::experiment::curves::Metric;
use crate::experiment::interval::Statistic;
use crate::experiment::problem::{Configured, Problem};
use crate::experiment::runner::steps;
use crate::experiment::verdict::{brief, usually};
use crate::experiment::{Findings, Runner};
use crate::operator::{Complex64, ComplexDense};
use crate::plot::{Axis, Scale};
use crate::solver::Options;
use crate::vector::peak;

pub(super) fn instants(runner: &Runner) -> Result<Findings> {
    const LABELS: [&str; 3] = ["arbitrary instants", "on the grid", "instants rounded to the grid"];
    let frequencies = steps(0, 1, 63, 1.0);
    let mut truth = vec![Complex64::ZERO; 64];
    (truth[0], truth[58], truth[20]) = (0.3.into(), 0.4.into(), 0.5.into());
    let omp = Configured::new("omp", Options { sparsity: Some(3), ..Options::default() });
    let curves = runner.repeat("Eq. 7", &steps(4, 2, 24, 1.0), LABELS.into(), |count, stream| {
        let at = |instants: &[f64]| {
            ComplexDense::fourier(instants, &frequencies).map(|matrix| Problem::complex(matrix, &truth))
        };
        let instants: Vec<f64> = (0..count as usize).map(|_| stream.random()).collect();
        let (exact, mut rounded) =
            (at(&instants)?, at(&instants.iter().map(|t| (64.0 * t).round() / 64.0).collect::<Vec<_>>())?);
        rounded.measurements.clone_from(&exact.measurements);
        let problems = [exact, Problem::fourier(&truth, count as usize, stream)?, rounded];
        problems.iter().map(|problem| runner.attempt(&problem.truth, || omp.solve(problem))).collect()
    })?;

    let mut findings = Findings::new(
        "The three components of Example 1, with N = 64, found by three steps of omp. Instants are uniform over the \
         period. Rounded, the same samples are taken to lie at the nearest points of the grid.",
    );
    findings.row([curves.panel("Eq. 7: no noise", Axis::new("Samples M", Scale::Linear), Metric::Recovered)]);
    for label in LABELS {
        findings.compare(
            format!("share recovered from 16 samples, {label}"),
            curves.at(label, 16.0).mean(Metric::Recovered),
            None,
        );
    }
    findings.claim(
        "Eq. 7: omp recovers Example 1 from 16 samples at arbitrary instants",
        usually(curves.at(LABELS[0], 16.0).recovered()),
    );
    Ok(findings)
}

pub(super) fn ridge(runner: &Runner) -> Result<Findings> {
    const SHOWN: f64 = 0.1;
    let methods = |lambda| {
        vec![
            Configured::new("lls", Options { tikhonov: Some(lambda), ..Options::default() }),
            Configured::new("ls-l1r", Options { lambda: Some(lambda), ..Options::default() }),
        ]
    };
    let lambdas = [0.001, 0.003, 0.01, 0.03, SHOWN, 0.3, 1.0];
    let mut curves = runner.compare("Eq. 46", &lambdas, methods, |_, stream| four_spikes(stream))?;
    curves.labels = vec!["ridge", "Lasso"];
    let counts = runner.collect("Eq. 46", |stream| {
        let estimate = methods(SHOWN)[0].solve(&four_spikes(stream)?)?;
        let least = 0.01 * peak(&estimate);
        Ok(estimate.iter().filter(|value| value.abs() > least).count() as f64)
    })?;

    let mut findings = Findings::new(
        "The problem of Example 3: 4 of 100 coefficients, from 40 Gaussian measurements. Ridge regression is lls with \
         a Tikhonov weight of λ, and the Lasso is ls-l1r. The top panels show the first trial.",
    );
    let problem = four_spikes(&mut runner.stream(0))?;
    let panel = |(method, name): (&Configured, &&str)| {
        Ok(problem.panel(format!("{name}, λ = {SHOWN}"), &method.solve(&problem)?))
    };
    findings.row(methods(SHOWN).iter().zip(&curves.labels).map(panel).collect::<Result<Vec<_>>>()?);
    findings.row([curves.panel("Eq. 46: no noise", Axis::new("Weight λ", Scale::Log), Metric::Rmsre)]);
    for label in &curves.labels {
        findings.compare(
            format!("error of {label}, λ = {SHOWN}"),
            curves.at(label, SHOWN).mean(Metric::Rmsre),
            None,
        );
    }
    let count = Statistic::mean(&counts).interval();
    findings.claim(
        "Ridge regression is not sparse: most coefficients exceed 1% of the largest",
        (count.above(50.0), format!("{} of 100 do", count.show(brief, ""))),
    );
    Ok(findings)
}
