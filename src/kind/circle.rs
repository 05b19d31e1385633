//! Directions, which are filled as points on a circle so that 350° to 10° passes through 0°.

use std::f64::consts::TAU;

use crate::Result;
use crate::pipeline::Source;
use crate::signal::Channel;

/// Whole words of a label that mean a direction. `D`, `DD`, `GDR` and `MWD` are weather services' codes.
const WORDS: [&str; 8] = ["d", "dd", "wd", "gdr", "mwd", "heading", "bearing", "azimuth"];
const DEGREES: [&str; 9] = ["°", "º", "deg", "degt", "degm", "degn", "degree", "degrees", "grad"];
const RADIANS: [&str; 3] = ["rad", "radian", "radians"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Circle {
    period: f64,
    /// Where the range of values starts: 0, or half a period below.
    origin: f64,
}

/// Lower-case runs of letters, split also where a capital starts a word: `WindDir80m` has three.
fn words(label: &str) -> Vec<String> {
    let (mut spaced, mut previous) = (String::new(), ' ');
    for character in label.chars() {
        if character.is_uppercase() && previous.is_lowercase() {
            spaced.push(' ');
        }
        spaced.extend(character.to_lowercase());
        previous = character;
    }
    let apart = |character: char| !character.is_alphabetic() && character != '°';
    spaced.split(apart).filter(|word| !word.is_empty()).map(str::to_owned).collect()
}

fn is_named_as_angle(channel: &Channel) -> bool {
    let angle = |word: &str| DEGREES.contains(&word) || RADIANS.contains(&word);
    let direction = |word: &String| {
        WORDS.contains(&word.as_str())
            || angle(word)
            || word.ends_with("dir")
            || word.contains("direction")
            || word.contains("richtung")
    };
    angle(&channel.unit.trim().to_lowercase()) || words(&channel.label).iter().any(direction)
}

/// Whether [`Circle::recognise`] takes this channel for an angle. Only one named so is read.
pub(crate) fn is_angle(source: &dyn Source, index: usize) -> Result<bool> {
    let channel = &source.recording().channels[index];
    let (mut low, mut high) = (f64::INFINITY, f64::NEG_INFINITY);
    if is_named_as_angle(channel) {
        source.scan(index, 0..channel.samples, &mut |_, samples| {
            samples.iter().for_each(|&sample| (low, high) = (low.min(sample), high.max(sample)));
        })?;
    }
    Ok(Circle::recognise(channel, low, high).is_some())
}

impl Circle {
    /// The circle of a channel that is known to hold angles, the least of them `low`.
    pub fn of(channel: &Channel, low: f64) -> Self {
        let named = words(&format!("{} {}", channel.label, channel.unit));
        let period = if named.iter().any(|word| RADIANS.contains(&word.as_str())) { TAU } else { 360.0 };
        Self { period, origin: if low < 0.0 { -period / 2.0 } else { 0.0 } }
    }

    /// The circle of a channel whose name or unit says direction, if its values fit one.
    ///
    /// They must also spread over more than half a turn. Less than that never wraps, so nothing is
    /// lost, and it tells a direction from its standard deviation or from a temperature in "deg".
    pub fn recognise(channel: &Channel, low: f64, high: f64) -> Option<Self> {
        let circle = Self::of(channel, low);
        // Files round 2π, and the top of the range itself means north.
        let slack = circle.period * 1e-3;
        let fits = low >= circle.origin - slack
            && high <= circle.origin + circle.period + slack
            && high - low > circle.period / 2.0;
        (is_named_as_angle(channel) && fits).then_some(circle)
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

#[cfg(test)]
mod tests {
    use super::*;

    fn recognised(label: &str, unit: &str, low: f64, high: f64) -> bool {
        let channel = Channel::new(label, unit, None, 0, crate::signal::Role::Measured);
        Circle::recognise(&channel, low, high).is_some()
    }

    #[test]
    fn directions_are_known_by_name_or_unit() {
        for label in
            ["WDIR", "Dir78mS", "wind_direction_100m", "WindDir", "D", "wd10", "Vane (°)", "Windrichtung"]
        {
            assert!(recognised(label, "", 0.0, 360.0), "{label}");
        }
        assert!(recognised("Vane", "degT", 5.0, 355.0));
        assert!(recognised("phase", "rad", -3.0, 3.1));
    }

    #[test]
    fn look_alikes_are_not_directions() {
        assert!(!recognised("Dir78mSStd", "Deg", 0.0, 70.0));
        assert!(!recognised("Oven", "degC", 20.0, 250.0));
        assert!(!recognised("DirectIrradiance", "W/m2", 0.0, 340.0));
        assert!(!recognised("D", "m", 0.0, 900.0));
    }
}
