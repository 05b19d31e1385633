"""SMTA-MPI as one would write it with SciPy: matrix-free, block by block, on a plain EDF's first signal.

Usage: scipy_loop.py FILE.edf KEPT.npy, where the second holds a boolean for each sample.
Prints JSON with the normalized error, the iterations, and the seconds spent in the loop alone.
"""

import json
import sys
import time
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.fft import dct, idct

BLOCK = 7000
GAMMA = 0.93
ITERATIONS = 100

Vector = NDArray[np.float64]
Positions = NDArray[np.intp]


def read_first_signal(path: Path) -> Vector:
    """Reads the file directly, so that no EDF library's start-up time counts against SciPy."""
    content = path.read_bytes()
    signals = int(content[252:256])

    def field(offset: int, signal: int = 0) -> float:
        start = 256 + offset * signals + 8 * signal
        return float(content[start : start + 8])

    low, high, digital_low, digital_high = (field(offset) for offset in (104, 112, 120, 128))
    widths = [int(field(216, signal)) for signal in range(signals)]
    records = np.frombuffer(content, "<i2", offset=256 * (signals + 1)).reshape(-1, sum(widths))
    digits = records[:, : widths[0]].ravel().astype(np.float64)
    return (digits - digital_low) * ((high - low) / (digital_high - digital_low)) + low


def blocks(signal: Vector) -> list[Vector]:
    """Cuts as sigmend does: a last block of under half the length joins the one before."""
    count = max(1, int(len(signal) / BLOCK + 0.5))
    return np.split(signal, [BLOCK * index for index in range(1, count)])


def smta_mpi(positions: Positions, values: Vector, size: int) -> tuple[Vector, int]:
    """Algorithm 5, with x + A'(b - Ax) as one inverse and one forward transform."""
    signal = np.zeros(size)
    threshold = None
    for iteration in range(1, ITERATIONS + 2):  # noqa: B007
        signal[positions] = values
        coefficients = dct(signal, norm="ortho", overwrite_x=True)
        threshold = np.abs(coefficients).max() if threshold is None else GAMMA * threshold
        coefficients -= np.clip(coefficients, -threshold, threshold)
        support = np.count_nonzero(coefficients)
        signal = idct(coefficients, norm="ortho", overwrite_x=True)
        if support > len(values):
            break
    return signal, iteration


def main() -> None:
    truth, kept = read_first_signal(Path(sys.argv[1])), np.load(sys.argv[2])
    started = time.perf_counter()
    squares, iterations = 0.0, 0
    for block, mask in zip(blocks(truth), blocks(kept), strict=True):
        positions = np.flatnonzero(mask)
        rebuilt, used = smta_mpi(positions, block[positions], len(block))
        squares += float(np.sum((rebuilt - block) ** 2))
        iterations += used
    seconds = time.perf_counter() - started
    error = (squares / float(np.sum(truth**2))) ** 0.5
    print(json.dumps({"normalized_error": error, "iterations": iterations, "seconds": seconds}))


if __name__ == "__main__":
    main()
