"""MNE."""

import datetime
import pickle

import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import sigmend


@pytest.fixture(
    params=[None, datetime.datetime(2024, 3, 1, tzinfo=datetime.timezone.utc)], ids=["undated", "dated"]
)
def raw(request, waves):
    """Three seconds that start at sample 1234."""
    info = mne.create_info(["C3", "Cz", "C4", "STI"], 100.0, ["eeg", "eeg", "eeg", "stim"])
    trigger = 5.0 * (np.arange(300) == 103)
    raw = mne.io.RawArray(np.vstack([2e-5 * waves.T, trigger]), info, first_samp=1234, verbose=False)
    return raw.set_meas_date(request.param).set_montage("standard_1020", verbose="error")


def stretches(raw, description):
    """By MNE's own reckoning: the first sample, the length and the channels."""
    events = mne.events_from_annotations(raw, {description: 1}, regexp=None, verbose=False)[0]
    own = [annotation for annotation in raw.annotations if annotation["description"] == description]
    starts = events[:, 0] - raw.first_samp
    return [
        (start, round(100 * one["duration"]), one.get("ch_names", ()))
        for start, one in zip(starts, own, strict=True)
    ]


def test_annotated_channels_are_filled_and_all_else_is_kept(raw):
    truth = raw.get_data()
    raw[1, 100:106] = 1e-3
    raw.set_annotations(
        mne.Annotations([1, 2, 2.5], [0.06, 0.02, 0.2], ["BAD_pop", "bad", "task"], ch_names=[["Cz"], [], []])
    )
    before = raw.get_data()
    result = sigmend.fill(raw, bad_annotations=True, solver="cubic")
    assert_array_equal(raw.get_data(), before)
    assert len(raw.annotations) == 3

    mended = result.data
    assert_allclose(mended.get_data(), truth, atol=1e-7)
    assert_array_equal(mended.get_data() != before, result.filled)
    assert_array_equal(np.isfinite(result.low), result.filled)
    assert stretches(mended, "filled") == [(100, 6, ("Cz",)), (200, 2, ("C3", "Cz", "C4"))]
    assert stretches(mended, "task") == [(250, 20, ())]
    assert (mended.first_samp, mne.utils.object_diff(mended.info, raw.info)) == (1234, "")
    assert result.report["channels"][1]["unit"] == "V"
    assert_array_equal(pickle.loads(pickle.dumps(result.data)).get_data(), mended.get_data())


def test_a_gap_left_open_keeps_its_samples_and_is_missing_in_the_next_fill(raw):
    first = sigmend.fill(raw, channel="C4", gaps=(1, 0.1), max_gap=5, solver="linear").data
    assert_array_equal(first.get_data(), raw.get_data())
    assert stretches(first, "BAD_missing") == [(100, 10, ("C4",))]
    second = sigmend.fill(first, solver="linear").data
    assert list(second.annotations.description) == ["filled"]
    assert stretches(second, "filled") == [(100, 10, ("C4",))]


@pytest.mark.parametrize("way", ["bads", "annotation", "nan"])
def test_a_channel_that_is_bad_throughout_is_left_to_interpolate_bads(raw, way):
    if way == "bads":
        raw.info["bads"] = ["Cz"]
    elif way == "annotation":
        raw.set_annotations(mne.Annotations(0, 3, "BAD", ch_names=[["Cz"]]))
    else:
        raw[1, :] = np.nan
    with pytest.warns(sigmend.SigmendWarning) as caught:
        result = sigmend.fill(raw, bad_annotations=way == "annotation", max_gap="all", solver="linear")
    assert any("Cz. MNE's interpolate_bads" in str(warning.message) for warning in caught)
    assert_array_equal(result.data.get_data(), raw.get_data())


def test_a_raw_that_is_not_loaded_gives_its_files_result_in_volts(data):
    path, keywords = data / "synthetic_eeg.edf", {"gaps": "10:0.05", "solver": "cubic", "channel": "T7-P7"}
    raw = mne.io.read_raw_edf(path, verbose=False)
    result = sigmend.fill(raw, **keywords)
    assert not raw.preload
    assert_allclose(
        result.data.get_data().T, 1e-6 * np.asarray(sigmend.fill(path, **keywords).data), atol=1e-15
    )


def test_reconstruct_passes_the_trigger_through_and_epochs_are_refused(raw):
    result = sigmend.reconstruct(raw, 0.5, solver="linear")
    assert result.dropped.sum(axis=1).tolist() == [150, 150, 150, 0]
    assert_array_equal(result.data.get_data() != raw.get_data(), result.dropped)
    with pytest.raises(TypeError, match="Epochs.*Raw"):
        sigmend.fill(mne.make_fixed_length_epochs(raw, verbose=False))
