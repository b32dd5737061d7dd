"""The `shiftbench` command. Apart from the package, so that it starts without loading NumPy."""

import os
import signal
import sys
from pathlib import Path


def main() -> None:
    """Becomes the compiled program."""
    program = Path(__file__).with_name("shiftbench") / "shiftbench"
    # Python ignores this signal, and the program would inherit that.
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    os.execv(program, ["shiftbench", *sys.argv[1:]])
