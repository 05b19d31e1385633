#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // Anything else would go to the reader of tables, which has its own target.
    let is_riff = [b"RIFF", b"RIFX", b"RF64", b"BW64"].iter().any(|magic| bytes.starts_with(*magic));
    if is_riff && bytes.get(8..12) == Some(b"WAVE") {
        sigmend_fuzz::exercise("input.wav", bytes, &Default::default());
    }
});
