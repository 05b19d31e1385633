//! `--gaps`: stretches that the user lists, in a file or typed in place.

use std::path::Path;

use crate::io::counted;
use crate::pipeline::{TimePoint, find_channel};
use crate::signal::{Annotation, Channel, Length, Mark, Recording, TimeRange, is_entry};
use crate::{Error, Result};

/// How the names of a list's columns start. `to` alone must be the whole name.
const START: [&str; 4] = ["onset", "start", "begin", "from"];
const DURATION: [&str; 1] = ["duration"];
const END: [&str; 5] = ["end", "stop", "until", "finish", "to"];
const CHANNEL: [&str; 5] = ["channel", "ch_name", "signal", "column", "variable"];
/// A sensor has several channels: its mean, deviation and maximum.
const SENSOR: [&str; 1] = ["sensor"];

/// The channels in which a stretch is missing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Scope {
    /// Those that are filled. The others still inform them.
    Targets,
    All,
    Channel(usize),
}

/// What stands beside a stretch's start.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Second {
    Duration,
    End,
}

/// Where a list has what.
struct Columns {
    start: usize,
    second: usize,
    meaning: Second,
    channel: Option<usize>,
    by_sensor: bool,
}

/// A line's number and its cells.
type Row = (usize, Vec<String>);

/// The time axis on which a list is read.
#[derive(Clone, Copy)]
struct Axis<'a> {
    recording: &'a Recording,
    channel: &'a Channel,
}

/// The stretches of a file, or of a list such as `12.5:0.2,80..81`. `targets` must not be empty.
///
/// A file has one stretch a line. A header may name its columns in any order; other columns and `#` comments
/// are passed over. The annotations that `fill` writes are such a file.
pub(super) fn read(
    argument: &str,
    recording: &Recording,
    targets: &[usize],
    remarks: &mut Vec<String>,
) -> Result<Vec<(TimeRange, Scope)>> {
    let (path, axis) = (Path::new(argument), Axis { recording, channel: &recording.channels[targets[0]] });
    let stretches = if !path.exists() && argument.starts_with(|first: char| first.is_ascii_digit()) {
        argument.split(',').map(|item| Ok((axis.typed(item)?, Scope::Targets))).collect::<Result<_>>()?
    } else {
        let bytes = std::fs::read(path).map_err(|cause| Error::io(path, cause))?;
        axis.listed(path, &encoding_rs::UTF_8.decode(&bytes).0, remarks)?
    };
    let holds_nothing = |(range, _): &&(TimeRange, Scope)| {
        targets.iter().all(|&index| recording.channels[index].slots(*range).is_empty())
    };
    if let Some((empty, _)) = stretches.iter().find(holds_nothing) {
        remarks.push(format!(
            "--gaps: the stretch from {} to {} holds no sample; bare numbers are seconds, and units such as 6h are understood",
            empty.start, empty.end
        ));
    }
    Ok(stretches)
}

