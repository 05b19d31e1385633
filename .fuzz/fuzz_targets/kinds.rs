#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(reader) = sigmend_fuzz::Reader::from_bytes("input", bytes.to_vec(), &Default::default())
        && reader.recording().channels.iter().all(|channel| channel.samples < 100_000)
    {
        sigmend_fuzz::check_profiles(&reader);
    }
});
