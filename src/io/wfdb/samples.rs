//! The layouts of a WFDB signal file, after the manual page signal(5).

use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Packing {
    /// Formats 16, 24 and 32: two's complement in this many bytes, the lowest first.
    LittleEndian(usize),
    /// Format 61: two bytes, the highest first.
    BigEndian,
    /// Formats 80 and 160: offset binary in this many bytes.
    Biased(usize),
    /// Format 212: two samples of 12 bits in three bytes.
    Pairs,
}

impl Packing {
    pub fn of(format: u32) -> Option<Self> {
        Some(match format {
            16 | 24 | 32 => Self::LittleEndian(format as usize / 8),
            61 => Self::BigEndian,
            80 | 160 => Self::Biased(format as usize / 80),
            212 => Self::Pairs,
            _ => return None,
        })
    }

    pub fn bits(self) -> usize {
        match self {
            Self::LittleEndian(width) | Self::Biased(width) => 8 * width,
            Self::BigEndian => 16,
            Self::Pairs => 12,
        }
    }

    /// The bytes that hold these samples of the file, and the index of the first sample in them.
    pub fn bytes(self, samples: Range<usize>) -> (Range<usize>, usize) {
        let first = if self == Self::Pairs { samples.start & !1 } else { samples.start };
        (first * self.bits() / 8..(samples.end * self.bits()).div_ceil(8), first)
    }

    /// The count at an index; `None` for the lowest one, which stands for a missing sample.
    pub fn count(self, bytes: &[u8], index: usize) -> Option<i32> {
        let (at, unused) = (index * self.bits() / 8, 32 - self.bits());
        let little =
            |width: usize| bytes[at..at + width].iter().rfold(0, |word, &byte| word << 8 | u32::from(byte));
        let word = match self {
            Self::LittleEndian(width) => little(width),
            Self::BigEndian => u16::from_be_bytes([bytes[at], bytes[at + 1]]).into(),
            Self::Biased(width) => little(width) ^ 1 << (8 * width - 1),
            Self::Pairs if index.is_multiple_of(2) => little(2),
            // The middle byte holds the highest four bits of both.
            Self::Pairs => u32::from(bytes[at] >> 4) << 8 | u32::from(bytes[at + 1]),
        };
        let left_aligned = (word << unused) as i32;
        (left_aligned != i32::MIN).then_some(left_aligned >> unused)
    }
}
