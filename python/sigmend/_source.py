"""What the adapters of NumPy, pandas, MNE and files have in common."""

from __future__ import annotations

import abc
import math
import numbers
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._keywords import each, text

Floats = NDArray[np.float64]
Outcome = _native.Filled | _native.Rebuilt

SECONDS = {"ns": 1e-9, "us": 1e-6, "ms": 1e-3, "s": 1.0, "min": 60.0, "h": 3600.0, "d": 86400.0}


@dataclass
class Column:
    """One channel on its way into the library."""

    label: str
    values: Floats
    rate: float | None = None
    unit: str = ""
    # None leaves it, and the unit, to the rules for a table's columns.
    role: str | None = "measured"
    group: str | None = None

    @classmethod
    def placeholder(cls, label: str, samples: int, rate: float | None) -> Column:
        """Stands for times or text, so that the channels after it keep their positions."""
        return cls(label, np.broadcast_to(np.nan, samples), rate, role="placeholder")


@dataclass
class Header:
    """What is said of a recording as a whole."""

    name: str
    format: str = "csv"
    start: str | None = None
    synthetic: bool = False
    annotations: Sequence[tuple[float, float, str]] = ()


class Layers(NamedTuple):
    """The four parts of a result, for one channel or for all."""

    data: Any
    filled: Any
    low: Any
    high: Any

    @classmethod
    def around(cls, data: Any, shape: tuple[int, ...]) -> Layers:
        """With nothing filled."""
        return cls(data, np.zeros(shape, bool), np.full(shape, np.nan), np.full(shape, np.nan))


def layers_of(outcome: Outcome) -> Iterator[tuple[int, Layers]]:
    """Each channel that may have changed, by its index."""
    return ((index, Layers(*outcome.read(index))) for index in outcome.channels())


class Source(abc.ABC):
    """The user's data as the library reads it, and the way back."""

    reader: _native.Reader
    # The zone of times that are given without one.
    zone: Any = None
    # How to save a result, if `output=` would lose a part of it.
    saving: str | None = None

    @abc.abstractmethod
    def assemble(self, outcome: Outcome, report: Mapping[str, Any]) -> Layers:
        """The result in the type that came in."""

    def position(self, label: Any) -> Any:
        """What the library knows a channel by."""
        return label

    def warnings(self, report: Mapping[str, Any]) -> list[str]:
        """What only the adapter knows."""
        return []


def refuse(keywords: Mapping[str, Any], what: str) -> None:
    """Raises TypeError if any keyword is left."""
    for name in keywords:
        raise TypeError(f"{name}= does not apply to {what}")


def check_output(output: str | None, extension: str, inputs: Sequence[Any]) -> None:
    """Those of the `inputs` that are paths may not be replaced."""
    if output is None:
        return
    paths = [own for own in inputs if isinstance(own, str | os.PathLike)]
    if os.path.exists(output) and any(os.path.samefile(output, path) for path in paths):
        raise ValueError(f"{output} is an input and will not be overwritten; choose another output")
    if not output.lower().endswith(extension):
        raise ValueError(f"output is {output!r}; for this data its name must end in {extension}")


def take_rate(keywords: dict[str, Any]) -> float | None:
    """The samples a second that `rate=` or `time_step=` give."""
    rate, step = keywords.pop("rate", None), keywords.pop("time_step", None)
    if rate is not None and step is not None:
        raise ValueError("rate and time_step say the same; give one of them")
    if step is not None:
        parts = re.fullmatch(r"(\d*\.?\d+(?:e[+-]?\d+)?) ?([a-z]*)", text("time_step", step).lower())
        if not parts or (parts[2] or "s") not in SECONDS or float(parts[1]) == 0:
            raise ValueError(f"time_step is {step!r}; give a duration above 0, such as '10min' or '0.5s'")
        return rate_of(float(parts[1]) * SECONDS[parts[2] or "s"])
    if rate is not None and not isinstance(rate, numbers.Real):
        raise TypeError(f"rate must be a number of hertz, not {type(rate).__name__}")
    if rate is not None and not 0 < float(rate) < math.inf:
        raise ValueError(f"rate is {rate}; it must be a number of hertz above 0")
    return None if rate is None else float(rate)


def rate_of(step: float) -> float:
    """One over the step, but whole where it is so within rounding."""
    return float(round(1 / step)) if math.isclose(round(1 / step) * step, 1, rel_tol=1e-14) else 1 / step


def erase_codes(columns: Sequence[Column], missing: Any) -> None:
    """Applies `missing=`: numbers, each for all columns or as COLUMN=VALUE or {column: value}."""
    if isinstance(missing, Mapping):
        missing = [f"{label}={text('missing', code)}" for label, own in missing.items() for code in each(own)]
    items = [item for given in each(missing) for item in text("missing", given).split(",")]
    for item in (item for item in items if item not in ("none", "off")):
        label, _, number = item.rpartition("=")
        named = [own for at, own in enumerate(columns, 1) if label in ("", own.label, str(at))]
        if not named:
            raise ValueError(f"missing names the column {label!r}, and there is none")
        try:
            code = float(number)
        except ValueError:
            raise ValueError(
                f"missing is {item!r}; in memory only numbers stand for missing values"
            ) from None
        for column in named:
            # The column may have been of single precision.
            is_code = (column.values == code) | (column.values == float(np.float32(code)))
            column.values = np.where(is_code, np.nan, column.values)
