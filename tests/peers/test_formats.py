"""What sigmend reads and writes, against edfio, pyedflib, MNE, libsndfile, SciPy and pandas."""

import contextlib
import json
import os
import subprocess
from pathlib import Path

import edfio
import mne
import numpy as np
import pandas as pd
import pyedflib
import pytest
import scipy.io.wavfile
import soundfile

FIXTURES = Path(__file__).parents[2] / "fixtures"
DATA = os.environ.get("SIGMEND_DATA")
pytestmark = [
    pytest.mark.skipif("SIGMEND_BIN" not in os.environ, reason="needs the binary's path in SIGMEND_BIN"),
    pytest.mark.filterwarnings("ignore::scipy.io.wavfile.WavFileWarning"),
]


def real(pattern, but=None):
    if not DATA:
        return [
            pytest.param(None, marks=pytest.mark.skip(reason="needs the real recordings in SIGMEND_DATA"))
        ]
    files = sorted(file for file in Path(DATA).glob(pattern) if file.name != but)
    assert files, pattern
    return [pytest.param(file, id=file.name) for file in files]


def run(*arguments):
    command = [os.environ["SIGMEND_BIN"], *map(str, arguments), "--json"]
    return subprocess.run(command, capture_output=True, text=True)


def sigmend(*arguments):
    outcome = run(*arguments)
    assert outcome.returncode == 0, outcome.stderr
    return json.loads(outcome.stdout)


def fill(file, output, *flags):
    sigmend("fill", file, "-o", output, "--solver", "linear", "--format", "svg", *flags)
    return output


def our_values(file, folder):
    """Every sample of each channel that has some, by position, as a conversion to CSV gives them."""
    by_rate, values = {}, {}
    for channel in sigmend("info", file)["channels"]:
        if channel["samples"]:
            by_rate.setdefault(channel["rate_hz"], []).append(channel)
    for channels in by_rate.values():
        chosen = [word for channel in channels for word in ("--channel", channel["position"])]
        table = pd.read_csv(fill(file, folder / "values.csv", *chosen), dtype=str)
        columns = [index - 1 for index, name in enumerate(table.columns) if "_filled" in name]
        for channel, column in zip(channels, columns, strict=True):
            values[channel["position"]] = channel | {"values": list(map(float, table.iloc[:, column]))}
    return [values[position] for position in sorted(values)]


def read_edfio(file):
    return edfio.read_bdf(file) if Path(file).suffix == ".bdf" else edfio.read_edf(file)


def read_sound(file):
    """Frames by channels, scaled to 1. libsndfile has no integers of more than 32 bits, and it ignores a
    frame size that pads each sample, so that it reads across them."""
    if "24bit-4byte" not in file.name:
        with contextlib.suppress(soundfile.LibsndfileError):
            return soundfile.read(file, always_2d=True)
    rate, counts = scipy.io.wavfile.read(file)
    return counts.reshape(len(counts), -1) / -float(np.iinfo(counts.dtype).min), rate


@pytest.mark.parametrize("file", real("formats/edf/*/*") + real("eeg/*.edf"))
def test_edf_values_agree_with_edfio(file, tmp_path):
    signals = read_edfio(file).signals
    if not signals:
        outcome = run("info", file)
        assert outcome.returncode == 1 and "no sampled signals" in outcome.stderr
        return
    for ours, signal in zip(our_values(file, tmp_path), signals, strict=True):
        assert (ours["label"], ours["rate_hz"]) == (
            signal.label.strip(),
            pytest.approx(signal.sampling_frequency),
        )
        np.testing.assert_allclose(ours["values"], signal.data, rtol=1e-12, atol=1e-9)


@pytest.mark.parametrize("file", real("formats/wav/*/*") + real("audio/*"))
def test_wav_values_agree_with_libsndfile_or_scipy(file, tmp_path):
    frames, rate = read_sound(file)
    ours = our_values(file, tmp_path)
    assert {channel["rate_hz"] for channel in ours} == {rate}
    np.testing.assert_array_equal(np.transpose([channel["values"] for channel in ours]), frames)


@pytest.mark.parametrize("file", real("eeg/*.edf") + real("formats/edf/pyedflib/*") + real("audio/*"))
def test_with_nothing_to_fill_the_bytes_are_the_same(file, tmp_path):
    assert fill(file, tmp_path / file.name).read_bytes() == file.read_bytes()


@pytest.mark.parametrize(
    "file", real("formats/edf/pyedflib/test_[su]*") + real("formats/edf/pyedflib/*0_5.bdf")
)
def test_an_excerpt_opens_in_pyedflib_at_its_own_start(file, tmp_path):
    flags = ["--solver", "linear", "--ratio", "0", "--start", "10", "--duration", "20", "--format", "svg"]
    sigmend("reconstruct", file, *flags, "--out", tmp_path)
    (output,) = tmp_path.glob(f"*{file.suffix}")
    with pyedflib.EdfReader(str(file)) as whole, pyedflib.EdfReader(str(output)) as part:
        rate = round(whole.getSampleFrequency(0))
        np.testing.assert_array_equal(part.readSignal(0), whole.readSignal(0)[10 * rate : 30 * rate])
        assert (part.getStartdatetime() - whole.getStartdatetime()).total_seconds() == 10
        onsets = whole.readAnnotations()[0]
        np.testing.assert_allclose(part.readAnnotations()[0], onsets[(onsets >= 10) & (onsets < 30)] - 10)


