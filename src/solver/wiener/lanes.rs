//! Four numbers that move together.
//!
//! Products and sums are never fused, so every processor gives the same bits.

pub(super) const LANES: usize = 4;

pub(super) type Lanes = [f64; LANES];

/// sum ← sum + scale·x.
#[inline(always)]
pub(super) fn add_scaled<const N: usize>(sum: &mut [f64; N], scale: f64, x: &[f64; N]) {
    for lane in 0..N {
        sum[lane] += scale * x[lane];
    }
}

/// sum ← sum + x·y, lane by lane.
#[inline(always)]
pub(super) fn add_product<const N: usize>(sum: &mut [f64; N], x: &[f64; N], y: &[f64; N]) {
    for lane in 0..N {
        sum[lane] += x[lane] * y[lane];
    }
}

/// The sum of the lanes.
#[inline(always)]
pub(super) fn total(x: &Lanes) -> f64 {
    (x[0] + x[2]) + (x[1] + x[3])
}

/// The `N` values from `start` on.
#[inline(always)]
pub(super) fn chunk_at<const N: usize>(values: &[f64], start: usize) -> &[f64; N] {
    values[start..start + N].try_into().expect("the slice has N values")
}
