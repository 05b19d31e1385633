//! Dropouts, clipping and clicks in audio.

mod clicks;
mod clipping;
mod dropouts;

use std::path::PathBuf;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::Value;
use tempfile::{TempDir, tempdir};

use crate::support::{json, samples, sigmend};

const RATE: u32 = 44_100;

/// A synthetic chord: `partials` decaying tones of unrelated pitches over faint noise, with an RMS of about 0.2.
fn chord(partials: usize, length: usize, seed: u64) -> Vec<f64> {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let tones: Vec<[f64; 3]> = (0..partials)
        .map(|_| [0.02..0.4, 0.0..6.0, 0.0..1e-5].map(|range| random.random_range(range)))
        .collect();
    let sample = |time: f64| {
        let sum: f64 = tones
            .iter()
            .map(|[pitch, phase, decay]| (pitch * time + phase).sin() * (-decay * time).exp())
            .sum();
        0.3 * sum / (partials as f64).sqrt() + random.random_range(-1e-4..1e-4)
    };
    (0..length).map(|slot| slot as f64).map(sample).collect()
}

/// 10 log₁₀ of the energy of `before − truth` over that of `after − truth`.
fn gain(truth: &[f64], before: &[f64], after: &[f64]) -> f64 {
    let error = |values: &[f64]| values.iter().zip(truth).map(|(a, b)| (a - b).powi(2)).sum::<f64>();
    10.0 * (error(before) / error(after)).log10()
}

/// A 16-bit WAV in a folder of its own.
struct Recording(TempDir);

impl Recording {
    fn new(channels: &[&[f64]]) -> Self {
        let recording = Self(tempdir().unwrap());
        let spec = hound::WavSpec {
            channels: channels.len() as u16,
            sample_rate: RATE,
            bits_per_sample: 16,
            sample_format: hound::SampleFormat::Int,
        };
        let mut writer = hound::WavWriter::create(recording.input(), spec).unwrap();
        for sample in
            (0..channels[0].len()).flat_map(|slot| channels.iter().map(move |channel| channel[slot]))
        {
            writer.write_sample((sample * 32768.0).round() as i16).unwrap();
        }
        writer.finalize().unwrap();
        recording
    }

    fn input(&self) -> PathBuf {
        self.0.path().join("damaged.wav")
    }

    fn output(&self) -> PathBuf {
        self.0.path().join("mended.wav")
    }

    /// The report, and the first channel before and after.
    fn fill(&self, flags: &str) -> (Value, Vec<f64>, Vec<f64>) {
        let report = json(sigmend("fill", self.input(), flags).arg("-o").arg(self.output()));
        (report, samples(self.input(), 0), samples(self.output(), 0))
    }
}
