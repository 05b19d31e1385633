//! Song et al.: generalized two-stage thresholding against SDAR and GraDes.

use rand::RngExt;

use super::findings::{at_every, brief};
use super::problem::{Contender, Problem, gaussian, relative_error, sparse};
use super::runner::{Curves, EXACT, Metric, steps};
use super::{Experiment, Findings, Method, Paper, Runner};
use crate::Result;
use crate::plot::{Axis, Scale};
use crate::random::Stream;
use crate::solver::Options;

pub(super) const PAPER: Paper = Paper {
    name: "song",
    solver: "gtst",
    experiments: &[Experiment {
        name: "song-recovery",
        covers: "Figure C1",
        title: "Exact recovery against sparsity and measurements",
        trials: 10,
        method: Method::Simulated(recovery),
    }],
};

const METHODS: [&str; 3] = ["gtst", "sdar", "grades"];

fn contenders(sparsity: usize) -> Vec<Contender> {
    let stopping = Options { tolerance: Some(1e-6), iterations: Some(100), ..Options::default() };
    let told = Options { sparsity: Some(sparsity), ..stopping.clone() };
    let options = [Options { alpha: Some(0.8), ..stopping }, told.clone(), told];
    METHODS.into_iter().zip(options).map(|(name, options)| Contender::new(name, options)).collect()
}

fn draw(size: usize, rows: usize, sparsity: usize, stream: &mut Stream) -> Result<Problem> {
    let truth = sparse(size, sparsity, stream, |stream| stream.random_range(-1.0..1.0));
    Ok(Problem::new(gaussian(rows, size, stream)?.with_unit_columns(), truth))
}

fn recovery(runner: &Runner) -> Result<Findings> {
    let mut findings = Findings::new(
        "Gaussian matrices with unit columns; nonzero values uniform in ±1; α = 0.8; at most 100 iterations. A \
         relative error below 0.01 is exact. sdar and grades are told k; grades halves its step if the residual \
         would rise.",
    );
    demonstration(runner, &mut findings)?;
    let by_sparsity = runner.contest(
        "against sparsity",
        &steps(50, 10, 240, 1.0),
        |k| contenders(k as usize),
        |k, stream| draw(1000, 400, k as usize, stream),
    )?;
    let by_rows = runner.contest(
        "against measurements",
        &steps(20, 10, 200, 1.0),
        |_| contenders(20),
        |m, stream| draw(500, m as usize, 20, stream),
    )?;
    findings.row([
        by_sparsity.panel("n = 1000, m = 400", Axis::new("Sparsity k", Scale::Linear), Metric::Recovered),
        by_rows.panel("n = 500, k = 20", Axis::new("Measurements m", Scale::Linear), Metric::Recovered),
    ]);
    judge(&mut findings, &by_sparsity, &by_rows);
    other_thresholds(runner, &mut findings)?;
    Ok(findings)
}

/// The top panels, and how often such a problem is solved.
fn demonstration(runner: &Runner, findings: &mut Findings) -> Result<()> {
    // These problems are small and seldom solved, so they get more trials than the rest.
    let runner = Runner::new(20 * runner.trials, runner.seed, runner.progress);
    let (contenders, draw) = (&contenders(25)[..2], |stream: &mut Stream| draw(200, 60, 25, stream));
    let rates = runner.contest("top panels", &[0.0], |_| contenders.to_vec(), |_, stream| draw(stream))?;
    let [gtst, sdar] = ["gtst", "sdar"].map(|name| 100.0 * rates.at(name, 0.0).recovered());
    findings.claim(
        "gtst recovers k = 25 from m = 60 more often than sdar",
        (gtst > sdar, format!("in {gtst:.0}% of {} trials against {sdar:.0}%", runner.trials)),
    );
    let (mut shown, mut iterations) = (0, f64::NAN);
    for trial in 0..runner.trials {
        let problem = draw(&mut runner.stream(trial))?;
        let exact = |estimate: &[f64]| relative_error(estimate, &problem.truth) < EXACT;
        let solution = contenders[0].solution(&problem)?;
        if exact(&solution.coefficients) && !exact(&contenders[1].solve(&problem)?) {
            (shown, iterations) = (trial, solution.iterations as f64);
            break;
        }
    }
    findings.compare("iterations of gtst in the top panel", iterations, 14.0);
    findings.note(format!(
        "The top panels (n = 200, m = 60, k = 25) are chosen: trial {} of {}, the first that gtst solves and sdar \
         does not, if there is one. gtst solves {gtst:.0}% of these trials and sdar {sdar:.0}%.",
        shown + 1,
        runner.trials
    ));
    let problem = draw(&mut runner.stream(shown))?;
    let panel = |contender: &Contender| {
        let estimate = contender.solve(&problem)?;
        let error = brief(relative_error(&estimate, &problem.truth));
        Ok(problem.panel(format!("{}: relative error {error}", contender.solver), &estimate))
    };
    findings.row(contenders.iter().map(panel).collect::<Result<Vec<_>>>()?);
    Ok(())
}

/// The paper names α for its top panel only, so its claim at k = 160 may rest on another.
fn other_thresholds(runner: &Runner, findings: &mut Findings) -> Result<()> {
    let gtst = |alpha| {
        let Contender { solver, options } = contenders(160).swap_remove(0);
        vec![Contender::new(solver, Options { alpha: Some(alpha), ..options })]
    };
    let curves =
        runner.contest("other α", &[0.6, 0.7, 0.9, 0.95], gtst, |_, stream| draw(1000, 400, 160, stream))?;
    for &alpha in &curves.points {
        let share = curves.at("gtst", alpha).recovered();
        findings.compare(format!("share that gtst recovers at k = 160 with α = {alpha}"), share, None);
    }
    Ok(())
}

fn judge(findings: &mut Findings, by_sparsity: &Curves, by_rows: &Curves) {
    findings.claim(
        "All three recover 90% up to k = 100",
        at_every(&by_sparsity.between(50.0, 100.0), |k| {
            by_sparsity.spread(&METHODS, Metric::Recovered, k).0 >= 0.9
        }),
    );
    findings.claim(
        "grades recovers nothing beyond k = 160",
        at_every(&by_sparsity.between(170.0, 240.0), |k| by_sparsity.at("grades", k).recovered() == 0.0),
    );
    let share = by_sparsity.at("gtst", 160.0).recovered();
    findings
        .claim("gtst recovers 90% at k = 160", (share >= 0.9, format!("it recovers {:.0}%", 100.0 * share)));
    for (parameter, curves) in [("k", by_sparsity), ("m", by_rows)] {
        let [gtst, sdar, grades] = METHODS.map(|name| 100.0 * curves.overall(name, Metric::Recovered));
        findings.claim(
            format!("Over all {parameter}, gtst recovers most and grades least"),
            (gtst > sdar && sdar > grades, format!("gtst {gtst:.0}%, sdar {sdar:.0}%, grades {grades:.0}%")),
        );
    }
}
