//! `--gaps`: onsets and durations, in a file or typed in place.

use std::path::Path;

use crate::cli::earlier::marked_channel;
use crate::pipeline::{TimePoint, find_channel};
use crate::signal::{Channel, Length, Recording, TimeRange};
use crate::{Error, Result};

/// Each stretch with the channel that it is limited to, if any. `axis` is any selected channel.
///
/// A file has one stretch a line: onset, then duration. A header line may name the columns `onset`,
/// `duration` and `channel` in any order; other columns and `#` comments are passed over. The
/// annotations that `fill` writes are such a file.
pub(super) fn read(
    argument: &str,
    recording: &Recording,
    axis: &Channel,
) -> Result<Vec<(TimeRange, Option<usize>)>> {
    let path = Path::new(argument);
    if !path.exists() && argument.starts_with(|first: char| first.is_ascii_digit()) {
        let typed = |item: &str| match item.rsplit_once(':') {
            Some((onset, duration)) => Ok((stretch(onset, duration, recording, axis)?, None)),
            None => Err(Error::invalid(format!(
                "--gaps: {item:?} is neither a file nor ONSET:DURATION, such as 12.5:0.2"
            ))),
        };
        return argument.split(',').map(typed).collect();
    }
    let bytes = std::fs::read(path).map_err(|cause| Error::io(path, cause))?;
    let (text, ..) = encoding_rs::UTF_8.decode(&bytes);
    let lines = (1..)
        .zip(text.lines())
        .filter(|(_, line)| !line.trim().is_empty() && !line.trim_start().starts_with('#'));
    let (mut onset, mut duration, mut channel) = (0, 1, None);
    let mut stretches = Vec::new();
    for (count, (number, line)) in lines.enumerate() {
        let cells = cells(line);
        let named = |name: &str| cells.iter().position(|cell| cell.to_lowercase().starts_with(name));
        if let (0, Some(onsets), Some(durations)) =
            (count, named("onset").or(named("start")), named("duration"))
        {
            (onset, duration, channel) = (onsets, durations, named("channel"));
            continue;
        }
        let cell = |column: usize| cells.get(column).map_or("", String::as_str);
        let only = channel
            .map(cell)
            .filter(|name| !name.is_empty())
            .map(|name| find_channel(recording, name))
            .transpose();
        let entry = stretch(cell(onset), cell(duration), recording, axis)
            .and_then(|stretch| Ok((stretch, only?.or(marked_channel(cell(2), recording)))));
        stretches.push(entry.map_err(|error| {
            Error::format(path, format!("line {number}: expected an onset and a duration: {error}"))
        })?);
    }
    Ok(stretches)
}

/// Where semicolons or tabs separate, a comma is a decimal mark.
fn cells(line: &str) -> Vec<String> {
    let cells: Vec<&str> = match [';', '\t', ','].into_iter().find(|&separator| line.contains(separator)) {
        Some(separator) => line.split(separator).collect(),
        None => line.split_whitespace().collect(),
    };
    cells.iter().map(|cell| cell.trim().trim_matches('"').replace(',', ".")).collect()
}

fn stretch(onset: &str, duration: &str, recording: &Recording, axis: &Channel) -> Result<TimeRange> {
    let start = onset.parse::<TimePoint>()?.on_axis(recording, axis)?;
    let length = axis.samples as f64 / axis.slots_per_unit();
    if !(0.0..length).contains(&start) {
        let unit = if axis.rate_hz.is_some() { "seconds" } else { "rows" };
        return Err(Error::invalid(format!(
            "the onset {onset} is outside the recording; onsets are {unit} from its start, below {length}"
        )));
    }
    Ok(TimeRange { start, end: start + duration.parse::<Length>()?.on_axis(axis)? })
}
