use super::*;

const HEADER: &str = "# made up\nrec 2 4 4 10:20:30 02/03/2024\nrec.dat FORMAT 100(10)/uV 12 0 0 0 0 lead I\nrec.dat FORMAT 0 12 5\n";
/// The lowest count of a format stands for a missing sample.
const COUNTS: [i16; 8] = [10, 5, 110, -195, i16::MIN, 2047, -2047, 205];

fn format_16() -> Vec<u8> {
    COUNTS.iter().flat_map(|count| count.to_le_bytes()).collect()
}

fn format_212() -> Vec<u8> {
    let twelve_bits = COUNTS.map(|count| count.max(-2048) as u16 & 0xfff);
    twelve_bits
        .chunks(2)
        .flat_map(|pair| [pair[0], pair[0] >> 8 | pair[1] >> 8 << 4, pair[1]].map(|byte| byte as u8))
        .collect()
}

fn record(header: &str, data: &[u8], annotations: &[u8]) -> crate::Result<Reader> {
    read("rec.zip", zip(&[("rec.hea", header.as_bytes()), ("rec.dat", data), ("rec.atr", annotations)]))
}

#[test]
fn formats_16_and_212_give_the_same_physical_values() {
    for (format, data) in [("16", format_16()), ("212", format_212())] {
        let reader = record(&HEADER.replace("FORMAT", format), &data, &[]).unwrap();
        assert_eq!(known(&reader, 0), [Some(0.0), Some(1.0), None, Some(-20.57)], "{format}");
        assert_eq!(known(&reader, 1), [0.0, -1.0, 10.21, 1.0].map(Some), "{format}");
        let names: Vec<_> =
            reader.recording().channels.iter().map(|channel| (&*channel.label, &*channel.unit)).collect();
        assert_eq!(names, [("lead I", "uV"), ("ch2", "mV")]);
        assert_eq!(reader.recording().start().as_deref(), Some("2024-03-02T10:20:30"));
    }
}

#[test]
fn annotations_have_their_mnemonics_texts_and_long_intervals() {
    let word = |code: u16, argument: u16| (code << 10 | argument).to_le_bytes();
    let words = [
        word(1, 2),
        word(28, 1),
        word(63, 3),
        *b"(A",
        *b"F\0",
        word(59, 0),
        [1, 0],
        [1, 0],
        word(5, 4),
        [0, 0],
    ];
    let reader = record(&HEADER.replace("FORMAT", "16"), &format_16(), &words.concat()).unwrap();
    let found: Vec<_> =
        reader.annotations().unwrap().into_iter().map(|own| (own.onset * 4.0, own.text)).collect();
    assert_eq!(found, [(2.0, "N".into()), (3.0, "+ (AF".into()), (65_544.0, "V".to_owned())]);
}

#[test]
fn a_record_opens_by_any_of_its_names_and_becomes_edf_exactly() {
    let folder = tempfile::tempdir().unwrap();
    let file = |name: &str| folder.path().join(name);
    std::fs::write(file("rec.hea"), HEADER.replace("FORMAT", "212")).unwrap();
    std::fs::write(file("rec.dat"), format_212()).unwrap();
    for name in ["rec", "rec.hea", "rec.dat"] {
        let reader = crate::io::open(file(name), &Default::default()).unwrap();
        assert_eq!(reader.files(), [file("rec.hea"), file("rec.dat")], "{name}");
        let copy =
            reopen(output(&reader, &plan(&reader, reader.recording().format.written()), &[]).unwrap().0);
        assert_values(&copy, 1, &[0.0, -1.0, 10.21, 1.0]);
    }
}

#[test]
fn what_cannot_be_read_is_named() {
    let alone = crate::io::open(path("loggers/wfdb-header.hea"), &Default::default());
    assert_fails(alone, &["WFDB", "\"rec.dat\""]);
    assert_fails(
        record(&HEADER.replace("FORMAT", "516"), &format_16(), &[]),
        &["line 3", "format 516", "wfdb.rdrecord"],
    );
    assert_fails(record("rec/2 1 360 20\na 10\nb 10\n", &[], &[]), &["segments"]);
    let cut = record(&HEADER.replace("FORMAT", "16"), &format_16()[..13], &[]).unwrap();
    assert_eq!(known(&cut, 1).len(), 3);
    assert!(cut.warnings()[0].contains("holds 3"), "{:?}", cut.warnings());
}
