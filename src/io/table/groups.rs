//! Long tables, which have a row for each turbine, station or other unit and each time.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::ops::ControlFlow;

use super::cells::stamp::DAY;
use super::layout::Layout;
use super::layout::heading::{GROUP_WORDS, TIME_WORDS};
use super::load::Loaded;
use super::report::Report;
use super::time::columns::TimeColumns;
use super::time::counter::Counter;
use super::unit::{Unit, in_order, select};
use super::values::Values;
use crate::Result;
use crate::io::text::{has_word, is_one_of, quoted, words};
use crate::io::{ReadOptions, limits};

/// Words that make a name an identifier's.
const ID_WORDS: &str = "id no nr num number code name key serial";
/// Numbers that say where a unit is.
const PLACE_WORDS: &str = "lat latitude lon long longitude elevation altitude height depth level";
/// Numbers that tell rows of one time apart without naming a unit.
const ORDINAL_WORDS: &str =
    "index counter count sample packet seq frame record row hour minute second period ms";
const MOST_UNITS: usize = 10_000;

/// A column that may name the units.
struct Key {
    column: usize,
    /// Whether its label says so.
    is_named: bool,
    /// Whether it holds words, and so no measurements.
    is_text: bool,
    /// Whether its label is that of a coordinate.
    is_place: bool,
    /// With more different cells than this it names no units.
    most: usize,
    names: HashMap<String, u32>,
    /// For each row, the number of its cell among the `names`.
    ids: Vec<u32>,
}

impl Key {
    /// The different cells, by their numbers.
    fn cells(&self) -> Vec<&str> {
        let mut cells = vec![""; self.names.len()];
        self.names.iter().for_each(|(name, &id)| cells[id as usize] = name);
        cells
    }

    fn is_often_empty(&self) -> bool {
        let empty = self.names.get("");
        empty.is_some_and(|empty| 20 * self.ids.iter().filter(|&id| id == empty).count() > self.ids.len())
    }
}

/// Which unit each row belongs to.
pub struct Grouping {
    /// The columns that name the units.
    pub columns: Vec<usize>,
    /// Units are numbered in the order of their first rows.
    ids: Vec<u32>,
    keys: Vec<Key>,
}

/// The rows in order of time.
struct Timeline<'a> {
    /// Without times, a row's number stands for its time.
    seconds: Option<&'a [f64]>,
    order: Vec<u32>,
}

impl Timeline<'_> {
    fn time(&self, row: u32) -> f64 {
        self.seconds.map_or(f64::from(row), |seconds| seconds[row as usize])
    }

    fn moments(&self) -> impl Iterator<Item = &[u32]> {
        self.order.chunk_by(|&a, &b| self.time(a) == self.time(b))
    }

    /// The rows that have the time and the unit of an earlier row.
    fn repeats(&self, ids: &[u32]) -> usize {
        let mut last = vec![f64::NAN; count(ids)];
        let is_repeat = |&&row: &&u32| {
            std::mem::replace(&mut last[ids[row as usize] as usize], self.time(row)) == self.time(row)
        };
        self.order.iter().filter(is_repeat).count()
    }

    /// Whether most steps within a unit are like the one before, as they are not where a measurement recurs.
    fn is_regular(&self, ids: &[u32]) -> bool {
        let mut last = vec![(f64::NAN, f64::NAN); count(ids)];
        let (mut steps, mut alike) = (0, 0);
        for &row in &self.order {
            let (time, step) = &mut last[ids[row as usize] as usize];
            let gap = self.time(row) - *time;
            if gap != 0.0 {
                steps += usize::from(!step.is_nan());
                alike += usize::from((gap - *step).abs() <= 0.1 * gap);
                (*time, *step) = (self.time(row), gap);
            }
        }
        steps > 0 && 2 * alike >= steps
    }

    /// Whether the units take turns, each at a step of its own.
    fn alternates(&self, ids: &[u32]) -> bool {
        let turns = self.order.windows(2).filter(|pair| ids[pair[0] as usize] != ids[pair[1] as usize]);
        2 * turns.count() > ids.len() && self.is_regular(ids)
    }
}

