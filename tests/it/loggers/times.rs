//! Days of the year, typical years, zones, and rows that are off the grid.

use super::*;

#[test]
fn a_day_of_the_year_and_hhmm_give_the_time() {
    let text = fixture("loggers/year-dayofyear-hhmm.csv");
    for flags in ["", "--time-column Year --time-column DOY --time-column MST"] {
        let reader = read(&text, flags);
        assert_summary(&reader, "Wind speed", (48, 1, 7.026596));
        assert_eq!((step(&reader, "Wind speed"), reader.recording().start()), (600.0, Some(minute(0))));
    }
}

#[test]
fn a_day_of_the_year_before_month_and_day_is_no_month() {
    let reader = read(&fixture("loggers/year-dayofyear-month-day-no-header.dat"), "");
    assert_summary(&reader, "column7", (120, 1, 7.136303));
    assert_eq!(
        (step(&reader, "column7"), reader.recording().start().unwrap().as_str()),
        (60.0, "2024-01-01T00:00:00")
    );
}

#[test]
fn every_spelling_of_a_day_and_its_clock_gives_one_axis() {
    for (header, spelling) in [
        ("year,doy,hhmm,v", "%Y,%j,%H%M,"),
        ("Year,Julian Day,Hour,Minute,v", "%Y,%-j,%-H,%-M,"),
        ("Year,DOY,Time,v", "%Y,%j,%H:%M,"),
        ("Date,HrMn,v", "%Y%m%d,%H%M,"),
        ("Date,PST,v", "%m/%d/%Y,%-H%M,"),
        ("MST,DOY,Year,v", "%-H%M,%j,%Y,"),
        ("YEAR,MO,DY,HHMM,v", "%Y,%m,%d,%H%M,"),
        ("PLACE,Denver,CO,USA,TMY,x", "%Y,%-m,%-d,%-H,%-M,"),
        ("", "101,%Y,%-j,%-H%M,"),
    ] {
        let time = |slot| {
            jiff::civil::datetime(2023, 12, 31, 0, 0, 0, 0)
                + jiff::SignedDuration::from_mins(30 * slot as i64)
        };
        let text = table(header, (0..120).filter(|&slot| slot != 50), |slot| {
            format!("{}{}", time(slot).strftime(spelling), speed(slot))
        });
        let (reader, label) = (read(&text, ""), header.rsplit_once(',').map_or("column5", |(_, last)| last));
        assert_eq!(
            (reader.recording().start(), step(&reader, label)),
            (Some(time(0).to_string()), 1800.0),
            "{spelling}"
        );
        assert_speeds(&reader, label, 120, |slot| slot == 50);
    }
}

#[test]
fn a_typical_year_runs_on_and_keeps_its_years_in_the_output() {
    let text = fixture("loggers/typical-year-from-many-years.csv");
    let in_file: Vec<_> = cells(&text, "Wind Speed").iter().map(|cell| cell.parse().ok()).collect();
    assert_eq!(values(&read(&text, ""), "Wind Speed"), in_file);
    assert_eq!(cells(&filled(&text, ""), "time")[23..25], ["2019-01-31T23:00:00", "2012-02-01T00:00:00"]);
}

#[test]
fn a_typical_year_has_no_leap_day_and_may_end_its_days_at_24() {
    let years = [1991, 1996, 1996, 2003, 1988, 1988, 2004, 1977, 1999, 1980, 2005, 1992];
    let row = |slot: usize| {
        let day = jiff::civil::date(2001, 1, 1) + jiff::Span::new().days(slot as i64 / 24);
        format!(
            "{}/{},{:02}:00,{}",
            day.strftime("%m/%d"),
            years[day.month() as usize - 1],
            slot % 24 + 1,
            speed(slot)
        )
    };
    assert_speeds(&read(&table("Date,Time,v", 0..8760, row), ""), "v", 8760, |_| false);
}

#[test]
fn an_outage_of_a_year_is_no_typical_year() {
    let text =
        table("date,v", (0..18).chain(383..400), |day| format!("{},{}", minute(1440 * day), speed(day)));
    assert_speeds(&read(&text, ""), "v", 400, |day| (18..383).contains(&day));
}

#[test]
fn rows_of_events_are_passed_over_and_the_real_gap_is_filled() {
    let (text, label) = (fixture("loggers/event-rows-between-samples.csv"), "Wind speed (m/s)");
    for flags in ["", "--time-step 15min"] {
        let reader = read(&text, flags);
        assert_summary(&reader, label, (48, 1, 7.076596));
        assert_eq!(step(&reader, label), 900.0);
        assert_warns(&reader, "line 13: 2 rows");
    }
    let output = filled(&text, "");
    assert_eq!((cells(&output, label).len(), flagged(&output, label).len()), (50, 1));
    assert_eq!(output.lines().nth(12), Some("2024-03-14T02:37:11,,0,Logged"));
}

