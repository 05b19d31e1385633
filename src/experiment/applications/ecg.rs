//! Section 6.4 and Fig. 14: QRS complexes with 45% of their samples missing, rebuilt in the Hermite basis.

use rand::RngExt;
use rand_distr::StandardNormal;

use crate::ecg::{Agreement, Lead, Recovery, Settings, Trial};
use crate::experiment::interval::Statistic;
use crate::experiment::verdict::brief;
use crate::experiment::{Findings, Given, Runner};
use crate::io::{Reader, Series, WriteOptions};
use crate::progress::Tracker;
use crate::random::stream;
use crate::{Result, unmonitored};

const RATE_HZ: f64 = 500.0;
const SYNTHETIC_BEATS: usize = 60;
/// The P, Q, R, S and T waves: seconds from the peak, width in seconds, and height in millivolts.
const WAVES: [(f64, f64, f64); 5] = [
    (-0.18, 0.025, 0.12),
    (-0.026, 0.008, -0.14),
    (0.0, 0.01, 1.1),
    (0.027, 0.009, -0.26),
    (0.27, 0.045, 0.3),
];
/// What "a few low-order coefficients" is taken to mean.
const FEW: usize = 10;

/// Beats of five Gaussian waves that vary a little, on a wandering baseline with 10 µV of noise.
fn synthetic() -> Result<Reader> {
    let mut stream = stream(0, [0; 3]);
    let mut around = |spread: f64| 1.0 + spread * stream.sample::<f64, _>(StandardNormal);
    let mut samples = Vec::new();
    for _ in 0..SYNTHETIC_BEATS {
        let peak = 0.3 * around(0.05);
        let waves =
            WAVES.map(|(time, width, height)| (peak + time, width * around(0.03), height * around(0.08)));
        for step in 0..(0.85 * around(0.04) * RATE_HZ) as usize {
            let wave = |&(time, width, height): &(f64, f64, f64)| {
                height * (-0.5 * ((step as f64 / RATE_HZ - time) / width).powi(2)).exp()
            };
            let wander = 0.08 * (1.5 * samples.len() as f64 / RATE_HZ).sin();
            samples.push(waves.iter().map(wave).sum::<f64>() + wander + around(0.01) - 1.0);
        }
    }
    Reader::from_series(
        vec![Series::new("ECG", "mV", RATE_HZ, samples)],
        &WriteOptions { synthetic: true, ..Default::default() },
    )
}

pub(in crate::experiment) fn complexes(runner: &Runner, given: Option<&Given>) -> Result<Findings> {
    let (mut settings, tracker) = (Settings::default(), Tracker::new(&unmonitored));
    let input = given.and_then(|given| given.input.as_ref());
    settings.channel =
        given.and_then(|given| given.source.channel.as_ref()).and(input).map(|input| input.index);
    let lead = match input {
        Some(input) => Lead::read(&input.reader, &settings, &tracker)?,
        None => Lead::read(&synthetic()?, &settings, &tracker)?,
    };
    let trials = runner.collect("Fig. 14", |stream| {
        lead.trial(stream.random_range(0..lead.complexes()), settings.ratio, stream)
    })?;
    let rows = Recovery::of(&trials);
    let [roots, samples] = ["roots", "samples"].map(|dropped| Recovery::best(&rows, dropped).method);
    let mut findings = Findings::new(format!(
        "Each trial drops 45% of a random complex: of its values at 51 Hermite roots, as in the paper, and of its \
         recorded samples. hermite-gradient is Algorithm 5; hermite-weighted, which favours low orders, is not in the \
         paper. The least mean error is that of {roots} at the roots, and of {samples} on the samples. The paper used \
         another recording, and gives no error."
    ));
    if let Some(input) = input {
        let origin = if input.reader.recording().synthetic { "synthetic: " } else { "" };
        findings.data = format!("{origin}{}, channel {}", input.file_name(), lead.label);
    }
    findings.compare("Beats detected", lead.beats.len() as f64, None);
    if let Some(Agreement { missed, extra, .. }) = lead.agreement {
        findings.compare("Annotated beats missed", missed as f64, None);
        findings.compare("Detections with no annotation", extra as f64, None);
    }
    findings.compare("Scale λ (ms)", 1e3 * lead.scale(), 12.4);
    for Recovery { dropped, method, mean_error, .. } in &rows {
        findings.compare(format!("Mean error of {method}, {dropped} dropped"), *mean_error, None);
    }
    let mean = |of: fn(&Trial) -> f64| Statistic::mean(&trials.iter().map(of).collect::<Vec<_>>()).interval();
    let (share, error) = (mean(|trial| trial.energy_share(FEW)), mean(|trial| trial.errors[0]));
    findings.claim(
        format!("The first {FEW} Hermite coefficients hold 99% of a QRS complex's energy"),
        (share.at_least(0.99), share.show(|share| format!("{:.1}", 100.0 * share), "%")),
    );
    findings.claim(
        "Algorithm 5 rebuilds a QRS complex with 45% missing to within 10%",
        (error.at_most(0.1), format!("the mean relative error is {}", error.show(brief, ""))),
    );
    lead.panels(&trials).into_iter().for_each(|row| findings.row(row));
    Ok(findings)
}
