//! Aligning a reference with the recording: by the clocks, and then by the signals.

use super::inputs::{Grid, Input};
use crate::fill::model::report::Predictor;
use crate::io::Reader;
use crate::kind::{self, Kind};
use crate::signal::Recording;
use crate::{Error, Result};

/// Clocks differ by a time zone at most, and those of fast signals by no more than this many samples.
const FARTHEST_ZONE_SECONDS: f64 = 14.0 * 3600.0;
const FARTHEST_LAG: usize = 1024;

/// The points that are compared, the rows of them that enter a correlation, and the channels of each side.
const COMPARED_POINTS: usize = 1 << 16;
const COMPARED_ROWS: usize = 4096;
const COMPARED_CHANNELS: usize = 12;

/// A shift is believed if the correlation then is this high, and the unexplained variance falls by this share.
const LEAST_CORRELATION: f64 = 0.4;
const LEAST_GAIN: f64 = 0.03;

/// The channels of the reference with this index, placed by its clock.
pub(super) fn inputs<'a>(
    recording: &Recording,
    index: usize,
    reference: &'a Reader,
) -> Result<Vec<Input<'a>>> {
    let refuse = |problem: &str| Err(Error::format(reference.path(), problem));
    let other = reference.recording();
    let is_timed = |recording: &Recording| recording.channels.iter().any(|channel| channel.rate_hz.is_some());
    let duration = |recording: &Recording| {
        recording
            .channels
            .iter()
            .map(|channel| channel.samples as f64 / channel.slots_per_unit())
            .fold(0.0, f64::max)
    };
    let origin = match (recording.start, other.start) {
        (Some(own), Some(start)) => {
            let zones = recording.utc_offset.zip(other.utc_offset).map_or(0, |(own, other)| own - other);
            start.duration_since(own).as_secs_f64() + f64::from(zones)
        }
        (None, None) if is_timed(recording) == is_timed(other) => 0.0,
        _ => {
            return refuse(
                "a reference is aligned by time, so it and the recording must both have dates, or neither; name the time column of the one that lacks them, or leave out --reference",
            );
        }
    };
    if origin >= duration(recording) || origin + duration(other) <= 0.0 {
        return refuse(
            "this reference shares no time with the recording; give one that covers its gaps and some of its measurements",
        );
    }
    let mut inputs = Vec::new();
    for channel in (0..other.channels.len()).filter(|&channel| other.channels[channel].measured) {
        let kind = kind::of_channel(reference, channel)?;
        if kind.kind != Kind::Flag {
            inputs.push(Input {
                name: Predictor { reference: Some(index), channel },
                source: reference,
                gaps: None,
                kind,
                trusts_suspects: false,
                origin,
            });
        }
    }
    Ok(inputs)
}

/// How much later the reference's values belong than its clock says, in units of time, if the
/// cross-correlation with a target says clearly that they do.
pub(super) fn clock_shift(targets: &[&Input<'_>], reference: &[Input<'_>]) -> Result<Option<f64>> {
    let is_scalar = |input: &&Input<'_>| input.kind.circle.is_none();
    let (Some(target), Some(first)) = (targets.first(), reference.first()) else { return Ok(None) };
    // The finer of the two steps shows the peak best, down to a sixth of the reference's.
    let (rate, own_step) = (target.channel().slots_per_unit(), first.channel().slots_per_unit().recip());
    let stride = ((own_step * rate / 6.0) as usize).max(1);
    let grid = Grid { rate, first: 0, stride, length: target.channel().samples / stride };
    let start = ((first.origin * grid.density()).max(0.0) as usize).min(grid.length);
    let points = start..grid.length.min(start + COMPARED_POINTS);
    let reach =
        ((FARTHEST_ZONE_SECONDS * grid.density()) as usize).min(FARTHEST_LAG).min(points.len() / 8) as isize;
    let read = |input: &Input<'_>| input.resample(&grid, points.clone());
    let ours: Vec<Vec<f64>> =
        targets.iter().copied().filter(is_scalar).take(COMPARED_CHANNELS).map(read).collect::<Result<_>>()?;
    let theirs: Vec<Vec<f64>> =
        reference.iter().filter(is_scalar).take(COMPARED_CHANNELS).map(read).collect::<Result<_>>()?;

    let best = |a: &[f64], b: &[f64], lags: &mut dyn Iterator<Item = isize>| {
        lags.map(|lag| (correlation(a, b, lag), lag))
            .fold((0.0, 0), |best, next| if next.0 > best.0 { next } else { best })
    };
    let pairs = ours.iter().flat_map(|a| theirs.iter().map(move |b| (a, b)));
    let coarse = pairs.map(|(a, b)| (best(a, b, &mut (-4..=4).map(|part| part * reach / 4)).0, a, b));
    let Some((_, a, b)) = coarse.max_by(|a, b| a.0.total_cmp(&b.0)) else { return Ok(None) };
    let (peak, lag) = best(a, b, &mut (-reach..=reach));
    let shift = lag as f64 / grid.density();
    let is_better = 1.0 - peak * peak < (1.0 - LEAST_GAIN) * (1.0 - correlation(a, b, 0).max(0.0).powi(2));
    // Half a step is no more than the difference between stamping an interval's start and its middle.
    Ok((peak > LEAST_CORRELATION && is_better && shift.abs() > 0.7 * own_step.max(rate.recip()))
        .then_some(shift))
}

/// Of `a` with `b` made `lag` points later.
fn correlation(a: &[f64], b: &[f64], lag: isize) -> f64 {
    let pairs = (0..a.len())
        .step_by((a.len() / COMPARED_ROWS) | 1)
        .filter_map(|at| Some((a[at], *b.get(at.checked_add_signed(-lag)?)?)));
    let pairs: Vec<(f64, f64)> = pairs.filter(|(a, b)| !(a + b).is_nan()).collect();
    let mean = |term: &dyn Fn(f64, f64) -> f64| {
        pairs.iter().map(|&(a, b)| term(a, b)).sum::<f64>() / pairs.len() as f64
    };
    let (of_a, of_b) = (mean(&|a, _| a), mean(&|_, b| b));
    mean(&|a, b| (a - of_a) * (b - of_b))
        / (mean(&|a, _| (a - of_a).powi(2)) * mean(&|_, b| (b - of_b).powi(2))).sqrt()
}
