"""What the tests of the Python package share."""

import json
import os
import subprocess

import numpy as np
import pytest


@pytest.fixture
def command():
    """The JSON that the command built by Cargo prints."""

    def run(*arguments):
        line = [os.environ["SIGMEND_BIN"], *map(str, arguments), "--json"]
        return json.loads(subprocess.run(line, check=True, capture_output=True).stdout)

    return run


@pytest.fixture
def data(pytestconfig):
    return pytestconfig.rootpath / "data"


@pytest.fixture
def waves():
    """300 samples of three channels."""
    return np.sin(np.outer(np.arange(300), [0.11, 0.07, 0.19]) + [0, 1, 2]) * [1, 2, 3]
