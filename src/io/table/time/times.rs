//! Turns the times of all rows into seconds, and settles the order of day and month.

use jiff::SignedDuration;
use jiff::civil::DateTime;

use crate::Result;
use crate::io::DateOrder;
use crate::io::table::cells::stamp::{DAY, DateParts, EPOCH, Stamp, Zone};
use crate::io::table::report::Report;

/// The rows' times under one order of day, month and year.
pub struct Reading {
    pub order: DateOrder,
    /// Seconds from the first row's midnight, in the first row's zone.
    pub seconds: Vec<f64>,
    /// That midnight, in days since 1970; `None` for times without dates.
    pub first_day: Option<i64>,
    /// That zone, in seconds east of Greenwich.
    pub offset: Option<i64>,
    /// Most rows share their date with the row before.
    last_date: Option<(DateParts, i64)>,
}

impl Reading {
    fn push(&mut self, date: Option<DateParts>, clock: f64) -> Option<()> {
        let mut days = 0;
        if let Some(date) = date {
            let known = self.last_date.filter(|&(last, _)| last == date).map(|(_, day)| day);
            let day = known.or_else(|| date.days(self.order))?;
            self.last_date = Some((date, day));
            days = day - *self.first_day.get_or_insert(day);
        } else if self.first_day.is_some() {
            return None;
        }
        self.seconds.push((days * DAY) as f64 + clock);
        Some(())
    }

    /// The steps between times that are not the usual one, and the time from first to last.
    fn disorder(&self) -> (usize, f64) {
        let steps: Vec<f64> =
            self.seconds.windows(2).map(|pair| pair[1] - pair[0]).filter(|&step| step != 0.0).collect();
        let span = steps.iter().map(|step| step.abs()).sum();
        let usual = crate::vector::median(steps.iter().copied());
        (steps.iter().filter(|&step| (step - usual).abs() > 0.125 * usual.abs()).count(), span)
    }

    /// Whether `seconds` rise by one number of calendar months, and so by no fixed step.
    pub fn is_monthly(&self, seconds: &[f64]) -> bool {
        let month =
            |&time: &f64| self.civil(time).map(|time| 12 * i32::from(time.year()) + i32::from(time.month()));
        let step = |pair: &[f64]| {
            (pair[1] - pair[0] >= 28.0 * DAY as f64).then(|| Some(month(&pair[1])? - month(&pair[0])?))?
        };
        let mut steps = seconds.windows(2).map(step);
        let first = steps.next().flatten();
        first.is_some()
            && steps.all(|step| step == first)
            && seconds.windows(3).any(|times| times[2] - times[1] != times[1] - times[0])
    }

    /// The civil time that lies `seconds` after the first row's midnight, to the microsecond.
    pub fn civil(&self, seconds: f64) -> Option<DateTime> {
        let midnight =
            EPOCH.at(0, 0, 0, 0).checked_add(SignedDuration::from_secs(self.first_day? * DAY)).ok()?;
        let time = midnight.checked_add(SignedDuration::from_micros((seconds * 1e6).round() as i64));
        time.ok().filter(|time| time.year() > 0)
    }
}

/// The readings that no row has ruled out so far.
pub struct Times {
    readings: Vec<Reading>,
    /// The first row's seconds east of Greenwich.
    offset: Option<i64>,
    /// The first row's zone, until a row has another offset.
    zone: Zone,
    /// Whether a date's order was open.
    pub ambiguous: bool,
    /// Whether a time without a date that falls by half a day has passed midnight.
    wraps: bool,
    days_passed: f64,
}

/// How the order of day and month was settled.
enum Verdict {
    Sure,
    /// Two orders are as regular as each other, and this one spans less time.
    Shorter,
    Open,
}

