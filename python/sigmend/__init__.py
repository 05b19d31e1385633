"""Fills the gaps of real signals, and rebuilds them from a subset of their samples.

>>> import numpy as np, sigmend
>>> signal = np.sin(0.2 * np.arange(1000))
>>> signal[400:410] = np.nan
>>> result = sigmend.fill(signal)
>>> int(result.filled.sum()), round(float(result.data[405]), 1)
(10, -0.6)

`fill`, `reconstruct` and `sweep` take a NumPy array, a pandas Series or DataFrame, an MNE Raw, or a path.
Their keywords are the flags of the `sigmend` command, with `_` for `-`.
"""

from ._api import fill, read, reconstruct, solvers, sweep
from ._messages import SigmendWarning
from ._native import VERSION as __version__
from ._recording import Channel, Recording
from ._results import Reconstruction, Result, Sweep
from ._solve import Solution, solve

__all__ = [
    "Channel",
    "Reconstruction",
    "Recording",
    "Result",
    "SigmendWarning",
    "Solution",
    "Sweep",
    "__version__",
    "fill",
    "read",
    "reconstruct",
    "solve",
    "solvers",
    "sweep",
]
