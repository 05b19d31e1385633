//! Writes the made-up recordings in `data/`, or in the folder given. The seed is fixed.

use std::error::Error;
use std::f64::consts::TAU;
use std::fmt::Write;
use std::path::PathBuf;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use sigmend::io::{Series, WriteOptions};

const RATE: f64 = 256.0;
const EEG_SAMPLES: usize = 60 * 256;
const HOURS: usize = 120 * 24;
const MAST_ROWS: usize = 21 * 144;

/// Each channel's label, and how strongly it sees the background, the alpha rhythm and the blinks.
const MONTAGE: [(&str, [f64; 3]); 4] = [
    ("FP1-F7", [1.0, 0.3, 1.0]),
    ("F7-T7", [0.8, 0.5, 0.3]),
    ("T7-P7", [-0.6, 0.9, 0.05]),
    ("P7-O1", [0.7, -1.4, 0.0]),
];

fn main() -> Result<(), Box<dyn Error>> {
    let folder = std::env::args_os().nth(1).map_or("data".into(), PathBuf::from);
    let mut random = ChaCha8Rng::seed_from_u64(18);
    std::fs::write(folder.join("synthetic_wind.csv"), wind(&mut random)?)?;
    let series = MONTAGE
        .iter()
        .zip(eeg(&mut random))
        .map(|((label, _), values)| Series::new(label, "uV", RATE, values));
    let mut options = WriteOptions::default();
    options.synthetic = true;
    sigmend::io::write(folder.join("synthetic_eeg.edf"), series.collect(), &options)?;
    let [mast, reanalysis] = mast(&mut random)?;
    std::fs::write(folder.join("synthetic_mast.csv"), mast)?;
    std::fs::write(folder.join("synthetic_reanalysis.csv"), reanalysis)?;
    Ok(())
}

/// Noise of unit variance that resonates at `cycles` a sample and forgets by `memory` in each.
fn resonance(random: &mut ChaCha8Rng, length: usize, cycles: f64, memory: f64) -> Vec<f64> {
    let (sine, cosine) = (TAU * cycles).sin_cos();
    let mut draw = || random.sample::<f64, _>(StandardNormal);
    let (mut re, mut im) = (draw(), draw());
    let fresh = (1.0 - memory * memory).sqrt();
    let step = |_| {
        (re, im) = (
            memory * (cosine * re - sine * im) + fresh * draw(),
            memory * (sine * re + cosine * im) + fresh * draw(),
        );
        re
    };
    (0..length).map(step).collect()
}

/// Microvolts.
fn eeg(random: &mut ChaCha8Rng) -> [Vec<f64>; 4] {
    let mut source = |hertz: f64, memory: f64| {
        // An average of neighbours stands for the amplifier's low-pass filter.
        let rough = resonance(random, EEG_SAMPLES + 2, hertz / RATE, memory);
        rough.windows(3).map(|near| (near[0] + 2.0 * near[1] + near[2]) / 4.0).collect::<Vec<f64>>()
    };
    let (slow, beta, alpha) = (source(1.5, 0.98), source(22.0, 0.85), source(10.0, 0.99));
    MONTAGE.map(|(_, [background, rhythm, eyes])| {
        let own = source(4.0, 0.9);
        let sample = |slot: usize| {
            let blink = |onset: f64| (-((slot as f64 / RATE - onset) / 0.09).powi(2)).exp();
            background * (24.0 * slow[slot] + 10.0 * beta[slot])
                + rhythm * 14.0 * alpha[slot]
                + eyes * 140.0 * [7.3, 19.8, 21.1, 44.6].map(blink).iter().sum::<f64>()
                + 5.0 * own[slot]
        };
        (0..EEG_SAMPLES).map(sample).collect()
    })
}

/// An hourly table from which some rows are absent, as after a logger's outages.
fn wind(random: &mut ChaCha8Rng) -> Result<String, Box<dyn Error>> {
    let mut source = |cycles: f64, memory: f64| resonance(random, HOURS, cycles, memory);
    let (weather, gusts, veer) = (source(0.004, 0.975), source(0.0, 0.5), source(0.0, 0.99));
    let mut table = String::from("# Synthetic data\nTime,WindSpeed,WindDirection\n,m/s,deg\n");
    let mut outage = 0;
    for hour in 0..HOURS {
        if outage > 0 {
            outage -= 1;
            continue;
        }
        if (100..HOURS - 100).contains(&hour) && random.random_bool(0.015) {
            outage = (20f64).powf(random.random()) as usize;
        }
        let afternoon = (TAU * (hour as f64 - 15.0) / 24.0).cos();
        let speed = (2.6 + 0.5 * weather[hour] + 0.1 * gusts[hour] + 0.12 * afternoon).powi(2);
        let direction = (300.0 + 70.0 * veer[hour]).round().rem_euclid(360.0);
        let time =
            jiff::civil::date(2024, 1, 1).at(0, 0, 0, 0) + jiff::SignedDuration::from_hours(hour as i64);
        writeln!(table, "{time},{speed:.2},{direction}")?;
    }
    Ok(table)
}

/// A mast's ten-minute means, and an hourly model of the same weather. The top anemometer is out for two days,
/// and the logger stops twice.
fn mast(random: &mut ChaCha8Rng) -> Result<[String; 2], Box<dyn Error>> {
    let mut source = |cycles: f64, memory: f64| resonance(random, MAST_ROWS, cycles, memory);
    let (weather, gusts, noise) = (source(0.002, 0.997), source(0.0, 0.8), source(0.0, 0.3));
    let (veer, air, bias) = (source(0.0, 0.998), source(0.001, 0.999), source(0.0, 0.99));
    let mut mast = String::from("# Synthetic data\nTime,Speed80,Speed60,Direction,Temperature\n");
    let mut reanalysis = String::from("# Synthetic data\nTime,Speed50\n");
    for row in 0..MAST_ROWS {
        let minutes = jiff::SignedDuration::from_mins(10 * row as i64);
        let time = (jiff::civil::date(2024, 6, 1).at(0, 0, 0, 0) + minutes).strftime("%F %R");
        if row % 6 == 0 {
            writeln!(reanalysis, "{time},{:.2}", (2.5 + 0.45 * weather[row] + 0.08 * bias[row]).powi(2))?;
        }
        if (500..512).contains(&row) || (2300..2408).contains(&row) {
            continue;
        }
        let afternoon = (TAU * (row as f64 / 6.0 - 15.0) / 24.0).cos();
        let low = (2.6 + 0.5 * weather[row] + 0.1 * gusts[row] + 0.08 * afternoon).powi(2);
        // The shear is strongest at night.
        let high = low * (1.06 - 0.03 * afternoon) + 0.08 * noise[row];
        let high = if (1200..1488).contains(&row) { String::new() } else { format!("{high:.2}") };
        let direction = (330.0 + 80.0 * veer[row]).round().rem_euclid(360.0);
        let temperature = 14.0 + 4.0 * afternoon + 2.0 * air[row];
        writeln!(mast, "{time},{high},{low:.2},{direction},{temperature:.1}")?;
    }
    Ok([mast, reanalysis])
}
