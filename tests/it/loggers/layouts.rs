//! Further header rows, second tables, packed cells, and cells that are no measurements.

use super::*;

#[test]
fn a_row_of_heights_is_no_sample() {
    let text = fixture("loggers/heights-row-under-units.srw");
    let reader = read(&text, "");
    assert_summary(&reader, "Speed", (48, 0, 7.041875));
    assert_eq!(channel(&reader, "Speed").1.unit, "m/s");
    assert_warns(&reader, "--data-line 5");
    assert_summary(&read(&text.replace("80,80,80,80", "78.5,2,80.5,78"), ""), "Speed", (48, 0, 7.041875));
    assert_eq!(values(&read(&text, "--data-line 5"), "Speed")[0], Some(80.0));
}

#[test]
fn further_rows_between_names_and_data_are_passed_over() {
    for rows in ["Height,80,60\nUnit,m/s,m/s", ",m/s,m/s\n,80,60", ",m/s,m/s\n,80 m,60 m\nSerial,1234,5678"] {
        let text = table(&format!("time,a,b\n{rows}"), 0..30, |slot| {
            format!("{0},{1},{1}", minute(slot), speed(slot))
        });
        let reader = read(&text, "");
        assert_speeds(&reader, "a", 30, |_| false);
        assert_eq!(channel(&reader, "b").1.unit, "m/s", "{rows}");
    }
}

#[test]
fn a_second_table_is_left_out_until_it_is_asked_for() {
    let text = fixture("loggers/two-tables-in-one-file.csv");
    for flags in ["", "--ignore-time"] {
        let reader = read(&text, flags);
        assert_summary(&reader, "wind_speed_10m (km/h)", (48, 0, 7.041875));
        assert_warns(&reader, "--header-line 54");
    }
    assert_eq!(values(&read(&text, "--header-line 54"), "precipitation_sum (mm)"), [Some(0.5), Some(1.5)]);
}

#[test]
fn a_second_table_may_be_far_down_and_of_any_width() {
    let first = table("time,v", 0..1500, |slot| format!("{},{}", minute(slot), speed(slot)));
    for second in
        ["\ndate,low,high\n2024-03-14,1,2\n", "time,sum\n2024-03-14,1\n", "\nSummary\nname,value\nmean,7.1\n"]
    {
        assert_speeds(&read(&(first.clone() + second), ""), "v", 1500, |_| false);
    }
}

#[test]
fn a_repeated_header_starts_no_second_table() {
    let part = |slots| table("Logger 7\ntime,v", slots, |slot| format!("{},{}", minute(slot), speed(slot)));
    assert_speeds(&read(&(part(0..30) + &part(30..60)), ""), "v", 60, |_| false);
}

#[test]
fn values_are_taken_apart_from_their_quality_codes() {
    let text = fixture("loggers/value-comma-quality-code.csv");
    let reader = read(&text, "");
    assert_summary(&reader, "TMP", (48, 2, 120.543478));
    assert_summary(&reader, "WND_4", (48, 2, 69.543478));
    assert_eq!(measured(&reader), ["TMP", "SLP", "WND_1", "WND_4"]);
    let output = filled(&text, "");
    assert_eq!(
        (flagged(&output, "WND_4"), &cells(&output, "TMP_quality")[11..13]),
        (vec![12, 13], &["1", "9"].map(String::from)[..])
    );
    let again = read(&output, "");
    assert_eq!((values(&again, "TMP")[0], measured(&again)), (Some(120.0), measured(&reader)));
}

#[test]
fn a_code_may_follow_its_value_in_other_ways() {
    for codes in [[";0", ";1"], ["G", "I"], [" V", " E"], ["(0)", "(1)"]] {
        let text =
            table("time,v", 0..30, |slot| format!("{},{}{}", minute(slot), speed(slot), codes[slot % 7 / 6]));
        assert_speeds(&read(&text, ""), "v", 30, |_| false);
    }
    let signed =
        table("time,v,lat", 0..30, |slot| format!("{},1.5,0.5{}", minute(slot), ["N", "S"][slot % 2]));
    assert_eq!(measured(&read(&signed, "")), ["v"]);
}

