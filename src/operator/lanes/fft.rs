//! An in-place mixed-radix FFT in which each SIMD lane holds a different signal.
//!
//! No lane ever meets another, so there are no shuffles. The inverse transform decimates in
//! frequency and leaves its output in digit-reversed order; the forward one is its transpose and
//! starts from that order. Whoever works on the samples in between reorders its data once, and the
//! transforms never do.

use std::f64::consts::TAU;

use num_complex::{Complex32, Complex64};
use pulp::Simd;

/// One complex number in each lane.
#[derive(Clone, Copy)]
pub(crate) struct Pack<S: Simd> {
    pub re: S::f32s,
    pub im: S::f32s,
}

impl<S: Simd> Pack<S> {
    #[inline(always)]
    pub fn splat(simd: S, value: Complex32) -> Self {
        Self { re: simd.splat_f32s(value.re), im: simd.splat_f32s(value.im) }
    }

    #[inline(always)]
    fn plus(self, simd: S, other: Self) -> Self {
        Self { re: simd.add_f32s(self.re, other.re), im: simd.add_f32s(self.im, other.im) }
    }

    #[inline(always)]
    fn minus(self, simd: S, other: Self) -> Self {
        Self { re: simd.sub_f32s(self.re, other.re), im: simd.sub_f32s(self.im, other.im) }
    }

    /// self + factor · other.
    #[inline(always)]
    fn plus_scaled(self, simd: S, factor: f32, other: Self) -> Self {
        let factor = simd.splat_f32s(factor);
        Self {
            re: simd.mul_add_e_f32s(factor, other.re, self.re),
            im: simd.mul_add_e_f32s(factor, other.im, self.im),
        }
    }

    /// self + i·other and self − i·other, swapped in the forward direction.
    #[inline(always)]
    fn plus_minus_turned<const INVERSE: bool>(self, simd: S, other: Self) -> (Self, Self) {
        let plus = Self { re: simd.sub_f32s(self.re, other.im), im: simd.add_f32s(self.im, other.re) };
        let minus = Self { re: simd.add_f32s(self.re, other.im), im: simd.sub_f32s(self.im, other.re) };
        if INVERSE { (plus, minus) } else { (minus, plus) }
    }

    /// self · factor, or self · conj(factor).
    #[inline(always)]
    pub fn times<const CONJUGATE: bool>(self, simd: S, factor: Self) -> Self {
        let (re, im) = (simd.mul_f32s(self.re, factor.re), simd.mul_f32s(self.im, factor.re));
        if CONJUGATE {
            Self {
                re: simd.mul_add_e_f32s(self.im, factor.im, re),
                im: simd.negate_mul_add_e_f32s(self.re, factor.im, im),
            }
        } else {
            Self {
                re: simd.negate_mul_add_e_f32s(self.im, factor.im, re),
                im: simd.mul_add_e_f32s(self.re, factor.im, im),
            }
        }
    }

    /// self + factor · conj(other).
    #[inline(always)]
    pub fn plus_mirrored(self, simd: S, factor: Self, other: Self) -> Self {
        Self {
            re: simd.mul_add_e_f32s(factor.im, other.im, simd.mul_add_e_f32s(factor.re, other.re, self.re)),
            im: simd.negate_mul_add_e_f32s(
                factor.re,
                other.im,
                simd.mul_add_e_f32s(factor.im, other.re, self.im),
            ),
        }
    }
}

pub(super) fn single(value: Complex64) -> Complex32 {
    Complex32::new(value.re as f32, value.im as f32)
}

/// The widest first: outer stages stream through the slower cache, so there should be few of them.
const RADICES: [usize; 5] = [7, 5, 3, 4, 2];

/// Sub-transforms up to this length run to their end and back before the next starts, in L1 cache.
const LEAF: usize = 128;

