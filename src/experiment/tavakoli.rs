//! Tavakoli and Pourmohammad: Knockout against IHT and OMP.

use super::findings::{all_within, at_most};
use super::problem::{Contender, Problem, amplitude, normal, sampled, sparse};
use super::runner::{Curves, Metric, steps};
use super::{Experiment, Findings, Method, Paper, Runner};
use crate::Result;
use crate::operator::BasisKind;
use crate::plot::{Axis, Ink, Mark, Panel, Scale, Series};
use crate::solver::Options;

pub(super) const PAPER: Paper = Paper {
    name: "tavakoli",
    solver: "knockout",
    experiments: &[
        Experiment {
            name: "tavakoli-measurements",
            covers: "Figs. 1-5",
            title: "SNR against the number of measurements",
            trials: 30,
            method: Method::Simulated(measurements),
        },
        Experiment {
            name: "tavakoli-tables",
            covers: "Tables I-IV",
            title: "SNR at two iteration budgets",
            trials: 100,
            method: Method::Simulated(tables),
        },
    ],
};

const SIZE: usize = 512;
const METHODS: [&str; 3] = ["omp", "iht", "knockout"];
const SETUP: &str = "N = 512, with standard normal coefficients. The paper asks only for a matrix of norm at \
    most 1 with the restricted isometry property: this one is M random rows of the inverse DCT. omp and iht \
    are told K; iht and knockout take the printed unit step and stop at the noise level. The \
    threshold of knockout falls by 10⁻⁴ over the budget. SNRs are averaged in decibels.";

/// The number of nonzero coefficients and the input SNR.
#[derive(Clone, Copy)]
struct Signal {
    sparsity: usize,
    snr: f64,
}

/// `plan` turns a point into the number of measurements and the iteration budget.
fn contest(
    runner: &Runner,
    title: &str,
    Signal { sparsity, snr }: Signal,
    points: &[f64],
    plan: impl Fn(f64) -> (usize, usize) + Sync,
) -> Result<Curves> {
    let solvers = |x| {
        // The paper stops at a residual as small as the noise.
        let blind =
            Options { tolerance: Some(amplitude(-snr)), iterations: Some(plan(x).1), ..Options::default() };
        let told = Options { sparsity: Some(sparsity), ..blind.clone() };
        let options = [
            Options { iterations: None, ..told.clone() },
            Options { step: Some(1.0), ..told },
            Options { step: Some(1.0), ..blind },
        ];
        METHODS.into_iter().zip(options).map(|(name, options)| Contender::new(name, options)).collect()
    };
    runner.contest(title, points, solvers, |x, stream| {
        let truth = sparse(SIZE, sparsity, stream, normal);
        Ok(Problem::new(sampled(BasisKind::Dct, SIZE, plan(x).0, stream)?, truth).with_snr(snr, stream))
    })
}

fn measurements(runner: &Runner) -> Result<Findings> {
    let (few, many) = (steps(30, 10, 100, 1.0), steps(200, 25, 350, 1.0));
    let figures = [
        (10, 250.0, 700, &few),
        (10, 250.0, 200, &few),
        (100, 250.0, 200, &many),
        (100, 50.0, 200, &many),
        (120, 100.0, 150, &steps(250, 10, 300, 1.0)),
    ];
    let axis = Axis::new("Measurements M", Scale::Linear);
    let (mut results, mut panels) = (Vec::new(), Vec::new());
    for (number, (sparsity, snr, budget, points)) in (1..).zip(figures) {
        let title = format!("Fig. {number}: K = {sparsity}, {budget} iterations, {snr} dB in");
        let curves =
            contest(runner, &title, Signal { sparsity, snr }, points, |rows| (rows as usize, budget))?;
        panels.push(curves.panel(title, axis.clone(), Metric::Snr));
        results.push(curves);
    }
    panels.push(results[4].panel("Time in the setting of Fig. 5", axis, Metric::Time));

    let mut findings = Findings::new(SETUP);
    findings.note(
        "Fig. 5 follows the paper's text (K = 120), not its caption (K = 100). The ranges of M in \
    Figs. 1-4 are ours.",
    );
    panels.chunks(2).for_each(|pair| findings.row(pair));
    for number in [2, 3] {
        let curves = &results[number - 1];
        findings.claim(
            format!("Fig. {number}: omp is the best, to within 1 dB"),
            at_most(1.0, " dB", &curves.points, |x| curves.shortfall("omp", x)),
        );
    }
    for number in [4, 5] {
        let curves = &results[number - 1];
        findings.claim(
            format!("Fig. {number}: the three methods are within 5 dB"),
            at_most(5.0, " dB", &curves.points, |x| curves.span(x)),
        );
    }
    let times =
        METHODS.map(|name| results[2..].iter().map(|curves| curves.overall(name, Metric::Time)).sum::<f64>());
    let ratio = times[2] / times[0].min(times[1]);
    findings.timed_claim(
        "Figs. 3-5: knockout is the fastest",
        (ratio < 1.0, format!("it takes {ratio:.2} times as long as the faster of omp and iht")),
    );
    Ok(findings)
}

