//! Song et al.: generalized two-stage thresholding against SDAR and GraDes.

use rand::RngExt;

use super::curves::{Curves, EXACT, Metric};
use super::interval::{Decision, LEAST_TRIALS};
use super::problem::{Configured, Problem, gaussian, normal, relative_error, sparse};
use super::runner::steps;
use super::verdict::{Verdict, all_shares_reach, brief};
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
        trials: 24,
        method: Method::Simulated(recovery),
    }],
};

const METHODS: [&str; 3] = ["gtst", "sdar", "grades"];
const READING: &str = "normal values, though the paper says uniform (inferred)";

/// The distribution of the nonzero values.
type Values = fn(&mut Stream) -> f64;

fn uniform(stream: &mut Stream) -> f64 {
    stream.random_range(-1.0..1.0)
}

fn methods(sparsity: usize) -> Vec<Configured> {
    let stopping = Options { tolerance: Some(1e-6), iterations: Some(100), ..Options::default() };
    let told = Options { sparsity: Some(sparsity), ..stopping.clone() };
    let options = [Options { alpha: Some(0.8), ..stopping }, told.clone(), told];
    METHODS.into_iter().zip(options).map(|(name, options)| Configured::new(name, options)).collect()
}

fn draw([size, rows, sparsity]: [usize; 3], values: Values, stream: &mut Stream) -> Result<Problem> {
    let truth = sparse(size, sparsity, stream, values);
    Ok(Problem::new(gaussian(rows, size, stream)?.with_unit_columns(), truth))
}

/// The bottom panels.
struct Sweeps {
    by_sparsity: Curves,
    by_rows: Curves,
}

impl Sweeps {
    fn run(runner: &Runner, values: Values) -> Result<Self> {
        let by_sparsity = |runner: &Runner, points: &[f64], count: usize| {
            let draw = |k, stream: &mut Stream| draw([1000, 400, k as usize], values, stream);
            runner.compare("against sparsity", points, |k| methods(k as usize)[..count].to_vec(), draw)
        };
        let by_rows = |m, stream: &mut Stream| draw([500, m as usize, 20], values, stream);
        Ok(Self {
            by_sparsity: by_sparsity(runner, &steps(50, 10, 240, 1.0), 3)?
                .updated(by_sparsity(&runner.times(10), &[100.0], 3)?)
                .updated(by_sparsity(&runner.times(10), &[160.0], 1)?),
            by_rows: runner.times(3).compare(
                "against measurements",
                &steps(20, 10, 200, 1.0),
                |_| methods(20),
                by_rows,
            )?,
        })
    }

