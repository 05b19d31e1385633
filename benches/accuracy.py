"""Prints the table of docs/wiener.md: each solver's normalized error on the real recordings.

Usage: SIGMEND_DATA=FOLDER accuracy.py
SIGMEND_BIN names the binary; the default is target/release/sigmend.
"""

import json
import os
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

SOLVERS = ["smta-mpi", "linear", "cubic", "wiener", "wiener-joint", "auto"]


@dataclass(frozen=True)
class Case:
    """One row of the table."""

    title: str
    file: str
    selection: str = ""
    ratio: float = 0.51
    trials: int = 1
    several_channels: bool = False


CASES = [
    Case("Scalp EEG, 1 h [1]", "eeg/chb01_01_fp1-f7.edf"),
    Case("Seizure, 23 channels [1]", "eeg/chb01_03_seizure.edf", several_channels=True),
    Case("Band-limited EEG [2]", "eeg/eegmat_subject00_2.edf", "--channel 1"),
    Case("ECG [2]", "eeg/eegmat_subject00_2.edf", "--channel 21"),
    Case("Sleep EEG [3]", "eeg/sleep_sc4001_5min.edf", "--channel 1"),
    Case(
        "Turbine wind, hourly [4]",
        "wind/Wind Time Series Dataset(hourly).csv",
        "--channel WindSpeed --ignore-time",
        ratio=0.8,
        trials=20,
    ),
    Case("Station wind, hourly [5]", "wind/dwd_02667_hourly.txt", "--channel F", ratio=0.8, trials=20),
    Case("Buoy wind, 10 min [6]", "wind/ndbc_42a01c2003.txt", "--channel SPD", ratio=0.8, trials=20),
    Case("Speech [7]", "audio/voice.wav"),
]


def report(command: str, path: Path, flags: str) -> Any:
    binary = os.environ.get("SIGMEND_BIN", "target/release/sigmend")
    arguments = [binary, command, str(path), *flags.split(), "--no-write", "--json", "--quiet"]
    return json.loads(subprocess.run(arguments, check=True, stdout=subprocess.PIPE, text=True).stdout)


def cells(case: Case, data: Path) -> list[str]:
    """The errors, with the least in bold, and the coverage of wiener's intervals in the first trial."""
    solvers = [solver for solver in SOLVERS if case.several_channels or solver != "wiener-joint"]
    flags = f"{case.selection} --ratios {case.ratio} --trials {case.trials} --solvers {','.join(solvers)}"
    errors = {
        row["solver"]: row["normalized_error"] for row in report("sweep", data / case.file, flags)["rows"]
    }
    shown = {solver: f"{error:#.3g}" for solver, error in errors.items()}
    least = min(shown.values(), key=float)
    shown = {solver: f"**{text}**" if text == least else text for solver, text in shown.items()}
    single = report("reconstruct", data / case.file, f"{case.selection} --ratio {case.ratio} --solver wiener")
    figures = [shown.get(solver, "") for solver in SOLVERS]
    return [case.title, str(case.ratio), str(case.trials), *figures, f"{single['coverage']:.1%}"]


def print_row(row: list[str]) -> None:
    print(f"| {' | '.join(row)} |", flush=True)


def main() -> None:
    data = os.environ.get("SIGMEND_DATA")
    if not data:
        sys.exit("set SIGMEND_DATA to the folder that holds eeg/, wind/ and audio/")
    header = ["Recording", "Ratio", "Trials", *(f"`{solver}`" for solver in SOLVERS), "Coverage"]
    print_row(header)
    print_row(["---"] + ["---:"] * (len(header) - 1))
    for case in CASES:
        print_row(cells(case, Path(data)))


if __name__ == "__main__":
    main()
