"""The keywords of each call, for type checkers and editors. They are the command's flags."""

import datetime
import os
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias, TypedDict

Path: TypeAlias = str | os.PathLike[str]
_Length: TypeAlias = float | str | datetime.timedelta
# A label, or a position from 1.
_Channels: TypeAlias = str | int | Iterable[str | int]
_Values: TypeAlias = float | str | Iterable[float | str] | Mapping[Any, Any]
_Number: TypeAlias = float

class SolverKeywords(TypedDict, total=False):
    basis: str
    single_step: bool
    gamma: float
    iterations: int
    sparsity: int
    tolerance: float
    lambda_: float
    relative_lambda: float
    step: float
    alpha: float
    atoms: int
    probability: float
    tikhonov: float
    projections: int
    prune: float

class ReadKeywords(TypedDict, total=False):
    quiet: bool
    ignore_time: bool
    encoding: str
    separator: str
    decimal: str
    header_line: int
    data_line: int
    sheet: str | int
    group: _Channels
    time_column: _Channels
    date_order: str
    time_unit: str
    time_step: _Length
    rate: float | None
    missing: _Values
    observed: _Values
    duplicates: str

class SweepKeywords(SolverKeywords, ReadKeywords, total=False):
    axis: int | None
    picture: bool
    threads: int | None
    channel: _Channels | None
    kind: str | Iterable[str] | Mapping[Any, str]
    start: _Length | datetime.date
    duration: _Length
    block: int
    overlap: float
    seed: int
    same_mask: bool

class ReconstructKeywords(SweepKeywords, total=False):
    solver: str | None
    zoom: str | tuple[_Length, _Length]

class FillKeywords(SweepKeywords, total=False):
    solver: str | None
    output: Path | None
    max_gap: _Length | None
    predictor: _Channels
    reference: Any
    draw: bool
    gaps: Path | Iterable[Any]
    bad_annotations: bool | str | Iterable[str]
    clipped: bool
    flat: _Length
    clicks: bool
    suspect: bool
    flagged: _Channels
    min: _Values
    max: _Values
    circular: _Channels
    no_circular: bool
    intervals: bool
    format: str
    gain: _Number
    float: bool
    mask: Any
    impulses: bool
