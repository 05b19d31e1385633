"""What the calls return."""

from __future__ import annotations

import base64
import html
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Generic, TypeVar

from . import _native
from ._call import Call
from ._messages import in_python_terms
from ._source import Layers

Data = TypeVar("Data")


class Figure:
    """A PNG file that is drawn when it is first needed, which pickling counts as."""

    def __init__(self, source: bytes | Callable[[_native.Worker], bytes]) -> None:
        self._source = source

    def png(self) -> bytes:
        if not isinstance(self._source, bytes):
            with Call(threads=1, quiet=True) as call:
                self._source = self._source(call.worker)
        return self._source

    def __reduce__(self) -> tuple[Any, ...]:
        return Figure, (self.png(),)


class _Shown:
    """Shows in a notebook as its text above its figure."""

    _figure: Figure | None

    def figure(self) -> bytes:
        """The figure that the command draws, as the bytes of a PNG file."""
        if self._figure is None:
            raise ValueError("this result has no figure")
        return self._figure.png()

    def _repr_png_(self) -> bytes | None:
        return self._figure.png() if self._figure else None

    def _repr_html_(self) -> str:
        png = self._repr_png_()
        image = (
            png and f'<img width="800" alt="" src="data:image/png;base64,{base64.b64encode(png).decode()}">'
        )
        return f"<pre>{html.escape(repr(self))}</pre>{image or ''}"


class Result(_Shown, Generic[Data]):
    """What `fill` returns.

    Attributes:
        data: Measurements and estimates, in the type that came in; for a path, a `Recording`.
        filled: Whether each value is an estimate. For a Raw it is an array like `raw.get_data()`, as are
            `low` and `high`.
        low: The low end of each estimate's 95% interval, and NaN elsewhere.
        high: The high end. For an angle it is below `low` where the interval passes through north.
        report: What the command prints with `--json`.
    """

    def __init__(self, layers: Layers, report: dict[str, Any], summary: str, figure: Figure) -> None:
        self.data: Data = layers.data
        self.filled: Any = layers.filled
        self.low: Any = layers.low
        self.high: Any = layers.high
        self.report = report
        self._summary, self._figure = summary, figure

    def __repr__(self) -> str:
        return f"<{type(self).__name__}> {in_python_terms(self._summary)}"


class Reconstruction(Result[Data]):
    """What `reconstruct` returns. `data` is the solver's signal, and `report` has the errors."""

    @property
    def dropped(self) -> Any:
        """Whether each sample was hidden from the solver; another name for `filled`."""
        return self.filled


class Sweep(_Shown, list[dict[str, Any]]):
    """What `sweep` returns: a list with a row for each solver and ratio, as `pandas.DataFrame` takes it.

    Attributes:
        report: What the command prints with `--json`.
    """

    def __init__(self, rows: Iterable[dict[str, Any]], report: dict[str, Any], figure: Figure | None) -> None:
        super().__init__(rows)
        self.report, self._figure = report, figure

    def __repr__(self) -> str:
        keys = [key for key in self[0] if key not in ("file", "synthetic")] if self else []
        title = "".join(
            f" {row.get('file', '')}{' (synthetic data)' * row.get('synthetic', 0)}" for row in self[:1]
        )
        return f"<Sweep>{title}\n{table(keys, self)}"


def table(keys: Sequence[str], rows: Iterable[Mapping[str, Any]]) -> str:
    def cell(value: Any) -> str:
        return "-" if value is None else f"{value:.4g}" if isinstance(value, float) else str(value)

    lines = [list(keys), *([cell(row.get(key)) for key in keys] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join("  ".join(map(str.rjust, line, widths)) for line in lines)
