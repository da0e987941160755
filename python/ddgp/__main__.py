"""The `ddgp` command."""

import signal
import sys
from typing import NoReturn

from . import _native


def main() -> NoReturn:
    """Runs the command line, and exits with its code."""
    # Python's handler only notes a Ctrl-C, for code that would never run.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(_native.main(sys.argv[1:], sys.executable))


if __name__ == "__main__":
    main()
