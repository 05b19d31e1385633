//! Colours, and the colour map of heat maps.

/// Red, green, blue and opacity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Colour(pub [u8; 4]);

impl Colour {
    pub const fn hex(rgb: u32) -> Self {
        Self([(rgb >> 16) as u8, (rgb >> 8) as u8, rgb as u8, u8::MAX])
    }

    pub fn faded(self, opacity: f64) -> Self {
        let [red, green, blue, _] = self.0;
        Self([red, green, blue, (opacity * 255.0) as u8])
    }
}

/// Nine even steps of viridis (Smith and van der Walt, CC0), whose lightness rises steadily.
const VIRIDIS: [u32; 9] =
    [0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c, 0x28ae80, 0x5ec962, 0xaddc30, 0xfde725];

/// The colour at `share` of the colour bar, clamped to its ends. NaN is white.
pub(super) fn heat(share: f64) -> [u8; 3] {
    if share.is_nan() {
        return [u8::MAX; 3];
    }
    let position = share.clamp(0.0, 1.0) * (VIRIDIS.len() - 1) as f64;
    let step = (position as usize).min(VIRIDIS.len() - 2);
    let [low, high] = [step, step + 1].map(|step| Colour::hex(VIRIDIS[step]).0.map(f64::from));
    std::array::from_fn(|part| {
        (low[part] + (position - step as f64) * (high[part] - low[part])).round() as u8
    })
}
