//! Data as shapes, inside the frame and as a legend's keys.

use std::collections::HashSet;

use super::ruler::Ruler;
use super::scene::{Area, Pen, Point, Scene, Shape};
use super::style::{CIRCLE, DASHED};
use super::{Ink, Mark, Series, clip};

const LINE: f64 = 1.4;
/// One pixel of a PNG.
const HAIRLINE: f64 = 0.5;
const MARKER_RADIUS: f64 = 3.3;
const PALE: f64 = 0.22;
/// The share of a name's slot that its bars fill.
const BAR_GROUP: f64 = 0.8;

/// A frame with its two rulers.
pub(super) struct Canvas<'a> {
    pub frame: Area,
    pub x: &'a Ruler<'a>,
    pub y: &'a Ruler<'a>,
}

impl Canvas<'_> {
    pub fn across(&self, x: f64) -> f64 {
        self.frame.left + self.x.share(x) * self.frame.width()
    }

    pub fn down(&self, y: f64) -> f64 {
        self.frame.bottom - self.y.share(y) * self.frame.height()
    }

    pub fn draw(&self, scene: &mut Scene, series: &[Series]) {
        let is_bars = |series: &&Series| matches!(series.mark, Mark::Bars(_));
        let bar_width = BAR_GROUP / series.iter().filter(is_bars).count() as f64;
        for (index, Series { ink, mark, .. }) in series.iter().enumerate() {
            match mark {
                Mark::Line(points) => self.line(scene, points, ink.pen(LINE)),
                Mark::Dashed(points) => self.line(scene, points, dashed(*ink)),
                Mark::Curve(points) => {
                    self.line(scene, points, ink.pen(LINE));
                    let centres = self.visible(points);
                    let stride = (centres.len() as f64 * 10.0 / self.frame.width()).ceil().max(1.0) as usize;
                    open_markers(scene, *ink, centres.into_iter().skip(index % stride).step_by(stride));
                }
                Mark::Dots(points) => self.dots(scene, points, *ink),
                Mark::Stems(points) => self.stems(scene, points, *ink),
                Mark::Bars(points) => {
                    let offset =
                        series[..index].iter().filter(is_bars).count() as f64 * bar_width - BAR_GROUP / 2.0;
                    let bars = points.iter().map(|&(x, y)| {
                        let (left, right) = (self.across(x + offset), self.across(x + offset + bar_width));
                        Area { left, right, top: self.down(y), bottom: self.ground() }
                    });
                    scene.add(Shape::Fill(self.rectangles(bars), ink.colour()));
                }
                Mark::Band(columns) => {
                    scene.add(Shape::Fill(self.ribbons(columns, 0.0), ink.colour().faded(PALE)))
                }
                Mark::Envelope(columns) => {
                    let ribbons = self.ribbons(columns, 0.25);
                    scene.add(Shape::Fill(ribbons.clone(), ink.colour()));
                    scene.add(Shape::Outlines(ribbons, Pen::solid(ink.colour(), HAIRLINE)));
                }
                Mark::Spans(spans) => scene.add(Shape::Fill(self.stripes(spans), ink.colour().faded(PALE))),
                Mark::Picture(picture) => scene.add(Shape::Pixels(self.frame, picture.bitmap(self.frame))),
                Mark::HeatMap(map) => scene.add(Shape::Pixels(self.frame, map.bitmap(self.frame))),
            }
        }
    }

    /// Where bars and stems start.
    fn ground(&self) -> f64 {
        if self.y.is_logarithmic() { self.frame.bottom } else { self.down(0.0) }
    }

    fn placed(&self, points: &[Point]) -> Vec<Point> {
        points.iter().map(|&(x, y)| (self.across(x), self.down(y))).collect()
    }

    /// The places of the points inside the frame, less those that another hides.
    fn visible(&self, points: &[Point]) -> Vec<Point> {
        let mut taken = HashSet::new();
        let mut places = self.placed(points);
        places.retain(|&(x, y)| self.frame.holds((x, y)) && taken.insert((x as i32, y as i32)));
        places
    }

    fn line(&self, scene: &mut Scene, points: &[Point], pen: Pen) {
        let pieces = (self.placed(points).split(|(x, y)| x.is_nan() || y.is_nan()))
            .flat_map(|run| clip::line(self.frame, thinned(run)))
            .collect::<Vec<_>>();
        let (lone, lines): (Vec<_>, Vec<_>) = pieces.into_iter().partition(|piece| piece.len() == 1);
        // A line that goes up and down a great deal would close up into a blot at full width.
        let travel: f64 =
            lines.iter().flat_map(|line| line.windows(2)).map(|step| (step[1].1 - step[0].1).abs()).sum();
        let width = match travel / self.frame.width() {
            ..5.0 => pen.width,
            ..15.0 => 1.0,
            _ => HAIRLINE,
        };
        scene.add(Shape::Lines(lines, Pen { width, ..pen }));
        scene
            .add(Shape::Fill(lone.iter().map(|piece| CIRCLE.outline(piece[0], width)).collect(), pen.colour));
    }

    fn dots(&self, scene: &mut Scene, points: &[Point], ink: Ink) {
        let centres = self.visible(points);
        let radius = (0.9 * (self.frame.width() / centres.len() as f64).sqrt()).clamp(1.0, MARKER_RADIUS);
        dots(scene, ink, &centres, radius);
    }

    fn stems(&self, scene: &mut Scene, points: &[Point], ink: Ink) {
        let stems: Vec<_> = (self.placed(points).into_iter())
            .filter(|(x, y)| !x.is_nan() && !y.is_nan())
            .flat_map(|(x, y)| clip::line(self.frame, vec![(x, self.ground()), (x, y)]))
            .collect();
        let width = (0.5 * self.frame.width() / stems.len() as f64).clamp(HAIRLINE, LINE);
        scene.add(Shape::Lines(stems, Pen::solid(ink.colour(), width)));
    }

    fn rectangles(&self, areas: impl Iterator<Item = Area>) -> Vec<Vec<Point>> {
        let defined = |area: &Area| !(area.left + area.right + area.top + area.bottom).is_nan();
        areas.filter(defined).map(|area| clip::polygon(self.frame, area.corners())).collect()
    }

    /// Stripes that touch are joined, so that thousands of gaps make few shapes.
    fn stripes(&self, spans: &[(f64, f64)]) -> Vec<Vec<Point>> {
        let mut stripes: Vec<Area> = Vec::new();
        for (left, right) in spans.iter().map(|&(from, to)| (self.across(from), self.across(to))) {
            let growth = (HAIRLINE - (right - left)).max(0.0) / 2.0;
            let (left, right) = (left - growth, right + growth);
            match stripes.last_mut() {
                Some(last) if (last.left..=last.right).contains(&left) => last.right = last.right.max(right),
                _ => stripes.push(Area { left, right, ..self.frame }),
            }
        }
        self.rectangles(stripes.into_iter())
    }

    /// The areas between the lows and highs, grown by `swell` on both sides.
    fn ribbons(&self, columns: &[(f64, f64, f64)], swell: f64) -> Vec<Vec<Point>> {
        // On a log scale, an interval that reaches zero runs off the bottom.
        let floor =
            |low: f64| if low <= 0.0 && self.y.is_logarithmic() { self.ground() } else { self.down(low) };
        let placed: Vec<[f64; 3]> = columns
            .iter()
            .map(|&(x, low, high)| [self.across(x), floor(low) + swell, self.down(high) - swell])
            .collect();
        let ribbon = |run: &[[f64; 3]]| match *run {
            [[x, bottom, top]] => Area { left: x - HAIRLINE, right: x + HAIRLINE, top, bottom }.corners(),
            _ => (run.iter().map(|&[x, _, top]| (x, top)))
                .chain(run.iter().rev().map(|&[x, bottom, _]| (x, bottom)))
                .collect(),
        };
        (placed.split(|column| column.iter().any(|value| value.is_nan())))
            .map(|run| clip::polygon(self.frame, ribbon(run)))
            .filter(|corners| !corners.is_empty())
            .collect()
    }
}

