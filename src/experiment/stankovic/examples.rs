//! Examples 1-6. Each figure shows the first trial; each verdict rests on all of them.

use std::f64::consts::{PI, TAU};

use rand::RngExt;

use crate::Result;
use crate::experiment::findings::{Verdict, brief};
use crate::experiment::problem::{
    Contender, Problem, gaussian, indexed, relative_error, sampled, sparse, subset,
};
use crate::experiment::runner::{Means, Outcome, steps};
use crate::experiment::{Findings, Runner};
use crate::operator::{BasisKind, Dense, Sampled};
use crate::plot::{Axis, Ink, Mark, Panel, Scale, Series};
use crate::random::Stream;
use crate::solver::Options;
use crate::vector::dot;

/// The two figures.
const FIRST: &str = "-1-3";
const SECOND: &str = "-4-6";
/// The P of Eq. 32.
const PROBABILITY: f64 = 0.99;

pub(super) fn all(runner: &Runner) -> Result<Findings> {
    let mut findings = Findings::new(
        "Panels show the first trial, not a chosen one. Examples 1, 2 and 4 use the real Fourier basis, and Example 1 \
         has cosines for complex exponentials. In Example 6 the ten magnitudes are drawn from 1 to 2.",
    );
    for example in [matching, single_step, lasso, gradient, total_variation, bayesian] {
        example(runner, &mut findings)?;
    }
    Ok(findings)
}

/// The first trial's problem, and one solver's results over all trials.
fn tried(
    runner: &Runner,
    title: &str,
    contender: &Contender,
    draw: impl Fn(&mut Stream) -> Result<Problem> + Sync,
) -> Result<(Problem, Means)> {
    let curves = runner.contest(title, &[0.0], |_| vec![contender.clone()], |_, stream| draw(stream))?;
    Ok((draw(&mut runner.stream(0))?, curves.at(contender.solver, 0.0)))
}

/// The tutorial shows one success each time, so its claim is that success is the usual outcome.
fn usually(means: Means) -> Verdict {
    ((means.recovered() > 0.5).into(), format!("in {:.0}% of trials", 100.0 * means.recovered()))
}

/// The real Fourier coefficients of one period of `signal`.
fn fourier(size: usize, signal: impl Fn(f64) -> f64) -> Vec<f64> {
    let samples: Vec<f64> = (0..size).map(|n| signal(n as f64 / size as f64)).collect();
    BasisKind::Dft.plan(size).coefficients(&samples)
}

/// Aᵀb, scaled to be unbiased.
fn initial_estimate(problem: &Problem) -> Vec<f64> {
    let mut estimate = vec![0.0; problem.truth.len()];
    problem.operator.apply_transpose(&problem.measurements, &mut estimate);
    let gain = problem.truth.len() as f64 / problem.measurements.len() as f64;
    estimate.iter().map(|value| gain * value).collect()
}

fn matching(runner: &Runner, findings: &mut Findings) -> Result<()> {
    let truth = fourier(64, |t| 0.3 + 0.4 * (12.0 * PI * t).cos() + 0.5 * (40.0 * PI * t).cos());
    let omp = |steps| Contender::new("omp", Options { sparsity: Some(steps), ..Options::default() });
    let draw =
        |stream: &mut Stream| Ok(Problem::new(sampled(BasisKind::Dft, 64, 16, stream)?, truth.clone()));
    let (problem, means) = tried(runner, "Example 1", &omp(3), draw)?;
    findings.row_in(
        FIRST,
        [
            problem.panel("Example 1: initial estimate", &initial_estimate(&problem)),
            problem.panel("Example 1: omp, step 1", &omp(1).solve(&problem)?),
        ],
    );
    findings.row_in(
        FIRST,
        [
            problem.panel("Example 1: omp, step 2", &omp(2).solve(&problem)?),
            problem.panel("Example 1: omp, step 3", &omp(3).solve(&problem)?),
        ],
    );
    findings.claim("Example 1: three steps of omp recover the signal from 16 of 64 samples", usually(means));
    Ok(())
}

/// Example 2's threshold (Eqs. 30 and 32), and whether just its two frequencies pass. This is in the
/// tutorial's complex DFT, where a frequency is one coefficient and not a cosine and a sine.
fn complex_detection(problem: &Problem) -> (f64, bool) {
    let (size, kept) = (problem.truth.len() as f64, problem.measurements.len() as f64);
    let variance = dot(&problem.measurements, &problem.measurements) * (size - kept) / (size - 1.0);
    let threshold = (-variance * (1.0 - PROBABILITY.powf(1.0 / size)).ln()).sqrt();
    let estimate = initial_estimate(problem);
    let magnitude = |k: usize| estimate[2 * k - 1].hypot(estimate[2 * k]) * kept / (2.0 * size).sqrt();
    (threshold, (1..problem.truth.len() / 2).filter(|&k| magnitude(k) > threshold).eq([6, 16]))
}

