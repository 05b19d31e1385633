"""Hides real stretches of a met mast and of two EEGs, fills them, and scores `auto` beside its peers.

SIGMEND_DATA names the folder of recordings, SIGMEND_BIN the command, and SIGMEND_BASELINE, if set, a build
of the last release, whose `wiener-joint` the times are compared with. Arguments choose cases by name;
`--quick` leaves out everything but `auto`.
"""

import json
import os
import resource
import subprocess
import sys
import tempfile
import warnings
from dataclasses import dataclass
from pathlib import Path

import mne
import numpy as np
import pandas as pd
import pyedflib
from numpy.typing import NDArray
from sklearn.experimental import enable_iterative_imputer  # noqa: F401
from sklearn.impute import IterativeImputer

Array = NDArray[np.float64]

DATA = Path(os.environ.get("SIGMEND_DATA", "."))
BIN = os.environ.get("SIGMEND_BIN", "target/release/sigmend")
MAST, EEGMAT, CHB = "wind/mast_clean.csv", "eeg/eegmat_subject00_2.edf", "eeg/chb01_03_seizure.edf"


@dataclass(frozen=True)
class Case:
    """`prototype` is the error of a method chosen by hand for this case; docs/auto.md describes those."""

    recording: str
    name: str
    prototype: float
    scored: str | None = None
    reference: str | None = None
    draw: bool = False

    @property
    def title(self) -> str:
        return f"{Path(self.recording).stem.split('_')[0]} {self.name}"


CASES = [
    Case(MAST, "hour", 0.053),
    Case(MAST, "day", 0.056),
    Case(MAST, "week", 0.070),
    Case(MAST, "top-week", 0.174),
    Case(MAST, "vane-day", 4.45),
    Case(MAST, "logger-18h", 1.385, scored="T2m"),
    Case(MAST, "logger-week", 1.783, scored="Spd80mN", reference="wind/mast_merra2.csv", draw=True),
    Case(EEGMAT, "0.25s", 0.309),
    Case(EEGMAT, "1s", 0.418),
    Case(EEGMAT, "5s", 0.543, draw=True),
    Case(CHB, "0.25s", 0.102),
    Case(CHB, "1s", 0.176),
    Case(CHB, "5s", 0.191, draw=True),
]


@dataclass
class Fill:
    values: Array
    low: Array
    high: Array
    estimated_rmse: Array
    seconds: float


