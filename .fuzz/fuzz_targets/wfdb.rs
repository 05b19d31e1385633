#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    sigmend_fuzz::exercise("rec.zip", &sigmend_fuzz::wfdb_record(bytes), &Default::default());
});
