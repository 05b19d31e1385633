"""What every call into the library shares: threads, a progress bar, and its errors and warnings."""

from __future__ import annotations

import numbers
import sys
import time
from collections.abc import Iterable
from types import TracebackType

from . import _messages, _native

_MOST_THREADS = 1024
_BAR_WIDTH = 30

# Seconds before a bar appears, so that quick calls print nothing.
_DELAY = 0.5


class Call:
    """A context within which the library is called."""

    def __init__(self, threads: int | None = None, quiet: bool = False) -> None:
        if threads is not None and not isinstance(threads, numbers.Integral):
            raise TypeError(f"threads must be an integer, not {type(threads).__name__}")
        if threads is not None and not 1 <= threads <= _MOST_THREADS:
            raise ValueError(f"threads is {threads}; it must be 1 to {_MOST_THREADS}")
        self._quiet = quiet
        self._bar = _Bar()
        self.worker = _native.Worker(
            int(threads or 0), self._bar.show if _is_watched() and not quiet else None
        )

    def warn(self, messages: Iterable[str]) -> None:
        self._bar.clear()
        if not self._quiet:
            _messages.warn(messages)

    def __enter__(self) -> Call:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self._bar.clear()
        if isinstance(error, _native.Refusal):
            raise ValueError(_messages.in_python_terms(str(error))) from None


def _is_watched() -> bool:
    """Whether standard error is a terminal or a notebook's cell."""
    is_terminal = getattr(sys.stderr, "isatty", lambda: False)
    return type(sys.stderr).__module__.startswith("ipykernel") or is_terminal()


class _Bar:
    def __init__(self) -> None:
        self._due = time.monotonic() + _DELAY
        self._line = ""

    def show(self, stage: str, done: int, total: int) -> None:
        share = done / max(total, 1)
        line = f"{stage} |{'#' * int(share * _BAR_WIDTH):<{_BAR_WIDTH}}| {share:4.0%}"
        if line != self._line and time.monotonic() >= self._due:
            print("\r" + line.ljust(len(self._line)), end="", file=sys.stderr, flush=True)
            self._line = line

    def clear(self) -> None:
        if self._line:
            print("\r" + " " * len(self._line), end="\r", file=sys.stderr, flush=True)
            self._line = ""
