//! Labels where there is little room for them, and how such a label is traced back to its channel.

/// The characters of an EDF label.
const ROOM: usize = 16;
/// Stands for the middle of a label that was left out.
const ELLIPSIS: &str = "..";

/// A label as MNE can read it from a text file: it splits at commas, cuts at `#` and reads ASCII only.
pub(crate) fn plain_label(label: &str) -> String {
    let is_plain = |character: char| character.is_ascii_alphanumeric() || " -_.".contains(character);
    label.trim().replace(|character| !is_plain(character), "_")
}

fn cut(label: &str) -> &str {
    label[..label.len().min(ROOM)].trim_end()
}

/// ASCII labels in 16 characters each, different wherever they were. A label loses its end if that leaves it
/// distinct, else its middle, and failing that it ends in `#` and the 1-based position given with it.
pub(crate) fn short_labels(labels: &[(usize, String)]) -> Vec<String> {
    let shorten = |(position, label): &(usize, String)| {
        let others = || labels.iter().map(|(_, other)| other).filter(|&other| other != label);
        if label.len() <= ROOM || others().all(|other| cut(other) != cut(label)) {
            return cut(label).to_owned();
        }
        let ends = |head: usize| (&label[..head], &label[label.len() - (ROOM - ELLIPSIS.len() - head)..]);
        let starts_word =
            |tail: &str| !label.as_bytes()[label.len() - tail.len() - 1].is_ascii_alphanumeric();
        let distinct = (1..ROOM - ELLIPSIS.len())
            .map(ends)
            .filter(|(head, tail)| !others().any(|other| other.starts_with(head) && other.ends_with(tail)));
        match distinct.max_by_key(|(head, tail)| (starts_word(tail), head.len())) {
            Some((head, tail)) => format!("{head}{ELLIPSIS}{tail}"),
            None => format!("{}#{position}", &label[..ROOM - 1 - position.to_string().len()]),
        }
    };
    labels.iter().map(shorten).collect()
}

/// How surely a channel's `own` label and the `given` one, which came with a 1-based `position`, name the same
/// channel when either may have been shortened: 0 for not at all, and 2 for equal labels.
pub(super) fn likeness(own: &str, given: &str, position: usize) -> u8 {
    let numbered = own.strip_suffix(&format!("#{position}")).map(plain_label);
    let (own, given) = (plain_label(own), plain_label(given));
    let abridges = |short: &str, long: &str| {
        short
            .split_once(ELLIPSIS)
            .is_some_and(|(head, tail)| short.len() == ROOM && long.starts_with(head) && long.ends_with(tail))
    };
    if own == given {
        return 2;
    }
    let is_alike = cut(&own) == cut(&given) || abridges(&own, &given) || abridges(&given, &own);
    u8::from(is_alike || numbered.is_some_and(|head| given.starts_with(&head)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shortened_labels_differ_and_lead_back_to_their_own_channel_alone() {
        let long = [
            ("Temperature_at_hub_height", "Temperature_at_h"),
            ("WindSpeed_80m_North_Avg", "WindSpeed_8..Avg"),
            ("WindSpeed_80m_North_Std", "WindSpeed_8..Std"),
            ("WindSpeed_60m_North_Avg", "WindSpeed_60m_No"),
            ("Nacelle_anemometer_A_mean_of_ten_minutes", "Nacelle_anemom#5"),
            ("Nacelle_anemometer_B_mean_of_ten_minutes", "Nacelle_anemom#6"),
        ];
        let numbered: Vec<(usize, String)> = (1..).zip(long.map(|(label, _)| label.to_owned())).collect();
        let short = short_labels(&numbered);
        assert_eq!(short, long.map(|(_, short)| short));
        for (position, label) in &numbered {
            let alike: Vec<usize> =
                (1..=6).filter(|other| likeness(&short[other - 1], label, *position) > 0).collect();
            assert_eq!(alike, [*position], "{label}");
        }
    }
}
