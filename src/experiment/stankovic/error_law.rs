//! Eq. 37: what is left out of a K-sparse fit acts as noise on the K coefficients,
//!
//! ‖X_R − X_K‖² = K(N − M)/(MN) · ‖X − X_K‖².

use std::f64::consts::PI;

use rand::RngExt;

use crate::Result;
use crate::experiment::curves::{Metric, Outcome};
use crate::experiment::problem::{Configured, Problem, sampled};
use crate::experiment::runner::steps;
use crate::experiment::verdict::all_within;
use crate::experiment::{Findings, Input, Runner};
use crate::operator::{BasisKind, Dense, column};
use crate::plot::{Axis, Ink, Mark, Panel, Scale, Series};
use crate::solver::Options;
use crate::sort::SortByNumber;
use crate::vector::dot;

pub(super) const BLOCK: usize = 500;
/// 15% of a block is lost.
const KEPT: usize = 425;
const MOST_SAMPLES: usize = 1 << 22;
const LABELS: [&str; 2] = ["measured", "Eq. 37"];
/// The title of each panel, and the claim that it tests.
const CASES: [(&str, &str); 3] = [
    ("The whole block", "The whole error of omp"),
    ("omp's K positions", "The error of omp on its K positions"),
    ("The K largest, given", "With the positions given, the error"),
];

pub(super) fn hann(slot: usize) -> f64 {
    (PI * slot as f64 / BLOCK as f64).sin().powi(2)
}

/// The DCTs of half-overlapping blocks under a Hann window, but for silent or incomplete ones.
pub(super) fn spectra(input: &Input) -> Result<Vec<Vec<f64>>> {
    let samples = input.reader.read(input.index, 0..input.channel().samples.min(MOST_SAMPLES))?;
    let basis = BasisKind::Dct.plan(BLOCK);
    let window = |(n, sample): (usize, &f64)| sample * hann(n);
    let spectrum =
        |block: &[f64]| basis.coefficients(&block.iter().enumerate().map(window).collect::<Vec<_>>());
    let mut spectra: Vec<_> = samples.windows(BLOCK).step_by(BLOCK / 2).map(spectrum).collect();
    spectra.retain(|spectrum| dot(spectrum, spectrum).is_normal());
    if spectra.is_empty() {
        return Err(input.unfit(&format!("has no {BLOCK} samples of sound in a row")));
    }
    Ok(spectra)
}

pub(super) fn omp(problem: &Problem, sparsity: usize) -> Result<Vec<f64>> {
    let options = Options { sparsity: Some(sparsity), tolerance: Some(0.0), ..Options::default() };
    Configured::new("omp", options).solve(problem)
}

/// The least-squares fit on `support`: omp, with no other columns to choose.
fn fit_on(problem: &Problem, support: &[usize]) -> Result<Vec<f64>> {
    let columns = Dense::from_columns(KEPT, support.iter().map(|&index| column(&*problem.operator, index)));
    let measurements = problem.measurements.clone();
    let values =
        omp(&Problem { operator: Box::new(columns), measurements, truth: Vec::new() }, support.len())?;
    let mut estimate = vec![0.0; BLOCK];
    support.iter().zip(values).for_each(|(&index, value)| estimate[index] = value);
    Ok(estimate)
}

/// The measured and the predicted error energy in each of the [`CASES`].
fn energies(problem: &Problem, sparsity: usize) -> Result<[[f64; 2]; 3]> {
    let truth = &problem.truth;
    let on = |support: &[usize], estimate: &[f64]| -> f64 {
        support.iter().map(|&index| (estimate[index] - truth[index]).powi(2)).sum()
    };
    let beyond = |support: &[usize]| {
        let mut rest = truth.clone();
        support.iter().for_each(|&index| rest[index] = 0.0);
        dot(&rest, &rest)
    };
    let gain = (sparsity * (BLOCK - KEPT)) as f64 / (KEPT * BLOCK) as f64;
    let estimate = omp(problem, sparsity)?;
    let found: Vec<usize> = (0..BLOCK).filter(|&index| estimate[index] != 0.0).collect();
    let mut largest: Vec<usize> = (0..BLOCK).collect();
    largest.sort_by_number(|&index| -truth[index].abs());
    largest.truncate(sparsity);
    Ok([
        [on(&found, &estimate) + beyond(&found), (1.0 + gain) * beyond(&largest)],
        [on(&found, &estimate), gain * beyond(&found)],
        [on(&largest, &fit_on(problem, &largest)?), gain * beyond(&largest)],
    ])
}

pub(super) fn audio(runner: &Runner, input: &Input) -> Result<Findings> {
    let spectra = spectra(input)?;
    let sparsities = steps(10, 20, 150, 1.0);
    let curves = runner.repeat("Fig. 9", &sparsities, LABELS.repeat(CASES.len()), |sparsity, stream| {
        let truth = &spectra[stream.random_range(0..spectra.len())];
        let problem = Problem::new(sampled(BasisKind::Dct, BLOCK, KEPT, stream)?, truth.clone());
        let outcome = |energy: &f64| Outcome::untimed((energy / dot(truth, truth)).sqrt());
        Ok(energies(&problem, sparsity as usize)?.as_flattened().iter().map(outcome).collect())
    })?;

    let mut findings = Findings::new(format!(
        "Each trial takes a random block of {BLOCK} samples under a Hann window and drops 15% of them. Energies \
         are relative to the block's and averaged in decibels. Left: omp's error on all coefficients, against \
         Eq. 37 plus the energy left out. Middle: its error on those that it chose. Right: a fit that is told the K \
         largest, as the law assumes. The tutorial used another recording."
    ));
    let decibels = |column: usize| -> Vec<(f64, f64)> {
        sparsities
            .iter()
            .zip(&curves.results[column])
            .map(|(&k, trials)| (k, -trials.mean(Metric::Snr)))
            .collect()
    };
    let mut panels = Vec::new();
    for (case, (title, subject)) in CASES.into_iter().enumerate() {
        let (measured, law) = (decibels(2 * case), decibels(2 * case + 1));
        let cases = sparsities.iter().enumerate().map(|(point, k)| {
            let [measured, law] =
                [0, 1].map(|side| curves.results[2 * case + side][point].statistic(Metric::Snr));
            (format!("K = {k}"), law.minus(measured), 0.0)
        });
        findings.claim(format!("{subject} is within 2 dB of Eq. 37 at each K"), all_within(2.0, cases));
        panels.push(Panel {
            title: title.to_owned(),
            x: Axis::new("Assumed sparsity K", Scale::Linear),
            y: Axis::new("Relative error energy (dB)", Scale::Linear),
            series: vec![
                Series::new(LABELS[1], Ink::Dark, Mark::Line(law)),
                Series::new(LABELS[0], Ink::Palette(1), Mark::Dots(measured)),
            ],
        });
    }
    findings.row(panels);
    Ok(findings)
}
