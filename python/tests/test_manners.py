"""Errors, warnings, Ctrl-C, progress, pickling and the installed command."""

import ast
import contextlib
import doctest
import io
import json
import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from importlib import metadata, resources
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import sigmend
from sigmend._keywords import KEYWORDS
from sigmend._messages import in_python_terms

NOISE = np.random.default_rng(0).normal(size=(400, 100))

# Each would run for many minutes.
ENDLESS = {
    "sweep": lambda: sigmend.sweep(NOISE, solvers="smta-mpi", trials=2000, threads=1),
    "solve": lambda: sigmend.solve(NOISE, NOISE[::-1, 0], "ista", step=1e-12, tolerance=0, iterations=10**9),
}


@contextlib.contextmanager
def ctrl_c_after(seconds):
    """The timer's thread runs only if the call has released the GIL."""
    # A shell starts its background jobs with this signal ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    timer = threading.Timer(seconds, os.kill, (os.getpid(), signal.SIGINT))
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        yield
    timer.join()


@pytest.mark.parametrize(
    ("data", "keywords", "kind", "message"),
    [
        (NOISE, {"maxgap": 3}, TypeError, "did you mean 'max_gap'"),
        (NOISE, {"max_gap": "soon"}, ValueError, '^max_gap: "soon" is not a length'),
        (NOISE, {"max_gap": "6h"}, ValueError, "set rate="),
        (NOISE, {"max_gap": [1, 2]}, TypeError, "max_gap cannot be a list"),
        (NOISE, {"min": 5, "max": 3}, ValueError, "^min=5 is greater than max=3"),
        (NOISE, {"draw": True, "solver": "linear"}, ValueError, "^draw has no effect on linear"),
        (NOISE, {"channel": 0}, ValueError, "unknown channel.*1 column1"),
        (NOISE, {"channel": []}, ValueError, "channel is empty"),
        (NOISE, {"axis": 2}, ValueError, "axis is 2"),
        (NOISE, {"rate": 0}, ValueError, "rate is 0"),
        (NOISE, {"threads": 0}, ValueError, "threads is 0"),
        (NOISE, {"encoding": "utf-8"}, TypeError, "encoding= does not apply to an array"),
        (np.zeros((2, 20000)), {}, ValueError, "set axis="),
        (np.zeros((0, 3)), {}, ValueError, "at least one value"),
        (np.array(["a", "b"]), {}, TypeError, "must hold numbers"),
        ({"a": [1]}, {}, TypeError, "not dict"),
        (pd.DataFrame({"a": ["x", "y"]}), {}, TypeError, "no column of real numbers"),
        (pd.Series([1.0]), {"output": "a.csv"}, TypeError, "to_csv"),
        ("no such.edf", {}, FileNotFoundError, "no such.edf"),
    ],
)
def test_bad_input_is_refused_in_pythons_terms(data, keywords, kind, message):
    with pytest.raises(kind, match=message) as caught:
        sigmend.fill(data, **keywords)
    assert "--" not in str(caught.value)


def test_flags_become_keywords_and_other_text_stays():
    for said, meant in [
        ("too long; --max-gap 7d fills it", 'too long; max_gap="7d" fills it'),
        ("add --max-gap 300.", "add max_gap=300."),
        ("try --solver wiener-joint, or --suspect", 'try solver="wiener-joint", or suspect=True'),
        ("name it with --channel to repeat", "name it with channel= to repeat"),
        ('--kind "a b=code" keeps them', 'kind="a b=code" keeps them'),
        ("a--min and --unheard-of", "a--min and --unheard-of"),
    ]:
        assert in_python_terms(said) == meant


def test_a_files_refusal_suggests_a_keyword_that_works(tmp_path):
    (tmp_path / "a.csv").write_text("time,speed\n0,1\n1,2\n1,3\n2,4\n3,5\n4,7\n")
    with pytest.raises(ValueError, match="a.csv.*duplicates="):
        sigmend.read(tmp_path / "a.csv")
    assert sigmend.read(tmp_path / "a.csv", duplicates="mean", quiet=True)["speed"].tolist() == [
        1,
        2.5,
        4,
        5,
        7,
    ]


