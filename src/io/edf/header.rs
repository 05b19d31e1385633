//! The EDF header, kept as its own bytes so that what we do not change is written back as it was.

use jiff::civil::{Date, DateTime, Time};

use crate::Result;
use crate::io::bytes::ByteSource;
use crate::io::limits;
use crate::io::text::{decimal, decode, quoted};
use crate::signal::Format;

/// The size of the general part, and of each signal's part.
const PART_BYTES: usize = 256;
/// The size of a field that holds a number.
pub(super) const NUMBER_BYTES: usize = 8;
const MONTHS: [&str; 12] =
    ["JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC"];
pub(super) const BDF_MAGIC: &[u8] = b"\xffBIOSEMI";

/// A field of the header. Those of a signal carry its 0-based index.
#[derive(Clone, Copy, Debug)]
pub(super) enum Field {
    Version,
    Patient,
    Recording,
    StartDate,
    StartTime,
    HeaderBytes,
    /// Where EDF+ says `EDF+C` or `EDF+D`.
    Reserved,
    Records,
    Duration,
    Signals,
    Label(usize),
    Transducer(usize),
    Unit(usize),
    PhysicalMin(usize),
    PhysicalMax(usize),
    DigitalMin(usize),
    DigitalMax(usize),
    Filters(usize),
    PerRecord(usize),
}

#[derive(Clone, Debug)]
pub(super) struct Header {
    pub bytes: Vec<u8>,
}

impl Header {
    pub fn read(source: &ByteSource) -> Result<Self> {
        let part = |size: usize| match source.bytes(0, size)? {
            bytes if bytes.len() == size => Ok(Self { bytes }),
            bytes => Err(source.fault(format!(
                "the file ends at byte {} of a header of {size} bytes; it was cut short",
                bytes.len()
            ))),
        };
        let general = part(PART_BYTES)?;
        match general.count(Field::Signals) {
            Some(signals @ 0..=limits::CHANNELS) => part(PART_BYTES * (signals + 1)),
            _ => Err(source.fault(general.complaint(Field::Signals, "number of signals"))),
        }
    }

    /// A header of spaces, but for its version and its number of signals.
    pub fn blank(format: Format, signals: usize) -> Self {
        let mut header = Self { bytes: vec![b' '; PART_BYTES * (signals + 1)] };
        header.set(Field::Version, "0");
        if format == Format::Bdf {
            header.bytes[..BDF_MAGIC.len()].copy_from_slice(BDF_MAGIC);
        }
        header.set(Field::Signals, &signals.to_string());
        header
    }

    pub fn signals(&self) -> usize {
        self.bytes.len() / PART_BYTES - 1
    }

    pub fn format(&self) -> Format {
        if self.bytes[0] == BDF_MAGIC[0] { Format::Bdf } else { Format::Edf }
    }

    /// Bytes a sample.
    pub fn width(&self) -> usize {
        Self::width_of(self.format())
    }

    pub fn width_of(format: Format) -> usize {
        if format == Format::Bdf { 3 } else { 2 }
    }

    fn place(&self, field: Field) -> std::ops::Range<usize> {
        // Each field stands for all signals before the next begins.
        let of_signal = |before: usize, width: usize, signal: usize| {
            (PART_BYTES + before * self.signals() + signal * width, width)
        };
        let (start, width) = match field {
            Field::Version => (0, 8),
            Field::Patient => (8, 80),
            Field::Recording => (88, 80),
            Field::StartDate => (168, 8),
            Field::StartTime => (176, 8),
            Field::HeaderBytes => (184, 8),
            Field::Reserved => (192, 44),
            Field::Records => (236, 8),
            Field::Duration => (244, 8),
            Field::Signals => (252, 4),
            Field::Label(signal) => of_signal(0, 16, signal),
            Field::Transducer(signal) => of_signal(16, 80, signal),
            Field::Unit(signal) => of_signal(96, 8, signal),
            Field::PhysicalMin(signal) => of_signal(104, 8, signal),
            Field::PhysicalMax(signal) => of_signal(112, 8, signal),
            Field::DigitalMin(signal) => of_signal(120, 8, signal),
            Field::DigitalMax(signal) => of_signal(128, 8, signal),
            Field::Filters(signal) => of_signal(136, 80, signal),
            Field::PerRecord(signal) => of_signal(216, 8, signal),
        };
        start..start + width
    }

    /// The specification asks for ASCII padded with spaces; real files have Latin-1, UTF-8 and NULs.
    pub fn text(&self, field: Field) -> String {
        let mut parts = self.bytes[self.place(field)].split(|&byte| byte == 0);
        decode(parts.find(|part| !part.is_empty()).unwrap_or_default()).trim().to_owned()
    }

    /// The specification asks for a decimal point; some writers follow their locale.
    pub fn number(&self, field: Field) -> Option<f64> {
        self.text(field).replace(',', ".").parse().ok().filter(|&value| limits::is_usable(value))
    }

    pub fn count(&self, field: Field) -> Option<usize> {
        self.number(field)
            .filter(|value| (0.0..1e8).contains(value) && value.fract() == 0.0)
            .map(|value| value as usize)
    }

    /// Says that a field cannot be used.
    pub fn complaint(&self, field: Field, name: &str) -> String {
        let (text, byte) = (quoted(&self.text(field)), self.place(field).start);
        format!("the header gives {text} as the {name} (at byte {byte}); the file is damaged or is not EDF")
    }

