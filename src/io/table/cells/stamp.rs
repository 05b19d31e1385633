//! Dates and clock times as they are spelled in a cell.
//!
//! A format string fits one spelling, and a column can mix several (spreadsheets drop `00:00`), so the
//! parts are scanned here and `jiff` does the calendar.

use jiff::civil::Date;

use crate::io::DateOrder;
use crate::io::text::is_one_of;

pub const DAY: i64 = 86_400;
pub const EPOCH: Date = Date::constant(1970, 1, 1);

/// How the names of the months begin in English, German, French, Spanish, Italian, Dutch and Portuguese.
const MONTHS: [&str; 12] = [
    "jan ene gen jän",
    "feb fév fev",
    "mar mär mrz mrt maa",
    "apr avr abr",
    "may mai mag mei",
    "jun juin giu",
    "jul juil lug",
    "aug aoû ago",
    "sep set",
    "oct okt ott out",
    "nov",
    "dec dez déc dic",
];
/// The names of zones, and their hours east of Greenwich. CST is also China's, which [`Zone::Central`] allows for.
const ZONES: [(&str, i64); 17] = [
    ("nzst", 12),
    ("nzdt", 13),
    ("aest", 10),
    ("aedt", 11),
    ("akdt", -8),
    ("akst", -9),
    ("hst", -10),
    ("z utc gmt wet", 0),
    ("cet mez west bst", 1),
    ("cest mesz eet", 2),
    ("eest", 3),
    ("jst", 9),
    ("edt", -4),
    ("est cdt", -5),
    ("cst mdt", -6),
    ("mst pdt", -7),
    ("pst", -8),
];

/// The three numbers of a date.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DateParts {
    pub numbers: [i64; 3],
    /// `None` if the spelling leaves it open.
    pub order: Option<DateOrder>,
}

impl DateParts {
    pub fn year_first(year: i64, month: i64, day: i64) -> Self {
        Self { numbers: [year, month, day], order: Some(DateOrder::YearFirst) }
    }

    /// Days since 1970, if this is a date when read in `order`.
    pub fn days(self, order: DateOrder) -> Option<i64> {
        let [first, second, third] = self.numbers;
        let (year, month, day) = match self.order.unwrap_or(order) {
            DateOrder::YearFirst => (first, second, third),
            DateOrder::DayFirst => (third, second, first),
            DateOrder::MonthFirst => (third, first, second),
        };
        // The century of a short year is that of POSIX.
        let year = year
            + if year < 69 {
                2000
            } else if year < 100 {
                1900
            } else {
                0
            };
        let date = Date::new(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?).ok()?;
        Some(date.duration_since(EPOCH).as_secs() / DAY)
    }
}

/// A date, a time of day, or both.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Stamp {
    pub date: Option<DateParts>,
    /// Seconds since midnight.
    pub clock: Option<f64>,
    /// Seconds east of Greenwich.
    pub offset: Option<i64>,
    pub zone: Zone,
}

/// How far the name of a zone can be trusted.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Zone {
    /// There is none, or it has one meaning.
    #[default]
    Sure,
    /// CST, whose offset is America's only if other rows have another American zone.
    Central,
    /// A name that is unknown or has several meanings, such as IST. It gives no offset.
    Unknown,
}

impl Stamp {
    pub fn parse(cell: &str) -> Option<Self> {
        Self::plain(cell.as_bytes()).or_else(|| Self::scan(cell)).or_else(|| Self::interval(cell))
    }

    /// The start of `14.03.2024 00:00 - 14.03.2024 00:15`, or of two times around ISO 8601's slash.
    fn interval(cell: &str) -> Option<Self> {
        let (start, end) = cell.split_once(" - ").or_else(|| cell.split_once('/'))?;
        let start = Self::scan(start).filter(|start| start.date.is_some() && start.clock.is_some())?;
        let end = Self::scan(end).filter(|end| end.date.is_some() || cell.contains(" - "))?;
        end.clock.map(|_| start)
    }

