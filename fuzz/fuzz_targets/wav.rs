#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // Anything else would go to the reader of tables, which has its own target.
    if bytes.get(8..12) == Some(b"WAVE")
        && [b"RI", b"RF", b"BW"].iter().any(|start| bytes.starts_with(*start))
    {
        sigmend_fuzz::exercise("input.wav", bytes, &Default::default());
    }
});
