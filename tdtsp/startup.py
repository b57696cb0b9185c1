"""Ends the `tdtsp` command quietly at a Ctrl-C or SIGTERM while the package is still loading.

The package imports this first. In a program of the user's it does nothing.
"""

import os
import signal
import sys
from collections.abc import Callable

MESSAGE = "tdtsp: interrupted"

_USUAL: dict[signal.Signals, Callable[..., object] | signal.Handlers] = {
    signal.SIGINT: signal.default_int_handler,
    signal.SIGTERM: signal.SIG_DFL,
}


def hand_over(number: signal.Signals) -> None:
    """Give a signal its usual handler again, now that the command is ready for it."""
    if signal.getsignal(number) is _leave:
        signal.signal(number, _USUAL[number])


def _is_the_command() -> bool:
    program = sys.argv[0] if sys.argv else ""
    if program == "-m":  # Python has not yet put the module's path there.
        return sys.orig_argv[-len(sys.argv)] in ("tdtsp", "-mtdtsp")
    return os.path.basename(program) in ("tdtsp", "tdtsp.exe")


def _leave(number: int, _: object) -> None:
    """An exception would not do: some imports swallow it, or turn it into another."""
    try:
        os.write(2, f"{MESSAGE}\n".encode())
    finally:
        os._exit(128 + number)


if _is_the_command():
    for _number, _handler in _USUAL.items():
        if signal.getsignal(_number) is _handler:
            signal.signal(_number, _leave)
