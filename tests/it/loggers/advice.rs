//! The first flags that a refusal names, given as they are printed, lead to the right reading.

use super::*;

/// The first flags in a message, with their values.
fn first_flags(message: &str) -> String {
    let advice = &message[message.find(" --").unwrap_or_else(|| panic!("no flag in: {message}"))..];
    let mut words = advice.split([',', ';']).next().unwrap().split_whitespace().peekable();
    let mut flags = Vec::new();
    while let Some(flag) = words.next_if(|word| word.starts_with("--")) {
        flags.push(flag);
        flags.extend(words.next_if(|_| flag != "--ignore-time").map(|value| value.trim_matches('\'')));
    }
    flags.join(" ")
}

/// Reads a table that is refused, as its refusal advises.
#[track_caller]
fn advised(text: &str) -> Reader {
    read(text, &first_flags(&try_read(text, "").unwrap_err().to_string()))
}

fn timed(rows: usize, time: impl Fn(usize) -> String) -> String {
    table("time,v", 0..rows, |slot| format!("{},{}", time(slot), speed(slot)))
}

#[test]
fn times_that_give_no_grid_are_ignored() {
    for text in [
        timed(60, |slot| minute(10 * slot + slot * slot * slot % 97 / 10)),
        timed(60, |slot| format!("{}-{:02}-01", 2000 + slot / 12 + slot / 48, slot % 12 + 1)),
        timed(60, |slot| if slot == 20 { "noon".to_owned() } else { minute(slot) }),
        timed(60, |slot| minute(slot).replace(if slot == 20 { "2024" } else { "none" }, "2204")),
    ] {
        assert_speeds(&advised(&text), "v", 60, |_| false);
    }
}

#[test]
fn times_without_their_seconds_get_the_step() {
    let reader = advised(&timed(60, |slot| minute(slot / 6)));
    assert_speeds(&reader, "v", 60, |_| false);
    assert_eq!(step(&reader, "v"), 10.0);
}

#[test]
fn a_long_real_gap_gets_the_step() {
    let slots = (0..20).chain(600_000..600_020);
    let reader = advised(&table("time,v", slots, |slot| format!("{},{}", minute(slot), speed(slot))));
    assert_speeds(&reader, "v", 600_020, |slot| (20..600_000).contains(&slot));
}

#[test]
fn a_repeated_hour_keeps_its_first_values() {
    assert_speeds(&advised(&(timed(60, minute) + &format!("{},1.5\n", minute(30)))), "v", 60, |_| false);
}

#[test]
fn several_series_with_no_name_are_never_advised_to_merge() {
    let text = timed(30, minute) + &table("", 0..30, |slot| format!("{},1.5", minute(slot)));
    let message = try_read(&text, "").unwrap_err().to_string();
    assert!(message.contains("--group"), "{message}");
    assert!(!message.contains("--duplicates"), "{message}");
}

#[test]
fn a_preamble_alone_gets_no_flag() {
    assert!(!try_read(&fixture("tables/no_data_rows.csv"), "").unwrap_err().to_string().contains("--"));
}

#[test]
fn an_open_spelling_is_settled() {
    let one_day = advised(&timed(20, |slot| format!("01/03/2024 {slot}:00")));
    assert_eq!(one_day.recording().start().unwrap(), "2024-03-01T00:00:00");
    assert_eq!(values(&advised("7,5\n6,25\n8,5\n"), "column1"), [7.5, 6.25, 8.5].map(Some));
    assert_eq!(values(&advised("n\tpower\n1\t1,234\n2\t2,345\n"), "power"), [1.234, 2.345].map(Some));
    assert_speeds(&advised(&timed(20, minute).replace(',', "~")), "v", 20, |_| false);
}
