"""pandas."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal, assert_index_equal, assert_series_equal

import sigmend


def ramp(index):
    return pd.Series(0.37 * np.arange(len(index)) - 5, index, name="level")


def fill(data, **keywords):
    return sigmend.fill(data, solver="linear", **keywords)


def test_a_frame_keeps_its_index_zone_order_types_and_text():
    index = pd.date_range("2024-03-30", periods=60, freq="h", tz="Europe/Berlin", name="when")
    level = ramp(index)
    frame = pd.DataFrame(
        {
            "note": pd.Categorical(["a", "b"] * 30),
            "single": level.astype("float32"),
            7: pd.array(3 * np.arange(60), "Int64"),
            "whole": np.arange(60) ** 2 + 2**60,
            "mixed": level.astype(object),
            "ok": np.arange(60) % 2 == 0,
        }
    )
    frame.attrs["site"] = "north"
    given = frame.copy()
    given.iloc[25:28, 1], given.iloc[30, 2], given.iloc[40, 4] = np.nan, pd.NA, None
    before, result = given.copy(), fill(given, channel=["single", 7, "mixed"])
    assert_frame_equal(given, before)
    assert_frame_equal(result.data, frame.astype({7: "Float64", "mixed": float}), atol=1e-6)
    assert_frame_equal(result.filled, given.isna())
    assert_frame_equal(result.low.notna(), given.isna())
    assert result.data.attrs == {"site": "north"}


@pytest.mark.parametrize(
    "index",
    [
        pd.date_range("2024-10-26 12:00", periods=40, freq="h", tz="Europe/Berlin"),
        pd.date_range("2024-10-27 01:00", periods=40, freq="10min", tz="Europe/Berlin"),
        pd.date_range("2024-03-20", periods=40, freq="D", tz="America/New_York"),
        pd.date_range("2020-01-01", periods=40, freq="10min", unit="s")[::-1],
        pd.date_range("2020-01-01", periods=40, freq="MS"),
        pd.date_range("2020-01-31", periods=40, freq="ME", tz="UTC"),
        pd.date_range("1980-01-01", periods=40, freq="YS"),
        pd.period_range("2020Q1", periods=40, freq="Q"),
        pd.timedelta_range(0, periods=40, freq="4ms"),
    ],
    ids=lambda index: f"{index.dtype} {index.freqstr}",
)
def test_absent_rows_are_gaps(index):
    absent = [10, 11, 14, 15, 30]
    result = fill(ramp(index).drop(index[absent]))
    assert_series_equal(result.data, ramp(index), check_freq=False)
    assert np.flatnonzero(result.filled).tolist() == absent


def test_a_frame_gives_what_its_file_gives(command, data, tmp_path):
    path = data / "synthetic_mast.csv"
    frame = pd.read_csv(path, comment="#", index_col="Time", parse_dates=True)
    result = sigmend.fill(frame, solver="cubic", max_gap="6h")
    expected = command(
        "fill", path, "-o", tmp_path / "a.csv", "--solver", "cubic", "--max-gap", "6h", "--format", "svg"
    )
    assert result.report["channels"] == expected["channels"]
    assert_array_equal(result.data, sigmend.fill(path, solver="cubic", max_gap="6h").data)

    rebuilt = sigmend.reconstruct(frame, solver="linear")
    assert (
        rebuilt.report["channels"]
        == command("reconstruct", path, "--solver", "linear", "--no-write")["channels"]
    )
    assert_index_equal(rebuilt.data.index, frame.index)


def test_names_give_units_and_roles_as_in_a_file():
    frame = pd.DataFrame({"record": np.arange(30.0), "Speed (m/s)": ramp(range(30)), "quality": np.ones(30)})
    report = fill(frame.drop(5).reindex(range(30))).report
    assert [(own["label"], own["unit"]) for own in report["channels"]] == [("Speed (m/s)", "m/s")]


def test_a_reference_is_aligned_by_time_across_zones():
    random = np.random.default_rng(1)
    truth = pd.Series(
        random.normal(size=400), pd.date_range("2024-01-01", periods=400, freq="h", tz="Asia/Tokyo")
    )
    reference = (3 * truth + 0.01 * random.normal(size=400)).tz_convert("UTC").to_frame("model")[5:]
    result = sigmend.fill(truth.drop(truth.index[200:210]), reference=reference)
    assert_allclose(result.data, truth, atol=0.1)
    assert result.data.name is None


def test_times_without_a_zone_are_on_the_frames_own_clock():
    level = ramp(pd.date_range("2024-03-30", periods=72, freq="h", tz="Europe/Berlin"))
    noon = pd.Timestamp("2024-03-31 12:00")
    for gaps in [
        (noon, "1h"),
        [(noon, noon + pd.Timedelta(hours=1))],
        "2024-03-31T12:00:1h",
        ("2024-03-31 10:00Z", 3600),
    ]:
        assert level.index[fill(level, gaps=gaps).filled].tolist() == [noon.tz_localize("Europe/Berlin")]


def test_jittered_and_stray_rows_keep_their_times():
    grid = pd.date_range("2024-01-01", periods=200, freq="10min")
    level = ramp(grid + pd.to_timedelta(np.random.default_rng(0).integers(-20, 20, 200), unit="s"))
    given = level.drop(level.index[50:53])
    given[grid[100] + pd.Timedelta(minutes=5)] = 1000.0
    with pytest.warns(sigmend.SigmendWarning, match="off the time grid.*1 of 198"):
        result = fill(given)
    assert_series_equal(result.data[given.index], given)
    assert_allclose(result.data[result.filled], level[50:53])
    assert abs(result.data.index[result.filled] - grid[50:53]).max() < pd.Timedelta(seconds=20)


def test_a_column_may_give_the_time():
    whole = ramp(pd.date_range("2024-01-01", periods=30, freq="h", name="at")).reset_index()
    assert_frame_equal(fill(whole.drop([4, 5]).reset_index(drop=True)).data, whole)
    as_text = whole.drop([4, 5]).astype({"at": str})
    assert_frame_equal(fill(as_text, time_column="at").data, whole)
    with pytest.warns(sigmend.SigmendWarning, match="dates as text.*time_column="):
        assert len(fill(as_text).data) == 28
    assert len(fill(whole.drop([4, 5]), ignore_time=True).data) == 28
    seconds = ramp(np.arange(30) / 4)
    assert_series_equal(fill(seconds.drop(2.5), time_unit="s").data, seconds)


@pytest.mark.parametrize("keys", [["turbine", "time"], ["time", "turbine"]])
@pytest.mark.parametrize("levels", [0, 1, 2])
def test_a_long_frame_has_channels_for_each_unit_and_comes_back_long(keys, levels):
    level = ramp(pd.date_range("2024-01-01", periods=30, freq="h", name="time"))
    whole = pd.concat({"A": level, "B": 100 - 2 * level}, names=["turbine"]).reset_index()
    whole = whole.sort_values(keys, ignore_index=True)
    whole = whole.set_index({1: "time", 2: keys}[levels]) if levels else whole
    result = fill(whole[~np.isin(np.arange(60), [7, 8, 40])])
    assert_frame_equal(result.data, whole)
    assert np.flatnonzero(result.filled["level"]).tolist() == [7, 8, 40]
    assert [channel["label"] for channel in result.report["channels"]] == ["A/level", "B/level"]


def test_rows_of_one_time_must_agree_or_be_ruled_on():
    level = ramp(pd.date_range("2024-01-01", periods=30, freq="h"))
    given = pd.concat([level.mask(level.index.hour == 6), level[5:6] + 2])
    with pytest.raises(ValueError, match="05:00:00 differ in level.*group=.*duplicates="):
        fill(given)
    for rule, shift in [("first", 0), ("last", 1), ("mean", 0.5), ("drop", 0)]:
        assert fill(given, duplicates=rule).data.iloc[6] == pytest.approx(level.iloc[6] + shift)


@pytest.mark.parametrize(
    ("index", "message"),
    [
        (
            pd.to_datetime(np.random.default_rng(0).integers(0, 10**9, 50), unit="s"),
            "regular grid.*ignore_time=True",
        ),
        (
            pd.date_range("2024", periods=49, freq="s").insert(49, pd.Timestamp("2042")),
            "to 2042.*ignore_time=True",
        ),
    ],
)
def test_times_that_make_no_grid_are_refused_with_advice_that_works(index, message):
    with pytest.raises(ValueError, match=message):
        fill(ramp(index))
    assert_series_equal(fill(ramp(index), ignore_time=True).data, ramp(index))
