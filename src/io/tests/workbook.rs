use super::exercise::workbook;
use super::*;

/// Day 45352 is 1 March 2024, and a step of 8 hours is not exact in binary.
const MAST: &str = "Mast 7\n\ntime|speed, north\n@45352|5.5\n@45352.333333333|#N/A\n@45352.666666667|0.1\n@45353|7\n@45353.666666667|8.25";
const NOTES: &str = "Read me\nThe mast stands on a hill";

#[test]
fn a_sheet_is_a_table_with_real_dates_on_either_epoch() {
    for (epoch_1904, start) in [(false, "2024-03-01T00:00:00"), (true, "2028-03-02T00:00:00")] {
        let reader = read("a.xlsx", workbook(&[("Data", MAST)], epoch_1904)).unwrap();
        let (recording, speed) = (reader.recording(), &reader.recording().channels[1]);
        assert_eq!(recording.start().as_deref(), Some(start));
        assert_eq!((speed.label.as_str(), speed.rate_hz), ("speed, north", Some(1.0 / 28_800.0)));
        assert_eq!(known(&reader, 1), [Some(5.5), None, Some(0.1), Some(7.0), None, Some(8.25)]);
    }
}

#[test]
fn the_first_sheet_of_numbers_is_read_unless_another_is_named() {
    let bytes = workbook(&[("Notes", NOTES), ("Data", MAST), ("Spare", "a|b\n1.5|2.5\n0.5|3.75")], false);
    let chosen = |sheet: &str| {
        let mut options = ReadOptions::default();
        options.set("sheet", sheet).unwrap();
        Reader::from_bytes("a.xlsx", bytes.clone(), &options)
    };
    let first = read("a.xlsx", bytes.clone()).unwrap();
    assert_eq!(known(&first, 1)[0], Some(5.5));
    assert!(first.warnings().concat().contains("--sheet"), "{:?}", first.warnings());
    for sheet in ["spare", "3"] {
        assert_eq!(known(&chosen(sheet).unwrap(), 1), [Some(2.5), Some(3.75)]);
    }
    assert_fails(chosen("Wind"), &["\"Wind\"", "\"Notes\", \"Data\", \"Spare\""]);
}

#[test]
fn a_workbook_cannot_be_written() {
    let reader = read("a.xlsx", workbook(&[("Data", MAST)], false)).unwrap();
    assert_says(
        &reader.output_format("b.xlsx".as_ref()).unwrap_err().to_string(),
        &["cannot be written", ".csv"],
    );
    assert_eq!(reader.output_format("b.csv".as_ref()).unwrap(), crate::signal::Format::Csv);
}
