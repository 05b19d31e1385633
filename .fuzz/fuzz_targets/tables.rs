#![no_main]

use sigmend_fuzz::{ReadOptions, exercise};

const FLAGS: [(&str, &str); 15] = [
    ("ignore-time", "true"),
    ("duplicates", "mean"),
    ("header-line", "0"),
    ("header-line", "2"),
    ("data-line", "3"),
    ("time-column", "1"),
    ("time-column", "2"),
    ("time-step", "1min"),
    ("rate", "250"),
    ("separator", "space"),
    ("decimal", "comma"),
    ("time-unit", "d"),
    ("group", "2"),
    ("group", "none"),
    ("observed", "0"),
];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // The length picks a flag or none, so that any table serves as a seed as it is.
    let mut options = ReadOptions::default();
    if let Some((name, value)) = FLAGS.get(bytes.len() % (2 * FLAGS.len())) {
        options.set(name, value).unwrap();
    }
    exercise("input.csv", bytes, &options);
});
