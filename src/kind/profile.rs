//! What one channel is, judged by itself: from its values first, and its name and unit second.

use std::ops::Range;

use super::dynamics::Dynamics;
use super::names::Name;
use super::samples::{Run, RunFinder, Samples, all_runs};
use super::spikes::SpikeFinder;
use super::stretch::Suspect;
use super::summary::{Statistics, Summary};
use super::{ChannelKind, Kind, Overrides, angle, bounds, discrete, intermittent, slow};
use crate::Result;
use crate::signal::{Format, ranges};

/// From this rate up, a channel is a waveform such as EEG or sound, and no series of readings.
pub(crate) const WAVEFORM_HZ: f64 = 20.0;

/// The samples from which the habits of a waveform and of a series of readings are learned.
const WAVEFORM_EXCERPT: usize = 1 << 11;
const READINGS_EXCERPT: usize = 1 << 15;

/// The share of its highest value by which a quantity that is positive by nature may read below 0.
const SLIGHT_DIP: f64 = 0.03;

/// All that was learned of a channel.
pub(crate) struct Profile<'a> {
    pub samples: Samples<'a>,
    pub summary: Summary,
    pub kind: ChannelKind,
    /// The low and the high level at which it seems to be clipped.
    pub rails: [Option<f64>; 2],
    /// Rising and separate.
    pub suspect: Vec<Suspect>,
    /// Slots whose numbers are no measurements and no gaps either: a vane's 0 in a calm, or its code for
    /// "variable". Rising and separate.
    pub special: Vec<Range<usize>>,
    /// The runs of equal samples that are too long for chance, and the sudden leaps: candidates for `suspect`.
    pub(super) long_runs: Vec<Run>,
    pub(super) spikes: Vec<Range<usize>>,
    pub(super) name: Name,
    pub(super) dynamics: Dynamics,
    pub(super) waveform: bool,
    pub(super) audio: bool,
    /// The bounds that its values suggest.
    found_bounds: (f64, f64),
}

impl<'a> Profile<'a> {
    pub(super) fn of(samples: Samples<'a>, format: Format, overrides: &Overrides) -> Result<Self> {
        let (channel, index, name) = (samples.channel, samples.index, Name::of(samples.channel));
        let audio = format == Format::Wav;
        let fast = audio || channel.rate_hz.is_some_and(|rate| rate >= WAVEFORM_HZ);
        let runs = all_runs(&samples.excerpt(if fast { WAVEFORM_EXCERPT } else { READINGS_EXCERPT })?);
        let waveform = fast || channel.rate_hz.is_none() && swings_about_zero(&runs);
        let dynamics = Dynamics::of(&runs, samples.stored_slots(), waveform);

        let mut summary = Summary::new();
        let mut long_runs = RunFinder::new(dynamics.stuck_run, |_| true);
        let mut spikes = (!audio).then(|| SpikeFinder::new(&dynamics));
        samples.scan(|start, segment| {
            summary.add(start, segment);
            long_runs.add(start, segment);
            spikes.iter_mut().for_each(|spikes| spikes.add(start, segment));
        })?;
        summary.reach(channel.samples);

        let kind = ChannelKind {
            kind: Kind::Continuous,
            circle: None,
            bounds: UNBOUNDED,
            step: None,
            cumulative: false,
            group: None,
        };
        let (suspect, special) = (Vec::new(), Vec::new());
        let mut profile = Self {
            samples,
            summary,
            kind,
            rails: [None; 2],
            suspect,
            special,
            long_runs: long_runs.finish(),
            spikes: spikes.map_or(Vec::new(), SpikeFinder::finish),
            name,
            dynamics,
            waveform,
            audio,
            found_bounds: UNBOUNDED,
        };
        profile.classify(&runs, overrides)?;
        if let Some(is_code) = profile.code_test() {
            profile.special = profile.samples.slots_where(is_code)?;
        } else if matches!(profile.kind.kind, Kind::Continuous | Kind::Bounded) {
            profile.rails = bounds::rails(channel, &profile.name, &profile.summary, &profile.dynamics);
        }
        if overrides.kind(index) != Some(Kind::Continuous) {
            profile.kind.step = slow::step(&profile.summary);
            profile.kind.cumulative = !fast
                && profile.kind.circle.is_none()
                && !profile.kind.kind.is_discrete()
                && accumulates(&runs);
        }
        profile.kind.bounds = overrides.bounds(index, profile.found_bounds);
        Ok(profile)
    }

    fn classify(&mut self, runs: &[Run], overrides: &Overrides) -> Result<()> {
        let (index, range) = (self.samples.index, [self.summary.low(), self.summary.high()]);
        let listed = overrides.circular.as_ref().map(|channels| channels.contains(&index));
        let declared = overrides.kind(index).or((listed == Some(true)).then_some(Kind::Angle));
        let mut limits = [None; 2];
        self.kind.kind = match declared {
            Some(Kind::Angle) => {
                self.kind.circle = Some(angle::declared(&self.name, &self.summary));
                Kind::Angle
            }
            Some(Kind::Bounded) if self.summary.known > 0 => {
                limits = range.map(Some);
                Kind::Bounded
            }
            Some(kind) => kind,
            None if self.audio || runs.is_empty() => Kind::Continuous,
            None => {
                let whole = runs.iter().map(|run| run.value).chain(range).all(|value| value.fract() == 0.0);
                if listed.is_none() {
                    self.kind.circle =
                        angle::recognise(&self.samples, &self.name, &self.summary, [whole, self.waveform])?;
                }
                self.special_kind(runs, whole)?.unwrap_or_else(|| {
                    if !self.waveform && range[0] < range[1] {
                        limits = bounds::plateaus(&self.name, runs, &self.summary);
                    }
                    if limits == [None; 2] { Kind::Continuous } else { Kind::Bounded }
                })
            }
        };
        self.found_bounds = (limits[0].unwrap_or(self.natural_floor()), limits[1].unwrap_or(f64::INFINITY));
        Ok(())
    }

