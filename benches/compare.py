"""sigmend beside its peers, and at scale. Start it with benches/run; it prints Markdown tables."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import peers
from layout import write_layout
from numpy.typing import NDArray
from scipy_loop import BLOCK, read_first_signal

HERE = Path(__file__).parent
DATA = Path(os.environ["SIGMEND_DATA"])
HOUR = DATA / "eeg/chb01_01_fp1-f7.edf"
RATE = 256
ROUNDS = 7
PEER_BLOCKS = 8

Table = Iterator[list[str]]


@dataclass(frozen=True)
class Run:
    output: Any
    seconds: float
    cpu_seconds: float
    megabytes: float


def measure(*command: object) -> Run:
    wrapper = [sys.executable, "-S", str(HERE / "measure.py"), *map(str, command)]
    return Run(**json.loads(subprocess.run(wrapper, check=True, stdout=subprocess.PIPE).stdout))


def sigmend(command: str, file: Path, flags: str, *more: object) -> Run:
    return measure(os.environ["SIGMEND_BIN"], command, file, "--json", *flags.split(), *more)


def fastest(*commands: Callable[[], Run]) -> list[Run]:
    """The best time of each. They take turns, so that a busy moment hits all alike."""
    rounds = [[command() for command in commands] for _ in range(ROUNDS)]
    return [min(runs, key=lambda run: run.seconds) for runs in zip(*rounds, strict=True)]


def kept_by_sigmend(samples: int, folder: Path) -> NDArray[np.bool_]:
    """The default mask of a first channel: on a constant column, `lls` leaves zeros where it drops."""
    (folder / "ones.csv").write_text("x\n" + "1.5\n" * samples)
    report = sigmend("reconstruct", folder / "ones.csv", "--solver lls --channel 1 --out", folder).output
    return np.asarray(np.loadtxt(report["outputs"][0], skiprows=1) > 0.5)


def speed(folder: Path) -> Table:
    """The chb01 hour at ratio 0.51 on one mask, as whole processes"""
    np.save(folder / "kept.npy", kept_by_sigmend(len(read_first_signal(HOUR)), folder))

    def ours(solver: str, threads: int) -> Callable[[], Run]:
        return lambda: sigmend("reconstruct", HOUR, f"--no-write --solver {solver} --threads {threads}")

    cases = [("smta-mpi", 1), ("smta-mpi", 2), ("wiener", 1), ("wiener", 2)]
    scipy, *runs = fastest(
        lambda: measure(sys.executable, HERE / "scipy_loop.py", HOUR, folder / "kept.npy"),
        *(ours(*case) for case in cases),
    )
    loop = scipy.output["seconds"]

    def row(name: str, seconds: float, error: float | None) -> list[str]:
        ratios = [f"{theirs / seconds:.1f}x" for theirs in (scipy.seconds, loop)]
        return [name, f"{seconds:.3f}", *ratios, "" if error is None else f"{error:.4f}"]

    yield ["Program", "Seconds", "Speed against SciPy", "Against its loop alone", "Error"]
    yield row("SciPy `smta-mpi`", scipy.seconds, scipy.output["normalized_error"])
    yield row("The same without start-up and reading", loop, None)
    for (solver, threads), run in zip(cases, runs, strict=True):
        yield row(f"`{solver} --threads {threads}`", run.seconds, run.output["normalized_error"])
    pairs = measure("cargo", "bench", "--quiet", "--bench", "floor").output
    for precision, seconds in pairs.items():
        yield row(f"Floor: RustFFT alone, {precision}", seconds * scipy.output["iterations"], None)


def solvers(folder: Path) -> Table:
    """Its first blocks, one thread: sigmend as a whole process, the peers without start-up and reading"""
    samples = PEER_BLOCKS * BLOCK
    truth, kept = read_first_signal(HOUR)[:samples], kept_by_sigmend(samples, folder)
    blocks = list(zip(np.split(truth, PEER_BLOCKS), np.split(kept, PEER_BLOCKS), strict=True))
    yield ["Solver", "Seconds", "Error", "Peer", "Seconds", "Error", "Speed against the peer"]
    for solver, name, peer in [
        ("fista", "PyLops", peers.pylops_fista),
        ("bp", "spgl1", peers.spgl1_bp),
        (f"omp --sparsity {peers.OMP_SPARSITY}", "scikit-learn", peers.sklearn_omp),
    ]:
        flags = f"--no-write --threads 1 --duration {samples / RATE} --solver {solver}"
        ours, theirs = [], []
        for _ in range(3):
            ours.append(sigmend("reconstruct", HOUR, flags))
            started = time.perf_counter()
            rebuilt = [peer(np.flatnonzero(mask), block[mask], BLOCK) for block, mask in blocks]
            theirs.append(time.perf_counter() - started)
        seconds = min(run.seconds for run in ours)
        error = np.linalg.norm(np.concatenate(rebuilt) - truth) / np.linalg.norm(truth)
        own = [f"`{solver}`", f"{seconds:.3f}", f"{ours[0].output['normalized_error']:.4f}"]
        yield [*own, name, f"{min(theirs):.3f}", f"{error:.4f}", f"{min(theirs) / seconds:.1f}x"]


def joint(folder: Path) -> Table:
    """`wiener-joint` on 23 channels at 256 Hz, two threads"""
    write_layout(HOUR, folder / "layout.edf", 300)
    yield ["Recording", "Seconds", "Speed against real time", "Peak MB"]
    for name, file in [
        ("chb01_03_seizure.edf", DATA / "eeg/chb01_03_seizure.edf"),
        ("chb18 layout, 5 min", folder / "layout.edf"),
    ]:
        run = sigmend("reconstruct", file, "--no-write --threads 2 --solver wiener-joint")
        length = run.output["channels"][0]["samples"] / RATE
        yield [name, f"{run.seconds:.2f}", f"{length / run.seconds:.0f}x", f"{run.megabytes:.0f}"]


def baseline(folder: Path) -> Table:
    """CPU time on one thread beside the build that SIGMEND_BASELINE names"""
    write_layout(HOUR, folder / "layout.edf", 110)
    yield ["Solver", "Recording", "Speed against the baseline", "Error", "The baseline's", "Coverage"]
    for solver, name, file in [
        ("wiener", "chb01 hour", HOUR),
        ("wiener", "chb01_03_seizure.edf", DATA / "eeg/chb01_03_seizure.edf"),
        ("wiener-joint", "chb18 layout, 110 s", folder / "layout.edf"),
        ("wiener-joint", "chb01_03_seizure.edf", DATA / "eeg/chb01_03_seizure.edf"),
    ]:
        flags = ["reconstruct", str(file), "--json", "--no-write", "--threads", "1", "--solver", solver]
        ours, theirs = (measure(os.environ[binary], *flags) for binary in ("SIGMEND_BIN", "SIGMEND_BASELINE"))
        errors = [f"{run.output['normalized_error']:.4f}" for run in (ours, theirs)]
        speed = f"{theirs.cpu_seconds / ours.cpu_seconds:.1f}x"
        yield [f"`{solver}`", name, speed, *errors, f"{ours.output['coverage']:.1%}"]


def growth(name: str, small: Run, large: Run) -> list[str]:
    seconds = [f"{small.seconds:.2f}", f"{large.seconds:.2f}", f"{large.seconds / small.seconds:.1f}x"]
    return [f"`{name}`", *seconds, f"{small.megabytes:.0f}", f"{large.megabytes:.0f}"]


def memory(folder: Path) -> Table:
    """All 23 channels of the chb18 layout, two threads, outputs written"""
    files = [folder / "short.edf", folder / "long.edf"]
    for file, hours in zip(files, (1, 10), strict=True):
        write_layout(HOUR, file, 3600 * hours)
    yield ["Command", "Seconds, 1 h", "10 h", "Growth", "Peak MB, 1 h", "10 h"]
    for flags in ("--solver smta-mpi", "--solver wiener", "--start 30min --duration 10"):
        runs = (sigmend("reconstruct", file, f"{flags} --threads 2 --out", folder) for file in files)
        yield growth(f"reconstruct {flags}", *runs)
    flags = "--channel 2 --gaps 30min:5 --max-gap 5s"
    runs = (sigmend("fill", file, f"{flags} --threads 2 -o", folder / "filled.edf") for file in files)
    yield growth(f"fill {flags}", *runs)
    yield growth("info", *(sigmend("info", file, "--threads 2") for file in files))


def table(folder: Path) -> Table:
    """A synthetic table of a time column and one value, two threads, outputs written"""
    files = [folder / "short.csv", folder / "long.csv"]
    for file, rows in zip(files, (10**6, 10**7), strict=True):
        times = np.datetime_as_string(np.datetime64("2020-01-01T00:00:00") + np.arange(rows))
        values = 8 + np.sin(np.arange(rows) / 50) + np.random.default_rng(0).random(rows)
        with file.open("w") as text:
            text.write("time,speed\n")
            text.writelines(f"{when},{value:.3f}\n" for when, value in zip(times, values, strict=True))
    yield ["Command", "Seconds, 1 million rows", "10 million", "Growth", "Peak MB, 1 million", "10 million"]
    yield growth("info", *(sigmend("info", file, "--threads 2") for file in files))
    runs = (sigmend("reconstruct", file, "--solver smta-mpi --threads 2 --out", folder) for file in files)
    yield growth("reconstruct --solver smta-mpi", *runs)
    if baseline := os.environ.get("SIGMEND_BASELINE"):
        runs = (measure(baseline, "info", file, "--json", "--threads", 2) for file in files)
        yield growth("info (baseline)", *runs)


def long_table(folder: Path) -> Table:
    """A synthetic wind farm with a row for each turbine and ten minutes, two threads"""
    yield ["Turbines", "Rows", "`info`, seconds", "Peak MB", "`fill --solver linear`, seconds", "Peak MB"]
    random, file = np.random.default_rng(0), folder / "farm.csv"
    for turbines, slots in [(4, 105_120), (100, 8_000)]:
        times = np.datetime_as_string(np.datetime64("2020-01-01T00:00") + 10 * np.arange(slots))
        with file.open("w") as text:
            text.write("turbine,time,speed,power\n")
            for slot, when in enumerate(times):
                speeds = 8 + 3 * np.sin(slot / 50) + random.random(turbines)
                present = np.flatnonzero(random.random(turbines) > 0.001)
                text.writelines(f"T{at},{when},{speeds[at]:.2f},{speeds[at] ** 3:.1f}\n" for at in present)
        info = sigmend("info", file, "--threads 2")
        fill = sigmend("fill", file, "--solver linear --threads 2 -o", folder / "filled.csv")
        costs = [cell for run in (info, fill) for cell in (f"{run.seconds:.1f}", f"{run.megabytes:.0f}")]
        yield [str(turbines), f"{info.output['rows']:,}", *costs]


SECTIONS = {section.__name__: section for section in (speed, solvers, joint, memory, table, long_table)}
if "SIGMEND_BASELINE" in os.environ:
    SECTIONS["baseline"] = baseline


def main() -> None:
    names = sys.argv[1:] or list(SECTIONS)
    if not set(names) <= set(SECTIONS):
        sys.exit(f"error: choose sections from {', '.join(SECTIONS)}")
    for name in names:
        print(f"\n{SECTIONS[name].__doc__}:\n")
        with tempfile.TemporaryDirectory() as folder:
            for number, cells in enumerate(SECTIONS[name](Path(folder))):
                print(f"| {' | '.join(cells)} |", flush=True)
                if number == 0:
                    print("|---" * len(cells) + "|")


if __name__ == "__main__":
    main()
