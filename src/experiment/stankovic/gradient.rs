//! Examples 4 and 5: Algorithm 5 with Δ on a fixed schedule, beside the solvers that replace it.

use std::f64::consts::{PI, TAU};

use super::examples::SECOND;
use crate::Result;
use crate::experiment::curves::{Metric, Outcome};
use crate::experiment::problem::{Configured, Problem, indexed, relative_error, subset};
use crate::experiment::verdict::usually;
use crate::experiment::{Findings, Runner};
use crate::operator::{BasisKind, Complex64, Dense, Fourier, Sampled, indicator};
use crate::plot::{Axis, Ink, Mark, Panel, Scale, Series};
use crate::random::Stream;
use crate::solver::Options;
use crate::vector::peak;

/// The step α in Example 5, which the tutorial does not give: its 1/N of Example 4, and the best that was found.
const STEPS: [f64; 2] = [1.0 / 128.0, 0.03];

/// Algorithm 5: varies the `missing` values to descend the ℓ₁ norm of their `transform`, a linear map. Returns
/// the values after each Δ of the schedule.
fn descend(
    mut values: Vec<f64>,
    missing: &[usize],
    transform: impl Fn(&[f64]) -> Vec<Complex64>,
    step: f64,
    schedule: impl Iterator<Item = f64>,
) -> impl Iterator<Item = Vec<f64>> {
    missing.iter().for_each(|&index| values[index] = 0.0);
    let pulses: Vec<_> = missing.iter().map(|&index| transform(&indicator(values.len(), &[index]))).collect();
    schedule.map(move |delta| {
        let now = transform(&values);
        for (&index, pulse) in missing.iter().zip(&pulses) {
            let modulus = |value: Complex64| value.norm_sqr().sqrt();
            let slope = |(x, p): (&Complex64, &Complex64)| modulus(x + delta * p) - modulus(x - delta * p);
            values[index] -= step * now.iter().zip(pulse).map(slope).sum::<f64>();
        }
        values.clone()
    })
}

