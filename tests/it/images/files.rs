use std::path::Path;

use png::{BitDepth, ColorType, Encoder};

use super::*;

fn encode(
    path: &Path,
    size: [u32; 2],
    colour: ColorType,
    depth: BitDepth,
    data: &[u8],
    more: impl Fn(&mut Encoder<std::fs::File>),
) {
    let mut encoder = Encoder::new(std::fs::File::create(path).unwrap(), size[0], size[1]);
    encoder.set_color(colour);
    encoder.set_depth(depth);
    more(&mut encoder);
    let mut writer = encoder.write_header().unwrap();
    if !data.is_empty() {
        writer.write_image_data(data).unwrap();
    }
}

#[test]
fn every_layout_survives_a_round_trip() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.png");
    for (channels, gain) in (1..=4).flat_map(|channels| [(channels, 1.0), (channels, 271.0)]) {
        let picture = drawn(7, 5, channels, |x, y, channel| gain * scene(x, y, channel));
        picture.write(&path).unwrap();
        let read = Picture::read(&path).unwrap();
        assert_eq!((read.width(), read.channels(), read.bits()), (7, channels, picture.bits()));
        assert_eq!(read.samples(), picture.samples());
    }
}

#[test]
fn palettes_single_bits_and_16_bits_are_read_as_meant() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.png");
    let read = || Picture::read(&path).unwrap().samples().to_vec();
    encode(&path, [3, 1], ColorType::Grayscale, BitDepth::One, &[0b1010_0000], |_| ());
    assert_eq!(read(), [255, 0, 255]);
    encode(&path, [1, 1], ColorType::Grayscale, BitDepth::Sixteen, &[1, 2], |_| ());
    assert_eq!(read(), [258]);
    encode(&path, [2, 1], ColorType::Indexed, BitDepth::Eight, &[1, 0], |encoder| {
        encoder.set_palette(vec![1, 2, 3, 4, 5, 6]);
        encoder.set_trns(vec![9]);
    });
    assert_eq!(read(), [4, 5, 6, 255, 1, 2, 3, 9]);
}

#[test]
fn a_filled_picture_keeps_its_gamma_resolution_and_texts() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.png");
    encode(&path, [3, 1], ColorType::Grayscale, BitDepth::Eight, &[10, 0, 30], |encoder| {
        encoder.set_source_gamma(png::ScaledFloat::from_scaled(50_000));
        encoder.set_pixel_dims(Some(png::PixelDimensions {
            xppu: 11_811,
            yppu: 11_811,
            unit: png::Unit::Meter,
        }));
        encoder.add_text_chunk("Copyright".into(), "CC0".into()).unwrap();
    });
    let (picture, mask) = (Picture::read(&path).unwrap(), Mask::new(3, 1, &[false, true, false]).unwrap());
    image::fill(&picture, &mask, &settings("solver=linear"), &unmonitored).unwrap().write(&path).unwrap();
    assert_eq!(Picture::read(&path).unwrap().samples(), [10, 20, 30]);
    let reader = png::Decoder::new(std::io::Cursor::new(std::fs::read(&path).unwrap())).read_info().unwrap();
    assert_eq!(reader.info().gamma().unwrap().into_scaled(), 50_000);
    assert_eq!(reader.info().pixel_dims.unwrap().xppu, 11_811);
    assert_eq!(reader.info().uncompressed_latin1_text[0].text, "CC0");
}

#[test]
fn a_huge_a_cut_and_a_damaged_file_are_refused_by_name() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.png");
    let assert_refused = |expected: &str| {
        let message = Picture::read(&path).unwrap_err().to_string();
        assert!(message.contains("a.png"), "{message}");
        assert!(message.contains(expected), "{message}");
    };
    // It has no pixels, so only its header can have been read.
    encode(&path, [10_001, 10_000], ColorType::Rgba, BitDepth::Sixteen, &[], |_| ());
    assert_refused("limit of 100 megapixels");
    drawn(30, 30, 1, scene).write(&path).unwrap();
    let mut bytes = std::fs::read(&path).unwrap();
    std::fs::write(&path, &bytes[..bytes.len() / 2]).unwrap();
    assert_refused("cut short");
    bytes[200] ^= 1;
    std::fs::write(&path, &bytes).unwrap();
    assert_refused("damaged");
    std::fs::write(&path, b"\xff\xd8\xff\xe0").unwrap();
    assert_refused("not a PNG");
}

#[test]
fn a_mask_is_what_is_painted_whatever_its_alpha() {
    for (channels, samples) in [
        (1, vec![0, 1]),
        (3, vec![0, 0, 0, 0, 0, 9]),
        (2, vec![0, 255, 255, 255]),
        (2, vec![255, 0, 255, 255]),
        (4, vec![0, 0, 0, 0, 0, 0, 0, 200]),
    ] {
        let mask = Mask::from_picture(&Picture::new(2, 1, channels, 8, samples.clone()).unwrap());
        assert!(mask.missing().eq([false, true]), "{samples:?}");
    }
}
