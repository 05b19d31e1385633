//! Writes the RIFF container around a WAV file's samples, with true sizes.

use std::io::Write;
use std::ops::Range;

use super::chunks::{Order, UNKNOWN_SIZE};
use crate::Result;
use crate::io::Staged;
use crate::io::bytes::ByteSource;

/// The content of a chunk that is to be written.
pub(super) enum Content<'a> {
    Bytes(Vec<u8>),
    Copied(&'a ByteSource, Range<u64>),
    /// The samples, in this many bytes.
    Data(u64),
}

pub(super) type Part<'a> = ([u8; 4], Content<'a>);

impl Content<'_> {
    fn len(&self) -> u64 {
        match self {
            Self::Bytes(bytes) => bytes.len() as u64,
            Self::Copied(_, range) => range.end - range.start,
            Self::Data(bytes) => *bytes,
        }
    }
}

/// The chunk in which every format but plain PCM must state its number of frames.
pub(super) fn fact(order: Order, frames: usize) -> Part<'static> {
    (*b"fact", Content::Bytes(short(order, frames as u64).into()))
}

fn short(order: Order, size: u64) -> [u8; 4] {
    order.bytes(size.try_into().unwrap_or(UNKNOWN_SIZE))
}

/// All that comes before the first of these chunks: RIFF or RIFX, or past 4 GiB RF64 with its long sizes.
fn head(order: Order, chunks: &[Part], frames: usize) -> Vec<u8> {
    let size = 4 + chunks.iter().map(|(_, content)| 8 + content.len().next_multiple_of(2)).sum::<u64>();
    if size < u64::from(UNKNOWN_SIZE) || order.big_endian {
        return [if order.big_endian { b"RIFX" } else { b"RIFF" }, &short(order, size), b"WAVE"]
            .map(|part| *part)
            .concat();
    }
    let data = chunks.iter().find(|(_, content)| matches!(content, Content::Data(_)));
    let sizes =
        [size + 36, data.map_or(0, |(_, content)| content.len()), frames as u64].map(u64::to_le_bytes);
    [b"RF64", &short(order, u64::MAX), b"WAVE", b"ds64", &order.bytes(28), &sizes.concat()[..], &[0; 4]]
        .concat()
}

/// Writes a whole file, with `write_data` called for its samples, and returns where each chunk's content starts.
pub(super) fn write(
    staged: &Staged,
    order: Order,
    chunks: &[Part],
    frames: usize,
    mut write_data: impl FnMut() -> Result<()>,
) -> Result<Vec<u64>> {
    let put = |bytes: &[u8]| staged.file().write_all(bytes).map_err(|cause| staged.failure(cause));
    let head = head(order, chunks, frames);
    put(&head)?;
    let (mut offset, mut starts) = (head.len() as u64, Vec::new());
    for (id, content) in chunks {
        let is_long = head.starts_with(b"RF64") && matches!(content, Content::Data(_));
        put(&[*id, short(order, if is_long { u64::MAX } else { content.len() })].concat())?;
        match content {
            Content::Bytes(bytes) => put(bytes)?,
            Content::Copied(source, range) => {
                source.copy(range.clone(), &mut staged.file(), staged.destination())?
            }
            Content::Data(_) => write_data()?,
        }
        put(&[0][..content.len() as usize % 2])?;
        starts.push(offset + 8);
        offset += 8 + content.len().next_multiple_of(2);
    }
    Ok(starts)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn data_beyond_4_gib_gets_an_rf64_head_with_its_true_sizes() {
        let (order, data_bytes) = (Order { big_endian: false }, 5 << 30);
        let chunks = [(*b"fmt ", Content::Bytes(vec![0; 16])), (*b"data", Content::Data(data_bytes))];
        let head = head(order, &chunks, 5 << 29);
        assert_eq!([&head[..8], &head[12..20]], [b"RF64\xff\xff\xff\xff", b"ds64\x1c\0\0\0"]);
        let sizes = [20, 28, 36].map(|at| order.number(&head, at..at + 8).unwrap());
        assert_eq!(sizes, [48 + 24 + 8 + data_bytes - 8, data_bytes, 5 << 29]);
        assert_eq!(head.len(), 48);
    }
}