@pytest.mark.filterwarnings("error")
def test_warnings_point_at_the_caller_and_quiet_silences_them():
    with pytest.warns(sigmend.SigmendWarning, match="1 value.*infinite") as caught:
        sigmend.fill([1, np.inf, 3], solver="linear")
    assert [warning.filename for warning in caught] == [__file__]
    assert sigmend.fill([1, np.inf, 3], solver="linear", quiet=True).data.tolist() == [1, 2, 3]


@pytest.mark.parametrize("call", ENDLESS.values(), ids=ENDLESS)
def test_ctrl_c_stops_a_call_and_its_threads(call):
    with ctrl_c_after(0.3):
        call()

    def is_idle():
        before = time.process_time()
        time.sleep(0.2)
        return time.process_time() - before < 0.01

    assert any(is_idle() for _ in range(100))


@pytest.mark.parametrize("is_terminal", [True, False])
def test_a_bar_shows_on_a_terminal_only_and_is_cleared(monkeypatch, is_terminal):
    stream = io.StringIO()
    stream.isatty = lambda: is_terminal
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setattr("sigmend._call._DELAY", 0)
    with ctrl_c_after(0.5):
        ENDLESS["sweep"]()
    assert ("%" in stream.getvalue(), stream.getvalue().endswith(" \r")) == (is_terminal, is_terminal)


def test_results_describe_themselves_and_pickle_with_their_figure(waves):
    waves[20:25, 0] = waves[100:200, 1] = np.nan
    frame = pd.DataFrame(waves, columns=["<a>", "b", "c"])
    filled, rows = (
        sigmend.fill(frame, solver="linear", max_gap=10),
        sigmend.sweep(frame, 0.5, "cubic", trials=2),
    )
    rebuilt = sigmend.reconstruct(frame, solver="cubic")
    for result, words in [
        (filled, "max_gap=100 fills it"),
        (rebuilt, "cubic error"),
        (rows, "normalized_error"),
    ]:
        again = pickle.loads(pickle.dumps(result))
        assert words in repr(again)
        assert again.report == result.report
        assert again._repr_png_().startswith(b"\x89PNG")
        assert "<a>" not in again._repr_html_()
    assert again == rows
    assert_array_equal(pickle.loads(pickle.dumps(filled)).data, filled.data)


def fill_one(threads):
    return sigmend.fill([1, None, 3], solver="linear", threads=threads).data.tolist()


@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_forked_process_can_call_after_its_parent_has():
    with_parent = fill_one(None)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(fill_one, (None,)).get(60) == with_parent == [1, 2, 3]


def test_the_wheel_brings_the_command_its_types_and_no_dependency_but_numpy(command):
    installed = Path(sys.executable).with_name("sigmend")
    assert json.loads(subprocess.check_output([installed, "solvers", "--json"])) == command("solvers")
    assert subprocess.run([installed, "fill"], capture_output=True).returncode == 2
    assert subprocess.check_output([installed, "--version"], text=True).split()[1] == sigmend.__version__
    assert {"py.typed", "_native.pyi"} <= {file.name for file in resources.files("sigmend").iterdir()}
    assert metadata.requires("sigmend") == ["numpy>=1.23"]
    script = "import sys, sigmend; sigmend.fill([1, None, 3], solver='linear'); print(*sys.modules)"
    assert not {"pandas", "scipy", "mne"} & set(
        subprocess.check_output([sys.executable, "-c", script], text=True).split()
    )


def test_the_typed_keywords_are_the_flags():
    stubs = ast.parse((resources.files("sigmend") / "_keyword_types.pyi").read_text())
    typed = {node.target.id for node in ast.walk(stubs) if isinstance(node, ast.AnnAssign)}
    assert {keyword for keywords in KEYWORDS.values() for keyword in keywords} - typed == set()


def test_the_example_in_the_packages_docstring_holds():
    assert tuple(doctest.testmod(sigmend)) == (0, 5)
