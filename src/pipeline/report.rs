//! The scores of one simulated loss.

use std::collections::BTreeMap;

use serde::{Serialize, Serializer};
use serde_json::{Map, Value};

use crate::solver::Stop;

/// How well a recording was rebuilt. Errors are over the samples whose true value is known, in
/// physical units, and `None` where they are undefined.
///
/// It serialises to the JSON that `sigmend reconstruct --json` prints.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// The recording's path or name.
    pub file: String,
    /// Whether the recording says that its data is made up.
    pub synthetic: bool,
    /// The solver's name.
    pub solver: &'static str,
    /// The share of the samples that was dropped.
    pub ratio: f64,
    /// The seed of the masks.
    pub seed: u64,
    pub(super) settings: Map<String, Value>,
    /// The elapsed time.
    pub seconds: f64,
    /// ‖ŷ − y‖₂ / ‖y‖₂ over all channels.
    pub normalized_error: Option<f64>,
    /// The same for linear interpolation of the same kept samples.
    pub linear_error: Option<f64>,
    /// The share of dropped samples inside their 95% interval, for solvers that give one.
    pub coverage: Option<f64>,
    /// Whether the channels predict one another, and the solver made no use of that.
    pub joint_would_help: bool,
    /// The files that the command wrote.
    pub(crate) outputs: Vec<String>,
    /// Each channel, in the order of selection.
    pub channels: Vec<ChannelReport>,
}

/// How well one channel was rebuilt.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ChannelReport {
    /// The channel's 0-based index in the recording. It serialises as `position`, which counts from 1.
    #[serde(rename = "position", serialize_with = "as_position")]
    pub index: usize,
    /// Its name in the recording.
    pub label: String,
    /// Its physical unit; empty if it has none.
    pub unit: String,
    /// Grid slots, missing ones included.
    pub samples: usize,
    /// Samples that the solver saw.
    pub kept: usize,
    /// ‖ŷ − y‖₂ / ‖y‖₂.
    pub normalized_error: Option<f64>,
    /// ‖ŷ − y‖₂ / ‖y − mean y‖₂.
    pub centered_error: Option<f64>,
    /// The root mean square of ŷ − y.
    pub rmse: Option<f64>,
    /// −20 log₁₀ of the normalized error.
    pub snr_db: Option<f64>,
    /// The normalized error of linear interpolation of the same kept samples.
    pub linear_error: Option<f64>,
    /// The share of dropped samples inside their 95% interval, for solvers that give one.
    pub coverage: Option<f64>,
    /// The solver's iterations, summed over blocks.
    pub iterations: usize,
    /// How many blocks stopped for each reason.
    #[serde(serialize_with = "by_name")]
    pub stops: BTreeMap<Stop, usize>,
    /// Whether it is an angle. Then ŷ − y is the short way round, and the mean is the circular one.
    pub circular: bool,
}

fn as_position<S: Serializer>(index: &usize, serializer: S) -> Result<S::Ok, S::Error> {
    (index + 1).serialize(serializer)
}

fn by_name<S: Serializer>(stops: &BTreeMap<Stop, usize>, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(stops.iter().map(|(stop, count)| (stop.name(), count)))
}