    /// Writes ASCII text, and says whether all of it had room.
    pub fn set(&mut self, field: Field, text: &str) -> bool {
        let place = self.place(field);
        let room = place.len();
        for (byte, new) in self.bytes[place].iter_mut().zip(text.bytes().chain(std::iter::repeat(b' '))) {
            *byte = new;
        }
        text.len() <= room
    }

    /// States the size of the header and the number of records.
    pub fn set_sizes(&mut self, records: usize) -> std::result::Result<(), String> {
        self.set(Field::HeaderBytes, &self.bytes.len().to_string());
        let fits = self.set(Field::Records, &records.to_string());
        fits.then_some(()).ok_or_else(|| format!("EDF cannot count {records} data records; write a .csv"))
    }

    pub fn is_plus(&self) -> bool {
        self.text(Field::Reserved).get(3..4) == Some("+")
    }

    pub fn is_discontinuous(&self) -> bool {
        self.text(Field::Reserved).get(3..5) == Some("+D")
    }

    pub fn set_discontinuous(&mut self, discontinuous: bool) {
        let start = self.place(Field::Reserved).start;
        let mark =
            format!("{}+{}", self.format().name().to_uppercase(), if discontinuous { 'D' } else { 'C' });
        self.bytes[start..start + mark.len()].copy_from_slice(mark.as_bytes());
    }

    /// The date in the recording field of EDF+, as `dd-MMM-yyyy`, which alone has the century.
    fn long_date(&self) -> Option<Date> {
        let text = self.text(Field::Recording);
        let date = text.strip_prefix("Startdate ")?.get(..11)?;
        let month = MONTHS
            .iter()
            .position(|month| date.get(3..6).is_some_and(|name| name.eq_ignore_ascii_case(month)))?;
        let year = date.get(7..)?.parse().ok().filter(|&year| year > 0)?;
        Date::new(year, month as i8 + 1, date.get(..2)?.parse().ok()?).ok()
    }

    /// EDF+ hides a date as `Startdate X` and 01.01.85, which an excerpt may have moved on by some days.
    pub fn knows_date(&self) -> bool {
        let is_hidden = self.text(Field::Recording).split(' ').take(2).eq(["Startdate", "X"]);
        !(is_hidden && self.start().is_some_and(|start| start.year() == 1985))
    }

    pub fn start(&self) -> Option<DateTime> {
        // Any mark may part the numbers: `:` and `/` are common in place of the specified `.`.
        let numbers = |field| -> Option<[i8; 3]> {
            let text = self.text(field);
            let parts = text.split(|mark: char| !mark.is_ascii_digit()).filter(|part| !part.is_empty());
            parts.map(|part| part.parse().ok()).collect::<Option<Vec<i8>>>()?.try_into().ok()
        };
        let date = self.long_date().or_else(|| {
            let [day, month, year] = numbers(Field::StartDate)?;
            Date::new(i16::from(year) + if year < 85 { 2000 } else { 1900 }, month, day).ok()
        })?;
        let [hour, minute, second] = numbers(Field::StartTime)?;
        Some(date.to_datetime(Time::new(hour, minute, second, 0).ok()?))
    }

    /// Sets the start, to the second, in every field that states it.
    pub fn set_start(&mut self, start: DateTime) {
        if self.long_date().is_some() {
            let place = self.place(Field::Recording);
            let old = &self.bytes[place.clone()];
            let at = place.start + old.iter().position(u8::is_ascii_digit).unwrap_or(0);
            let date = long_date(start.date());
            self.bytes[at..at + date.len()].copy_from_slice(date.as_bytes());
        }
        self.set(
            Field::StartDate,
            &format!("{:02}.{:02}.{:02}", start.day(), start.month(), start.year().rem_euclid(100)),
        );
        self.set(
            Field::StartTime,
            &format!("{:02}.{:02}.{:02}", start.hour(), start.minute(), start.second()),
        );
    }
}

/// A duration as its field gives it, if there is room for all its digits.
pub(super) fn exact_field(seconds: f64) -> Option<String> {
    let text = decimal(seconds, NUMBER_BYTES - 1);
    let exact = text.parse().is_ok_and(|stated: f64| (stated - seconds).abs() <= 1e-9 * seconds);
    (exact && text.len() <= NUMBER_BYTES).then_some(text)
}

pub(super) fn long_date(date: Date) -> String {
    format!("{:02}-{}-{:04}", date.day(), MONTHS[date.month() as usize - 1], date.year())
}

/// Whether a file that starts with these bytes is EDF or BDF. A table can start with `0` and spaces too,
/// but has a line break soon.
pub(in crate::io) fn is_edf(head: &[u8]) -> bool {
    let Some((version, rest)) = head.split_at_checked(8) else { return false };
    let zero = version[0] == b'0' && version[1..].iter().all(|byte| b" \0".contains(byte));
    let sizes = head.get(184..192).unwrap_or_default();
    let one_line = !rest.iter().take(PART_BYTES).any(|byte| b"\n\r".contains(byte));
    let sized =
        decode(sizes).trim_end().parse().is_ok_and(|size: usize| size > 0 && size.is_multiple_of(PART_BYTES));
    version == BDF_MAGIC
        || (zero && (sized || (one_line && rest.iter().take(160).any(u8::is_ascii_alphabetic))))
}
