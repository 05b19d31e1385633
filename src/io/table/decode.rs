//! From a file's bytes to its text.

use std::io::Write;

use encoding_rs::{CoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::text::Text;
use crate::io::bytes::{BUFFER_BYTES, ByteSource};
use crate::io::limits;
use crate::io::text::quoted;
use crate::{Error, Result};

/// Text that is larger than this once it is decoded goes to a temporary file.
const HELD_BYTES: usize = 1 << 24;

/// The text, and the name of its encoding.
pub fn text(source: &ByteSource, label: Option<&str>) -> Result<(Text, &'static str)> {
    let head = source.bytes(0, 1024)?;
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
    // A file that is mostly padding is refused before it is read.
    unpadded_length(source)?;
    let (source, encoding) = if encoding.is_none_or(|encoding| encoding == UTF_8) && is_utf8(source)? {
        (source.clone(), UTF_8)
    } else {
        let encoding = encoding.unwrap_or(WINDOWS_1252);
        (to_utf8(source, encoding)?, encoding)
    };
    if source.len() > limits::TABLE_BYTES as u64 {
        return Err(too_long());
    }
    Ok((Text { len: unpadded_length(&source)?, source }, encoding.name()))
}

fn is_utf8(source: &ByteSource) -> Result<bool> {
    let (mut buffer, mut offset) = (vec![0; BUFFER_BYTES.min(source.len() as usize)], 0);
    while offset < source.len() {
        let part = &mut buffer[..(source.len() - offset).min(BUFFER_BYTES as u64) as usize];
        source.read_at(offset, part)?;
        // A character that the end of a part cuts is the start of the next.
        match std::str::from_utf8(part).map_or_else(|error| error.valid_up_to(), str::len) {
            0 => return Ok(false),
            valid => offset += valid as u64,
        }
    }
    Ok(true)
}

fn to_utf8(source: &ByteSource, encoding: &'static Encoding) -> Result<ByteSource> {
    let failed = |cause| Error::io(&std::env::temp_dir(), cause);
    let (mut decoder, mut decoded) = (encoding.new_decoder(), tempfile::spooled_tempfile(HELD_BYTES));
    let mut buffer = vec![0; BUFFER_BYTES];
    for offset in (0..source.len()).step_by(BUFFER_BYTES) {
        let bytes = source.bytes(offset, BUFFER_BYTES)?;
        let (mut rest, is_last) = (&bytes[..], offset + bytes.len() as u64 == source.len());
        loop {
            let (result, read, written, _) = decoder.decode_to_utf8(rest, &mut buffer, is_last);
            decoded.write_all(&buffer[..written]).map_err(failed)?;
            rest = &rest[read..];
            if result == CoderResult::InputEmpty {
                break;
            }
        }
    }
    match decoded.into_inner() {
        tempfile::SpooledData::InMemory(bytes) => {
            Ok(ByteSource::from_bytes(source.path(), bytes.into_inner()))
        }
        tempfile::SpooledData::OnDisk(file) => ByteSource::from_file(source.path(), file),
    }
}

/// DOS ends text with a Ctrl-Z, and a logger that loses power leaves NULs.
fn unpadded_length(source: &ByteSource) -> Result<usize> {
    let mut end = source.len() as usize;
    while end > 0 {
        let start = end.saturating_sub(BUFFER_BYTES);
        let bytes = source.bytes(start as u64, end - start)?;
        if let Some(last) = bytes.iter().rposition(|&byte| byte != 0 && byte != 0x1a) {
            return Ok(start + last + 1);
        } else if source.len() as usize - start > limits::PADDING_BYTES {
            let limit = limits::PADDING_BYTES >> 20;
            return Err(
                source.fault(format!("the table ends in over {limit} MiB of zero bytes; cut them off"))
            );
        }
        end = start;
    }
    Ok(0)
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
