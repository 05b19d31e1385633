//! What a label and a unit suggest. They settle only what the values leave open.

use crate::io::words;
use crate::signal::Channel;

const DEGREES: &str = "° º deg degt degm degn degree degrees grad";
const RADIANS: &str = "rad radian radians";
const POWER_UNITS: &str = "w kw mw gw kwh mwh kva kvar w/m2 w/m² w/m^2";

fn is_in(word: &str, list: &str) -> bool {
    list.split(' ').any(|listed| listed == word)
}

/// A channel's label and unit, in lower case.
pub(super) struct Name {
    /// Without the unit of a long table, unless only that says what is measured.
    label: String,
    words: Vec<String>,
    unit: String,
}

impl Name {
    pub fn of(channel: &Channel) -> Self {
        // A table with a row for each quantity names it in the unit.
        let is_generic =
            is_in(&channel.column().to_lowercase(), "value val wert messwert valeur valor reading result");
        let label = if is_generic { &channel.label } else { channel.column() }.trim();
        Self { label: label.to_lowercase(), words: words(label), unit: channel.unit.trim().to_lowercase() }
    }

    fn has_word(&self, list: &str) -> bool {
        self.words.iter().any(|word| is_in(word, list))
    }

    fn has_part(&self, list: &str) -> bool {
        list.split(' ').any(|part| self.label.contains(part))
    }

    /// Whether the unit is that of some physical quantity.
    pub fn has_unit(&self) -> bool {
        let is_none = is_in(&self.unit, "- -- 1 # n/a na none a.u. au boolean bool unitless smp");
        !self.unit.is_empty() && !is_none && !self.unit_says_code()
    }

    fn unit_says_code(&self) -> bool {
        ["code", "enum", "wmo", "bit", "stat", "class"].iter().any(|part| self.unit.contains(part))
            && !self.unit.contains('/')
    }

    /// Whether the unit rules out an angle.
    pub fn has_linear_unit(&self) -> bool {
        self.unit.contains(['/', '%']) && !self.unit.ends_with("/n")
            || self.says_temperature()
            || is_in(&self.unit, POWER_UNITS)
            || is_in(
                &self.unit,
                "v mv uv µv μv a pa hpa kpa mbar bar c °c degc f °f degf k m cm mm km hz rpm bpm ppb ppm",
            )
    }

    fn says_temperature(&self) -> bool {
        let mut pairs = self.words.windows(2);
        self.has_part("temp celsius") && !self.has_part("templ")
            || pairs.any(|pair| is_in(&pair[0], DEGREES) && is_in(&pair[1], "c f k"))
    }

    /// Whether the unit is that of a speed or a voltage, which no working sensor gives as exactly 0 for long.
    pub fn is_restless(&self) -> bool {
        is_in(&self.unit, "m/s km/h mph kt kn knots uv µv μv mv") || self.says_electrode()
    }

    /// Whether the labels have the form of a series of sensors, as `Spd80mN` and `Spd60mS` have.
    pub fn is_like(&self, other: &Self) -> bool {
        self.words.first().is_some_and(|word| word.len() > 1 && !is_in(word, "ch channel col column var"))
            && (self.words.first(), self.words.len(), &self.unit)
                == (other.words.first(), other.words.len(), &other.unit)
    }

    /// `D`, `DD`, `GDR` and `MWD` are weather services' codes.
    pub fn says_angle(&self) -> bool {
        let direction = self.has_word("d dd wd gdr mwd heading bearing azimuth")
            || self.words.iter().any(|word| {
                word.ends_with("dir") || word.len() == 3 && word.ends_with("wd") && word != "fwd"
            })
            || self.has_part("direc richtung") && !self.has_word("direct");
        let unit = is_in(self.unit.trim_end_matches("/n"), DEGREES)
            || self.has_word(DEGREES)
            || self.label.contains("(°)");
        (direction || unit || self.says_radians()) && !self.has_linear_unit() && !self.says_spread()
    }

    pub fn says_radians(&self) -> bool {
        is_in(&self.unit, RADIANS) || self.has_word(RADIANS)
    }

    fn says_spread(&self) -> bool {
        self.has_part("std sigma") || self.has_word("sd")
    }

    pub fn says_percentage(&self) -> bool {
        self.unit.contains('%') || self.has_part("% humid feucht percent") || self.has_word("rh pct")
    }

    pub fn says_power(&self) -> bool {
        is_in(&self.unit, POWER_UNITS) || self.has_part("power")
    }

    pub fn says_rain(&self) -> bool {
        self.has_part("precip prcp niederschlag") || self.words.iter().any(|word| word.starts_with("rain"))
    }

    /// Whether the unit is one in which rain is measured, among other things.
    pub fn may_be_rain(&self) -> bool {
        is_in(&self.unit, "mm mm/h mm/hr mm/d mm/day in inch in/h l/m2 l/m²")
    }

    pub fn says_code(&self) -> bool {
        self.has_word("code state status mode stage class category type alarm") || self.unit_says_code()
    }

    pub fn says_checksum(&self) -> bool {
        self.has_word("crc checksum chksum cksum parity")
    }

    pub fn says_flag(&self) -> bool {
        self.has_word("flag battery cq quality valid") || self.loss_word().is_some()
    }

    /// What precedes the word in the label of a flag for lost samples: `eeg.` in `EEG.Interpolated`.
    pub fn loss_word(&self) -> Option<&str> {
        let word = self.words.iter().find(|word| is_in(word, "interpolated lost dropped"))?;
        self.label.split_once(word.as_str()).map(|(before, _)| before)
    }

    pub fn starts_with(&self, prefix: &str) -> bool {
        self.label.starts_with(prefix)
    }

    /// Whether the label names a site of the 10-20 system, such as `Fp1`, `EEG Cz-Ref` or `T7-P7`.
    pub fn says_electrode(&self) -> bool {
        let mut parts = self.label.split(|character: char| !character.is_alphanumeric());
        parts.find(|part| !part.is_empty() && *part != "eeg").is_some_and(|site| {
            let region =
                site.trim_end_matches(|character: char| character.is_ascii_digit() || character == 'z');
            region.len() < site.len() && is_in(region, "fp af f fc ft c cp t tp p po o")
        })
    }

    /// The label without its last word for a statistic, and that word's rank: 0 for a minimum, 2 for a
    /// maximum, and 1 for a mean or no such word.
    pub fn statistic(&self) -> (String, usize) {
        const RANKS: [&str; 3] = ["minimum min", "average mean avg", "maximum max"];
        let listed =
            RANKS.iter().enumerate().flat_map(|(rank, list)| list.split(' ').map(move |word| (rank, word)));
        let last = listed.filter_map(|(rank, word)| Some((self.label.rfind(word)?, word.len(), rank))).max();
        let mut stem = self.label.clone();
        let rank = last.map_or(1, |(start, length, rank)| {
            stem.replace_range(start..start + length, "");
            rank
        });
        stem.retain(char::is_alphanumeric);
        (stem, rank)
    }
}
