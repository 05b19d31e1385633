#![no_main]

use sigmend_fuzz::{Duplicates, ReadOptions, exercise};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // The length picks the flags, so that any table serves as a seed as it is.
    let mut options = ReadOptions::default();
    match bytes.len() % 16 {
        0 => options.ignore_time = true,
        1 => options.duplicates = Some(Duplicates::Mean),
        2 => options.header_line = Some(bytes.len() / 16 % 3),
        3 => options.time_columns = vec!["1".into()],
        4 => options.time_columns = vec!["2".into(), "1".into()],
        5 => options.time_step = Some(60.0),
        6 => options.separator = Some(' '),
        7 => options.decimal_comma = Some(true),
        8 => options.time_unit = Some(86_400.0),
        _ => {}
    }
    exercise("input.csv", bytes, &options);
});
