"""Files, and what is read from them."""

from __future__ import annotations

import datetime
import functools
import json
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from . import _native
from ._source import Column, Header, Layers, Outcome, Source

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Channel:
    """A signal of a file, or a column of a table.

    Attributes:
        position: Its place in the file, from 1.
        rate: Samples a second, or None without a time axis.
        role: "measured", or what else it is, such as "trigger" or "flag".
    """

    position: int
    label: str
    unit: str
    rate: float | None
    samples: int
    role: str


class Recording:
    """The samples of a file, in physical units, with NaN for the missing ones.

    `recording["C3"]` is one channel as a read-only array, by label or by position from 1.
    `numpy.asarray(recording)` has a column for each measured channel, and `to_pandas()` for every channel.

    Attributes:
        name: The file's path.
        format: "edf", "bdf", "wav", "csv" or "wfdb".
        channels: Those that hold numbers, measured or not.
        start: The time of the first sample, if the file gives it.
        annotations: Onset and duration in seconds, and text.
        synthetic: Whether the file says that its data is made up.
    """

    def __init__(self, about: Mapping[str, Any], load: Callable[[int], NDArray[Any]]) -> None:
        self._about, self._load = about, load
        self._loaded: dict[int, NDArray[Any]] = {}
        # The open file, while these are its samples. It knows more than they do, such as the rails.
        self._reader: _native.Reader | None = None
        self.name: str = about["name"]
        self.format: str = about["format"]
        self.synthetic: bool = about["synthetic"]
        self.start = _start(about["start"], about["utc_offset"])
        self.annotations: list[tuple[float, float, str]] = [tuple(own) for own in about["annotations"]]
        self.channels = [
            Channel(position, own["label"], own["unit"], own["rate"], own["samples"], own["role"])
            for position, own in enumerate(about["channels"], 1)
            if own["has_values"]
        ]

    @property
    def _measured(self) -> list[Channel]:
        return [channel for channel in self.channels if channel.role == "measured"] or self.channels

    @property
    def labels(self) -> list[str]:
        """The labels of the measured channels, which are the columns of `values`."""
        return [channel.label for channel in self._measured]

    @property
    def rate(self) -> float | None:
        """Their samples a second. Raises ValueError if they differ in it."""
        return _common(self._measured).rate

    @property
    def shape(self) -> tuple[int, int]:
        """That of `values`."""
        return _common(self._measured).samples, len(self._measured)

    @property
    def values(self) -> NDArray[Any]:
        """A new array with a row for each sample and a column for each measured channel."""
        _common(self._measured)
        return np.column_stack([self[channel.position] for channel in self._measured])

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.asarray(self.values, dtype)

    def __iter__(self) -> Iterator[str]:
        return (channel.label for channel in self.channels)

    def __getitem__(self, name: str | int) -> NDArray[Any]:
        found = [own.position for own in self.channels if name in (own.label, own.position)]
        if len(found) != 1:
            choices = ", ".join(f"{own.position} {own.label}" for own in self.channels)
            raise KeyError(
                f"{len(found)} channels are called {name!r}; give a label or a position: {choices}"
            )
        if found[0] not in self._loaded:
            self._loaded[found[0]] = self._load(found[0] - 1)
        values = self._loaded[found[0]].view()
        values.flags.writeable = False
        return values

    def to_pandas(self) -> pd.DataFrame:
        """The channels that have the measured ones' rate, indexed by time if there is any."""
        import pandas as pd

        first = _common(self._measured)
        index: pd.Index[Any] = pd.RangeIndex(first.samples)
        if first.rate:
            # Whole microseconds keep a slow series exactly on its grid.
            unit, ticks = ("us", 1e6) if first.rate < 1 else ("ns", 1e9)
            elapsed = np.rint(np.arange(first.samples) * (ticks / first.rate)).astype(f"timedelta64[{unit}]")
            index = pd.TimedeltaIndex(elapsed, name="time")
            index = index + pd.Timestamp(self.start) if self.start else index
        channels = [channel for channel in self.channels if channel.rate == first.rate]
        frame = pd.DataFrame({channel.position: self[channel.position] for channel in channels}, index)
        return frame.set_axis([channel.label for channel in channels], axis=1)

    def _all(self) -> dict[int, NDArray[Any]]:
        return {channel.position - 1: self[channel.position] for channel in self.channels}

    def __reduce__(self) -> tuple[Any, ...]:
        return Recording, (self._about, self._all().__getitem__)

    def __repr__(self) -> str:
        def line(own: Channel) -> str:
            rate = own.rate and (f"at {own.rate:g} Hz" if own.rate >= 1 else f"{1 / own.rate:g} s apart")
            facts = [
                f"{own.samples} samples {rate or ''}".strip(),
                own.unit,
                own.role.replace("measured", ""),
            ]
            return f"{own.position:>4} {own.label}: {', '.join(filter(None, facts))}"

        origin = ("" if self.start is None else f" from {self.start}") + " (synthetic data)" * self.synthetic
        return "\n".join([f"<Recording {self.name!r}{origin}>", *map(line, self.channels)])


def _start(clock: str | None, offset: int | None) -> datetime.datetime | None:
    if clock is None:
        return None
    start: datetime.datetime = np.datetime64(clock, "us").item()
    return (
        start
        if offset is None
        else start.replace(tzinfo=datetime.timezone(datetime.timedelta(seconds=offset)))
    )


def _common(channels: list[Channel]) -> Channel:
    if len({(channel.rate, channel.samples) for channel in channels}) > 1:
        raise ValueError(
            "the channels have several rates and make no one table; take each as recording[label]"
        )
    return channels[0]


def recording_of(reader: _native.Reader) -> Recording:
    """Reads every sample."""
    recording = Recording(json.loads(reader.describe()), reader.read)
    recording._reader = reader
    recording._all()
    return recording


class FileSource(Source):
    """An open file. The channels of a result are read when they are asked for, so it may be of any size."""

    def __init__(self, reader: _native.Reader, about: Mapping[str, Any] | None = None) -> None:
        self.reader, self._about = reader, about

    @classmethod
    def of(cls, recording: Recording) -> FileSource:
        if recording._reader:
            return cls(recording._reader)
        about, first = recording._about, recording.channels[0]
        columns = [
            Column(
                own["label"].removeprefix(f"{own['group']}/") if own["group"] else own["label"],
                np.asarray(recording[position], np.float64),
                *(own[key] for key in ("rate", "unit", "role", "group")),
            )
            if own["has_values"]
            else Column.placeholder(own["label"], first.samples, first.rate)
            for position, own in enumerate(about["channels"], 1)
        ]
        start = recording.start.isoformat() if recording.start else None
        header = Header(recording.name, recording.format, start, recording.synthetic, recording.annotations)
        source = cls(_native.Reader(columns, header), about)
        source.saving = "fill the file by its path, or use result.data.to_pandas()"
        return source

    def assemble(self, outcome: Outcome, report: Mapping[str, Any]) -> Layers:
        about, changed = self._about or json.loads(self.reader.describe()), set(outcome.channels())

        def load(layer: int, index: int) -> NDArray[Any]:
            if index in changed:
                return outcome.read(index)[layer]
            values = self.reader.read(index)
            return np.asarray(Layers.around(values, values.shape)[layer])

        return Layers(*(Recording(about, functools.partial(load, layer)) for layer in range(4)))
