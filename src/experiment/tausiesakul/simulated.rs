//! Figs. 5-17: sparse Gaussian vectors under Gaussian matrices.

use super::{CONVEX, MPI, SOFT, faster, methods};
use crate::Result;
use crate::experiment::curves::{Curves, Metric};
use crate::experiment::interval::{Decision, Statistic};
use crate::experiment::problem::{Configured, Problem, amplitude, gaussian, normal, sparse};
use crate::experiment::runner::steps;
use crate::experiment::verdict::{Verdict, all_within, beat, brief};
use crate::experiment::{Findings, Runner};
use crate::operator::Dense;
use crate::plot::{Axis, Panel, Scale};
use crate::random::Stream;
use crate::solver::{Options, squared_norm};

const SIZE: usize = 256;
const SETUP: &str = "M = 128, N = 256. Entries of A have standard deviation 1/√M and nonzero coefficients 1/√K. \
    Times are geometric means and include the pseudo-inverse; the paper's are those of Python and CVXPY.";
const READING: &str = "A divided by its spectral norm (inferred)";
const BEST_GAMMAS: [f64; 5] = [0.95, 0.90, 0.91, 0.88, 0.93];
/// Now and then a soft method stops early, with an error near 1. Such runs rule the mean square of errors near
/// 10⁻⁴, and a bootstrap knows nothing of those that it has not seen. This many trials hold enough of them.
const TRIALS_FOR_RARE_STOPS: usize = 10_000;

/// The scale of A.
#[derive(Clone, Copy, PartialEq)]
enum Reading {
    Printed,
    UnitNorm,
}

/// Half as many measurements as coefficients. As printed, E‖Ax‖² = 1.
fn draw(reading: Reading, size: usize, sparsity: usize, stream: &mut Stream) -> Result<Problem> {
    let mut matrix = gaussian(size / 2, size, stream)?;
    if reading == Reading::UnitNorm {
        let norm = squared_norm(&matrix).sqrt();
        matrix = Dense::from_fn(size / 2, size, |row, column| matrix.column(column)[row] / norm);
    }
    Ok(Problem::new(
        matrix,
        sparse(size, sparsity, stream, |stream| normal(stream) / (sparsity as f64).sqrt()),
    ))
}

