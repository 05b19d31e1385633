//! Places everything on the page. Text is measured first and the page grows downward to hold it, so
//! nothing overlaps and the frames keep their size.

use super::colour_bar::ColourBar;
use super::legend::{self, Legend};
use super::marks::Canvas;
use super::ruler::{Graduation, Ruler, rulers};
use super::scene::{Anchor, Area, Label, Scene, Shape};
use super::style::{BODY, FRAME, GAP, GRID, HEADING, NOTE, TICK, TITLE};
use super::{Figure, HeatMap, Mark, Panel, Scale};

/// Printed across a journal's page of 180 mm, the body text comes to about 8 points.
const WIDTH: f64 = 800.0;
const MARGIN: f64 = 14.0;
/// Room to the right of a frame for half of the last tick's text.
const OVERHANG: f64 = 14.0;
const ROW_GAP: f64 = 14.0;
const TALLEST_PICTURE: f64 = 520.0;
/// A frame with names along its y axis grows by this much for each, up to those of a 64-channel EEG.
const NAME_HEIGHT: f64 = 11.0;
const MOST_NAMES: usize = 64;

pub(super) fn arrange(figure: &Figure) -> Scene {
    let mut scene = Scene { width: WIDTH, ..Scene::default() };
    let rows: Vec<&Vec<Panel>> = figure.rows.iter().filter(|row| !row.is_empty()).collect();
    let cells: Vec<Vec<Cell>> =
        rows.iter().map(|row| cells_of(row, frame_height(rows.len(), row.len()))).collect();
    // Frames line up down the page.
    let indents: Vec<f64> = (0..cells.iter().map(Vec::len).max().unwrap_or(0))
        .map(|column| cells.iter().filter_map(|row| row.get(column)).map(Cell::indent).fold(0.0, f64::max))
        .collect();

    let text_width = WIDTH - 2.0 * MARGIN;
    let title = TITLE.wrap(&figure.title, text_width, 4);
    let mut top = scene.paragraph(&title, TITLE, (MARGIN, MARGIN - GAP), Anchor::Start) + 2.0 * GAP;
    let one_legend = legend::is_shared(rows.iter().copied().flatten());
    for (index, (row, cells)) in rows.iter().zip(&cells).enumerate() {
        let shared = one_legend || legend::is_shared(*row);
        if shared && (index == 0 || !one_legend) {
            let legend = Legend::new(&row[0], text_width - indents[0]);
            legend.draw(&mut scene, (MARGIN + indents[0], top));
            top += legend.height + 2.0 * GAP;
        }
        let only_pictures = cells.iter().all(|cell| cell.aspect.is_some());
        let indents = if only_pictures { vec![0.0; cells.len()] } else { indents[..cells.len()].to_vec() };
        top = draw_row(&mut scene, cells, &indents, top, !shared) + ROW_GAP;
    }
    let note: Vec<String> =
        figure.note.lines().flat_map(|line| NOTE.wrap(line, text_width, 12)).take(36).collect();
    scene.height = (scene.paragraph(&note, NOTE, (MARGIN, top - GAP), Anchor::Start) + MARGIN - GAP).ceil();
    scene
}

fn frame_height(rows: usize, columns: usize) -> f64 {
    match (rows, columns) {
        (1, 1) => 360.0,
        (1, 2) => 270.0,
        (1 | 2, _) => 210.0,
        (_, 1) => 150.0,
        _ => 170.0,
    }
}

/// Heat maps side by side share the last one's colour bar, and their cells are square as far as the page allows.
fn cells_of(row: &[Panel], height: f64) -> Vec<Cell<'_>> {
    let cells = |height: f64| {
        let mut cells: Vec<Cell> = row.iter().map(|panel| Cell::new(panel, height)).collect();
        for (cell, pair) in cells.iter_mut().zip(row.windows(2)) {
            let [own, next] = [0, 1].map(|at| heat_map(&pair[at]).map(|map| (map.range, &map.label)));
            cell.bar.take_if(|_| own == next);
        }
        cells
    };
    let first = cells(height);
    let Some(map) = heat_map(&row[0]) else { return first };
    let aspect = (map.values.len() / map.columns) as f64 / map.columns as f64;
    let width = frame_width(&first, &first.iter().map(Cell::indent).collect::<Vec<_>>());
    cells((width * aspect).clamp(120.0, 360.0).round())
}

fn heat_map(panel: &Panel) -> Option<&HeatMap> {
    if let Some(Mark::HeatMap(map)) = panel.series.first().map(|series| &series.mark) {
        Some(map)
    } else {
        None
    }
}

fn frame_width(cells: &[Cell], indents: &[f64]) -> f64 {
    let spare =
        WIDTH - 2.0 * MARGIN - indents.iter().sum::<f64>() - cells.iter().map(Cell::bar_width).sum::<f64>();
    (spare / cells.len() as f64 - OVERHANG).floor().max(20.0)
}

