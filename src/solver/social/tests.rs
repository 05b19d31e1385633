//! The frame against its definition, and the parts around it against closed forms.

use std::f64::consts::PI;

use num_complex::Complex64;
use pulp::{Simd, WithSimd};
use rand::RngExt;

use super::frame::Frame;
use super::*;
use crate::operator::{lanes_of, lanes_of_mut};
use crate::random::stream;
use crate::vector::{distance, norm};

const HOP: usize = 8;

#[derive(Clone, Copy)]
struct Shrink<'a>(&'a [f64], f32);

impl WithSimd for Shrink<'_> {
    type Output = Vec<f64>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Vec<f64> {
        let length = self.0.len() / S::F32_LANES;
        let (mut signal, mut shrunk) =
            (vec![simd.splat_f32s(0.0); length], vec![simd.splat_f32s(f32::NAN); length]);
        for (slot, &sample) in self.0.iter().enumerate() {
            lanes_of_mut::<S>(&mut signal[slot % length])[slot / length] = sample as f32;
        }
        Frame::new(simd, HOP, length).shrink(&signal, self.1, &mut shrunk);
        (0..self.0.len())
            .map(|slot| f64::from(lanes_of::<S>(&shrunk[slot % length])[slot / length]))
            .collect()
    }
}

/// The same by plain sums, over all frequencies of both signs.
fn shrink_by_definition(signal: &[f64], threshold: f64) -> Vec<f64> {
    let (size, frames) = (2 * HOP, signal.len() / HOP);
    let atom = |bin: usize, slot: usize| {
        let window = (PI * (slot as f64 + 0.5) / size as f64).sin() / (HOP as f64).sqrt();
        Complex64::from_polar(window, 2.0 * PI * (bin as f64 + 0.5) * slot as f64 / size as f64)
    };
    let place = |frame: usize, slot: usize| (frame * HOP + slot) % signal.len();
    let coefficient =
        |frame, bin| (0..size).map(|slot| signal[place(frame, slot)] * atom(bin, slot)).sum::<Complex64>();
    let tone = 4.0 * HOP as f64 / PI.powi(2);
    let mut shrunk = vec![0.0; signal.len()];
    for (frame, bin) in (0..frames).flat_map(|frame| (0..size).map(move |bin| (frame, bin))) {
        let neighbour =
            |index: usize| coefficient(frame + frames - 1 + index / 3, bin + size - 1 + index % 3);
        let energy = (0..9).map(|index| neighbour(index).norm_sqr()).sum::<f64>() / 9.0;
        let kept = coefficient(frame, bin) * (1.0 - tone * threshold * threshold / energy).max(0.0);
        (0..size).for_each(|slot| shrunk[place(frame, slot)] += (kept * atom(bin, slot).conj()).re / 2.0);
    }
    shrunk
}

#[test]
fn the_frame_is_tight_and_its_shrinkage_equals_the_definition_at_any_vector_width() {
    let mut random = stream(1, [0; 3]);
    let signal: Vec<f64> = (0..32 * HOP).map(|_| random.random_range(-1.0..1.0)).collect();
    let expected = shrink_by_definition(&signal, 0.25);
    assert!((0.3..0.9).contains(&(distance(&expected, &signal) / norm(&signal))));
    for (threshold, expected) in [(1e-9, &signal), (0.25, &expected)] {
        let shrink = Shrink(&signal, threshold);
        for shrunk in [pulp::Arch::new().dispatch(shrink), shrink.with_simd(pulp::Scalar::new())] {
            assert!(distance(&shrunk, expected) < 1e-4, "{threshold}: {}", distance(&shrunk, expected));
        }
    }
}

#[test]
fn further_clipping_hides_half_as_many_again_and_only_beside_a_rail() {
    let samples: Vec<f64> = (0..1000).map(|slot| f64::from(slot.min(900))).collect();
    let shown = Holdout::clipped_further(&samples, [f64::NEG_INFINITY, 900.0]).shown;
    assert_eq!(shown.measured().iter().position(|sample| sample.is_nan()), Some(849));
    assert_eq!(shown.0[0], [0.0; 2]);
    assert_eq!(shown.0[999], [849.0, f64::INFINITY]);
}

#[test]
fn a_steady_chord_gets_a_long_window_and_changing_notes_a_short_one() {
    let chosen = |note: usize| {
        let mut random = stream(2, [0; 3]);
        let mut samples = Vec::new();
        while samples.len() < 8000 {
            let pitches: Vec<f64> =
                (0..if note > 1000 { 12 } else { 2 }).map(|_| random.random_range(0.2..1.5)).collect();
            let chord = |slot: usize| pitches.iter().map(|pitch| (pitch * slot as f64).sin()).sum::<f64>();
            samples.extend(
                (0..note).map(|slot| (chord(slot) * 2.0 / (pitches.len() as f64).sqrt()).clamp(-2.0, 2.0)),
            );
        }
        let trials = Holdout::clipped_further(&samples, [-2.0, 2.0]).try_windows();
        trials[weights(&trials)[0].0].window
    };
    let (steady, changing) = (chosen(8000), chosen(100));
    assert!(steady >= 1024, "{steady}");
    assert!(changing <= 512, "{changing}");
}