@pytest.mark.parametrize(
    ("name", "known", "texts"),
    [
        ("discontinuous", [0, 1, 2, 3, 12, 13, 14, 15, 36, 37, 38, 39], ["blink"]),
        ("break_of_half_a_record", [0, 1, 2, 3, 6, 7, 8, 9], []),
        ("break_of_one_sample", [0, 1, 2, 4, 5, 6], ["BAD_padding"]),
    ],
)
def test_bridged_breaks_open_in_mne_edfio_and_pyedflib(name, known, texts, tmp_path):
    output = fill(FIXTURES / "edf" / f"{name}.edf", tmp_path / "out.edf")
    line = np.interp(np.arange(known[-1] + 1), known, np.arange(len(known)))
    raw, edf = mne.io.read_raw_edf(output, verbose="error"), read_edfio(output)
    with pyedflib.EdfReader(str(output)) as strict:
        for values in [1e6 * raw.get_data()[0], edf.signals[0].data, strict.readSignal(0)]:
            np.testing.assert_allclose(values[: len(line)], line, atol=0.2501)
    assert edf.is_continuous and list(raw.annotations.description) == texts


def test_a_break_that_stays_opens_in_mne_and_edfio(tmp_path):
    output = fill(FIXTURES / "edf" / "discontinuous.edf", tmp_path / "out.edf", "--max-gap", "2s")
    # The first break is filled with a line. MNE closes up the second, of which the command warns.
    line = np.interp(np.arange(16), [0, 3, 12, 15], [0, 3, 4, 7])
    values = 1e6 * mne.io.read_raw_edf(output, verbose="error").get_data()[0]
    np.testing.assert_allclose(values, [*line, 8, 9, 10, 11], atol=0.2501)
    assert not read_edfio(output).is_continuous


@pytest.mark.parametrize(("extension", "bits"), [("edf", 16), ("bdf", 24)])
def test_a_table_as_edf_opens_in_mne_edfio_and_pyedflib(extension, bits, tmp_path):
    output = fill(FIXTURES / "tables" / "toa5.dat", tmp_path / f"out.{extension}")
    raw = mne.io.read_raw(output, verbose="error")
    with pyedflib.EdfReader(str(output)) as strict:
        assert str(strict.getStartdatetime()) == "2024-03-01 21:00:00"
        for values in [raw.get_data()[0], read_edfio(output).signals[0].data, strict.readSignal(0)]:
            np.testing.assert_allclose(
                values, [5.5, 6.25, 7, 6.5, 7.5, 8.5, 9.75, 8], rtol=0, atol=2.13 / 2**bits
            )
    assert raw.info["sfreq"] == pytest.approx(1 / 3600)


def test_edf_as_wav_opens_in_libsndfile(tmp_path):
    frames, rate = soundfile.read(fill(FIXTURES / "edf" / "label_twice.edf", tmp_path / "out.wav"))
    assert rate == 4
    np.testing.assert_array_equal(frames, np.outer(np.arange(8), [1, 2]))


@pytest.mark.parametrize(
    "name", ["8_bit", "24_bit", "float_64", "extensible_24_in_32", "rf64", "rifx", "a_law"]
)
def test_a_wav_excerpt_opens_in_libsndfile(name, tmp_path):
    file = FIXTURES / "wav" / f"{name}.wav"
    flags = ["--solver", "linear", "--ratio", "0", "--start", 1 / 8000, "--format", "svg"]
    sigmend("reconstruct", file, *flags, "--out", tmp_path)
    (output,) = tmp_path.glob("*.wav")
    assert soundfile.info(output).subtype == soundfile.info(file).subtype
    np.testing.assert_array_equal(soundfile.read(output)[0], soundfile.read(file)[0][1:])


@pytest.mark.parametrize("file", real("wind/*", but="mast_cleaning.csv"))
def test_pandas_reads_a_filled_table_with_no_options(file, tmp_path):
    table = pd.read_csv(fill(file, tmp_path / "out.csv"))
    channels = sigmend("info", file)["channels"]
    times = pd.to_datetime(table.iloc[:, next(c["position"] for c in channels if c["role"] == "time") - 1])
    assert times.diff().dropna().nunique() == 1 and times.is_monotonic_increasing
    for channel in (channel for channel in channels if channel["measured"] and channel["mean"] is not None):
        measured = table[channel["label"]][table[channel["label"] + "_filled"] == 0].dropna()
        assert len(measured) == channel["samples"] - channel["missing"]
        assert measured.mean() == pytest.approx(channel["mean"], rel=1e-12)