/// `printed`, with A at unit norm for the methods that its scale affects.
fn at_unit_norm(
    runner: &Runner,
    printed: &Curves,
    methods: impl Fn(f64) -> Vec<Configured> + Sync,
    sparsity: impl Fn(f64) -> usize + Sync,
) -> Result<Curves> {
    let affected = |x| {
        let scale_free = |method: &Configured| ["lls", "sta-mpi", "smta-mpi"].contains(&method.solver);
        methods(x).into_iter().filter(|method| !scale_free(method)).collect()
    };
    let draw = |x, stream: &mut Stream| draw(Reading::UnitNorm, SIZE, sparsity(x), stream);
    Ok(printed.clone().updated(runner.compare("at unit norm", &printed.points, affected, draw)?))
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
fn best(curves: &Curves, label: &str) -> Statistic {
    let errors = curves.points.iter().map(|&x| curves.at(label, x).statistic(Metric::Rmsre));
    Statistic::combine(errors, |errors| {
        errors.iter().zip(&curves.points).min_by(|a, b| a.0.total_cmp(b.0)).map_or(f64::NAN, |least| *least.1)
    })
}

/// Leaves undecided a verdict that rare early stops could overturn.
fn subject_to_rare_stops(runner: &Runner, (decision, measured): Verdict) -> Verdict {
    let enough = runner.trials >= TRIALS_FOR_RARE_STOPS;
    let caveat =
        if enough { String::new() } else { format!("; deciding takes {TRIALS_FOR_RARE_STOPS} trials") };
    (decision.given(enough), measured + &caveat)
}

pub(super) fn gamma(runner: &Runner) -> Result<Findings> {
    let tuned = |x, sparsity| methods(x, 1.0, &Options { gamma: Some(x), ..knowing(sparsity) });
    let sweep = |title, points: &[f64], sparsity| {
        let draw = |_, stream: &mut Stream| draw(Reading::Printed, SIZE, sparsity, stream);
        let constant = runner.compare(title, &points[..1], |x| tuned(x, sparsity)[..2].to_vec(), draw)?;
        Ok::<_, crate::Error>(
            runner.compare(title, points, |x| tuned(x, sparsity).split_off(2), draw)?.after(&constant),
        )
    };
    let tiny = sweep("Fig. 5", &[1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 1e-1], 6)?;
    let gammas = [vec![0.7, 0.75], steps(80, 2, 86, 100.0), steps(88, 1, 96, 100.0), vec![0.98]].concat();
    let (six, sixteen) = (sweep("Fig. 6", &gammas, 6)?, sweep("Figs. 7-8", &gammas, 16)?);
    let scaled = at_unit_norm(runner, &six, |x| tuned(x, 6).split_off(CONVEX.len()), |_| 6)?;

    let mut findings = Findings::new(SETUP);
    findings.note(
        "The paper's optima come from a million trials, in which rare early stops weigh most, so that fewer trials \
         favour a smaller γ. From λ ≈ 0.8 on, the solution of l1rls is mostly zero and takes no time.",
    );
    let axis = |scale| Axis::new("γ, and λ of l1rls", scale);
    findings.row([
        tiny.panel("Fig. 5: K = 6", axis(Scale::Log), Metric::Rmsre),
        six.panel("Fig. 6: K = 6", axis(Scale::Linear), Metric::Rmsre),
    ]);
    findings.row(error_and_time(&sixteen, 7, "K = 16", &axis(Scale::Linear)));
    let lambda = best(&tiny, "l1rls").interval();
    findings.compare("best λ of l1rls, K = 6", lambda.value, 1e-3);
    let [printed, inferred] = [(&six, ""), (&scaled, ", A at unit norm")].map(|(curves, case)| {
        let optimum = |(&name, paper): (&&str, f64)| {
            let ours = best(curves, name);
            findings.compare(format!("best γ of {name}, K = 6{case}"), ours.value, paper);
            (name.to_owned(), ours, paper)
        };
        subject_to_rare_stops(runner, all_within(0.0201, SOFT.iter().zip(BEST_GAMMAS).map(optimum)))
    });
    findings.claim(
        "l1rls is best at λ = 0.001",
        (lambda.within(0.0, 1e-3), format!("best at {:e}", lambda.value)),
    );
    let errors =
        SOFT.iter().flat_map(|name| tiny.points.iter().map(|&x| tiny.at(name, x).statistic(Metric::Rmsre)));
    let least =
        Statistic::combine(errors, |errors| errors.iter().copied().fold(f64::INFINITY, f64::min)).interval();
    findings.claim(
        "No soft method gets an error below 0.01 with γ ≤ 0.1",
        (least.above(0.01), format!("the least is {}", least.show(brief, ""))),
    );
    findings.claim_under("The best γ are within 0.02 of the paper's", printed, READING, inferred);
    let shifts = SOFT.map(|name| best(&sixteen, name).minus(best(&six, name)).interval());
    let differs =
        shifts.iter().map(|shift| shift.above(0.0).max(shift.below(0.0))).fold(Decision::False, Ord::max);
    let moved = shifts.iter().filter(|shift| shift.value != 0.0).count();
    findings.claim(
        "The best γ differ between K = 6 and K = 16",
        subject_to_rare_stops(runner, (differs, format!("for {moved} of 5 methods"))),
    );
    findings
        .timed_claim("The soft methods are faster than the convex ones", faster(&sixteen, &SOFT, &CONVEX));
    Ok(findings)
}

pub(super) fn iterations(runner: &Runner) -> Result<Findings> {
    let budgeted = |x| methods(1e-3, 1.0, &Options { iterations: Some(x as usize), ..knowing(6) });
    let (convex, soft) = (|x| budgeted(x)[..CONVEX.len()].to_vec(), |x| budgeted(x).split_off(CONVEX.len()));
    let draw = |_, stream: &mut Stream| draw(Reading::Printed, SIZE, 6, stream);
    let constant = runner.compare("Figs. 9-10", &[100.0], convex, draw)?;
    let curves = runner.compare("Figs. 9-10", &steps(10, 10, 100, 1.0), soft, draw)?;
    let scaled =
        at_unit_norm(runner, &curves, soft, |_| 6)?.after(&at_unit_norm(runner, &constant, convex, |_| 6)?);
    let readings = [curves.after(&constant), scaled];

    let mut findings = Findings::new(SETUP);
    findings.note("λ = 0.001 for l1rls. The budget binds the soft methods only.");
    let axis = Axis::new("Iteration budget", Scale::Linear);
    findings.row(error_and_time(&readings[0], 9, "K = 6", &axis));
    findings.row([readings[1].panel(format!("Fig. 9 with {READING}"), axis, Metric::Rmsre)]);
    for (name, paper) in [("sta-mpi", 40.0), ("smta-mpi", 70.0)] {
        let [printed, inferred] =
            [(&readings[0], ""), (&readings[1], ", A at unit norm")].map(|(curves, case)| {
                let error = |name, x| curves.at(name, x).mean(Metric::Rmsre);
                let first = curves.points.iter().copied().find(|&x| error(name, x) < error("l1rls", x));
                findings.compare(
                    format!("least budget at which {name} beats l1rls{case}"),
                    first.unwrap_or(f64::NAN),
                    paper,
                );
                beat(curves, &[name], &["l1rls"], &curves.between(paper, 100.0))
            });
        findings.claim_under(
            format!("{name} beats l1rls from {paper} iterations on"),
            printed,
            READING,
            inferred,
        );
    }
    let [printed, inferred] = readings
        .each_ref()
        .map(|curves| subject_to_rare_stops(runner, beat(curves, &["l1rls"], &SOFT[..3], &curves.points)));
    findings.claim_under("sha, sha-mpi and smha-mpi never beat l1rls", printed, READING, inferred);
    findings.timed_claim(
        "The soft methods are faster than the convex ones",
        faster(&readings[0], &SOFT, &CONVEX),
    );
    Ok(findings)
}

pub(super) fn sparsity(runner: &Runner) -> Result<Findings> {
    let counts = [2.0, 4.0, 6.0, 8.0, 12.0, 16.0, 24.0, 32.0, 40.0, 48.0];
    let told = |k| methods(1e-4, 1.0, &knowing(k as usize));
    let draw = |k, stream: &mut Stream| draw(Reading::Printed, SIZE, k as usize, stream);
    let printed = runner.compare("Figs. 11-12", &counts, told, draw)?;
    let scaled = at_unit_norm(runner, &printed, |k| told(k).split_off(2), |k| k as usize)?;

    let mut findings = Findings::new(SETUP);
    findings.note("λ = 0.0001 for l1rls. The range of K, 2 to 48, is ours.");
    let by_ratio = Curves { points: counts.map(|k| k / SIZE as f64).into(), ..printed.clone() };
    findings.row(error_and_time(&by_ratio, 11, "no noise", &Axis::new("Sparsity ratio K/N", Scale::Linear)));
    for (claim, winners, points) in [
        ("The soft methods beat l1rls on a very sparse signal", &SOFT[..], &counts[..1]),
        ("sta-mpi beats l1rls at every K", &["sta-mpi"], &counts),
    ] {
        let [printed, inferred] = [&printed, &scaled].map(|curves| beat(curves, winners, &["l1rls"], points));
        findings.claim_under(claim, printed, READING, inferred);
    }
    findings.timed_claim(
        "sha-mpi and smha-mpi are the fastest soft methods",
        faster(&printed, &MPI[..2], &["sha", "sta-mpi", "smta-mpi"]),
    );
    Ok(findings)
}

pub(super) fn noise(runner: &Runner) -> Result<Findings> {
    let sweep = |runner: &Runner, title, size: usize, sparsity, lambda, gamma| {
        let solvers = |_| methods(lambda, 1.0, &Options { gamma, ..knowing(sparsity) });
        runner.compare(title, &steps(-10, 10, 100, 1.0), solvers, |snr, stream| {
            // Eq. 29 sets the noise against the expected energy, which is 1.
            let deviation = amplitude(-snr) / (size as f64 / 2.0).sqrt();
            Ok(draw(Reading::Printed, size, sparsity, stream)?.with_noise(deviation, stream))
        })
    };
    let tuned = sweep(runner, "Figs. 14-15", SIZE, 6, 1e-2, None)?;
    let blind = sweep(&runner.times(5), "Figs. 16-17", 64, 16, 0.5, Some(0.5))?;

    let mut findings = Findings::new(SETUP);
    findings.note("Tuned: the paper's best γ, and λ = 0.01. Blind: M = 32, N = 64, γ = λ = 0.5, and 5 times the trials.");
    let axis = Axis::new("Input SNR (dB)", Scale::Linear);
    findings.row(error_and_time(&tuned, 14, "tuned, K = 6", &axis));
    findings.row(error_and_time(&blind, 16, "blind, K = 16", &axis));
    let former = [&CONVEX[..], &["sha"]].concat();
    findings.claim(
        "Tuned, sha has the least error from -10 to 35 dB",
        beat(&tuned, &["sha"], &tuned.labels, &tuned.between(-10.0, 35.0)),
    );
    findings.claim(
        "Tuned, every soft method beats the convex ones above 55 dB",
        subject_to_rare_stops(runner, beat(&tuned, &SOFT, &CONVEX, &tuned.between(55.0, 100.0))),
    );
    findings.claim(
        "Blind, the four MPI methods beat the rest above 0 dB",
        beat(&blind, &MPI, &former, &blind.between(1.0, 100.0)),
    );
    findings.timed_claim("Tuned, the MPI methods are faster than sha", faster(&tuned, &MPI, &["sha"]));
    findings.timed_claim("Blind, the MPI methods are faster than the rest", faster(&blind, &MPI, &former));
    Ok(findings)
}
