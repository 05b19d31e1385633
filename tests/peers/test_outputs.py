"""What `fill` makes of damaged and odd inputs, as strict readers see it; and other libraries' files."""

import datetime
import zipfile

import mne
import numpy as np
import openpyxl
import pandas as pd
import pyedflib
import pytest
import scipy.io.wavfile
import soundfile
import wfdb
from test_formats import FIXTURES, fill, our_values, pytestmark, read_edfio, sigmend  # noqa: F401

CASES = FIXTURES / "outputs"


def events(file, **options):
    return mne.find_events(
        mne.io.read_raw(file, verbose="error"), "Status", verbose="error", **options
    ).tolist()


@pytest.mark.parametrize("extension", ["edf", "bdf"])
def test_no_event_appears_in_a_filled_break(extension, tmp_path):
    assert events(fill(CASES / "trigger_in_break.bdf", tmp_path / f"o.{extension}")) == [[300, 254, 255]]


def test_biosemi_events_are_the_same_in_edf(tmp_path):
    found = events(fill(CASES / "status_to_edf.bdf", tmp_path / "o.edf", "--gaps", "3:0.05"), mask=255)
    assert found == events(CASES / "status_to_edf.bdf", mask=255)
    assert [code for *_, code in found] == [1, 2, 3, 11, 12]


@pytest.mark.parametrize("extension", ["edf", "bdf"])
@pytest.mark.parametrize(
    ("name", "seconds"),
    [
        ("outputs/annotated.edf", 10),
        ("outputs/count_minus_one.edf", 10),
        ("outputs/cut_short.edf", 8),
        ("outputs/edfd_no_break.edf", 10),
        ("outputs/one_sample_break.edf", 601),
        ("outputs/onset_8_decimals.edf", 11),
        ("outputs/unknown_date.edf", 20),
        ("outputs/unselected_in_break.edf", 11),
        ("edf/last_record_cut.edf", 2),
        ("edf/longer_than_header.edf", 2),
    ],
)
def test_a_damaged_or_broken_edf_opens_in_strict_readers(name, seconds, extension, tmp_path):
    output = fill(FIXTURES / name, tmp_path / f"o.{extension}", "--max-gap", "3s", "--channel", 1)
    edf = read_edfio(output)
    assert edf.is_continuous
    with pyedflib.EdfReader(str(output)) as strict:
        assert strict.getFileDuration() == seconds
        np.testing.assert_allclose(strict.readSignal(0), edf.signals[0].data, atol=1e-6)
    assert mne.io.read_raw(output, verbose="error").duration == pytest.approx(seconds)


@pytest.mark.parametrize(
    ("name", "frames"),
    [
        ("outputs/zero_sizes.wav", 16_001),
        ("wav/streamed_sizes.wav", 4),
        ("wav/data_size_too_large.wav", 4),
        ("wav/partial_last_frame.wav", 4),
        ("wav/odd_chunk_unpadded.wav", 4),
    ],
)
def test_a_wav_with_wrong_sizes_opens_in_libsndfile_and_scipy(name, frames, tmp_path):
    output = fill(FIXTURES / name, tmp_path / "o.wav")
    assert soundfile.info(output).frames == frames
    assert len(scipy.io.wavfile.read(output)[1]) == frames


@pytest.mark.parametrize(
    "name", ["8_bit", "24_bit", "32_bit", "extensible_24_in_32", "rf64", "rifx", "mu_law"]
)
def test_float_output_has_the_same_sound_in_libsndfile(name, tmp_path):
    file = FIXTURES / "wav" / f"{name}.wav"
    output = fill(file, tmp_path / "o.wav", "--float")
    assert soundfile.info(output).subtype == ("DOUBLE" if "32" in name else "FLOAT")
    np.testing.assert_array_equal(soundfile.read(output)[0], soundfile.read(file)[0])


def mast():
    times = pd.date_range("2024-02-28 23:00", periods=200, freq="10min")
    return pd.DataFrame({"time": times, "speed": np.random.default_rng(0).weibull(2, 200) * 8}).drop([50, 51])


def assert_is_filled_mast(output):
    table = pd.read_csv(output, parse_dates=["time"], float_precision="round_trip")
    assert list(np.flatnonzero(table.speed_filled)) == [50, 51]
    assert list(table.time.drop([50, 51])) == list(mast().time)
    np.testing.assert_allclose(table.speed.drop([50, 51]), mast().speed, rtol=1e-14)


@pytest.mark.parametrize("name", ["a.csv.gz", "a.csv.zip", "a.xlsx"])
def test_what_pandas_writes_is_read(name, tmp_path):
    (mast().to_excel if name.endswith("xlsx") else mast().to_csv)(tmp_path / name, index=False)
    assert_is_filled_mast(fill(tmp_path / name, tmp_path / "o.csv.gz"))


def test_a_sheet_with_a_date_column_and_a_time_column_is_read(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes on the mast"])
    sheet = book.create_sheet("Data")
    sheet.append(["Date", "Time", "speed"])
    for time, speed in mast().itertuples(index=False):
        sheet.append([time.date(), datetime.time(time.hour, time.minute), speed])
    book.save(tmp_path / "a.xlsx")
    document = sigmend("info", tmp_path / "a.xlsx", "--sheet", "Data")
    speed = document["channels"][2]
    assert (document["start"], speed["samples"], speed["missing"]) == ("2024-02-28T23:00:00", 200, 2)
    assert speed["mean"] == pytest.approx(mast().speed.mean())


@pytest.mark.parametrize("storage", ["16", "212", "80", "24", "32"])
def test_a_wfdb_record_agrees_with_physionets_own_library(storage, tmp_path):
    signals = np.random.default_rng(1).normal(size=(501, 3))
    signals[100, 1] = np.nan
    names = {"units": ["mV"] * 3, "sig_name": ["I", "II", "V5"], "write_dir": str(tmp_path)}
    wfdb.wrsamp("rec", 250, p_signal=signals, fmt=[storage] * 3, **names)
    wfdb.wrann("rec", "atr", np.array([5, 400]), ["N", "V"], write_dir=str(tmp_path))
    expected = wfdb.rdrecord(str(tmp_path / "rec")).p_signal
    expected[100, 1] = expected[[99, 101], 1].mean()
    ours = our_values(tmp_path / "rec.hea", tmp_path)
    np.testing.assert_allclose(np.transpose([channel["values"] for channel in ours]), expected, atol=1e-4)
    with zipfile.ZipFile(tmp_path / "rec.zip", "w") as archive:
        for file in ["rec.hea", "rec.dat", "rec.atr"]:
            archive.write(tmp_path / file, f"record/{file}")
    beats = read_edfio(fill(tmp_path / "rec.zip", tmp_path / "o.edf")).annotations
    assert [(beat.onset, beat.text) for beat in beats if "BAD" not in beat.text] == [(0.02, "N"), (1.6, "V")]
