//! Plain interpolation, which every other method has to beat. Both hold the nearest kept value
//! before the first kept sample and after the last.

pub(super) mod cubic;
pub(super) mod linear;

use crate::signal::Kept;

const FAMILY: &str = "Baselines";

/// A whole block from `curve(i, t)`: the value at share `t` of the way from kept sample `i` to the next.
fn piecewise(kept: &Kept, curve: impl Fn(usize, f64) -> f64) -> Vec<f64> {
    let (positions, values) = (kept.positions(), kept.values());
    let (Some(&first), Some(&last)) = (positions.first(), positions.last()) else {
        return vec![0.0; kept.slots()];
    };
    // Counting the marks at which pieces begin avoids a mispredicted branch at every kept sample.
    let (mut samples, mut piece) = (vec![0.0; kept.slots()], 0);
    positions[1..].iter().for_each(|&slot| samples[slot] = 1.0);
    samples[..first].fill(values[0]);
    for (slot, sample) in samples.iter_mut().enumerate().take(last).skip(first) {
        piece += usize::from(*sample > 0.0);
        let (from, to) = (positions[piece], positions[piece + 1]);
        *sample = curve(piece, (slot - from) as f64 / (to - from) as f64);
    }
    samples[last..].fill(values[values.len() - 1]);
    samples
}
