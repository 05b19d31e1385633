//! Telling rain from other quantities that are often zero, such as sunshine and wind power.

use super::names::Name;
use super::samples::{Run, Samples, quantile};
use crate::Result;

/// Whether a channel that is never negative is zero but for bursts that are brief and irregular.
pub(super) fn recognise(channel: &Samples, name: &Name, runs: &[Run]) -> Result<bool> {
    let dry = || runs.iter().filter(|run| run.value == 0.0).map(|run| run.length);
    let samples: usize = runs.iter().map(|run| run.length).sum();
    if name.says_rain() && 4 * dry().sum::<usize>() >= samples {
        return Ok(true);
    }
    // The longest spell of zeros may be a dead sensor.
    let longest = dry().max().unwrap_or(0);
    let dry_share = (dry().sum::<usize>() - longest) as f64 / (samples - longest) as f64;
    // Total variation over total amount: 2 for lone showers, and far less for what varies smoothly.
    let amount: f64 = runs.iter().map(|run| run.value * run.length as f64).sum();
    let roughness = runs.iter().skip(1).map(|run| run.edges[0]).sum::<f64>() / amount;
    let bursts = dry_share >= 0.6 && roughness >= 0.5
        || dry_share >= 0.3 && roughness >= 0.9
        || name.may_be_rain() && dry_share >= 0.25 && roughness >= 0.2;
    Ok(bursts && samples >= 16 && !name.says_power() && !is_periodic(runs) && !has_nights(channel)?)
}

/// Whether there are hours of the day in which the channel is always zero, as sunshine is under any clouds.
fn has_nights(channel: &Samples) -> Result<bool> {
    let Some(hour) = channel.channel.rate_hz.map(|rate| 3600.0 * rate).filter(|&slots| slots > 0.99) else {
        return Ok(false);
    };
    // For each hour of the day, the days on which it had any, and the last of those hours.
    let (mut days, mut last) = ([0_usize; 24], None);
    channel.scan(|start, segment| {
        for (slot, _) in (start..).zip(segment).filter(|&(_, &value)| value != 0.0) {
            let now = ((slot as f64 + 0.5) / hour) as usize;
            days[now % 24] += usize::from(last.replace(now) != Some(now));
        }
    })?;
    days.sort_unstable();
    Ok(days[2] == 0 && days[18] >= 8)
}

/// Whether most of the time passes in cycles of one length from the end of a spell of zeros to the end of
/// the next, as days do.
fn is_periodic(runs: &[Run]) -> bool {
    let ends = runs[..runs.len() - 1].iter().filter(|run| run.value == 0.0 && run.length > 1);
    let ends: Vec<usize> = ends.map(|run| run.slots.end).collect();
    let mut cycles: Vec<f64> = ends.windows(2).map(|pair| (pair[1] - pair[0]) as f64).collect();
    let usual = quantile(&mut cycles, 0.7);
    let regular = cycles.iter().filter(|&&cycle| (cycle - usual).abs() <= 0.15 * usual);
    regular.clone().count() >= 2 && regular.sum::<f64>() >= 0.7 * cycles.iter().sum::<f64>()
}