/// Butterflies of one radix over groups of one length.
struct Stage {
    radix: usize,
    group: usize,
    /// e^(2πi·r/radix).
    roots: [Complex32; RADICES[0]],
    /// e^(2πi·jr/group) for each butterfly j, then each leg r.
    twiddles: Vec<Complex32>,
}

impl Stage {
    fn new(radix: usize, group: usize) -> Self {
        let turn = |share: usize, of: usize| single(Complex64::cis(TAU * share as f64 / of as f64));
        let twiddles = (0..group).map(|index| turn(index / radix * (index % radix), group)).collect();
        Self { radix, group, roots: std::array::from_fn(|leg| turn(leg, radix)), twiddles }
    }

    #[inline(always)]
    fn run<S: Simd, const INVERSE: bool>(&self, simd: S, data: &mut [Pack<S>]) {
        match self.radix {
            2 => self.butterflies::<S, 2, INVERSE>(simd, data),
            3 => self.butterflies::<S, 3, INVERSE>(simd, data),
            4 => self.butterflies::<S, 4, INVERSE>(simd, data),
            5 => self.butterflies::<S, 5, INVERSE>(simd, data),
            _ => self.butterflies::<S, 7, INVERSE>(simd, data),
        }
    }

    #[inline(always)]
    fn butterflies<S: Simd, const RADIX: usize, const INVERSE: bool>(&self, simd: S, data: &mut [Pack<S>]) {
        let roots = self.roots;
        if self.group == RADIX {
            for legs in data.as_chunks_mut::<RADIX>().0 {
                *legs = butterfly::<S, RADIX, INVERSE>(simd, &roots, *legs);
            }
            return;
        }
        let twiddles = self.twiddles.as_chunks::<RADIX>().0;
        let stride = twiddles.len();
        for group in data.chunks_exact_mut(stride * RADIX) {
            for (index, twiddles) in twiddles.iter().enumerate() {
                let mut legs = [group[index]; RADIX];
                for leg in 1..RADIX {
                    legs[leg] = group[index + leg * stride];
                    if !INVERSE {
                        legs[leg] = legs[leg].times::<true>(simd, Pack::splat(simd, twiddles[leg]));
                    }
                }
                legs = butterfly::<S, RADIX, INVERSE>(simd, &roots, legs);
                group[index] = legs[0];
                for leg in 1..RADIX {
                    if INVERSE {
                        legs[leg] = legs[leg].times::<false>(simd, Pack::splat(simd, twiddles[leg]));
                    }
                    group[index + leg * stride] = legs[leg];
                }
            }
        }
    }
}

/// The DFT of 2, 4 or an odd number of points.
#[inline(always)]
fn butterfly<S: Simd, const RADIX: usize, const INVERSE: bool>(
    simd: S,
    roots: &[Complex32; RADICES[0]],
    legs: [Pack<S>; RADIX],
) -> [Pack<S>; RADIX] {
    let mut out = legs;
    if RADIX == 2 {
        (out[0], out[1]) = (legs[0].plus(simd, legs[1]), legs[0].minus(simd, legs[1]));
    } else if RADIX == 4 {
        let (even, odd) = (legs[0].plus(simd, legs[2]), legs[1].plus(simd, legs[3]));
        (out[0], out[2]) = (even.plus(simd, odd), even.minus(simd, odd));
        (out[1], out[3]) =
            legs[0].minus(simd, legs[2]).plus_minus_turned::<INVERSE>(simd, legs[1].minus(simd, legs[3]));
    } else {
        // Legs r and RADIX − r share a cosine and have opposite sines.
        let mut folded = legs;
        for leg in 1..RADIX / 2 + 1 {
            folded[leg] = legs[leg].plus(simd, legs[RADIX - leg]);
            folded[RADIX - leg] = legs[leg].minus(simd, legs[RADIX - leg]);
            out[0] = out[0].plus(simd, folded[leg]);
        }
        for k in 1..RADIX / 2 + 1 {
            let mut cosines = legs[0];
            let mut sines = Pack::splat(simd, Complex32::ZERO);
            for leg in 1..RADIX / 2 + 1 {
                let root = roots[k * leg % RADIX];
                cosines = cosines.plus_scaled(simd, root.re, folded[leg]);
                sines = sines.plus_scaled(simd, root.im, folded[RADIX - leg]);
            }
            (out[k], out[RADIX - k]) = cosines.plus_minus_turned::<INVERSE>(simd, sines);
        }
    }
    out
}

