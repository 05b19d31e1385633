//! Section 6.3: radar images from a quarter of the returns (Fig. 13), and with runs of them lost (Figs. 11-12).

use std::f64::consts::TAU;

use bytemuck::cast_slice;
use rand::RngExt;

use crate::experiment::curves::{Curves, Metric, Outcome};
use crate::experiment::problem::{relative_error, subset};
use crate::experiment::verdict::{Verdict, usually};
use crate::experiment::{Findings, Given, Runner, Source};
use crate::operator::Complex64;
use crate::plot::{Axis, Scale};
use crate::radar::{self, Array, Settings};
use crate::random::Stream;
use crate::{Error, Result, unmonitored};

const SIDE: usize = 64;
const QUARTER: [&str; 3] = ["zero-filled", "sira, one step", "sira"];
const RUNS: [&str; 2] = ["zero-filled", "omp, K = 30"];
/// The outline of an aircraft in bins, nose up: its fuselage, and one half of its wings and tail.
const AIRCRAFT: [[(f64, f64); 2]; 4] = [
    [(22.0, 0.0), (-22.0, 0.0)],
    [(10.0, 2.0), (-4.0, 24.0)],
    [(0.0, 2.0), (-7.0, 22.0)],
    [(-15.0, 2.0), (-22.0, 10.0)],
];
/// The six scatterers of a delta wing, in bins.
const DELTA: [(f64, f64); 6] =
    [(12.0, 0.0), (1.0, -6.0), (1.0, 6.0), (-10.0, -12.0), (-10.0, 0.0), (-10.0, 12.0)];

/// Which values are lost.
type Loss = fn(usize, &mut Stream) -> Vec<bool>;

fn three_quarters(size: usize, stream: &mut Stream) -> Vec<bool> {
    let mut lost = vec![true; size];
    subset(size, size.div_ceil(4), stream).into_iter().for_each(|index| lost[index] = false);
    lost
}

/// An eighth, in runs of 8 to 64 that may cross from one chirp to the next.
fn runs(size: usize, stream: &mut Stream) -> Vec<bool> {
    let (mut lost, mut wanted) = (vec![false; size], size / 8);
    while wanted > 0 {
        let (start, length) = (stream.random_range(0..size), stream.random_range(8..=64));
        for lost in lost[start..].iter_mut().take(length.min(wanted)) {
            wanted -= usize::from(!std::mem::replace(lost, true));
        }
    }
    lost
}

/// Eq. 62, for scatterers at these bins with magnitudes from 0.2 to 1. Unless `on_grid`, each moves by up to half a bin.
fn returns(places: &[(f64, f64)], on_grid: bool, stream: &mut Stream) -> Result<Array> {
    let mut values = vec![Complex64::ZERO; SIDE * SIDE];
    for &(row, column) in places {
        let amplitude = Complex64::from_polar(stream.random_range(0.2..1.0), stream.random_range(0.0..TAU));
        let [down, along] = [row, column].map(|bin| {
            let bin = bin + f64::from(!on_grid) * stream.random_range(-0.5..0.5);
            (0..SIDE).map(|index| Complex64::cis(TAU * bin * index as f64 / SIDE as f64)).collect::<Vec<_>>()
        });
        for (index, value) in values.iter_mut().enumerate() {
            *value += amplitude * down[index / SIDE] * along[index % SIDE];
        }
    }
    Array::complex(&[SIDE, SIDE], values)
}

/// With this many scatterers, at random bins of its outline.
fn aircraft(scatterers: usize, on_grid: bool, stream: &mut Stream) -> Result<Array> {
    let mut bins = Vec::new();
    for [from, to] in AIRCRAFT {
        let steps = (to.0 - from.0).abs().max((to.1 - from.1).abs());
        for share in (0..=steps as usize).map(|step| step as f64 / steps) {
            let (row, column) =
                ((from.0 + share * (to.0 - from.0)).round(), (from.1 + share * (to.1 - from.1)).round());
            bins.extend([(row, column), (row, -column)].into_iter().take(1 + usize::from(column != 0.0)));
        }
    }
    let places: Vec<_> =
        subset(bins.len(), scatterers, stream).into_iter().map(|index| bins[index]).collect();
    returns(&places, on_grid, stream)
}

