//! NumPy's `.npy` files of real or complex numbers, in format versions 1 to 3.
//!
//! The npyz crate (0.9) allocates whatever length a header claims, up to 4 GiB, and multiplies the sides of a
//! shape unchecked, so a damaged file can make it panic. Ruling that out beforehand means reading the header,
//! and that is most of this format.

use std::fs::File;
use std::io::{BufReader, BufWriter, Read, Write};
use std::path::Path;

use serde::Deserialize;

use super::Staged;
use crate::{Error, Result};

const MAGIC: &[u8] = b"\x93NUMPY";
/// NumPy's own bound. A header of plain numbers takes about 120 bytes.
const MOST_HEADER_BYTES: usize = 10_000;
/// Real numbers in one file: 2 GiB once read.
const MOST_NUMBERS: usize = 1 << 28;

/// What a file's header says of its array.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct NpyHeader {
    /// One or two sides.
    pub shape: Vec<usize>,
    /// `f`, `c`, `i` or `u`, as in NumPy's type strings.
    kind: u8,
    /// The bytes of a real number, or of each part of a complex one.
    width: usize,
    big_endian: bool,
    fortran_order: bool,
}

#[derive(Deserialize)]
struct Dictionary {
    descr: serde_json::Value,
    fortran_order: bool,
    shape: Vec<usize>,
}

/// The header is a Python literal, which for the types that we take is JSON in other punctuation.
fn dictionary(header: &[u8]) -> Option<Dictionary> {
    let mut text: String = String::from_utf8_lossy(header).split_whitespace().collect();
    let punctuation = [
        ("'", "\""),
        ("(", "["),
        (")", "]"),
        ("L,", ","),
        ("L]", "]"),
        (",]", "]"),
        (",}", "}"),
        ("True", "true"),
        ("False", "false"),
    ];
    for (python, json) in punctuation {
        text = text.replace(python, json);
    }
    serde_json::from_str(&text).ok()
}

impl NpyHeader {
    /// For double precision.
    pub fn new(shape: &[usize], complex: bool) -> Self {
        let kind = if complex { b'c' } else { b'f' };
        Self { shape: shape.to_vec(), kind, width: 8, big_endian: false, fortran_order: false }
    }

    pub fn is_complex(&self) -> bool {
        self.kind == b'c'
    }

    fn parts(&self) -> usize {
        1 + usize::from(self.is_complex())
    }

    fn numbers(&self) -> usize {
        self.shape.iter().fold(self.parts(), |count, &side| count.saturating_mul(side))
    }

    /// NumPy's name for the type, such as `complex64`.
    pub fn type_name(&self) -> String {
        let kind = match self.kind {
            b'c' => "complex",
            b'f' => "float",
            b'i' => "int",
            _ => "uint",
        };
        format!("{kind}{}", 8 * self.width * self.parts())
    }

    fn parse(header: &[u8]) -> std::result::Result<Self, String> {
        let Dictionary { descr, fortran_order, shape } =
            dictionary(header).ok_or("its header cannot be read; write it again with numpy.save")?;
        let (order, kind, width) = match *descr.as_str().unwrap_or_default().as_bytes() {
            [order @ (b'<' | b'>'), b'c', b'8'] => (order, b'c', 4),
            [order @ (b'<' | b'>'), b'c', b'1', b'6'] => (order, b'c', 8),
            [order @ (b'<' | b'>'), b'f', width @ (b'4' | b'8')] => (order, b'f', width - b'0'),
            [order @ (b'<' | b'>' | b'|'), kind @ (b'i' | b'u'), width @ (b'1' | b'2' | b'4' | b'8')] => {
                (order, kind, width - b'0')
            }
            _ => return Err(format!("its type, {descr}, is not read; save it as float64 or complex128")),
        };
        if !(1..=2).contains(&shape.len()) || shape.contains(&0) {
            return Err(format!("its shape is {shape:?}; save a 1-D or 2-D array that is not empty"));
        }
        let header = Self { shape, kind, width: width.into(), big_endian: order == b'>', fortran_order };
        if header.numbers() > MOST_NUMBERS {
            return Err(format!(
                "its shape is {:?}; split it into arrays of at most {} values",
                header.shape,
                MOST_NUMBERS / header.parts()
            ));
        }
        Ok(header)
    }

