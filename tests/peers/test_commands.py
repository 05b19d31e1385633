"""What `reconstruct` and `fill` write, as other libraries read it."""

import functools
import http.server
import json
import os
import subprocess
import threading
from pathlib import Path

import edfio
import mne
import numpy as np
import pandas as pd
import pyedflib
import pytest
import soundfile
from layout import PLACEHOLDERS, write_layout
from scipy.interpolate import CubicSpline

ROOT = Path(__file__).parents[2]
DATA = Path(os.environ.get("SIGMEND_DATA", ""))
real_data = pytest.mark.skipif("SIGMEND_DATA" not in os.environ, reason="needs SIGMEND_DATA")


def sigmend(*arguments):
    command = [os.environ["SIGMEND_BIN"], *map(str, arguments), "--json", "--format", "svg"]
    return json.loads(subprocess.run(command, check=True, capture_output=True).stdout)


def read_raw(path):
    return mne.io.read_raw_edf(path, preload=True, verbose="error")


@real_data
def test_the_chb18_layout_has_23_channels_rebuilt_and_its_placeholders_passed_through(tmp_path):
    write_layout(DATA / "eeg/chb01_01_fp1-f7.edf", tmp_path / "layout.edf", 60)
    report = sigmend("reconstruct", tmp_path / "layout.edf", "--solver", "smta-mpi", "--out", tmp_path)
    assert len(report["channels"]) == 23
    before, after = (read_raw(path).get_data() for path in (tmp_path / "layout.edf", report["outputs"][0]))
    unchanged = [row + 1 for row in range(28) if np.array_equal(before[row], after[row], equal_nan=True)]
    assert unchanged == list(PLACEHOLDERS)
    error = np.linalg.norm(after[0] - before[0]) / np.linalg.norm(before[0])
    assert error == pytest.approx(report["channels"][0]["normalized_error"], abs=1e-3)


def test_the_baselines_equal_numpy_and_scipy(tmp_path):
    values = np.random.default_rng(0).normal(size=500).cumsum()
    missing = np.random.default_rng(1).random(500) < 0.6
    missing[[0, -1]] = False
    table = pd.DataFrame({"time": np.arange(500), "x": np.where(missing, np.nan, values)})
    table.to_csv(tmp_path / "a.csv", index=False)
    known = np.flatnonzero(~missing)
    for solver, expected in [
        ("linear", np.interp(table.time, known, values[known])),
        ("cubic", CubicSpline(known, values[known], bc_type="natural")(table.time)),
    ]:
        sigmend("fill", tmp_path / "a.csv", "-o", tmp_path / "b.csv", "--solver", solver, "--min", -1000)
        np.testing.assert_allclose(pd.read_csv(tmp_path / "b.csv").x, expected, atol=1e-4)


@real_data
def test_pandas_reads_the_filled_wind_file(tmp_path):
    source = DATA / "wind/Wind Time Series Dataset(hourly).csv"
    sigmend("fill", source, "-o", tmp_path / "wind.csv", "--intervals")
    filled = pd.read_csv(tmp_path / "wind.csv")
    assert (len(filled), filled.WindSpeed_filled.sum()) == (8759, 1494)
    assert filled.WindSpeed[filled.WindSpeed_filled == 0].tolist() == pd.read_csv(source).WindSpeed.tolist()
    assert pd.to_datetime(filled.Time).diff().dropna().eq(pd.Timedelta(hours=1)).all()
    rebuilt = filled[filled.WindSpeed_filled == 1]
    assert (rebuilt.WindSpeed_low >= 0).all()
    assert rebuilt.WindSpeed.between(rebuilt.WindSpeed_low, rebuilt.WindSpeed_high).all()


