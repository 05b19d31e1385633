//! Annotation files in the MIT format, after the manual page annot(5).

use crate::io::text::decode;
use crate::signal::Annotation;

/// PhysioNet's mnemonic of each code from 1 on; a space where there is none.
const MNEMONICS: &[u8] = b"NLRaVFJASEj/Q~ | sT*D\"=pB^t+u?![]en@xf()r";
const NOTE: u16 = 22;
/// A longer interval follows.
const SKIP: u16 = 59;
/// Text for the last annotation follows.
const AUX: u16 = 63;

/// The annotations, each its mnemonic and then any text, and whether the file ends as it should.
pub(super) fn parse(mut bytes: &[u8], mut rate_hz: f64) -> (Vec<Annotation>, bool) {
    let mut found: Vec<(i64, u16, String)> = Vec::new();
    let mut time = 0;
    let is_whole = loop {
        let Some((&word, rest)) = bytes.split_first_chunk() else { break bytes.is_empty() };
        let word = u16::from_le_bytes(word);
        let (code, argument) = (word >> 10, usize::from(word & 0x3ff));
        let length = match code {
            SKIP => 4,
            AUX => argument.next_multiple_of(2),
            _ => 0,
        };
        let Some((more, rest)) = rest.split_at_checked(length) else { break false };
        bytes = rest;
        match code {
            _ if word == 0 => break true,
            SKIP => time += i64::from(i32::from_le_bytes([more[2], more[3], more[0], more[1]])),
            AUX => {
                if let Some((.., text)) = found.last_mut() {
                    *text = decode(&more[..argument]).trim_end_matches('\0').trim().to_owned();
                }
            }
            ..SKIP => {
                time += argument as i64;
                found.push((time, code, String::new()));
            }
            // The number, subtype and channel of an annotation are not kept.
            _ => {}
        }
    };
    // Notes at time 0 that start with `## ` are about the file, as are the definitions between two of them.
    let mut in_definitions = false;
    found.retain(|(time, code, text)| {
        let Some(setting) = text.strip_prefix("## ").filter(|_| (*time, *code) == (0, NOTE)) else {
            return *code != 0 && !(in_definitions && *code == NOTE);
        };
        let stated = setting.strip_prefix("time resolution:").and_then(|rate| rate.trim().parse().ok());
        rate_hz = stated.filter(|rate| (1e-9..=1e9).contains(rate)).unwrap_or(rate_hz);
        in_definitions = setting == "annotation type definitions";
        false
    });
    found.sort_by_cached_key(|&(time, ..)| time);
    let annotation = |(time, code, text): (i64, u16, String)| {
        let known = MNEMONICS.get(usize::from(code) - 1).filter(|&&mnemonic| mnemonic != b' ');
        let mnemonic = known.map_or_else(|| format!("[{code}]"), |&mnemonic| char::from(mnemonic).into());
        Annotation::new(time as f64 / rate_hz, 0.0, format!("{mnemonic} {text}").trim_end())
    };
    (found.into_iter().map(annotation).collect(), is_whole)
}