fn decibels(estimate: &[f64], truth: &[f64]) -> f64 {
    20.0 * relative_error(estimate, truth).log10()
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

/// Each labelled run's error in decibels, from the first iteration on.
fn progress_panel<const N: usize>(title: &str, runs: [(&str, &[f64]); N]) -> Panel {
    let line = |(index, (label, levels)): (usize, (&str, &[f64]))| {
        Series::new(
            label,
            Ink::Palette(index),
            Mark::Line((1..).map(f64::from).zip(levels.iter().copied()).collect()),
        )
    };
    Panel {
        title: title.to_owned(),
        x: Axis::new("Iteration", Scale::Linear),
        y: Axis::new("Relative error (dB)", Scale::Linear),
        series: runs.into_iter().enumerate().map(line).collect(),
    }
}

/// Example 4, which has nothing random.
pub(super) fn missing_samples(_: &Runner, findings: &mut Findings) -> Result<()> {
    let truth: Vec<f64> = (0..8).map(|n| 3.0 * (TAU * f64::from(n) / 8.0 - PI / 5.0).cos()).collect();
    let dft = |samples: &[f64]| {
        let mut values: Vec<Complex64> = samples.iter().map(|sample| (8f64.sqrt() * sample).into()).collect();
        Fourier::new([1, 8]).forward(&mut values);
        values
    };
    let schedule = [1.0, 0.1, 0.01].into_iter().flat_map(|delta| [delta; 20]);
    let path: Vec<Vec<f64>> = descend(truth.clone(), &[1, 6], dft, 1.0 / 8.0, schedule).collect();
    let printed: Vec<f64> = path.iter().map(|samples| decibels(samples, &truth)).collect();

    let basis = BasisKind::Dft.plan(8);
    let problem = Problem::new(Sampled::new(basis.clone(), &[0, 2, 3, 4, 5, 7])?, basis.coefficients(&truth));
    let after = |iterations| {
        let options = Options { iterations: Some(iterations), tolerance: Some(0.0), ..Options::default() };
        Ok(decibels(&Configured::new("gradient", options).solve(&problem)?, &problem.truth))
    };
    let adaptive: Vec<f64> = (1..=60).map(after).collect::<Result<_>>()?;

    let visited =
        [(0.0, 0.0)].into_iter().chain(path.iter().map(|samples| (samples[1], samples[6]))).collect();
    let plane = Panel {
        title: "Example 4: missing samples (Fig. 6)".to_owned(),
        x: Axis::new("x(1)", Scale::Linear),
        y: Axis::new("x(6)", Scale::Linear),
        series: vec![
            Series::new("printed schedule", Ink::Palette(0), Mark::Curve(visited)),
            Series::new("true", Ink::Palette(1), Mark::Dots(vec![(truth[1], truth[6])])),
        ],
    };
    let runs = [("printed schedule", &printed[..]), ("gradient, by the angle rule", &adaptive)];
    findings.row_in(SECOND, [plane, progress_panel("Example 4: error by iteration (Fig. 5)", runs)]);
    let (stages, last) = ([printed[19], printed[39], printed[59]], adaptive[59]);
    for ((level, delta), bound) in stages.into_iter().zip([1.0, 0.1, 0.01]).zip([-21.6, -41.6, -61.6]) {
        findings.compare(format!("Example 4: error at Δ = {delta} (dB), and its bound"), level, bound);
    }
    findings.compare("Example 4: error after 60 iterations (dB), and its bound", last, -61.6);
    let falls = [stages[0] - stages[1], stages[1] - stages[2]];
    findings.claim(
        "Example 4: the error settles below -21.6 dB, and falls by 20 dB, to 1 dB, with each tenth of Δ",
        (
            stages[0] < -21.6 && falls.iter().all(|fall| (fall - 20.0).abs() <= 1.0),
            format!("{:.2}, {:.2} and {:.2} dB", stages[0], stages[1], stages[2]),
        ),
    );
    findings.claim(
        "Example 4: 60 iterations of gradient bring the error below -61.6 dB",
        (last < -61.6, format!("{last:.0} dB")),
    );
    Ok(())
}

/// Example 5.
pub(super) fn total_variation(runner: &Runner, findings: &mut Findings) -> Result<()> {
    let jumps = [(28, 32.0), (40, -40.0), (62, 48.0), (96, -40.0)];
    let level = |n| jumps.iter().filter(|jump| jump.0 <= n).fold(0.0, |sum, jump| sum + jump.1);
    let (truth, basis): (Vec<f64>, _) = ((0..128).map(level).collect(), BasisKind::Dct.plan(128));
    let spectrum = basis.coefficients(&truth);
    // The mean leaves the total variation unchanged, so no method could find it unmeasured.
    let rows = |stream: &mut Stream| -> Vec<usize> {
        [0].into_iter().chain(subset(127, 79, stream).iter().map(|row| row + 1)).collect()
    };
    let draw = |stream: &mut Stream| {
        Ok(Problem::new(Dense::partial_transform(&*basis, &rows(stream))?, truth.clone()))
    };
    let iterates = |step: f64, stream: &mut Stream| -> Vec<Vec<f64>> {
        let kept = rows(stream);
        let missing: Vec<usize> = (0..128).filter(|row| !kept.contains(row)).collect();
        let first = peak(&kept.iter().map(|&row| spectrum[row]).collect::<Vec<_>>());
        let schedule = (0..1000).map(|iteration| first / 10f64.sqrt().powi(iteration / 100));
        let differences =
            |values: &[f64]| basis.signal(values).windows(2).map(|pair| (pair[1] - pair[0]).into()).collect();
        descend(spectrum.clone(), &missing, differences, step, schedule).collect()
    };
    let descents = runner.repeat("Example 5", &STEPS, vec!["Algorithm 5"], |step, stream| {
        Ok(vec![Outcome::untimed(relative_error(&iterates(step, stream)[999], &spectrum))])
    })?;

    let (tv, problem) = (Configured::new("tv", Options::default()), draw(&mut runner.stream(0))?);
    let zero_filled = Configured::new("lls", Options::default()).solve(&problem)?;
    let runs = STEPS.map(|step| iterates(step, &mut runner.stream(0)));
    let levels =
        runs.each_ref().map(|run| run.iter().map(|values| decibels(values, &spectrum)).collect::<Vec<_>>());
    let panels = [
        samples_panel("Example 5: zeros for what is missing", &truth, &zero_filled),
        samples_panel("Example 5: tv", &truth, &tv.solve(&problem)?),
        samples_panel("Example 5: Algorithm 5, α = 0.03", &truth, &basis.signal(&runs[1][999])),
        progress_panel(
            "Example 5: error by iteration (Fig. 7)",
            [("α = 1/N", &levels[0]), ("α = 0.03", &levels[1])],
        ),
    ];
    panels.chunks(2).for_each(|pair| findings.row_in(SECOND, pair));
    let [printed, fitted] = STEPS.map(|step| descents.at("Algorithm 5", step));
    findings.compare("Example 5: SNR (dB) of Algorithm 5, α = 1/N", printed.mean(Metric::Snr), None);
    findings.compare("Example 5: SNR (dB) of Algorithm 5, α = 0.03", fitted.mean(Metric::Snr), None);
    findings.claim(
        "Example 5: tv recovers the steps from 80 of 128 DCT coefficients, the first among them",
        usually(runner.measure("Example 5", &tv, draw)?.recovered()),
    );
    findings.claim_under(
        "Example 5: 1000 iterations of Algorithm 5 recover the steps",
        usually(printed.recovered()),
        "a step of 0.03 (fitted)",
        usually(fitted.recovered()),
    );
    Ok(())
}
