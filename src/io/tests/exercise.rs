//! What must hold for any bytes at all. The property tests and the fuzz targets share it.

use std::io::{Cursor, Read, Seek, Write};

use crate::Result;
use crate::io::{OutputPlan, Patch, ReadOptions, Reader};
use crate::signal::{Format, Role, TimeRange};

/// Longer recordings are only read in part, to keep each trial quick.
const SMALL_SLOTS: usize = 2000;

/// Words of each refusal to write what a format cannot hold. Any other error is a fault.
const NO_PLACE: [&str; 8] = [
    "needs a sampling rate",
    "WAV has one rate",
    "whole number of samples a second",
    "no room for",
    "no duration of a data record fits",
    "too far apart to be stored exactly",
    "no channel has a value",
    "one time axis",
];

/// How far a trial came.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Refused,
    Read,
    /// Read, written, and found the same.
    Written,
}

/// A plan for all measured channels of the whole input.
pub fn plan(input: &Reader, format: Format) -> OutputPlan {
    let channels = &input.recording().channels;
    OutputPlan::new(format, (0..channels.len()).filter(|&channel| channels[channel].measured).collect())
}

/// The bytes of an output, and the notes on it. No file is left behind.
pub fn output(input: &Reader, plan: &OutputPlan, patches: &[Patch]) -> Result<(Vec<u8>, Vec<String>)> {
    let mut writer = input.copy_to(&std::env::temp_dir().join("sigmend-trial"), plan)?;
    patches.iter().try_for_each(|&patch| writer.patch(patch))?;
    let (staged, notes) = writer.finish()?;
    let mut bytes = Vec::new();
    staged.file().rewind().and_then(|()| staged.file().read_to_end(&mut bytes)).unwrap();
    Ok((bytes, notes))
}

/// `None` if the format has no place for the recording.
fn written(input: &Reader, plan: &OutputPlan, patches: &[Patch]) -> Option<Vec<u8>> {
    let is_excused = |error: &crate::Error| NO_PLACE.iter().any(|words| error.to_string().contains(words));
    let outcome = output(input, plan, patches).inspect_err(|error| assert!(is_excused(error), "{error}"));
    outcome.ok().map(|(bytes, _)| bytes)
}

/// A damaged version field is copied too, and then only the name says that a file is EDF.
pub fn reopen_as(format: Format, bytes: Vec<u8>) -> Reader {
    Reader::from_bytes(format!("output.{}", format.name()), bytes, &ReadOptions::default()).unwrap()
}

pub fn values(reader: &Reader, channel: usize) -> Vec<f64> {
    reader.read(channel, 0..reader.recording().channels[channel].samples).unwrap()
}

