//! Esmaeili, Asadi and Marvasti: INPMAT for sparse vectors and MIMAT for matrices.

use super::findings::{Verdict, at_every, at_most, brief};
use super::problem::{Contender, Problem, amplitude, gaussian, normal, sampled, sparse, subset};
use super::runner::{Curves, Metric, steps};
use super::{Experiment, Findings, Method, Paper, Runner};
use crate::Result;
use crate::completion::{self, Incomplete};
use crate::operator::BasisKind;
use crate::plot::{Axis, Ink, Mark, Panel, Scale, Series};
use crate::random::Stream;
use crate::solver::Options;
use crate::vector::{dot, norm};

pub(super) const PAPER: Paper = Paper {
    name: "esmaeili",
    solver: "inpmat",
    experiments: &[
        Experiment {
            name: "esmaeili-snr",
            covers: "Figs. 2-9",
            title: "SNR against sampling rate and input SNR",
            trials: 8,
            method: Method::Simulated(snr),
        },
        Experiment {
            name: "esmaeili-phase",
            covers: "Fig. 1",
            title: "Phase transitions of INPMAT and the Lasso",
            trials: 40,
            method: Method::Simulated(phase),
        },
        Experiment {
            name: "esmaeili-sensing",
            covers: "Figs. 11-14",
            title: "Random sampling against Gaussian measurements",
            trials: 5,
            method: Method::Simulated(sensing),
        },
        Experiment {
            name: "esmaeili-completion",
            covers: "Fig. 10",
            title: "Completion of a 60 × 110 matrix of rank 10",
            trials: 3,
            method: Method::Simulated(completion),
        },
    ],
};

const SIZE: usize = 700;
const SPARSITY: usize = 40;
/// The methods that are told the sparsity, and those that are not. The first two are in both.
const TOLD: [&str; 4] = ["inpmat", "omp", "cosamp", "iht"];
const BLIND: [&str; 5] = ["inpmat", "omp", "imat", "sl0", "l1rls"];

fn rows_at(percent: f64) -> usize {
    (SIZE as f64 * percent / 100.0) as usize
}

fn draw(size: usize, rows: usize, sparsity: usize, stream: &mut Stream) -> Result<Problem> {
    let truth = sparse(size, sparsity, stream, normal);
    Ok(Problem::new(gaussian(rows, size, stream)?, truth))
}

/// Stops at a residual as small as the noise.
fn at_noise_level(snr: f64) -> Options {
    Options { tolerance: Some(amplitude(-snr)), ..Options::default() }
}

fn contenders(told: bool, rows: usize, snr: f64) -> Vec<Contender> {
    if told {
        let options = Options { sparsity: Some(SPARSITY), ..Options::default() };
        return TOLD.map(|name| Contender::new(name, options.clone())).into();
    }
    let noise = (SPARSITY as f64 / rows as f64).sqrt() * amplitude(-snr);
    let options = |name| match name {
        "sl0" => Options::default(),
        "l1rls" => Options { lambda: Some(noise), ..Options::default() },
        _ => at_noise_level(snr),
    };
    BLIND.map(|name| Contender::new(name, options(name))).into()
}

/// Holds if no method is more than 1 dB above `inpmat` at any of the points.
fn leads(curves: &Curves, points: &[f64]) -> Verdict {
    at_most(1.0, " dB", points, |x| curves.shortfall("inpmat", x))
}

/// A panel of SNRs in which no method takes the ink that another has in the other row.
fn snr_panel(curves: &Curves, title: &str, x: &str) -> Panel {
    let mut panel = curves.panel(title, Axis::new(x, Scale::Linear), Metric::Snr);
    for (index, method) in TOLD.iter().chain(&BLIND[2..]).enumerate() {
        panel
            .series
            .iter_mut()
            .filter(|series| series.label == *method)
            .for_each(|series| series.ink = Ink::Palette(index));
    }
    panel
}

