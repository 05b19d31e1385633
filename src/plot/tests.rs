use std::collections::HashSet;

use jiff::civil::date;

use super::scene::{Area, Label, Scene, Shape};
use super::*;

fn panel(x: Scale, y: Scale, series: Vec<Series>) -> Panel {
    Panel { title: "Panel".into(), x: Axis::new("Time (s)", x), y: Axis::new("Value (µV)", y), series }
}

fn figure(rows: Vec<Vec<Panel>>) -> Figure {
    Figure { title: "Synthetic".into(), note: "A note".into(), rows }
}

fn every_mark(points: &[(f64, f64)]) -> Vec<Series> {
    let columns: Vec<_> = points.iter().map(|&(x, y)| (x, y / 2.0, y)).collect();
    let of_points = [Mark::Spans, Mark::Bars, Mark::Line, Mark::Dashed, Mark::Curve, Mark::Dots, Mark::Stems];
    (of_points.into_iter().map(|mark| mark(points.to_vec())))
        .chain([Mark::Band(columns.clone()), Mark::Envelope(columns)])
        .enumerate()
        .map(|(index, mark)| Series::new(format!("mark {index}"), Ink::Palette(index), mark))
        .collect()
}

fn labels(scene: &Scene) -> impl Iterator<Item = &Label> {
    scene.shapes.iter().filter_map(|shape| if let Shape::Text(label) = shape { Some(label) } else { None })
}

fn extent(Label { text, font, at: (x, y), anchor, upward }: &Label) -> Area {
    let (before, after) = (anchor.share() * font.width(text), (1.0 - anchor.share()) * font.width(text));
    let (above, below) = (0.76 * font.size, 0.24 * font.size);
    if *upward {
        Area { left: x - above, right: x + below, top: y - after, bottom: y + before }
    } else {
        Area { left: x - before, right: x + after, top: y - above, bottom: y + below }
    }
}

/// Everything is on the page, and no text touches other text or reaches into a frame.
fn assert_tidy(figure: &Figure) {
    let scene = layout::arrange(figure);
    let page = Area { left: 0.0, top: 0.0, right: scene.width, bottom: scene.height };
    let mut taken: Vec<(Area, &str)> = labels(&scene).map(|label| (extent(label), &*label.text)).collect();
    for shape in &scene.shapes {
        if let Shape::Lines(pieces, _) | Shape::Outlines(pieces, _) | Shape::Fill(pieces, _) = shape {
            assert!(pieces.iter().flatten().all(|&point| page.holds(point)), "{shape:?}");
        }
        if let Shape::Outlines(pieces, style::FRAME) = shape {
            let ((left, top), (right, bottom)) = (pieces[0][0], pieces[0][2]);
            taken.push((Area { left, top, right, bottom }, "a frame"));
        }
    }
    for (index, (a, name)) in taken.iter().enumerate() {
        assert!(a.corners().into_iter().all(|corner| page.holds(corner)), "{name} leaves the page");
        for (b, other) in &taken[..index] {
            let apart = a.right <= b.left || b.right <= a.left || a.bottom <= b.top || b.bottom <= a.top;
            assert!(apart, "{name} overlaps {other}");
        }
    }
}

/// The width and the pixels of an RGB PNG.
fn decoded(bytes: Vec<u8>) -> (usize, Vec<[u8; 3]>) {
    let mut reader = png::Decoder::new(std::io::Cursor::new(bytes)).read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    let width = reader.next_frame(&mut pixels).unwrap().width;
    (width as usize, pixels.as_chunks().0.to_vec())
}

fn written(ticks: Vec<ticks::Tick>) -> String {
    let texts: Vec<_> =
        ticks.iter().map(|tick| tick.lines.join("/")).filter(|text| !text.is_empty()).collect();
    texts.join(" | ")
}

#[test]
fn ticks_are_round_and_written_as_in_print() {
    assert_eq!(written(ticks::linear(-0.21, 0.6, 5, false)), "−0.2 | 0.0 | 0.2 | 0.4 | 0.6");
    assert_eq!(written(ticks::linear(0.9, 3.1, 10, true)), "1 | 2 | 3");
    assert_eq!(written(ticks::linear(0.0, 5e-300, 3, false)), "0 | 2×10⁻³⁰⁰ | 4×10⁻³⁰⁰");
    assert_eq!(written(ticks::logarithmic(3e-7, 2.0, 4)), "10⁻⁶ | 10⁻⁴ | 10⁻² | 10⁰");
    assert_eq!(written(ticks::logarithmic(0.09, 1.5, 6)), "0.1 | 0.2 | 0.5 | 1");
    assert_eq!(written(ticks::logarithmic(0.55, 3.4, 9)), "0.7 | 1 | 2 | 3");
}

