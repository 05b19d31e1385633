//! Figs. 1 and 11-14: where INPMAT stops recovering, beside the Lasso and under two kinds of sensing.

use super::{SIZE, SPARSITY, at_noise_level, draw};
use crate::Result;
use crate::experiment::curves::{Curves, Metric};
use crate::experiment::interval::Statistic;
use crate::experiment::problem::{Configured, Problem, sampled};
use crate::experiment::runner::steps;
use crate::experiment::verdict::{Verdict, all_at_most, keep_up};
use crate::experiment::{Findings, Runner};
use crate::operator::BasisKind;
use crate::plot::{Axis, Ink, Mark, Panel, Scale, Series};
use crate::solver::Options;

const SENSING: [&str; 2] = ["random sampling", "Gaussian"];
const RATES: [f64; 4] = [25.0, 37.5, 50.0, 75.0];
const READING: &str = "samples of the complex DFT (inferred) and n = 256 (fitted)";

/// As printed, the support of inpmat may grow to m; by default it would stop short of that.
fn unbounded_inpmat(rows: usize, options: Options) -> Configured {
    Configured::new("inpmat", Options { sparsity: Some(rows - 1), ..options })
}

/// Where the share of recoveries first falls through a half, between (0, all) and (1, none).
fn half_way(shares: impl Iterator<Item = (f64, f64)>) -> f64 {
    let mut above = (0.0, 1.0);
    for (x, share) in shares.chain([(1.0, 0.0)]) {
        if share < 0.5 {
            return above.0 + (x - above.0) * (above.1 - 0.5) / (above.1 - share);
        }
        above = (x, share);
    }
    1.0
}

pub(super) fn phase(runner: &Runner) -> Result<Findings> {
    const LENGTH: usize = 120;
    const LABELS: [&str; 2] = ["inpmat", "bp"];
    let (mut transitions, mut shortfalls) = ([Vec::new(), Vec::new()], Vec::new());
    for rate in steps(1, 1, 9, 10.0) {
        // At the lowest rate the short signal would have 12 measurements.
        let (size, shares) =
            if rate < 0.15 { (SIZE, steps(3, 1, 8, 20.0)) } else { (LENGTH, steps(1, 1, 9, 10.0)) };
        let rows = (rate * size as f64).round();
        let counts: Vec<f64> = shares.iter().map(|share| (share * rows).round()).collect();
        let methods = |_| {
            vec![
                unbounded_inpmat(rows as usize, Options::default()),
                Configured::new("bp", Options::default()),
            ]
        };
        let curves = runner.compare(&format!("m/n = {rate}"), &counts, methods, |k, stream| {
            draw(size, rows as usize, k as usize, stream)
        })?;
        let [inpmat, lasso] = LABELS.map(|label| {
            let recovered = counts.iter().map(|&k| curves.at(label, k).statistic(Metric::Recovered));
            Statistic::combine(recovered, |shares| {
                half_way(counts.iter().map(|k| k / rows).zip(shares.iter().copied()))
            })
        });
        transitions[0].push((rate, inpmat.value));
        transitions[1].push((rate, lasso.value));
        shortfalls.push((format!("m/n = {rate}"), lasso.minus(inpmat)));
    }

    let mut findings = Findings::new(format!(
        "The paper gives no n; it is {LENGTH} here, and {SIZE} at m/n = 0.1. No noise, with a Gaussian matrix and \
         standard normal coefficients. The Lasso is taken in its noiseless limit, bp. Below a curve, more than half \
         of the trials have a relative error under 0.01."
    ));
    findings.claim(
        "The transition of inpmat lies above the Lasso's",
        all_at_most(0.0, "Lasso's k/m less inpmat's", shortfalls),
    );
    let curve = |(index, points)| Series::new(LABELS[index], Ink::Palette(index), Mark::Curve(points));
    findings.row([Panel {
        title: "Fig. 1: no noise".to_owned(),
        x: Axis::new("Sampling rate m/n", Scale::Linear).within(0.0, 1.0),
        y: Axis::new("Sparsity k/m at 50% recovery", Scale::Linear).within(0.0, 1.0),
        series: transitions.into_iter().enumerate().map(curve).collect(),
    }]);
    Ok(findings)
}

