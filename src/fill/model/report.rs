//! What the models give back: the estimates, and an account of how good they are.

use std::ops::Range;

use crate::Result;
use crate::fill::ChannelGaps;
use crate::sort::SortByNumber;

/// Values for consecutive slots of one channel, with the ends of their 95% intervals. All are NaN
/// outside the gaps that were filled.
pub(crate) struct FilledSpan {
    pub channel: usize,
    pub start: usize,
    pub values: Vec<f64>,
    pub low: Vec<f64>,
    pub high: Vec<f64>,
}

/// Takes the spans, in any order.
pub(super) type Consumer<'a> = &'a mut (dyn FnMut(FilledSpan) -> Result<()> + Send);

impl FilledSpan {
    pub(super) fn empty(channel: usize, slots: Range<usize>) -> Self {
        let empty = vec![f64::NAN; slots.len()];
        Self { channel, start: slots.start, values: empty.clone(), low: empty.clone(), high: empty }
    }

    /// Sets a value and the interval around `centre`, within the channel's bounds or on its circle.
    /// `original` is what the file has there, and a `half_width` of NaN leaves the interval out.
    pub(super) fn set(
        &mut self,
        at: usize,
        target: &ChannelGaps,
        original: f64,
        [value, centre, half_width]: [f64; 3],
    ) {
        let bounded = |value: f64| target.bounded(value, original);
        self.values[at] = target.circle.map_or_else(|| bounded(value), |circle| circle.wrap(value));
        (self.low[at], self.high[at]) = match target.circle {
            _ if half_width.is_nan() => (f64::NAN, f64::NAN),
            Some(circle) => circle.arc(centre, half_width),
            None => (bounded(centre - half_width), bounded(centre + half_width)),
        };
    }
}

/// A channel that informed a fill.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Predictor {
    /// Its file among the references; `None` for the recording itself.
    pub reference: Option<usize>,
    pub channel: usize,
}

/// How one channel was filled, and how well.
#[derive(Clone, Debug, Default)]
pub(crate) struct Assessment {
    pub rmse: Option<f64>,
    pub linear_rmse: Option<f64>,
    /// The methods that did the work, each with its share of the estimates, the largest first.
    pub methods: Vec<(&'static str, f64)>,
    /// The most useful first.
    pub predictors: Vec<Predictor>,
    /// The expected RMSE of each gap that the ensemble filled, rising.
    pub expected: Vec<(Range<usize>, f64)>,
    /// The gaps that were left open and could be filled well, each with its expected RMSE.
    pub fillable: Vec<(Range<usize>, f64)>,
    /// Gaps that were due and that the model had to leave open: at an end, where no predictor covers them.
    pub declined: Vec<Range<usize>>,
    pub warnings: Vec<String>,
}

/// The most predictors that are named for a channel.
const NAMED_PREDICTORS: usize = 8;

/// Sums over a channel's filled samples, from which its [`Assessment`] follows.
#[derive(Clone, Default)]
pub(super) struct Tally {
    samples: f64,
    /// The samples whose error was measured, and their squared errors by the model and by straight lines.
    measured: [f64; 3],
    methods: Vec<(&'static str, f64)>,
    predictors: Vec<(Predictor, f64)>,
    /// For each part of a gap: the whole gap, the part's samples, and their mean squared error.
    pub parts: Vec<(Range<usize>, f64, f64)>,
    pub fillable: Vec<(Range<usize>, f64)>,
    pub declined: Vec<Range<usize>>,
    pub warnings: Vec<String>,
}

fn accumulate<Key: PartialEq>(sums: &mut Vec<(Key, f64)>, key: Key, amount: f64) {
    match sums.iter_mut().find(|sum| sum.0 == key) {
        Some(sum) => sum.1 += amount,
        None => sums.push((key, amount)),
    }
}

impl Tally {
    /// `errors` are the mean squared errors of the model and of straight lines.
    pub fn add(
        &mut self,
        samples: usize,
        errors: Option<(f64, f64)>,
        methods: impl IntoIterator<Item = (&'static str, f64)>,
    ) {
        let samples = samples as f64;
        self.samples += samples;
        if let Some((model, linear)) = errors {
            self.measured.iter_mut().zip([1.0, model, linear]).for_each(|(sum, mean)| *sum += samples * mean);
        }
        methods.into_iter().for_each(|(name, share)| accumulate(&mut self.methods, name, samples * share));
    }

    /// Counts the predictors of these samples, the most useful first.
    pub fn credit(&mut self, samples: usize, predictors: impl Iterator<Item = Predictor>) {
        for (rank, predictor) in predictors.enumerate() {
            accumulate(&mut self.predictors, predictor, samples as f64 / (1 + rank) as f64);
        }
    }

    pub fn assessment(mut self) -> Assessment {
        let [count, model, linear] = self.measured;
        let root = |sum: f64| (count > 0.0).then(|| (sum / count).sqrt());
        self.methods.sort_by_number(|method| -method.1);
        self.predictors.sort_by_number(|predictor| -predictor.1);
        self.fillable.sort_by_cached_key(|(slots, _)| slots.start);
        self.declined.sort_by_cached_key(|slots| slots.start);
        self.parts.sort_by_cached_key(|(slots, ..)| slots.start);
        let expected = self.parts.chunk_by(|a, b| a.0 == b.0).map(|parts| {
            let squares: f64 = parts.iter().map(|(_, samples, error)| samples * error).sum();
            (parts[0].0.clone(), (squares / parts.iter().map(|part| part.1).sum::<f64>()).sqrt())
        });
        Assessment {
            expected: expected.collect(),
            rmse: root(model),
            linear_rmse: root(linear),
            methods: self.methods.into_iter().map(|(name, sum)| (name, sum / self.samples)).collect(),
            predictors: self
                .predictors
                .into_iter()
                .take(NAMED_PREDICTORS)
                .map(|(predictor, _)| predictor)
                .collect(),
            fillable: self.fillable,
            declined: self.declined,
            warnings: self.warnings,
        }
    }
}
