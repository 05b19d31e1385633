//! Detected beats against annotated ones.

use serde::Serialize;

use crate::signal::Annotation;

/// The window of ANSI/AAMI EC57, in seconds.
const TOLERANCE: f64 = 0.15;

/// PhysioNet's mnemonics of beats. The others mark rhythms, noise and comments.
const BEATS: &str = "NLRBAaJSVrFejnE/fQ?";

/// How detected beats compare with annotated ones. A pair matches if it is within 150 ms.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Agreement {
    /// The annotated beats that were detected.
    pub matched: usize,
    /// Those that were not.
    pub missed: usize,
    /// The detections with no annotation.
    pub extra: usize,
    /// The mean distance within a matched pair, in seconds.
    pub mean_offset_s: Option<f64>,
}

impl Agreement {
    /// Also gives the mnemonic of each detection. Both lists are in rising order of seconds.
    pub(super) fn of(detected: &[f64], annotated: &[(f64, char)]) -> (Self, Vec<Option<char>>) {
        let (mut labels, mut distance, mut next) = (vec![None; detected.len()], 0.0, 0);
        for &(time, label) in annotated {
            next += detected[next..].partition_point(|&beat| beat < time - TOLERANCE);
            let offset = |index: &usize| (detected[*index] - time).abs();
            let near = (next..detected.len()).take_while(|index| offset(index) <= TOLERANCE);
            if let Some(index) = near.min_by(|a, b| offset(a).total_cmp(&offset(b))) {
                (labels[index], distance, next) = (Some(label), distance + offset(&index), index + 1);
            }
        }
        let matched = labels.iter().flatten().count();
        let mean_offset_s = (matched > 0).then(|| distance / matched as f64);
        (
            Self {
                matched,
                missed: annotated.len() - matched,
                extra: detected.len() - matched,
                mean_offset_s,
            },
            labels,
        )
    }
}

/// The time and the mnemonic of an annotation that marks a beat.
pub(super) fn beat(annotation: &Annotation) -> Option<(f64, char)> {
    let label: char = annotation.text.split(' ').next()?.parse().ok()?;
    (annotation.duration == 0.0 && BEATS.contains(label)).then_some((annotation.onset, label))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_beat_is_matched_once_to_its_nearest_within_150_ms() {
        let annotated = [(1.0, 'N'), (2.0, 'V'), (2.1, 'N'), (3.0, 'N')];
        let (agreement, labels) = Agreement::of(&[0.875, 1.0, 2.125, 3.25], &annotated);
        assert_eq!(labels, [None, Some('N'), Some('V'), None]);
        assert_eq!(agreement, Agreement { matched: 2, missed: 2, extra: 2, mean_offset_s: Some(0.0625) });
    }
}
