//! WAV files of PCM, floating-point or G.711 samples, scaled to ±1 as libsndfile scales them.

mod chunks;
mod container;
mod copy;
mod encoder;

use super::binary::{ChannelLayout, Codec, RecordLayout, Segment, Storage};
use super::bytes::{BUFFER_BYTES, ByteSource};
use super::limits;
use super::metadata::Metadata;
use super::text::{counted, decode, says_synthetic};
use crate::Result;
use crate::signal::{Channel, Format, Recording, Role};
pub(super) use chunks::is_wav;
use chunks::{Chunk, Listing, Order};
pub(super) use copy::WavCopy;
pub(super) use encoder::WavEncoder;

const PCM: u64 = 1;
const FLOAT: u64 = 3;
const A_LAW: u64 = 6;
const MU_LAW: u64 = 7;
const EXTENSIBLE: u64 = 0xfffe;
/// How far opening looks for unusable floats, so that a short excerpt of a long file stays quick.
const CHECKED_BYTES: u64 = 1 << 26;

#[derive(Debug)]
pub(super) struct Wav {
    pub layout: RecordLayout,
    order: Order,
    chunks: Vec<Chunk>,
    /// Where the last chunk ends.
    end: u64,
    /// Whether every size in the file is right, so that a copy of its bytes opens in any reader.
    is_intact: bool,
}

/// What the `fmt ` chunk says.
struct SampleFormat {
    channels: usize,
    rate_hz: f64,
    codec: Codec,
}

pub(super) fn open(source: &ByteSource) -> Result<(Metadata, Wav)> {
    let order = Order { big_endian: source.bytes(0, 4)? == b"RIFX" };
    let mut warnings = Vec::new();
    let Listing { chunks, end, mut is_intact } = chunks::list(source, order, &mut warnings)?;
    let content = |chunk: &Chunk| {
        source.bytes(chunk.content.start, (chunk.content.end - chunk.content.start).min(4096) as usize)
    };
    let find = |id: &[u8; 4]| {
        (chunks.iter().find(|chunk| chunk.id == *id)).ok_or_else(|| {
            source.fault(format!("no \"{}\" chunk; the file was cut short or is damaged", decode(id)))
        })
    };
    let fmt = content(find(b"fmt ")?)?;
    let SampleFormat { channels, rate_hz, codec } =
        sample_format(&fmt, order, &mut warnings).map_err(|message| source.fault(message))?;
    let data = find(b"data")?.content.clone();
    let record_bytes = channels * codec.width;
    let (frames, spare) =
        ((data.end - data.start) as usize / record_bytes, (data.end - data.start) as usize % record_bytes);
    if frames == 0 {
        return Err(source.fault("no sampled signals: the data chunk holds no whole frame"));
    } else if spare > 0 {
        warnings.push(format!("left out {} after the last whole frame", counted(spare, "byte")));
    }
    is_intact &= spare == 0 && order.number(&fmt, 12..14) == Some(record_bytes as u64);
    let places = (0..channels)
        .map(|channel| ChannelLayout { offset: channel * codec.width, per_record: 1, codec })
        .collect();
    let layout = RecordLayout::new(data.start, places, vec![Segment { records: 0..frames, onset: 0.0 }]);
    if codec.storage == Storage::Float {
        warnings.extend(unusable_floats(source, &layout)?);
    }
    let mut synthetic = false;
    for chunk in chunks.iter().filter(|chunk| chunk.id == *b"LIST") {
        synthetic |= says_synthetic(&decode(&content(chunk)?));
    }
    let limits = (codec.storage != Storage::Float).then(|| codec.capacity().into_inner());
    let channel = |position: usize| {
        Channel::new(&format!("ch{position}"), "", Some(rate_hz), frames, Role::Measured).with_limits(limits)
    };
    let recording =
        Recording { synthetic, ..Recording::new(Format::Wav, (1..=channels).map(channel).collect()) };
    Ok((Metadata { recording, warnings, guesses: Vec::new() }, Wav { layout, order, chunks, end, is_intact }))
}

