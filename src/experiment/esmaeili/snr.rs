//! Figs. 2-9: INPMAT against other methods, with the sparsity known and unknown.

use super::{SIZE, SPARSITY, at_noise_level, draw};
use crate::Result;
use crate::experiment::curves::{Curves, Metric};
use crate::experiment::problem::{Configured, Problem, amplitude};
use crate::experiment::runner::steps;
use crate::experiment::verdict::{Verdict, keep_up};
use crate::experiment::{Findings, Runner};
use crate::plot::{Axis, Ink, Panel, Scale};
use crate::random::Stream;
use crate::solver::Options;
use crate::vector::add_scaled;

/// The methods that are told the sparsity, and those that are not. The first two are in both.
const TOLD: [&str; 4] = ["inpmat", "omp", "cosamp", "iht"];
const BLIND: [&str; 5] = ["inpmat", "omp", "imat", "sl0", "l1rls"];
/// inpmat and omp are close and cheap, so up to this rate they get more trials than the rest.
const CLOSE_UP_TO: f64 = 25.0;
const MORE_TRIALS: usize = 20;
const READING: &str = "the sparse s returned in place of x (inferred)";

/// The sampling rate in percent and the input SNR at a point.
type Plan = fn(f64) -> (f64, f64);

fn rows_at(percent: f64) -> usize {
    (SIZE as f64 * percent / 100.0) as usize
}

fn methods(told: bool, (rate, snr): (f64, f64)) -> Vec<Configured> {
    if told {
        let options = Options { sparsity: Some(SPARSITY), ..Options::default() };
        return TOLD.map(|name| Configured::new(name, options.clone())).into();
    }
    let noise = (SPARSITY as f64 / rows_at(rate) as f64).sqrt() * amplitude(-snr);
    let options = |name| match name {
        "sl0" => Options::default(),
        "l1rls" => Options { lambda: Some(noise), ..Options::default() },
        _ => at_noise_level(snr),
    };
    BLIND.map(|name| Configured::new(name, options(name))).into()
}

/// x = s + A⁺(b − As), which the paper's INPMAT returns when k is unknown.
fn nearest_exact(problem: &mut Problem, mut sparse: Vec<f64>) -> Result<Vec<f64>> {
    let mut fitted = problem.measurements.clone();
    problem.operator.apply(&sparse, &mut fitted);
    add_scaled(&mut problem.measurements, -1.0, &fitted);
    add_scaled(&mut sparse, 1.0, &Configured::new("lls", Options::default()).solve(problem)?);
    Ok(sparse)
}

/// The curves with inpmat as printed, and as it is here. They differ only if k is unknown.
fn sweep(runner: &Runner, title: &str, told: bool, points: &[f64], plan: Plan) -> Result<[Curves; 2]> {
    let problem = |x, stream: &mut Stream| {
        let (rate, snr) = plan(x);
        Ok(draw(SIZE, rows_at(rate), SPARSITY, stream)?.with_snr(snr, stream))
    };
    let close: Vec<f64> = points.iter().copied().filter(|&x| plan(x).0 <= CLOSE_UP_TO).collect();
    let pair = runner.times(MORE_TRIALS).compare(
        title,
        &close,
        |x| methods(told, plan(x))[..2].to_vec(),
        problem,
    )?;
    let ours = runner.compare(title, points, |x| methods(told, plan(x)), problem)?.updated(pair);
    if told {
        return Ok([ours.clone(), ours]);
    }
    let printed = runner.times(2).repeat(title, points, vec!["inpmat"], |x, stream| {
        let mut problem = problem(x, stream)?;
        let (truth, sparse) = (problem.truth.clone(), methods(told, plan(x))[0].solve(&problem)?);
        Ok(vec![runner.attempt(&truth, || nearest_exact(&mut problem, sparse))?])
    })?;
    Ok([ours.clone().updated(printed), ours])
}

/// A panel of SNRs in which no method takes the ink that another has in the other row.
fn panel(curves: &Curves, title: &str, x: &str) -> Panel {
    let mut panel = curves.panel(title, Axis::new(x, Scale::Linear), Metric::Snr);
    for (index, method) in TOLD.iter().chain(&BLIND[2..]).enumerate() {
        let same = panel.series.iter_mut().filter(|series| series.label == *method);
        same.for_each(|series| series.ink = Ink::Palette(index));
    }
    panel
}

fn verdicts(by_rate: &Curves, by_snr: &Curves) -> [(&'static str, Verdict); 4] {
    let leads = |curves, points: &[f64]| keep_up(curves, &["inpmat"], 1.0, points);
    let reached = by_rate.at("inpmat", 20.0).statistic(Metric::Snr).interval();
    [
        ("inpmat is the best, to 1 dB, at rates of 15-25%", leads(by_rate, &by_rate.between(15.0, 25.0))),
        ("inpmat is the best, to 1 dB, at every input SNR", leads(by_snr, &by_snr.points)),
        (
            "inpmat reaches 30 dB from a 20% rate",
            (reached.at_least(30.0), format!("it reaches {}", reached.decibels())),
        ),
        ("all methods are within 10 dB at a 50% rate", keep_up(by_rate, &by_rate.labels, 10.0, &[50.0])),
    ]
}

pub(super) fn run(runner: &Runner) -> Result<Findings> {
    let mut findings = Findings::new(format!(
        "n = 700, k = 40, with a Gaussian matrix and standard normal coefficients. Where k is unknown, inpmat, omp \
         and imat stop at the noise level, inpmat returns its sparse s where the paper returns x, and the Lasso \
         (l1rls) has λ equal to the noise's deviation. Up to a rate of {CLOSE_UP_TO}%, inpmat and omp have \
         {MORE_TRIALS} times the trials."
    ));
    for (told, case) in [(true, "k known"), (false, "k unknown")] {
        let titles = [format!("{case}; input SNR 40 dB"), format!("{case}; sampling rate 20%")];
        let rates = [10.0, 15.0, 17.5, 20.0, 22.5, 25.0, 30.0, 40.0, 50.0];
        let by_rate = sweep(runner, &titles[0], told, &rates, |rate| (rate, 40.0))?;
        let by_snr = sweep(runner, &titles[1], told, &steps(10, 10, 80, 1.0), |snr| (20.0, snr))?;
        findings.row([
            panel(&by_rate[1], &titles[0], "Sampling rate m/n (%)"),
            panel(&by_snr[1], &titles[1], "Input SNR (dB)"),
        ]);
        let [printed, inferred] = [0, 1].map(|reading| verdicts(&by_rate[reading], &by_snr[reading]));
        for ((claim, printed), (_, inferred)) in printed.into_iter().zip(inferred) {
            let claim = format!("With {case}, {claim}");
            if told {
                findings.claim(claim, printed);
            } else {
                findings.claim_under(claim, printed, READING, inferred);
            }
        }
    }
    Ok(findings)
}