struct Table {
    name: &'static str,
    sparsity: usize,
    rows: usize,
    budgets: [f64; 2],
    /// For each method, at each budget. The paper ran omp, which has no budget, twice; its first run is compared.
    snr: [[f64; 2]; 3],
    seconds: [[f64; 2]; 3],
}

#[rustfmt::skip]
const TABLES: [Table; 4] = [
    Table { name: "I", sparsity: 10, rows: 40, budgets: [350.0, 700.0],
            snr: [[248.01, 245.32], [19.20, 48.98], [65.38, 146.01]],
            seconds: [[3.17, 3.47], [73.02, 329.67], [66.26, 316.0]] },
    Table { name: "II", sparsity: 10, rows: 50, budgets: [350.0, 700.0],
            snr: [[252.0, 255.70], [85.77, 192.89], [97.03, 200.82]],
            seconds: [[4.14, 4.09], [76.14, 328.4], [69.18, 314.32]] },
    Table { name: "III", sparsity: 100, rows: 300, budgets: [200.0, 300.0],
            snr: [[253.09, 253.29], [254.02, 254.07], [217.16, 253.94]],
            seconds: [[414.03, 432.15], [144.47, 212.27], [84.53, 118.69]] },
    Table { name: "IV", sparsity: 100, rows: 250, budgets: [200.0, 300.0],
            snr: [[238.76, 238.16], [177.55, 243.92], [138.05, 190.28]],
            seconds: [[305.6, 301.4], [178.41, 124.95], [65.14, 94.84]] },
];

fn tables(runner: &Runner) -> Result<Findings> {
    let mut findings = Findings::new(SETUP);
    findings.note(
        "The input SNR is 250 dB. Our seconds are for 100 trials, the paper's count. Table I follows its \
    heading (M = 40), not its caption (M = 50).",
    );
    let mut panels = Vec::new();
    for Table { name, sparsity, rows, budgets, snr, seconds } in TABLES {
        let title = format!("Table {name}: K = {sparsity}, M = {rows}");
        let curves = contest(runner, &title, Signal { sparsity, snr: 250.0 }, &budgets, |budget| {
            (rows, budget as usize)
        })?;
        let mut cases = Vec::new();
        for (method, column) in [(0, 0), (1, 0), (1, 1), (2, 0), (2, 1)] {
            let (label, budget) = (METHODS[method], budgets[column]);
            let case = if label == "omp" { label.to_owned() } else { format!("{label} {budget}") };
            let means = curves.at(label, budget);
            findings.compare(format!("Table {name}, {case}: SNR (dB)"), means.snr_db(), snr[method][column]);
            findings.compare(
                format!("Table {name}, {case}: seconds"),
                means.milliseconds() / 10.0,
                seconds[method][column],
            );
            cases.push((case, means.snr_db(), snr[method][column]));
        }
        let bars = |height: fn(&(String, f64, f64)) -> f64| {
            Mark::Bars((0..).map(f64::from).zip(cases.iter().map(height)).collect())
        };
        panels.push(Panel {
            title,
            x: Axis::new(
                "Method and iteration budget",
                Scale::Names(cases.iter().map(|case| case.0.clone()).collect()),
            ),
            y: Metric::Snr.axis(),
            series: vec![
                Series::new("measured", Ink::Palette(0), bars(|case| case.1)),
                Series::new("paper", Ink::Muted, bars(|case| case.2)),
            ],
        });
        findings.claim(
            format!("Table {name}: the SNRs are within 20 dB of the paper's"),
            all_within(20.0, cases),
        );
    }
    panels.chunks(2).for_each(|pair| findings.row(pair));
    Ok(findings)
}
