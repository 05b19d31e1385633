//! Finds out what a file is, by its content, and hands it to that format's parser.

use std::path::{Path, PathBuf};

use super::bytes::ByteSource;
use super::extensions::{has_extension, names_recording, unzipped_name};
use super::metadata::Metadata;
use super::missing::MissingCodes;
use super::packed::{self, Archive};
use super::reader::{Body, Contents};
use super::text::{decode, says_synthetic};
use super::wfdb::Neighbours;
use super::{ReadOptions, Reader, edf, foreign, format_of, limits, table, wav, wfdb, workbook};
use crate::Result;
use crate::signal::Format;

/// Enough of a file to tell its format.
const HEAD_BYTES: usize = 1024;

/// Opens a recording. Its content, not its name, decides the format.
///
/// A gzip file and a ZIP archive of one recording are unpacked. A WFDB record is named by its header, by a
/// signal file, or with no extension.
pub fn open(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Reader> {
    let path = path.as_ref();
    let main = wfdb_header_of(path).unwrap_or_else(|| path.to_owned());
    let mut files = vec![main.clone()];
    let mut neighbour = |name: &Path| {
        let plain = main.with_file_name(name);
        let zipped = plain.with_added_extension("gz");
        let Some(found) = [&plain, &zipped].into_iter().find(|path| path.exists()) else { return Ok(None) };
        files.push(found.clone());
        let source = ByteSource::open(found)?;
        if *found == zipped { packed::gunzip(&source).map(Some) } else { Ok(Some(source)) }
    };
    let contents = contents(ByteSource::open(&main)?, options, &mut neighbour)?;
    Ok(Reader::new(Contents { files, ..contents }))
}

impl Reader {
    /// Opens a recording that is held in memory. `name` stands for its path in messages.
    pub fn from_bytes(name: impl AsRef<Path>, bytes: Vec<u8>, options: &ReadOptions) -> Result<Self> {
        contents(ByteSource::from_bytes(name.as_ref(), bytes), options, &mut |_| Ok(None)).map(Self::new)
    }
}

/// Whether a file that was found in a folder is to be opened. A WFDB record counts once, by its header.
pub(crate) fn is_recording(path: &Path) -> bool {
    if has_extension(path, "zip") && path.is_file() {
        let holds_one =
            |source: ByteSource| Ok(names_recording(recording_in(&Archive::open(&source)?)?.as_ref()));
        return ByteSource::open(path).and_then(holds_one).unwrap_or(false);
    }
    // Excel keeps a lock file beside each open workbook.
    let is_lock = path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"~$"));
    names_recording(path) && !is_lock && wfdb_header_of(path).is_none()
}

/// The header of the WFDB record of which `path` is a signal file, or the bare name.
fn wfdb_header_of(path: &Path) -> Option<PathBuf> {
    if !path.exists() {
        return Some(path.with_added_extension("hea")).filter(|header| header.is_file());
    }
    let name = unzipped_name(path);
    let header = path.with_file_name(name.with_extension("hea"));
    let bytes = ByteSource::open(&header).ok()?.bytes(0, limits::WFDB_HEADER_BYTES).ok()?;
    wfdb::signal_files(&decode(&bytes)).any(|file| Path::new(file) == name).then_some(header)
}

/// The name of an archive's one file, or of the header of its one WFDB record.
fn recording_in(archive: &Archive) -> Result<String> {
    match archive.names().filter(|name| has_extension(name.as_ref(), "hea")).collect::<Vec<_>>()[..] {
        [header] => Ok(header.to_owned()),
        _ => archive.only_name().map(str::to_owned),
    }
}

fn contents(source: ByteSource, options: &ReadOptions, neighbour: &mut Neighbours) -> Result<Contents> {
    let (head, name) = (source.bytes(0, HEAD_BYTES)?, unzipped_name(source.path()).to_owned());
    foreign::refuse(&source, &head)?;
    let (container, mut contents) = if packed::is_gzip(&head) {
        (Some("gzip"), unpacked(packed::gunzip(&source)?, &name, options, neighbour)?)
    } else if packed::is_zip(&head) && !is_workbook(&source)? {
        let mut archive = Archive::open(&source)?;
        let inner = PathBuf::from(recording_in(&archive)?);
        let file = archive.unpack(&inner)?.ok_or_else(|| source.fault("this ZIP archive holds no file"))?;
        let mut neighbour = |name: &Path| archive.unpack(&inner.with_file_name(name));
        (
            Some("zip"),
            unpacked(file, inner.file_name().unwrap_or_default().as_ref(), options, &mut neighbour)?,
        )
    } else {
        (None, unpacked(source, &name, options, neighbour)?)
    };
    contents.container = contents.container.or(container);
    contents.metadata.recording.synthetic |= says_synthetic(&name.to_string_lossy());
    Ok(contents)
}

fn is_workbook(source: &ByteSource) -> Result<bool> {
    Ok(Archive::open(source)?.names().any(workbook::is_workbook_part))
}

/// Reads a file that has the name `name` outside any archive.
fn unpacked(
    source: ByteSource,
    name: &Path,
    options: &ReadOptions,
    neighbour: &mut Neighbours,
) -> Result<Contents> {
    let head = source.bytes(0, HEAD_BYTES)?;
    foreign::refuse(&source, &head)?;
    let mut container = None;
    let (mut metadata, body) = if head.is_empty() {
        return Err(source.fault("the file is empty; give an EDF, BDF or WAV recording, or a text table"));
    } else if packed::is_zip(&head) && is_workbook(&source)? {
        container = Some("xlsx");
        open_sheet(&source, options)?
    } else if packed::is_zip(&head) || packed::is_gzip(&head) {
        return Err(source.fault("this is packed twice; unpack it first"));
    } else if wav::is_wav(&head) {
        wav::open(&source).map(|(metadata, wav)| (metadata, Body::Wav(wav)))?
    } else if edf::is_edf(&head) || matches!(format_of(name), Some(Format::Edf | Format::Bdf)) {
        edf::open(&source).map(|(metadata, edf)| (metadata, Body::Edf(edf)))?
    } else if has_extension(name, "hea") || wfdb::is_header(&decode(&head)) {
        wfdb::open(&source, name, neighbour).map(|(metadata, wfdb)| (metadata, Body::Wfdb(wfdb)))?
    } else {
        table::open(&source, options).map(|(metadata, table)| (metadata, Body::Table(table)))?
    };
    metadata.recording.synthetic |= says_synthetic(&name.to_string_lossy());
    let missing = match body {
        Body::Table(_) => MissingCodes::default(),
        _ => MissingCodes::new(&options.missing, &mut metadata, |channel| body.quantisation(channel))?,
    };
    if let Body::Edf(edf) = &body {
        metadata.warnings.extend(edf.out_of_range(&source, &metadata.recording, &missing)?);
    }
    Ok(Contents { missing, container, ..Contents::new(source, metadata, body) })
}

fn open_sheet(source: &ByteSource, options: &ReadOptions) -> Result<(Metadata, Body)> {
    Archive::open(source)?.check_all()?;
    let sheet = workbook::read(source, options.sheet.as_deref(), options.decimal_comma == Some(true))?;
    let options = ReadOptions { encoding: Some("utf-8".into()), separator: Some(','), ..options.clone() };
    let (mut metadata, table) = table::open(&sheet.csv, &options)?;
    metadata.guesses.retain(|guess| !["--encoding", "--separator"].contains(&guess.flag));
    metadata.guesses.insert(0, sheet.guess);
    metadata.warnings.extend(sheet.warning);
    Ok((metadata, Body::Table(table)))
}
