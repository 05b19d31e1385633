"""pandas's Series and DataFrame, wide or long."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from . import _native
from ._keywords import each
from ._source import (
    SECONDS,
    Column,
    Floats,
    Header,
    Layers,
    Outcome,
    Source,
    erase_codes,
    layers_of,
    refuse,
    take_rate,
)
from ._time_grid import Grid, Integers, grid_of

_DUPLICATES = ("first", "last", "mean", "drop")
_INFERRED_NUMBERS = ("floating", "integer", "mixed-integer-float", "decimal")


class FrameSource(Source):
    """Works on one table of the index's levels and then the columns, numbered from 0.

    A cell of the grid is a unit and a slot. A frame that is not long has one unit.
    """

    saving = "use result.data.to_csv() or another of pandas's writers"

    def __init__(self, data: Any, keywords: dict[str, Any]) -> None:
        self._given = data
        self._frame = frame = data.to_frame() if isinstance(data, pd.Series) else data
        if frame.empty:
            raise ValueError(f"data has the shape {data.shape}; give at least one row and one column")
        self._levels = frame.index.nlevels
        self._names = [*frame.index.names, *frame.columns]
        parts = [
            frame.index.set_names([None] * self._levels).to_frame(index=False),
            frame.reset_index(drop=True),
        ]
        self._table: Any = pd.concat(parts, axis=1, ignore_index=True)
        self._notes: list[str] = []
        # The seconds in one of the numbers that give the time, if numbers do.
        self._tick: float | None = None

        rate = take_rate(keywords)
        self._time = self._find_time(keywords)
        if self._time is None:
            self._grid = Grid(np.arange(len(frame)), rate)
        else:
            self._grid = grid_of(
                frame.index if self._is_indexed_by_time() else pd.Index(self._table[self._time]), rate
            )
            self.zone = getattr(self._table[self._time].dtype, "tz", None)
        self._on_grid = self._grid.slots >= 0
        slots, group = self._grid.slots, keywords.pop("group", None)
        # Whether row n is slot n, which saves sorting the rows in and out.
        self._is_plain = group is None and np.array_equal(slots, np.arange(len(slots)))
        self._keys = [] if self._is_plain else self._find_units(group)
        self._units = self._units_of(self._keys)
        self._cells = (
            np.where(self._on_grid, self._units * self._grid.size + slots, -1) if self._keys else slots
        )
        self._first_rows = np.unique(self._units, return_index=True)[1] if self._keys else np.zeros(1, int)
        if strays := np.count_nonzero(~self._on_grid):
            self._notes.append(
                f"rows off the time grid are kept as they are and not used: {strays} of {len(frame)}"
            )

        self._columns = self._channels(keywords.pop("duplicates", None))
        erase_codes([column for column, *_ in self._columns], keywords.pop("missing", ()))
        refuse(keywords, f"a {type(data).__name__}")
        header = Header(type(data).__name__, start=self._start())
        self.reader = _native.Reader([column for column, *_ in self._columns], header)

    def _is_indexed_by_time(self) -> bool:
        return self._time == 0 and self._levels == 1 and _is_time(self._frame.index)

    def _place(self, keyword: str, name: Any) -> int:
        if name not in self._names:
            raise ValueError(f"{keyword} is {name!r}, but data has no such column or level")
        return self._names.index(name)

    def _find_time(self, keywords: dict[str, Any]) -> int | None:
        named, unit = keywords.pop("time_column", None), keywords.pop("time_unit", None)
        if keywords.pop("ignore_time", False):
            return None
        if named is None and unit is None:
            found = next((place for place in self._table if _is_time(self._table[place])), None)
            if found is None and any(
                _looks_like_dates(self._table[place]) for place in self._table.columns[:3]
            ):
                self._notes.append(
                    "data has dates as text, so its rows are taken as consecutive; convert them with "
                    "pandas.to_datetime, or name them with time_column="
                )
            return found
        if len(names := each(named)) > 1:
            raise ValueError("time_column names one column of a frame; join several with pandas.to_datetime")
        place = 0 if named is None else self._place("time_column", names[0])
        times = self._table[place]
        if pd.api.types.is_numeric_dtype(times):
            if (unit or "s") not in SECONDS:
                raise ValueError(f"time_unit is {unit!r}; give one of {', '.join(SECONDS)}")
            self._tick = SECONDS[unit or "s"]
            self._table[place] = pd.to_timedelta(np.rint(_floats(times) * self._tick * 1e9), unit="ns")
        elif not _is_time(times):
            self._table[place] = pd.to_datetime(times)
        return place

    def _find_units(self, named: Any) -> list[int]:
        """The columns that name a row's turbine or station, and so tell the rows of one time apart."""
        if named is not None:
            return [self._place("group", name) for name in each(named) if name != "none"]
        slots = self._grid.slots[self._on_grid]
        if len(slots) < 1.2 * np.count_nonzero(np.bincount(slots)):
            return []
        levels = [place for place in range(self._levels) if place != self._time]
        others = [place for place in self._table.columns[self._levels :] if place != self._time]
        others.sort(key=lambda place: pd.api.types.is_numeric_dtype(self._table[place]))
        for keys in [levels] * (self._levels > 1) + [[place] for place in others]:
            units = self._units_of(keys)[self._on_grid]
            is_few = units.max() < 2 * np.bincount(slots).max()
            if is_few and len(np.unique(units * self._grid.size + slots)) > 0.95 * len(slots):
                return keys
        return []

    def _units_of(self, keys: list[int]) -> Integers:
        if not keys:
            return np.zeros(len(self._table), np.int64)
        return np.asarray(
            self._table.groupby(keys, sort=False, dropna=False, observed=True).ngroup(), np.int64
        )

    def _channels(self, duplicates: Any) -> list[tuple[Column, int, int]]:
        """Each with its place in the table and its unit. Times and text count, as they do in a file."""
        if duplicates not in (None, *_DUPLICATES):
            raise ValueError(f"duplicates is {duplicates!r}; give one of {', '.join(_DUPLICATES)}")
        rate, size = self._grid.rate, self._grid.size
        labels = [_label(name) for name in self._names]
        if isinstance(self._given, pd.Series) and self._given.name is None:
            labels[-1] = "column1"
        channels, placeholders = [], []
        for place in (place for place in self._table if place >= self._levels or place == self._time):
            if place == self._time or place in self._keys or not _holds_numbers(self._table[place]):
                placeholders.append((Column.placeholder(labels[place], size, rate), place, 0))
                continue
            values = _floats(self._table[place])
            role = "flag" if pd.api.types.is_bool_dtype(self._table[place]) else None
            for unit, own in enumerate(self._gridded(values, labels[place], duplicates).reshape(-1, size)):
                group = "/".join(str(self._table[key].iloc[self._first_rows[unit]]) for key in self._keys)
                channels.append(
                    (Column(labels[place], own, rate, role=role, group=group or None), place, unit)
                )
        if not channels:
            raise TypeError("data has no column of real numbers")
        return sorted(placeholders + channels, key=lambda channel: (channel[2], channel[1]))

    def _gridded(self, values: Floats, label: str, duplicates: str | None) -> Floats:
        if self._is_plain:
            return values
        known = self._on_grid & ~np.isnan(values)
        cells, values = self._cells[known], values[known]
        gridded = np.full(len(self._first_rows) * self._grid.size, np.nan)
        gridded[cells] = values
        differs = gridded[cells] != values
        if differs.any() and duplicates is None:
            row = np.flatnonzero(known)[differs.argmax()]
            raise ValueError(
                f"rows at {self._table[self._time].iloc[row]} differ in {label}; if they are of several "
                "turbines or stations, name the column that says which with group=, or else set "
                f"duplicates= to one of {', '.join(_DUPLICATES)}"
            )
        if duplicates == "drop":
            gridded[cells[differs]] = np.nan
        elif differs.any():
            merged = pd.Series(values).groupby(cells).agg(str(duplicates))
            gridded[merged.index] = merged
        return gridded

    def _start(self) -> str | None:
        first = self._grid.times and self._grid.times(np.zeros(1, np.int64))[0]
        first = first.to_timestamp() if isinstance(first, pd.Period) else first
        return first.isoformat() if isinstance(first, pd.Timestamp) else None

    def position(self, label: Any) -> Any:
        places = [place for _, place, _ in self._columns]
        found = [
            at for at, place in enumerate(places, 1) if place >= self._levels and self._names[place] == label
        ]
        return found[0] if len(found) == 1 else label

    def warnings(self, report: Mapping[str, Any]) -> list[str]:
        return self._notes

    def assemble(self, outcome: Outcome, report: Mapping[str, Any]) -> Layers:
        changes = [(*self._columns[index], own) for index, own in layers_of(outcome)]
        adds_rows = isinstance(outcome, _native.Filled) and not self._is_plain
        absent = self._absent(changes) if adds_rows else np.zeros(0, np.int64)
        data, cells = self._with_rows(absent) if len(absent) else (self._frame.copy(), self._cells)
        places = [(slice(None), slice(None))] if self._is_plain else self._rows_and_slots(cells)
        layers = Layers.around(None, data.shape[::-1])
        renewed: dict[int, Floats] = {}
        for column, place, unit, own in changes:
            (rows, slots), at = places[unit], place - self._levels
            for whole, part in zip(layers[1:], own[1:], strict=True):
                whole[at, rows] = part[slots]
            if at not in renewed:
                renewed[at] = _floats(data.iloc[:, at]).copy()
            # Only what differs is written, so rows of one time keep their own measurements.
            renewed[at][rows] = np.where(
                (own.data != column.values)[slots], own.data[slots], renewed[at][rows]
            )
        for at, values in renewed.items():
            data.isetitem(at, _like(data.iloc[:, at], values))
        frames: list[Any] = [
            data,
            *(pd.DataFrame(layer.T, data.index, data.columns, copy=False) for layer in layers[1:]),
        ]
        if isinstance(self._given, pd.Series):
            frames = [frame.iloc[:, 0].rename(self._given.name) for frame in frames]
        frames[0].attrs = dict(self._given.attrs)
        return Layers(*frames)

    def _rows_and_slots(self, cells: Integers) -> list[tuple[Any, Any]]:
        """For each unit."""
        units, slots = np.divmod(cells, self._grid.size)
        order = np.argsort(units, kind="stable")
        by_unit = np.split(order, np.searchsorted(units[order], np.arange(len(self._first_rows))))[1:]
        return [(rows, slots[rows]) for rows in by_unit]

    def _absent(self, changes: list[tuple[Column, int, int, Layers]]) -> Integers:
        """The cells that get a new row: those within a unit's first and last, and any that are filled."""
        present = np.zeros((len(self._first_rows), self._grid.size), bool)
        present.flat[self._cells[self._on_grid]] = True
        due = np.logical_or.accumulate(present, 1) & np.logical_or.accumulate(present[:, ::-1], 1)[:, ::-1]
        for _, _, unit, own in changes:
            due[unit] |= own.filled
        return np.flatnonzero(due & ~present)

    def _with_rows(self, absent: Integers) -> tuple[Any, Integers]:
        """The frame with those rows, sorted as it was, and the cell of each row."""
        assert self._grid.times is not None
        units, slots = np.divmod(absent, self._grid.size)
        added = self._table[self._keys].iloc[self._first_rows[units]].reset_index(drop=True)
        added[self._time] = self._grid.times(slots)
        table = self._table.reindex(range(len(self._table) + len(added)))
        for place in added:
            table[place] = pd.concat([self._table[place], added[place]], ignore_index=True)

        units = np.concatenate([self._units, units])
        times = table[self._time].rank(method="dense", na_option="bottom")
        times = -times if np.median(np.diff(self._grid.slots[self._units == 0]), axis=0) < 0 else times
        by_unit = (np.diff(self._units) >= 0).all()
        order = np.lexsort((times, units) if by_unit else (units, times))
        table = table.iloc[order].reset_index(drop=True)
        if self._tick:
            table[self._time] = table[self._time].dt.total_seconds() / self._tick
        levels = [table.pop(place).rename(name) for place, name in enumerate(self._frame.index.names)]
        if self._levels > 1:
            table.index = pd.MultiIndex.from_arrays(levels)
        elif 0 in added or self._frame.index.name is not None or self._frame.index.dtype.kind != "i":
            # Otherwise the index only numbered the rows, and numbers them anew.
            table.index = pd.Index(levels[0])
        return table.set_axis(self._frame.columns, axis=1), np.concatenate([self._cells, absent])[order]


def _label(name: Any) -> str:
    return "/".join(map(str, name)) if isinstance(name, tuple) else "" if name is None else str(name)


def _is_time(values: Any) -> bool:
    return values.dtype.kind in "Mm" or isinstance(values.dtype, pd.PeriodDtype)


def _looks_like_dates(column: Any) -> bool:
    return column.dtype.kind in "OU" and bool(
        column.head().astype(str).str.match(r"\d+([-/.])\d+\1\d+").all()
    )


def _holds_numbers(column: Any) -> bool:
    if column.dtype == object:
        return pd.api.types.infer_dtype(column.dropna()) in _INFERRED_NUMBERS
    return column.dtype.kind in "biuf"


def _floats(column: Any) -> Floats:
    return np.asarray(
        column.to_numpy(na_value=np.nan, dtype=None if column.dtype == object else np.float64), np.float64
    )


def _like(column: Any, values: Floats) -> Any:
    """A column keeps its type if that holds estimates, and a nullable one stays nullable."""
    is_nullable = isinstance(column.dtype, pd.api.extensions.ExtensionDtype)
    dtype: Any = column.dtype if column.dtype.kind == "f" else "Float64" if is_nullable else np.float64
    return pd.Series(values, column.index, copy=False).astype(dtype)
