"""Every shell and Python snippet of the manual runs as printed, page by page in a scratch folder."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import soundfile
from PIL import Image

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
SNIPPET = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)

# What builds or installs, which the other steps of .ci/run do, and what downloads or takes minutes.
NOT_RUN = re.compile(
    r"^(\w+=\S+ )*(cargo (?!run)|pip |git |\.ci/|(python )?benches/|data/download\.sh"
    r"|sigmend reproduce all).*$",
    re.MULTILINE,
)

# `cargo run` runs what `cargo test` has built.
CARGO = """
cargo() {
    shift
    [ "$1" != --release ] || shift
    program=$SIGMEND_BIN
    if [ "$1" = --example ]; then program=$(dirname "$program")/examples/$2; shift 2; fi
    [ "${1:-}" != -- ] || shift
    "$program" "$@"
}
"""


def sound(path):
    """Two tones, clipped, with a click and a dropout."""
    samples = np.clip(np.sin(np.outer(np.arange(12000), [0.05, 0.13])).sum(axis=1) / 2, -0.9, 0.9)
    samples[3000], samples[6000:6040] = -0.8, 0
    soundfile.write(path, samples, 8000)


def photo(path):
    Image.fromarray(
        (128 + 90 * np.sin(np.add.outer(np.arange(64) / 7, np.arange(64) / 5))).astype("u1")
    ).save(path)


def mask(path):
    Image.fromarray(255 * np.eye(64, dtype="u1")).save(path)


def scene(path):
    returns = np.exp(1j * np.add.outer(0.7 * np.arange(32), 1.9 * np.arange(32)))
    np.save(path, np.where(np.random.default_rng(0).random(returns.shape) < 0.5, np.nan, returns))


def copy_of(name):
    return lambda path: shutil.copy(ROOT / name, path)


def corpus(path):
    for patient in ("chb01", "chb02"):
        (path / patient).mkdir(parents=True)
        shutil.copy(ROOT / "fixtures/outputs/annotated.edf", path / patient / f"{patient}_01.edf")


# Made-up files for the names under which a reader has files of their own.
STAND_INS = {
    "record.wav": sound,
    "photo.png": photo,
    "mask.png": mask,
    "scene.npy": scene,
    "mast.csv": copy_of("data/synthetic_mast.csv"),
    "eeg.edf": copy_of("data/synthetic_eeg.edf"),
    "data/real/chb18_18.edf": copy_of("data/synthetic_eeg.edf"),
    "chbmit": corpus,
}


def snippets(page):
    return [
        (kind, code) for kind, code in SNIPPET.findall(page.read_text()) if kind not in ("", "text", "json")
    ]


def run(page, folder, monkeypatch):
    """Returns the names that its Python snippets define."""
    for name in ("data", "python/examples"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("real"))
    (folder / "out").mkdir()
    for name, make in STAND_INS.items():
        if name in page.read_text():
            (folder / name).parent.mkdir(exist_ok=True)
            make(folder / name)
    monkeypatch.chdir(folder)
    folders = [Path(os.environ["SIGMEND_BIN"]).parent, Path(sys.executable).parent]
    monkeypatch.setenv("PATH", os.pathsep.join([*map(str, folders), os.environ["PATH"]]))
    for name, value in [("SLURM_ARRAY_TASK_ID", 2), ("SLURM_CPUS_PER_TASK", 1), ("PARALLEL_HOME", folder)]:
        monkeypatch.setenv(name, str(value))
    names = {}
    for kind, code in snippets(page):
        assert kind in ("sh", "python"), f"nothing runs a block of {kind}"
        if kind == "python":
            exec(compile(code, page.name, "exec"), names)
        else:
            script = CARGO + NOT_RUN.sub("", code)
            done = subprocess.run(["bash", "-exo", "pipefail", "-c", script], capture_output=True, text=True)
            assert done.returncode == 0, done.stderr
    return names


def check_commands(names, folder):
    files = pd.read_csv(folder / "corpus.csv")["file"].unique().tolist()
    assert files == ["chbmit/chb01/chb01_01.edf", "chbmit/chb02/chb02_01.edf"]


def check_filling_gaps(names, folder):
    assert len(names["measured"]) == 21 * 144 - 408
    assert [(own["onset"], own["description"]) for own in names["raw"].annotations] == [
        (10, "filled/2/F7-T7")
    ]


# What a page's text says of the outcome.
CHECKS = {"commands.md": check_commands, "filling-gaps.md": check_filling_gaps}


@pytest.mark.parametrize("page", [page for page in PAGES if snippets(page)], ids=lambda page: page.name)
def test_a_pages_snippets_run_as_printed(page, tmp_path, monkeypatch):
    names = run(page, tmp_path, monkeypatch)
    if page.name in CHECKS:
        CHECKS[page.name](names, tmp_path)


def test_the_recipe_for_mne_keeps_a_files_own_annotations(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    command(
        "fill",
        ROOT / "fixtures/outputs/annotated.edf",
        "-o",
        "out/eeg.edf",
        "--gaps",
        "3:0.05",
        "--solver",
        "linear",
    )
    names = {}
    exec(next(code for _, code in snippets(ROOT / "docs/filling-gaps.md") if "mne" in code), names)
    annotations = names["raw"].annotations
    assert len(annotations) == 3
    assert [own["onset"] for own in annotations if own["description"].startswith("filled")] == [3]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_pages_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!\w+:)([^)#]*)(?:#([^)]*))?\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists(), target
        headings = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE) if anchor else [""]
        assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]
