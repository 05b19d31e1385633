//! What the lines above the header say of the data.

use crate::io::text::is_one_of;

/// The seconds between samples that a line such as `Sample Rate = 250 Hz` or `Sampling interval: 4 ms` states.
/// Of several sensors' rates, the rows have the highest.
pub fn stated_step(preamble: &str) -> Option<f64> {
    let step = |line: &str| {
        let line = without_commas(&line.to_lowercase());
        let tokens = tokens(&line);
        (0..tokens.len()).find_map(|at| step_at(&tokens[at..])).filter(|step| (1e-9..=1e9).contains(step))
    };
    preamble.split(['\n', '\r']).filter_map(step).reduce(f64::min)
}

/// Respells `1,000 hz` as `1000 hz` and `0,5 hz` as `0.5 hz`. A comma with no unit after its digits parts cells.
fn without_commas(line: &str) -> String {
    let mut parts = line.split(',');
    let mut plain = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let rest = part.trim_start_matches(|mark: char| mark.is_ascii_digit());
        let in_number = plain.ends_with(|mark: char| mark.is_ascii_digit())
            && rest.trim_start().starts_with(char::is_alphabetic);
        plain += match part.len() - rest.len() {
            3 if in_number && !plain.ends_with(" 0") => "",
            1.. if in_number => ".",
            _ => ",",
        };
        plain += part;
    }
    plain
}

/// The runs of letters and the numbers in a line.
fn tokens(line: &str) -> Vec<&str> {
    let (mut tokens, mut rest) = (Vec::new(), line);
    while let Some(start) = rest.find(char::is_alphanumeric) {
        rest = &rest[start..];
        let numeric = rest.starts_with(char::is_numeric);
        let ends =
            |mark: char| if numeric { !mark.is_numeric() && mark != '.' } else { !mark.is_alphabetic() };
        let (token, later) = rest.split_at(rest.find(ends).unwrap_or(rest.len()));
        tokens.push(token);
        rest = later;
    }
    tokens
}

fn step_at(tokens: &[&str]) -> Option<f64> {
    let samples = |word: &str| is_one_of(word, "sample sampling samp");
    let (is_rate, rest) = match tokens {
        [first, second, rest @ ..] if samples(first) && is_one_of(second, "rate frequency freq") => {
            (true, rest)
        }
        [first, second, rest @ ..] if samples(first) && is_one_of(second, "interval period") => (false, rest),
        [first, rest @ ..]
            if is_one_of(first, "samplerate samplingrate samplingfrequency srate sfreq fs abtastrate") =>
        {
            (true, rest)
        }
        _ => return None,
    };
    // A unit or the name of a stream may stand before the number.
    let at = rest.iter().take(2).position(|token| token.parse().is_ok_and(f64::is_finite))?;
    let number: f64 = rest[at].parse().ok()?;
    let units = [rest.get(at + 1), rest[..at].first()];
    let seconds = |unit: &&str| match *unit {
        "hz" | "sps" => Some(1.0 / number),
        "khz" => Some(1e-3 / number),
        "us" | "µs" => Some(1e-6 * number),
        "ms" | "msec" => Some(1e-3 * number),
        "s" | "sec" | "second" | "seconds" => Some(number),
        "min" | "minute" | "minutes" => Some(60.0 * number),
        "h" | "hour" | "hours" => Some(3600.0 * number),
        _ => None,
    };
    units.into_iter().flatten().find_map(seconds).or(is_rate.then(|| 1.0 / number))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rate_or_an_interval_is_read_in_its_unit() {
        for (line, step) in [
            ("%Sample Rate = 250 Hz", 0.004),
            ("%Sample Rate = 250.0 Hz", 0.004),
            ("title:x, sampling rate:eeg_128;mot_64", 1.0 / 128.0),
            ("# Sampling Rate (Hz):= 1000.00", 0.001),
            ("SamplingFrequency,2 kHz", 0.0005),
            ("# {\"sampling rate\": 100, \"channels\": [1]}", 0.01),
            ("Sampling interval: 4 ms", 0.004),
            ("Sample rate: 1,000 Hz", 0.001),
            ("Abtastrate: 0,5 Hz", 2.0),
            ("Sample rate,250,3", 0.004),
            ("Accelerometer sample rate: 25 Hz\nEEG sample rate: 250 Hz", 0.004),
            ("Sample period [s]\t10", 10.0),
        ] {
            assert_eq!(stated_step(line), Some(step), "{line}");
        }
    }

    #[test]
    fn other_numbers_are_no_rate() {
        for line in [
            "Heart rate = 60",
            "Sample 12",
            "Sampling interval: 10",
            "Sample rate = 0",
            "Sample rate is not known, 5",
        ] {
            assert_eq!(stated_step(line), None, "{line}");
        }
    }
}
