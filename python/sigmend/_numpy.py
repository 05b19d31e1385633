"""NumPy arrays, masked or not."""

from __future__ import annotations

import numbers
import operator
import sys
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._source import Column, Header, Layers, Outcome, Source, erase_codes, layers_of, refuse, take_rate


def as_numbers(data: Any, name: str = "data") -> NDArray[Any]:
    """An array of real or complex numbers, with NaN for what is masked, None or `pandas.NA`."""
    array = np.asarray(np.ma.getdata(data))
    if array.dtype == object and array.ndim:
        absent = getattr(sys.modules.get("pandas"), "NA", None)
        items = [np.nan if item is None or item is absent else item for item in array.flat]
        if all(isinstance(item, numbers.Number) for item in items):
            kind = complex if any(isinstance(item, complex) for item in items) else float
            array = np.array(items, kind).reshape(array.shape)
    if array.dtype.kind not in "biufc":
        found = f"the dtype {array.dtype}" if isinstance(data, np.ndarray) else type(data).__name__
        raise TypeError(f"{name} must hold numbers, not {found}")
    if array.ndim == 0 or array.size == 0:
        raise ValueError(f"{name} has the shape {array.shape}; give an array with at least one value")
    return np.where(np.ma.getmask(data), np.nan, array) if np.ma.is_masked(data) else array


def like(given: Any, values: NDArray[Any]) -> NDArray[Any]:
    """Masks what is still missing, if `given` was a masked array."""
    return np.ma.masked_invalid(values, copy=False) if np.ma.isMaskedArray(given) else values


def dtype_for(array: NDArray[Any]) -> Any:
    """The type that holds estimates among these values."""
    return array.dtype if array.dtype.kind in "fc" else np.float64


class ArraySource(Source):
    """Time runs along one axis, and every position on the others is a channel."""

    def __init__(self, data: Any, axis: int, keywords: dict[str, Any]) -> None:
        self._given, self._array, self._axis = data, as_numbers(data), axis
        if not -self._array.ndim <= operator.index(axis) < self._array.ndim:
            raise ValueError(f"axis is {axis}, but data has the shape {self._array.shape}")
        rows = np.moveaxis(self._array, self._axis, -1)
        self._shape = rows.shape
        self._rows = rows.reshape(-1, rows.shape[-1])
        rate, missing = take_rate(keywords), keywords.pop("missing", ())
        keywords.pop("ignore_time", None)
        refuse(keywords, "an array")
        columns = [
            Column(f"column{position}", np.require(row, np.float64, "A"), rate)
            for position, row in enumerate(self._rows, 1)
        ]
        erase_codes(columns, missing)
        try:
            self.reader = _native.Reader(columns, Header("array"))
        except _native.Refusal as error:
            raise ValueError("; ".join([str(error), *self.warnings({})])) from None

    def warnings(self, report: Mapping[str, Any]) -> list[str]:
        channels, samples = self._rows.shape
        advice = "if time runs along another axis, set axis="
        return (
            [f"data is read as {channels} channels of {samples} samples; {advice}"]
            if channels > samples
            else []
        )

    def assemble(self, outcome: Outcome, report: Mapping[str, Any]) -> Layers:
        dtype, changed = dtype_for(self._array), layers_of(outcome)
        if len(self._rows) == 1 and outcome.channels():
            ((_, layers),) = changed
            layers = layers._replace(data=layers.data.astype(dtype, copy=False))
        else:
            layers = Layers.around(self._rows.astype(dtype, order="C"), self._rows.shape)
            for index, own in changed:
                for whole, part in zip(layers, own, strict=True):
                    whole[index] = part
        data, *others = (np.moveaxis(layer.reshape(self._shape), -1, self._axis) for layer in layers)
        return Layers(like(self._given, data), *others)
