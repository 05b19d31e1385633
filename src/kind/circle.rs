//! Directions, which are filled as points on a circle so that 350° to 10° passes through 0°.

use std::f64::consts::TAU;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Circle {
    period: f64,
    /// Where the range of values starts: 0, or half a period below.
    origin: f64,
}

impl Circle {
    pub(super) fn new(period: f64, origin: f64) -> Self {
        Self { period, origin }
    }

    /// The share of a turn from the start of the range to `angle`.
    pub(super) fn turns(self, angle: f64) -> f64 {
        (angle - self.origin) / self.period
    }

    /// The length of one radian, in the channel's unit.
    pub fn radius(self) -> f64 {
        self.period / TAU
    }

    /// The cosines and the sines.
    pub fn split(self, angles: &[f64]) -> [Vec<f64>; 2] {
        [f64::cos, f64::sin].map(|part| angles.iter().map(|angle| part(angle * TAU / self.period)).collect())
    }

    pub fn angle(self, cosine: f64, sine: f64) -> f64 {
        self.wrap(sine.atan2(cosine) * self.period / TAU)
    }

    /// The angle's standard deviation, to first order, from those of its cosine and sine.
    pub fn deviation(self, [cosine, sine]: [f64; 2], [of_cosine, of_sine]: [f64; 2]) -> f64 {
        let radians = (sine * of_cosine).hypot(cosine * of_sine) / (cosine * cosine + sine * sine);
        radians.min(TAU) * self.period / TAU
    }

    pub fn wrap(self, angle: f64) -> f64 {
        // `rem_euclid` rounds a tiny negative number up to the period itself.
        self.origin + (angle - self.origin).rem_euclid(self.period) % self.period
    }

    /// The ends of an arc around `angle`. `low` exceeds `high` where it passes through the origin.
    pub fn arc(self, angle: f64, half_width: f64) -> (f64, f64) {
        if 2.0 * half_width >= self.period {
            (self.origin, self.origin + self.period)
        } else {
            (self.wrap(angle - half_width), self.wrap(angle + half_width))
        }
    }

    /// The length of an [`arc`](Self::arc).
    pub fn width(self, low: f64, high: f64) -> f64 {
        if low <= high { high - low } else { high - low + self.period }
    }

    /// The short way round from `b` to `a`.
    pub fn difference(self, a: f64, b: f64) -> f64 {
        (a - b + self.period / 2.0).rem_euclid(self.period) - self.period / 2.0
    }
}