/// The bound keeps the closure inlined, as in [`crate::vector::dispatch`].
#[inline(always)]
fn vectorise<S: Simd>(simd: S, body: impl FnOnce()) {
    simd.vectorize(body);
}

/// An unnormalised FFT of one length.
pub(crate) struct LaneFft {
    stages: Vec<Stage>,
    leaf: usize,
}

impl LaneFft {
    /// `None` unless the length is at least 2 and has no prime factor above 7.
    pub fn new(length: usize) -> Option<Self> {
        let mut stages = Vec::new();
        let mut group = length;
        while group > 1 {
            let radix = RADICES.into_iter().find(|&radix| group.is_multiple_of(radix))?;
            stages.push((radix, group));
            group /= radix;
        }
        let leaf = stages.iter().map(|&(_, group)| group).find(|&group| group <= LEAF)?;
        Some(Self {
            stages: stages.into_iter().map(|(radix, group)| Stage::new(radix, group)).collect(),
            leaf,
        })
    }

    /// Where the inverse transform leaves its output number `index`.
    pub fn place(&self, mut index: usize) -> usize {
        let mut place = 0;
        for stage in &self.stages {
            place += index % stage.radix * (stage.group / stage.radix);
            index /= stage.radix;
        }
        place
    }

    /// The inverse transform, then `visit(offset, samples)` on each piece, then the forward one.
    #[inline(always)]
    pub fn there_and_back<S: Simd>(
        &self,
        simd: S,
        data: &mut [Pack<S>],
        mut visit: impl FnMut(usize, &mut [Pack<S>]),
    ) {
        for start in (0..data.len()).step_by(self.leaf) {
            let end = start + self.leaf;
            self.descend(simd, data, start);
            visit(start, &mut data[start..end]);
            self.ascend(simd, data, end);
        }
    }

    /// The inverse transform alone, compiled once for each instruction set.
    #[inline(never)]
    pub fn inverse<S: Simd>(&self, simd: S, data: &mut [Pack<S>]) {
        vectorise(
            simd,
            #[inline(always)]
            || {
                for start in (0..data.len()).step_by(self.leaf) {
                    self.descend(simd, data, start);
                }
            },
        );
    }

    /// The forward transform alone, likewise.
    #[inline(never)]
    pub fn forward<S: Simd>(&self, simd: S, data: &mut [Pack<S>]) {
        vectorise(
            simd,
            #[inline(always)]
            || {
                for start in (0..data.len()).step_by(self.leaf) {
                    self.ascend(simd, data, start + self.leaf);
                }
            },
        );
    }

    /// The stages of the inverse transform that the leaf at `start` still needs.
    #[inline(always)]
    fn descend<S: Simd>(&self, simd: S, data: &mut [Pack<S>], start: usize) {
        for stage in &self.stages {
            let span = stage.group.max(self.leaf);
            if start.is_multiple_of(span) {
                stage.run::<S, true>(simd, &mut data[start..start + span]);
            }
        }
    }

    /// The stages of the forward transform that the leaf before `end` completes.
    #[inline(always)]
    fn ascend<S: Simd>(&self, simd: S, data: &mut [Pack<S>], end: usize) {
        for stage in self.stages.iter().rev() {
            let span = stage.group.max(self.leaf);
            if end.is_multiple_of(span) {
                stage.run::<S, false>(simd, &mut data[end - span..end]);
            }
        }
    }
}
