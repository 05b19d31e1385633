//! Section 6.2 and Fig. 10: half of a picture's pixels are salt and pepper, and are rebuilt block by block.

use rand::RngExt;
use rand_distr::StandardNormal;

use crate::experiment::interval::Statistic;
use crate::experiment::{Findings, Given, Runner};
use crate::image::{self, Mask, Picture, Quality, Settings, side_by_side};
use crate::plot::{Axis, Ink, Mark, Panel, Scale, Series};
use crate::random::{Stream, stream};
use crate::solver::Solver;
use crate::{Result, unmonitored};

/// The tutorial's comes first, and the default last.
const SOLVERS: [&str; 5] = ["gradient", "linear", "tv", "cubic", "auto"];
/// PSNR and MAE in the paper, of the noisy picture and of the rebuilt one.
const PAPER: [(f64, f64); 2] = [(27.85, 40.77), (44.78, 0.30)];
const SYNTHETIC_SIDE: usize = 128;
/// Of a larger picture, only the middle is used.
const LONGEST_SIDE: usize = 512;

/// A shaded ground with a disc, a slanting bar and a patch of stripes, with soft edges and some grain.
fn synthetic() -> Result<Picture> {
    let mut grain = stream(0, [0; 3]);
    let inside = |depth: f64| 0.5 + 0.5 * (depth * 1.5 * SYNTHETIC_SIDE as f64).tanh();
    let level = |index: usize| {
        let [x, y] =
            [index % SYNTHETIC_SIDE, index / SYNTHETIC_SIDE].map(|at| at as f64 / SYNTHETIC_SIDE as f64);
        let shapes = [
            (0.22 - (x - 0.33).hypot(y - 0.35), 230.0 - 250.0 * (x - 0.27).hypot(y - 0.28)),
            (0.04 - (0.8 * x + 0.6 * y - 0.78).abs(), 35.0),
            (0.2 - (x - 0.76).hypot(y - 0.76), 140.0 + 70.0 * (90.0 * x - 55.0 * y).sin()),
        ];
        let shade = shapes
            .iter()
            .fold(80.0 + 70.0 * y, |ground, &(depth, shade)| ground + inside(depth) * (shade - ground));
        (shade + 1.5 * grain.sample::<f64, _>(StandardNormal)).round() as u16
    };
    Picture::new(SYNTHETIC_SIDE, SYNTHETIC_SIDE, 1, 8, (0..SYNTHETIC_SIDE.pow(2)).map(level).collect())
}

/// The middle of a picture in 8-bit grey, as the paper's figures are for.
fn grey_middle(picture: &Picture) -> Result<Picture> {
    let [columns, rows] = [picture.width(), picture.height()].map(|side| {
        let start = side.saturating_sub(LONGEST_SIDE) / 2;
        start..side.min(start + LONGEST_SIDE)
    });
    let grey = |x, y| {
        let sum: f64 = picture.pixel(x, y)[..picture.colours()].iter().map(|&sample| f64::from(sample)).sum();
        (255.0 * sum / (picture.colours() as f64 * f64::from(picture.peak()))).round() as u16
    };
    let samples = rows.clone().flat_map(|y| columns.clone().map(move |x| grey(x, y)));
    Picture::new(columns.len(), rows.len(), 1, 8, samples.collect())
}

/// The noisy picture, then that of each solver; and the pixels that were found.
fn trial(original: &Picture, stream: &mut Stream) -> Result<(Vec<Picture>, Mask)> {
    let samples =
        original.samples().iter().map(|&sample| [0, 255, sample, sample][stream.random_range(0..4usize)]);
    let noisy = Picture::new(original.width(), original.height(), 1, 8, samples.collect())?;
    let mask = Mask::impulses(&noisy);
    let fill = |name| {
        image::fill(
            &noisy,
            &mask,
            &Settings { solver: Some(Solver::named(name)?), ..Settings::default() },
            &unmonitored,
        )
    };
    Ok(([Ok(noisy.clone())].into_iter().chain(SOLVERS.map(fill)).collect::<Result<_>>()?, mask))
}

pub(in crate::experiment) fn salt_and_pepper(runner: &Runner, given: Option<&Given>) -> Result<Findings> {
    let source = given.map(|given| &given.source);
    let given = source.map(|source| Picture::read(&source.path)).transpose()?;
    let original = given.as_ref().map_or_else(synthetic, grey_middle)?;
    let first = runner.stream(0);
    let trials = runner.collect("Fig. 10", |stream| {
        let is_first = *stream == first;
        let (pictures, mask) = trial(&original, stream)?;
        let scores =
            pictures.iter().map(|picture| Quality::of(picture, &original)).collect::<Result<Vec<_>>>()?;
        Ok((scores, is_first.then_some((pictures, mask))))
    })?;
    let mean = |place: usize, of: fn(&Quality) -> f64| {
        Statistic::mean(&trials.iter().map(|(scores, _)| of(&scores[place])).collect::<Vec<_>>())
    };
    // An exact result counts as one pixel off by one level.
    let psnr =
        |place| mean(place, |quality| quality.psnr_db.min(20.0 * (255.0 * LONGEST_SIDE as f64).log10()));

    let prepared = given
        .as_ref()
        .map(|_| format!(" The picture is made grey, and cut to its middle {LONGEST_SIDE} pixels."));
    let mut findings = Findings::new(format!(
        "Half of the pixels are set to black or white, and found again by their values. gradient is Algorithm 5 on \
         blocks of 8 x 8.{} The paper names neither its picture nor its block. Its PSNRs are too high for its errors, \
         since an MAE of 40.77 allows at most 15.9 dB and not 27.85; so only their difference is tested.",
        prepared.unwrap_or_default()
    ));
    if let (Some(picture), Some(source)) = (&given, source)
        && picture.is_synthetic()
    {
        findings.data =
            format!("synthetic: {}", source.path.file_name().unwrap_or_default().to_string_lossy());
    }
    for (place, name) in ["the noisy picture"].into_iter().chain(SOLVERS).enumerate() {
        findings.compare(
            format!("PSNR of {name} (dB)"),
            psnr(place).value,
            PAPER.get(place).map(|paper| paper.0),
        );
        findings.compare(
            format!("MAE of {name}"),
            mean(place, |quality| quality.mae).value,
            PAPER.get(place).map(|paper| paper.1),
        );
    }
    let gain = psnr(1).minus(psnr(0)).interval();
    let claim = "Algorithm 5 raises the PSNR of a picture with 50% salt and pepper by 16.9 dB or more";
    findings.claim(claim, (gain.at_least(PAPER[1].0 - PAPER[0].0), format!("by {}", gain.decibels())));

    if let Some((pictures, mask)) = &trials[0].1 {
        let views = [
            ("Original", &original, None),
            ("Noisy", &pictures[0], None),
            ("gradient", &pictures[1], None),
            ("auto", &pictures[SOLVERS.len()], None),
        ];
        side_by_side(&views, mask).into_iter().for_each(|row| findings.row(row));
    }
    let dots = (0..SOLVERS.len()).map(|place| (place as f64, psnr(place + 1).value)).collect();
    findings.row([Panel {
        title: "Mean over the trials".to_owned(),
        x: Axis::new("Solver", Scale::Names(SOLVERS.map(str::to_owned).into())),
        y: Axis::new("PSNR (dB)", Scale::Linear),
        series: vec![Series::new("", Ink::Palette(0), Mark::Dots(dots))],
    }]);
    Ok(findings)
}
