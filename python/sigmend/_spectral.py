"""Arrays that are rebuilt whole in the complex DFT: complex signals, radar returns and `.npy` files."""

from __future__ import annotations

import json
import os
from typing import Any

import numpy as np

from . import _native
from ._call import Call
from ._keywords import KEYWORDS, Flags, flags_of, take
from ._numpy import as_numbers, dtype_for, like
from ._results import Figure, Reconstruction, Result, Sweep, table
from ._source import Layers, check_output, refuse


class SpectralArray:
    def __init__(self, data: Any, keywords: dict[str, Any], call: Call) -> None:
        self._flags, self._call = flags_of(take(keywords, ["solver", "seed", *KEYWORDS["solve"]])), call
        refuse(keywords, "an array that is rebuilt whole")
        self._path = data if isinstance(data, str | os.PathLike) else None
        try:
            self._given = data if self._path is None else np.load(data)
        except (ValueError, EOFError) as error:
            raise ValueError(f"{data} is no whole .npy file of numbers: {error}") from None
        self._values = as_numbers(self._given)
        flat = np.require(self._values.ravel(), complex if np.iscomplexobj(self._values) else float, "A")
        self._array = _native.Array(self._values.shape, flat)

    def fill(self, output: str | None) -> Result[Any]:
        check_output(output, ".npy", [self._path])
        return Result(*self._parts(self._array.fill(self._flags, output, self._call.worker)))

    def reconstruct(self, ratio: float) -> Reconstruction[Any]:
        return Reconstruction(*self._parts(self._array.reconstruct(ratio, self._flags, self._call.worker)))

    def sweep(self, cells: Flags) -> Sweep:
        rows = json.loads(self._array.sweep(cells, self._flags, self._call.worker))
        return Sweep(rows, {"rows": rows}, None)

    def _parts(self, outcome: _native.Completed) -> tuple[Layers, dict[str, Any], str, Figure]:
        report, shape = json.loads(outcome.report()), self._values.shape
        self._call.warn(report["warnings"])
        values, flags = (layer.reshape(shape) for layer in outcome.read())
        data = (values if np.iscomplexobj(self._values) else values.real).astype(dtype_for(self._values))
        layers = Layers.around(like(self._given, data), shape)._replace(filled=flags)
        keys = [key for key in ("filled", "solver", "model", "estimated_error", "snr_db") if key in report]
        return layers, report, f"array of shape {shape}\n{table(keys, [report])}", Figure(outcome.figure)
