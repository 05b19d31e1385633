//! The description of a figure.

use super::raster::{HeatMap, Thumbnail};

/// Rows of panels under a title.
#[derive(Clone, Debug)]
pub(crate) struct Figure {
    pub title: String,
    /// Small print under the panels: settings, a data credit, or that the data is synthetic.
    pub note: String,
    pub rows: Vec<Vec<Panel>>,
}

/// One pair of axes. Its legend lists the series that have a label.
#[derive(Clone, Debug)]
pub(crate) struct Panel {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    /// Drawn in order, the last on top.
    pub series: Vec<Series>,
}

impl Panel {
    /// A picture in its own proportions, without axes.
    pub fn picture(title: impl Into<String>, picture: Thumbnail) -> Self {
        let axis = Axis::new("", Scale::Names(Vec::new()));
        let series = vec![Series::new("", Ink::Dark, Mark::Picture(picture))];
        Self { title: title.into(), x: axis.clone(), y: axis, series }
    }

    /// A heat map that fills the frame. Give both axes their ends, with [`Axis::within`].
    pub fn heat_map(title: impl Into<String>, x: Axis, y: Axis, map: HeatMap) -> Self {
        Self { title: title.into(), x, y, series: vec![Series::new("", Ink::Dark, Mark::HeatMap(map))] }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Axis {
    /// The quantity and its unit.
    pub label: String,
    pub scale: Scale,
    /// Fixed ends; by default the axis fits the data.
    pub range: Option<(f64, f64)>,
}

impl Axis {
    pub fn new(label: impl Into<String>, scale: Scale) -> Self {
        Self { label: label.into(), scale, range: None }
    }

    pub fn within(self, low: f64, high: f64) -> Self {
        Self { range: Some((low, high)), ..self }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Scale {
    Linear,
    /// Values that are not positive are left out.
    Log,
    /// Seconds since this clock time, with ticks labelled as dates and times.
    Calendar(jiff::civil::DateTime),
    /// Value i stands for the i-th name.
    Names(Vec<String>),
}

#[derive(Clone, Debug)]
pub(crate) struct Series {
    /// Empty for a series that the legend leaves out.
    pub label: String,
    pub ink: Ink,
    pub mark: Mark,
}

impl Series {
    pub fn new(label: impl Into<String>, ink: Ink, mark: Mark) -> Self {
        Self { label: label.into(), ink, mark }
    }
}

/// A colour, with the marker shape that goes with it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ink {
    /// Near black, for the truth.
    Dark,
    /// Grey, for context.
    Muted,
    /// The n-th of the colour-blind-safe palette: 0 is blue, 1 vermilion, 2 green.
    Palette(usize),
}

/// How data is drawn. A point that is not finite breaks a line or a band.
#[derive(Clone, Debug)]
pub(crate) enum Mark {
    Line(Vec<(f64, f64)>),
    Dashed(Vec<(f64, f64)>),
    /// A line with a marker at each point.
    Curve(Vec<(f64, f64)>),
    Dots(Vec<(f64, f64)>),
    /// A vertical line from zero to each point.
    Stems(Vec<(f64, f64)>),
    /// Bars from zero on a [`Scale::Names`] x axis; several series stand side by side.
    Bars(Vec<(f64, f64)>),
    /// A pale area between (x, low, high): an interval or a spread.
    Band(Vec<(f64, f64, f64)>),
    /// A solid area between (x, min, max), at least a line thick: a long signal.
    Envelope(Vec<(f64, f64, f64)>),
    /// Pale full-height stripes from one x to another, at least a hairline wide.
    Spans(Vec<(f64, f64)>),
    /// See [`Panel::picture`].
    Picture(Thumbnail),
    /// See [`Panel::heat_map`].
    HeatMap(HeatMap),
}

impl Mark {
    /// The data of a mark that is made of points; nothing for an area.
    pub fn points(&self) -> &[(f64, f64)] {
        match self {
            Self::Line(points)
            | Self::Dashed(points)
            | Self::Curve(points)
            | Self::Dots(points)
            | Self::Stems(points)
            | Self::Bars(points) => points,
            Self::Band(_) | Self::Envelope(_) | Self::Spans(_) | Self::Picture(_) | Self::HeatMap(_) => &[],
        }
    }
}
