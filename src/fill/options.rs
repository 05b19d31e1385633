//! Everything that can be asked of a fill.

use std::fmt::Display;

use crate::io::{self, Headroom, Reader};
use crate::kind::Kind;
use crate::pipeline::Settings;
use crate::plot::ImageFormat;
use crate::signal::{Length, TimeRange};
use crate::solver::Solver;
use crate::{Error, Result, named};

const AUTO: &str = "auto";
const DEFAULT_MAX_GAP: Length = Length::Bare(256.0);
const DEFAULT_FLAT: Length = Length::Bare(8.0);

/// Decibels beyond which a gain would leave nothing of 16 bits.
const LARGEST_GAIN: f64 = 96.0;

const NAMES: [&str; 21] = [
    "solver",
    "max-gap",
    "predictor",
    "reference",
    "draw",
    "gaps",
    "bad-annotations",
    "clipped",
    "flat",
    "clicks",
    "suspect",
    "flagged",
    "kind",
    "min",
    "max",
    "circular",
    "no-circular",
    "intervals",
    "format",
    "float",
    "gain",
];

/// What counts as missing, what may be put there, and what is written. The defaults are the command's.
///
/// Every flag of `sigmend fill` can be [set](Self::set) by its name:
///
/// ```
/// let mut options = sigmend::fill::FillOptions::default();
/// options.set("max-gap", "6h")?;
/// options.set("channel", "WindSpeed")?;
/// options.intervals = true;
/// # Ok::<(), sigmend::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FillOptions {
    /// The solver; `None` for `auto`.
    pub solver: Option<&'static Solver>,
    /// The channels to fill, the seed, and the solver's options.
    pub settings: Settings,
    /// Other recordings that may inform the estimates. They are aligned by time.
    pub references: Vec<Reader>,
    /// Whether to fill with one seeded draw from the model, which keeps the variance, in place of its mean.
    pub draw: bool,
    /// Whether samples at a channel's rails are missing.
    pub clipped: bool,
    /// Whether clicks and spikes are missing.
    pub clicks: bool,
    /// Whether suspect stretches are missing.
    pub suspect: bool,
    /// Whether the 95% intervals are written. They are computed in any case.
    pub intervals: bool,
    /// What a WAV output does about rebuilt peaks beyond full scale.
    pub headroom: Headroom,
    /// `None` for every gap, those at the ends included.
    pub(super) max_gap: Option<Length>,
    pub(super) predictors: Vec<String>,
    pub(super) gap_lists: Vec<String>,
    pub(super) marked: Vec<(TimeRange, Option<usize>)>,
    /// An empty text stands for any that starts with BAD.
    pub(super) bad_annotations: Vec<String>,
    pub(super) flat: Option<Length>,
    pub(super) flagged: Vec<String>,
    pub(super) kinds: Vec<(String, Kind)>,
    pub(super) min: Vec<(Option<String>, f64)>,
    pub(super) max: Vec<(Option<String>, f64)>,
    /// The angles, if the user says which they are. An empty name stands for every channel to fill.
    pub(super) circular: Option<Vec<String>>,
    pub(super) image_format: ImageFormat,
}

impl Default for FillOptions {
    fn default() -> Self {
        Self {
            solver: None,
            settings: Settings::default(),
            references: Vec::new(),
            draw: false,
            clipped: false,
            clicks: false,
            suspect: false,
            intervals: false,
            headroom: Headroom::Clamp,
            max_gap: Some(DEFAULT_MAX_GAP),
            predictors: Vec::new(),
            gap_lists: Vec::new(),
            marked: Vec::new(),
            bad_annotations: Vec::new(),
            flat: None,
            flagged: Vec::new(),
            kinds: Vec::new(),
            min: Vec::new(),
            max: Vec::new(),
            circular: None,
            image_format: ImageFormat::Png,
        }
    }
}

