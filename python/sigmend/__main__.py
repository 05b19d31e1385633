"""The `sigmend` command."""

import signal
import sys

from . import _native


def main() -> int:
    """Runs the command on this process's arguments, and returns its exit code."""
    # Python's own handler would wait for the command to end. Outputs are staged, so a kill leaves none.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.run_command(["sigmend", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
