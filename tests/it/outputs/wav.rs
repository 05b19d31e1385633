use super::*;
use crate::support::samples;

/// The ids of a RIFF file's chunks, whose sizes must add up.
fn chunks(bytes: &[u8]) -> Vec<String> {
    let size = |at: usize| u32::from_le_bytes(bytes[at + 4..at + 8].try_into().unwrap()) as usize;
    assert_eq!(size(0) + 8, bytes.len());
    let (mut ids, mut at) = (Vec::new(), 12);
    while at < bytes.len() {
        ids.push(String::from_utf8_lossy(&bytes[at..at + 4]).into_owned());
        at += 8 + size(at).next_multiple_of(2);
    }
    assert_eq!(at, bytes.len());
    ids
}

#[test]
fn sizes_of_zero_are_corrected_in_the_copy() {
    let output = fill(case("zero_sizes.wav"), "o.wav", "--gaps 1:0.005");
    assert_eq!(hound::WavReader::open(&output.path).unwrap().duration(), 16_001);
    assert_eq!(chunks(&output.bytes()), ["fmt ", "data"]);
}

#[test]
fn chunks_that_were_computed_from_the_samples_become_junk_once_those_change() {
    for (name, flags, id) in
        [("peak_chunk.wav", "--clipped --solver cubic", "PEAK"), ("bwf_md5.wav", "--gaps 1:0.005", "MD5 ")]
    {
        let input = std::fs::read(case(name)).unwrap();
        assert!(chunks(&input).iter().any(|own| own == id));
        let expected: Vec<String> = chunks(&input).iter().map(|own| own.replace(id, "JUNK")).collect();
        assert_eq!(chunks(&fill(case(name), "o.wav", flags).bytes()), expected);
        assert!(fill(case(name), "o.wav", "").bytes() == input, "{name} changed with nothing to fill");
    }
    fill(case("bwf_md5.wav"), "o.wav", "--gaps 1:0.005").warning("MD5");
}

/// A tone whose peaks of 1.1 were cut off at full scale, and the tone itself.
fn overdriven(folder: &Path, bits: u16) -> (PathBuf, Vec<f64>) {
    let tone: Vec<f64> = (0..2000).map(|slot| 1.1 * (0.2 * f64::from(slot)).sin()).collect();
    let spec = hound::WavSpec {
        channels: 1,
        sample_rate: 8000,
        bits_per_sample: bits,
        sample_format: hound::SampleFormat::Int,
    };
    let (path, scale) = (folder.join("loud.wav"), 2f64.powi(i32::from(bits) - 1));
    let mut writer = hound::WavWriter::create(&path, spec).unwrap();
    tone.iter().for_each(|value| {
        writer.write_sample((value * scale).round().clamp(-scale, scale - 1.0) as i32).unwrap()
    });
    writer.finalize().unwrap();
    (path, tone)
}

const DECLIP: &str = "--clipped --solver cubic";

#[test]
fn float_output_keeps_rebuilt_peaks_and_every_measured_sample_exactly() {
    let folder = tempfile::tempdir().unwrap();
    for bits in [16, 24, 32] {
        let (input, tone) = overdriven(folder.path(), bits);
        let output = fill(&input, "o.wav", &format!("{DECLIP} --float"));
        assert!(chunks(&output.bytes()).contains(&"fact".to_owned()));
        let (before, after) = (samples(&input, 0), samples(&output.path, 0));
        for slot in 100..1900 {
            let (expected, tolerance) =
                if tone[slot].abs() < 0.999 { (before[slot], 0.0) } else { (tone[slot], 0.02) };
            assert!((after[slot] - expected).abs() <= tolerance, "{bits} bits, slot {slot}: {}", after[slot]);
        }
    }
}

#[test]
fn clamped_peaks_are_warned_of_and_the_gain_as_printed_keeps_them() {
    let folder = tempfile::tempdir().unwrap();
    let (input, tone) = overdriven(folder.path(), 16);
    let clamped = fill(&input, "o.wav", DECLIP);
    assert_eq!(samples(&clamped.path, 0), samples(&input, 0));
    let advice = clamped.warning("--float").split_once("--gain ").unwrap().1;
    let gain: f64 = advice.split(' ').next().unwrap().parse().unwrap();
    assert!((-1.2..=-0.7).contains(&gain), "{gain} dB, for peaks of +0.83 dB");

    let scaled = fill(&input, "o.wav", &format!("{DECLIP} --gain {gain}"));
    assert!(!scaled.report["warnings"].to_string().contains("clamped"), "{}", scaled.report["warnings"]);
    assert_eq!(scaled.report["gain_db"], gain);
    let (factor, after) = (10f64.powf(gain / 20.0), samples(&scaled.path, 0));
    for slot in 100..1900 {
        let tolerance = if tone[slot].abs() < 0.999 { 1.0 / 32768.0 } else { 0.02 };
        assert!((after[slot] - factor * tone[slot]).abs() <= tolerance, "slot {slot}: {}", after[slot]);
    }
}
