use std::io::{Read, Write};

use super::*;

const TABLE: &[u8] = b"time,x\n0,1.5\n1,\n2,2.5\n3,4.5\n";

fn gzip(content: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::best());
    encoder.write_all(content).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn a_packed_recording_of_any_format_reads_as_the_plain_one() {
    for (name, channel) in [("tables/toa5.dat", 2), ("edf/discontinuous.edf", 0), ("wav/24_bit.wav", 0)] {
        let plain = std::fs::read(path(name)).unwrap();
        let (head, tail) = plain.split_at(20);
        let desktop = [("__MACOSX/._a", &b"junk"[..]), ("a/.DS_Store", b"junk"), (name, &plain)];
        for (container, bytes) in
            [("gzip", gzip(&plain)), ("gzip", [gzip(head), gzip(tail)].concat()), ("zip", zip(&desktop))]
        {
            let reader = read("packed", bytes).unwrap();
            assert_eq!(reader.container(), Some(container));
            assert_eq!(
                known(&reader, channel),
                known(&read(name, plain.clone()).unwrap(), channel),
                "{name}"
            );
        }
    }
}

#[test]
fn an_output_that_ends_in_gz_is_the_plain_one_compressed() {
    let folder = tempfile::tempdir().unwrap();
    let [plain, packed] = ["a.edf", "a.edf.gz"].map(|name| {
        let series = vec![crate::io::Series::new("a", "", 4.0, ramp(8, 1.0))];
        crate::io::write(folder.path().join(name), series, &Default::default()).unwrap();
        std::fs::read(folder.path().join(name)).unwrap()
    });
    let mut unpacked = Vec::new();
    flate2::read::GzDecoder::new(&packed[..]).read_to_end(&mut unpacked).unwrap();
    assert_eq!(unpacked, plain);
}

#[test]
fn what_is_not_one_sound_file_is_refused() {
    let (whole, mut flipped) = (gzip(TABLE), gzip(TABLE));
    let checksum = flipped.len() - 6;
    flipped[checksum] ^= 1;
    assert_fails(read("a.gz", whole[..whole.len() - 9].into()), &["cut short"]);
    assert_fails(read("a.gz", flipped), &["damaged"]);
    assert_fails(read("a.gz", gzip(&whole)), &["packed twice"]);
    assert_fails(read("a.zip", zip(&[("a.csv", TABLE), ("b.csv", TABLE)])), &["2 files", "\"b.csv\""]);
    assert_fails(read("a.zip", zip(&[])), &["no file"]);
}

#[test]
fn a_small_gzip_file_that_grows_without_end_is_refused_at_the_limit() {
    let bomb = gzip(&b"1,2\n".repeat(1 << 18)).repeat(5000);
    assert_fails(read("a.csv.gz", bomb), &["256 MiB", "100 times"]);
}

#[test]
fn an_archive_is_held_to_the_size_that_it_states() {
    let stating = |size: u32| {
        let mut bytes = zip(&[("a.csv", TABLE)]);
        let directory = bytes.windows(4).position(|magic| magic == b"PK\x01\x02").unwrap();
        bytes[directory + 24..directory + 28].copy_from_slice(&size.to_le_bytes());
        read("a.zip", bytes)
    };
    assert!(stating(TABLE.len() as u32).is_ok());
    assert_fails(stating(1 << 30), &["beyond the limit"]);
    assert_fails(stating(8), &["damaged"]);
}