fn sample_format(
    fmt: &[u8],
    order: Order,
    warnings: &mut Vec<String>,
) -> std::result::Result<SampleFormat, String> {
    let field = |place| {
        order
            .number(fmt, place)
            .ok_or_else(|| format!("the \"fmt \" chunk is too short, at {} bytes", fmt.len()))
    };
    let (mut tag, channels, rate) = (field(0..2)?, field(2..4)? as usize, field(4..8)?);
    let (frame_bytes, stated_bits) = (field(12..14)? as usize, field(14..16)? as u32);
    let mut bits = stated_bits;
    if tag == EXTENSIBLE {
        tag = field(24..28)? & 0xffff;
        bits = Some(field(18..20)? as u32).filter(|valid| (1..=bits).contains(valid)).unwrap_or(bits);
    }
    if ![PCM, FLOAT, A_LAW, MU_LAW].contains(&tag) {
        return Err(format!(
            "the sound is compressed as {} (format tag {tag:#06x}); decode it to PCM first, as with `ffmpeg -i IN.wav OUT.wav`",
            codec_name(tag)
        ));
    } else if !(1..=limits::CHANNELS).contains(&channels) {
        return Err(format!(
            "the \"fmt \" chunk gives {channels} channels; from 1 to {} can be read",
            limits::CHANNELS
        ));
    } else if rate == 0 {
        return Err("the \"fmt \" chunk gives a sampling rate of 0; the file is damaged".into());
    }
    // The frame size rules where it can: 24 bits may sit in four bytes. Otherwise it is a slip.
    let least = stated_bits.div_ceil(8) as usize;
    let padded = tag == PCM && least == 3 && frame_bytes == 4 * channels;
    let width = if padded { 4 } else { least };
    if padded && field(0..2)? == PCM {
        warnings.push(
            "24 bits are stored in 4 bytes, and the high ones are read; `arecord -f S24_LE` fills the low ones, \
             and such a file must be converted first"
                .into(),
        );
    } else if frame_bytes != width * channels {
        warnings.push(format!(
            "the \"fmt \" chunk gives frames of {frame_bytes} bytes; its depth makes them {}",
            width * channels
        ));
    }
    let (storage, full_scale) = match (tag, width) {
        (PCM, 1) => (Storage::Biased { bits }, 128.0),
        (PCM, 2..=8) => (Storage::Signed { bits }, 2f64.powi(8 * width as i32 - 1)),
        (FLOAT, 4 | 8) => (Storage::Float, 1.0),
        (A_LAW, 1) => (Storage::ALaw, 32768.0),
        (MU_LAW, 1) => (Storage::MuLaw, 32768.0),
        _ => {
            return Err(format!(
                "the \"fmt \" chunk gives {stated_bits} bits a sample, which its format {tag} does not have"
            ));
        }
    };
    let codec = Codec { storage, width, big_endian: order.big_endian, gain: 1.0 / full_scale, offset: 0.0 };
    Ok(SampleFormat { channels, rate_hz: rate as f64, codec })
}

fn codec_name(tag: u64) -> &'static str {
    match tag {
        0x0002 => "Microsoft ADPCM",
        0x0010 | 0x0017 => "OKI ADPCM",
        0x0011 => "IMA ADPCM",
        0x0022 => "TrueSpeech",
        0x0031 => "GSM 6.10",
        0x0038 => "NMS ADPCM",
        0x0040 => "G.721 ADPCM",
        0x0045 | 0x0064 => "G.726 ADPCM",
        0x0050 => "MPEG layer 1 or 2",
        0x0055 => "MP3 (MPEG layer 3)",
        0x0065 | 0x028f => "G.722 ADPCM",
        0x0092 | 0x2000 => "Dolby AC-3",
        0x00ff | 0x1600 | 0x1610 => "AAC",
        0x0160..=0x0163 => "Windows Media Audio",
        0x2001 => "DTS",
        0x674f..=0x6751 | 0x676f..=0x6771 => "Ogg Vorbis",
        0xf1ac => "FLAC",
        _ => "an unknown codec",
    }
}

fn unusable_floats(source: &ByteSource, layout: &RecordLayout) -> Result<Option<String>> {
    let codec = layout.channels[0].codec;
    let whole = layout.record_offset(layout.records());
    let end = whole.min(layout.data_start + CHECKED_BYTES);
    let mut count = 0;
    for offset in (layout.data_start..end).step_by(BUFFER_BYTES) {
        let bytes = source.bytes(offset, BUFFER_BYTES.min((end - offset) as usize))?;
        let mut values = vec![0.0; bytes.len() / codec.width];
        codec.decode(&bytes, &mut values);
        count += values.iter().filter(|value| value.is_nan()).count();
    }
    Ok((count > 0).then(|| {
        format!(
            "{}{} read as missing for being NaN, infinite or beyond {:e}",
            if end < whole { "at least " } else { "" },
            counted(count, "sample"),
            limits::MAGNITUDE
        )
    }))
}