    /// `2014-10-07 14:00` or `2014-10-07T14:00:00`, which most long tables have, without scanning.
    fn plain(cell: &[u8]) -> Option<Self> {
        let [_, _, _, _, b'-', _, _, b'-', _, _, b'T' | b' ', _, _, b':', _, _, rest @ ..] = cell else {
            return None;
        };
        let pair = |at: usize, limit: i64| {
            let [tens, ones] = [cell[at], cell[at + 1]].map(|digit| i64::from(digit.wrapping_sub(b'0')));
            (ones < 10 && 10 * tens + ones < limit).then_some(10 * tens + ones)
        };
        let second = match rest {
            [] => 0,
            [b':', _, _] => pair(17, 60)?,
            _ => return None,
        };
        let date = DateParts::year_first(100 * pair(0, 100)? + pair(2, 100)?, pair(5, 13)?, pair(8, 32)?);
        let clock = 3600 * pair(11, 24)? + 60 * pair(14, 60)? + second;
        Some(Self { date: Some(date), clock: Some(clock as f64), ..Self::default() })
    }

    fn scan(cell: &str) -> Option<Self> {
        let mut scanner = Scanner(cell.strip_prefix('\'').unwrap_or(cell));
        let mut stamp = Self::default();
        if let Some(clock) = scanner.attempt(|scanner| scanner.clock(false)) {
            stamp.clock = Some(clock);
            scanner.skip(", ");
            stamp.date = scanner.attempt(Scanner::date);
        } else {
            stamp.date = Some(scanner.date()?);
            scanner.skip("Tt _,:-");
            stamp.clock = scanner.attempt(|scanner| scanner.clock(true));
        }
        if !scanner.0.is_empty() {
            let name = scanner.0.trim_start();
            stamp.offset = scanner.attempt(Scanner::offset);
            let abbreviation =
                (3..=5).contains(&name.len()) && name.bytes().all(|byte| byte.is_ascii_uppercase());
            if name.eq_ignore_ascii_case("cst") {
                stamp.zone = Zone::Central;
            } else if stamp.offset.is_none() && stamp.clock.is_some() && abbreviation {
                (stamp.zone, scanner.0) = (Zone::Unknown, "");
            }
        }
        let in_day = stamp.date.is_none() || stamp.clock.is_none_or(|clock| clock <= DAY as f64);
        (scanner.0.is_empty() && in_day).then_some(stamp)
    }
}

/// The rest of a cell.
#[derive(Clone, Copy)]
struct Scanner<'a>(&'a str);

impl<'a> Scanner<'a> {
    /// Moves on only if `scan` succeeds.
    fn attempt<T>(&mut self, scan: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let mut copy = *self;
        scan(&mut copy).inspect(|_| *self = copy)
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        let taken;
        (taken, self.0) = self.0.split_at(self.0.find(|mark| !wanted(mark)).unwrap_or(self.0.len()));
        taken
    }

