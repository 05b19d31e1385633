//! Tavakoli and Pourmohammad: Knockout against IHT and OMP.

use super::curves::{Curves, Metric};
use super::interval::Statistic;
use super::problem::{Configured, Problem, amplitude, normal, sampled, sparse};
use super::runner::steps;
use super::verdict::{all_at_most, all_within, keep_up};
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
    most 1 with the restricted isometry property. iht is told K; iht and knockout take the printed unit step \
    and stop at the noise level. SNRs are averaged in decibels. Printed reading: M random rows of the inverse \
    DCT, omp is told K, and the threshold of knockout falls by 10⁻⁴ over the budget. Inferred reading: rows of \
    the complex DFT, omp runs to the noise level, and β is 0.02 for K = 10 and 0.05 beyond, fitted to the tables.";
const READING: &str = "the complex DFT and omp run to the noise level (inferred), and a constant β (fitted)";

#[derive(Clone, Copy, PartialEq)]
enum Reading {
    Printed,
    Inferred,
}

/// The number of nonzero coefficients and the input SNR.
#[derive(Clone, Copy)]
struct Signal {
    sparsity: usize,
    snr: f64,
}

/// Under the printed reading and the inferred one. `plan` turns a point into the number of measurements and
/// the iteration budget.
fn compare(
    runner: &Runner,
    title: &str,
    Signal { sparsity, snr }: Signal,
    points: &[f64],
    plan: impl Fn(f64) -> (usize, usize) + Sync,
) -> Result<[Curves; 2]> {
    let under = |reading: Reading| {
        let methods = |x| {
            let (rows, budget) = plan(x);
            // The paper stops at a residual as small as the noise.
            let stopping = Options { tolerance: Some(amplitude(-snr)), ..Options::default() };
            let stepping = Options { step: Some(1.0), iterations: Some(budget), ..stopping.clone() };
            let (atoms, beta) = match reading {
                Reading::Printed => (sparsity, None),
                Reading::Inferred => (rows, Some(if sparsity == 10 { 0.02 } else { 0.05 })),
            };
            let options = [
                Options { sparsity: Some(atoms), ..stopping },
                Options { sparsity: Some(sparsity), ..stepping.clone() },
                Options { gamma: beta.map(|beta: f64| (-beta).exp()), ..stepping },
            ];
            METHODS.into_iter().zip(options).map(|(name, options)| Configured::new(name, options)).collect()
        };
        runner.compare(title, points, methods, |x, stream| {
            let truth = sparse(SIZE, sparsity, stream, normal);
            let problem = match reading {
                Reading::Printed => Problem::new(sampled(BasisKind::Dct, SIZE, plan(x).0, stream)?, truth),
                Reading::Inferred => Problem::real_fourier(&truth, plan(x).0, stream)?,
            };
            Ok(problem.with_snr(snr, stream))
        })
    };
    Ok([under(Reading::Printed)?, under(Reading::Inferred)?])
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
    let (mut results, mut panels) = (Vec::new(), [Vec::new(), Vec::new()]);
    for (number, (sparsity, snr, budget, points)) in (1..).zip(figures) {
        let title = format!("Fig. {number}: K = {sparsity}, {budget} iterations, {snr} dB in");
        let readings =
            compare(runner, &title, Signal { sparsity, snr }, points, |rows| (rows as usize, budget))?;
        for ((panels, curves), basis) in panels.iter_mut().zip(&readings).zip(["DCT", "DFT"]) {
            panels.push(curves.panel(format!("{title}; {basis}"), axis.clone(), Metric::Snr));
            if number == figures.len() {
                panels.push(curves.panel(format!("Time in Fig. 5; {basis}"), axis.clone(), Metric::Time));
            }
        }
        results.push(readings);
    }

    let mut findings = Findings::new(SETUP);
    findings.note(
        "Fig. 5 follows the paper's text (K = 120), not its caption (K = 100). The ranges of M in Figs. 1-4 are ours.",
    );
    for (panels, figure) in panels.iter().zip(["", "-inferred"]) {
        panels.chunks(2).for_each(|pair| findings.row_in(figure, pair));
    }
    for (numbers, leaders, margin, claim) in [
        ([2, 3], &METHODS[..1], 1.0, "omp is the best, to within 1 dB"),
        ([4, 5], &METHODS[..], 5.0, "the three methods are within 5 dB"),
    ] {
        for number in numbers {
            let [printed, inferred] =
                results[number - 1].each_ref().map(|curves| keep_up(curves, leaders, margin, &curves.points));
            findings.claim_under(format!("Fig. {number}: {claim}"), printed, READING, inferred);
        }
    }
    let time = |name| {
        let figures = results[2..].iter().map(|[printed, _]| printed.overall(name, Metric::Time));
        Statistic::combine(figures, |times| times.iter().sum())
    };
    let ratios =
        ["omp", "iht"].map(|name| (format!("knockout over {name}"), time("knockout").over(time(name))));
    findings.timed_claim("Figs. 3-5: knockout is the fastest", all_at_most(1.0, "ratio of times", ratios));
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
        let readings = compare(runner, &title, Signal { sparsity, snr: 250.0 }, &budgets, |budget| {
            (rows, budget as usize)
        })?;
        let (mut names, mut heights, mut cases) =
            (Vec::new(), [const { Vec::new() }; 3], [Vec::new(), Vec::new()]);
        for (method, column) in [(0, 0), (1, 0), (1, 1), (2, 0), (2, 1)] {
            let (label, budget, paper) = (METHODS[method], budgets[column], snr[method][column]);
            let case = if label == "omp" { label.to_owned() } else { format!("{label} {budget}") };
            let [printed, inferred] = readings.each_ref().map(|curves| curves.at(label, budget));
            let levels = [printed.mean(Metric::Snr), inferred.mean(Metric::Snr), paper];
            let quantity = |what: &str| format!("Table {name}, {case}: {what}");
            findings.compare(quantity("SNR (dB)"), levels[0], paper);
            findings.compare(quantity("SNR (dB), inferred reading"), levels[1], paper);
            findings.compare(quantity("share recovered"), printed.mean(Metric::Recovered), None);
            findings.compare(quantity("seconds"), printed.mean(Metric::Time) / 10.0, seconds[method][column]);
            for (cases, trials) in cases.iter_mut().zip([printed, inferred]) {
                cases.push((case.clone(), trials.statistic(Metric::Snr), paper));
            }
            heights.iter_mut().zip(levels).for_each(|(bars, level)| bars.push((names.len() as f64, level)));
            names.push(case);
        }
        let inks =
            [("measured", Ink::Palette(0)), ("inferred reading", Ink::Palette(1)), ("paper", Ink::Muted)];
        panels.push(Panel {
            title,
            x: Axis::new("Method and iteration budget", Scale::Names(names)),
            y: Metric::Snr.axis(),
            series: inks
                .into_iter()
                .zip(heights)
                .map(|((label, ink), bars)| Series::new(label, ink, Mark::Bars(bars)))
                .collect(),
        });
        let [printed, inferred] = cases.map(|cases| all_within(20.0, cases));
        findings.claim_under(
            format!("Table {name}: the SNRs are within 20 dB of the paper's"),
            printed,
            READING,
            inferred,
        );
    }
    panels.chunks(2).for_each(|pair| findings.row(pair));
    Ok(findings)
}