fn single_step(runner: &Runner, findings: &mut Findings) -> Result<()> {
    let truth = fourier(64, |t| (12.0 * PI * t + PI / 3.0).sin() + 0.6 * (32.0 * PI * t + PI / 4.0).cos());
    let draw =
        |stream: &mut Stream| Ok(Problem::new(sampled(BasisKind::Dft, 64, 32, stream)?, truth.clone()));
    let mut panels = Vec::new();
    for (single_step, manner) in [(true, "in one step"), (false, "iterated")] {
        let sira = Contender::new(
            "sira",
            Options { single_step, probability: Some(PROBABILITY), ..Options::default() },
        );
        let (problem, means) = tried(runner, "Example 2", &sira, draw)?;
        panels.push(problem.panel(format!("Example 2: sira, {manner}"), &sira.solve(&problem)?));
        findings.claim(
            format!("Example 2: sira, {manner}, recovers the signal from 32 of 64 samples"),
            usually(means),
        );
    }
    findings.row_in(FIRST, panels);
    let detected = runner.repeat("Example 2", &[0.0], vec![""], |_, stream| {
        Ok(vec![Outcome { error: f64::from(!complex_detection(&draw(stream)?).1), seconds: 0.0 }])
    })?;
    findings.claim(
        "Example 2: in the complex DFT, Eq. 32 finds both frequencies in one step",
        usually(detected.at("", 0.0)),
    );
    findings.compare(
        "Example 2: threshold of Eq. 32",
        complex_detection(&draw(&mut runner.stream(0))?).0,
        9.5,
    );
    Ok(())
}

fn lasso(runner: &Runner, findings: &mut Findings) -> Result<()> {
    let mut truth = vec![0.0; 100];
    (truth[3], truth[17], truth[35], truth[41]) = (1.0, 0.7, -0.5, 0.7);
    let draw = |stream: &mut Stream| Ok(Problem::new(gaussian(40, 100, stream)?, truth.clone()));
    // 1/α, with the largest eigenvalue of AᵀA at its expected value.
    let step = 0.5 / (1.0 + 2.5f64.sqrt()).powi(2);
    let (mut panels, mut errors) = (Vec::new(), Vec::new());
    for lambda in [0.1, 0.001] {
        let options = Options {
            lambda: Some(lambda),
            step: Some(step),
            iterations: Some(1000),
            tolerance: Some(0.0),
            ..Options::default()
        };
        let ista = Contender::new("ista", options);
        let (problem, means) = tried(runner, "Example 3", &ista, draw)?;
        let estimate = ista.solve(&problem)?;
        let nonzero = estimate.iter().filter(|value| **value != 0.0).count();
        panels.push(problem.panel(format!("Example 3: ista, λ = {lambda}; {nonzero} nonzero"), &estimate));
        errors.push(means.rmsre());
    }
    findings.row_in(FIRST, panels);
    findings.claim(
        "Example 3: in 1000 iterations of ista, λ = 0.1 leaves under half the error of λ = 0.001",
        (errors[0] < 0.5 * errors[1], format!("{} against {}", brief(errors[0]), brief(errors[1]))),
    );
    Ok(())
}

/// The true samples as a line and rebuilt ones as dots.
fn samples_panel(title: &str, truth: &[f64], estimate: &[f64]) -> Panel {
    Panel {
        title: title.to_owned(),
        x: Axis::new("Sample n", Scale::Linear),
        y: Axis::new("x(n)", Scale::Linear),
        series: vec![
            Series::new("true", Ink::Dark, Mark::Line(indexed(truth))),
            Series::new("estimated", Ink::Palette(1), Mark::Dots(indexed(estimate))),
        ],
    }
}

