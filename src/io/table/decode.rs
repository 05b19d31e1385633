//! From a file's bytes to its text.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::io::bytes::ByteSource;
use crate::io::limits;
use crate::io::text::quoted;
use crate::{Error, Result};

/// Files that people take for a recording: how each starts, what it is, and what to do.
const FOREIGN: [(&[u8], &str, &str); 13] = [
    (b"\x1f\x8b", "gzip-compressed", "unpack it first"),
    (b"PK\x03\x04", "a ZIP archive or an .xlsx workbook", "unpack it, or save the sheet as CSV"),
    (b"\xd0\xcf\x11\xe0", "an .xls workbook", "save the sheet as CSV"),
    (b"fLaC", "FLAC", "convert it to WAV"),
    (b"OggS", "Ogg", "convert it to WAV"),
    (b"ID3\x03", "MP3", "convert it to WAV"),
    (b"ID3\x04", "MP3", "convert it to WAV"),
    (b"\x89HDF", "HDF5 or NetCDF", "export the series as CSV"),
    (b"MATLAB 5", "a MATLAB file", "export the series as CSV"),
    (b"\x93NUMPY", "a NumPy array", "export it as CSV"),
    (b"<!DOCTYPE", "a web page", "download the recording again"),
    (b"<html", "a web page", "download the recording again"),
    (b"version https://git-lfs", "a Git LFS pointer", "fetch the recording with `git lfs pull`"),
];

/// The whole text, and the name of its encoding.
pub(super) fn text(source: &ByteSource, label: Option<&str>) -> Result<(String, &'static str)> {
    let head = source.bytes(0, 1024)?;
    if let Some((_, kind, fix)) = FOREIGN.iter().find(|(magic, ..)| head.starts_with(magic)) {
        return Err(source.fault(format!("this is {kind}; {fix}")));
    }
    let named = label.map(|label| {
        Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
            Error::invalid(format!(
                "--encoding {} is unknown; try utf-8, utf-16le, windows-1252 or shift_jis",
                quoted(label)
            ))
        })
    });
    let encoding =
        Encoding::for_bom(&head).map(|(encoding, _)| encoding).or(named.transpose()?).or(bare_utf16(&head));
    if head.starts_with(b"\xff\xfe\0\0") || head.starts_with(b"\0\0\xfe\xff") {
        return Err(source.fault("this is UTF-32 text; save it as UTF-8"));
    } else if is_binary(&encoding.unwrap_or(UTF_8).decode(&head).0) {
        return Err(source.fault("this is neither EDF, BDF, WAV nor a text table; convert it to one of them"));
    }
    let too_long = || {
        source.fault(format!(
            "the table is beyond the limit of {} GiB; split it",
            limits::TABLE_BYTES.div_ceil(1 << 30)
        ))
    };
    if source.len() > limits::TABLE_BYTES as u64 {
        return Err(too_long());
    }
    let bytes = source.bytes(0, limits::TABLE_BYTES)?;
    let (mut text, encoding) = match encoding.filter(|&encoding| encoding != UTF_8) {
        Some(encoding) => (encoding.decode(&bytes).0.into_owned(), encoding),
        None => match String::from_utf8(bytes) {
            Ok(text) => (text, UTF_8),
            Err(invalid) => {
                let (text, encoding, _) = encoding.unwrap_or(WINDOWS_1252).decode(invalid.as_bytes());
                (text.into_owned(), encoding)
            }
        },
    };
    // DOS ends text with a Ctrl-Z, and a logger that loses power leaves NULs.
    text.truncate(text.trim_end_matches(['\0', '\x1a']).len());
    if text.len() > limits::TABLE_BYTES { Err(too_long()) } else { Ok((text, encoding.name())) }
}

/// UTF-16 without its byte-order mark shows by a zero in every other byte.
fn bare_utf16(head: &[u8]) -> Option<&'static Encoding> {
    let zeros = |first: usize| head.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    let mostly = |first: usize| 4 * zeros(first) > head.len() && 8 * zeros(1 - first) < head.len();
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|&(first, _)| mostly(first)).map(|(_, encoding)| encoding)
}

fn is_binary(head: &str) -> bool {
    let text = head.trim_end_matches(['\0', '\x1a']);
    let codes = text.bytes().filter(|byte| byte.is_ascii_control() && !b"\t\n\r\x0c\x1b\x07".contains(byte));
    text.is_empty() && head.len() > 1 || codes.count() > 2 + text.len() / 20
}