    fn verdicts(&self) -> [(&'static str, Verdict); 5] {
        let share = |name, k| self.by_sparsity.at(name, k).recovered();
        // Recovery only gets harder with k, so the last point decides.
        let easy = METHODS.map(|name| (name.to_owned(), share(name, 100.0)));
        let late =
            self.by_sparsity.between(170.0, 240.0).into_iter().map(|k| self.by_sparsity.at("grades", k));
        let (solved, tried) = late.fold((0.0, 0), |(solved, tried), trials| {
            (solved + trials.mean(Metric::Recovered) * trials.count as f64, tried + trials.count)
        });
        let none = Decision::from(solved == 0.0).given(solved > 0.0 || tried >= 8 * LEAST_TRIALS);
        let hard = share("gtst", 160.0);
        [
            ("All three recover 90% up to k = 100", all_shares_reach(0.9, easy)),
            ("grades recovers nothing beyond k = 160", (none, format!("it recovers {solved:.0} of {tried}"))),
            ("gtst recovers 90% at k = 160", (hard.at_least(0.9), format!("it recovers {}", hard.percent()))),
            ("Over all k, gtst recovers most and grades least", ranking(&self.by_sparsity)),
            ("Over all m, gtst recovers most and grades least", ranking(&self.by_rows)),
        ]
    }
}

fn ranking(curves: &Curves) -> Verdict {
    let [gtst, sdar, grades] = METHODS.map(|name| curves.overall(name, Metric::Recovered));
    let [first, second, third] = [&gtst, &sdar, &grades].map(|share| 100.0 * share.value);
    let decision =
        gtst.minus(sdar.clone()).interval().above(0.0).min(sdar.minus(grades).interval().above(0.0));
    (decision, format!("gtst {first:.0}%, sdar {second:.0}%, grades {third:.0}%"))
}

fn recovery(runner: &Runner) -> Result<Findings> {
    let mut findings = Findings::new(
        "Gaussian matrices with unit columns; α = 0.8; at most 100 iterations. A relative error below 0.01 is \
         exact. sdar and grades are told k; grades halves its step if the residual would rise. Nonzero values are \
         uniform in ±1, as printed, or standard normal, which is inferred from the paper's result. The points \
         k = 100 and, for gtst, k = 160 have 10 times the trials, and those against m have 3 times.",
    );
    demonstration(runner, &mut findings)?;
    let (printed, inferred) = (Sweeps::run(runner, uniform)?, Sweeps::run(runner, normal)?);
    for (Sweeps { by_sparsity, by_rows }, case) in
        [(&printed, "uniform values"), (&inferred, "normal values (inferred)")]
    {
        let panel = |curves: &Curves, sizes: &str, x: &str| {
            curves.panel(format!("{sizes}; {case}"), Axis::new(x, Scale::Linear), Metric::Recovered)
        };
        findings.row([
            panel(by_sparsity, "n = 1000, m = 400", "Sparsity k"),
            panel(by_rows, "n = 500, k = 20", "Measurements m"),
        ]);
    }
    for ((claim, printed), (_, inferred)) in printed.verdicts().into_iter().zip(inferred.verdicts()) {
        findings.claim_under(claim, printed, READING, inferred);
    }
    Ok(findings)
}

/// The top panels, and how often such a problem is solved.
fn demonstration(runner: &Runner, findings: &mut Findings) -> Result<()> {
    // These problems are small and seldom solved.
    let runner = runner.times(50);
    let (methods, draw) = (&methods(25)[..2], |stream: &mut Stream| draw([200, 60, 25], uniform, stream));
    let rates = runner.compare("top panels", &[0.0], |_| methods.to_vec(), |_, stream| draw(stream))?;
    let [gtst, sdar] = ["gtst", "sdar"].map(|name| rates.at(name, 0.0));
    let lead = gtst.statistic(Metric::Recovered).minus(sdar.statistic(Metric::Recovered)).interval();
    findings.claim(
        "gtst recovers k = 25 from m = 60 more often than sdar",
        (lead.above(0.0), format!("{} against {}", gtst.recovered().percent(), sdar.recovered().percent())),
    );
    let (mut shown, mut iterations) = (0, f64::NAN);
    for trial in 0..runner.trials {
        let problem = draw(&mut runner.stream(trial))?;
        let exact = |estimate: &[f64]| relative_error(estimate, &problem.truth) < EXACT;
        let solution = methods[0].solution(&problem)?;
        if exact(&solution.coefficients) && !exact(&methods[1].solve(&problem)?) {
            (shown, iterations) = (trial, solution.iterations as f64);
            break;
        }
    }
    findings.compare("iterations of gtst in the top panel", iterations, 14.0);
    findings.note(format!(
        "The top panels (n = 200, m = 60, k = 25) are chosen: trial {} of {}, the first that gtst solves and sdar \
         does not, if there is one.",
        shown + 1,
        runner.trials
    ));
    let problem = draw(&mut runner.stream(shown))?;
    let panel = |method: &Configured| {
        let estimate = method.solve(&problem)?;
        let error = brief(relative_error(&estimate, &problem.truth));
        Ok(problem.panel(format!("{}: relative error {error}", method.solver), &estimate))
    };
    findings.row(methods.iter().map(panel).collect::<Result<Vec<_>>>()?);
    Ok(())
}