fn gradient(_: &Runner, findings: &mut Findings) -> Result<()> {
    let basis = BasisKind::Dft.plan(8);
    let truth = fourier(8, |t| 3.0 * (TAU * t - PI / 5.0).cos());
    let problem = Problem::new(Sampled::new(basis.clone(), &[0, 2, 3, 4, 5, 7])?, truth);
    let after = |iterations: f64| {
        let options = Options {
            basis: BasisKind::Dft,
            iterations: Some(iterations as usize),
            tolerance: Some(0.0),
            ..Options::default()
        };
        Contender::new("gradient", options).solve(&problem)
    };
    let level =
        |iterations| Ok((iterations, 20.0 * relative_error(&after(iterations)?, &problem.truth).log10()));
    let levels: Vec<(f64, f64)> = steps(1, 1, 60, 1.0).into_iter().map(level).collect::<Result<_>>()?;
    let last = levels[levels.len() - 1].1;
    let progress = Panel {
        title: "Example 4: error by iteration".to_owned(),
        x: Axis::new("Iteration", Scale::Linear),
        y: Axis::new("Relative error (dB)", Scale::Linear),
        series: vec![Series::new("", Ink::Palette(0), Mark::Line(levels))],
    };
    let (truth, estimate) = (basis.signal(&problem.truth), basis.signal(&after(60.0)?));
    findings.row_in(
        SECOND,
        [samples_panel("Example 4: gradient, without n = 1 and 6", &truth, &estimate), progress],
    );
    // The bound of -21.6 dB at Δ = 1, after two tenfold reductions of Δ.
    findings.compare("Example 4: error after 60 iterations (dB), and its bound", last, -61.6);
    findings.note(
        "In Example 4 an angle rule reduces Δ, not a fixed timetable. Example 5 is solved by tv, not by gradient descent.",
    );
    findings.claim(
        "Example 4: 60 iterations of gradient bring the error below -61.6 dB",
        (last < -61.6, format!("{last:.0} dB")),
    );
    Ok(())
}

fn total_variation(runner: &Runner, findings: &mut Findings) -> Result<()> {
    let jumps = [(28, 32.0), (40, -40.0), (62, 48.0), (96, -40.0)];
    let truth: Vec<f64> = (0..128)
        .map(|n| jumps.iter().filter(|jump| jump.0 <= n).fold(0.0, |sum, jump| sum + jump.1))
        .collect();
    let draw = |stream: &mut Stream| {
        // The mean leaves the total variation unchanged, so no method could find it unmeasured.
        let rows: Vec<usize> =
            [0].into_iter().chain(subset(127, 79, stream).iter().map(|row| row + 1)).collect();
        Ok(Problem::new(Dense::partial_transform(&*BasisKind::Dct.plan(128), &rows)?, truth.clone()))
    };
    let tv = Contender::new("tv", Options::default());
    let (problem, means) = tried(runner, "Example 5", &tv, draw)?;
    let zero_filled = Contender::new("lls", Options::default()).solve(&problem)?;
    findings.row_in(
        SECOND,
        [
            samples_panel("Example 5: zeros for what is missing", &truth, &zero_filled),
            samples_panel("Example 5: tv", &truth, &tv.solve(&problem)?),
        ],
    );
    findings.claim(
        "Example 5: tv recovers the steps from 80 of 128 DCT coefficients, the first among them",
        usually(means),
    );
    Ok(())
}

fn bayesian(runner: &Runner, findings: &mut Findings) -> Result<()> {
    let (size, kept, sparsity, noise) = (128, 64, 10, 0.1);
    let draw = |stream: &mut Stream| {
        let value =
            |stream: &mut Stream| stream.random_range(1.0..2.0) * if stream.random() { 1.0 } else { -1.0 };
        let truth = sparse(size, sparsity, stream, value);
        Ok(Problem::new(sampled(BasisKind::Dst, size, kept, stream)?, truth).with_noise(noise, stream))
    };
    // The tutorial's threshold of 100 on the precisions.
    let sbl = Contender::new("sbl", Options { prune: Some(0.1), ..Options::default() });
    let (problem, means) = tried(runner, "Example 6", &sbl, draw)?;
    let estimate = sbl.solve(&problem)?;
    findings.row_in(
        SECOND,
        [
            problem.panel("Example 6: initial estimate", &initial_estimate(&problem)),
            problem.panel("Example 6: sbl", &estimate),
        ],
    );
    findings.compare(
        "Example 6: coefficients left in the first trial",
        estimate.iter().filter(|value| **value != 0.0).count() as f64,
        10.0,
    );
    // Eq. 36, with a mean square of 7/3 for each coefficient.
    let input_snr = sparsity as f64 * 7.0 / 3.0 / (size as f64 * noise * noise);
    let predicted = 10.0 * (input_snr * kept as f64 / sparsity as f64).log10();
    findings.compare("Example 6: SNR (dB), and that of Eq. 36", means.snr_db(), predicted);
    findings.claim(
        "Example 6: sbl keeps just the ten coefficients, and so comes within 2 dB of Eq. 36",
        (means.snr_db() > predicted - 2.0, format!("{:.1} dB against {predicted:.1} dB", means.snr_db())),
    );
    Ok(())
}
