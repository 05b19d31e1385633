"""A call from Python on a million synthetic samples, beside the same call from Rust, on one thread.

Needs `pip install .` first. The Rust side is `cargo bench --bench call`, or the program in the argument.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import lfilter

import sigmend

SAMPLES = 1_000_000
RATE = 256
ROUNDS = 15
CALLS = [("fill", "auto"), ("fill", "wiener"), ("reconstruct", "wiener"), ("reconstruct", "smta-mpi")]


def main() -> None:
    rust = sys.argv[1:] or ["cargo", "bench", "--quiet", "--bench", "call", "--"]
    random = np.random.default_rng(0)
    values = lfilter([1], [1, -1.8, 0.85], random.normal(size=SAMPLES))
    for start in random.integers(100, SAMPLES - 100, 100):
        values[start : start + 32] = np.nan
    series = pd.Series(values, pd.date_range("2024", periods=SAMPLES, freq=f"{10**9 // RATE}ns"))

    print("| Call | Rust (s) | An array, over Rust | A Series, over Rust |\n|---|---:|---:|---:|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "values")
        values.astype("<f8").tofile(path)
        for call, solver in CALLS:
            rounds = []
            for _ in range(ROUNDS):
                seconds = [float(subprocess.check_output([*rust, str(path), call, solver]))]
                for data in (values, series):
                    started = time.perf_counter()
                    getattr(sigmend, call)(data, solver=solver, rate=RATE, threads=1, quiet=True)
                    seconds.append(time.perf_counter() - started)
                rounds.append(seconds)
            own, array, timed = np.min(rounds, axis=0)
            print(f"| `{call}`, `{solver}` | {own:.3f} | {array / own:.2f} | {timed / own:.2f} |", flush=True)


if __name__ == "__main__":
    main()
