//! Formats that people take for a recording and that are not read: each is refused by name, with a way on.

use super::bytes::ByteSource;
use super::extensions::has_extension;
use super::{edf, wav};
use crate::Result;

const AUDIO: &str = "convert it with `ffmpeg -i IN -c:a pcm_s24le OUT.wav`";
const PICTURE: &str = "convert it to PNG, as with `magick IN OUT.png`";
const UNPACK: &str = "unpack it first";
const SHEET: &str = "save it as .xlsx or CSV";
const DOWNLOAD: &str = "download the recording again";
const XARRAY: &str = "convert it with `xarray.open_dataset(IN).to_dataframe().to_csv(\"OUT.csv\")`, or give such a \
                      frame to `sigmend.fill` in Python";
const PARQUET: &str = "convert it with `pandas.read_parquet(IN).to_csv(\"OUT.csv\")`, or give that frame to \
                       `sigmend.fill` in Python";
const FEATHER: &str = "convert it with `pandas.read_feather(IN).to_csv(\"OUT.csv\")`, or give that frame to \
                       `sigmend.fill` in Python";
const JSON: &str = "convert it with `pandas.read_json(IN).to_csv(\"OUT.csv\")` (add `lines=True` for JSON Lines), \
                    or give that frame to `sigmend.fill` in Python";
const MNE: &str = "convert it to EDF with `mne.io.read_raw(IN).export(\"OUT.edf\")`, or give that Raw to \
                   `sigmend.fill` in Python";
const BRAINVISION: &str = "convert it to EDF with `mne.io.read_raw(\"IN.vhdr\").export(\"OUT.edf\")`, or give that \
                           Raw to `sigmend.fill` in Python";

/// A format's magic bytes and their offset, its name, and what to do.
const SIGNATURES: &[(usize, &[u8], &str, &str)] = &[
    (0, b"fLaC", "FLAC", AUDIO),
    (0, b"OggS\0", "Ogg", AUDIO),
    (0, b"ID3\x02", "MP3", AUDIO),
    (0, b"ID3\x03", "MP3", AUDIO),
    (0, b"ID3\x04", "MP3", AUDIO),
    (0, b"caff\0", "Core Audio (CAF)", AUDIO),
    (0, b"\0\0\0\x18ftyp", "MP4 or M4A", AUDIO),
    (0, b"\0\0\0\x1cftyp", "MP4 or M4A", AUDIO),
    (0, b"\0\0\0\x20ftyp", "MP4 or M4A", AUDIO),
    (0, b"\x89PNG\r\n", "a PNG picture", "give it, unpacked, to `fill`, `reconstruct` or `sweep`"),
    (0, b"\xff\xd8\xff", "JPEG", PICTURE),
    (0, b"II*\0", "TIFF", PICTURE),
    (0, b"MM\0*", "TIFF", PICTURE),
    (0, b"GIF89a", "GIF", PICTURE),
    (8, b"WEBPVP8", "WebP", PICTURE),
    (0, b"PAR1\x15", "Parquet", PARQUET),
    (0, b"ARROW1\0", "Feather (Arrow)", FEATHER),
    (0, b"CDF\x01", "NetCDF", XARRAY),
    (0, b"CDF\x02", "NetCDF", XARRAY),
    (0, b"CDF\x05", "NetCDF", XARRAY),
    (0, b"\x89HDF", "HDF5 or NetCDF", XARRAY),
    (0, b"Brain Vision Data Exchange", "BrainVision", BRAINVISION),
    (0, b"BrainVision Data Exchange", "BrainVision", BRAINVISION),
    (0, b"Brain Vision V-Amp Data", "BrainVision", BRAINVISION),
    (0, b"\0\0\0\x64\0\0\0\x1f", "FIF", MNE),
    (0, b"GDF 1.", "GDF", MNE),
    (0, b"GDF 2.", "GDF", MNE),
    (0, b"MATLAB 5", "a MATLAB file", "export the series as CSV"),
    (0, b"MATLAB 7", "a MATLAB file", "export the series as CSV"),
    (
        0,
        b"\x93NUMPY",
        "a NumPy array",
        "give it a name that ends in .npy, or give the array to `sigmend.fill` in Python",
    ),
    (0, b"SQLite format 3\0", "an SQLite database", "export the table as CSV"),
    (
        0,
        b"\xd0\xcf\x11\xe0",
        "an .xls workbook, or one with a password",
        "save it as .xlsx or CSV, with no password",
    ),
    (30, b"mimetypeapplication/vnd.oasis.opendocument", "an OpenDocument file", SHEET),
    (4, b"1AY&SY", "bzip2-compressed", UNPACK),
    (0, b"\xfd7zXZ\0", "xz-compressed", UNPACK),
    (0, b"\x28\xb5\x2f\xfd", "Zstandard-compressed", UNPACK),
    (0, b"7z\xbc\xaf", "a 7-Zip archive", UNPACK),
    (0, b"Rar!\x1a", "a RAR archive", UNPACK),
    (257, b"ustar\0", "a tar archive", UNPACK),
    (257, b"ustar  \0", "a tar archive", UNPACK),
    (0, b"<!DOCTYPE", "a web page", DOWNLOAD),
    (0, b"<!doctype", "a web page", DOWNLOAD),
    (0, b"<html", "a web page", DOWNLOAD),
    (0, b"version https://git-lfs", "a Git LFS pointer", "fetch the recording with `git lfs pull`"),
];

