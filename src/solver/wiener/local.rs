//! What changes within a block: the loudness and the colour (short-time spectrum) of the prediction errors.

use super::autoregression::{Autoregression, step_up};
use super::lanes::{LANES, Lanes, add_scaled};
use super::whitener::{SEGMENT, Whitener};
use crate::signal::Kept;
use crate::vector::vectorised;

/// The order of the filter that follows the colour.
const STAGES: usize = 8;

/// The spans, in slots, over which the variance is averaged: one for spikes and one for bursts.
const BRIEF: f64 = 4.0;
const LASTING: f64 = 64.0;

/// The block's variance counts as much as this many kept samples toward the local one.
const VARIANCE_PRIOR: f64 = 2.0;

/// No stretch is taken to have less than this share of the block's variance.
const QUIETEST: f64 = 0.01;

/// The span, in slots, over which a segment's loudness is judged.
const LOUDNESS_SPAN: f64 = 32.0;

/// Loudness is sorted into this many classes, four to each factor of e in variance.
const CLASSES: usize = 64;
const CLASSES_PER_NEPER: f64 = 4.0;
const CLASS_SPAN: f64 = 1.5;

/// A class's colour is shrunk by half when it has this many slots.
const CLASS_PRIOR: f64 = 20.0;

/// The span, in slots, of the colour that loudness does not explain, and the weight that it gets.
const COLOUR_SPAN: f64 = 128.0;
const COLOUR_WEIGHT: f64 = 2.0 / 3.0;

/// The values of one segment in all lanes.
const CELLS: usize = SEGMENT * LANES;

/// The prior that follows `ensemble` through the block.
pub(super) fn adapt(model: &Autoregression, kept: &Kept, ensemble: &[Lanes]) -> Whitener {
    let mut forward = vectorised!(prediction_errors(model, ensemble));
    rescale_draws(&mut forward, kept);
    let classes = Classes::new(&forward);
    // Each stage reads the backward errors one slot earlier, so they start with room for that.
    let mut backward = [&[0.0; STAGES * LANES], &forward[..]].concat();
    let stage =
        |stage: usize| vectorised!(lattice_stage(&mut forward, &mut backward[stage * LANES..], &classes));
    let reflections: Vec<Vec<f64>> = (0..STAGES).rev().map(stage).collect();
    let slots = forward.as_chunks::<LANES>().0[..ensemble.len()].iter();
    let energies: Vec<f64> =
        slots.map(|errors| f64::from(errors.iter().map(|error| error * error).sum::<f32>())).collect();
    let precision =
        |(brief, lasting): (f64, f64)| (model.innovation * (0.5 * (brief + lasting) + QUIETEST)).recip();
    let precisions = smooth(&energies, BRIEF).into_iter().zip(smooth(&energies, LASTING)).map(precision);
    Whitener::varying(model, &reflections, precisions.collect())
}

/// The errors of the model's predictions in units of their deviation, padded to whole segments.
/// They are nearly white, so single precision is enough.
#[inline(always)]
fn prediction_errors(model: &Autoregression, ensemble: &[Lanes]) -> Vec<f32> {
    let mut errors = vec![[0.0; LANES]; ensemble.len().next_multiple_of(SEGMENT)];
    let unit = model.innovation.sqrt().recip();
    let mut taps = vec![1.0];
    for (slot, &reflection) in model.reflections.iter().enumerate() {
        let mut sum = [0.0; LANES];
        taps.iter()
            .zip(ensemble[..=slot].iter().rev())
            .for_each(|(tap, past)| add_scaled(&mut sum, *tap, past));
        let scale = unit * model.opening_precision(slot).sqrt();
        errors[slot] = sum.map(|error| (scale * error) as f32);
        step_up(&mut taps, reflection);
    }
    let taps: Vec<f64> = taps.iter().rev().map(|tap| unit * tap).collect();
    for (error, past) in errors[model.order()..].iter_mut().zip(ensemble.windows(taps.len())) {
        let mut sum = [0.0; LANES];
        for (tap, past) in taps.iter().zip(past) {
            add_scaled(&mut sum, *tap, past);
        }
        for lane in 0..LANES {
            error[lane] = sum[lane] as f32;
        }
    }
    errors.into_flattened()
}

/// The draws have the block's variance everywhere, which EM would take many rounds to correct. The mean's
/// errors tell the local variance at once: each kept sample adds that much to their energy.
fn rescale_draws(errors: &mut [f32], kept: &Kept) {
    let segments = errors.as_chunks_mut::<CELLS>().0;
    let mut counts = vec![0.0; segments.len()];
    kept.positions().iter().for_each(|slot| counts[slot / SEGMENT] += 1.0);
    let energy =
        |cells: &[f32; CELLS]| f64::from(cells.iter().step_by(LANES).map(|error| error * error).sum::<f32>());
    let energies: Vec<f64> = segments.iter().map(energy).collect();
    let span = LASTING / SEGMENT as f64;
    let prior = VARIANCE_PRIOR / (2.0 * span);
    for ((cells, energy), count) in
        segments.iter_mut().zip(smooth(&energies, span)).zip(smooth(&counts, span))
    {
        let deviation = ((energy + prior) / (count + prior)).sqrt() as f32;
        cells
            .as_chunks_mut::<LANES>()
            .0
            .iter_mut()
            .flat_map(|lanes| &mut lanes[1..])
            .for_each(|draw| *draw *= deviation);
    }
}

