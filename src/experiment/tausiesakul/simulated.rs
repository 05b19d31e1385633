//! Figs. 5-17: sparse Gaussian vectors under Gaussian matrices.

use super::{CONVEX, MPI, SOFT, contenders, faster};
use crate::Result;
use crate::experiment::findings::{all_within, at_every, brief};
use crate::experiment::problem::{Problem, amplitude, gaussian, normal, sparse};
use crate::experiment::runner::{Curves, Metric, steps};
use crate::experiment::{Findings, Runner};
use crate::plot::{Axis, Panel, Scale};
use crate::random::Stream;
use crate::solver::Options;

const SIZE: usize = 256;
const SETUP: &str = "M = 128, N = 256. Entries of A have standard deviation 1/√M and nonzero coefficients 1/√K. \
    Times are geometric means and include the pseudo-inverse; the paper's are those of Python and CVXPY.";
const BEST_GAMMAS: [f64; 5] = [0.95, 0.90, 0.91, 0.88, 0.93];

/// Half as many measurements as coefficients, with E‖Ax‖² = 1.
fn draw(size: usize, sparsity: usize, stream: &mut Stream) -> Result<Problem> {
    let matrix = gaussian(size / 2, size, stream)?;
    Ok(Problem::new(
        matrix,
        sparse(size, sparsity, stream, |stream| normal(stream) / (sparsity as f64).sqrt()),
    ))
}

fn knowing(sparsity: usize) -> Options {
    Options { sparsity: Some(sparsity), ..Options::default() }
}

/// Figs. `figure` and `figure + 1`.
fn error_and_time(curves: &Curves, figure: usize, case: &str, x: &Axis) -> [Panel; 2] {
    [(figure, Metric::Rmsre), (figure + 1, Metric::Time)]
        .map(|(figure, metric)| curves.panel(format!("Fig. {figure}: {case}"), x.clone(), metric))
}

/// The point at which a method's error is least.
fn best(curves: &Curves, label: &str) -> f64 {
    let error = |x: &f64| curves.at(label, *x).rmsre();
    curves.points.iter().copied().min_by(|a, b| error(a).total_cmp(&error(b))).unwrap_or(f64::NAN)
}

fn beats(curves: &Curves, winners: &[&str], losers: &[&str], x: f64) -> bool {
    curves.spread(winners, Metric::Rmsre, x).1 < curves.spread(losers, Metric::Rmsre, x).0
}

pub(super) fn gamma(runner: &Runner) -> Result<Findings> {
    let sweep = |title, points: &[f64], sparsity| {
        let solvers = |x| contenders(x, 1.0, &Options { gamma: Some(x), ..knowing(sparsity) });
        runner.contest(title, points, solvers, |_, stream| draw(SIZE, sparsity, stream))
    };
    let tiny = sweep("Fig. 5", &[1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 1e-1], 6)?;
    let gammas = [vec![0.7, 0.75], steps(80, 2, 86, 100.0), steps(88, 1, 96, 100.0), vec![0.98]].concat();
    let (six, sixteen) = (sweep("Fig. 6", &gammas, 6)?, sweep("Figs. 7-8", &gammas, 16)?);

    let mut findings = Findings::new(SETUP);
    findings.note(
"The paper's optima come from a million trials, in which rare early stops weigh most, so that fewer trials \
        favour a smaller γ. From λ ≈ 0.8 on, the solution of l1rls is mostly zero and takes no time.");
    let axis = |scale| Axis::new("γ, and λ of l1rls", scale);
    findings.row([
        tiny.panel("Fig. 5: K = 6", axis(Scale::Log), Metric::Rmsre),
        six.panel("Fig. 6: K = 6", axis(Scale::Linear), Metric::Rmsre),
    ]);
    findings.row(error_and_time(&sixteen, 7, "K = 16", &axis(Scale::Linear)));
    let lambda = best(&tiny, "l1rls");
    findings.compare("best λ of l1rls, K = 6", lambda, 1e-3);
    let optima: Vec<_> = SOFT
        .iter()
        .zip(BEST_GAMMAS)
        .map(|(&name, paper)| (name.to_owned(), best(&six, name), paper))
        .collect();
    for (name, ours, paper) in &optima {
        findings.compare(format!("best γ of {name}, K = 6"), *ours, *paper);
    }
    findings.claim("l1rls is best at λ = 0.001", (lambda == 1e-3, format!("best at {lambda:e}")));
    let least =
        tiny.points.iter().map(|&x| tiny.spread(&SOFT, Metric::Rmsre, x).0).fold(f64::INFINITY, f64::min);
    findings.claim(
        "No soft method gets an error below 0.01 with γ ≤ 0.1",
        (least > 0.01, format!("the least is {}", brief(least))),
    );
    findings.claim("The best γ are within 0.02 of the paper's", all_within(0.0201, optima));
    let moved = SOFT.iter().filter(|name| best(&six, name) != best(&sixteen, name)).count();
    findings.claim(
        "The best γ differ between K = 6 and K = 16",
        (moved > 0, format!("for {moved} of 5 methods")),
    );
    findings
        .timed_claim("The soft methods are faster than the convex ones", faster(&sixteen, &SOFT, &CONVEX));
    Ok(findings)
}