/// Fails if the file, which starts with `head`, is of such a format.
pub(super) fn refuse(source: &ByteSource, head: &[u8]) -> Result<()> {
    // Their samples may spell any signature.
    if wav::is_wav(head) || edf::is_edf(head) {
        return Ok(());
    }
    let head = head.strip_prefix("\u{feff}".as_bytes()).unwrap_or(head);
    let tail = source.bytes(source.len().saturating_sub(64), 64)?;
    let path = source.path();
    let signed =
        SIGNATURES.iter().find(|(at, magic, ..)| head.get(*at..).is_some_and(|rest| rest.starts_with(magic)));
    let (name, fix) = match signed {
        Some((.., "a MATLAB file", _)) if has_extension(path, "set") => ("an EEGLAB data set", MNE),
        Some(&(.., name, fix)) => (name, fix),
        None if head.starts_with(b"FORM") && matches!(head.get(8..12), Some(b"AIFF" | b"AIFC")) => {
            ("AIFF", AUDIO)
        }
        None if head.starts_with(b"PAR1") && tail.ends_with(b"\0PAR1") => ("Parquet", PARQUET),
        // BrainVision's samples have no header, so they could start like anything.
        None if has_extension(path, "eeg") && path.with_extension("vhdr").is_file() => {
            ("BrainVision", BRAINVISION)
        }
        None if is_mpeg_frame(head) => ("MP3", AUDIO),
        None if is_json(head, &tail) => ("JSON", JSON),
        None => return Ok(()),
    };
    Err(source.fault(format!("this is {name}; {fix}")))
}

/// The sync word and layer III. The byte-order mark of UTF-16 would pass for layer I.
fn is_mpeg_frame(head: &[u8]) -> bool {
    matches!(head, [0xff, second, ..] if second & 0xe6 == 0xe2)
}

/// Both ends are looked at, since a table can start with `[s]`, or have one line of JSON above its header.
fn is_json(head: &[u8], tail: &[u8]) -> bool {
    let mut marks = head.iter().filter(|byte| !byte.is_ascii_whitespace());
    let opens = matches!(
        (marks.next(), marks.next()),
        (Some(b'{'), Some(b'"' | b'}'))
            | (Some(b'['), Some(b'{' | b'[' | b']' | b'"' | b'-' | b'0'..=b'9' | b'n'))
    );
    opens && matches!(tail.trim_ascii_end().last(), Some(b'}' | b']'))
}