/// Of the points that share a pixel column, only the ends and the extremes can be seen.
fn thinned(points: &[Point]) -> Vec<Point> {
    let mut kept = Vec::new();
    for column in points.chunk_by(|a, b| (a.0 / HAIRLINE).floor() == (b.0 / HAIRLINE).floor()) {
        let by_height = |a: &usize, b: &usize| column[*a].1.total_cmp(&column[*b].1);
        let extremes = [(0..column.len()).min_by(by_height), (0..column.len()).max_by(by_height)];
        let seen =
            |index: &usize| *index == 0 || *index == column.len() - 1 || extremes.contains(&Some(*index));
        kept.extend((0..column.len()).filter(seen).map(|index| column[index]));
    }
    kept
}

fn dashed(ink: Ink) -> Pen {
    Pen { dashes: DASHED, ..ink.pen(1.2) }
}

/// Markers are open so that curves which coincide all stay in view.
fn open_markers(scene: &mut Scene, ink: Ink, centres: impl Iterator<Item = Point>) {
    let outlines = centres.map(|centre| ink.marker().outline(centre, MARKER_RADIUS)).collect();
    scene.add(Shape::Outlines(outlines, Pen::solid(ink.colour(), 1.1)));
}

fn dots(scene: &mut Scene, ink: Ink, centres: &[Point], radius: f64) {
    let marker = if matches!(ink, Ink::Palette(0..5)) { ink.marker() } else { CIRCLE };
    scene.add(Shape::Fill(
        centres.iter().map(|&centre| marker.outline(centre, radius)).collect(),
        ink.colour(),
    ));
}

/// A sample of a series, filling `area` of a legend.
pub(super) fn key(scene: &mut Scene, Series { ink, mark, .. }: &Series, area: Area) {
    let centre = ((area.left + area.right) / 2.0, (area.top + area.bottom) / 2.0);
    let level = vec![vec![(area.left, centre.1), (area.right, centre.1)]];
    match mark {
        Mark::Line(_) => scene.add(Shape::Lines(level, ink.pen(1.8))),
        Mark::Dashed(_) => scene.add(Shape::Lines(level, dashed(*ink))),
        Mark::Curve(_) => {
            scene.add(Shape::Lines(level, ink.pen(LINE)));
            open_markers(scene, *ink, [centre].into_iter());
        }
        Mark::Dots(_) => dots(scene, *ink, &[centre], 2.8),
        Mark::Stems(_) => {
            let stem = vec![(centre.0, area.top), (centre.0, area.bottom)];
            scene.add(Shape::Lines(vec![stem], Pen::solid(ink.colour(), LINE)));
        }
        Mark::Bars(_) | Mark::Envelope(_) => scene.add(Shape::Fill(vec![area.corners()], ink.colour())),
        Mark::Picture(_) | Mark::HeatMap(_) => {}
        Mark::Band(_) | Mark::Spans(_) => {
            scene.add(Shape::Fill(vec![area.corners()], ink.colour().faded(PALE)))
        }
    }
}
