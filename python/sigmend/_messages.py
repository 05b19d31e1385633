"""The library's errors and warnings, which speak of flags, in Python's terms."""

from __future__ import annotations

import json
import os
import re
import sys
import warnings
from collections.abc import Iterable
from types import FrameType

from . import _native
from ._keywords import KEYWORDS, keyword_of


class SigmendWarning(UserWarning):
    """Something to know about a result that was returned all the same."""


_SWITCHES = {
    *("ignore_time", "draw", "bad_annotations", "clipped", "flat", "clicks", "suspect", "no_circular"),
    *("intervals", "float", "same_mask", "single_step", "impulses"),
}
_KNOWN = _SWITCHES.union(
    *KEYWORDS.values(), ("ratio", "ratios", "solvers", "trials", "zoom", "threads", "mask")
)
_WORDS = (
    "all none first last mean drop dmy mdy ymd comma point semicolon tab space bar "
    "ns us ms s min h d dct dft dst"
)
_NAMES = [*_WORDS.split(), *(solver["name"] for solver in json.loads(_native.solvers()))]

# A flag, and after it what can only be its value.
_FLAG = re.compile(
    r"(?<![\w-])--(?P<flag>[a-z]+(?:-[a-z]+)*)"
    r"(?: (?P<value>\"[^\"]*\"|'[^']*'|[^\s=]+=[\w.-]*\w|-?\d(?:[\w.:+-]*\w)?|[A-Z]\w*|(?:"
    + "|".join(_NAMES)
    + r")(?![\w-])))?"
)

_PHRASES = {
    "`sigmend info` lists": "the report lists",
    " (see `sigmend info`)": "",
    "`sigmend solvers`": "sigmend.solvers()",
    "--json": "the report",
    "without a time axis; give": "without a time axis; set rate= or time_step=, use a time index, or give",
    "give it a Sampled operator": "use fill() or reconstruct(), or a solver with any_matrix in solvers()",
    "lambda and relative-lambda": "lambda_ and relative_lambda",
}


def _as_keyword(match: re.Match[str]) -> str:
    name, value = keyword_of(match["flag"]), match["value"]
    if name not in _KNOWN:
        return match[0]
    if value is None:
        is_subject = match.string.startswith((":", " is ", " has "), match.end())
        return name if is_subject else f"{name}={'True' if name in _SWITCHES else ''}"
    is_literal = value[0] in "\"'" or re.fullmatch(r"-?[\d.]+", value)
    return f"{name}={value}" if is_literal else f'{name}="{value}"'


def in_python_terms(message: str) -> str:
    """`max_gap="6h"` for `--max-gap 6h`, and so on."""
    for phrase, translation in _PHRASES.items():
        message = message.replace(phrase, translation)
    return _FLAG.sub(_as_keyword, message)


def warn(messages: Iterable[str]) -> None:
    """Warns at the line that called into this package."""
    level, package = 1, os.path.dirname(__file__)
    frame: FrameType | None = sys._getframe()
    while frame and os.path.dirname(frame.f_code.co_filename) == package:
        level, frame = level + 1, frame.f_back
    for message in messages:
        warnings.warn(in_python_terms(message), SigmendWarning, stacklevel=level)