/// A ZIP archive of these names and contents.
pub fn archive(files: &[(&str, &[u8])], method: zip::CompressionMethod) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in files {
        writer
            .start_file(*name, zip::write::SimpleFileOptions::default().compression_method(method))
            .unwrap();
        writer.write_all(content).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

/// The WFDB record `rec`, as an archive. Its header ends at the first NUL, and the rest serves both as its
/// samples and as its annotations.
pub fn wfdb_record(bytes: &[u8]) -> Vec<u8> {
    let (header, rest) = bytes.split_at(bytes.iter().position(|&byte| byte == 0).unwrap_or(bytes.len()));
    let rest = rest.get(1..).unwrap_or_default();
    archive(&[("rec.hea", header), ("rec.dat", rest), ("rec.atr", rest)], zip::CompressionMethod::Stored)
}

/// A workbook of these sheets. A cell is a number, `@` and a number shown as a date, `#N/A`, or text.
pub fn workbook(sheets: &[(&str, &str)], epoch_1904: bool) -> Vec<u8> {
    const OFFICE: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let cell = |place: String, text: &str| match text {
        "" => String::new(),
        "#N/A" => format!("<c r='{place}' t='e'><v>#N/A</v></c>"),
        _ if text.starts_with('@') => format!("<c r='{place}' s='1'><v>{}</v></c>", &text[1..]),
        _ if text.parse::<f64>().is_ok() => format!("<c r='{place}'><v>{text}</v></c>"),
        _ => format!("<c r='{place}' t='inlineStr'><is><t>{text}</t></is></c>"),
    };
    let (mut files, mut listed, mut related) = (Vec::new(), String::new(), String::new());
    for (number, (name, rows)) in (1..).zip(sheets) {
        let row = |(row, cells): (usize, &str)| {
            let cells =
                ('A'..='Z').zip(cells.split('|')).map(|(column, text)| cell(format!("{column}{row}"), text));
            format!("<row r='{row}'>{}</row>", cells.collect::<String>())
        };
        let rows: String = (1..).zip(rows.lines()).map(row).collect();
        files.push((
            format!("xl/worksheets/{number}.xml"),
            format!("<worksheet><sheetData>{rows}</sheetData></worksheet>"),
        ));
        listed += &format!("<sheet name='{name}' sheetId='{number}' r:id='r{number}'/>");
        related += &format!(
            "<Relationship Id='r{number}' Type='{OFFICE}/worksheet' Target='worksheets/{number}.xml'/>"
        );
    }
    let root = format!("<Relationship Id='r' Type='{OFFICE}/officeDocument' Target='xl/workbook.xml'/>");
    let book = format!("<workbookPr date1904='{}'/><sheets>{listed}</sheets>", u8::from(epoch_1904));
    let formats = "<cellXfs><xf numFmtId='0'/><xf numFmtId='22'/></cellXfs>";
    files.extend([
        ("_rels/.rels".into(), format!("<Relationships>{root}</Relationships>")),
        ("xl/workbook.xml".into(), format!("<workbook xmlns:r='{OFFICE}'>{book}</workbook>")),
        ("xl/_rels/workbook.xml.rels".into(), format!("<Relationships>{related}</Relationships>")),
        ("xl/styles.xml".into(), format!("<styleSheet>{formats}</styleSheet>")),
    ]);
    let files: Vec<_> = files.iter().map(|(name, text)| (name.as_str(), text.as_bytes())).collect();
    archive(&files, zip::CompressionMethod::Stored)
}

/// Panics unless the bytes are refused in one clean line, or give finite values that survive being written.
pub fn exercise(name: &str, bytes: &[u8], options: &ReadOptions) -> Outcome {
    let input = match Reader::from_bytes(name, bytes.to_vec(), options) {
        Ok(input) => input,
        Err(error) => {
            assert!(!error.to_string().contains(char::is_control), "{error:?}");
            return Outcome::Refused;
        }
    };
    let recording = input.recording();
    assert!(!input.warnings().concat().contains(char::is_control), "{:?}", input.warnings());
    input.annotations().unwrap();
    for (index, channel) in recording.channels.iter().enumerate() {
        let last = input.read(index, channel.samples.saturating_sub(SMALL_SLOTS)..channel.samples).unwrap();
        assert!(!last.iter().any(|value| value.is_infinite()));
        assert!(channel.rate_hz.is_none_or(f64::is_finite));
    }
    let same = plan(&input, recording.format);
    if same.channels.is_empty()
        || recording.channels.iter().map(|channel| channel.samples).sum::<usize>() > SMALL_SLOTS
    {
        return Outcome::Read;
    }
    // One kind of output a trial, since each costs far more than reading does.
    let checked = match bytes.iter().fold(0u8, |sum, &byte| sum.wrapping_add(byte)) % 7 {
        0..=2 if matches!(recording.format, Format::Csv | Format::Wfdb) => check_table(&input),
        0 => check_copy(&input, &same),
        1 => check_copy(&input, &OutputPlan { bridged: input.breaks(), ..same }),
        2 => check_second_half(&input, same),
        3 => check_table(&input),
        other => check_converted(&input, [Format::Edf, Format::Bdf, Format::Wav][usize::from(other) - 4]),
    };
    checked.map_or(Outcome::Read, |()| Outcome::Written)
}

#[track_caller]
fn assert_close(wanted: &[f64], found: &[f64], tolerance: f64) {
    assert!(found.len() >= wanted.len(), "{} samples became {}", wanted.len(), found.len());
    for (slot, (wanted, found)) in wanted.iter().zip(found).enumerate() {
        assert!(
            wanted.is_nan() || (wanted - found).abs() <= tolerance,
            "slot {slot}: {wanted} became {found}"
        );
    }
}

/// A copy has every sample in its slot, and is sound: a copy of it has the very same bytes.
fn check_copy(input: &Reader, plan: &OutputPlan) -> Option<()> {
    let bytes = written(input, plan, &[])?;
    let copy = reopen_as(plan.format, bytes.clone());
    plan.channels
        .iter()
        .for_each(|&channel| assert_close(&values(input, channel), &values(&copy, channel), 0.0));
    assert!(written(&copy, &OutputPlan::new(plan.format, plan.channels.clone()), &[]) == Some(bytes));
    Some(())
}

/// An excerpt from the middle on holds the input's last samples, none lost and none added.
fn check_second_half(input: &Reader, plan: OutputPlan) -> Option<()> {
    let (index, channel) = (plan.channels[0], &input.recording().channels[plan.channels[0]]);
    let excerpt = TimeRange::new((channel.samples / 2) as f64 / channel.slots_per_unit(), f64::INFINITY);
    let copy = reopen_as(plan.format, written(input, &OutputPlan { excerpt, ..plan }, &[])?);
    let backward = |mut values: Vec<f64>| {
        // The length of a break is rounded to whole slots, which may come out otherwise from a new start.
        values.retain(|value| !value.is_nan() || input.breaks().is_empty());
        values.reverse();
        values
    };
    // At the very start of an excerpt, rounding decides whether a sample is in it.
    let wanted = input.read(index, channel.samples / 2 + 1..channel.samples).unwrap();
    assert_close(&backward(wanted), &backward(values(&copy, index)), 0.0);
    Some(())
}

/// A table has a row for each slot, cells that are no formulas, and the very values of its input.
fn check_table(input: &Reader) -> Option<()> {
    const MARKER: f64 = 918_273.0;
    let mut plan = OutputPlan { flags: true, intervals: true, ..plan(input, Format::Csv) };
    plan.channels.truncate(1);
    let (channel, mut wanted) = (plan.channels[0], values(input, plan.channels[0]));
    // A patch shows which column is this channel's, whatever has become of its label.
    let start = wanted.iter().position(|value| !value.is_nan())?;
    wanted[start] = MARKER;
    let bytes = written(input, &plan, &[Patch { channel, start, values: &[MARKER], interval: None }])?;
    let mut table = csv::ReaderBuilder::new().has_headers(false).from_reader(&bytes[..]);
    let mut rows: Vec<csv::StringRecord> = table.records().map(|row| row.unwrap()).collect();
    for cell in rows.iter().flatten().filter(|cell| cell.starts_with(['=', '+', '-', '@'])) {
        assert!(cell.parse().is_ok_and(f64::is_finite), "{cell}");
    }
    rows.remove(0);
    let column = rows.iter().find_map(|row| row.iter().position(|cell| cell.parse() == Ok(MARKER))).unwrap();
    let found: Vec<f64> = rows.iter().map(|row| row[column].parse().unwrap_or(f64::NAN)).collect();
    if input.recording().channels[channel].group().is_some()
        || input.warnings().concat().contains("kept in a table")
    {
        // The units of a long table share the column, and so do the rows that are no samples.
        let mut found = found.iter();
        assert!(wanted.iter().filter(|value| !value.is_nan()).all(|value| found.any(|other| other == value)));
        return Some(());
    }
    assert_eq!(found.len(), wanted.len());
    assert_close(&wanted, &found, 0.0);
    let is_observed = |slot: usize| input.observations(channel).contains(&(slot as u32));
    assert!((0..found.len()).all(|slot| found[slot].is_nan() == wanted[slot].is_nan() || is_observed(slot)));
    Some(())
}

/// In another format, each channel keeps its place, and its values are off by no more than the resolution.
fn check_converted(input: &Reader, format: Format) -> Option<()> {
    let (plan, channels) = (plan(input, format), &input.recording().channels);
    if format == input.recording().format {
        return check_copy(input, &plan);
    }
    let copy = reopen_as(format, written(input, &plan, &[])?);
    let is_carried = |&index: &usize| {
        let has_place = match format {
            Format::Wav => channels[index].rate_hz == channels[plan.channels[0]].rate_hz,
            _ => values(input, index).iter().any(|value| !value.is_nan()),
        };
        matches!(channels[index].role(), Role::Measured | Role::Trigger) && has_place
    };
    let carried = (0..channels.len()).filter(is_carried).enumerate();
    for (place, index) in carried.filter(|&(_, index)| channels[index].measured) {
        let limits = copy.recording().channels[place].limits;
        let step =
            limits.map_or(0.0, |(low, high)| (high - low) / 65_535.0 + 1e-12 * high.abs().max(low.abs()));
        // A WAV ends one step short of full scale. What its padding bits hold lies below that step.
        let is_wav = input.recording().format == Format::Wav;
        let padding = channels[index]
            .limits
            .filter(|&(low, _)| is_wav && low == -1.0)
            .map_or(0.0, |(_, high)| (1.0 - high) / 2.0);
        assert_close(&values(input, index), &values(&copy, place), step.max(padding));
    }
    Some(())
}