    fn special_kind(&self, runs: &[Run], whole: bool) -> Result<Option<Kind>> {
        if self.kind.circle.is_some() {
            return Ok(Some(Kind::Angle));
        } else if self.name.says_checksum() {
            return Ok(Some(Kind::Flag));
        }
        // The excerpt of a long waveform may miss all but its baseline.
        let discrete = whole.then(|| discrete::recognise(&self.name, runs, &self.summary)).flatten();
        let discrete = discrete.filter(|_| !self.name.says_rain() && !self.name.says_electrode());
        let bursts = !self.waveform
            && self.summary.low() == 0.0
            && intermittent::recognise(&self.samples, &self.name, runs)?;
        // Showers in whole millimetres leap as codes do, but a code stays where it has leapt to.
        let wet = || runs.iter().filter(|run| run.value != 0.0);
        let lingers = wet().map(|run| run.length).sum::<usize>() >= 2 * wet().count();
        let named = self.name.says_code() || discrete == Some(Kind::Flag);
        Ok(discrete.filter(|_| !bursts || lingers || named).or(bursts.then_some(Kind::Intermittent)))
    }

    /// 0 for what is never negative. Readings that dip only just below it, as the power of an idle turbine does,
    /// go no lower than they did.
    fn natural_floor(&self) -> f64 {
        match self.summary.low() {
            0.0.. => 0.0,
            low if !self.waveform && -low <= SLIGHT_DIP * self.summary.high() => low,
            _ => f64::NEG_INFINITY,
        }
    }

    /// Whether a value of an angle is a code such as 990. A declared angle may count on beyond one turn; then it
    /// has many values off the circle, not a few.
    fn code_test(&self) -> Option<impl Fn(f64) -> bool + use<>> {
        let circle = self.kind.circle?;
        let is_off = move |value: f64| !angle::holds(circle, value);
        let counts = self
            .summary
            .extremes
            .each_ref()
            .map(|end| end.levels().filter(|&(value, _)| is_off(value)).count());
        (counts != [0; 2] && counts.iter().all(|&count| count <= 2)).then_some(is_off)
    }

    pub fn statistics(&self) -> Statistics {
        let is_code = self.code_test();
        self.summary.statistics(|value| is_code.as_ref().is_some_and(|is_code| is_code(value)))
    }

    /// The stretches from one sample or observation to the next in which something is missing.
    pub fn outages(&self) -> Vec<Range<usize>> {
        let mut outages = ranges::without(&self.summary.empty, &self.samples.observations());
        if self.kind.step.is_some() {
            outages.retain(|outage| self.due(outage).next().is_some());
        }
        outages
    }

    /// The slots of an outage that should have had a value: all, but for a slower series.
    pub fn due(&self, outage: &Range<usize>) -> impl Iterator<Item = usize> + use<> {
        slow::due(outage, self.kind.step.unwrap_or(1), self.samples.channel.samples)
    }

    /// The bounds if the rails are taken for clipping, beyond which the signal went on.
    pub fn bounds_beyond_rails(&self, overrides: &Overrides) -> (f64, f64) {
        let beyond = if self.summary.low() >= 0.0 { 0.0 } else { f64::NEG_INFINITY };
        let floor = if self.rails[0].is_some() { beyond } else { self.found_bounds.0 };
        let ceiling = if self.rails[1].is_some() { f64::INFINITY } else { self.found_bounds.1 };
        overrides.bounds(self.samples.index, (floor, ceiling))
    }

    /// Whether the channel is at its ceiling when it has this value, as humidity is in fog.
    pub(super) fn is_ceiling(&self, value: f64) -> bool {
        value == self.found_bounds.1 || value == self.summary.high() && value >= 0.97 * self.found_bounds.1
    }

    /// Consecutive samples with NaN where they are suspect or special.
    pub(super) fn sound(&self, slots: Range<usize>) -> Result<Vec<f64>> {
        let mut values = self.samples.read(slots.clone())?;
        ranges::blank(&mut values, slots.start, &self.suspect, |suspect| &suspect.slots);
        ranges::blank(&mut values, slots.start, &self.special, |special| special);
        Ok(values)
    }
}

const UNBOUNDED: (f64, f64) = (f64::NEG_INFINITY, f64::INFINITY);

/// Whether a channel rises often and never falls, but for a rare reset or rollover.
fn accumulates(runs: &[Run]) -> bool {
    let falls = || runs.windows(2).filter(|pair| pair[1].value < pair[0].value);
    runs.len() >= 24 + 100 * falls().count()
        && runs[0].value >= 0.0
        && falls().all(|pair| pair[1].value < 0.5 * pair[0].value)
}

/// Without a rate, this is what tells a waveform.
fn swings_about_zero(runs: &[Run]) -> bool {
    let negative = runs.iter().filter(|run| run.value < 0.0).count();
    let reach = |sign: f64| runs.iter().map(|run| sign * run.value).fold(0.0, f64::max);
    (runs.len() / 4..=3 * runs.len() / 4).contains(&negative) && reach(-1.0) > 0.1 * reach(1.0)
}