#[test]
fn calendar_ticks_fall_on_round_times_and_name_each_day_once() {
    let origin = date(2015, 12, 31).at(17, 20, 0, 0);
    let until = |seconds| written(calendar::ticks(origin, 0.0, seconds, 4).unwrap());
    assert_eq!(until(14.0 * 3600.0), "18:00/31 Dec 2015 | 00:00/1 Jan 2016 | 06:00");
    assert_eq!(until(330.0 * 86_400.0), "Jan/2016 | Apr | Jul | Oct");
    assert_eq!(until(1.2), "17:20:00/31 Dec 2015 | 17:20:00.5 | 17:20:01");
}

#[test]
fn degenerate_data_gives_a_tidy_figure_on_every_scale() {
    let cases: [&[(f64, f64)]; 10] = [
        &[],
        &[(1.0, 1.0)],
        &[(0.0, 0.0), (1.0, 0.0)],
        &[(f64::NAN, f64::NAN), (1.0, f64::INFINITY), (f64::NEG_INFINITY, 1.0)],
        &[(1e-300, 1e-300), (2e-300, 3e-300)],
        &[(5e-324, 0.0), (0.0, 5e-324)],
        &[(-1e300, 1e300), (1e300, 1e-300)],
        &[(f64::MIN, f64::MAX), (f64::MAX, f64::MIN)],
        &[(1e9, 1e9), (1e9 + 0.01, 1e9 + 1e-7)],
        &[(-2e11, 1e300), (2e11, 1e300)],
    ];
    let origin = date(2020, 1, 1).at(0, 0, 0, 0);
    for points in cases {
        let scales = [Scale::Linear, Scale::Log, Scale::Calendar(origin), Scale::Names(vec!["a".into()])];
        let figure = figure(scales.map(|scale| vec![panel(scale.clone(), scale, every_mark(points))]).into());
        assert_tidy(&figure);
        assert!(render(&figure, ImageFormat::Png).unwrap().starts_with(b"\x89PNG"));
    }
    assert_tidy(&figure(vec![vec![]]));
}

#[test]
fn long_text_and_many_series_neither_overlap_nor_leave_the_page() {
    let long = "a rather long description ".repeat(12) + &"W".repeat(300);
    let names = Scale::Names((0..300).map(|index| format!("{index} {long}")).collect());
    let curve =
        |index| Series::new(&long[..3 * index + 1], Ink::Palette(index), Mark::Curve(vec![(1.0, 2.0)]));
    let mut wordy = panel(names, Scale::Log, (0..30).map(curve).collect());
    (wordy.title, wordy.x.label, wordy.y.label) = (long.clone(), long.clone(), long.clone());
    let plain = panel(Scale::Linear, Scale::Linear, every_mark(&[(0.0, -1e-7), (1e7, 1e-7)]));
    let rows = vec![vec![wordy.clone()], vec![plain.clone(), wordy, plain]];
    assert_tidy(&Figure { title: long.clone(), note: long, rows });
}

#[test]
fn sixty_four_channel_names_are_all_written() {
    let names: Vec<String> = (0..64).map(|index| format!("EEG Fp{index}-Ref")).collect();
    let figure = figure(vec![vec![panel(Scale::Names(names.clone()), Scale::Linear, vec![])]]);
    assert_tidy(&figure);
    let scene = layout::arrange(&figure);
    assert!(
        names.iter().all(|name| labels(&scene).any(|label| label.text == *name && label.font.size >= 9.0))
    );
}

#[test]
fn thirty_inks_differ_and_the_first_nine_in_both_colour_and_marker() {
    let distinct =
        |count, look: fn(Ink) -> String| (0..count).map(Ink::Palette).map(look).collect::<HashSet<_>>().len();
    assert_eq!(distinct(9, |ink| format!("{:?}", ink.colour())), 9);
    assert_eq!(distinct(9, |ink| format!("{:?}", ink.marker())), 9);
    assert_eq!(distinct(30, |ink| format!("{:?}", (ink.colour(), ink.marker()))), 30);
}

#[test]
fn markup_and_control_codes_stay_text_in_svg() {
    let figure = Figure { title: "<b>A&B</b>\u{1b}\0 脳波".into(), ..figure(vec![]) };
    let svg = String::from_utf8(render(&figure, ImageFormat::Svg).unwrap()).unwrap();
    let document = roxmltree::Document::parse(&svg).unwrap();
    let title = document.descendants().find(|node| node.has_tag_name("text")).unwrap();
    assert_eq!(title.text(), Some("<b>A&B</b>\u{fffd}\u{fffd} 脳波"));
}