/// Whether most of the first steps are like the one before.
fn is_steady(seconds: &[f64]) -> bool {
    let first = &seconds[..seconds.len().min(1000)];
    let is_alike =
        |three: &&[f64]| (three[2] - 2.0 * three[1] + three[0]).abs() <= 0.1 * (three[2] - three[1]).abs();
    2 * first.windows(3).filter(is_alike).count() >= first.len().saturating_sub(2)
}

fn count(ids: &[u32]) -> usize {
    ids.iter().max().map_or(0, |&last| last as usize + 1)
}

/// A number for each pair of numbers.
fn combined(first: &[u32], second: &[u32]) -> Vec<u32> {
    let mut numbers = HashMap::new();
    let number = |pair| {
        let next = numbers.len() as u32;
        *numbers.entry(pair).or_insert(next)
    };
    first.iter().zip(second).map(number).collect()
}

impl Grouping {
    /// `None` if the table is not long. `seconds` are `wrapped` if they come of clock times with no date.
    pub fn find(
        loaded: &Loaded,
        (seconds, wrapped): (Option<&[f64]>, bool),
        time: Option<&TimeColumns>,
        layout: &Layout,
        options: &ReadOptions,
        report: &mut Report,
    ) -> Result<Option<Self>> {
        let named = options.group.iter().flatten().map(|name| layout.heading.column_named(name, "--group"));
        let chosen = named.collect::<Result<Vec<usize>>>()?;
        let is_time = |column: usize| time.is_some_and(|time| time.has(column));
        if let Some(&column) = chosen.iter().find(|&&column| is_time(column)) {
            let label = quoted(&layout.heading.labels[column]);
            return Err(report.text.fault(format!("--group names {label}, which gives the time")));
        } else if options.group.is_some() && chosen.is_empty() {
            return Ok(None);
        }
        let rows = loaded.offsets.len();
        let timeline =
            || Timeline { seconds, order: seconds.map_or_else(|| (0..rows as u32).collect(), in_order) };
        let is_monotonic =
            |times: &[f64]| times.is_sorted_by(|a, b| a < b) || times.is_sorted_by(|a, b| a > b);
        let crowded = seconds.is_some_and(|seconds| !is_monotonic(seconds)).then(timeline);
        let sharing = crowded.iter().flat_map(Timeline::moments).map(<[u32]>::len).max().unwrap_or(1);
        let columns = (0..loaded.columns.len()).filter(|&column| !is_time(column));
        let mut keys: Vec<Key> =
            columns.filter_map(|column| candidate(column, loaded, layout, sharing, &chosen)).collect();
        // Where rows come many to a second, numbers that go round are a packet counter.
        let is_fast =
            seconds.is_some_and(|seconds| (seconds[rows - 1] - seconds[0]).abs() < 0.1 * rows as f64);
        let values: Vec<&Values> = loaded.columns.iter().map(|column| &column.values).collect();
        let counter =
            (is_fast && chosen.is_empty()).then(|| Counter::find(&values, &layout.heading)).flatten();
        keys.retain(|key| key.is_named || counter.is_none_or(|counter| counter.column != key.column));
        let is_unsteady = seconds.is_some_and(|seconds| !is_steady(seconds));
        if chosen.is_empty()
            && crowded.is_none()
            && !keys.iter().any(|key| key.is_named || (key.is_text && is_unsteady))
        {
            return Ok(None);
        }
        read_keys(&mut keys, loaded, layout, report)?;
        let places = if chosen.is_empty() {
            recognise(&keys, &crowded.unwrap_or_else(timeline), wrapped, is_unsteady)
        } else {
            let place = |&column: &usize| keys.iter().position(|key| key.column == column);
            chosen.iter().map(place).collect::<Option<_>>().ok_or_else(|| {
                report.text.fault(format!(
                    "--group gives more than the limit of {MOST_UNITS} units; name another column"
                ))
            })?
        };
        let is_stacked = |key: &&Key| {
            let blocks = key.ids.chunk_by(|a, b| a == b).count();
            key.is_named && key.is_text && blocks == key.names.len() && (2..=rows / 8).contains(&blocks)
        };
        if let Some(key) = keys.iter().find(is_stacked).filter(|_| places.is_empty()) {
            let label = quoted(&layout.heading.labels[key.column]);
            report.warnings.push(format!(
                "{label} changes down the table, but its units share no time, so they are read as one series; --group {label} keeps them apart"
            ));
        }
        let ids =
            places.iter().map(|&place| keys[place].ids.clone()).reduce(|ids, more| combined(&ids, &more));
        let columns = places.iter().map(|&place| keys[place].column).collect();
        Ok(ids.map(|ids| Self { columns, ids, keys }))
    }

