//! Examples 1-6, of which 4 and 5 are in [`gradient`]. Each figure shows the first trial; each verdict rests on all of them.

use std::f64::consts::PI;

use bytemuck::cast_slice;
use rand::RngExt;

use super::gradient;
use crate::Result;
use crate::experiment::curves::{Metric, Trials};
use crate::experiment::interval::Interval;
use crate::experiment::problem::{Configured, Problem, gaussian, sampled, sparse};
use crate::experiment::verdict::{brief, usually};
use crate::experiment::{Findings, Runner};
use crate::operator::{BasisKind, Complex64, Fourier};
use crate::random::Stream;
use crate::solver::Options;
use crate::vector::dot;

/// The two figures.
const FIRST: &str = "-1-3";
pub(super) const SECOND: &str = "-4-6";
/// The P of Eq. 32.
const PROBABILITY: f64 = 0.99;

pub(super) fn all(runner: &Runner) -> Result<Findings> {
    let mut findings = Findings::new(
        "A panel of one signal shows the first trial, not a chosen one. Examples 1 and 2 are in the complex DFT, and \
         Example 2 has 100 times the trials. In Example 6 the ten magnitudes are drawn from 1 to 2.",
    );
    for example in
        [matching, single_step, lasso, gradient::missing_samples, gradient::total_variation, bayesian]
    {
        example(runner, &mut findings)?;
    }
    Ok(findings)
}

/// The unitary DFT of 64 samples of one period of `signal`.
fn fourier(signal: impl Fn(f64) -> Complex64) -> Vec<Complex64> {
    let mut values: Vec<Complex64> = (0..64).map(|n| signal(f64::from(n) / 64.0)).collect();
    Fourier::new([1, 64]).forward(&mut values);
    values
}

fn nonzero(values: &[f64]) -> usize {
    values.iter().filter(|value| **value != 0.0).count()
}

/// Aᵀb, scaled to be unbiased.
fn initial_estimate(problem: &Problem) -> Vec<f64> {
    let mut estimate = vec![0.0; problem.truth.len()];
    problem.operator.apply_transpose(&problem.measurements, &mut estimate);
    let gain = problem.truth.len() as f64 / problem.measurements.len() as f64;
    estimate.iter().map(|value| gain * value).collect()
}

fn matching(runner: &Runner, findings: &mut Findings) -> Result<()> {
    let truth = fourier(|t| 0.3 + 0.4 * Complex64::cis(-12.0 * PI * t) + 0.5 * Complex64::cis(40.0 * PI * t));
    let omp = |steps| Configured::new("omp", Options { sparsity: Some(steps), ..Options::default() });
    let draw = |stream: &mut Stream| Problem::fourier(&truth, 16, stream);
    let problem = draw(&mut runner.stream(0))?;
    let mut panels = vec![problem.panel("Example 1: initial estimate", &initial_estimate(&problem))];
    for steps in 1..=3 {
        panels.push(problem.panel(format!("Example 1: omp, step {steps}"), &omp(steps).solve(&problem)?));
    }
    panels.chunks(2).for_each(|pair| findings.row_in(FIRST, pair));
    findings.claim(
        "Example 1: three steps of omp recover the signal from 16 of 64 samples",
        usually(runner.measure("Example 1", &omp(3), draw)?.recovered()),
    );
    Ok(())
}

fn single_step(runner: &Runner, findings: &mut Findings) -> Result<()> {
    // One step succeeds only a little more often than not.
    let runner = runner.times(100);
    let truth =
        fourier(|t| ((12.0 * PI * t + PI / 3.0).sin() + 0.6 * (32.0 * PI * t + PI / 4.0).cos()).into());
    let draw = |stream: &mut Stream| Problem::fourier(&truth, 32, stream);
    let sira = |single_step| {
        Configured::new("sira", Options { single_step, probability: Some(PROBABILITY), ..Options::default() })
    };
    let (problem, mut panels) = (draw(&mut runner.stream(0))?, Vec::new());
    for (sira, manner) in [(sira(true), "in one step"), (sira(false), "iterated")] {
        panels.push(problem.panel(format!("Example 2: sira, {manner}"), &sira.solve(&problem)?));
        findings.claim(
            format!("Example 2: sira, {manner}, recovers the signal from 32 of 64 samples"),
            usually(runner.measure("Example 2", &sira, draw)?.recovered()),
        );
    }
    findings.row_in(FIRST, panels);
    let detections = runner.collect("Example 2", |stream| {
        let estimate = sira(true).solve(&draw(stream)?)?;
        let bins: &[Complex64] = cast_slice(&estimate);
        Ok((0..64).filter(|&bin| bins[bin] != Complex64::ZERO).eq([6, 16, 48, 58]))
    })?;
    findings.claim(
        "Example 2: in the complex DFT, Eq. 32 finds both frequencies in one step",
        usually(Interval::share(detections.into_iter().filter(|&found| found).count(), runner.trials)),
    );
    // Eqs. 30 and 32, for the unnormalised DFT.
    let variance = dot(&problem.measurements, &problem.measurements) * 32.0 / 63.0;
    let threshold = (-variance * (1.0 - PROBABILITY.powf(1.0 / 64.0)).ln()).sqrt();
    findings.compare("Example 2: threshold of Eq. 32", threshold, 9.5);
    Ok(())
}

