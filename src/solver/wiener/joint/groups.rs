//! Which channels are modelled together. The cost grows with the cube of a group's size.

use crate::solver::wiener::single::Channel;
use crate::vector::{dot, norm};

const LARGEST_GROUP: usize = 32;

/// A group gets no more channels than one for this many kept samples of each.
const SAMPLES_PER_CHANNEL: usize = 24;

/// Groups of at least two channels, as indices. A channel without a model of its own joins none.
pub(super) fn related(channels: &[Channel]) -> Vec<Vec<usize>> {
    let mut free: Vec<usize> =
        (0..channels.len()).filter(|&index| channels[index].tested.is_some()).collect();
    let complete = |&index: &usize| channels[index].kept.values().len() == channels[index].kept.slots();
    if free.iter().all(complete) {
        return Vec::new();
    }
    let samples = free.iter().map(|&index| channels[index].kept.values().len()).sum::<usize>() / free.len();
    let largest = (samples / SAMPLES_PER_CHANNEL).clamp(1, LARGEST_GROUP);
    let size = free.len().div_ceil(free.len().div_ceil(largest));
    let steps: Vec<Vec<f64>> = channels.iter().map(|channel| unit_steps(&channel.belief.mean)).collect();
    let mut groups = Vec::new();
    while free.len() > size {
        // A group grows by the channel that is most like its members.
        let mut likeness = vec![0.0; channels.len()];
        let mut group = vec![free.remove(0)];
        while group.len() < size {
            let newest = &steps[group[group.len() - 1]];
            free.iter().for_each(|&index| likeness[index] += dot(newest, &steps[index]).powi(2));
            let closest = (0..free.len()).max_by(|&a, &b| likeness[free[a]].total_cmp(&likeness[free[b]]));
            group.extend(closest.map(|place| free.remove(place)));
        }
        groups.push(group);
    }
    groups.push(free);
    groups.retain(|group| group.len() > 1);
    groups
}

/// Steps, not values: slow trends are easy to interpolate anyway, and correlate by chance.
fn unit_steps(samples: &[f64]) -> Vec<f64> {
    let steps: Vec<f64> = samples.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let length = norm(&steps).max(f64::MIN_POSITIVE);
    steps.iter().map(|step| step / length).collect()
}
