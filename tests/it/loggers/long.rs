//! Tables with a row for each unit and time.

use super::*;

/// The pairs of a slot and a unit, time by time.
fn turns(slots: usize, units: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..slots).flat_map(move |slot| (0..units).map(move |unit| (slot, unit)))
}

#[test]
fn each_turbine_has_its_own_channels() {
    for flags in ["", "--group Turbine", "--duplicates first", "--duplicates mean"] {
        let reader = read(&fixture("loggers/one-row-per-turbine.csv"), flags);
        assert_summary(&reader, "A1/Power (kW)", (48, 1, 400.553191));
        assert_summary(&reader, "B2/Power (kW)", (48, 0, 1400.833333));
        let (_, power) = channel(&reader, "B2/Power (kW)");
        assert_eq!((power.group(), power.column(), power.unit.as_str()), (Some("B2"), "Power (kW)", "kW"));
    }
}

#[test]
fn the_output_is_long_again_and_a_gap_has_its_own_turbines_power() {
    let output = filled(&fixture("loggers/one-row-per-turbine.csv"), "");
    assert!(
        output.starts_with("Turbine,Time,Power (kW),Power (kW)_filled\nA1,2024-03-14T00:00:00,400,0\nB2,"),
        "{output}"
    );
    assert_eq!(cells(&output, "Turbine"), ["A1", "B2"].repeat(48));
    let [row] = flagged(&output, "Power (kW)")[..] else { panic!("{output}") };
    let power = |row: usize| cells(&output, "Power (kW)")[row].parse::<f64>().unwrap();
    assert_eq!((row % 2, power(row)), (0, (power(row - 2) + power(row + 2)) / 2.0));
    assert_eq!(filled(&output, ""), output);
}

#[test]
fn the_column_of_units_is_known_by_what_it_tells_apart() {
    for (label, names) in
        [("WEA", ["007", "12", "3"]), ("x7", ["1", "2", "3"]), ("who", ["10637", "1A", "T"])]
    {
        let row = |(slot, unit): (usize, usize)| {
            format!("{},{},{},run", minute(10 * slot), speed(slot), names[unit])
        };
        let mut rows: Vec<_> = turns(40, 3).filter(|&turn| turn != (9, 1)).collect();
        for order in 0..3 {
            let reader = read(&table(&format!("time,v,{label},state"), rows.clone(), row), "");
            (0..3).for_each(|unit| {
                assert_speeds(&reader, &format!("{}/v", names[unit]), 40, |slot| (slot, unit) == (9, 1))
            });
            assert_eq!(measured(&reader).len(), 3);
            if order == 0 { rows.sort_by_key(|&(_, unit)| unit) } else { rows.reverse() }
        }
    }
}

#[test]
fn a_hundred_numbered_turbines_are_no_counter_and_no_clock() {
    let text = table("time,TurbID,v", turns(30, 100), |(slot, unit)| {
        format!("{},{},{}", minute(10 * slot), unit + 1, speed(slot))
    });
    let reader = read(&text, "");
    assert_eq!(measured(&reader).len(), 100);
    assert_speeds(&reader, "100/v", 30, |_| false);
}

#[test]
fn two_columns_may_name_a_unit() {
    let row = |(slot, unit): (usize, usize)| {
        let (station, quantity) = (["Nord", "Ost"][unit / 2], ["no2,ppb", "pm25,ug/m3"][unit % 2]);
        format!("{},{station},{quantity},{}", minute(60 * slot), speed(slot))
    };
    let reader = read(&table("time,location,parameter,unit,value", turns(24, 4), row), "");
    assert_eq!(measured(&reader), ["Nord/no2/value", "Nord/pm25/value", "Ost/no2/value", "Ost/pm25/value"]);
    assert_eq!(channel(&reader, "Ost/pm25/value").1.unit, "ug/m3");
    let row = |(slot, unit): (usize, usize)| {
        format!("{},5{}.25,{}.5,{}", minute(60 * slot), unit / 2, unit % 2, speed(slot))
    };
    assert_speeds(
        &read(&table("time,latitude,longitude,u", turns(24, 4), row), ""),
        "51.25/0.5/u",
        24,
        |_| false,
    );
}

