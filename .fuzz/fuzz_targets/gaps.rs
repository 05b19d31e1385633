#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| sigmend_fuzz::exercise_gap_list(bytes));