fn rebuilt(damaged: &Array, label: &str) -> Result<Array> {
    let options: &[(&str, &str)] = match label {
        "zero-filled" => &[("solver", "lls")],
        "sira, one step" => &[("solver", "sira"), ("single-step", "true")],
        "omp, K = 30" => &[("solver", "omp"), ("sparsity", "30")],
        solver => &[("solver", solver)],
    };
    let mut settings = Settings::default();
    options.iter().try_for_each(|(name, value)| settings.set(name, value))?;
    Ok(radar::complete(damaged, &settings, false, &crate::progress::Tracker::new(&unmonitored))?.array)
}

fn error(estimate: &Array, scene: &Array) -> f64 {
    relative_error(cast_slice(estimate.values()), cast_slice(scene.values()))
}

/// One kind of scene under one kind of loss.
struct Case<'a> {
    name: &'a str,
    /// From the number of scatterers.
    scene: &'a (dyn Fn(usize, &mut Stream) -> Result<Array> + Sync),
    loss: Loss,
    /// The tutorial's method comes last.
    labels: &'a [&'static str],
}

impl Case<'_> {
    /// The whole scene, and what is left of it.
    fn draw(&self, scatterers: usize, stream: &mut Stream) -> Result<[Array; 2]> {
        let scene = (self.scene)(scatterers, stream)?;
        let damaged = scene.without(&(self.loss)(scene.values().len(), stream));
        Ok([scene, damaged])
    }

    fn measure(&self, runner: &Runner, counts: &[f64]) -> Result<Curves> {
        runner.repeat(self.name, counts, self.labels.to_vec(), |count, stream| {
            let [scene, damaged] = self.draw(count as usize, stream)?;
            self.labels
                .iter()
                .map(|label| Ok(Outcome::untimed(error(&rebuilt(&damaged, label)?, &scene))))
                .collect()
        })
    }

    /// Draws the first trial, and lists the SNRs. The default method, which is not the tutorial's, runs on that trial.
    fn show(
        &self,
        runner: &Runner,
        findings: &mut Findings,
        figure: &'static str,
        curves: &Curves,
        count: f64,
    ) -> Result<()> {
        let [scene, damaged] = self.draw(count as usize, &mut runner.stream(0))?;
        let method = self.labels[self.labels.len() - 1];
        let (printed, ours) = (rebuilt(&damaged, method)?, rebuilt(&damaged, "auto")?);
        let title = format!("{}: all returns", self.name);
        for row in
            radar::images(&[(&title, &scene), ("Zero-filled", &damaged), (method, &printed), ("auto", &ours)])
        {
            row.chunks(2).for_each(|pair| findings.row_in(figure, pair));
        }
        for label in self.labels {
            findings.compare(
                format!("{}, SNR (dB): {label}", self.name),
                curves.at(label, count).mean(Metric::Snr),
                None,
            );
        }
        let snr = -20.0 * error(&ours, &scene).max(f64::EPSILON).log10();
        findings.compare(format!("{}, SNR (dB): auto, first trial", self.name), snr, None);
        Ok(())
    }

    fn halves_the_error(&self, curves: &Curves) -> Verdict {
        let gain =
            curves.lead(self.labels[self.labels.len() - 1], self.labels[0], curves.points[0]).interval();
        (gain.at_least(20.0 * 2f64.log10()), format!("it gains {}", gain.decibels()))
    }
}

const METHOD: &str = "Fig. 13 keeps a quarter of the returns at random, and Fig. 12 loses an eighth in runs of 8 to 64. \
    Kept returns are put back. Images show the first trial. The tutorial comes without its data, and it gives no \
    errors. auto, the default of fill, is our own method.";