impl Axis<'_> {
    fn length(self) -> f64 {
        self.channel.samples as f64 / self.channel.slots_per_unit()
    }

    fn place(self, text: &str) -> Result<f64> {
        text.parse::<TimePoint>()?.on_axis(self.recording, self.channel)
    }

    fn typed(self, item: &str) -> Result<TimeRange> {
        let parts = (item.split_once("..").map(|parts| (parts, Second::End)))
            .or_else(|| item.rsplit_once(':').map(|parts| (parts, Second::Duration)));
        let ((start, second), meaning) = parts.ok_or_else(|| {
            Error::invalid(format!(
                "--gaps: {item:?} is no file, ONSET:DURATION such as 12.5:0.2, or START..END such as 12.5..12.7"
            ))
        })?;
        self.inside(self.range(start, second, meaning)?, start)
    }

    /// A stretch with an empty end has not ended.
    fn range(self, start: &str, second: &str, meaning: Second) -> Result<TimeRange> {
        let from = self.place(start)?;
        let to = match meaning {
            Second::Duration => from + second.parse::<Length>()?.on_axis(self.channel)?,
            Second::End if second.is_empty() => f64::INFINITY,
            Second::End => self.place(second)?,
        };
        if to < from {
            return Err(Error::invalid(format!("the end {second} is before the start {start}")));
        }
        Ok(TimeRange::new(from, to))
    }

    fn overlaps(self, range: TimeRange) -> bool {
        (range.start >= 0.0 || range.end > 0.0) && range.start < self.length()
    }

    fn inside(self, range: TimeRange, start: &str) -> Result<TimeRange> {
        if self.overlaps(range) {
            return Ok(TimeRange::new(range.start.max(0.0), range.end));
        }
        let extent = match (self.recording.start(), self.channel.rate_hz) {
            (Some(first), Some(_)) if is_date(start) => {
                format!("it starts at {first} and lasts {} s", self.length())
            }
            (_, Some(_)) => format!("onsets are seconds from its start, below {}", self.length()),
            (_, None) => format!("onsets are rows from its start, below {}", self.length()),
        };
        Err(Error::invalid(format!("the onset {start} is outside the recording; {extent}")))
    }

    fn listed(self, path: &Path, text: &str, remarks: &mut Vec<String>) -> Result<Vec<(TimeRange, Scope)>> {
        // Audacity puts a label's frequencies on a line of their own, after a backslash.
        let is_row = |line: &str| !line.trim().is_empty() && !line.trim_start().starts_with(['#', '\\']);
        let mut rows: Vec<Row> = (1..)
            .zip(text.lines())
            .filter(|(_, line)| is_row(line))
            .map(|(at, line)| (at, cells(line)))
            .collect();
        let columns = match rows.first().and_then(|(_, names)| Columns::named(names)) {
            Some(columns) => {
                rows.remove(0);
                columns
            }
            None => {
                let (meaning, doubt) = self.unnamed(&rows, text.contains('\t'));
                remarks.extend(doubt.map(|doubt| format!("--gaps {}: {doubt}", path.display())));
                Columns { start: 0, second: 1, meaning, channel: None, by_sensor: false }
            }
        };

        let (mut stretches, mut outside, mut unknown) = (Vec::new(), Vec::new(), Vec::new());
        for (line, cells) in &rows {
            let cell = |column: usize| cells.get(column).map_or("", String::as_str);
            let fault = |error: Error| Error::format(path, format!("line {line}: {error}"));
            let [start, second] = [columns.start, columns.second].map(|column| with_point(cell(column)));
            let range = self.range(&start, &second, columns.meaning).map_err(|error| {
                fault(Error::invalid(format!(
                    "expected an onset and a duration, or a start and an end: {error}"
                )))
            })?;
            // A log of faults often covers more time and more sensors than one file does.
            let range = match self.inside(range, &start).map_err(fault) {
                Err(error) if is_date(&start) => {
                    outside.push(error);
                    continue;
                }
                range => range?,
            };
            match self.scopes(columns.channel.map_or("", cell), columns.by_sensor, cell(2)).map_err(fault) {
                Err(error) if columns.by_sensor => unknown.push(error),
                scopes => stretches.extend(scopes?.into_iter().map(|scope| (range, scope))),
            }
        }
        for (faults, why) in [(outside, "outside the recording"), (unknown, "for sensors that it lacks")] {
            let count = faults.len();
            match faults.into_iter().next() {
                Some(error) if stretches.is_empty() => return Err(error),
                Some(_) => remarks.push(format!(
                    "--gaps {}: passed over {} {why}",
                    path.display(),
                    counted(count, "line")
                )),
                None => {}
            }
        }
        Ok(stretches)
    }

    /// What the second column of a list with no header holds, and the doubt that remains.
    fn unnamed(self, rows: &[Row], tabs: bool) -> (Second, Option<&'static str>) {
        if rows.first().and_then(|(_, cells)| cells.get(1)).is_some_and(|second| is_date(second)) {
            return (Second::End, None);
        }
        let read_as = |meaning: Second| -> Option<Vec<TimeRange>> {
            let range = |(_, cells): &Row| {
                self.range(
                    &with_point(cells.first()?),
                    &with_point(cells.get(1).filter(|cell| !cell.is_empty())?),
                    meaning,
                )
                .ok()
            };
            rows.iter().map(range).collect()
        };
        let is_ours = |(_, cells): &Row| cells.get(2).is_some_and(|text| self.mark(text).is_some());
        let (Some(by_ends), Some(by_durations), false) =
            (read_as(Second::End), read_as(Second::Duration), rows.iter().all(is_ours))
        else {
            return (Second::Duration, None);
        };
        // Audacity writes six decimals and a label, which may be empty.
        let six_decimals =
            |cell: &String| cell.rsplit_once(['.', ',']).is_some_and(|(_, digits)| digits.len() == 6);
        if tabs && rows.iter().all(|(_, cells)| cells.len() == 3 && cells[..2].iter().all(six_decimals)) {
            return (Second::End, None);
        }
        let is_tidy = |ranges: &[TimeRange]| {
            ranges.iter().all(|range| range.end <= self.length())
                && ranges.windows(2).all(|pair| pair[0].end <= pair[1].start)
        };
        if is_tidy(&by_ends) && !is_tidy(&by_durations) {
            let doubt = "read as start and end, since durations would overlap or pass the recording's end; \
                         a header line `onset,duration` overrides that";
            return (Second::End, Some(doubt));
        }
        let doubt = "read as onset and duration; if these are start and end, add a header line `start,end`";
        (Second::Duration, is_tidy(&by_ends).then_some(doubt))
    }

    fn mark(self, description: &str) -> Option<Mark> {
        Mark::of(&Annotation::new(0.0, 0.0, description), self.recording)
    }

    /// The channels that a line is about, by its `name` or else by a `description` of ours.
    fn scopes(self, name: &str, by_sensor: bool, description: &str) -> Result<Vec<Scope>> {
        if name.is_empty() {
            return Ok(match self.mark(description) {
                Some(mark) => vec![mark.channel.map_or(Scope::All, Scope::Channel)],
                None if is_entry(description) => Vec::new(),
                None => vec![Scope::Targets],
            });
        }
        let exact = find_channel(self.recording, name);
        let mut found: Vec<usize> = exact.iter().copied().collect();
        if found.is_empty() && (name == "*" || name.eq_ignore_ascii_case("all")) {
            return Ok(vec![Scope::All]);
        }
        if found.is_empty() || by_sensor {
            let channels = self.recording.channels.iter().enumerate();
            let of_sensor =
                channels.filter(|(_, channel)| channel.measured && starts_with_word(&channel.label, name));
            found.extend(of_sensor.map(|(index, _)| index));
            found.sort_unstable();
            found.dedup();
        }
        if found.is_empty() {
            exact.map(|_| Vec::new())
        } else {
            Ok(found.into_iter().map(Scope::Channel).collect())
        }
    }
}

