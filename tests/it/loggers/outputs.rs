//! What a written table keeps of its input.

use super::*;

#[test]
fn units_and_heights_survive_a_fill_and_the_next() {
    let output = filled(&fixture("loggers/heights-row-under-units.srw"), "");
    let listed = "units: Temperature=C @80; Pressure=atm @80; Speed=m/s @80; Direction=degrees @80";
    assert_eq!(cells(&output, listed), ["0"; 48]);
    let reader = read(&output, "");
    assert_eq!(measured(&reader), ["Temperature", "Pressure", "Speed", "Direction"]);
    assert_eq!(channel(&reader, "Speed").1.unit, "m/s");
    assert_eq!(filled(&output, ""), output);
}

#[test]
fn a_signals_unit_is_kept_in_a_table() {
    let folder = tempfile::tempdir().unwrap();
    let (input, output) = (local("fixtures/outputs/annotated.edf"), folder.path().join("out.csv"));
    sigmend("fill", &input, "--solver linear --format svg --gaps 3:0.05 -o").arg(&output).assert().success();
    let [before, after] =
        [input, output].map(|path| sigmend::io::open(path, &ReadOptions::default()).unwrap());
    let signal = &before.recording().channels[0];
    assert_eq!((signal.unit.is_empty(), &channel(&after, &signal.label).1.unit), (false, &signal.unit));
}

#[test]
fn no_formula_follows_a_semicolon() {
    let output = filled(&fixture("outputs/semicolon_formula.csv"), "");
    assert_eq!(cells(&output, "note")[3], "ok;'=1+1;");
}

#[test]
fn cells_are_found_again_beyond_the_text_that_is_held_at_a_time() {
    let note = |slot: usize| format!("{slot} é{}\nmore", "x".repeat(3000));
    let text = table("time,v,note", (0..3000).rev(), |slot| {
        format!("{},{},\"{}\"", minute(slot), speed(slot), note(slot))
    });
    assert_speeds(&read(&text, ""), "v", 3000, |_| false);
    assert!(cells(&filled(&text, ""), "note").into_iter().eq((0..3000).map(note)));
}

#[cfg(target_os = "linux")]
#[test]
fn a_file_larger_than_memory_is_refused_in_one_line() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("big.csv");
    std::fs::write(&file, table("a,b", 0..2000, |_| "1,2".to_owned())).unwrap();
    std::fs::File::options().write(true).open(&file).unwrap().set_len(3 << 30).unwrap();
    let mut limited = assert_cmd::Command::new("sh");
    limited
        .args(["-c", "ulimit -v 2000000; exec \"$0\" info --threads 1 \"$1\"", env!("CARGO_BIN_EXE_sigmend")])
        .arg(file);
    assert!(crate::support::refusal(&mut limited, 1).contains("zero bytes"));
}
