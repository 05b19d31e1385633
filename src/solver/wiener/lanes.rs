//! Eight numbers that move together.
//!
//! Products and sums are never fused, so every processor gives the same bits.

pub(super) const LANES: usize = 8;

pub(super) type Lanes = [f64; LANES];

/// sum ← sum + scale·x.
#[inline(always)]
pub(super) fn add_scaled(sum: &mut Lanes, scale: f64, x: &Lanes) {
    for lane in 0..LANES {
        sum[lane] += scale * x[lane];
    }
}

/// sum ← sum + x·y, lane by lane.
#[inline(always)]
pub(super) fn add_product(sum: &mut Lanes, x: &Lanes, y: &Lanes) {
    for lane in 0..LANES {
        sum[lane] += x[lane] * y[lane];
    }
}

/// The sum of the lanes.
#[inline(always)]
pub(super) fn total(x: &Lanes) -> f64 {
    ((x[0] + x[4]) + (x[2] + x[6])) + ((x[1] + x[5]) + (x[3] + x[7]))
}

/// The eight values from `start` on.
#[inline(always)]
pub(super) fn lanes_at(values: &[f64], start: usize) -> &Lanes {
    values[start..start + LANES].try_into().expect("the slice has LANES values")
}