/// Draws panels side by side with their frames level, and returns where the row ends.
fn draw_row(scene: &mut Scene, cells: &[Cell], indents: &[f64], top: f64, legends: bool) -> f64 {
    let width = frame_width(cells, indents);
    let headers: Vec<(Vec<String>, Legend)> = (cells.iter())
        .map(|cell| {
            let legend = if legends { Legend::new(cell.panel, width) } else { Legend::default() };
            (HEADING.wrap(&cell.panel.title, width, 4), legend)
        })
        .collect();
    let header_height =
        |(title, legend): &(Vec<String>, Legend)| HEADING.height(title.len()) + legend.height + 2.0;
    let frame_top = top + headers.iter().map(header_height).fold(0.0, f64::max) + GAP;
    let (mut left, mut bottom) = (MARGIN, top);
    for ((cell, indent), header) in cells.iter().zip(indents).zip(&headers) {
        let size = cell.size(width);
        let frame = Area {
            left: left + indent,
            right: left + indent + size.0,
            top: frame_top,
            bottom: frame_top + size.1,
        };
        let title_end = scene.paragraph(&header.0, HEADING, (frame.left, top), Anchor::Start);
        header.1.draw(scene, (frame.left, title_end + 2.0));
        bottom = bottom.max(cell.draw(scene, frame));
        left = frame.left + width + cell.bar_width() + OVERHANG;
    }
    bottom
}

/// A panel whose y axis is settled, which tells how far its frame must be indented.
struct Cell<'a> {
    panel: &'a Panel,
    height: f64,
    x: Ruler<'a>,
    y: Ruler<'a>,
    y_ticks: Graduation,
    y_label: Vec<String>,
    /// Height over width, if the panel is a picture.
    aspect: Option<f64>,
    bar: Option<ColourBar>,
}

impl<'a> Cell<'a> {
    fn new(panel: &'a Panel, height: f64) -> Self {
        let (x, y) = rulers(panel);
        let names = if let Scale::Names(names) = &panel.y.scale { names.len() } else { 0 };
        let height = height.max(NAME_HEIGHT * names.min(MOST_NAMES) as f64);
        let first = panel.series.first().map(|series| &series.mark);
        Self {
            aspect: if let Some(Mark::Picture(picture)) = first { Some(picture.aspect()) } else { None },
            bar: heat_map(panel).map(|map| ColourBar::new(map, height)),
            panel,
            height,
            y_ticks: y.beside(height),
            y_label: BODY.wrap(&panel.y.label, height + 10.0, 3),
            x,
            y,
        }
    }

    fn indent(&self) -> f64 {
        (BODY.height(self.y_label.len()) + self.y_ticks.widest() + TICK + 2.5 * GAP).ceil()
    }

    fn bar_width(&self) -> f64 {
        self.bar.as_ref().map_or(0.0, ColourBar::width)
    }

    /// The frame's width and height, in a column that has `room` for it.
    fn size(&self, room: f64) -> (f64, f64) {
        self.aspect.map_or((room, self.height), |aspect| {
            let width = room.min(TALLEST_PICTURE / aspect);
            (width.round().max(1.0), (width * aspect).round().max(1.0))
        })
    }

    /// Draws all but the title and legend, and returns where it ends.
    fn draw(&self, scene: &mut Scene, frame: Area) -> f64 {
        let canvas = Canvas { frame, x: &self.x, y: &self.y };
        self.draw_y_axis(scene, &canvas);
        let bottom = self.draw_x_axis(scene, &canvas);
        canvas.draw(scene, &self.panel.series);
        scene.add(Shape::Outlines(vec![frame.corners()], FRAME));
        self.bar.iter().for_each(|bar| bar.draw(scene, frame));
        bottom
    }

    fn draw_y_axis(&self, scene: &mut Scene, canvas: &Canvas) {
        let (frame, font) = (canvas.frame, self.y_ticks.font);
        for tick in &self.y_ticks.ticks {
            let y = canvas.down(tick.value);
            let length = if tick.lines.is_empty() { TICK / 2.0 } else { TICK };
            scene.add(Shape::Lines(vec![vec![(frame.left - length, y), (frame.left, y)]], FRAME));
            if !tick.lines.is_empty() {
                scene.add(Shape::Lines(vec![vec![(frame.left, y), (frame.right, y)]], GRID));
            }
            scene.paragraph(&tick.lines, font, (frame.left - TICK - GAP, y - 0.64 * font.size), Anchor::End);
        }
        scene.upward_paragraph(
            &self.y_label,
            BODY,
            (frame.left - self.indent(), (frame.top + frame.bottom) / 2.0),
        );
    }

    fn draw_x_axis(&self, scene: &mut Scene, canvas: &Canvas) -> f64 {
        let frame = canvas.frame;
        let graduation = self.x.along(frame.width());
        let (font, top) = (graduation.font, frame.bottom + TICK + 2.0);
        for tick in &graduation.ticks {
            let x = canvas.across(tick.value);
            let length = if tick.lines.is_empty() { TICK / 2.0 } else { TICK };
            scene.add(Shape::Lines(vec![vec![(x, frame.bottom), (x, frame.bottom + length)]], FRAME));
            if !tick.lines.is_empty() && !self.x.is_named() {
                scene.add(Shape::Lines(vec![vec![(x, frame.top), (x, frame.bottom)]], GRID));
            }
            if graduation.upward {
                let (text, at) = (tick.lines.concat(), (x + 0.36 * font.size, top + 2.0));
                scene.add(Shape::Text(Label { text, font, at, anchor: Anchor::End, upward: true }));
            } else {
                let half = font.widest(&tick.lines) / 2.0;
                let x = x.min(frame.right + OVERHANG + MARGIN - 2.0 - half).max(half + 2.0);
                scene.paragraph(&tick.lines, font, (x, top), Anchor::Middle);
            }
        }
        let label = BODY.wrap(&self.panel.x.label, frame.width(), 3);
        let centre = (frame.left + frame.right) / 2.0;
        scene.paragraph(&label, BODY, (centre, top + graduation.depth() + 2.0), Anchor::Middle)
    }
}
