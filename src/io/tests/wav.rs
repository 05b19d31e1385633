use super::*;

pub(super) const SOUND: [f64; 4] = [0.0, 0.5, -0.25, -1.0];
pub(super) const SOUND_FILES: &str = "8_bit 12_bit 16_bit 20_bit 24_bit 32_bit float_32 float_64 \
    extensible_24_in_32 rf64 rifx odd_chunk odd_chunk_unpadded";

#[test]
fn every_depth_and_container_gives_the_same_sound() {
    for name in SOUND_FILES.split(' ') {
        let reader = fixture(&format!("wav/{name}.wav"));
        assert_values(&reader, 0, &SOUND);
        assert_eq!(reader.recording().channels[0].rate_hz, Some(8000.0));
        assert!(reader.warnings().is_empty(), "{name}");
    }
}

#[test]
fn wrong_sizes_give_the_whole_frames_and_a_warning() {
    for name in ["streamed_sizes", "zero_sizes", "data_size_too_large", "partial_last_frame"] {
        let reader = fixture(&format!("wav/{name}.wav"));
        assert_values(&reader, 0, &SOUND);
        assert_eq!(reader.warnings().len(), 1, "{name}");
    }
}

#[test]
fn logarithmic_codes_expand_as_g_711_tabulates() {
    let scaled = |counts: [f64; 4]| counts.map(|count| count / 32768.0);
    assert_values(&fixture("wav/mu_law.wav"), 0, &scaled([0.0, 32124.0, -32124.0, 132.0]));
    assert_values(&fixture("wav/a_law.wav"), 0, &scaled([8.0, 32256.0, -32256.0, -8.0]));
}

#[test]
fn channels_are_parted_and_tags_read() {
    let reader = fixture("wav/stereo_with_tags.wav");
    assert_values(&reader, 0, &[0.0, -0.25, 0.0, -0.25]);
    assert_values(&reader, 1, &[0.5, -1.0, 0.5, -1.0]);
    assert!(reader.recording().synthetic);
}

#[test]
fn floats_that_are_not_finite_are_missing() {
    let reader = fixture("wav/float_not_finite.wav");
    assert_values(&reader, 0, &[0.0, NAN, NAN, -1.0]);
    assert_says(&reader.warnings()[0], &["2 samples"]);
}

#[test]
fn a_compressed_codec_is_refused_by_name() {
    assert_refused("wav/adpcm.wav", &["IMA ADPCM"]);
}
