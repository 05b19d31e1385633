"""Sweeps a corpus with Dask, a task for each file, and writes one table.

    python dask_sweep.py corpus.csv chbmit/*/*.edf --scheduler tcp://head:8786

Without --scheduler it starts a cluster on this machine. Each worker needs sigmend, and the files under these
paths.
"""

import argparse
from collections.abc import Sequence
from typing import Any

import pandas as pd
from distributed import Client

import sigmend


def sweep_file(path: str, **keywords: Any) -> list[dict[str, Any]]:
    """A file's rows, or one row that says why it has none. Dask has the cores, so each task takes one."""
    try:
        return list(sigmend.sweep(path, threads=1, quiet=True, **keywords))
    except (OSError, ValueError) as error:
        return [{"file": path, "error": str(error)}]


def sweep_corpus(client: Any, paths: Sequence[str], **keywords: Any) -> pd.DataFrame:
    """`keywords` are those of `sigmend.sweep`. A file's rows do not depend on where or when it is run."""
    tables = client.gather(client.map(sweep_file, paths, **keywords))
    return pd.DataFrame([row for table in tables for row in table])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output")
    parser.add_argument("files", nargs="+")
    parser.add_argument("--scheduler", help="the address of a running cluster")
    parser.add_argument("--workers", type=int, help="the processes of a local cluster")
    parser.add_argument("--ratios", default="0.3,0.5,0.7")
    parser.add_argument("--solvers", default="smta-mpi,wiener")
    parser.add_argument("--trials", type=int, default=3)
    given = parser.parse_args()
    local = {"n_workers": given.workers, "threads_per_worker": 1, "dashboard_address": None}
    with Client(given.scheduler, **({} if given.scheduler else local)) as client:  # type: ignore[no-untyped-call]
        table = sweep_corpus(
            client, given.files, ratios=given.ratios, solvers=given.solvers, trials=given.trials
        )
    table.to_csv(given.output, index=False)


if __name__ == "__main__":
    main()
