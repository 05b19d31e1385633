//! The tables that are written.

use super::*;
use crate::io::OutputPlan;
use crate::signal::{Format, TimeRange};

fn flagged(input: &Reader, channels: &[usize]) -> OutputPlan {
    OutputPlan { flags: true, channels: channels.to_vec(), ..plan(input, Format::Csv) }
}

fn written(input: &Reader, plan: &OutputPlan, patches: &[Patch]) -> String {
    String::from_utf8(output(input, plan, patches).unwrap().0).unwrap()
}

#[test]
fn a_filled_table_has_a_row_for_each_slot_whatever_the_input_looked_like() {
    let expected = "time,speed,speed_filled,speed_low,speed_high\n\
        2024-03-01T21:00:00,5.5,0,,\n2024-03-01T22:00:00,6.25,0,,\n2024-03-01T23:00:00,7,0,,\n\
        2024-03-02T00:00:00,6.5,0,,\n2024-03-02T01:00:00,7.5,1,6.0,9.25\n2024-03-02T02:00:00,8.5,0,,\n\
        2024-03-02T03:00:00,9.75,0,,\n2024-03-02T04:00:00,8,0,,\n";
    for name in "clean.csv semicolon_decimal_comma.csv aligned_spaces.txt newest_first.csv sentinel_9999.csv"
        .split(' ')
    {
        let input = fixture(&format!("tables/{name}"));
        let plan = OutputPlan { intervals: true, ..flagged(&input, &measured(&input)) };
        let interval = Some((&[NAN, 6.0][..], &[NAN, 9.25][..]));
        let patch = Patch { interval, ..patch(plan.channels[0], 3, &[NAN, 7.5]) };
        assert_eq!(written(&input, &plan, &[patch]), expected, "{name}");
    }
}

#[test]
fn other_columns_pass_through() {
    let input =
        from_text("id;Zeit;a;b;note\n007;0,0;1,5;-999;x, y\n007;0,5;MM;2,5;\n007;1,5;3,5;NA;NA\n").unwrap();
    assert_eq!(
        written(&input, &flagged(&input, &[2]), &[]),
        "id,Zeit,a,a_filled,b,note\n007,0,1.5,0,-999,\"x, y\"\n007,0.5,,0,2.5,\n,1,,0,,\n007,1.5,3.5,0,,NA\n"
    );
}

#[test]
fn a_number_before_a_semicolon_starts_no_formula() {
    let cells = ["-1.5", "-1;A2", "-1;=A2", "1;-2"].map(crate::io::inert_cell);
    assert_eq!(cells, ["-1.5", "'-1;A2", "'-1;'=A2", "1;-2"]);
}

#[test]
fn no_label_or_cell_becomes_a_formula() {
    let input = fixture("tables/formulas.csv");
    let text = written(&input, &flagged(&input, &[1]), &[]);
    assert!(
        text.starts_with("time,'=1+1,'=1+1_filled,note\n2024-03-01T21:00:00,5.5,0,\"'@SUM(1,\"\"a\"\")\"\n"),
        "{text}"
    );
}

#[test]
fn a_table_filled_twice_keeps_its_first_flags() {
    let input = from_text("x,x_filled\n1.5,0\n2.5,1\n,0\n4.5,0\n").unwrap();
    let text = written(&input, &flagged(&input, &[0]), &[patch(0, 2, &[3.5])]);
    assert_eq!(text, "x,x_filled\n1.5,0\n2.5,1\n3.5,1\n4.5,0\n");
}

#[test]
fn a_column_of_the_user_is_never_taken_for_ours() {
    let input = from_text("x,x_low\n1.5,0.5\n").unwrap();
    let text = written(&input, &OutputPlan { intervals: true, ..flagged(&input, &[0]) }, &[]);
    assert_eq!(text, "x,x_filled,x_low_2,x_high,x_low\n1.5,0,,,0.5\n");
}

#[test]
fn erased_samples_are_empty_and_infinite_patches_finite() {
    let folder = tempfile::tempdir().unwrap();
    let input = fixture("tables/bare_column.txt");
    let mut writer = input.copy_to(&folder.path().join("out.tsv"), &flagged(&input, &[0])).unwrap();
    writer.patch(patch(0, 3, &[f64::INFINITY])).unwrap();
    writer.erase(0, 1..3).unwrap();
    let text = std::fs::read_to_string(writer.finish().unwrap().0.commit().unwrap()).unwrap();
    assert_eq!(text, "column1\tcolumn1_filled\n5.5\t0\n\t0\n\t0\n1e120\t1\n");
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[test]
fn an_excerpt_keeps_its_times_and_the_word_synthetic() {
    let input = fixture("tables/preamble.csv");
    let plan = OutputPlan { excerpt: TimeRange { start: 3600.0, end: 7200.0 }, ..plan(&input, Format::Csv) };
    let text = written(&input, &plan, &[]);
    assert_eq!(text, "time,speed,origin\n2024-03-01T22:00:00,6.25,synthetic\n");
    assert!(from_text(&text).unwrap().recording().synthetic);
}

#[test]
fn a_slower_signal_leaves_rows_empty() {
    let input = fixture("edf/mixed_rates.edf");
    let copy = from_text(&written(&input, &plan(&input, Format::Csv), &[patch(1, 1, &[9.0])])).unwrap();
    assert_values(&copy, 1, &ramp(8, 1.0));
    assert_values(&copy, 2, &[0.0, NAN, NAN, NAN, 9.0, NAN, NAN, NAN]);
    assert_eq!((start(&copy), copy.recording().channels[1].rate_hz), (start(&input), Some(4.0)));
}
