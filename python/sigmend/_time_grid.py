"""From the times of a frame's rows to the slots of a regular grid."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ._source import SECONDS, rate_of

Integers = NDArray[np.int64]

_DAY = 86400.0
_MONTH = 365.2425 / 12 * _DAY

# How far from its slot a row may be, in steps, and the share of the rows that may be further.
_JITTER = 0.3
_STRAYS = 0.05

# A grid may have this many slots, or this many for each row. More come from a mistyped date.
_FREE_SLOTS = 20_000_000
_SLOTS_A_ROW = 10


@dataclass
class Grid:
    """`slots` has one for each row, −1 for a row off the grid. `times` gives the time of any slots."""

    slots: Integers
    rate: float | None
    times: Callable[[Integers], Any] | None = None

    @cached_property
    def size(self) -> int:
        return int(self.slots.max()) + 1


def grid_of(times: Any, rate: float | None) -> Grid:
    """`times` is an index of dates, periods or durations, in any order."""
    if isinstance(times, pd.PeriodIndex):
        grid = grid_of(times.to_timestamp(), rate)
        stamps = grid.times
        return Grid(grid.slots, grid.rate, stamps and (lambda slots: stamps(slots).to_period(times.freq)))
    if even := _even(times, rate):
        return even
    present = ~times.isna()
    ticks, seconds, time_of = _clock(times[present])
    distinct, inverse = np.unique(ticks, return_inverse=True)
    if len(distinct) < 2:
        raise ValueError("data needs rows at two times at least; or set ignore_time=True")
    elapsed = (distinct - distinct[0]).astype(np.float64)
    if rate is None and times.freq is not None and times.is_monotonic_increasing:
        # Months and business days are unevenly spaced, and none is absent.
        return Grid(np.arange(len(times)), rate_of(seconds * elapsed[-1] / (len(times) - 1)), times.take)
    for step in [1 / rate / seconds] if rate else _steps(np.diff(distinct)):
        origin, slots = _placed(elapsed, step)
        if np.mean(slots < 0) <= _STRAYS:
            break
    else:
        raise ValueError(
            "the times do not lie on a regular grid; give its step as time_step=, resample the data, or set "
            "ignore_time=True to take the rows as consecutive"
        )
    if slots.max() > max(_FREE_SLOTS, _SLOTS_A_ROW * len(times)):
        raise ValueError(
            f"{len(times)} rows from {times.min()} to {times.max()} make a grid of {slots.max() + 1} slots; "
            "check those two times, or set ignore_time=True"
        )
    by_row = np.full(len(times), -1)
    by_row[present] = slots[inverse]
    return Grid(
        by_row,
        rate or rate_of(step * seconds),
        lambda slots: time_of(distinct[0] + np.rint(origin + slots * step).astype(np.int64)),
    )


def _even(times: Any, rate: float | None) -> Grid | None:
    """The usual case, which takes one pass: rising times, all one step apart."""
    steps = np.diff(times.asi8)
    if len(steps) < 2 or steps[0] <= 0 or (steps != steps[0]).any():
        return None
    own = rate_of(float(steps[0]) * SECONDS[times.unit])
    return Grid(np.arange(len(times)), own, times.take) if rate in (None, own) else None


def _clock(times: Any) -> tuple[Integers, float, Callable[[Integers], Any]]:
    """The times as whole ticks in which their steps are even, the seconds in a tick, and the way back."""
    tick = SECONDS[times.unit]
    if isinstance(times, pd.TimedeltaIndex):
        return times.asi8, tick, lambda ticks: pd.TimedeltaIndex(ticks.astype(times.dtype))
    wall, kind = times.tz_localize(None), f"datetime64[{times.unit}]"
    distinct = np.unique(wall.asi8)
    typical = np.median(np.diff(distinct)) * tick if len(distinct) > 1 else 0

    def local(stamps: Any) -> Any:
        index = pd.DatetimeIndex(stamps).as_unit(times.unit)
        return index.tz_localize(times.tz, ambiguous=np.ones(len(index), bool), nonexistent="shift_forward")

    if typical >= 28 * _DAY:
        months = wall.to_numpy().astype("datetime64[M]")
        for shift in (0, 1):
            # The same time after the start of each month, or before its end.
            within = wall.to_numpy() - (months + shift)
            if (within == within[0]).all():

                def time_of(ticks: Integers, shift: int = shift, within: Any = within[0]) -> Any:
                    return local((ticks + shift).astype("datetime64[M]") + within)

                return months.astype(np.int64), _MONTH, time_of
    wall_hours, utc_hours = (len(np.unique(ticks % round(_DAY / tick))) for ticks in (distinct, times.asi8))
    if times.tz is None or (typical > SECONDS["h"] and wall_hours < utc_hours):
        # The rows keep to the wall clock, as days do when summer time starts.
        return wall.asi8, tick, lambda ticks: local(ticks.astype(kind))
    return times.asi8, tick, lambda ticks: pd.DatetimeIndex(ticks.astype(kind), tz="UTC").tz_convert(times.tz)


def _steps(differences: Integers) -> Iterator[float]:
    """Candidates for the step: exact, exact but for a few rows, and with jitter."""
    divisor = np.gcd.reduce(differences)
    if np.mean(differences == divisor) > _STRAYS:
        yield float(divisor)
    values, counts = np.unique(differences, return_counts=True)
    yield float(values[counts.argmax()])
    typical = np.quantile(differences, 0.3, method="lower")
    rough = float(differences[np.abs(differences - typical) < typical / 4].mean())
    elapsed = np.cumsum(differences, dtype=np.float64)
    slots = _placed(elapsed, rough)[1]
    yield float(np.polyfit(slots[slots >= 0], elapsed[slots >= 0], 1)[0]) if slots.max() > 1 else rough


def _placed(elapsed: NDArray[np.float64], step: float) -> tuple[float, Integers]:
    """The time of slot 0 and the slot of each rising time: −1 if it is far from any, or not the nearest."""
    steps = elapsed / step
    phase = np.angle(np.exp(2j * np.pi * steps[:: len(steps) // 1000 + 1]).sum()) / (2 * np.pi)
    phase += np.median((steps - phase + 0.5) % 1 - 0.5)
    slots = np.rint(steps - phase).astype(np.int64)
    distance = np.abs(steps - phase - slots)
    first = np.flatnonzero(np.diff(slots, prepend=slots[0] - 1))
    nearest = np.repeat(np.minimum.reduceat(distance, first), np.diff(first, append=len(slots)))
    kept = (distance <= _JITTER) & (distance == nearest)
    lowest = slots[kept.argmax()]
    return float((phase + lowest) * step), np.where(kept, slots - lowest, -1)
