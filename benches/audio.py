"""Damages real sound, mends it with `fill`, and scores the result beside scripts of the same methods.

SIGMEND_DATA names the folder of recordings, SIGMEND_BIN the command, and SIGMEND_BASELINE, if set, a build
of the last release. Arguments choose sections (dropouts, clipping, memory) and recordings by name;
`--quick` runs the default solver alone.
"""

import json
import os
import resource
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path

import audio_scripts
import numpy as np
import pandas as pd
from audio_scripts import Array
from scipy import optimize
from scipy.io import wavfile

DATA = Path(os.environ.get("SIGMEND_DATA", "."))
BIN = os.environ.get("SIGMEND_BIN", "target/release/sigmend")
RATE = 48_000
RECORDINGS = ["gc", "synth", "voice-note", "voice"]
QUICK = "--quick" in sys.argv

Rows = Iterator[tuple[str, dict[str, float]]]


def read(path: Path) -> Array:
    with warnings.catch_warnings(action="ignore"):
        return np.asarray(wavfile.read(path)[1], dtype=float)


def chosen(names: list[str]) -> list[str]:
    return [name for name in names if name in sys.argv] or names


def decibels(reference: Array, error: Array) -> float:
    return float(10 * np.log10((reference @ reference) / (error @ error)))


def fill(folder: Path, flags: list[str], binary: str = BIN) -> tuple[Array, float]:
    """The mended samples of damaged.wav, and the CPU seconds of the whole process."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    command = [binary, "fill", str(folder / "damaged.wav"), "-o", str(folder / "mended.wav"), *flags]
    subprocess.run([*command, "--threads", "1"], check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return read(folder / "mended.wav"), sum(after[:2]) - sum(before[:2])


def compare(
    folder: Path, flags: list[str], solver: str, script: Callable[[], Array], score: Callable[[Array], float]
) -> dict[str, float]:
    """Each contender's score, and how many times as fast as the script it is."""
    mended, seconds = fill(folder, flags)
    row = {"auto dB": score(mended), "auto CPU s": seconds}
    if QUICK:
        return row
    mended, alone = fill(folder, [*flags, "--solver", solver])
    started = time.process_time()
    row |= {f"{solver} dB": score(mended), "script dB": score(script())}
    scripted = time.process_time() - started
    if baseline := os.environ.get("SIGMEND_BASELINE"):
        row["baseline dB"] = score(fill(folder, flags, baseline)[0])
    return row | {"auto speed": scripted / seconds, f"{solver} speed": scripted / alone}


def dropout(folder: Path, truth: Array, gaps: list[tuple[int, int]]) -> dict[str, float]:
    hidden = np.concatenate([np.arange(start, start + length) for start, length in gaps])
    damaged = truth.copy()
    damaged[hidden] = 0
    wavfile.write(folder / "damaged.wav", RATE, damaged.astype(np.int16))
    (folder / "gaps.txt").write_text("".join(f"{at / RATE}\t{(at + size) / RATE}\t\n" for at, size in gaps))

    def script() -> Array:
        mended = damaged.copy()
        for at, size in gaps:
            mended[at : at + size] = audio_scripts.janssen(damaged[:at], damaged[at + size :], size)
        return mended

    flags = ["--gaps", str(folder / "gaps.txt"), "--max-gap", "1s"]
    return compare(
        folder, flags, "janssen", script, lambda mended: decibels(truth[hidden], (mended - truth)[hidden])
    )


def dropouts(folder: Path) -> Rows:
    """Signal-to-distortion ratio, pooled over a case's gaps"""
    for name in chosen(RECORDINGS):
        for case, gaps in pd.read_csv(DATA / f"gaps/{name}.csv").groupby("case", sort=False):
            stretches = list(zip(gaps["start"], gaps["length"], strict=True))
            yield f"{name} {case}", dropout(folder, read(DATA / f"audio/{name}.wav"), stretches)


def clip(folder: Path, truth: Array, ratio: float) -> dict[str, float]:
    def excess(level: float) -> float:
        return decibels(truth, truth - truth.clip(-level, level)) - ratio

    level = round(optimize.brentq(excess, 1, np.abs(truth).max() - 1))
    clipped = truth.clip(-level, level)
    wavfile.write(folder / "damaged.wav", RATE, clipped.astype(np.int16))
    return compare(
        folder,
        ["--clipped"],
        "social",
        lambda: audio_scripts.social(clipped, level),
        lambda mended: decibels(truth - clipped, truth - mended),
    )


def clipping(folder: Path) -> Rows:
    """The gain in signal-to-distortion ratio on the clipped samples of the first 5 s"""
    for name in chosen(["gc", "synth", "voice"]):
        for ratio in (10, 20):
            yield f"{name} from {ratio} dB", clip(folder, read(DATA / f"audio/{name}.wav")[: 5 * RATE], ratio)


def memory(folder: Path) -> Rows:
    """Peak MB on the guitar, repeated, with a dropout or a clipped note in each repeat"""
    truth = read(DATA / "audio/gc.wav")
    level = np.quantile(np.abs(truth), 0.999).round()
    gapped = np.concatenate([truth[:RATE], np.zeros(480), truth[RATE + 480 :]])
    for flag, damaged in [("--flat=5ms", gapped), ("--clipped", truth.clip(-level, level))]:
        row = {}
        for repeats in (2, 20):
            wavfile.write(folder / "damaged.wav", RATE, np.tile(damaged, repeats).astype(np.int16))
            command = [
                BIN,
                "fill",
                str(folder / "damaged.wav"),
                "-o",
                str(folder / "mended.wav"),
                flag,
                "--json",
            ]
            measure = [sys.executable, "-S", str(Path(__file__).with_name("measure.py")), *command]
            run = json.loads(subprocess.run(measure, check=True, capture_output=True).stdout)
            row[f"{repeats * len(truth) / RATE:.0f} s"] = run["megabytes"]
        yield flag, row


def main() -> None:
    sections = {section.__name__: section for section in (dropouts, clipping, memory)}
    for name in chosen(list(sections)):
        with tempfile.TemporaryDirectory() as folder:
            table = pd.DataFrame.from_dict(dict(sections[name](Path(folder))), orient="index")
        table.loc["mean"] = table.mean()
        print(f"\n{sections[name].__doc__}:\n\n{table.to_string(float_format='{:.1f}'.format)}", flush=True)


if __name__ == "__main__":
    main()
