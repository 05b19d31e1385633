"""Runs a command and prints JSON with its output, its elapsed and CPU seconds, and its peak memory in MB.

A child's peak starts from its parent's size, so this small process stands between a benchmark and the
command that it measures.
"""

import json
import resource
import subprocess
import sys
import time


def main() -> None:
    started = time.perf_counter()
    output = subprocess.run(sys.argv[1:], check=True, stdout=subprocess.PIPE, text=True).stdout
    seconds = time.perf_counter() - started
    unit = 1 if sys.platform == "darwin" else 1024
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    costs = {"cpu_seconds": usage.ru_utime + usage.ru_stime, "megabytes": usage.ru_maxrss * unit / 1e6}
    print(json.dumps({"output": json.loads(output), "seconds": seconds, **costs}))


if __name__ == "__main__":
    main()
