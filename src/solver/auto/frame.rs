//! What `auto` is given, and what it returns.

use std::ops::Range;

use crate::Result;
use crate::random::Stream;
use crate::signal::series::moments;

/// Asks whether to go on.
pub(crate) type Poll<'a> = &'a (dyn Fn() -> Result<()> + Sync);

/// One channel on the frame's grid, NaN where it is missing or not to be trusted.
pub(crate) struct Column {
    pub values: Vec<f64>,
    /// Whether the values are directions, in radians.
    pub is_angle: bool,
    /// The turbine or station that it belongs to, if the recording says.
    pub group: Option<usize>,
}

impl Column {
    /// The values, or the cosines and sines of an angle.
    pub(super) fn parts(&self) -> Vec<Vec<f64>> {
        if self.is_angle {
            [f64::cos, f64::sin].iter().map(|part| self.values.iter().copied().map(part).collect()).collect()
        } else {
            vec![self.values.clone()]
        }
    }

    /// The standard deviation; for an angle, that of its point on the unit circle.
    pub fn spread(&self) -> f64 {
        self.parts().iter().map(|part| moments(part).1).fold(0.0, f64::hypot)
    }

    /// How many [`parts`](Self::parts) it has.
    pub(super) fn width(&self) -> usize {
        1 + usize::from(self.is_angle)
    }
}

/// Simultaneous stretches of several channels, all of one length.
pub(crate) struct Frame {
    pub columns: Vec<Column>,
    /// The day, the week and the year in slots, where there is a clock.
    pub calendar: Vec<f64>,
    /// Whether it is sampled fast enough to be sound, or at a rate that is not known.
    pub may_be_sound: bool,
}

/// The gaps of one column.
pub(crate) struct Request {
    pub column: usize,
    /// Rising, and NaN in the column.
    pub gaps: Vec<Range<usize>>,
    /// For each gap, whether it will be filled. The others are only assessed, with less effort.
    pub due: Vec<bool>,
    /// The other columns that may inform it.
    pub predictors: Vec<usize>,
    pub bounds: (f64, f64),
    /// The share of the full training and validation that is spent, up to 1.
    pub effort: f64,
    /// The one estimator to use, in place of the blend.
    pub sole: Option<Estimator>,
    /// The source of a draw from the model, if one is wanted.
    pub draw: Option<Stream>,
}

/// A member of the ensemble.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Estimator {
    Linear,
    Kriging,
    Cycles,
    Arima,
    Regression,
    Wiener,
    Janssen,
    Analogues,
}

impl Estimator {
    /// The name used in reports.
    pub fn name(self) -> &'static str {
        match self {
            Self::Linear => "linear",
            Self::Kriging => "kriging",
            Self::Cycles => "cycles",
            Self::Arima => "arima",
            Self::Regression => "regression",
            Self::Wiener => "wiener",
            Self::Janssen => "janssen",
            Self::Analogues => "analogues",
        }
    }
}

/// One missing sample, in its column's units.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cell {
    pub mean: f64,
    /// The expected root mean square error.
    pub deviation: f64,
    /// Half the width of the 95% interval.
    pub half_width: f64,
    /// A draw of the error, or zero if none was asked for.
    pub noise: f64,
    /// Whether any predictor was present.
    pub is_covered: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct GapEstimate {
    pub cells: Vec<Cell>,
    /// The mean squared error of straight lines in copies of such gaps; `None` if none could be hidden,
    /// in which case the deviations are the model's own.
    pub linear_error: Option<f64>,
    /// The stacking weights.
    pub estimators: Vec<(Estimator, f64)>,
    /// The columns that informed it, the most useful first.
    pub predictors: Vec<usize>,
}