    fn skip(&mut self, marks: &str) -> &'a str {
        self.take_while(|mark| marks.chars().any(|other| other == mark))
    }

    fn eat(&mut self, mark: u8) -> bool {
        let found = self.0.as_bytes().first() == Some(&mark);
        self.0 = &self.0[usize::from(found)..];
        found
    }

    /// A number of up to `most` digits, and how many it has.
    fn digits(&mut self, most: usize) -> Option<(i64, usize)> {
        let digits = self.0.bytes().take(most).take_while(u8::is_ascii_digit);
        let (value, count) =
            digits.fold((0, 0), |(value, count), digit| (10 * value + i64::from(digit - b'0'), count + 1));
        self.0 = &self.0[count..];
        (count > 0).then_some((value, count))
    }

    fn sixtieths(&mut self) -> Option<i64> {
        self.digits(2).map(|(value, _)| value).filter(|&value| value <= 60)
    }

    fn month_name(&mut self) -> Option<i64> {
        let name = self.take_while(char::is_alphabetic).to_lowercase();
        let month =
            MONTHS.iter().position(|starts| starts.split(' ').any(|start| name.starts_with(start)))?;
        Some(month as i64 + 1)
    }

    fn date(&mut self) -> Option<DateParts> {
        self.attempt(Self::numeric_date).or_else(|| self.attempt(Self::worded_date)).or_else(|| {
            self.take_while(char::is_alphabetic); // The day of the week.
            (!self.skip("., ").is_empty()).then_some(())?;
            self.attempt(Self::numeric_date).or_else(|| self.worded_date())
        })
    }

    fn numeric_date(&mut self) -> Option<DateParts> {
        let (first, first_digits) = self.digits(8)?;
        if first_digits == 8 {
            return Some(DateParts::year_first(first / 10_000, first / 100 % 100, first % 100));
        }
        // Three numbers with only spaces between are a date if a clock time follows.
        let spaced = self.0.starts_with(' ') && self.0.contains(':');
        let parts = |mark: &char| matches!(mark, '-' | '/' | '.' | '年' | '月') || (spaced && *mark == ' ');
        let mut next = |most| {
            let mark = self.0.chars().next().filter(parts)?;
            self.0 = &self.0[mark.len_utf8()..];
            self.eat(b' ');
            self.digits(most)
        };
        let ((second, _), (third, third_digits)) = (next(2)?, next(4)?);
        self.0 = self.0.strip_prefix('日').unwrap_or(self.0);
        match (first_digits, third_digits) {
            (4, 1 | 2) => Some(DateParts::year_first(first, second, third)),
            (1 | 2, 2 | 4) => Some(DateParts { numbers: [first, second, third], order: None }),
            _ => None,
        }
    }

    /// `7 Oct 2014`, `07-Oct-14`, `October 7th, 2014` or `2014-Oct-07`.
    fn worded_date(&mut self) -> Option<DateParts> {
        let number = |scanner: &mut Self| {
            let number = scanner.digits(4)?;
            scanner.0 = ["st", "nd", "rd", "th"]
                .iter()
                .find_map(|end| scanner.0.strip_prefix(end))
                .unwrap_or(scanner.0);
            scanner.skip("-/., ");
            Some(number)
        };
        let before = self.attempt(number);
        let month = self.month_name()?;
        self.skip("-/., ");
        let (first, digits) = before.or_else(|| number(self))?;
        let (last, _) = self.digits(4)?;
        Some(if digits == 4 {
            DateParts::year_first(first, month, last)
        } else {
            DateParts::year_first(last, month, first)
        })
    }

    /// After a date, the colons may be points or absent, and an hour may stand alone.
    fn clock(&mut self, after_date: bool) -> Option<f64> {
        let (mut hour, _) = self.digits(if after_date { 2 } else { 4 })?;
        let mut next = || {
            self.attempt(|scanner| {
                let parted = scanner.eat(b':') || (after_date && (scanner.eat(b'.') || scanner.eat(b'h')));
                (parted || after_date).then(|| scanner.sixtieths())?
            })
        };
        let (minute, second) = (next(), next());
        let fraction = self.attempt(|scanner| {
            (scanner.eat(b'.') || scanner.eat(b',') || scanner.eat(b':')).then_some(())?;
            let (value, count) = scanner.digits(18)?;
            Some(value as f64 / 10f64.powi(count as i32))
        });
        let afternoon = self.attempt(Self::afternoon).filter(|_| hour <= 12);
        if let Some(afternoon) = afternoon {
            hour = hour % 12 + if afternoon { 12 } else { 0 };
        }
        match (minute, second, fraction) {
            // A spreadsheet shows short times as minutes and seconds.
            (Some(second), None, Some(fraction)) if !after_date => {
                Some((60 * hour + second) as f64 + fraction)
            }
            (_, None, Some(_)) | (Some(60), ..) => None,
            (None, ..) if !after_date && afternoon.is_none() => None,
            _ => Some(
                (3600 * hour + 60 * minute.unwrap_or(0) + second.unwrap_or(0)) as f64
                    + fraction.unwrap_or(0.0),
            ),
        }
    }

    fn afternoon(&mut self) -> Option<bool> {
        self.take_while(char::is_whitespace);
        let word = self.take_while(|mark| mark.is_ascii_alphabetic() || mark == '.');
        (!word.is_empty() && is_one_of(word, "am a.m. pm p.m.")).then(|| word.starts_with(['p', 'P']))
    }

    fn offset(&mut self) -> Option<i64> {
        self.skip(" ");
        let name = self.take_while(|mark| mark.is_ascii_alphabetic());
        let zone = || ZONES.iter().find(|(names, _)| is_one_of(name, names)).map(|(_, hours)| 3600 * hours);
        let Some(sign) =
            [(b'+', 1), (b'-', -1)].into_iter().find(|&(mark, _)| self.eat(mark)).map(|(_, sign)| sign)
        else {
            return (!name.is_empty()).then(zone)?;
        };
        let hours = self.digits(2).map(|(hours, _)| hours).filter(|&hours| hours <= 14)?;
        self.eat(b':');
        let minutes = self.attempt(Self::sixtieths).unwrap_or(0);
        // The zone's name may follow, as in RFC 9557.
        if self.0.starts_with('[') && self.0.ends_with(']') {
            self.0 = "";
        }
        Some(sign * (3600 * hours + 60 * minutes))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_of_one_moment_gives_its_unix_time() {
        let spellings = "2014-10-07 14:00:00|2014-10-07T14:00Z|2014/10/7 2:00 PM|07.10.2014 14.00.00|7/10/14 14:00|\
            2014100714|201410071400|20141007T140000|2014-10-07T16:00:00+02:00|2014-10-07 09:00:00.000 -0500|\
            07-Oct-2014 14:00|October 7th, 2014 2 pm|Tue, 07 Oct 2014 14:00:00 GMT|7. Okt. 2014 16:00 MESZ|\
            14:00 07/10/2014|2014年10月7日 14:00|07OCT2014:14:00:00|07 10 2014 14:00|\
            07.10.2014 14:00 - 07.10.2014 14:15|2014-10-07T14:00Z/2014-10-07T15:00Z";
        for cell in spellings.split('|') {
            let stamp = Stamp::parse(cell).expect(cell);
            let midnight = DAY * stamp.date.unwrap().days(DateOrder::DayFirst).unwrap();
            assert_eq!(
                midnight + stamp.clock.unwrap() as i64 - stamp.offset.unwrap_or(0),
                1_412_690_400,
                "{cell}"
            );
        }
    }

    #[test]
    fn the_short_cut_agrees_with_the_scanner_whichever_byte_is_changed() {
        for cell in ["2014-10-07T14:59:08", "1999-01-31 23:00"] {
            assert!(Stamp::plain(cell.as_bytes()).is_some());
            for (at, byte) in (0..cell.len()).flat_map(|at| (b' '..=b'z').map(move |byte| (at, byte))) {
                let changed = format!("{}{}{}", &cell[..at], char::from(byte), &cell[at + 1..]);
                assert_eq!(Stamp::parse(&changed), Stamp::scan(&changed), "{changed}");
            }
        }
    }

    #[test]
    fn twelve_is_midnight_or_noon_by_its_suffix() {
        let clock = |cell| Stamp::parse(cell).unwrap().clock.unwrap();
        assert_eq!(["12:00 AM", "12:30 PM", "24:00", "01:02.5"].map(clock), [0.0, 45_000.0, 86_400.0, 62.5]);
    }

    #[test]
    fn numbers_and_words_are_no_stamps() {
        for cell in ["12", "1.5", "1.234.567", "march", "2014-10-07 25:00", "2014-10-07 10:61", "10:00 x", ""]
        {
            assert_eq!(Stamp::parse(cell), None, "{cell}");
        }
    }
}
