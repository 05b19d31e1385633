//! Section 6.1 and the waveforms of Fig. 9: impulses are found by a limiter, and omp rebuilds windowed blocks.

use std::f64::consts::TAU;

use rand::RngExt;

use super::error_law::{BLOCK, hann, omp};
use crate::experiment::curves::Metric;
use crate::experiment::problem::{Problem, indexed, normal, subset};
use crate::experiment::{Findings, Given, Input, Runner, Source};
use crate::operator::{BasisKind, Sampled};
use crate::pipeline::find_channel;
use crate::plot::{Axis, Ink, Mark, Panel, Scale, Series};
use crate::random::{Stream, stream};
use crate::signal::Kept;
use crate::solver::{Options, Solver};
use crate::vector::{dot, peak};
use crate::{Result, io};

const LENGTH: usize = 8000;
/// The loudest stretch is sought among this many samples.
const MOST_SAMPLES: usize = 1 << 22;
const SPARSITY: usize = 150;
/// The limiter's level, in units of the sound's peak. Impulses lie above it.
const LIMIT: f64 = 1.2;
const LABELS: [&str; 5] = ["zeros", "omp", "omp, kept samples put back", "linear", "wiener"];

/// Two vowel-like sounds: the harmonics of a gliding pitch under two resonances, and a little noise.
fn synthetic() -> Vec<f64> {
    let mut stream = stream(0, [0; 3]);
    let sample = |n: usize| {
        let t = n as f64 / LENGTH as f64;
        let harmonic = |k: f64| {
            let resonance = |centre: f64| (1.0 + ((k * (120.0 + 40.0 * t) - centre) / 120.0).powi(2)).recip();
            (resonance(700.0 - 300.0 * t) + 0.4 * resonance(1200.0 + 900.0 * t))
                * (TAU * k * (120.0 * t + 20.0 * t * t) + k * k).sin()
        };
        0.3 * (TAU * t).sin().powi(2) * (1..=24).map(|k| harmonic(f64::from(k))).sum::<f64>()
            + 0.003 * normal(&mut stream)
    };
    (0..LENGTH).map(sample).collect()
}

fn loudest_stretch(source: &Source) -> Result<Vec<f64>> {
    let reader = io::open(&source.path, &Default::default())?;
    let index = source.channel.as_ref().map(|name| find_channel(reader.recording(), name)).transpose()?;
    let input = Input { index: index.or(Input::usual_channel(&reader)).unwrap_or(0), reader };
    let samples = input.reader.read(input.index, 0..input.channel().samples.min(MOST_SAMPLES))?;
    let stretches = samples.windows(LENGTH.min(samples.len()).max(BLOCK)).step_by(BLOCK);
    let energies =
        stretches.map(|stretch| (dot(stretch, stretch), stretch)).filter(|(energy, _)| energy.is_normal());
    let loudest = energies.max_by(|a, b| a.0.total_cmp(&b.0));
    loudest
        .map(|(_, stretch)| stretch.to_vec())
        .ok_or_else(|| input.unfit(&format!("has no {BLOCK} samples of sound in a row")))
}

/// With 15% of the samples replaced by impulses of 1.5 to 3 times the peak.
fn corrupted(clean: &[f64], stream: &mut Stream) -> Vec<f64> {
    let (mut samples, peak) = (clean.to_vec(), peak(clean));
    for slot in subset(clean.len(), clean.len() * 15 / 100, stream) {
        samples[slot] = peak * stream.random_range(1.5..3.0) * if stream.random() { 1.0 } else { -1.0 };
    }
    samples
}

/// Fits each block under a Hann window, at half overlap, and adds them up. NaN is missing, and the sound is
/// taken to be zero beyond its ends.
fn overlap_add(samples: &[f64]) -> Result<Vec<f64>> {
    let padded = [&[0.0; BLOCK / 2], samples, &[0.0; BLOCK]].concat();
    let mut sum = vec![0.0; padded.len()];
    for (number, block) in padded.windows(BLOCK).step_by(BLOCK / 2).enumerate() {
        let kept: Vec<usize> = (0..BLOCK).filter(|&slot| !block[slot].is_nan()).collect();
        let (basis, measurements) =
            (BasisKind::Dct.plan(BLOCK), kept.iter().map(|&slot| hann(slot) * block[slot]).collect());
        let problem = Problem {
            operator: Box::new(Sampled::new(basis.clone(), &kept)?),
            measurements,
            truth: Vec::new(),
        };
        let fitted = basis.signal(&omp(&problem, SPARSITY)?);
        sum[number * BLOCK / 2..].iter_mut().zip(fitted).for_each(|(sum, value)| *sum += value);
    }
    Ok(sum[BLOCK / 2..][..samples.len()].to_vec())
}

