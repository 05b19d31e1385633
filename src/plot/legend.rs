//! A legend: one line if that fits, and aligned columns otherwise.

use std::mem::discriminant;

use super::scene::{Anchor, Area, Point, Scene};
use super::style::SMALL;
use super::{Panel, Series, marks};

const KEY: f64 = 26.0;
const KEY_GAP: f64 = 6.0;
const COLUMN_GAP: f64 = 16.0;

#[derive(Default)]
pub(super) struct Legend<'a> {
    /// Each series with its text and its offset from the top left corner.
    entries: Vec<(&'a Series, Vec<String>, Point)>,
    pub height: f64,
}

fn listed(panel: &Panel) -> impl Iterator<Item = &Series> {
    panel.series.iter().filter(|series| !series.label.trim().is_empty())
}

/// Whether there are several panels and one legend serves them all.
pub(super) fn is_shared<'a>(panels: impl IntoIterator<Item = &'a Panel>) -> bool {
    let look = |series: &'a Series| (&series.label, series.ink, discriminant(&series.mark));
    let panels: Vec<&Panel> = panels.into_iter().collect();
    panels.len() > 1 && panels.windows(2).all(|pair| listed(pair[0]).map(look).eq(listed(pair[1]).map(look)))
}

impl<'a> Legend<'a> {
    pub fn new(panel: &'a Panel, width: f64) -> Self {
        let texts: Vec<(&Series, Vec<String>)> = listed(panel)
            .map(|series| (series, SMALL.wrap(&series.label, width - KEY - KEY_GAP, 2)))
            .collect();
        let widths = |columns: usize| -> Vec<f64> {
            let column = |first| texts.iter().skip(first).step_by(columns).flat_map(|(_, lines)| lines);
            (0..columns).map(|first| KEY + KEY_GAP + SMALL.widest(column(first)) + COLUMN_GAP).collect()
        };
        // The fewest rows that fit, filled evenly.
        let widths = (1..=texts.len())
            .map(|rows| widths(texts.len().div_ceil(rows)))
            .find(|widths| widths.iter().sum::<f64>() <= width + COLUMN_GAP)
            .unwrap_or_else(|| widths(1));
        let mut legend = Self::default();
        for row in texts.chunks(widths.len()) {
            for (column, (series, lines)) in row.iter().enumerate() {
                legend.entries.push((series, lines.clone(), (widths[..column].iter().sum(), legend.height)));
            }
            legend.height += SMALL.height(row.iter().map(|(_, lines)| lines.len()).max().unwrap_or(1)) + 2.0;
        }
        legend
    }

    pub fn draw(&self, scene: &mut Scene, corner: Point) {
        for (series, lines, offset) in &self.entries {
            let (left, top) = (corner.0 + offset.0, corner.1 + offset.1);
            marks::key(scene, series, Area { left, right: left + KEY, top: top + 2.5, bottom: top + 11.5 });
            scene.paragraph(lines, SMALL, (left + KEY + KEY_GAP, top), Anchor::Start);
        }
    }
}