class Trial:
    """One case: its true values, what is hidden and scored, and the damaged input."""

    def __init__(self, case: Case, folder: Path) -> None:
        self.case, self.folder = case, folder
        source = DATA / case.recording
        gaps = pd.read_csv(DATA / "gaps" / f"{source.stem}.csv", dtype={"channel": str})
        gaps = gaps[gaps["case"] == case.name]
        if case.recording == MAST:
            table = pd.read_csv(source, index_col=0)
            self.labels, self.truth = list(table.columns), table.to_numpy(dtype=float)
            columns = [self.labels.index(label) for label in gaps["channel"]]
        else:
            with pyedflib.EdfReader(str(source)) as edf:
                self.labels, self.rate = edf.getSignalLabels(), edf.getSampleFrequency(0)
                self.truth = np.column_stack([edf.readSignal(at) for at in range(len(self.labels))])
            columns = [int(position) - 1 for position in gaps["channel"]]
        self.stretches = list(zip(columns, gaps["start"], gaps["length"], strict=True))
        self.hidden = np.zeros(self.truth.shape, dtype=bool)
        for column, start, length in self.stretches:
            self.hidden[start : start + length, column] = True
        self.scored = self.hidden & ~np.isnan(self.truth)
        if case.scored:
            self.scored &= np.array(self.labels) == case.scored
        self.flags = ["--max-gap", str(2 * gaps["length"].max() + 256), "--intervals"]
        if case.recording == MAST:
            self.input = folder / "mast.csv"
            table.mask(self.hidden).to_csv(self.input)
        else:
            self.input = source
            rows = [(at / self.rate, size / self.rate, column + 1) for column, at, size in self.stretches]
            pd.DataFrame(rows, columns=["onset", "duration", "channel"]).to_csv(
                folder / "gaps.csv", index=False
            )
            self.flags += ["--gaps", str(folder / "gaps.csv")]

    def fill(self, *flags: str, binary: str = BIN) -> Fill:
        output = self.folder / "filled.csv"
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        command = [
            binary,
            "fill",
            str(self.input),
            "-o",
            str(output),
            "--json",
            "--quiet",
            *self.flags,
            *flags,
        ]
        report = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        table = pd.read_csv(output, comment="#")
        # Each channel has four columns: its values, its flags, and the ends of its intervals.
        values, low, high = (
            table.iloc[:, first : 1 + 4 * len(self.labels) : 4].to_numpy(dtype=float) for first in (1, 3, 4)
        )
        estimated = np.full(values.shape, np.nan)
        for column, channel in enumerate(report["channels"]):
            for gap in channel.get("filled_gaps", []):
                estimated[gap["sample"] : gap["sample"] + gap["samples"], column] = gap["estimated_rmse"]
        return Fill(values, low, high, estimated, sum(after[:2]) - sum(before[:2]))

    def misses(self, values: Array) -> Array:
        misses: Array = (values - self.truth)[self.scored]
        return (misses + 180) % 360 - 180 if self.case.name == "vane-day" else misses

    def spread(self, values: Array) -> float:
        """The root mean square about each stretch's own mean."""
        parts = [
            values[start : start + length, column][self.scored[start : start + length, column]]
            for column, start, length in self.stretches
        ]
        return float(
            np.sqrt(np.mean(np.concatenate([part - part.mean() for part in parts if part.size]) ** 2))
        )

    def error(self, values: Array) -> float:
        if self.case.name == "vane-day":
            return float(np.mean(np.abs(self.misses(values))))
        rmse = float(np.sqrt(np.mean(self.misses(values) ** 2)))
        if self.case.recording == MAST:
            return rmse
        return rmse / float(np.sqrt(np.mean((self.truth - self.truth.mean(axis=0))[self.scored] ** 2)))

    def coverage(self, fill: Fill) -> float:
        above, below = (self.truth >= fill.low)[self.scored], (self.truth <= fill.high)[self.scored]
        return float(np.mean(np.where((fill.low > fill.high)[self.scored], above | below, above & below)))

    def estimated_over_true(self, fill: Fill) -> float:
        estimated = fill.estimated_rmse[self.scored]
        return float(np.sqrt(np.mean(estimated**2) / np.mean(self.misses(fill.values) ** 2)))

    def iterative_imputer(self) -> float:
        if self.case.name == "vane-day" or self.case.scored:
            return np.nan
        with warnings.catch_warnings(action="ignore"):
            return self.error(
                IterativeImputer(random_state=0).fit_transform(np.where(self.hidden, np.nan, self.truth))
            )

    def interpolate_bads(self) -> float:
        """Spherical splines need electrode positions, which a bipolar montage lacks."""
        if self.case.recording != EEGMAT:
            return np.nan
        montage = mne.channels.make_standard_montage("standard_1020")
        names = [label.removeprefix("EEG ") for label in self.labels]
        kinds = ["eeg" if name in montage.ch_names else "misc" for name in names]
        info = mne.create_info(names, self.rate, kinds).set_montage(montage)
        values = self.truth.copy()
        for column, start, length in self.stretches:
            raw = mne.io.RawArray(self.truth[start : start + length].T.copy(), info.copy(), verbose="error")
            raw.info["bads"] = [names[column]]
            values[start : start + length, column] = raw.interpolate_bads(verbose="error").get_data()[column]
        return self.error(values)


def measure(trial: Trial, quick: bool) -> dict[str, float]:
    case = trial.case
    fill = trial.fill(*(["--reference", str(DATA / case.reference)] if case.reference else []))
    row = {
        "auto": trial.error(fill.values),
        "over prototype": trial.error(fill.values) / case.prototype,
        "coverage": trial.coverage(fill),
        "estimated/true": trial.estimated_over_true(fill),
        "CPU s": fill.seconds,
    }
    if quick:
        return row
    for solver in ("linear", "wiener", "wiener-joint"):
        row[solver] = trial.error(trial.fill("--solver", solver).values)
    row |= {"IterativeImputer": trial.iterative_imputer(), "interpolate_bads": trial.interpolate_bads()}
    if case.draw:
        row["draw's spread"] = trial.spread(trial.fill("--draw").values) / trial.spread(trial.truth)
    if baseline := os.environ.get("SIGMEND_BASELINE"):
        row["time"] = fill.seconds / trial.fill("--solver", "wiener-joint", binary=baseline).seconds
    return row


def main() -> None:
    names = [argument for argument in sys.argv[1:] if argument != "--quick"]
    rows = {}
    for case in CASES:
        if not names or any(name in (case.title, *case.title.split()) for name in names):
            with tempfile.TemporaryDirectory() as folder:
                rows[case.title] = measure(Trial(case, Path(folder)), "--quick" in sys.argv)
    table = pd.DataFrame.from_dict(rows, orient="index")
    print(table.to_string(float_format="{:.4g}".format, na_rep=""))
    print(f"Geometric mean over the prototype: {np.exp(np.log(table['over prototype']).mean()):.3f}")
    print(f"Mean coverage: {table['coverage'].mean():.1%}")


if __name__ == "__main__":
    main()
