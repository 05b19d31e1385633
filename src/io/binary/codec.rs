//! One sample as bytes.

use std::ops::RangeInclusive;

use crate::io::limits::{MAGNITUDE, is_usable};

/// How a number is stored.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::io) enum Storage {
    /// Two's complement, in the highest `bits` of the sample's bytes.
    Signed {
        bits: u32,
    },
    /// One byte with 128 for zero, of which the highest `bits` are used.
    Biased {
        bits: u32,
    },
    Float,
    /// The logarithmic codes of ITU-T G.711, which expand to 16 bits.
    MuLaw,
    ALaw,
}

/// The evenly spaced values that a channel can take: `step * (count + offset)` for whole counts.
#[derive(Clone, Copy, Debug)]
pub(in crate::io) struct Quantisation {
    pub step: f64,
    pub offset: f64,
}

/// Maps bytes to `gain * (stored + offset)` and back.
#[derive(Clone, Copy, Debug)]
pub(in crate::io) struct Codec {
    pub storage: Storage,
    /// Bytes a sample, from 1 to 8.
    pub width: usize,
    pub big_endian: bool,
    pub gain: f64,
    pub offset: f64,
}

impl Codec {
    /// Little-endian integers that fill `width` bytes, on a scale from the digital to the physical range.
    pub fn scaled(width: usize, digital: (f64, f64), physical: (f64, f64)) -> Self {
        let gain = (physical.1 - physical.0) / (digital.1 - digital.0);
        let storage = Storage::Signed { bits: 8 * width as u32 };
        Self { storage, width, big_endian: false, gain, offset: physical.1 / gain - digital.1 }
    }

    /// `None` for floating point and the logarithmic codes.
    pub fn quantisation(&self) -> Option<Quantisation> {
        let (Storage::Signed { bits } | Storage::Biased { bits }) = self.storage else { return None };
        Some(Quantisation { step: self.gain * self.quantum(bits), offset: self.offset / self.quantum(bits) })
    }

    /// The physical values that the bytes can hold.
    pub fn capacity(&self) -> RangeInclusive<f64> {
        let half = 2f64.powi(8 * self.width as i32 - 1);
        let (low, high) = match self.storage {
            Storage::Signed { bits } | Storage::Biased { bits } => {
                // Past 53 bits the highest number would round up to `half`, and wrap.
                (-half, (half - self.quantum(bits)).min(half.next_down()))
            }
            Storage::Float if self.width == 4 => (f32::MIN.into(), f32::MAX.into()),
            Storage::Float => (-MAGNITUDE, MAGNITUDE),
            Storage::MuLaw => (mu_law(0x00), mu_law(0x80)),
            Storage::ALaw => (a_law(0x2a), a_law(0xaa)),
        };
        let (low, high) = (self.physical(low), self.physical(high));
        low.min(high)..=low.max(high)
    }

    /// What stands where there is no value: the nearest to zero that the bytes and `limits` allow.
    pub fn fill_value(&self, limits: Option<(f64, f64)>) -> f64 {
        let (least, most) = self.capacity().into_inner();
        limits.map_or(0.0, |(low, high)| 0f64.clamp(low, high)).clamp(least, most)
    }

    /// The distance between stored numbers that use only the highest `bits`.
    fn quantum(&self, bits: u32) -> f64 {
        (1u64 << (8 * self.width as u32 - bits)) as f64
    }

    fn physical(&self, stored: f64) -> f64 {
        self.gain * (stored + self.offset)
    }

    /// Decodes consecutive samples. A float that is not usable becomes NaN.
    pub fn decode(&self, bytes: &[u8], values: &mut [f64]) {
        match (self.storage, self.width, self.big_endian) {
            // Nearly all recordings take one of these two loops, which the compiler vectorises.
            (Storage::Signed { .. }, 2, false) => {
                for (value, &sample) in values.iter_mut().zip(bytes.as_chunks().0) {
                    *value = self.physical(i16::from_le_bytes(sample).into());
                }
            }
            (Storage::Signed { .. }, 3, false) => {
                for (value, &[low, middle, high]) in values.iter_mut().zip(bytes.as_chunks().0) {
                    *value = self.physical((i32::from_le_bytes([0, low, middle, high]) >> 8).into());
                }
            }
            _ => {
                for (value, sample) in values.iter_mut().zip(bytes.chunks_exact(self.width)) {
                    *value = self.physical(self.stored(sample));
                }
            }
        }
    }

