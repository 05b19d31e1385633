"""Pictures: PNG files, and arrays of 8 or 16 bits."""

from __future__ import annotations

import json
import os
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._call import Call
from ._keywords import KEYWORDS, Flags, flags_of, take
from ._results import Figure, Reconstruction, Result, Sweep, table
from ._source import Layers, check_output, refuse


def _picture_of(data: Any) -> _native.Picture:
    if isinstance(data, str | os.PathLike):
        return _native.Picture.read(os.fsdecode(data))
    array = np.asarray(data)
    if array.dtype.kind != "u" or array.dtype.itemsize > 2:
        raise TypeError(f"a picture must be of uint8 or uint16, not {array.dtype}; scale and convert it")
    if array.ndim not in (2, 3):
        raise ValueError(f"a picture has rows, columns and perhaps channels, not the shape {array.shape}")
    height, width, channels = np.atleast_3d(array).shape
    return _native.Picture(
        (height, width, channels), 8 * array.dtype.itemsize, array.astype(np.uint16).ravel()
    )


def _array_of(picture: _native.Picture) -> NDArray[Any]:
    shape, bits, samples = picture.contents()
    return samples.reshape(shape[:2] if shape[2] == 1 else shape).astype(f"uint{bits}", copy=False)


class Picture:
    def __init__(self, data: Any, keywords: dict[str, Any], call: Call) -> None:
        self._flags = flags_of(take(keywords, ["solver", "seed", "block", "overlap", *KEYWORDS["solve"]]))
        self._mask, self._impulses = keywords.pop("mask", None), bool(keywords.pop("impulses", False))
        refuse(keywords, "a picture")
        self._given, self._picture, self._call = data, _picture_of(data), call

    def _missing(self) -> NDArray[np.bool_] | None:
        if self._mask is None and not np.ma.isMaskedArray(self._given):
            if self._impulses:
                return None
            raise ValueError("a picture does not say which pixels are missing; give mask= or impulses=True")
        if isinstance(self._mask, str | os.PathLike):
            mask = _picture_of(self._mask).as_mask()
        else:
            given = np.ma.getmaskarray(self._given) if self._mask is None else np.asarray(self._mask)
            mask = np.asarray(given.any(axis=2)) if given.ndim == 3 else given.astype(bool)
        if mask.shape != self._picture.size():
            raise ValueError(f"mask has the shape {mask.shape}, and the picture {self._picture.size()}")
        return mask.ravel()

    def fill(self, output: str | None) -> Result[Any]:
        check_output(output, ".png", [self._given, self._mask])
        outcome = self._picture.fill(self._missing(), self._impulses, self._flags, output, self._call.worker)
        return Result(*self._parts(outcome))

    def reconstruct(self, ratio: float) -> Reconstruction[Any]:
        return Reconstruction(*self._parts(self._picture.reconstruct(ratio, self._flags, self._call.worker)))

    def sweep(self, cells: Flags) -> Sweep:
        rows = json.loads(self._picture.sweep(cells, self._flags, self._call.worker))
        return Sweep(rows, {"rows": rows}, None)

    def _parts(self, outcome: _native.Inpainted) -> tuple[Layers, dict[str, Any], str, Figure]:
        report, data = json.loads(outcome.report()), _array_of(outcome.picture())
        data = data.reshape(self._given.shape) if isinstance(self._given, np.ndarray) else data
        pixels = outcome.mask().reshape(data.shape[:2] + (1,) * (data.ndim - 2))
        # Views, since a photo's intervals would be gigabytes of NaN.
        filled, absent = np.broadcast_to(pixels, data.shape), np.broadcast_to(np.nan, data.shape)
        summary = f"picture of shape {data.shape}\n{table(list(report), [report])}"
        return Layers(data, filled, absent, absent), report, summary, Figure(outcome.figure)
