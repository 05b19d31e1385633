"""From Python's keywords and values to the command's flags, as they would be typed."""

from __future__ import annotations

import datetime
import difflib
import keyword
import numbers
import os
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from . import _native

Flags = list[tuple[str, str]]


def keyword_of(flag: str) -> str:
    """`max_gap` for `max-gap`, and `lambda_` for `lambda`."""
    name = flag.replace("-", "_")
    return f"{name}_" if keyword.iskeyword(name) else name


KEYWORDS = {kind: [keyword_of(flag) for flag in flags] for kind, flags in _native.flag_names()}

_NAMING_CHANNELS = {"channel", "predictor", "flagged", "circular"}
_BY_CHANNEL = {"kind", "min", "max", "missing", "observed"}
_REPEATED = _NAMING_CHANNELS | _BY_CHANNEL | {"gaps", "bad_annotations", "time_column", "group"}


def checked(function: str, given: Mapping[str, Any], known: Collection[str]) -> dict[str, Any]:
    """The keywords that are not None. Raises TypeError for one that `function` does not take."""
    named = {keyword_of(name): value for name, value in given.items()}
    for name in (name for name in named if name not in known):
        hint = "".join(f"; did you mean {close!r}?" for close in difflib.get_close_matches(name, known, 1))
        raise TypeError(f"{function}() got an unexpected keyword argument {name!r}{hint}")
    return {name: value for name, value in named.items() if value is not None}


def take(keywords: dict[str, Any], names: Iterable[str]) -> dict[str, Any]:
    """Moves some keywords into a dictionary of their own."""
    return {name: keywords.pop(name) for name in names if name in keywords}


def is_many(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping) and np.iterable(value)


def each(value: Any) -> list[Any]:
    """The items of a list, or the value alone."""
    return list(value) if is_many(value) else [value]


def is_instant(value: Any) -> bool:
    return isinstance(value, datetime.date | np.datetime64)


def text(name: str, value: Any) -> str:
    """One value of the keyword `name`, as it would be typed."""
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    if isinstance(value, datetime.timedelta):
        return f"{value.total_seconds()!r}s"
    if isinstance(value, np.timedelta64):
        return f"{float(value / np.timedelta64(1, 's'))!r}s"
    if isinstance(value, datetime.date):
        return value.isoformat()
    if isinstance(value, str | numbers.Real | np.datetime64):
        return str(value)
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    raise TypeError(f"{name} cannot be a {type(value).__name__}; give a number, a string or a time")


def flags_of(
    keywords: Mapping[str, Any], position: Callable[[Any], Any] = lambda label: label, zone: Any = None
) -> Flags:
    """`position` turns a label into what the library knows it by. `zone` is that of times without one."""

    def texts(name: str, value: Any) -> Iterator[str]:
        if name == "gaps":
            yield from (_stretches(item, zone) for item in ([value] if _is_pair(value) else each(value)))
        elif name == "start":
            yield _instant(name, value, zone)
        elif name in _BY_CHANNEL and isinstance(value, Mapping):
            for label, own in value.items():
                yield from (f"{position(label)}={text(name, item)}" for item in each(own))
        elif name in _NAMING_CHANNELS and not isinstance(value, bool):
            if not (labels := each(value)) and name in ("channel", "predictor"):
                raise ValueError(f"{name} is empty; name at least one, or leave it out for all")
            yield from (text(name, position(label)) for label in labels)
        else:
            yield from (text(name, item) for item in (each(value) if name in _REPEATED else [value]))

    flags = ((name.rstrip("_").replace("_", "-"), texts(name, value)) for name, value in keywords.items())
    return [(flag, typed) for flag, values in flags for typed in values]


def _is_pair(value: Any) -> bool:
    """Whether this is one (onset, duration), and no list of stretches or of files."""

    def is_stretch(item: Any) -> bool:
        return is_many(item) or (isinstance(item, str | os.PathLike) and os.path.exists(item))

    if not isinstance(value, tuple | list) or len(value) != 2 or any(map(is_stretch, value)):
        return False
    return not all(
        isinstance(item, str) and (":" in item or ".." in item) and not _is_date(item) for item in value
    )


def _is_date(typed: str) -> bool:
    try:
        return bool(datetime.datetime.fromisoformat(typed.removesuffix("Z"))) and typed[4] == "-"
    except ValueError:
        return False


def _instant(name: str, value: Any, zone: Any) -> str:
    """The library knows one offset from UTC for a recording, so a local time gets its own here."""
    typed = text(name, value)
    if zone is None or typed.endswith("Z") or not _is_date(typed):
        return typed
    import pandas as pd

    stamp = pd.Timestamp(typed)
    return typed if stamp.tz else stamp.tz_localize(zone).isoformat()


def _stretches(value: Any, zone: Any) -> str:
    if not is_many(value):
        typed = text("gaps", value)
        if zone is None or os.path.exists(typed):
            return typed
        return ",".join(_typed_stretch(item, zone) for item in typed.split(","))
    if len(pair := list(value)) != 2:
        raise ValueError(f"each of gaps is (onset, duration) or (start time, end time), not {value!r}")
    first, second = (_instant("gaps", part, zone) for part in pair)
    return f"{first}..{second}" if is_instant(pair[1]) or _is_date(second) else f"{first}:{second}"


def _typed_stretch(item: str, zone: Any) -> str:
    parts = item.partition("..") if ".." in item else item.rpartition(":")
    return "".join(_instant("gaps", part, zone) for part in parts)