#[test]
fn a_decimal_comma_is_no_quality_code() {
    let text = table("time,p", 0..30, |slot| format!("{},\"101{},{}\"", minute(slot), slot % 7, slot % 10));
    assert_eq!(values(&read(&text, ""), "p")[8], Some(1011.8));
    let padded = table("time;t", 0..30, |slot| format!("{};+01{},{}", minute(slot), slot % 7, slot % 10));
    assert_eq!(values(&read(&padded, ""), "t")[8], Some(11.8));
}

#[test]
fn points_group_thousands_beside_bare_hundreds() {
    assert_eq!(values(&read("n;p\n1;980\n2;1.400\n3;1.407\n", ""), "p"), [980.0, 1400.0, 1407.0].map(Some));
}

#[test]
fn a_row_of_totals_does_not_hide_the_time() {
    let reader = read(&(fixture("loggers/year-dayofyear-hhmm.csv") + "Total,3478,17999,330.25\n"), "");
    assert_summary(&reader, "Wind speed", (48, 1, 7.026596));
}

#[test]
fn one_error_code_does_not_shield_another() {
    let reader = read(&fixture("loggers/two-error-codes-9998-9999.csv"), "");
    assert_summary(&reader, "Vertical speed (m/s)", (48, 5, 0.000465));
    for codes in [[-9999.0, -7999.0], [-999.0, 9999.0], [999.9, -99.9], [6999.0, -6999.0], [-9991.0, -9999.0]]
    {
        let text = table("time,v", 0..40, |slot| {
            format!("{},{}", minute(slot), codes.get(slot / 2).unwrap_or(&speed(slot)))
        });
        assert_speeds(&read(&text, ""), "v", 40, |slot| slot < 4);
    }
}

#[test]
fn a_measurement_near_a_code_stays() {
    let text = table("time,pressure", 0..40, |slot| format!("{},{}", minute(slot), 975 + slot));
    assert_eq!(missing(&read(&text, ""), "pressure"), [0; 0]);
}

#[test]
fn a_variable_direction_is_neither_a_value_nor_a_gap() {
    let text = fixture("loggers/direction-990-is-variable.txt");
    let reader = read(&text, "");
    let known: Vec<f64> = values(&reader, "DD").into_iter().flatten().collect();
    assert_eq!((known.len(), known.into_iter().reduce(f64::max)), (44, Some(360.0)));
    let (output, variable) = (filled(&text, ""), reader.observations(channel(&reader, "DD").0));
    assert_eq!(
        variable.iter().map(|&slot| cells(&output, "DD").swap_remove(slot as usize)).collect::<Vec<_>>(),
        ["990"; 2]
    );
    assert_eq!(flagged(&output, "DD").len(), 2);
}

#[test]
fn observations_keep_their_cells_unless_they_are_called_missing() {
    let text = fixture("loggers/suspect-suffix-and-trace.csv");
    let output = filled(&text, "");
    for (label, cell) in
        [("HourlyPrecipitation", "T"), ("HourlyWindSpeed", "31s"), ("HourlyWindDirection", "VRB")]
    {
        let row = cells(&text, label).iter().position(|other| other == cell).unwrap();
        assert_eq!(
            (cells(&output, label)[row].as_str(), flagged(&output, label).contains(&row)),
            (cell, false)
        );
    }
    assert!(!cells(&filled(&text, "--missing 31s"), "HourlyWindSpeed").contains(&"31s".to_owned()));
    let own = table("time,v", 0..30, |slot| {
        format!("{},{}", minute(slot), if slot == 9 { -1.0 } else { speed(slot) })
    });
    assert_eq!(cells(&filled(&own, "--observed v=-1"), "v")[9], "-1");
}

#[test]
fn a_number_in_brackets_is_an_index_and_no_unit() {
    assert_eq!(channel(&read(&fixture("outputs/toa5_array.dat"), ""), "WS(1)").1.unit, "");
}

#[test]
fn the_only_negative_number_of_a_column_is_a_sentinel_if_it_is_a_usual_one() {
    for (code, is_sentinel) in [("-200", true), ("-9", true), ("-9.9", true), ("-0.3", false)] {
        let is_marked = |slot| slot % 20 == 7;
        let text =
            table("v", 0..80, |slot| if is_marked(slot) { code.to_owned() } else { speed(slot).to_string() });
        let expected: Vec<usize> = (0..80).filter(|&slot| is_sentinel && is_marked(slot)).collect();
        assert_eq!(missing(&read(&text, ""), "v"), expected, "{code}");
    }
}