#[test]
fn a_line_is_cut_where_it_crosses_the_frame() {
    let frame = Area { left: 0.0, top: 0.0, right: 10.0, bottom: 10.0 };
    let pieces = clip::line(frame, vec![(-10.0, 5.0), (2.0, 5.0), (4.0, 15.0), (6.0, 5.0)]);
    let rounded: Vec<Vec<_>> =
        pieces.iter().map(|piece| piece.iter().map(|(x, y)| (x.round(), y.round())).collect()).collect();
    assert_eq!(rounded, [vec![(0.0, 5.0), (2.0, 5.0), (3.0, 10.0)], vec![(5.0, 10.0), (6.0, 5.0)]]);
}

#[test]
fn one_spike_in_a_long_line_reaches_its_height_in_the_png() {
    let topmost_blue_row = |points: Vec<(f64, f64)>| {
        let series = vec![Series::new("", Ink::Palette(0), Mark::Line(points))];
        let mut panel = panel(Scale::Linear, Scale::Linear, series);
        panel.y = panel.y.within(-1.0, 2.0);
        let (width, pixels) = decoded(render(&figure(vec![vec![panel]]), ImageFormat::Png).unwrap());
        pixels.chunks(width).position(|row| row.contains(&[0x00, 0x72, 0xb2])).unwrap()
    };
    let spike = (0..100_000).map(|index| (f64::from(index), f64::from(index == 43_210))).collect();
    assert!(topmost_blue_row(spike).abs_diff(topmost_blue_row(vec![(0.0, 1.0), (1.0, 1.0)])) <= 1);
}

fn pixels_of(figure: &Figure) -> Vec<(Area, Vec<[u8; 3]>)> {
    let bitmap =
        |shape| if let Shape::Pixels(area, bitmap) = shape { Some((area, bitmap.pixels)) } else { None };
    layout::arrange(figure).shapes.into_iter().filter_map(bitmap).collect()
}

#[test]
fn a_picture_keeps_its_proportions_and_its_corners_in_both_formats() {
    let corners = [[255, 0, 0], [0, 255, 0], [0, 0, 255], [9, 9, 9]];
    let picture = Thumbnail::new(4, 2, |x, y| corners[2 * y + x / 2]);
    let figure = figure(vec![vec![Panel::picture("Picture", picture); 2]]);
    assert_tidy(&figure);
    let (area, stored) = pixels_of(&figure).remove(0);
    assert!((area.width() - 2.0 * area.height()).abs() <= 1.0, "{area:?}");

    let (width, page) = decoded(render(&figure, ImageFormat::Png).unwrap());
    let at = |x: f64, y: f64| page[(2.0 * y) as usize * width + (2.0 * x) as usize];
    let (left, right, top, bottom) = (area.left + 3.0, area.right - 3.0, area.top + 3.0, area.bottom - 3.0);
    assert_eq!([at(left, top), at(right, top), at(left, bottom), at(right, bottom)], corners);

    let svg = String::from_utf8(render(&figure, ImageFormat::Svg).unwrap()).unwrap();
    let document = roxmltree::Document::parse(&svg).unwrap();
    let image = document.descendants().find(|node| node.has_tag_name("image")).unwrap();
    let link = image.attribute(("http://www.w3.org/1999/xlink", "href")).unwrap();
    let data = link.strip_prefix("data:image/png;base64,").unwrap();
    assert_eq!(
        decoded(base64::Engine::decode(&base64::prelude::BASE64_STANDARD, data).unwrap()),
        (4, stored)
    );
}

#[test]
fn one_peak_in_a_large_heat_map_is_shown_in_the_colour_of_the_top_of_the_bar() {
    let mut values = vec![-90.0; 3000 * 2];
    values[1234] = 0.0;
    let map = HeatMap { columns: 3000, values, label: "Level (dB)".into(), range: (-40.0, 0.0) };
    let axis = Axis::new("Range", Scale::Linear).within(0.0, 1.0);
    let figure = figure(vec![vec![Panel::heat_map("Map", axis.clone(), axis, map); 3]]);
    assert_tidy(&figure);
    let shown = pixels_of(&figure);
    let [(_, map), _, _, (_, bar)] = &shown[..] else { panic!("three maps share one colour bar") };
    let (upper, lower) = map.split_at(map.len() / 2);
    assert!(upper.iter().all(|pixel| pixel == &bar[255]));
    assert_eq!(lower.iter().filter(|pixel| *pixel == &bar[0]).count(), 1);
}
