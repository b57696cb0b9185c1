"""Ends the `tdtsp` command quietly at a Ctrl-C that comes while the package is still loading.

The package imports this first. In a program of the user's it does nothing.
"""

import os
import signal
import sys

MESSAGE = "tdtsp: interrupted"


def hand_over() -> None:
    """Let Ctrl-C raise `KeyboardInterrupt` again, now that the command is ready to catch it."""
    if signal.getsignal(signal.SIGINT) is _leave:
        signal.signal(signal.SIGINT, signal.default_int_handler)


def _is_the_command() -> bool:
    program = sys.argv[0] if sys.argv else ""
    if program == "-m":  # Python has not yet put the module's path there.
        return sys.orig_argv[-len(sys.argv)] in ("tdtsp", "-mtdtsp")
    return os.path.basename(program) in ("tdtsp", "tdtsp.exe")


def _leave(*_: object) -> None:
    """An exception would not do: some imports swallow it, or turn it into another."""
    try:
        os.write(2, f"{MESSAGE}\n".encode())
    finally:
        os._exit(128 + signal.SIGINT)


if _is_the_command() and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
    signal.signal(signal.SIGINT, _leave)
