//! The key of a heat map, to the right of its frame.

use super::raster::{self, HeatMap};
use super::scene::{Anchor, Area, Scene, Shape};
use super::style::{BODY, FRAME, GAP, SMALL, TICK};
use super::ticks::{self, Tick};

const THICKNESS: f64 = 10.0;

pub(super) struct ColourBar {
    range: (f64, f64),
    ticks: Vec<Tick>,
    label: Vec<String>,
}

impl ColourBar {
    pub fn new(map: &HeatMap, height: f64) -> Self {
        let (low, high) = map.range;
        let graded = (high - low).is_normal() && low < high;
        let ticks =
            if graded { ticks::linear(low, high, (height / 30.0) as usize, false) } else { Vec::new() };
        Self { range: map.range, ticks, label: BODY.wrap(&map.label, height, 2) }
    }

    /// All the room that it takes beside the frame.
    pub fn width(&self) -> f64 {
        (self.label_offset() + BODY.height(self.label.len())).ceil()
    }

    fn label_offset(&self) -> f64 {
        4.0 * GAP + THICKNESS + TICK + SMALL.widest(self.ticks.iter().flat_map(|tick| &tick.lines))
    }

    pub fn draw(&self, scene: &mut Scene, frame: Area) {
        let left = frame.right + 2.0 * GAP;
        let (bar, (low, high)) = (Area { left, right: left + THICKNESS, ..frame }, self.range);
        scene.add(Shape::Pixels(bar, raster::colour_bar()));
        scene.add(Shape::Outlines(vec![bar.corners()], FRAME));
        for tick in &self.ticks {
            let y = bar.bottom - bar.height() * (tick.value - low) / (high - low);
            scene.add(Shape::Lines(vec![vec![(bar.right, y), (bar.right + TICK, y)]], FRAME));
            scene.paragraph(
                &tick.lines,
                SMALL,
                (bar.right + TICK + GAP, y - 0.64 * SMALL.size),
                Anchor::Start,
            );
        }
        let middle = (frame.top + frame.bottom) / 2.0;
        scene.upward_paragraph(&self.label, BODY, (frame.right + self.label_offset(), middle));
    }
}