def test_annotated_stretches_are_filled_and_mne_reads_the_side_file(tmp_path):
    truth = 50 * np.sin(0.11 * np.arange(2560)) + 20 * np.sin(0.031 * np.arange(2560))
    damaged = truth.copy()
    damaged[512:528] = 400
    signals = [edfio.EdfSignal(damaged, 256, label="C3, #1", physical_dimension="uV")]
    notes = [edfio.EdfAnnotation(2, 0.0625, "BAD_lead"), edfio.EdfAnnotation(5, 0.5, "eyes closed")]
    edfio.Edf(signals, annotations=notes).write(tmp_path / "a.edf")
    report = sigmend("fill", tmp_path / "a.edf", "-o", tmp_path / "b.edf", "--bad-annotations")

    filled = edfio.read_edf(tmp_path / "b.edf")
    assert list(filled.annotations) == notes
    np.testing.assert_allclose(filled.signals[0].data, truth, atol=0.5)
    with pyedflib.EdfReader(str(tmp_path / "b.edf")) as reader:
        np.testing.assert_allclose(reader.readSignal(0), filled.signals[0].data, atol=1e-9)
    raw = read_raw(tmp_path / "b.edf").set_annotations(mne.read_annotations(report["outputs"][1]))
    assert [(a["onset"], a["duration"], a["description"]) for a in raw.annotations] == [
        (2, 0.0625, "filled/1/C3_ _1")
    ]


def test_the_breaks_of_a_discontinuous_edf_are_filled_up_to_the_longest_gap(tmp_path):
    truth = 50 * np.sin(0.11 * np.arange(2000)) + 20 * np.sin(0.031 * np.arange(2000))
    signals = [edfio.EdfSignal(truth, 20, label="fast"), edfio.EdfSignal(truth[::2], 10, label="slow")]
    content = edfio.Edf(signals, annotations=[], data_record_duration=1).to_bytes()
    header, size = content[:1024], (len(content) - 1024) // 100
    records = [content[1024 + n * size :][:size] for n in range(100) if n not in (30, 60, 61, 62)]
    header = header[:192] + b"EDF+D" + header[197:236] + b"96".ljust(8) + header[244:]
    (tmp_path / "a.edf").write_bytes(header + b"".join(records))

    # The longer break is within 40 samples on the slow channel only, so it stays in both.
    report = sigmend("fill", tmp_path / "a.edf", "-o", tmp_path / "b.edf", "--max-gap", 40)
    assert [(c["filled"], c["left_missing"]) for c in report["channels"]] == [(20, 60), (10, 30)]
    partly = edfio.read_edf(tmp_path / "b.edf")
    assert (partly.num_data_records, partly.is_continuous) == (97, False)

    sigmend("fill", tmp_path / "a.edf", "-o", tmp_path / "b.edf")
    whole = edfio.read_edf(tmp_path / "b.edf")
    assert whole.is_continuous and read_raw(tmp_path / "b.edf").n_times == 2000
    np.testing.assert_allclose(whole.signals[0].data, truth, atol=2)


def test_a_filled_wav_keeps_its_depth_and_its_other_samples(tmp_path):
    truth = 0.4 * np.sin(np.outer(np.arange(8000), [0.05, 0.13]))
    damaged = truth.copy()
    damaged[3000:3020, 1] = 0
    soundfile.write(tmp_path / "a.wav", damaged, 8000, subtype="PCM_24")
    sigmend("fill", tmp_path / "a.wav", "-o", tmp_path / "b.wav", "--flat")
    before, after = (soundfile.read(tmp_path / name)[0] for name in ("a.wav", "b.wav"))
    assert soundfile.info(tmp_path / "b.wav").subtype == "PCM_24"
    assert np.argwhere(before != after).tolist() == [[row, 1] for row in range(3000, 3020)]
    np.testing.assert_allclose(after, truth, atol=1e-3)


def test_the_download_script_fetches_whole_files_or_nothing(tmp_path):
    served, target = tmp_path / "served", tmp_path / "real"
    served.mkdir()
    for name in ("chb18_18.edf", "Wind Time Series Dataset(hourly).csv"):
        (served / name).write_text(name)
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=served)
    with http.server.HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        base = f"http://127.0.0.1:{server.server_port}"
        environment = {**os.environ, "EEG_BASE": base, "WIND_BASE": base, "no_proxy": "127.0.0.1"}
        download = functools.partial(subprocess.run, [ROOT / "data/download.sh", target], env=environment)
        failed = download().returncode
        partly = sorted(path.name for path in target.iterdir())
        (served / "Wind Time Series Dataset(10min).csv").write_text("ten")
        finished = download().returncode
        server.shutdown()
    assert (failed, partly, finished) == (1, ["chb18_18.edf", "wind_hourly.csv"], 0)
    assert (target / "wind_10min.csv").read_text() == "ten"
