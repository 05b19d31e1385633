//! Eq. 37: what is left out of a K-sparse fit acts as noise on the K coefficients,
//!
//! ‖X_R − X_K‖² = K(N − M)/(MN) · ‖X − X_K‖².

use std::f64::consts::PI;

use rand::RngExt;

use crate::Result;
use crate::experiment::findings::all_within;
use crate::experiment::problem::{Contender, Problem, sampled};
use crate::experiment::runner::{Outcome, steps};
use crate::experiment::{Findings, Input, Runner};
use crate::operator::BasisKind;
use crate::plot::{Axis, Ink, Mark, Panel, Scale, Series};
use crate::solver::Options;
use crate::vector::dot;

const BLOCK: usize = 500;
/// 15% of a block is lost.
const KEPT: usize = 425;
const MOST_SAMPLES: usize = 1 << 22;
const LABELS: [&str; 4] = ["measured", "Eq. 37", "measured", "Eq. 37"];

/// The DCTs of half-overlapping blocks under a Hann window, but for silent or incomplete ones.
fn spectra(input: &Input) -> Result<Vec<Vec<f64>>> {
    let samples = input.reader.read(input.index, 0..input.channel().samples.min(MOST_SAMPLES))?;
    let basis = BasisKind::Dct.plan(BLOCK);
    let window = |(n, sample): (usize, &f64)| sample * (PI * n as f64 / BLOCK as f64).sin().powi(2);
    let spectrum =
        |block: &[f64]| basis.coefficients(&block.iter().enumerate().map(window).collect::<Vec<_>>());
    let mut spectra: Vec<_> = samples.windows(BLOCK).step_by(BLOCK / 2).map(spectrum).collect();
    spectra.retain(|spectrum| dot(spectrum, spectrum).is_normal());
    if spectra.is_empty() {
        return Err(input.unfit(&format!("has no {BLOCK} samples of sound in a row")));
    }
    Ok(spectra)
}

/// The two sides of Eq. 37, as shares of the block's energy, where X_K is X on `support`.
fn both_sides(truth: &[f64], estimate: &[f64], support: &[usize]) -> [f64; 2] {
    let mut sparse = vec![0.0; truth.len()];
    support.iter().for_each(|&index| sparse[index] = truth[index]);
    let gap = |values: &[f64]| crate::vector::distance(values, &sparse).powi(2) / dot(truth, truth);
    [gap(estimate), (support.len() * (BLOCK - KEPT)) as f64 / (KEPT * BLOCK) as f64 * gap(truth)]
}

pub(super) fn audio(runner: &Runner, input: &Input) -> Result<Findings> {
    let spectra = spectra(input)?;
    let sparsities = steps(10, 20, 190, 1.0);
    let curves = runner.repeat("Fig. 9", &sparsities, LABELS.into(), |sparsity, stream| {
        let truth = &spectra[stream.random_range(0..spectra.len())];
        let problem = Problem::new(sampled(BasisKind::Dct, BLOCK, KEPT, stream)?, truth.clone());
        let options =
            Options { sparsity: Some(sparsity as usize), tolerance: Some(0.0), ..Options::default() };
        let estimate = Contender::new("omp", options).solve(&problem)?;
        let found: Vec<usize> = (0..BLOCK).filter(|&index| estimate[index] != 0.0).collect();
        let mut largest: Vec<usize> = (0..BLOCK).collect();
        largest.sort_by(|&a, &b| truth[b].abs().total_cmp(&truth[a].abs()));
        let sides =
            [&found, &largest[..sparsity as usize]].map(|support| both_sides(truth, &estimate, support));
        Ok(sides.as_flattened().iter().map(|energy| Outcome { error: energy.sqrt(), seconds: 0.0 }).collect())
    })?;

    let mut findings = Findings::new(format!(
        "Each trial takes a random block of {BLOCK} samples under a Hann window, drops 15% of them and runs omp. \
         Energies are relative to the block's and averaged in decibels. The tutorial's own recording is another, \
         and its law assumes that omp finds the K largest coefficients."
    ));
    let decibels = |column: usize| -> Vec<(f64, f64)> {
        sparsities.iter().zip(&curves.means).map(|(&k, means)| (k, -means[column].snr_db())).collect()
    };
    let mut panels = Vec::new();
    for (column, support) in [(0, "the K positions that omp found"), (2, "the K largest coefficients")] {
        let (measured, law) = (decibels(column), decibels(column + 1));
        let cases =
            measured.iter().zip(&law).map(|(measured, law)| (format!("K = {}", law.0), measured.1, law.1));
        findings.claim(format!("On {support}, the errors are within 2 dB of Eq. 37"), all_within(2.0, cases));
        panels.push(Panel {
            title: format!("On {support}"),
            x: Axis::new("Assumed sparsity K", Scale::Linear),
            y: Axis::new("Error energy (dB)", Scale::Linear),
            series: vec![
                Series::new(LABELS[1], Ink::Dark, Mark::Line(law)),
                Series::new(LABELS[0], Ink::Palette(1), Mark::Dots(measured)),
            ],
        });
    }
    findings.row(panels);
    Ok(findings)
}