fn snr(runner: &Runner) -> Result<Findings> {
    let mut findings = Findings::new(
        "n = 700, k = 40, with a Gaussian matrix and standard normal coefficients. Where k is unknown, inpmat, omp \
         and imat stop at the noise level, and the Lasso (l1rls) has λ equal to the noise's deviation.",
    );
    for (told, case) in [(true, "k known"), (false, "k unknown")] {
        let sweep = |title: &str, points: &[f64], plan: &(dyn Fn(f64) -> (f64, f64) + Sync)| {
            let solvers = |x| contenders(told, rows_at(plan(x).0), plan(x).1);
            runner.contest(title, points, solvers, |x, stream| {
                Ok(draw(SIZE, rows_at(plan(x).0), SPARSITY, stream)?.with_snr(plan(x).1, stream))
            })
        };
        let titles = [format!("{case}; input SNR 40 dB"), format!("{case}; sampling rate 20%")];
        let rates = [10.0, 15.0, 17.5, 20.0, 22.5, 25.0, 30.0, 40.0, 50.0];
        let by_rate = sweep(&titles[0], &rates, &|rate| (rate, 40.0))?;
        let by_snr = sweep(&titles[1], &steps(10, 10, 80, 1.0), &|snr| (20.0, snr))?;
        findings.row([
            snr_panel(&by_rate, &titles[0], "Sampling rate m/n (%)"),
            snr_panel(&by_snr, &titles[1], "Input SNR (dB)"),
        ]);
        let low_rates = by_rate.between(15.0, 25.0);
        findings.claim(
            format!("With {case}, inpmat is the best, to 1 dB, at rates of 15-25%"),
            leads(&by_rate, &low_rates),
        );
        findings.claim(
            format!("With {case}, inpmat is the best, to 1 dB, at every input SNR"),
            leads(&by_snr, &by_snr.points),
        );
        let reached = by_rate.at("inpmat", 20.0).snr_db();
        findings.claim(
            format!("With {case}, inpmat reaches 30 dB from a 20% rate"),
            (reached >= 30.0, format!("it reaches {reached:.0} dB")),
        );
        let span = by_rate.span(50.0);
        findings.claim(
            format!("With {case}, all methods are within 10 dB at a 50% rate"),
            (span <= 10.0, format!("they span {span:.0} dB")),
        );
    }
    Ok(findings)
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

fn phase(runner: &Runner) -> Result<Findings> {
    const LENGTH: usize = 120;
    let (rates, labels) = (steps(1, 1, 9, 10.0), ["inpmat", "bp"]);
    let mut transitions = [Vec::new(), Vec::new()];
    for &rate in &rates {
        let rows = (rate * LENGTH as f64).round() as usize;
        let mut counts =
            steps(1, 1, 9, 10.0).iter().map(|share| (share * rows as f64).round()).collect::<Vec<_>>();
        counts.dedup();
        // As printed, the support of inpmat may grow to m; by default it would stop short of that.
        let unbounded = Options { sparsity: Some(rows - 1), ..Options::default() };
        let solvers =
            |_| vec![Contender::new("inpmat", unbounded.clone()), Contender::new("bp", Options::default())];
        let curves = runner.contest(&format!("m/n = {rate}"), &counts, solvers, |k, stream| {
            draw(LENGTH, rows, k as usize, stream)
        })?;
        for (transition, label) in transitions.iter_mut().zip(labels) {
            transition.push((
                rate,
                half_way(counts.iter().map(|&k| (k / rows as f64, curves.at(label, k).recovered()))),
            ));
        }
    }

    let mut findings = Findings::new(format!(
        "n = {LENGTH}, no noise, with a Gaussian matrix and standard normal coefficients. The Lasso is taken in its \
         noiseless limit, bp. Below a curve, more than half of the trials have a relative error under 0.01."
    ));
    let above = |rate: f64| {
        transitions[0].iter().zip(&transitions[1]).any(|(ours, lasso)| ours.0 == rate && ours.1 > lasso.1)
    };
    findings.claim("The transition of inpmat lies above the Lasso's", at_every(&rates, above));
    let curve = |(index, points)| Series::new(labels[index], Ink::Palette(index), Mark::Curve(points));
    findings.row([Panel {
        title: format!("Fig. 1: n = {LENGTH}, no noise"),
        x: Axis::new("Sampling rate m/n", Scale::Linear).within(0.0, 1.0),
        y: Axis::new("Sparsity k/m at 50% recovery", Scale::Linear).within(0.0, 1.0),
        series: transitions.into_iter().enumerate().map(curve).collect(),
    }]);
    Ok(findings)
}

fn sensing(runner: &Runner) -> Result<Findings> {
    const LABELS: [&str; 2] = ["random sampling", "Gaussian"];
    let mut findings = Findings::new(
        "inpmat, stopped at the noise level. The paper gives no sizes here, so n = 700 and k = 40 are those of its \
         other figures. Random sampling keeps samples of a signal that is sparse in the DCT.",
    );
    let (mut results, mut panels) = (Vec::new(), Vec::new());
    for (number, rate) in (11..).zip([25.0, 37.5, 50.0, 75.0]) {
        let title = format!("Fig. {number}: sampling rate {rate}%");
        let curves =
            runner.repeat(&title, &[20.0, 60.0, 100.0, 150.0, 160.0], LABELS.into(), |snr, stream| {
                let measured = draw(SIZE, rows_at(rate), SPARSITY, stream)?;
                let kept = Problem::new(
                    sampled(BasisKind::Dct, SIZE, rows_at(rate), stream)?,
                    measured.truth.clone(),
                );
                let inpmat = Contender::new("inpmat", at_noise_level(snr));
                let problems = [kept, measured].map(|problem| problem.with_snr(snr, stream));
                problems
                    .iter()
                    .map(|problem| runner.attempt(&problem.truth, || inpmat.solve(problem)))
                    .collect()
            })?;
        panels.push(curves.panel(title, Axis::new("Input SNR (dB)", Scale::Linear), Metric::Snr));
        results.push(curves);
    }
    panels.chunks(2).for_each(|pair| findings.row(pair));
    let snrs = |figure: usize, snr| LABELS.map(|label| results[figure].at(label, snr).snr_db());
    let lead = |figure, snr| snrs(figure, snr)[0] - snrs(figure, snr)[1];
    findings.compare("SNR of random sampling at 25%, 160 dB in", snrs(0, 160.0)[0], 80.0);
    findings.compare("its lead in dB at 37.5%, 150 dB in", lead(1, 150.0), 70.0);
    let [sampling, dense] = snrs(0, 160.0);
    findings.claim(
        "At 25%, random sampling reaches 80 dB where Gaussian measurements stay below 20 dB",
        (sampling >= 80.0 && dense < 20.0, format!("{sampling:.0} dB and {dense:.0} dB")),
    );
    findings.claim(
        "At 37.5%, random sampling leads by at least 35 dB, half the paper's lead",
        (lead(1, 150.0) >= 35.0, format!("it leads by {:.1} dB", lead(1, 150.0))),
    );
    findings.claim(
        "From 50% on, the two are within 5 dB",
        at_most(5.0, " dB", &results[2].points, |snr| results[2].span(snr).max(results[3].span(snr))),
    );
    Ok(findings)
}

/// A product of two Gaussian factors, row after row, with entries of unit mean square.
fn low_rank(rows: usize, columns: usize, rank: usize, stream: &mut Stream) -> Vec<f64> {
    let mut factor = |count: usize| (0..count * rank).map(|_| normal(stream)).collect::<Vec<_>>();
    let (left, right) = (factor(rows), factor(columns));
    let product: Vec<f64> =
        left.chunks(rank).flat_map(|row| right.chunks(rank).map(|column| dot(row, column))).collect();
    let size = norm(&product) / (product.len() as f64).sqrt();
    product.iter().map(|entry| entry / size).collect()
}

fn completion(runner: &Runner) -> Result<Findings> {
    use completion::Method::{HardMimat, Mimat, SoftImpute, Svt};
    const LABELS: [&str; 4] = ["mimat", "svt", "soft-impute", "hard mimat"];
    let (rows, columns) = (60, 110);
    let options =
        completion::Options { iterations: Some(500), tolerance: Some(1e-3), relative_lambda: Some(0.01) };
    let missing = [10.0, 30.0, 50.0, 60.0, 65.0, 80.0, 90.0];
    let curves = runner.repeat("Fig. 10", &missing, LABELS.into(), |percent, stream| {
        let truth = low_rank(rows, columns, 10, stream);
        let mut known = vec![true; truth.len()];
        for entry in subset(truth.len(), (truth.len() as f64 * percent / 100.0) as usize, stream) {
            known[entry] = false;
        }
        let matrix = Incomplete::new(rows, columns, &truth, &known)?;
        let complete = |method| Ok(matrix.complete(method, &options)?.entries);
        [Mimat, Svt, SoftImpute, HardMimat]
            .into_iter()
            .map(|method| runner.attempt(&truth, || complete(method)))
            .collect()
    })?;

    let mut findings = Findings::new(
        "Entries have unit mean square, so the RMSE over all of them is also the relative error. Each method has \
         500 iterations to reach a residual of 0.001. The paper's fourth method, SL0 for matrices, is not implemented. \
         hard mimat, which leaves the singular values that it keeps unshrunk, is not in the paper. The floor of \
         soft-impute is set by its λ, which the paper does not give; here it is 1% of the least that gives zero.",
    );
    let mut panel =
        curves.panel("Fig. 10: no noise", Axis::new("Entries missing (%)", Scale::Linear), Metric::Rmsre);
    panel.y = Axis::new("RMSE over all entries", Scale::Log);
    findings.row([panel]);
    let error = |label, percent| curves.at(label, percent).rmsre();
    findings.compare("RMSE of mimat, 65% missing", error("mimat", 65.0), 0.0);
    findings.compare("RMSE of svt, 65% missing", error("svt", 65.0), 0.3);
    findings.compare("RMSE of hard mimat, 65% missing", error("hard mimat", 65.0), None);
    let at_65 = error("mimat", 65.0);
    findings.claim(
        "mimat has an RMSE below 0.01 with 65% missing",
        (at_65 < 0.01, format!("it has {}", brief(at_65))),
    );
    findings.claim(
        "mimat is as good as svt and soft-impute, to within 0.01",
        at_most(0.01, "", &missing, |percent| {
            error("mimat", percent) - curves.spread(&LABELS[1..3], Metric::Rmsre, percent).0
        }),
    );
    findings.claim(
        "soft-impute never gets below 0.2",
        at_every(&missing, |percent| error("soft-impute", percent) >= 0.2),
    );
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