    fn decode(&self, bytes: &[u8]) -> f64 {
        let push = |word: u64, byte: &u8| word << 8 | u64::from(*byte);
        let word =
            if self.big_endian { bytes.iter().fold(0, push) } else { bytes.iter().rev().fold(0, push) };
        let unused = 64 - 8 * self.width;
        match (self.kind, self.width) {
            (b'u', _) => word as f64,
            (b'i', _) => ((word << unused) as i64 >> unused) as f64,
            (_, 4) => f32::from_bits(word as u32).into(),
            _ => f64::from_bits(word),
        }
    }

    /// Writes `numbers`, row after row, in this shape and precision. Integers become float64, since a
    /// filled value is seldom whole.
    pub fn stage(&self, path: &Path, numbers: impl IntoIterator<Item = f64>) -> Result<Staged> {
        let (kind, width) =
            if matches!(self.kind, b'i' | b'u') { (b'f', 8) } else { (self.kind, self.width) };
        let sides: String = self.shape.iter().map(|side| format!("{side}, ")).collect();
        let (kind, bytes) = (char::from(kind), width * self.parts());
        let dictionary =
            format!("{{'descr': '<{kind}{bytes}', 'fortran_order': False, 'shape': ({sides}), }}");
        let staged = Staged::create(path)?;
        let write = || {
            let mut file = BufWriter::new(staged.file());
            // Version 1.0 and a header of 118 bytes, so that the data starts at a multiple of 64.
            file.write_all(&[MAGIC, &[1, 0, 118, 0], format!("{dictionary:117}\n").as_bytes()].concat())?;
            for number in numbers {
                match width {
                    4 => file.write_all(&(number as f32).to_le_bytes())?,
                    _ => file.write_all(&number.to_le_bytes())?,
                }
            }
            file.flush()
        };
        write().map_err(|cause| Error::io(path, cause))?;
        Ok(staged)
    }
}

/// A file whose header has been read and matches its length.
pub(crate) struct NpyFile<'a> {
    path: &'a Path,
    data: BufReader<File>,
    pub header: NpyHeader,
}

impl<'a> NpyFile<'a> {
    pub fn open(path: &'a Path) -> Result<Self> {
        let file = File::open(path).map_err(|cause| Error::io(path, cause))?;
        let length = file.metadata().map_err(|cause| Error::io(path, cause))?.len();
        let (mut data, mut offset) = (BufReader::new(file), 0);
        let foreign = || Error::format(path, "this is not a .npy file; write one array with numpy.save");
        let mut next = |count: usize| {
            let mut bytes = vec![0; count];
            offset += count as u64;
            match data.read_exact(&mut bytes) {
                Ok(()) => Ok(bytes),
                Err(cause) if cause.kind() == std::io::ErrorKind::UnexpectedEof => Err(foreign()),
                Err(cause) => Err(Error::io(path, cause)),
            }
        };
        let size = match next(MAGIC.len() + 2)?.strip_prefix(MAGIC) {
            Some([1, 0]) => next(2)?,
            Some([2 | 3, 0]) => next(4)?,
            _ => return Err(foreign()),
        };
        let size = size.iter().rev().fold(0, |size, &byte| size << 8 | usize::from(byte));
        if size > MOST_HEADER_BYTES {
            return Err(foreign());
        }
        let header = NpyHeader::parse(&next(size)?).map_err(|fault| Error::format(path, fault))?;
        let (found, promised) = (length.saturating_sub(offset), (header.numbers() * header.width) as u64);
        if found != promised {
            let fault =
                format!("it has {found} bytes of data where its shape, {:?}, takes {promised}", header.shape);
            return Err(Error::format(path, format!("{fault}; save the one array again")));
        }
        Ok(Self { path, data, header })
    }

    /// The values row after row, and each complex one as its real and imaginary part.
    pub fn numbers(mut self) -> Result<Vec<f64>> {
        let header = &self.header;
        let (rows, parts) = (header.shape[0], header.parts());
        let mut numbers = vec![0.0; header.numbers()];
        let (columns, mut bytes) = (numbers.len() / parts / rows, vec![0; header.width * parts]);
        for stored in 0..rows * columns {
            self.data.read_exact(&mut bytes).map_err(|cause| Error::io(self.path, cause))?;
            let place = if header.fortran_order { stored % rows * columns + stored / rows } else { stored };
            for (part, bytes) in bytes.chunks_exact(header.width).enumerate() {
                numbers[place * parts + part] = header.decode(bytes);
            }
        }
        Ok(numbers)
    }
}