    fn stored(&self, sample: &[u8]) -> f64 {
        let append = |word: u64, &byte: &u8| word << 8 | u64::from(byte);
        let word =
            if self.big_endian { sample.iter().fold(0, append) } else { sample.iter().rfold(0, append) };
        let spare = 64 - 8 * self.width;
        match self.storage {
            Storage::Signed { .. } => ((word << spare) as i64 >> spare) as f64,
            Storage::Biased { .. } => word as f64 - 128.0,
            Storage::Float => {
                let value =
                    if self.width == 4 { f32::from_bits(word as u32).into() } else { f64::from_bits(word) };
                if is_usable(value) { value } else { f64::NAN }
            }
            Storage::MuLaw => mu_law(word as u8),
            Storage::ALaw => a_law(word as u8),
        }
    }

    /// Stores the nearest number to a value within [`Codec::capacity`].
    pub fn encode(&self, value: f64, sample: &mut [u8]) {
        let stored = value / self.gain - self.offset;
        let nearest = |bits| ((stored / self.quantum(bits)).round_ties_even() * self.quantum(bits)) as i64;
        let word = match self.storage {
            Storage::Signed { bits } => nearest(bits) as u64,
            Storage::Biased { bits } => (nearest(bits) + 128) as u64,
            Storage::Float if self.width == 4 => (stored as f32).to_bits().into(),
            Storage::Float => stored.to_bits(),
            Storage::MuLaw => compress(stored, mu_law, 0x7f),
            Storage::ALaw => compress(stored, a_law, 0x55),
        };
        for (byte, part) in sample.iter_mut().zip(word.to_le_bytes()) {
            *byte = part;
        }
        if self.big_endian {
            sample.reverse();
        }
    }
}

fn mu_law(code: u8) -> f64 {
    let (exponent, mantissa) = (!code >> 4 & 7, i32::from(!code & 15));
    let magnitude = ((mantissa * 8 + 132) << exponent) - 132;
    f64::from(if code < 0x80 { -magnitude } else { magnitude })
}

fn a_law(code: u8) -> f64 {
    let (exponent, mantissa) = ((code ^ 0x55) >> 4 & 7, i32::from((code ^ 0x55) & 15));
    let magnitude = if exponent == 0 { mantissa * 16 + 8 } else { (mantissa * 16 + 264) << (exponent - 1) };
    f64::from(if code < 0x80 { -magnitude } else { magnitude })
}

/// The nearest G.711 code. Undoing the law's `inverted` bits puts the codes in order of magnitude.
fn compress(stored: f64, expand: fn(u8) -> f64, inverted: u8) -> u64 {
    let sign = if stored < 0.0 { 0 } else { 0x80 };
    let code = |rank: u8| rank ^ inverted | sign;
    let mut rank = 0;
    for bit in [64, 32, 16, 8, 4, 2, 1] {
        let boundary = (expand(code(rank + bit - 1)) + expand(code(rank + bit))) / 2.0;
        if stored.abs() >= boundary.abs() {
            rank += bit;
        }
    }
    code(rank).into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_code_of_a_one_byte_storage_survives_decoding_and_encoding() {
        for storage in
            [Storage::MuLaw, Storage::ALaw, Storage::Biased { bits: 8 }, Storage::Signed { bits: 8 }]
        {
            let codec = Codec { storage, width: 1, big_endian: false, gain: 0.25, offset: 0.0 };
            for code in 0..=255 {
                let (mut value, mut again) = ([0.0], [0]);
                codec.decode(&[code], &mut value);
                assert!(codec.capacity().contains(&value[0]));
                codec.encode(value[0], &mut again);
                // The µ-law has two codes for zero.
                assert!(again[0] == code || value[0] == 0.0, "{storage:?} {code}");
            }
        }
    }

    #[test]
    fn the_ends_of_every_integer_depth_do_not_wrap() {
        for bits in 9..=64u32 {
            let (storage, width) = (Storage::Signed { bits }, bits.div_ceil(8) as usize);
            let codec = Codec { storage, width, big_endian: bits % 2 == 0, gain: 1.0, offset: 0.0 };
            for end in [*codec.capacity().start(), *codec.capacity().end()] {
                let (mut bytes, mut value) = (vec![0; width], [0.0]);
                codec.encode(end, &mut bytes);
                codec.decode(&bytes, &mut value);
                assert!((value[0] / end - 1.0).abs() < 1e-15, "{bits} bits: {end} became {}", value[0]);
            }
        }
    }
}
