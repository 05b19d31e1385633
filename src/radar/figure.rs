//! The images of an array in decibels, side by side.

use std::ops::Range;

use super::{Array, Filled, Rebuilt};
use crate::Result;
use crate::plot::{self, Axis, Figure, HeatMap, ImageFormat, Ink, Mark, Panel, Scale, Series};

/// The decibels below the peak that a radar image shows.
const IMAGE_RANGE: f64 = 45.0;
/// The same for the spectrum of a 1-D array.
const SPECTRUM_RANGE: f64 = 80.0;
/// The close-up is of the bins within this many decibels of the peak.
const TARGET_RANGE: f64 = 20.0;

/// The frequency of the first bin, when zero is in the middle.
fn lowest(side: usize) -> f64 {
    -((side / 2) as f64)
}

/// The modulus of the image, with zero frequency in the middle. Zeros for missing values weaken every
/// scatterer by the share that is known, which is made up for.
fn moduli(array: &Array) -> Vec<f64> {
    let ([rows, columns], image) = (array.plane(), array.image());
    let gain =
        image.len() as f64 / array.values().iter().filter(|value| value.is_finite()).count().max(1) as f64;
    let shifted = |index: usize, side: usize| (index + side.div_ceil(2)) % side;
    let modulus =
        |bin| gain * image[shifted(bin / columns, rows) * columns + shifted(bin % columns, columns)].norm();
    (0..image.len()).map(modulus).collect()
}

/// The rows and columns around the strong bins, if they are a small part of the image.
fn target(levels: &[f64], [rows, columns]: [usize; 2]) -> Option<[Range<usize>; 2]> {
    let strong = || (0..levels.len()).filter(|&bin| levels[bin] > -TARGET_RANGE);
    let around = |side: usize, index: &dyn Fn(usize) -> usize| {
        let mut places: Vec<usize> = strong().map(index).collect();
        places.sort_unstable();
        // A few stray echoes are no part of the target.
        let (first, last) = (*places.get(places.len() / 20)?, places[places.len() - 1 - places.len() / 20]);
        let margin = (last - first) / 3 + 8;
        Some(first.saturating_sub(margin)..(last + 1 + margin).min(side))
            .filter(|range| 3 * range.len() < side)
    };
    Some([around(rows, &|bin| bin / columns)?, around(columns, &|bin| bin % columns)?])
}

fn heat_map(title: &str, levels: &[f64], shape: [usize; 2], [rows, columns]: &[Range<usize>; 2]) -> Panel {
    let axis = |label: &str, range: &Range<usize>, side| {
        let edge = |index: usize| index as f64 + lowest(side) - 0.5;
        Axis::new(label, Scale::Linear).within(edge(range.start), edge(range.end))
    };
    let values = rows.clone().flat_map(|row| &levels[row * shape[1]..][columns.clone()]).copied().collect();
    Panel::heat_map(
        title,
        axis("Bin along axis 1", columns, shape[1]),
        axis("Bin along axis 0", rows, shape[0]),
        HeatMap { columns: columns.len(), values, label: "Level (dB)".into(), range: (-IMAGE_RANGE, 0.0) },
    )
}

fn spectrum(title: &str, levels: &[f64]) -> Panel {
    // A long spectrum is drawn by its peaks, of which a panel can show about this many.
    let (size, step) = (levels.len(), levels.len().div_ceil(2000));
    let point = |(index, levels): (usize, &[f64])| {
        (
            ((index * step) as f64 + lowest(size)) / size as f64,
            levels.iter().copied().fold(-SPECTRUM_RANGE, f64::max),
        )
    };
    Panel {
        title: title.to_owned(),
        x: Axis::new("Frequency (cycles a sample)", Scale::Linear).within(-0.5, 0.5),
        y: Axis::new("Level (dB)", Scale::Linear).within(-SPECTRUM_RANGE, 5.0),
        series: vec![Series::new(
            "",
            Ink::Palette(0),
            Mark::Line(levels.chunks(step).enumerate().map(point).collect()),
        )],
    }
}

