//! The RIFF container, with its big-endian (RIFX) and 64-bit (RF64, BW64) forms.

use std::ops::Range;

use crate::Result;
use crate::io::bytes::ByteSource;
use crate::io::limits;
use crate::io::text::counted;

/// The size that RF64, and a writer that cannot seek back, put in place of the real one.
pub(super) const UNKNOWN_SIZE: u32 = u32::MAX;

#[derive(Clone, Debug)]
pub(super) struct Chunk {
    pub id: [u8; 4],
    /// Where its content is, within the file's real length.
    pub content: Range<u64>,
}

pub(super) struct Listing {
    pub chunks: Vec<Chunk>,
    /// Where the last chunk ends, with its pad byte.
    pub end: u64,
    /// Whether the sizes of the whole and of the data are right, and every chunk starts at an even offset.
    pub is_intact: bool,
}

/// The byte order of a file's numbers.
#[derive(Clone, Copy, Debug)]
pub(super) struct Order {
    pub big_endian: bool,
}

impl Order {
    /// The unsigned number at a place in `bytes`; `None` past their end.
    pub fn number(self, bytes: &[u8], place: Range<usize>) -> Option<u64> {
        let append = |word: u64, &byte: &u8| word << 8 | u64::from(byte);
        let bytes = bytes.get(place)?.iter();
        Some(if self.big_endian { bytes.fold(0, append) } else { bytes.rfold(0, append) })
    }

    /// Stores an unsigned number at a place in `bytes`, if they reach that far.
    pub fn set(self, bytes: &mut [u8], place: Range<usize>, number: u64) {
        let Some(field) = bytes.get_mut(place) else { return };
        field.copy_from_slice(&number.to_le_bytes()[..field.len()]);
        if self.big_endian {
            field.reverse();
        }
    }

    pub fn bytes(self, number: u32) -> [u8; 4] {
        if self.big_endian { number.to_be_bytes() } else { number.to_le_bytes() }
    }
}

pub(in crate::io) fn is_wav(head: &[u8]) -> bool {
    [b"RIFF", b"RIFX", b"RF64", b"BW64"].iter().any(|magic| head.starts_with(*magic))
        && head.get(8..12) == Some(b"WAVE")
}

/// The id and the stated size of the chunk at `offset`, if one plausibly starts there.
fn chunk_at(source: &ByteSource, order: Order, offset: u64) -> Result<Option<([u8; 4], u64)>> {
    let bytes = source.bytes(offset, 8)?;
    let id = bytes
        .first_chunk()
        .filter(|id| id[0].is_ascii_graphic() && id.iter().all(|byte| (b' '..=b'~').contains(byte)));
    Ok(id.copied().zip(order.number(&bytes, 4..8)))
}

/// Lists the chunks. The size of the whole, which writers often get wrong, is not relied on.
pub(super) fn list(source: &ByteSource, order: Order, warnings: &mut Vec<String>) -> Result<Listing> {
    let fits = |offset: u64| -> Result<bool> {
        Ok(chunk_at(source, order, offset)?
            .is_some_and(|(id, size)| id == *b"data" || offset + 8 + size <= source.len()))
    };
    let mut chunks: Vec<Chunk> = Vec::new();
    let mut long_size = None;
    let (mut offset, mut is_intact) = (12, true);
    let mut whole_size = order.number(&source.bytes(4, 4)?, 0..4);
    while let Some((id, mut size)) = chunk_at(source, order, offset)? {
        let (start, room) = (offset + 8, source.len() - offset - 8);
        if chunks.len() == limits::CHUNKS {
            return Err(source
                .fault(format!("more than the limit of {} chunks; the file is damaged", limits::CHUNKS)));
        } else if id == *b"ds64" {
            let sizes = source.bytes(start, 16)?;
            (whole_size, long_size) = (order.number(&sizes, 0..8), order.number(&sizes, 8..16));
        } else if id == *b"data" {
            size = long_size.filter(|&long| long > 0 || size == u64::from(UNKNOWN_SIZE)).unwrap_or(size);
            if size > room || (size == 0 && room > 0 && !fits(start)?) {
                warnings.push(format!(
                    "the data chunk gives its size as {size} bytes, but {room} follow; those are read"
                ));
                (size, is_intact) = (room, false);
            }
        } else if size > room {
            break;
        }
        is_intact &= offset.is_multiple_of(2);
        chunks.push(Chunk { id, content: start..start + size });
        offset = start + size;
        // A chunk of odd size is followed by a pad byte, which some writers leave out.
        if size % 2 == 1 && (fits(offset + 1)? || !fits(offset)?) {
            offset += 1;
        }
    }
    if offset < source.len() && chunks.iter().any(|chunk| chunk.id == *b"data") {
        let spare = counted((source.len() - offset) as usize, "byte");
        warnings.push(format!(
            "left out {spare} after the last whole chunk; if that is sound, the data chunk's size is wrong"
        ));
    }
    let last = chunks.last().map_or(offset, |chunk| chunk.content.end);
    is_intact &= whole_size.is_some_and(|size| (last - 8..=source.len() - 8).contains(&size));
    Ok(Listing { chunks, end: offset.min(source.len()), is_intact })
}
