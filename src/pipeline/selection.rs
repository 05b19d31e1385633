//! From the names that a user types to channels.

use crate::signal::{Channel, Recording};
use crate::{Error, Result};

/// The most channels that an error message lists.
const LISTED: usize = 40;

/// The 0-based index of each named channel. In a long table, the name of a column stands for that column of
/// every unit, and the name of a unit for all its columns.
pub(crate) fn select_channels(recording: &Recording, names: &[String]) -> Result<Vec<usize>> {
    let mut selected = Vec::new();
    for name in names {
        match (find_channel(recording, name), members(recording, name)) {
            (Ok(index), _) => selected.push(index),
            (Err(error), members) if members.is_empty() => return Err(error),
            (Err(_), members) => selected.extend(members),
        }
    }
    Ok(selected)
}

fn members(recording: &Recording, name: &str) -> Vec<usize> {
    let folded = name.trim().to_lowercase();
    let is_named = |text: &str| text.trim().to_lowercase() == folded;
    let is_member = |channel: &Channel| {
        channel.group().is_some_and(|group| {
            let without_unit = channel.name().get(group.len() + 1..).unwrap_or_default();
            is_named(channel.column()) || is_named(without_unit) || (channel.measured && is_named(group))
        })
    };
    (0..recording.channels.len()).filter(|&index| is_member(&recording.channels[index])).collect()
}

/// The 0-based index of the channel at this 1-based position or with this label, in any letter case
/// and with or without its unit.
pub(crate) fn find_channel(recording: &Recording, name: &str) -> Result<usize> {
    let (channels, name) = (&recording.channels, name.trim());
    if let Some(position) =
        name.parse::<usize>().ok().filter(|position| (1..=channels.len()).contains(position))
    {
        return Ok(position - 1);
    }
    let folded = name.to_lowercase();
    let called = |text: fn(&Channel) -> &str| -> Vec<usize> {
        (0..channels.len()).filter(|&index| text(&channels[index]).to_lowercase() == folded).collect()
    };
    let mut matches = called(|channel| channel.label.trim());
    if matches.is_empty() {
        matches = called(Channel::name);
    }
    match matches[..] {
        [index] => Ok(index),
        [] => {
            let measured = (1..).zip(channels).filter(|(_, channel)| channel.measured);
            let mut choices: Vec<String> =
                measured.map(|(position, channel)| format!("{position} {}", channel.label)).collect();
            if choices.len() > LISTED {
                choices.truncate(LISTED);
                choices.push("and more (see `sigmend info`)".to_owned());
            }
            Err(Error::invalid(format!(
                "unknown channel {name:?}; choose by position or label from: {}",
                choices.join(", ")
            )))
        }
        _ => {
            let positions: Vec<String> = matches.iter().map(|index| (index + 1).to_string()).collect();
            Err(Error::invalid(format!(
                "several channels are labelled {name:?}; choose one by position: {}",
                positions.join(", ")
            )))
        }
    }
}
