"""NumPy arrays and files."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import sigmend


def straight(values):
    known = np.flatnonzero(~np.isnan(values))
    return np.interp(np.arange(len(values)), known, values[known])


def test_the_default_fills_a_channel_from_its_neighbour_and_leaves_the_input_alone():
    random = np.random.default_rng(0)
    noise = random.normal(size=400)
    truth = np.column_stack([noise, 2 * noise + 0.01 * random.normal(size=400)])
    given = truth.copy()
    given[200:210, 1] = np.nan
    result = sigmend.fill(given)
    assert_array_equal(result.filled, np.isnan(given))
    assert result.filled.sum() == 10
    assert_array_equal(result.data[~result.filled], truth[~result.filled])
    assert_allclose(result.data, truth, atol=0.1)
    assert_array_equal(result.low < result.data, result.filled)
    assert_array_equal(result.data < result.high, result.filled)
    assert result.report["channels"][1]["predictors"] == ["column1"]


@pytest.mark.parametrize("dtype", ["<f8", ">f8", "f4", "f2", np.longdouble])
@pytest.mark.parametrize("layout", [np.ascontiguousarray, np.asfortranarray, lambda a: a[::-1].copy()[::-1]])
def test_any_float_type_and_memory_order_comes_back_as_it_was(waves, dtype, layout):
    waves[50:55, 1] = np.nan
    given = layout(waves.astype(dtype))
    given.flags.writeable = False
    result = sigmend.fill(given, solver="linear")
    assert result.data.dtype == given.dtype
    assert_allclose(result.data[:, 1], straight(waves[:, 1]), atol=2e-3)
    assert_array_equal(result.data[:, [0, 2]], given[:, [0, 2]])


def test_time_runs_along_any_axis(waves):
    waves[50:55, 1] = np.nan
    expected = sigmend.fill(waves, solver="linear")
    cube = sigmend.fill(np.stack([waves, 2 * waves]), solver="linear", axis=-2)
    assert_allclose(cube.data, [expected.data, 2 * expected.data])
    assert_array_equal(sigmend.fill(waves.T, solver="linear", axis=1).low, expected.low.T)
    with pytest.warns(sigmend.SigmendWarning, match="300 channels of 3 samples.*axis="):
        sigmend.fill(waves.T, solver="linear")


def test_masked_entries_none_and_codes_are_missing():
    ramp = 7 * np.arange(40, dtype=np.int16)
    masked = np.ma.array(np.where(ramp == 70, 999, ramp), mask=np.isin(ramp, [0, 70]))
    result = sigmend.fill(masked, solver="linear")
    assert result.data.tolist() == [None, *map(pytest.approx, ramp[1:])]
    for given, keywords in [([1, None, 3.5, pd.NA, 5], {}), ([1, -1, 3.5, -1, 5], {"missing": -1})]:
        assert_allclose(sigmend.fill(given, solver="linear", **keywords).data, [1, 2.25, 3.5, 4.25, 5])


def test_a_rate_gives_times_a_meaning(waves):
    for scale in [{"rate": 10}, {"time_step": "100ms"}, {"time_step": np.timedelta64(100, "ms")}]:
        result = sigmend.fill(
            waves, solver="linear", channel=2, gaps=[(5, 0.3), (10, "2s")], max_gap="1s", **scale
        )
        assert np.argwhere(result.filled).tolist() == [[50, 1], [51, 1], [52, 1]]
        assert np.flatnonzero(np.isnan(result.data[:, 1])).tolist() == list(range(100, 120))
    assert sigmend.fill(waves[:, 0], solver="linear", gaps=(5, 3)).filled.sum() == 3


def test_a_path_gives_the_commands_report_and_values(command, data, tmp_path):
    path, output = data / "synthetic_wind.csv", tmp_path / "out.csv"
    flags = ["--solver", "cubic", "--max-gap", "6h", "--max", "WindSpeed=9", "--intervals", "--format", "svg"]
    expected, table = command("fill", path, "-o", output, *flags), output.read_bytes()
    keywords = {"solver": "cubic", "max_gap": pd.Timedelta(hours=6), "max": {"WindSpeed": 9}}
    result = sigmend.fill(path, output=output, intervals=True, format="svg", **keywords)
    assert (result.report, output.read_bytes()) == (expected, table)
    written = sigmend.read(output, quiet=True)
    for layer, suffix in [
        (result.data, ""),
        (result.filled, "_filled"),
        (result.low, "_low"),
        (result.high, "_high"),
    ]:
        assert_allclose(layer["WindSpeed"], written[f"WindSpeed{suffix}"], atol=0.006)

    recording = sigmend.read(path)
    for again in (recording, pickle.loads(pickle.dumps(recording))):
        assert_array_equal(sigmend.fill(again, **keywords).data, result.data)


def test_a_file_is_read_as_mne_and_pandas_read_it(data):
    import mne

    recording = sigmend.read(data / "synthetic_eeg.edf")
    raw = mne.io.read_raw_edf(data / "synthetic_eeg.edf", verbose="error")
    assert (recording.labels, recording.rate, recording.shape) == (raw.ch_names, 256, (15360, 4))
    assert_allclose(np.asarray(recording), raw.get_data(units="uV").T, atol=1e-9)
    assert "2 F7-T7: 15360 samples at 256 Hz, uV" in repr(recording)

    mast = pd.read_csv(data / "synthetic_mast.csv", comment="#", index_col="Time", parse_dates=True)
    frame = sigmend.read(data / "synthetic_mast.csv").to_pandas()
    assert_array_equal(frame.index, mast.asfreq("10min").index)
    assert_array_equal(frame, mast.asfreq("10min"))


def test_reconstruct_and_sweep_give_the_commands_figures(command, data):
    path, flags = (
        data / "synthetic_eeg.edf",
        ["--channel", "F7-T7", "--start", 2, "--duration", 1, "--no-write"],
    )
    keywords = {"channel": "F7-T7", "start": 2, "duration": 1}
    result = sigmend.reconstruct(path, solver="smta-mpi", **keywords)
    expected = command("reconstruct", path, "--solver", "smta-mpi", *flags)
    assert result.report | {"seconds": 0} == expected | {"seconds": 0}
    truth, rebuilt = sigmend.read(path)["F7-T7"], result.data["F7-T7"]
    error = np.linalg.norm(rebuilt - truth) / np.linalg.norm(truth[512:768])
    assert error == pytest.approx(expected["normalized_error"], rel=1e-12)
    assert result.dropped["F7-T7"][512:768].sum() == np.sum(result.dropped) == 131

    rows = pd.DataFrame(sigmend.sweep(path, ratios=np.array([0.3, 0.5]), solvers=["cubic"], **keywords))
    expected = pd.DataFrame(
        command("sweep", path, "--ratios", "0.3,0.5", "--solvers", "cubic", *flags)["rows"]
    )
    assert len(rows) == 4
    pd.testing.assert_frame_equal(rows.drop(columns="seconds"), expected.drop(columns="seconds"))


def test_reconstruct_rebuilds_from_the_kept_samples_alone(waves):
    result = sigmend.reconstruct(waves, 0.4, solver="linear")
    assert result.dropped.sum(axis=0).tolist() == [120, 120, 120]
    assert_allclose(result.data[:, 2], straight(np.where(result.dropped, np.nan, waves)[:, 2]), atol=1e-12)


def test_the_solvers_are_the_commands(command):
    listed = sigmend.solvers()
    assert [row["name"] for row in listed] == [row["name"] for row in command("solvers")]
    assert "lambda_" in next(row for row in listed if row["name"] == "fista")["options"]


def test_a_complex_scene_is_rebuilt_whole(tmp_path):
    rows, columns = np.indices((16, 16))
    scene = np.exp(2j * np.pi * (3 * rows + 5 * columns) / 16) + 0.5j * np.exp(2j * np.pi * 7 * rows / 16)
    lost = np.random.default_rng(0).random(scene.shape) < 0.6
    np.save(tmp_path / "scene.npy", np.asfortranarray(np.where(lost, np.nan, scene).astype(np.complex64)))
    for given in (np.ma.array(scene, mask=lost), tmp_path / "scene.npy"):
        result = sigmend.fill(given, solver="omp", sparsity=2, output=tmp_path / "out.npy")
        assert_array_equal(result.filled, lost)
        assert_allclose(result.data, scene, atol=1e-5)
        assert_allclose(np.load(tmp_path / "out.npy"), scene, atol=1e-5)
    assert result.data.dtype == np.complex64
    assert_allclose(
        sigmend.fill(np.where(lost, np.nan, scene.real), axis=None, solver="omp").data, scene.real, atol=1e-6
    )
    assert sigmend.reconstruct(scene, solver="omp").report["snr_db"] > 100
    assert sigmend.sweep(scene, [0.5], ["omp"], trials=2)[0]["normalized_error"] < 1e-6