/// The segments, sorted by loudness. Equally loud ones tend to have one cause, such as muscle noise or
/// a heartbeat, so they share what they know of its colour however far apart they are.
struct Classes {
    of_segment: Vec<usize>,
    /// The reciprocal of each segment's variance.
    weights: Vec<f64>,
    /// The factor that shrinks each class's reflection coefficients.
    shrinkage: Vec<f64>,
}

impl Classes {
    fn new(errors: &[f32]) -> Self {
        let energies: Vec<f64> =
            errors.as_chunks().0.iter().map(|cells| inner(cells, cells) / SEGMENT as f64).collect();
        let variances = smooth(&energies, LOUDNESS_SPAN / SEGMENT as f64);
        let weights: Vec<f64> = variances.iter().map(|variance| (variance + 1e-4).recip()).collect();
        let class = |weight: &f64| {
            ((CLASSES as f64 / 2.0 - CLASSES_PER_NEPER * weight.ln()) as usize).min(CLASSES - 1)
        };
        let of_segment: Vec<usize> = weights.iter().map(class).collect();
        let mut slots = [0.0; CLASSES];
        of_segment.iter().for_each(|&class| slots[class] += SEGMENT as f64);
        let shrinkage =
            smooth(&slots, CLASS_SPAN).iter().map(|slots| slots / (slots + CLASS_PRIOR)).collect();
        Self { of_segment, weights, shrinkage }
    }

    /// The weighted sum of `values` over the segments in and near each class.
    fn pool(&self, values: &[f64]) -> Vec<f64> {
        let mut sums = [0.0; CLASSES];
        for ((&class, weight), value) in self.of_segment.iter().zip(&self.weights).zip(values) {
            sums[class] += weight * value;
        }
        smooth(&sums, CLASS_SPAN)
    }
}

/// One stage of Burg's lattice, with a reflection coefficient for each segment: that of its class,
/// corrected by what the segments around it add.
#[inline(always)]
fn lattice_stage(forward: &mut [f32], backward: &mut [f32], classes: &Classes) -> Vec<f64> {
    let (forward, backward) = (forward.as_chunks_mut::<CELLS>().0, backward.as_chunks_mut::<CELLS>().0);
    let (mut cross, mut energy) = (vec![0.0; forward.len()], vec![0.0; forward.len()]);
    for (segment, (forward, backward)) in forward.iter().zip(&*backward).enumerate() {
        cross[segment] = -inner(forward, backward);
        energy[segment] = 0.5 * (inner(forward, forward) + inner(backward, backward)) + 1e-30;
    }
    let pooled = classes.pool(&cross).into_iter().zip(classes.pool(&energy)).zip(&classes.shrinkage);
    let by_class: Vec<f64> = pooled.map(|((cross, energy), shrinkage)| shrinkage * cross / energy).collect();
    let mut reflections: Vec<f64> = classes.of_segment.iter().map(|&class| by_class[class]).collect();
    for ((cross, energy), reflection) in cross.iter_mut().zip(&energy).zip(&reflections) {
        *cross -= reflection * energy;
    }
    let span = COLOUR_SPAN / SEGMENT as f64;
    for ((reflection, cross), energy) in
        reflections.iter_mut().zip(smooth(&cross, span)).zip(smooth(&energy, span))
    {
        *reflection = (*reflection + COLOUR_WEIGHT * cross / energy).clamp(-0.99, 0.99);
    }
    for ((forward, backward), &reflection) in forward.iter_mut().zip(backward).zip(&reflections) {
        let (ahead, behind) = (*forward, *backward);
        for cell in 0..CELLS {
            forward[cell] = ahead[cell] + reflection as f32 * behind[cell];
            backward[cell] = behind[cell] + reflection as f32 * ahead[cell];
        }
    }
    reflections
}

#[inline(always)]
fn inner(x: &[f32; CELLS], y: &[f32; CELLS]) -> f64 {
    let mut sums = [0.0; SEGMENT];
    for (x, y) in x.as_chunks::<SEGMENT>().0.iter().zip(y.as_chunks::<SEGMENT>().0) {
        for lane in 0..SEGMENT {
            sums[lane] += x[lane] * y[lane];
        }
    }
    // Unhindered, the compiler vectorises across segments, with a gather for every value.
    let sums = std::hint::black_box(sums);
    f64::from(((sums[0] + sums[4]) + (sums[2] + sums[6])) + ((sums[1] + sums[5]) + (sums[3] + sums[7])))
}

/// A moving average whose weights fall by a factor of e every `span` places, mirrored at the ends.
fn smooth(values: &[f64], span: f64) -> Vec<f64> {
    let decay = (-span.recip()).exp();
    let reach = values.len().min(4 * span as usize + 4);
    let primed = |sum: f64, value: &f64| decay * sum + value;
    let mut before = values[..reach].iter().rev().fold(0.0, primed);
    let mut after = values[values.len() - reach..].iter().fold(0.0, primed);
    let weight = (1.0 - decay) / (1.0 + decay - 2.0 * decay.powi(values.len() as i32 + 1));
    let mut smoothed = vec![0.0; values.len()];
    // The two directions share a loop, so that neither waits for its own last step.
    for (rising, falling) in (0..values.len()).zip((0..values.len()).rev()) {
        before = decay * before + values[rising];
        smoothed[rising] += weight * before;
        smoothed[falling] += weight * decay * after;
        after = decay * after + values[falling];
    }
    smoothed
}