#[test]
fn stations_keep_their_own_minute_span_and_description() {
    let rows = (0..30)
        .map(|slot| (slot, "AMW,41.99", 53))
        .chain((5..20).filter(|&slot| slot != 8).map(|slot| (slot, "DSM,41.53", 35)));
    let text = table("station,lat,valid,v", rows, |(slot, station, at)| {
        format!("{station},{},{}", minute(60 * slot + at), speed(slot))
    });
    assert_speeds(&read(&text, ""), "DSM/v", 30, |slot| !(5..20).contains(&slot) || slot == 8);
    let output = filled(&text, "");
    assert_eq!((cells(&output, "v").len(), flagged(&output, "v")), (45, vec![33]));
    assert!(output.lines().nth(34).unwrap().starts_with("DSM,41.53,2024-03-14T08:35:00,"), "{output}");
}

#[test]
fn units_that_never_share_a_time_are_found_under_any_name() {
    let row = |prefix| {
        move |(slot, unit): (usize, usize)| {
            format!("{},{prefix}{unit},{}", minute(30 * slot + [0, 4, 13][unit]), speed(slot))
        }
    };
    assert_speeds(&read(&table("time,who,v", turns(40, 3), row("m")), ""), "m2/v", 40, |_| false);
    let stacked = turns(3, 40).map(|(unit, slot)| (slot, unit));
    assert_speeds(&read(&table("time,who,v", stacked, row("")), ""), "2/v", 40, |_| false);
}

#[test]
fn a_slower_unit_lies_on_the_faster_ones_grid() {
    let rows = (0..200).map(|slot| (6 * slot, "slow")).chain((0..100).map(|slot| (slot, "fast")));
    let reader = read(
        &table("site,time,v", rows, |(slot, site)| format!("{site},{},{}", minute(10 * slot), speed(slot))),
        "",
    );
    assert_speeds(&reader, "slow/v", 1195, |slot| slot % 6 != 0);
    assert_speeds(&reader, "fast/v", 1195, |slot| slot >= 100);
}

#[test]
fn duplicates_are_settled_within_a_unit() {
    let rows = turns(20, 2).map(|(slot, unit)| (slot, unit, 10 * unit)).chain([(3, 1, 20)]);
    let text = table("id,time,v", rows, |(slot, unit, value)| format!("T{unit},{},{value}.5", minute(slot)));
    assert!(try_read(&text, "").unwrap_err().to_string().contains("both of \"T1\""));
    let reader = read(&text, "--duplicates mean");
    assert_eq!([values(&reader, "T0/v")[3], values(&reader, "T1/v")[3]], [Some(0.5), Some(15.5)]);
}

#[test]
fn units_are_found_without_dates_or_times() {
    let row = |(unit, slot): (usize, usize)| format!("{unit},{},{}", &minute(60 * slot)[11..16], speed(slot));
    assert_speeds(&read(&table("TurbID,clock,v", turns(3, 48), row), ""), "2/v", 48, |_| false);
    let untimed = table("sensor,v", turns(20, 2), |(slot, unit)| format!("S{unit},{}", speed(slot)));
    assert_speeds(&read(&untimed, ""), "S1/v", 20, |_| false);
}

#[test]
fn a_state_a_zone_or_a_new_name_makes_no_long_table() {
    let named = |label: &str, cell: fn(usize) -> &'static str| {
        table(&format!("time,{label},v"), 0..60, |slot| {
            format!("{},{},{}", minute(60 * slot), cell(slot), speed(slot))
        })
    };
    assert_speeds(&read(&named("state", |slot| ["on", "off"][slot % 2]), ""), "v", 60, |_| false);
    assert_speeds(&read(&named("station", |slot| ["old", "new"][slot / 30]), ""), "v", 60, |_| false);
    let repeated_hour =
        named("zone", |slot| ["CEST", "CET"][slot / 30]) + &format!("{},CET,1.5\n", minute(60 * 29));
    let expected = (0..30).map(speed).chain([1.5]).chain((30..60).map(speed));
    assert_eq!(values(&read(&repeated_hour, ""), "v"), expected.map(Some).collect::<Vec<_>>());
}

#[test]
fn group_none_reads_one_series() {
    let reader = read(&fixture("loggers/one-row-per-turbine.csv"), "--group none --ignore-time");
    assert_eq!(values(&reader, "Power (kW)").len(), 95);
}

#[test]
fn stations_that_follow_one_another_in_time_get_a_warning_that_works() {
    let row = |slot: usize| format!("{},{},{}", ["Nord", "Sued"][slot / 30], minute(10 * slot), speed(slot));
    let text = table("Station,Time,v", 0..60, row);
    assert_warns(&read(&text, ""), "--group");
    assert_eq!(measured(&read(&text, "--group Station")), ["Nord/v", "Sued/v"]);
}
