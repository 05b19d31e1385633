//! Pixels as a PNG file.

use std::io::Write;

use crate::{Error, Result};

/// Journals ask for RGB without transparency. Rows are taken one by one to spare a second image.
pub(super) fn rgb(columns: usize, rows: usize, mut pixels: impl Iterator<Item = [u8; 3]>) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut write = || -> std::result::Result<(), png::EncodingError> {
        let mut encoder = png::Encoder::new(&mut bytes, columns as u32, rows as u32);
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_deflate_compression(png::DeflateCompression::Level(2));
        encoder.set_filter(png::Filter::Up);
        let mut writer = encoder.write_header()?;
        let mut stream = writer.stream_writer()?;
        let mut row = vec![[0; 3]; columns];
        for _ in 0..rows {
            row.iter_mut().zip(&mut pixels).for_each(|(target, pixel)| *target = pixel);
            stream.write_all(row.as_flattened())?;
        }
        stream.finish()?;
        writer.finish()
    };
    write().map_err(|cause| Error::Numerical(format!("cannot encode the figure: {cause}")))?;
    Ok(bytes)
}