impl Times {
    pub fn new(first_dates: &[DateParts], order: Option<DateOrder>, wraps: bool) -> Self {
        let open = || first_dates.iter().filter(|date| date.order.is_none());
        let orders = match order {
            Some(order) => vec![order],
            None if open().next().is_none() => vec![DateOrder::YearFirst],
            None => DateOrder::NAMES.map(|(_, order)| order).to_vec(),
        };
        let reading =
            |order| Reading { order, seconds: Vec::new(), first_day: None, offset: None, last_date: None };
        let readings = orders.into_iter().map(reading).collect();
        Self {
            readings,
            offset: None,
            zone: Zone::Sure,
            ambiguous: open().next().is_some(),
            wraps,
            days_passed: 0.0,
        }
    }

    /// Adds a row. False if no order that fits the rows before makes it a date.
    pub fn push(&mut self, stamp: Stamp) -> bool {
        let previous = self.readings.first().and_then(|reading| reading.seconds.last().copied());
        if previous.is_none() {
            (self.offset, self.zone) = (stamp.offset, stamp.zone);
        } else if stamp.offset != self.offset && self.zone == Zone::Central {
            self.zone = Zone::Sure;
        }
        let shift = stamp.offset.zip(self.offset).map_or(0, |(own, first)| first - own);
        let mut clock = stamp.clock.unwrap_or(0.0) + shift as f64;
        if let Some(previous) = previous.filter(|_| self.wraps && stamp.date.is_none() && clock <= DAY as f64)
        {
            self.days_passed += ((previous - clock) / DAY as f64 - self.days_passed).round();
            clock += self.days_passed * DAY as f64;
        }
        self.readings.retain_mut(|reading| reading.push(stamp.date, clock).is_some());
        !self.readings.is_empty()
    }

    /// The rows' seconds by any order that is left, for those who only compare neighbours.
    pub fn into_seconds(self) -> Vec<f64> {
        self.readings.into_iter().next().map_or(Vec::new(), |reading| reading.seconds)
    }

    /// Whether they are times of day with no date, whose midnights had to be counted.
    pub fn are_clock_times(&self) -> bool {
        self.wraps && self.readings.iter().all(|reading| reading.first_day.is_none())
    }

    /// The one reading of the times. `first_row` is the offset of the first row.
    pub fn settle(self, first_row: usize, report: &mut Report) -> Result<Reading> {
        let (offset, zone, ambiguous) = (self.offset, self.zone, self.ambiguous);
        let (reading, verdict) = self.best().ok_or_else(|| report.fault(first_row, "has no date"))?;
        let order = reading.order.name();
        match verdict {
            Verdict::Sure => {}
            Verdict::Shorter => report.warnings.push(format!(
                "the dates fit more than one order; took {order}, which puts the rows closest together; --date-order overrides it"
            )),
            Verdict::Open => {
                let cause = "and the rest do not show whether day or month comes first; give --date-order dmy, mdy or ymd";
                return Err(report.fault(first_row, cause));
            }
        }
        if ambiguous {
            report.guess("date order", order, "--date-order");
        }
        if zone != Zone::Sure {
            report.warnings.push(format!(
                "line {}: the name of the time zone does not say which one it is; times are read as local, with no offset from UTC",
                report.line(first_row)
            ));
        }
        Ok(Reading { offset: offset.filter(|_| zone == Zone::Sure), ..reading })
    }

    /// Of the orders that make every row a date, the one with the most regular step.
    fn best(mut self) -> Option<(Reading, Verdict)> {
        self.readings.dedup_by(|a, b| a.first_day == b.first_day && a.seconds == b.seconds);
        if self.readings.len() == 1 {
            return Some((self.readings.pop()?, Verdict::Sure));
        }
        let mut ranked: Vec<_> =
            self.readings.into_iter().map(|reading| (reading.disorder(), reading)).collect();
        ranked.sort_by(|(a, _), (b, _)| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let (best, second) = (ranked.first()?.0, ranked.get(1)?.0);
        let verdict = if best.0 < second.0 {
            Verdict::Sure
        } else if 2.0 * best.1 < second.1 {
            Verdict::Shorter
        } else {
            Verdict::Open
        };
        Some((ranked.swap_remove(0).1, verdict))
    }
}
