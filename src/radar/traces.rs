//! The values of a real array, whose spectrum alone would not show what was filled in.

use super::Array;
use super::lanes::Lanes;
use crate::plot::{Axis, HeatMap, Ink, Mark, Panel, Scale, Series};
use crate::signal::series::runs;

/// The fewest slots that a close-up shows on each side of its gap.
const CONTEXT: usize = 100;

/// Of titled arrays, the last is rebuilt from the one before it, and an original may come first.
pub(super) fn values(arrays: &[(&str, &Array)]) -> Vec<Panel> {
    let lanes = Lanes(arrays[0].1.plane());
    if lanes.count() == 1 || lanes.may_be_recording() { vec![trace(arrays, lanes)] } else { maps(arrays) }
}

/// The longest gap, in its channel.
fn trace(arrays: &[(&str, &Array)], lanes: Lanes) -> Panel {
    let channels = |array: &Array| lanes.channels(array.values().iter().map(|value| value.re).enumerate());
    let given = channels(arrays[arrays.len() - 2].1);
    let gaps = given.iter().enumerate().flat_map(|(channel, samples)| {
        runs(samples.len(), |slot| !samples[slot].is_finite()).into_iter().map(move |gap| (channel, gap))
    });
    let (channel, gap) = gaps.max_by_key(|(_, gap)| gap.len()).unwrap_or_default();
    let margin = CONTEXT.max(gap.len());
    let shown = gap.start.saturating_sub(margin)..lanes.length().min(gap.end + margin);
    let line = |samples: &[f64]| Mark::Line(shown.clone().map(|slot| (slot as f64, samples[slot])).collect());
    let mut series = Vec::new();
    if let [(title, original), _, _] = arrays {
        series.push(Series::new(*title, Ink::Muted, line(&channels(original)[channel])));
    }
    let (title, rebuilt) = arrays[arrays.len() - 1];
    series.push(Series::new(title, Ink::Palette(1), line(&channels(rebuilt)[channel])));
    series.push(Series::new("Known", Ink::Dark, line(&given[channel])));
    let within =
        if lanes.count() > 1 { format!(", in the channel with index {channel}") } else { String::new() };
    Panel {
        title: format!("The longest gap{within}"),
        x: Axis::new("Sample", Scale::Linear),
        y: Axis::new("Value", Scale::Linear),
        series,
    }
}

fn maps(arrays: &[(&str, &Array)]) -> Vec<Panel> {
    let real = |array: &Array| array.values().iter().map(|value| value.re).collect::<Vec<_>>();
    let (rebuilt, [rows, columns]) = (real(arrays[arrays.len() - 1].1), arrays[0].1.plane());
    let range =
        rebuilt.iter().fold((f64::MAX, f64::MIN), |(low, high), &value| (low.min(value), high.max(value)));
    let axis = |label: &str, side: usize| Axis::new(label, Scale::Linear).within(-0.5, side as f64 - 0.5);
    let map = |(place, (title, array)): (usize, &(&str, &Array))| {
        Panel::heat_map(
            if place + 2 == arrays.len() { "Known" } else { title },
            axis("Index along axis 1", columns),
            axis("Index along axis 0", rows),
            HeatMap { columns, values: real(array), label: "Value".into(), range },
        )
    };
    arrays.iter().enumerate().map(map).collect()
}
