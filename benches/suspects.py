"""How well `sigmend info` finds bad stretches, and what that costs.

SIGMEND_DATA names the folder of recordings, SIGMEND_BIN the command, and SIGMEND_BASELINE, if set, a build
of the last release, whose time is compared with.
"""

import json
import os
import resource
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import edfio
import numpy as np
import pandas as pd
from numpy.typing import NDArray

BIN = os.environ.get("SIGMEND_BIN", "target/release/sigmend")
DATA = Path(os.environ["SIGMEND_DATA"])
SEIZURE = DATA / "eeg/chb01_03_seizure.edf"


def suspects(file: Path) -> dict[int, tuple[str, NDArray[np.bool_]]]:
    """By position, each measured channel's label and whether each of its samples is suspect."""
    output = subprocess.run([BIN, "info", file, "--json"], check=True, capture_output=True).stdout
    found = {}
    for channel in (channel for channel in json.loads(output)["channels"] if channel["measured"]):
        flags = np.zeros(channel["samples"], dtype=bool)
        for stretch in channel["suspect"]:
            flags[stretch["sample"] : stretch["sample"] + stretch["samples"]] = True
        found[channel["position"]] = (channel["label"], flags)
    return found


def mast() -> None:
    """Against BrightWind's own list, in which a sensor's name is a prefix of its channels' labels."""
    found = dict(suspects(DATA / "wind/mast_raw.csv").values())
    times = pd.date_range("2016-01-09 15:30", periods=len(found["T2m"]), freq="10min")
    faults = pd.read_csv(DATA / "wind/mast_cleaning.csv")

    def listed(label: str, rows: Any) -> NDArray[np.bool_]:
        flags = np.zeros(len(times), dtype=bool)
        for row in rows.itertuples():
            if row.Sensor == "All" or label.startswith(row.Sensor):
                flags |= (times >= row.Start) & (times <= row.Stop)
        return flags

    dead, icing = (faults[faults.Reason == reason] for reason in ("Invalid", "Icing"))
    for row in dead.itertuples():
        first = times[np.flatnonzero(~found[str(row.Sensor)])[-1] :][1]
        print(f"{row.Sensor}: dead from {row.Start}, suspect from {first} to the end")
    share, label = max((flags[~listed(label, faults)].mean(), label) for label, flags in found.items())
    print(f"good samples that are suspect: at most {share:.2%}, in {label}")
    print(f"suspect samples of rain and humidity: {found['PrcpTot'].sum() + found['RH2m'].sum()}")
    hits = [
        any((flags & listed(label, event) & ~listed(label, dead)).any() for label, flags in found.items())
        for _, event in icing.groupby("Start")
    ]
    print(f"icing events found in a sensor that was not dead already: {sum(hits)} of {len(hits)}")


def electrodes(folder: Path) -> None:
    """A synthetic fault of 8 s in each electrode of the seizure recording in turn."""
    random = np.random.default_rng(0)
    blamed = sum(flags.sum() for _, flags in suspects(SEIZURE).values())
    print(f"suspect samples in the seizure as it is: {blamed}")
    for name in ("flat", "railed", "noise", "hum", "drift"):
        shares, elsewhere = [], 0
        for index in range(edfio.read_edf(SEIZURE).num_signals):
            edf = edfio.read_edf(SEIZURE)
            signal, fault = edf.signals[index], slice(10 * 256, 18 * 256)
            values, noise = signal.data.copy(), signal.data.std() * random.normal(size=8 * 256)
            values[fault] = {
                "flat": values[fault.start],
                "railed": signal.physical_max,
                "noise": 3 * noise,
                "hum": 3 * values.std() * np.sin(2 * np.pi * 50 / 256 * np.arange(8 * 256)) + noise / 10,
                "drift": noise.cumsum() / 10,
            }[name]
            signal.update_data(values.clip(*signal.physical_range), keep_physical_range=True)
            edf.write(folder / "fault.edf")
            found = suspects(folder / "fault.edf")
            shares.append(found[index + 1][1][fault].mean())
            elsewhere += sum(
                bool(flags.any()) for position, (_, flags) in found.items() if position != index + 1
            )
        hits = sum(share > 0.5 for share in shares)
        print(f"{name}: mostly found in {hits} of {len(shares)} electrodes; others blamed {elsewhere} times")


def processor_seconds(command: str, file: Path) -> float:
    def once() -> float:
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        subprocess.run([command, "info", file, "--json"], check=True, capture_output=True)
        return float(sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before)

    return min(once() for _ in range(5))


def cost(folder: Path) -> None:
    """On the mast, and on the seizure recording repeated for one and for four hours."""
    content, files = SEIZURE.read_bytes(), [DATA / "wind/mast_raw.csv"]
    header_bytes, records = int(content[184:192]), int(content[236:244])
    for hours in (1, 4):
        repeats = 3600 * hours // records
        header = content[:236] + f"{records * repeats:<8}".encode() + content[244:header_bytes]
        files.append(folder / f"{hours}_h.edf")
        files[-1].write_bytes(header + content[header_bytes:] * repeats)
    for file in files:
        measure = [
            sys.executable,
            str(Path(__file__).with_name("measure.py")),
            BIN,
            "info",
            str(file),
            "--json",
        ]
        megabytes = json.loads(subprocess.run(measure, check=True, capture_output=True).stdout)["megabytes"]
        seconds, baseline = processor_seconds(BIN, file), os.environ.get("SIGMEND_BASELINE")
        ratio = (
            f", {seconds / processor_seconds(baseline, file):.2f} times the last release" if baseline else ""
        )
        print(f"{file.name}: {megabytes:.0f} MB, {seconds:.2f} s{ratio}")


if __name__ == "__main__":
    mast()
    with tempfile.TemporaryDirectory() as scratch:
        electrodes(Path(scratch))
        cost(Path(scratch))