    pub fn units(&self) -> usize {
        count(&self.ids)
    }

    /// Whether the rows go time by time, and not unit by unit.
    pub fn is_interleaved(&self) -> bool {
        self.ids.chunk_by(|a, b| a == b).count() > 2 * self.units()
    }

    /// Deals out the rows of `all`, with their `seconds` if there are any.
    pub fn split(&self, mut all: Unit, seconds: &[f64], wrapped: bool) -> Vec<(Unit, Vec<f64>)> {
        let mut members = vec![Vec::new(); self.units()];
        (0..).zip(&self.ids).for_each(|(row, &id)| members[id as usize].push(row));
        let cells: Vec<Vec<&str>> = self.keys.iter().map(Key::cells).collect();
        let unit = |rows: &Vec<u32>| {
            let constant = |(key, cells): (&Key, &Vec<&str>)| {
                let first = key.ids[rows[0] as usize];
                let same = rows.iter().all(|&row| key.ids[row as usize] == first);
                same.then(|| (key.column, cells[first as usize].to_owned()))
            };
            let constants: Vec<_> = self.keys.iter().zip(&cells).filter_map(constant).collect();
            let parts =
                self.columns.iter().flat_map(|column| constants.iter().find(|(other, _)| other == column));
            let name = parts.map(|(_, cell)| cell.replace("\"\"", "\"")).collect::<Vec<_>>().join("/");
            let mut times = if seconds.is_empty() { Vec::new() } else { select(seconds, rows) };
            if wrapped && !self.is_interleaved() {
                // The midnights that passed in the units before are not this one's.
                let passed = (times[0] / DAY as f64).floor() * DAY as f64;
                times.iter_mut().for_each(|time| *time -= passed);
            }
            (Unit { name, constants, offsets: select(&all.offsets, rows), ..Unit::default() }, times)
        };
        let mut units: Vec<_> = members.iter().map(unit).collect();
        for values in all.values.drain(..) {
            units
                .iter_mut()
                .zip(&members)
                .for_each(|((unit, _), rows)| unit.values.push(values.select(rows)));
        }
        units
    }
}

/// A column as a key whose cells are yet to be read, if it could name units or describe them. At most `sharing` rows
/// have one time.
fn candidate(
    index: usize,
    loaded: &Loaded,
    layout: &Layout,
    sharing: usize,
    chosen: &[usize],
) -> Option<Key> {
    let (column, label) = (&loaded.columns[index], &layout.heading.labels[index]);
    let is_text = 10 * (column.words.count + column.observed.len()) > column.numbers;
    let last_word = words(label).pop().unwrap_or_default();
    let is_named = is_one_of(&last_word, GROUP_WORDS)
        || (is_one_of(&last_word, ID_WORDS) && has_word(label, GROUP_WORDS))
        || (is_one_of(&last_word, "id name") && !has_word(label, ORDINAL_WORDS));
    let is_place = has_word(label, PLACE_WORDS);
    let is_ordinal = || has_word(label, ORDINAL_WORDS) || has_word(label, TIME_WORDS);
    let is_whole = || column.values.known().all(|value| value.fract() == 0.0);
    let is_chosen = chosen.contains(&index);
    let most = match is_named || is_text || is_place {
        _ if is_chosen => MOST_UNITS,
        true => MOST_UNITS.min(loaded.offsets.len() / 2),
        false => MOST_UNITS.min(2 * sharing).max(100.min(loaded.offsets.len() / 10)),
    };
    let may_be = || column.varies() && (is_text || is_place || (is_whole() && (is_named || !is_ordinal())));
    (is_chosen || may_be()).then(|| Key {
        column: index,
        is_named,
        is_text,
        is_place,
        most,
        names: HashMap::new(),
        ids: Vec::new(),
    })
}