/// A panel for each titled array, all relative to the peak of the last, and close-ups of a small target.
pub(crate) fn images(arrays: &[(&str, &Array)]) -> Vec<Vec<Panel>> {
    let (shape, mut levels) =
        (arrays[0].1.plane(), arrays.iter().map(|(_, array)| moduli(array)).collect::<Vec<_>>());
    let peak = levels[levels.len() - 1].iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    levels
        .iter_mut()
        .flatten()
        .for_each(|level| *level = (20.0 * (*level / peak).log10()).max(-SPECTRUM_RANGE));
    let titled = || arrays.iter().map(|(title, _)| *title).zip(&levels);
    if shape.contains(&1) {
        return titled().map(|(title, levels)| vec![spectrum(title, levels)]).collect();
    }
    let row = |suffix: &str, part| {
        titled().map(|(title, levels)| heat_map(&format!("{title}{suffix}"), levels, shape, &part)).collect()
    };
    let close_up = target(&levels[levels.len() - 1], shape).map(|part| row(", close-up", part));
    [row("", shape.map(|side| 0..side))].into_iter().chain(close_up).collect()
}

/// The [`images`], below the values themselves if they are real.
fn panels(arrays: &[(&str, &Array)]) -> Vec<Vec<Panel>> {
    let values = arrays[0].1.is_real().then(|| super::traces::values(arrays));
    let lanes = super::lanes::Lanes(arrays[0].1.plane());
    // The 2-D DFT across a recording's channels means nothing.
    let is_recording = values.is_some() && lanes.count() > 1 && lanes.may_be_recording();
    values.into_iter().chain(if is_recording { Vec::new() } else { images(arrays) }).collect()
}

/// What a caption says of the levels, if `rows` show any.
fn levels(array: &Array, rows: &[Vec<Panel>]) -> &'static str {
    if array.is_real() && rows.len() == 1 { "" } else { LEVELS }
}

const LEVELS: &str = "Levels are those of the DFT, with no window, relative to the rebuilt peak. The zero-filled one is \
    divided by the share that is known.";

impl Filled {
    pub(crate) fn describe(&self, title: &str) -> Figure {
        let super::FillReport { filled, solver, model, .. } = &self.report;
        let rows = panels(&[("Zero-filled", &self.array.without(&self.filled)), ("Rebuilt", &self.array)]);
        let (size, levels) = (self.filled.len(), levels(&self.array, &rows));
        let note = format!("{filled} of {size} values filled by {solver}: {model}. {levels}");
        Figure { title: title.to_owned(), note, rows }
    }

    /// A PNG file of the image in decibels, zero-filled beside rebuilt.
    ///
    /// # Errors
    /// If it cannot be encoded.
    pub fn figure(&self, title: &str) -> Result<Vec<u8>> {
        plot::render(&self.describe(title), ImageFormat::Png)
    }
}

impl Rebuilt {
    pub(crate) fn describe(&self, original: &Array, title: &str) -> Figure {
        let super::LossReport { ratio, seed, snr_db, fill, .. } = &self.report;
        let snr = snr_db.map(|snr| format!(" SNR {snr:.1} dB.")).unwrap_or_default();
        let damaged = original.without(&self.dropped);
        let rows = panels(&[("Original", original), ("Zero-filled", &damaged), ("Rebuilt", &self.array)]);
        let (solver, model, levels) = (fill.solver, &fill.model, levels(original, &rows));
        let note = format!(
            "Ratio {ratio} (share dropped), seed {seed}. Rebuilt by {solver}: {model}.{snr} {levels}"
        );
        Figure { title: title.to_owned(), note, rows }
    }

    /// A PNG file of the image in decibels: of the `original` array, zero-filled, and rebuilt.
    ///
    /// # Errors
    /// If the original has another shape, or the file cannot be encoded.
    pub fn figure(&self, original: &Array, title: &str) -> Result<Vec<u8>> {
        if original.shape() != self.array.shape() {
            return Err(crate::Error::invalid(
                "the original has another shape; give the array that was rebuilt",
            ));
        }
        plot::render(&self.describe(original, title), ImageFormat::Png)
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_close_up_holds_a_small_target_and_passes_over_a_stray_echo() {
        let level = |bin: usize| {
            let is_target = (40..46).contains(&(bin / 90)) && (20..26).contains(&(bin % 90));
            if is_target || bin == 8000 { -3.0 } else { -50.0 }
        };
        let levels: Vec<f64> = (0..9000).map(level).collect();
        assert_eq!(super::target(&levels, [100, 90]), Some([31..55, 11..35]));
        assert_eq!(super::target(&[0.0; 9000], [100, 90]), None);
    }
}
