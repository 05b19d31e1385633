//! What must hold of the profiles of any recording. The property tests and a fuzz target share it.

use std::ops::Range;

use crate::io::Reader;
use crate::kind::{Overrides, Profile, profiles};
use crate::progress::{Tracker, unmonitored};

/// The profiles of all channels that hold numbers. Panics unless they keep what `fill` relies on.
pub fn check_profiles(reader: &Reader) {
    for profile in profiles_of(reader, &Overrides::default()) {
        let is_tidy = |runs: &[Range<usize>]| {
            runs.iter().all(|run| !run.is_empty() && run.end <= profile.samples.channel.samples)
                && runs.is_sorted_by(|a, b| a.end <= b.start)
        };
        let suspect: Vec<_> = profile.suspect.iter().map(|suspect| suspect.slots.clone()).collect();
        for runs in [suspect, profile.special.clone(), profile.outages(), profile.dropouts(2).unwrap()] {
            assert!(is_tidy(&runs), "{runs:?}");
        }
        let ((floor, ceiling), statistics) = (profile.kind.bounds, profile.statistics());
        assert!(statistics.min.is_none_or(|min| floor <= min), "{floor} is above {statistics:?}");
        assert!(statistics.max.is_none_or(|max| ceiling >= max), "{ceiling} is below {statistics:?}");
        assert!(statistics.mean.is_none_or(f64::is_finite));
    }
}

pub fn profiles_of<'a>(reader: &'a Reader, overrides: &Overrides) -> Vec<Profile<'a>> {
    let numeric: Vec<usize> =
        (0..reader.recording().channels.len()).filter(|&index| reader.role(index).has_values()).collect();
    profiles(reader, &numeric, overrides, &Tracker::new(&unmonitored)).unwrap()
}