#[test]
fn a_note_on_the_grid_is_a_missing_sample_beside_events_that_are_not() {
    let row = |slot| match slot {
        5 => format!("{},,service", minute(50)),
        9 => format!("{0},,door\n{0},{1},\n{2},,door", minute(90), speed(9), minute(95)),
        _ => format!("{},{},", minute(10 * slot), speed(slot)),
    };
    let text = table("time,v,note", 0..30, row);
    assert_speeds(&read(&text, ""), "v", 30, |slot| slot == 5);
    let output = filled(&text, "");
    assert_eq!(
        (flagged(&output, "v"), &cells(&output, "note")[9..12]),
        (vec![5], &["", "door", "door"].map(String::from)[..])
    );
}

#[test]
fn special_reports_are_passed_over_and_kept() {
    for specials in [&[200][..], &[55], &[0, 125, 131, 170, 605, 1001, 1010, 1500, 2900]] {
        let routine = (0..48).filter(|&slot| slot != 30).map(|slot| (60 * slot + 53, speed(slot)));
        let mut rows: Vec<_> = routine.chain(specials.iter().map(|&at| (at, 22.5))).collect();
        rows.sort_by_key(|&(at, _)| at);
        let text = table("valid,v", rows.clone(), |(at, value)| format!("{},{value}", minute(at)));
        let reader = read(&text, "");
        assert_speeds(&reader, "v", 48, |slot| slot == 30);
        assert_warns(&reader, "off the grid of 1 h");
        let output = filled(&text, "");
        let mut kept: Vec<_> = cells(&output, "valid").into_iter().zip(cells(&output, "v")).collect();
        assert_eq!(kept.remove(flagged(&output, "v")[0]).0, minute(60 * 30 + 53));
        assert_eq!(kept, rows.iter().map(|&(at, value)| (minute(at), value.to_string())).collect::<Vec<_>>());
    }
}

#[test]
fn rows_after_the_clock_was_set_are_samples() {
    let text = table("time,v", 0..100, |slot| {
        format!("{},{}", minute(10 * slot + if slot < 75 { 0 } else { 4 }), speed(slot))
    });
    assert_speeds(&read(&text, ""), "v", 100, |_| false);
}

#[test]
fn a_zone_with_several_meanings_gives_no_offset() {
    for name in ["outputs/zone_cst.csv", "outputs/zone_ist.csv"] {
        let reader = read(&fixture(name), "");
        assert_eq!((reader.recording().utc_offset(), step(&reader, "speed")), (None, 3600.0));
        assert_warns(&reader, "time zone");
        assert_eq!(cells(&filled(&fixture(name), ""), "time")[0], "2024-03-01T00:00:00");
    }
    let spring =
        read("time,v\n2024-03-10 00:00 CST,1.5\n2024-03-10 01:00 CST,2.5\n2024-03-10 03:00 CDT,3.5\n", "");
    assert_eq!((spring.recording().utc_offset(), values(&spring, "v").len()), (Some(-6 * 3600), 3));
}

#[test]
fn months_are_consecutive_rows_however_they_are_spelled() {
    type Row = fn(usize, usize) -> String;
    let rows: [(&str, Row); 4] = [
        ("date,v", |year, month| format!("{year}-{month:02}-01")),
        ("date,v", |year, month| jiff::civil::date(year as i16, month as i8, 1).last_of_month().to_string()),
        ("year,month,v", |year, month| format!("{year},{month}")),
        ("time,v", |year, month| format!("{year}{month:02}")),
    ];
    for (header, time) in rows {
        let value = |slot| if slot == 20 { String::new() } else { speed(slot).to_string() };
        let text =
            table(header, 0..60, |slot| format!("{},{}", time(2010 + slot / 12, slot % 12 + 1), value(slot)));
        assert_speeds(&read(&text, ""), "v", 60, |slot| slot == 20);
        assert_eq!(flagged(&filled(&text, "--channel v"), "v"), [20], "{header}");
    }
    let months = (0..60).filter(|&slot| slot != 20);
    let text = table("date,v", months, |slot| {
        format!("{}-{:02}-01,{}", 2010 + slot / 12, slot % 12 + 1, speed(slot))
    });
    assert!(try_read(&text, "").err().unwrap().to_string().contains("add an empty row"));
}

#[test]
fn a_column_of_zones_tells_the_repeated_hour_apart() {
    for [summer, winter] in [["EDT", "EST"], ["-04:00", "-05:00"]] {
        let row = |slot: usize| match slot < 10 {
            true => format!("{},{summer},{}", minute(60 * slot), speed(slot)),
            false => format!("{},{winter},{}", minute(60 * slot - 60), speed(slot)),
        };
        let text = table("datetime,tz,v", 0..20, row);
        assert_speeds(&read(&text, ""), "v", 20, |_| false);
        let output = filled(&text, "");
        assert_eq!(cells(&output.replace('\'', ""), "tz"), cells(&text, "tz"));
        assert_speeds(&read(&output, ""), "v", 20, |_| false);
    }
}

#[test]
fn an_interval_is_placed_at_its_start() {
    let row = |slot: usize| format!("{} - {},{}", minute(15 * slot), minute(15 * slot + 15), speed(slot));
    let reader = read(&table("MTU,v", (0..40).filter(|&slot| slot != 9), row), "");
    assert_speeds(&reader, "v", 40, |slot| slot == 9);
    assert_eq!(reader.recording().start(), Some(minute(0)));
}