pub(super) fn iterations(runner: &Runner) -> Result<Findings> {
    let solvers = |x| contenders(1e-3, 1.0, &Options { iterations: Some(x as usize), ..knowing(6) });
    let curves =
        runner.contest("Figs. 9-10", &steps(10, 10, 100, 1.0), solvers, |_, stream| draw(SIZE, 6, stream))?;

    let mut findings = Findings::new(SETUP);
    findings.note("λ = 0.001 for l1rls. The budget binds the soft methods only.");
    findings.row(error_and_time(&curves, 9, "K = 6", &Axis::new("Iteration budget", Scale::Linear)));
    for (name, paper) in [("sta-mpi", 40.0), ("smta-mpi", 70.0)] {
        let ahead = |x| beats(&curves, &[name], &["l1rls"], x);
        let first = curves.points.iter().copied().find(|&x| ahead(x)).unwrap_or(f64::NAN);
        findings.compare(format!("least budget at which {name} beats l1rls"), first, paper);
        findings.claim(
            format!("{name} beats l1rls from {paper} iterations on"),
            at_every(&curves.between(paper, 100.0), ahead),
        );
    }
    findings.claim(
        "sha, sha-mpi and smha-mpi never beat l1rls",
        at_every(&curves.points, |x| beats(&curves, &["l1rls"], &SOFT[..3], x)),
    );
    findings.timed_claim("The soft methods are faster than the convex ones", faster(&curves, &SOFT, &CONVEX));
    Ok(findings)
}

pub(super) fn sparsity(runner: &Runner) -> Result<Findings> {
    let ratios = [2.0, 4.0, 6.0, 8.0, 12.0, 16.0, 24.0, 32.0, 40.0, 48.0].map(|count| count / SIZE as f64);
    let count = |ratio: f64| (ratio * SIZE as f64) as usize;
    let solvers = |ratio| contenders(1e-4, 1.0, &knowing(count(ratio)));
    let curves =
        runner.contest("Figs. 11-12", &ratios, solvers, |ratio, stream| draw(SIZE, count(ratio), stream))?;

    let mut findings = Findings::new(SETUP);
    findings.note("λ = 0.0001 for l1rls. The range of K, 2 to 48, is ours.");
    findings.row(error_and_time(&curves, 11, "no noise", &Axis::new("Sparsity ratio K/N", Scale::Linear)));
    let winners = SOFT.iter().filter(|name| beats(&curves, &[name], &["l1rls"], ratios[0])).count();
    findings.claim(
        "The soft methods beat l1rls on a very sparse signal",
        (winners == SOFT.len(), format!("{winners} of 5 do at K = 2")),
    );
    findings.claim(
        "sta-mpi beats l1rls at every K",
        at_every(&ratios.map(|ratio| count(ratio) as f64), |k| {
            beats(&curves, &["sta-mpi"], &["l1rls"], k / SIZE as f64)
        }),
    );
    findings.timed_claim(
        "sha-mpi and smha-mpi are the fastest soft methods",
        faster(&curves, &MPI[..2], &["sha", "sta-mpi", "smta-mpi"]),
    );
    Ok(findings)
}

pub(super) fn noise(runner: &Runner) -> Result<Findings> {
    let sweep = |title, size: usize, sparsity, lambda, gamma| {
        let solvers = |_| contenders(lambda, 1.0, &Options { gamma, ..knowing(sparsity) });
        runner.contest(title, &steps(-10, 10, 100, 1.0), solvers, |snr, stream| {
            // Eq. 29 sets the noise against the expected energy, which is 1.
            Ok(draw(size, sparsity, stream)?.with_noise(amplitude(-snr) / (size as f64 / 2.0).sqrt(), stream))
        })
    };
    let tuned = sweep("Figs. 14-15", SIZE, 6, 1e-2, None)?;
    let blind = sweep("Figs. 16-17", 64, 16, 0.5, Some(0.5))?;

    let mut findings = Findings::new(SETUP);
    findings.note("Tuned: the paper's best γ, and λ = 0.01. Blind: M = 32, N = 64 and γ = λ = 0.5.");
    let axis = Axis::new("Input SNR (dB)", Scale::Linear);
    findings.row(error_and_time(&tuned, 14, "tuned, K = 6", &axis));
    findings.row(error_and_time(&blind, 16, "blind, K = 16", &axis));
    let (others, former) = ([&CONVEX[..], &MPI].concat(), [&CONVEX[..], &["sha"]].concat());
    findings.claim(
        "Tuned, sha has the least error from -10 to 35 dB",
        at_every(&tuned.between(-10.0, 35.0), |x| beats(&tuned, &["sha"], &others, x)),
    );
    findings.claim(
        "Tuned, every soft method beats the convex ones above 55 dB",
        at_every(&tuned.between(55.0, 100.0), |x| beats(&tuned, &SOFT, &CONVEX, x)),
    );
    findings.claim(
        "Blind, the four MPI methods beat the rest above 0 dB",
        at_every(&blind.between(1.0, 100.0), |x| beats(&blind, &MPI, &former, x)),
    );
    findings.timed_claim("Tuned, the MPI methods are faster than sha", faster(&tuned, &MPI, &["sha"]));
    findings.timed_claim("Blind, the MPI methods are faster than the rest", faster(&blind, &MPI, &former));
    Ok(findings)
}
