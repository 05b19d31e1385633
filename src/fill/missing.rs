//! From the options, which speak of labels and times, to the rules for one recording.

use super::gap_list::{self, Scope};
use super::gaps::{Damage, Rules};
use super::options::FillOptions;
use super::warning::{Warning, WarningKind};
use crate::io::Reader;
use crate::kind::Overrides;
use crate::pipeline::{find_channel, select_channels};
use crate::signal::{Annotation, Length, Mark, MarkKind, Recording, TimeRange};
use crate::{Error, Result};

/// How MNE ties an EDF annotation to a channel: `BAD_lead@@C3`.
const CHANNEL_TAG: &str = "@@";

/// The rules for filling `targets`. `marks` are those of an earlier run.
pub(super) fn rules(
    reader: &Reader,
    options: &FillOptions,
    targets: &[usize],
    marks: &[Mark],
    warnings: &mut Vec<Warning>,
) -> Result<Rules> {
    let recording = reader.recording();
    let mut remarks = Vec::new();
    let mut named = marked(recording, options)?;
    named.extend(annotated(reader, &options.bad_annotations, &mut remarks)?);
    for list in &options.gap_lists {
        named.extend(gap_list::read(list, recording, targets, &mut remarks)?);
    }
    warnings.extend(remarks.iter().map(|remark| WarningKind::Options.about(reader.path(), remark)));

    let stand_ins = marks.iter().filter(|mark| mark.kind != MarkKind::Filled);
    let mut stretches: Vec<_> = stand_ins.map(|mark| (mark.range, mark.channel)).collect();
    let all_are_filled = other_channels(recording, targets).next().is_none();
    for (range, scope) in named {
        match scope {
            Scope::Targets if !all_are_filled => {
                stretches.extend(targets.iter().map(|&only| (range, Some(only))))
            }
            Scope::Targets | Scope::All => stretches.push((range, None)),
            Scope::Channel(only) => stretches.push((range, Some(only))),
        }
    }
    let damage = Damage {
        stretches,
        clipped: options.clipped,
        flat: options.flat,
        clicks: options.clicks,
        suspect: options.suspect,
        flagged: select_channels(recording, &options.flagged)?,
    };
    Ok(Rules {
        damage,
        max_gap: options.max_gap.unwrap_or(Length::Bare(f64::INFINITY)),
        ends: options.max_gap.is_none() && options.is_auto(),
        overrides: overrides(recording, options, targets)?,
        asked: if options.settings.names_channels() { targets.to_vec() } else { Vec::new() },
    })
}

/// The measured channels that are not filled.
pub(super) fn other_channels(recording: &Recording, targets: &[usize]) -> impl Iterator<Item = usize> {
    (0..recording.channels.len())
        .filter(|index| recording.channels[*index].measured && !targets.contains(index))
}

fn overrides(recording: &Recording, options: &FillOptions, targets: &[usize]) -> Result<Overrides> {
    let channels = |name: &String| select_channels(recording, std::slice::from_ref(name));
    let bounds = |bounds: &[(Option<String>, f64)]| -> Result<Vec<(Option<usize>, f64)>> {
        let mut resolved = Vec::new();
        for (name, value) in bounds {
            match name {
                Some(name) => resolved.extend(channels(name)?.into_iter().map(|index| (Some(index), *value))),
                None => resolved.push((None, *value)),
            }
        }
        Ok(resolved)
    };
    let mut kinds = Vec::new();
    for (name, kind) in &options.kinds {
        kinds.extend(channels(name)?.into_iter().map(|index| (index, *kind)));
    }
    let circular = match &options.circular {
        Some(names) if names.iter().any(String::is_empty) => Some(targets.to_vec()),
        Some(names) => Some(select_channels(recording, names)?),
        None => None,
    };
    let overrides = Overrides { kinds, min: bounds(&options.min)?, max: bounds(&options.max)?, circular };
    for &index in targets {
        let (min, max) = overrides.bounds(index, (f64::NEG_INFINITY, f64::INFINITY));
        if min > max {
            let label = &recording.channels[index].label;
            return Err(Error::invalid(format!("--min {min} is greater than --max {max} for {label}")));
        }
    }
    Ok(overrides)
}

fn marked(recording: &Recording, options: &FillOptions) -> Result<Vec<(TimeRange, Scope)>> {
    let count = recording.channels.len();
    let checked = |&(range, channel): &(TimeRange, Option<usize>)| match channel {
        Some(index) if index >= count => {
            Err(Error::invalid(format!("there is no channel with index {index}; the recording has {count}")))
        }
        _ if range.start.is_finite() && range.start <= range.end => {
            Ok((range, channel.map_or(Scope::Targets, Scope::Channel)))
        }
        _ => Err(Error::invalid(format!(
            "the stretch from {} to {} needs a finite onset and a duration from 0 up",
            range.start, range.end
        ))),
    };
    options.marked.iter().map(checked).collect()
}

/// The stretches whose annotation has one of the `wanted` texts.
fn annotated(
    reader: &Reader,
    wanted: &[String],
    remarks: &mut Vec<String>,
) -> Result<Vec<(TimeRange, Scope)>> {
    if wanted.is_empty() {
        return Ok(Vec::new());
    }
    let recording = reader.recording();
    let is_bad = |annotation: &&Annotation| {
        let text = annotation.text.trim().to_lowercase();
        wanted.iter().any(|wanted| match wanted.as_str() {
            "" => text.starts_with("bad"),
            wanted => text.contains(&wanted.to_lowercase()),
        })
    };
    let stretch = |bad: &Annotation| {
        let tagged = || find_channel(recording, bad.text.rsplit_once(CHANNEL_TAG)?.1).ok();
        let channel = Mark::of(bad, recording).and_then(|mark| mark.channel).or_else(tagged);
        (bad.range(), channel.map_or(Scope::Targets, Scope::Channel))
    };
    let mut annotations = reader.annotations()?;
    annotations.retain(|annotation| annotation.duration > 0.0);
    let stretches: Vec<_> = annotations.iter().filter(is_bad).map(stretch).collect();
    if stretches.is_empty() {
        let example = annotations.first().map_or(String::new(), |first| {
            format!("; name their text, as in --bad-annotations {:?}", first.text)
        });
        remarks
            .push(format!("none of the {} annotations with a duration matches{example}", annotations.len()));
    }
    Ok(stretches)
}