/// The problem of Example 3.
pub(super) fn four_spikes(stream: &mut Stream) -> Result<Problem> {
    let mut truth = vec![0.0; 100];
    (truth[3], truth[17], truth[35], truth[41]) = (1.0, 0.7, -0.5, 0.7);
    Ok(Problem::new(gaussian(40, 100, stream)?, truth))
}

fn lasso(runner: &Runner, findings: &mut Findings) -> Result<()> {
    // 1/α, with the largest eigenvalue of AᵀA at its expected value.
    let step = Some(0.5 / (1.0 + 2.5f64.sqrt()).powi(2));
    let fixed = Options { step, iterations: Some(1000), tolerance: Some(0.0), ..Options::default() };
    let (problem, mut panels, mut errors) = (four_spikes(&mut runner.stream(0))?, Vec::new(), Vec::new());
    for lambda in [0.1, 0.001] {
        let ista = Configured::new("ista", Options { lambda: Some(lambda), ..fixed.clone() });
        let estimate = ista.solve(&problem)?;
        panels.push(
            problem
                .panel(format!("Example 3: ista, λ = {lambda}; {} nonzero", nonzero(&estimate)), &estimate),
        );
        errors.push(runner.measure("Example 3", &ista, four_spikes)?.statistic(Metric::Rmsre));
    }
    findings.row_in(FIRST, panels);
    let measured = format!("{} against {}", brief(errors[0].value), brief(errors[1].value));
    findings.claim(
        "Example 3: in 1000 iterations of ista, λ = 0.1 leaves under half the error of λ = 0.001",
        (errors[0].clone().over(errors[1].clone()).interval().below(0.5), measured),
    );
    Ok(())
}

fn bayesian(runner: &Runner, findings: &mut Findings) -> Result<()> {
    let (size, kept, sparsity) = (128, 64, 10);
    let draw = |deviation, stream: &mut Stream| {
        let value =
            |stream: &mut Stream| stream.random_range(1.0..2.0) * if stream.random() { 1.0 } else { -1.0 };
        let truth = sparse(size, sparsity, stream, value);
        Ok::<_, crate::Error>(
            Problem::new(sampled(BasisKind::Dst, size, kept, stream)?, truth).with_noise(deviation, stream),
        )
    };
    // Eq. 36, with a mean square of 7/3 for each coefficient.
    let law =
        |deviation: f64| 10.0 * (7.0 / 3.0 * kept as f64 / (size as f64 * deviation * deviation)).log10();
    // The tutorial's threshold of 100 on the precisions. A tolerance of 0 leaves out our significance test.
    let ours = Configured::new("sbl", Options { prune: Some(0.1), ..Options::default() });
    let printed = Configured::new(
        "sbl",
        Options { tolerance: Some(0.0), iterations: Some(100), ..ours.options.clone() },
    );
    let run = |sbl, deviation| runner.measure("Example 6", sbl, |stream| draw(deviation, stream));
    let verdict = |trials: &Trials, deviation| {
        let snr = trials.statistic(Metric::Snr).interval();
        (snr.above(law(deviation) - 2.0), format!("{} against {:.1} dB", snr.decibels(), law(deviation)))
    };
    let (noisy, problem) = (run(&printed, 0.1)?, draw(0.1, &mut runner.stream(0))?);
    let (estimate, tested) = (printed.solve(&problem)?, ours.solve(&problem)?);
    findings.row_in(
        SECOND,
        [
            problem.panel("Example 6: Algorithm 6 as printed", &estimate),
            problem.panel("Example 6: sbl, with its significance test", &tested),
        ],
    );
    findings.compare("Example 6: coefficients left in the first trial", nonzero(&estimate) as f64, 10.0);
    findings.compare("Example 6: the same after the significance test", nonzero(&tested) as f64, 10.0);
    findings.compare("Example 6: SNR (dB), and that of Eq. 36", noisy.mean(Metric::Snr), law(0.1));
    findings.compare(
        "Example 6: SNR (dB) after the significance test",
        run(&ours, 0.1)?.mean(Metric::Snr),
        law(0.1),
    );
    findings.claim_under(
        "Example 6: sbl keeps just the ten coefficients, and so comes within 2 dB of Eq. 36",
        verdict(&noisy, 0.1),
        "the noise's 0.01 read as its deviation, not its variance (inferred)",
        verdict(&run(&printed, 0.01)?, 0.01),
    );
    Ok(())
}
