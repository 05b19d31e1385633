//! The figures of the library's results, as image files. They are hidden from the documentation: the Python
//! package shows them, and their look is no promise.

use std::path::Path;

use super::{Overview, Subject, parse_zoom};
use crate::Result;
use crate::pipeline::{Rebuilt, SweepReport};
use crate::plot::{Figure, ImageFormat, render};

fn image(figure: &Figure, svg: bool) -> Result<Vec<u8>> {
    render(figure, if svg { ImageFormat::Svg } else { ImageFormat::Png })
}

impl Rebuilt {
    /// The figure of `sigmend reconstruct`, as SVG or PNG, with a close-up given as FROM:TO.
    #[doc(hidden)]
    pub fn figure(&self, svg: bool, zoom: Option<&str>) -> Result<Vec<u8>> {
        let subject = Subject { path: self.reader.path(), recording: self.reader.recording() };
        let settings = &self.scope.settings;
        let mut overview = Overview::new(subject.recording, settings, zoom.map(parse_zoom).transpose()?)?;
        self.channels
            .iter()
            .take(1)
            .try_for_each(|first| first.as_block(&self.reader).map(|block| overview.add(&block)))?;
        image(&overview.figure(subject, settings, &self.report), svg)
    }
}

impl SweepReport {
    /// The figure of the errors of `sigmend sweep`, as SVG or PNG.
    #[doc(hidden)]
    pub fn figure(&self, svg: bool) -> Result<Vec<u8>> {
        image(&self.figures()[0], svg)
    }

    /// Of the errors, and of the times.
    pub(crate) fn figures(&self) -> [Figure; 2] {
        let subject = Subject { path: Path::new(&self.file), recording: &self.recording };
        super::sweep(subject, &self.settings, &self.rows).map(|mut figure| {
            figure.note += &self.settings.note();
            figure
        })
    }
}
