//! The time-stamped annotation lists (TALs) of EDF+: `+onset[21 duration]20 text 20 ... 0`.

use crate::io::text::{decimal, decode};
use crate::signal::Annotation;

const BEFORE_DURATION: u8 = 21;
const AFTER_TEXT: u8 = 20;
/// EDF+ readers count time in units of 100 ns.
const DECIMALS: usize = 7;
pub(super) const TICKS_A_SECOND: f64 = 1e7;

/// Annotations that share an onset and a duration.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Tal {
    /// Seconds from the header's start time.
    pub onset: f64,
    pub duration: Option<f64>,
    /// In the file's own encoding. An empty first text makes this a record's time-keeping TAL.
    pub texts: Vec<Vec<u8>>,
}

impl Tal {
    pub fn time_keeping(onset: f64) -> Self {
        Self { onset, duration: None, texts: vec![Vec::new()] }
    }

    pub fn annotation(onset: f64, duration: f64, text: &str) -> Self {
        let text = text.replace(char::is_control, " ").into_bytes();
        Self { onset, duration: (duration > 0.0).then_some(duration), texts: vec![text] }
    }

    /// An annotation in a file whose slot 0 is `delay` seconds after the header's start time.
    pub fn of(annotation: &Annotation, delay: f64) -> Self {
        Self::annotation(annotation.onset + delay, annotation.duration, &annotation.text)
    }

    /// The readable TALs in one record's share of an annotation signal.
    pub fn parse_all(bytes: &[u8]) -> impl Iterator<Item = Self> {
        bytes.split(|&byte| byte == 0).filter_map(Self::parse)
    }

    fn parse(bytes: &[u8]) -> Option<Self> {
        let seconds = |bytes: &[u8]| {
            decode(bytes).trim().replace(',', ".").parse().ok().filter(|value: &f64| value.abs() < 1e15)
        };
        let mut parts = bytes.strip_suffix(&[AFTER_TEXT])?.split(|&byte| byte == AFTER_TEXT);
        let mut times = parts.next()?.split(|&byte| byte == BEFORE_DURATION);
        let onset = seconds(times.next()?)?;
        Some(Self {
            onset,
            duration: times.next().and_then(seconds),
            texts: parts.map(<[u8]>::to_vec).collect(),
        })
    }

    pub fn keeps_time(&self) -> bool {
        self.texts.first().is_none_or(Vec::is_empty)
    }

    /// This without its empty texts, if any text is left.
    pub fn into_annotation(mut self) -> Option<Self> {
        self.texts.retain(|text| !text.is_empty());
        (!self.texts.is_empty()).then_some(self)
    }

    pub fn encode(&self) -> Vec<u8> {
        let sign = if self.onset < 0.0 { '-' } else { '+' };
        let mut bytes = format!("{sign}{}", decimal(self.onset.abs(), DECIMALS)).into_bytes();
        if let Some(duration) = self.duration {
            bytes.push(BEFORE_DURATION);
            bytes.extend(decimal(duration, DECIMALS).bytes());
        }
        bytes.push(AFTER_TEXT);
        for text in &self.texts {
            bytes.extend(text);
            bytes.push(AFTER_TEXT);
        }
        bytes.push(0);
        bytes
    }
}
