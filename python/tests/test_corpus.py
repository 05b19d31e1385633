"""Many files on many processes."""

import runpy

import pandas as pd
from distributed import Client

import sigmend


def test_a_cluster_of_two_processes_gives_the_serial_result(pytestconfig, data):
    example = runpy.run_path(pytestconfig.rootpath / "python/examples/dask_sweep.py", run_name="__example__")
    paths = [
        str(data / name) for name in ("synthetic_wind.csv", "synthetic_mast.csv", "synthetic_reanalysis.csv")
    ]
    keywords = {"ratios": [0.3, 0.6], "solvers": ["cubic"], "trials": 2}
    with Client(n_workers=2, threads_per_worker=1, processes=True, dashboard_address=None) as client:
        table = example["sweep_corpus"](client, [*paths, "absent.edf"], **keywords)
    serial = pd.DataFrame([row for path in paths for row in sigmend.sweep(path, quiet=True, **keywords)])
    columns = serial.columns.drop("seconds")
    pd.testing.assert_frame_equal(table[columns][:-1], serial[columns], check_dtype=False, check_exact=True)
    assert "absent.edf" in table["error"].iloc[-1]