const RUNS_CLAIM: &str = "Fig. 12: with runs lost, omp with K = 30 halves the error of the zero-filled image";

fn simulated(runner: &Runner) -> Result<Findings> {
    let mut findings = Findings::new(format!(
        "Scenes of {SIDE} x {SIDE}, with magnitudes from 0.2 to 1 and random phases. {METHOD}"
    ));
    let case = |name, scene, loss, labels| Case { name, scene, loss, labels };
    let on_grid =
        case("Fig. 13", &|count, stream| aircraft(count, true, stream), three_quarters as Loss, &QUARTER[..]);
    let off_grid = case(
        "Fig. 13 off the grid",
        &|count, stream| aircraft(count, false, stream),
        three_quarters,
        &QUARTER,
    );
    let delta = case("Fig. 12", &|_, stream| returns(&DELTA, false, stream), runs, &RUNS);

    let exact = on_grid.measure(runner, &[15.0, 30.0, 60.0, 85.0, 110.0])?;
    on_grid.show(runner, &mut findings, "", &exact, 60.0)?;
    findings.row([exact.panel(
        "Fig. 13 against the number of scatterers",
        Axis::new("Scatterers", Scale::Linear),
        Metric::Snr,
    )]);
    off_grid.show(runner, &mut findings, "-off-grid", &off_grid.measure(runner, &[60.0])?, 60.0)?;
    let curves = delta.measure(runner, &[6.0])?;
    delta.show(runner, &mut findings, "-runs", &curves, 6.0)?;
    findings.claim(
        "Fig. 13: iterated sira recovers 60 scatterers on the grid from 25% of the returns",
        usually(exact.at("sira", 60.0).recovered()),
    );
    findings.claim(RUNS_CLAIM, delta.halves_the_error(&curves));
    Ok(findings)
}

fn measured(runner: &Runner, source: &Source) -> Result<Findings> {
    let array = Array::read(&source.path)?;
    let values = array.values();
    if values.len() < 256
        || !values.iter().all(|value| value.is_finite())
        || values.iter().all(|value| *value == Complex64::ZERO)
    {
        let fault = "the experiment needs at least 256 values, none of them missing and not all zero; to mend this array, use `sigmend fill`";
        return Err(Error::format(&source.path, fault));
    }
    // A measured array is far larger than a simulated one, and its error depends less on the mask.
    let runner = Runner::new(runner.trials.div_ceil(4), runner.seed, runner.progress);
    let mut findings = Findings::new(format!(
        "A measured array gets a quarter of the trials, {} here. {METHOD}",
        runner.trials
    ));
    let scene = |_, _: &mut Stream| Ok(array.clone());
    for (name, figure, loss, labels, claim) in [
        (
            "Fig. 13",
            "",
            three_quarters as Loss,
            &QUARTER[..],
            "Fig. 13: iterated sira halves the error of the zero-filled image",
        ),
        ("Fig. 12", "-runs", runs, &RUNS, RUNS_CLAIM),
    ] {
        let case = Case { name, scene: &scene, loss, labels };
        let curves = case.measure(&runner, &[0.0])?;
        case.show(&runner, &mut findings, figure, &curves, 0.0)?;
        findings.claim(claim, case.halves_the_error(&curves));
    }
    Ok(findings)
}

pub(super) fn images(runner: &Runner, given: Option<&Given>) -> Result<Findings> {
    let source = given.map(|given| &given.source);
    source.map_or_else(|| simulated(runner), |source| measured(runner, source))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_aircraft_on_the_grid_has_one_bin_for_each_scatterer_and_losses_have_their_shares() {
        let stream = &mut crate::random::stream(0, [0; 3]);
        let image = aircraft(110, true, stream).unwrap().image();
        assert_eq!(image.iter().filter(|bin| bin.norm() > 1e-9).count(), 110);
        let count = |lost: Vec<bool>| lost.into_iter().filter(|&lost| lost).count();
        assert_eq!([count(three_quarters(4096, stream)), count(runs(4096, stream))], [3072, 512]);
    }
}