/// One of Figs. 11-14, under the printed reading or the `inferred` one.
fn against_input_snr(runner: &Runner, title: &str, rate: f64, inferred: bool) -> Result<Curves> {
    let size = if inferred { 256 } else { SIZE };
    let rows = (size as f64 * rate / 100.0) as usize;
    runner.repeat(title, &[20.0, 60.0, 100.0, 150.0, 160.0], SENSING.into(), |snr, stream| {
        let measured = draw(size, rows, SPARSITY, stream)?;
        let kept = if inferred {
            Problem::real_fourier(&measured.truth, rows, stream)?
        } else {
            Problem::new(sampled(BasisKind::Dct, size, rows, stream)?, measured.truth.clone())
        };
        let inpmat = unbounded_inpmat(rows, at_noise_level(snr));
        let problems = [kept, measured].map(|problem| problem.with_snr(snr, stream));
        problems.iter().map(|problem| runner.attempt(&problem.truth, || inpmat.solve(problem))).collect()
    })
}

fn verdicts(figures: &[Curves]) -> [(&'static str, Verdict); 3] {
    let [sampling, dense] =
        SENSING.map(|label| figures[0].at(label, 160.0).statistic(Metric::Snr).interval());
    let lead = figures[1].lead(SENSING[0], SENSING[1], 150.0).interval();
    let [half, most] =
        [&figures[2], &figures[3]].map(|curves| keep_up(curves, &SENSING, 5.0, &curves.points));
    [
        (
            "At 25%, random sampling reaches 80 dB where Gaussian measurements stay below 20 dB",
            (
                sampling.at_least(80.0).min(dense.below(20.0)),
                format!("{} and {}", sampling.decibels(), dense.decibels()),
            ),
        ),
        (
            "At 37.5%, random sampling leads by at least 35 dB, half the paper's lead",
            (lead.at_least(35.0), format!("it leads by {}", lead.decibels())),
        ),
        (
            "From 50% on, the two are within 5 dB",
            if most.0 < half.0 {
                (most.0, format!("at 75%, {}", most.1))
            } else {
                (half.0, format!("at 50%, {}", half.1))
            },
        ),
    ]
}

pub(super) fn sensing(runner: &Runner) -> Result<Findings> {
    let mut findings = Findings::new(
        "inpmat, stopped at the noise level, with k = 40. The paper gives no sizes and no basis here. Printed reading: \
         n = 700, as in its other figures, and samples of a signal that is sparse in the DCT. Inferred reading, with 12 \
         times the trials: the complex DFT, in which a sample is two numbers, and n = 256, fitted to the paper's result.",
    );
    let mut readings = [Vec::new(), Vec::new()];
    for (number, rate) in (11..).zip(RATES) {
        let (title, mut row) = (format!("Fig. {number}: sampling rate {rate}%"), Vec::new());
        for (figures, inferred) in readings.iter_mut().zip([false, true]) {
            let (factor, case) = if inferred { (12, "complex DFT (inferred)") } else { (1, "DCT") };
            let curves = against_input_snr(&runner.times(factor), &title, rate, inferred)?;
            row.push(curves.panel(
                format!("{title}; {case}"),
                Axis::new("Input SNR (dB)", Scale::Linear),
                Metric::Snr,
            ));
            figures.push(curves);
        }
        findings.row(row);
    }
    for (figures, case) in readings.iter().zip(["", ", inferred reading"]) {
        let sampling = figures[0].at(SENSING[0], 160.0).mean(Metric::Snr);
        findings.compare(format!("SNR of random sampling at 25%, 160 dB in{case}"), sampling, 80.0);
        let lead = figures[1].lead(SENSING[0], SENSING[1], 150.0).value;
        findings.compare(format!("its lead in dB at 37.5%, 150 dB in{case}"), lead, 70.0);
    }
    for ((claim, printed), (_, inferred)) in verdicts(&readings[0]).into_iter().zip(verdicts(&readings[1])) {
        findings.claim_under(claim, printed, READING, inferred);
    }
    Ok(findings)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_transition_is_interpolated_where_recovery_falls_through_a_half() {
        let crossing = |shares: &[(f64, f64)]| half_way(shares.iter().copied());
        assert_eq!(crossing(&[(0.25, 1.0), (0.5, 0.75), (0.75, 0.25)]), 0.625);
        assert_eq!(crossing(&[(0.5, 0.0)]), 0.25);
        assert_eq!(crossing(&[(0.5, 1.0)]), 0.75);
    }
}
