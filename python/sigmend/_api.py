"""The calls on recordings."""

from __future__ import annotations

import json
import numbers
import os
import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, TypeVar, overload

import numpy as np
from numpy.typing import NDArray

from . import _native, _picture, _spectral
from ._call import Call
from ._keywords import KEYWORDS, checked, each, flags_of, keyword_of, take, text
from ._numpy import ArraySource
from ._recording import FileSource, Recording, recording_of
from ._results import Figure, Reconstruction, Result, Sweep
from ._source import Source, refuse

if TYPE_CHECKING:
    from typing import TypeAlias

    from typing_extensions import Unpack

    from ._keyword_types import FillKeywords, Path, ReadKeywords, ReconstructKeywords

    Arrays: TypeAlias = NDArray[Any] | list[Any] | tuple[Any, ...]

Data = TypeVar("Data")


def _is_of(data: Any, package: str) -> bool:
    """Whether a class of `data` is from that package, which is not imported to find out."""
    return package in sys.modules and any(
        own.__module__.split(".")[0] == package for own in type(data).__mro__
    )


def _source(data: Any, axis: int | None, reading: dict[str, Any], call: Call) -> Source:
    is_table = _is_of(data, "pandas") and hasattr(data, "iloc")
    if not (is_table or _is_of(data, "mne") or isinstance(data, str | os.PathLike | Recording)):
        return ArraySource(data, 0 if axis is None else axis, reading)
    if axis != 0:
        raise TypeError(f"axis= applies to arrays; a {type(data).__name__} says itself where its time runs")
    if is_table:
        from ._pandas import FrameSource

        return FrameSource(data, reading)
    if isinstance(data, Recording):
        refuse(reading, "a Recording; give it to read()")
        return FileSource.of(data)
    if isinstance(data, str | os.PathLike):
        return FileSource(_native.Reader.open(os.fsdecode(data), flags_of(reading), call.worker))
    from ._mne import RawSource

    return RawSource(data, reading)


def _whole(
    data: Any, axis: int | None, picture: bool, keywords: dict[str, Any], call: Call
) -> _picture.Picture | _spectral.SpectralArray | None:
    """What is rebuilt whole, and not channel by channel along time."""
    name = os.fsdecode(data).lower() if isinstance(data, str | os.PathLike) else ""
    if picture or name.endswith(".png") or "mask" in keywords or "impulses" in keywords:
        return _picture.Picture(data, keywords, call)
    is_complex = isinstance(data, np.ndarray | list | tuple) and np.iscomplexobj(data)
    if name.endswith(".npy") or is_complex or (axis is None and not name):
        return _spectral.SpectralArray(data, keywords, call)
    return None


def _references(given: Any, reading: dict[str, Any], call: Call) -> list[_native.Reader]:
    """The keywords for reading are about the data, and serve a reference only if it cannot do without."""

    def reader(reference: Any) -> _native.Reader:
        try:
            source = _source(reference, 0, {}, call)
        except ValueError:
            if not reading:
                raise
            source = _source(reference, 0, dict(reading), call)
        call.warn(f"reference: {warning}" for warning in source.warnings({}))
        return source.reader

    return [reader(own) for own in (given if isinstance(given, list | tuple) else [given])]


def _warnings_of(source: Source, report: dict[str, Any]) -> list[str]:
    return [*source.reader.warnings(), *source.warnings(report)]


