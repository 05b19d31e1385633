//! Cutting lines and areas to the frame. Doing it here keeps far-off coordinates out of both formats.

use super::scene::{Area, Point};

/// How far inside each of the four sides a point lies.
fn depths(area: Area, (x, y): Point) -> [f64; 4] {
    // Data that lies on a side must survive rounding.
    [x - area.left, area.right - x, y - area.top, area.bottom - y].map(|depth| depth + 1e-6)
}

/// Where the step between two points crosses a side, if it does.
fn crossing(area: Area, side: usize, from: Point, to: Point) -> Option<Point> {
    let (before, after) = (depths(area, from)[side], depths(area, to)[side]);
    let share = before / (before - after);
    ((before < 0.0) != (after < 0.0))
        .then_some((from.0 + share * (to.0 - from.0), from.1 + share * (to.1 - from.1)))
}

/// The pieces of a line that lie inside.
pub(super) fn line(area: Area, points: Vec<Point>) -> Vec<Vec<Point>> {
    (0..4).fold(vec![points], |pieces, side| {
        let mut inside = Vec::new();
        for piece in pieces {
            let mut run = Vec::new();
            for (index, &point) in piece.iter().enumerate() {
                run.extend(crossing(area, side, piece[index.saturating_sub(1)], point));
                if depths(area, point)[side] >= 0.0 {
                    run.push(point);
                } else if !run.is_empty() {
                    inside.push(std::mem::take(&mut run));
                }
            }
            inside.extend((!run.is_empty()).then_some(run));
        }
        inside
    })
}

/// The part of a polygon that lies inside, by Sutherland and Hodgman's method.
pub(super) fn polygon(area: Area, corners: Vec<Point>) -> Vec<Point> {
    (0..4).fold(corners, |corners, side| {
        let mut inside = Vec::new();
        for (&from, &to) in corners.iter().zip(corners.iter().cycle().skip(1)) {
            inside.extend((depths(area, from)[side] >= 0.0).then_some(from));
            inside.extend(crossing(area, side, from, to));
        }
        inside
    })
}