impl FillOptions {
    /// The names that [`FillOptions::set`] takes: the flags of `sigmend fill`, less those that say how to
    /// read a file.
    pub fn names() -> Vec<&'static str> {
        NAMES.into_iter().chain(Settings::names().filter(|&name| name != "same-mask")).collect()
    }

    /// Sets an option by the name of its flag, to a value as it would be typed. A flag that can be repeated
    /// adds one value with each call. A flag that stands alone takes `true` or `false`.
    ///
    /// # Errors
    /// If there is no such name, or the value cannot be read. Labels, times and lists of gaps are checked
    /// when the options are used.
    pub fn set(&mut self, name: &str, value: impl Display) -> Result<()> {
        let (name, text) = (named::flag(name), value.to_string());
        let switch = || named::switch(&name, &text);
        match name.as_str() {
            "solver" => self.solver = Some(Solver::named(&text)?),
            "max-gap" if text.trim().eq_ignore_ascii_case("all") => self.max_gap = None,
            "max-gap" => {
                let length = named::parsed(&name, &text);
                self.max_gap = Some(length.map_err(|error| Error::invalid(format!("{error}, or `all`")))?);
            }
            "predictor" => self.predictors.push(text),
            "reference" => self.references.push(io::open(text, &Default::default())?),
            "draw" => self.draw = switch()?,
            "gaps" => self.gap_lists.push(text),
            "bad-annotations" => match switch() {
                Ok(true) => self.bad_annotations.push(String::new()),
                Ok(false) => self.bad_annotations.clear(),
                Err(_) => self.bad_annotations.push(text),
            },
            "clipped" => self.clipped = switch()?,
            "flat" => {
                self.flat = match switch() {
                    Ok(on) => on.then_some(DEFAULT_FLAT),
                    Err(_) => Some(named::parsed(&name, &text)?),
                }
            }
            "clicks" => self.clicks = switch()?,
            "suspect" => self.suspect = switch()?,
            "flagged" => self.flagged.push(text),
            "kind" => self.kinds.push(crate::kind::declaration(&text)?),
            "min" => self.min.push(bound(&name, &text)?),
            "max" => self.max.push(bound(&name, &text)?),
            "circular" => match switch() {
                Ok(true) => self.circular = Some(vec![String::new()]),
                Ok(false) => self.circular = Some(Vec::new()),
                Err(_) => self.circular.get_or_insert_default().push(text),
            },
            "no-circular" if switch()? => self.circular = Some(Vec::new()),
            "no-circular" => _ = self.circular.take_if(|names| names.is_empty()),
            "intervals" => self.intervals = switch()?,
            "format" => self.image_format = image_format(&text)?,
            "float" if switch()? => self.set_headroom(Headroom::Float)?,
            "float" if self.headroom == Headroom::Float => self.headroom = Headroom::Clamp,
            "float" => {}
            "gain" => self.set_headroom(Headroom::Gain(named::number(&name, &text)?))?,
            _ if Self::names().contains(&name.as_str()) => self.settings.set(&name, text)?,
            _ => return Err(named::unknown(&name, Self::names())),
        }
        Ok(())
    }

    /// Treats a stretch as missing in the channel with this 0-based index or, with `None`, in every channel
    /// that is filled. Times are seconds from the start, or rows where there is no time axis.
    pub fn mark_missing(&mut self, channel: Option<usize>, onset: f64, duration: f64) {
        self.marked.push((TimeRange::new(onset, onset + duration), channel));
    }

    fn set_headroom(&mut self, headroom: Headroom) -> Result<()> {
        if self.headroom != Headroom::Clamp
            && (self.headroom == Headroom::Float) != (headroom == Headroom::Float)
        {
            return Err(Error::invalid("--float and --gain both keep the peaks; give one of them"));
        }
        self.headroom = headroom;
        Ok(())
    }

    /// Whether the solver looks beyond the channels that it fills.
    pub(super) fn is_auto(&self) -> bool {
        self.solver.is_none_or(|solver| solver.name() == AUTO)
    }

    /// The solver, once all is checked that does not depend on the recording.
    pub(crate) fn checked_solver(&self) -> Result<&'static Solver> {
        let solver = self.solver.map_or_else(|| Solver::named(AUTO), Ok)?;
        self.settings.check_for(&[solver])?;
        let given = [
            ("predictor", !self.predictors.is_empty()),
            ("reference", !self.references.is_empty()),
            ("draw", self.draw),
        ];
        if let Some((flag, _)) = given.into_iter().find(|&(_, given)| given && !self.is_auto()) {
            return Err(Error::invalid(format!(
                "--{flag} has no effect on {}; it applies to {AUTO}",
                solver.name()
            )));
        }
        match self.headroom {
            Headroom::Gain(gain) if !(-LARGEST_GAIN..=LARGEST_GAIN).contains(&gain) => Err(Error::invalid(
                format!("--gain is {gain}; it must be from -{LARGEST_GAIN} to {LARGEST_GAIN} decibels"),
            )),
            _ => Ok(solver),
        }
    }
}

/// `VALUE` or `COLUMN=VALUE`.
fn bound(name: &str, text: &str) -> Result<(Option<String>, f64)> {
    let (column, value) = text.rsplit_once('=').map_or((None, text), |(column, value)| (Some(column), value));
    let value = value.trim().parse().ok().filter(|value: &f64| value.is_finite()).ok_or_else(|| {
        Error::invalid(format!("--{name} is {text:?}; it must be a finite number, bare or as COLUMN=VALUE"))
    })?;
    Ok((column.map(str::to_owned), value))
}

fn image_format(text: &str) -> Result<ImageFormat> {
    [ImageFormat::Png, ImageFormat::Svg]
        .into_iter()
        .find(|format| format.extension().eq_ignore_ascii_case(text))
        .ok_or_else(|| Error::invalid(format!("--format is {text:?}; it must be png or svg")))
}