impl Columns {
    /// `None` if this is no header.
    fn named(names: &[String]) -> Option<Self> {
        let column = |words: &[&str]| {
            names.iter().position(|name| {
                let name = name.to_lowercase();
                let last = name.rsplit([' ', '_']).next().unwrap_or_default();
                words.iter().any(|&word| last == word || (word != "to" && name.starts_with(word)))
            })
        };
        let (second, meaning) = (column(&DURATION).map(|at| (at, Second::Duration)))
            .or_else(|| column(&END).map(|at| (at, Second::End)))?;
        let (channel, sensor) = (column(&CHANNEL), column(&SENSOR));
        Some(Self {
            start: column(&START)?,
            second,
            meaning,
            channel: channel.or(sensor),
            by_sensor: channel.is_none() && sensor.is_some(),
        })
    }
}

/// Whether `prefix` starts `label` and ends between two of its words: `Spd` and `Spd80mS` start `Spd80mSStd`,
/// but `T1` does not start `T10`, nor `T` `Turbulence`.
fn starts_with_word(label: &str, prefix: &str) -> bool {
    let Some((head, rest)) = label.trim().split_at_checked(prefix.len()) else { return false };
    let continues = |(last, next): (char, char)| {
        (last.is_numeric() && next.is_numeric()) || (last.is_alphabetic() && next.is_lowercase())
    };
    head.eq_ignore_ascii_case(prefix)
        && !head.chars().next_back().zip(rest.chars().next()).is_some_and(continues)
}

fn is_date(text: &str) -> bool {
    matches!(text.parse(), Ok(TimePoint::At(..)))
}

fn cells(line: &str) -> Vec<String> {
    let unquoted: String = line.split('"').step_by(2).collect();
    // A free remark at the end of a line may hold any mark, and a decimal comma may come first.
    let after_cell = |separator: &u8| {
        unquoted.split_once(char::from(*separator)).is_some_and(|(first, _)| first.matches(',').count() <= 1)
    };
    let Some(separator) = [b'\t', b';', b','].into_iter().find(after_cell) else {
        return line.split_whitespace().map(str::to_owned).collect();
    };
    let mut reader =
        csv::ReaderBuilder::new().has_headers(false).delimiter(separator).from_reader(line.as_bytes());
    let record = reader.records().next().and_then(std::result::Result::ok).unwrap_or_default();
    record.iter().map(|cell| cell.trim().trim_matches('"').to_owned()).collect()
}

/// A comma within a cell of a time is a decimal mark.
fn with_point(cell: &str) -> String {
    cell.replace(',', ".")
}
