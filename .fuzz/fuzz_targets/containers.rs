#![no_main]

use sigmend_fuzz::{exercise, workbook};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if bytes.starts_with(b"PK") || bytes.starts_with(b"\x1f\x8b") {
        exercise("input", bytes, &Default::default());
    } else {
        // A changed archive fails its checksum, so the cells are reached by packing them anew.
        let cells = String::from_utf8_lossy(bytes);
        exercise("input.xlsx", &workbook(&[("Data", &cells)], bytes.len() % 8 == 0), &Default::default());
    }
});
