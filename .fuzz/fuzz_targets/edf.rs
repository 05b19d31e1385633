#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    sigmend_fuzz::exercise("input.edf", bytes, &Default::default());
});