/// An estimate for each of the [`LABELS`].
fn estimates(corrupted: &[f64], limit: f64) -> Result<[Vec<f64>; 5]> {
    let limited: Vec<f64> =
        corrupted.iter().map(|&value| if value.abs() > limit { f64::NAN } else { value }).collect();
    let put_back = |estimate: &[f64]| {
        limited
            .iter()
            .zip(estimate)
            .map(|(&kept, &estimate)| if kept.is_nan() { estimate } else { kept })
            .collect()
    };
    let rebuilt = |name| Solver::named(name)?.rebuild(&Kept::from_samples(&limited), &Options::default());
    let fitted = overlap_add(&limited)?;
    Ok([
        put_back(&vec![0.0; limited.len()]),
        fitted.clone(),
        put_back(&fitted),
        rebuilt("linear")?.samples,
        rebuilt("wiener")?.samples,
    ])
}

pub(super) fn waveform(runner: &Runner, given: Option<&Given>) -> Result<Findings> {
    let source = given.map(|given| &given.source);
    let clean = source.map_or_else(|| Ok(synthetic()), loudest_stretch)?;
    let limit = LIMIT * peak(&clean);
    let curves = runner.repeat("Fig. 9", &[0.0], LABELS.into(), |_, stream| {
        let estimates = estimates(&corrupted(&clean, stream), limit)?;
        estimates.into_iter().map(|estimate| runner.attempt(&clean, || Ok(estimate))).collect()
    })?;

    let mut findings = Findings::new(format!(
        "{} samples{}, with impulses in 15% of them. A limiter marks these as missing. omp \
         fits K = {SPARSITY} in blocks of {BLOCK} under a Hann window at half overlap, and the blocks are added. The \
         panels show the first trial. The tutorial used another recording; linear and wiener are our own.",
        clean.len(),
        if source.is_some() { " from the loudest part" } else { "" }
    ));
    let damaged = corrupted(&clean, &mut runner.stream(0));
    let [_, rebuilt, ..] = estimates(&damaged, limit)?;
    let panel = |title: &str, series| Panel {
        title: title.to_owned(),
        x: Axis::new("Sample", Scale::Linear),
        y: Axis::new("Amplitude (full scale)", Scale::Linear),
        series,
    };
    let line = |label: &str, ink, points: &[(f64, f64)]| Series::new(label, ink, Mark::Line(points.to_vec()));
    let [original, damaged, rebuilt] = [&clean, &damaged, &rebuilt].map(|samples| indexed(samples));
    let loudest = clean.iter().position(|value| LIMIT * value.abs() >= limit).unwrap_or(0);
    let near = loudest.saturating_sub(60)..(loudest + 60).min(clean.len());
    findings.row([
        panel("Original", vec![line("", Ink::Dark, &original)]),
        panel("With impulses", vec![line("", Ink::Palette(1), &damaged)]),
    ]);
    findings.row([
        panel("Rebuilt by omp", vec![line("", Ink::Palette(0), &rebuilt)]),
        panel(
            "Close-up",
            vec![
                line("original", Ink::Dark, &original[near.clone()]),
                line("omp", Ink::Palette(0), &rebuilt[near]),
            ],
        ),
    ]);
    for label in LABELS {
        findings.compare(format!("SNR (dB): {label}"), curves.at(label, 0.0).mean(Metric::Snr), None);
    }
    let gain = curves.lead("omp", "zeros", 0.0).interval();
    findings.claim(
        "Fig. 9: omp with K = 150 halves the error that the limiter alone leaves",
        (gain.at_least(20.0 * 2f64.log10()), format!("it gains {}", gain.decibels())),
    );
    Ok(findings)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::experiment::problem::relative_error;

    #[test]
    fn windowed_blocks_add_up_to_a_smooth_sound_of_any_length() {
        let clean: Vec<f64> = (0..1111)
            .map(|n| (0.3 * f64::from(n)).sin() * (TAU * f64::from(n) / 2222.0).sin().powi(4))
            .collect();
        let damaged: Vec<f64> =
            (0..1111).map(|n| if n * n % 13 == 3 { f64::NAN } else { clean[n] }).collect();
        let error = relative_error(&overlap_add(&damaged).unwrap(), &clean);
        assert!(error < 1e-3, "{error}");
    }
}