@overload
def fill(data: Path, **keywords: Unpack[FillKeywords]) -> Result[Any]: ...
@overload
def fill(data: Arrays, **keywords: Unpack[FillKeywords]) -> Result[NDArray[Any]]: ...
@overload
def fill(data: Data, **keywords: Unpack[FillKeywords]) -> Result[Data]: ...
def fill(
    data: Any,
    *,
    max_gap: Any = None,
    channel: Any = None,
    reference: Any = None,
    solver: str | None = None,
    output: Path | None = None,
    axis: int | None = 0,
    picture: bool = False,
    threads: int | None = None,
    quiet: bool = False,
    **keywords: Any,
) -> Result[Any]:
    """Finds the gaps in `data` and fills them with estimates. `data` itself is untouched.

    NaN, `pandas.NA`, masked entries and the absent rows of a time index are missing.

    Args:
        data: An array, a Series, a DataFrame, an `mne.io.Raw`, a `Recording` or a path.
        max_gap: The longest gap to fill: samples, a duration such as "6h", or "all". By default 256 samples.
        channel: The label or position from 1 of the channel to fill, or a list. The others still inform it.
        reference: Other data to learn from, aligned by time, such as a reanalysis; or a list.
        solver: One of `solvers()`. By default "auto".
        output: A file to write, with its side files, as the command does.
        axis: The axis of an array along which time runs. With None the array is rebuilt whole in the complex
            DFT, as complex arrays and `.npy` files always are.
        picture: The array is a picture, as it is with `mask=` or `impulses=True`, and as a `.png` file is.
        threads: By default, all cores. The result does not depend on it.
        quiet: No progress bar and no warnings.
        **keywords: Any other flag of `sigmend fill --help`, such as `rate=256`, `gaps=[(12.5, 0.2)]`,
            `bad_annotations=True`, `suspect=True`, `predictor="Cz"`, `min={"power": 0}` or `draw=True`.

    Raises:
        ValueError: If a value does not suit the data, or a file cannot be understood.
        TypeError: For an unknown keyword, or data of another type.
        OSError: If a file cannot be read or written.
    """
    named = {"max_gap": max_gap, "channel": channel, "reference": reference, "solver": solver}
    keywords = checked("fill", named | keywords, [*KEYWORDS["fill"], *KEYWORDS["read"], "mask", "impulses"])
    target = None if output is None else os.fsdecode(output)
    with Call(threads, quiet) as call:
        if whole := _whole(data, axis, picture, keywords, call):
            return whole.fill(target)
        reading = take(keywords, KEYWORDS["read"])
        source = _source(data, axis, dict(reading), call)
        if target and source.saving:
            raise TypeError(f"output= would not keep all of this {type(data).__name__}; {source.saving}")
        references = _references(keywords.pop("reference", []), reading, call)
        flags = flags_of(keywords, source.position, source.zone)
        filled = _native.Filled(source.reader, flags, references, target, call.worker)
        report = json.loads(filled.report())
        call.warn([*(warning["message"] for warning in report["warnings"]), *source.warnings(report)])
        return Result(source.assemble(filled, report), report, filled.summary(), Figure(filled.figure))


@overload
def reconstruct(
    data: Path, ratio: float = ..., **keywords: Unpack[ReconstructKeywords]
) -> Reconstruction[Any]: ...
@overload
def reconstruct(
    data: Arrays, ratio: float = ..., **keywords: Unpack[ReconstructKeywords]
) -> Reconstruction[NDArray[Any]]: ...
@overload
def reconstruct(
    data: Data, ratio: float = ..., **keywords: Unpack[ReconstructKeywords]
) -> Reconstruction[Data]: ...
def reconstruct(
    data: Any,
    ratio: float = 0.51,
    *,
    solver: str | None = None,
    zoom: Any = None,
    axis: int | None = 0,
    picture: bool = False,
    threads: int | None = None,
    quiet: bool = False,
    **keywords: Any,
) -> Reconstruction[Any]:
    """Drops samples at random, rebuilds them, and measures the error. It writes no file.

    Args:
        data: As for `fill`, like `axis`, `picture`, `threads` and `quiet`.
        ratio: The share of the samples to drop.
        solver: One of `solvers()`. By default "wiener".
        zoom: The figure's close-up, such as (10, 12) in seconds.
        **keywords: Any other flag of `sigmend reconstruct --help`, such as `channel="C3"`,
            `duration="10min"`, `seed=1` or `sparsity=12`.
    """
    known = ["solver", *KEYWORDS["simulate"], *KEYWORDS["read"]]
    keywords = checked("reconstruct", {"solver": solver} | keywords, known)
    if not isinstance(ratio, numbers.Real):
        raise TypeError(f"ratio must be a number, not {type(ratio).__name__}")
    with Call(threads, quiet) as call:
        if whole := _whole(data, axis, picture, keywords, call):
            return whole.reconstruct(float(ratio))
        source = _source(data, axis, take(keywords, KEYWORDS["read"]), call)
        name = text("solver", keywords.pop("solver", "wiener"))
        close_up = None if zoom is None else ":".join(text("zoom", end) for end in each(zoom))
        flags = flags_of(keywords, source.position, source.zone)
        rebuilt = _native.Rebuilt(source.reader, name, float(ratio), flags, close_up, call.worker)
        report, figure = json.loads(rebuilt.report()), Figure(rebuilt.figure)
        if close_up:
            # A close-up outside the data is refused now, and not when the result is shown or pickled.
            figure.png()
        call.warn(_warnings_of(source, report))
        return Reconstruction(source.assemble(rebuilt, report), report, rebuilt.summary(), figure)


