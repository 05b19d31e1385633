//! What becomes of a gap.

/// Whether a gap is filled, or why not.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum GapStatus {
    /// It holds estimates.
    Filled,
    /// It is longer than the longest gap to fill.
    TooLong,
    /// At the start or the end, where there is context on one side only.
    AtEnd,
    /// The channel has no sample at all.
    NothingKnown,
    /// Outside the chosen excerpt.
    NotChosen,
    /// The channel holds codes, and was not asked for by name.
    Code,
    /// The channel is intermittent, like rain, and was not asked for by name.
    Intermittent,
    /// The channel is a flag or checksum, and was not asked for by name.
    Flag,
    /// The solver gave no value for some of its slots.
    NoEstimate,
}

impl GapStatus {
    /// The name used in reports.
    pub fn name(self) -> &'static str {
        match self {
            Self::Filled => "filled",
            Self::TooLong => "too_long",
            Self::AtEnd => "at_end",
            Self::NothingKnown => "nothing_known",
            Self::NotChosen => "not_chosen",
            Self::Code => "code",
            Self::Intermittent => "intermittent",
            Self::Flag => "flag",
            Self::NoEstimate => "no_estimate",
        }
    }

    /// The same for people, with the flag that would fill the gap.
    pub fn reason(self) -> &'static str {
        match self {
            Self::Filled => "filled",
            Self::TooLong => "longer than --max-gap",
            Self::AtEnd => "at an end of the recording",
            Self::NothingKnown => "nothing in the channel is known",
            Self::NotChosen => "outside --start and --duration",
            Self::Code => {
                "a code cannot be estimated; name it with --channel to repeat the nearest, or give --kind COLUMN=continuous"
            }
            Self::Intermittent => "intermittent, like rain; name it with --channel to fill it anyway",
            Self::Flag => "a flag or checksum; name it with --channel to repeat the nearest",
            Self::NoEstimate => "the solver gave no estimate",
        }
    }
}
