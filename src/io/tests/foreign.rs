use super::*;

#[test]
fn a_format_that_is_not_read_is_named_with_a_way_on_whatever_the_file_is_called() {
    for (start, name, fix) in [
        (&b"PAR1\x15\x04"[..], "Parquet", "read_parquet"),
        (b"CDF\x01\0\0\0\0", "NetCDF", "xarray"),
        (b"\x89HDF\r\n\x1a\n", "NetCDF", "xarray"),
        (b"fLaC\0\0\0\x22", "FLAC", "ffmpeg"),
        (b"ID3\x04\0\0", "MP3", "ffmpeg"),
        (b"\xff\xfb\x90\x64", "MP3", "ffmpeg"),
        (b"FORM\0\0\0\x2eAIFFCOMM", "AIFF", "ffmpeg"),
        (b"[{\"time\": 0, \"x\": 1.5},\n{\"time\": 1, \"x\": 2.5}]\n", "JSON", "read_json"),
        (b"{\"x\": 1.5}\n{\"x\": 2.5}\n", "JSON", "lines=True"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", ".xls", ".xlsx"),
    ] {
        assert_fails(read("data.csv", start.into()), &["data.csv", name, fix]);
        assert_fails(read("data.zip", zip(&[("data.csv", start)])), &["data.zip", name, fix]);
    }
}

#[test]
fn brainvision_is_named_by_its_header_and_by_its_samples() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::copy(path("loggers/brainvision-header.vhdr"), folder.path().join("a.vhdr")).unwrap();
    std::fs::write(folder.path().join("a.eeg"), [1, 0, 2, 0]).unwrap();
    for name in ["a.vhdr", "a.eeg"] {
        assert_fails(crate::io::open(folder.path().join(name), &Default::default()), &["BrainVision", "EDF"]);
    }
}

#[test]
fn a_table_that_starts_like_such_a_format_is_still_read() {
    for head in ["PAR1,PAR2", "ID3,CDF", "{\"logger\": 7}\na,b", "[s],[m]"] {
        let reader = read("data.csv", format!("{head}\n0.5,1.5\n1.5,3.25\n2.5,2.5\n").into()).unwrap();
        assert_eq!(known(&reader, 1), [1.5, 3.25, 2.5].map(Some), "{head}");
    }
}

#[test]
fn samples_that_spell_a_signature_are_still_read() {
    let mut bytes = std::fs::read(path("wav/streamed_sizes.wav")).unwrap();
    bytes.resize(400, 0);
    bytes[257..263].copy_from_slice(b"ustar\0");
    assert_eq!(read("a.wav", bytes).unwrap().recording().format, crate::signal::Format::Wav);
}