def sweep(
    data: Any,
    ratios: Iterable[float] | float | str | None = None,
    solvers: Iterable[str] | str | None = None,
    *,
    trials: int = 10,
    axis: int | None = 0,
    picture: bool = False,
    threads: int | None = None,
    quiet: bool = False,
    **keywords: Any,
) -> Sweep:
    """Compares solvers over a range of ratios, on the same masks. It writes no file.

    Args:
        data: As for `fill`, like `axis`, `picture`, `threads` and `quiet`.
        ratios: The shares to drop: a list, or "FROM:TO:STEP". By default 0.1 to 0.9 in steps of 0.1.
        solvers: Names from `solvers()`. By default "wiener". "linear" is always included.
        trials: The masks to try at each ratio.
        **keywords: As for `reconstruct`.
    """
    keywords = checked("sweep", keywords, ["solvers", *KEYWORDS["simulate"], *KEYWORDS["read"]])
    plan = {"ratios": ratios, "solvers": solvers, "trials": trials}
    cells = [
        (name, ",".join(text(name, own) for own in each(given)))
        for name, given in plan.items()
        if given is not None
    ]
    with Call(threads, quiet) as call:
        if whole := _whole(data, axis, picture, keywords, call):
            return whole.sweep(cells)
        source = _source(data, axis, take(keywords, KEYWORDS["read"]), call)
        swept = _native.Swept(
            source.reader, cells, flags_of(keywords, source.position, source.zone), call.worker
        )
        report = json.loads(swept.report())
        call.warn(_warnings_of(source, report))
        return Sweep(report["rows"], report, Figure(swept.figure))


def read(path: Path, **keywords: Unpack[ReadKeywords]) -> Recording:
    """Reads an EDF, BDF, WAV or WFDB recording, a table or a workbook, as the command does.

    Args:
        path: The file.
        **keywords: The flags of `sigmend info --help` for reading, such as `missing=-1` or
            `date_order="dmy"`; and `quiet=True` for no warnings.
    """
    quiet = keywords.pop("quiet", False)
    flags = flags_of(checked("read", keywords, KEYWORDS["read"]))
    with Call(quiet=quiet) as call:
        reader = _native.Reader.open(os.fsdecode(path), flags, call.worker)
        call.warn(f"{os.fsdecode(path)}: {warning}" for warning in reader.warnings())
        return recording_of(reader)


def solvers() -> list[dict[str, Any]]:
    """A row for each solver, as `pandas.DataFrame` takes it.

    Each has the `name`, `family`, `summary` and `reference` that the command lists; the keywords of its
    `options`; and whether `solve` can run it on `any_matrix`, and on `complex` numbers.
    """
    rows: list[dict[str, Any]] = json.loads(_native.solvers())
    return [row | {"options": [keyword_of(flag) for flag in row["options"]]} for row in rows]