/// Reads the keys' cells as they are spelled, and drops the keys that have too many different ones.
fn read_keys(keys: &mut Vec<Key>, loaded: &Loaded, layout: &Layout, report: &Report) -> Result<()> {
    let mut offsets = loaded.offsets.iter().peekable();
    report.text.each_row(layout.start, layout.separator, |place, cells| {
        if offsets.next_if(|&&offset| offset as usize == place.offset).is_some() {
            layout.packing.unpack(cells);
            keys.retain_mut(|key| {
                let (cell, next) =
                    (cells.get(key.column).copied().unwrap_or_default(), key.names.len() as u32);
                let id = key.names.get(cell).copied().unwrap_or_else(|| {
                    key.names.insert(cell.to_owned(), next);
                    next
                });
                key.ids.push(id);
                key.names.len() <= key.most
            });
        }
        Ok(if keys.is_empty() || offsets.peek().is_none() {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        })
    })?;
    match keys.iter().all(|key| key.ids.len() == loaded.offsets.len()) {
        true => Ok(()),
        false => Err(report.text.changed()),
    }
}

/// The places among `keys` of those that name the units; none if the table is not long.
fn recognise(keys: &[Key], timeline: &Timeline, wrapped: bool, is_unsteady: bool) -> Vec<usize> {
    let is_usable = |key: &Key| {
        key.names.len() > 1 && !key.is_often_empty() && (key.is_text || timeline.is_regular(&key.ids))
    };
    let usable: Vec<usize> = (0..keys.len()).filter(|&place| is_usable(&keys[place])).collect();
    let (rows, moments) = (timeline.order.len(), timeline.moments().count());
    let rank = |&place: &usize| {
        let key = &keys[place];
        (timeline.repeats(&key.ids), Reverse((key.is_named, key.is_text)), key.names.len(), place)
    };
    let Some((mut left, .., first)) = usable.iter().map(rank).min() else { return Vec::new() };
    // A table may have a row for each station and quantity, or for each latitude and longitude.
    let (mut places, mut ids, mut fewest) = (vec![first], keys[first].ids.clone(), left);
    while 10 * fewest > rows && places.len() < 3 {
        let further = usable
            .iter()
            .filter(|&&place| keys[place].is_named || keys[place].is_text || keys[place].is_place);
        let joined = further.map(|&place| (combined(&ids, &keys[place].ids), place));
        let best = joined
            .map(|(ids, place)| (timeline.repeats(&ids), place, ids))
            .min_by_key(|best| (best.0, best.1));
        let Some((repeats, place, joined)) = best.filter(|best| best.0 < fewest) else { break };
        (fewest, ids) = (repeats, joined);
        places.push(place);
    }
    if 50 * fewest <= rows && (places.len() == 1 || timeline.is_regular(&ids)) {
        left = fewest;
    } else {
        places.truncate(1);
    }
    places.sort_unstable();
    let told_apart = rows - moments - left;
    let (explains, is_common) = (told_apart >= 3 * left, 5 * told_apart >= moments);
    let is_long = if keys[first].is_named { explains || is_common } else { explains && is_common };
    if is_long && told_apart > 1 {
        return places;
    }
    // Stations report at minutes of their own, and clock times with no date run on from one unit into the next.
    let starts_anew = |ids: &[u32]| {
        let starts = (0..rows).filter(|&row| row == 0 || ids[row] != ids[row - 1]);
        let clocks: Vec<f64> = starts.map(|row| timeline.time(row as u32) % DAY as f64).collect();
        clocks.len() == count(ids) && clocks.is_sorted_by(|a, b| a == b)
    };
    let is_unit = |&place: &usize| {
        let key = &keys[place];
        // The days of the week take turns too, in a table that is regular as it stands.
        let is_stacked = key.ids.chunk_by(|a, b| a == b).count() == key.names.len();
        let may_alternate = key.is_named || is_stacked || (key.is_text && is_unsteady);
        (may_alternate && timeline.alternates(&key.ids)) || (key.is_named && wrapped && starts_anew(&key.ids))
    };
    usable.into_iter().find(is_unit).into_iter().collect()
}

/// Refuses a long table that would have too many channels.
pub fn check_size(units: usize, columns: usize, report: &Report) -> Result<()> {
    if units * columns > limits::GROUPED_CHANNELS {
        return Err(report.text.fault(format!(
            "{units} units of {columns} columns are beyond the limit of {} channels; split the table",
            limits::GROUPED_CHANNELS
        )));
    }
    Ok(())
}
