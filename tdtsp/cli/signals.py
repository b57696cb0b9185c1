"""SIGTERM ends a command as Ctrl-C does."""

import signal
import threading
from collections.abc import Callable

from tdtsp.cli.console import Exit


def hearing_sigterm(command: Callable[[], int]) -> int:
    """Run the command, and return its exit code: 143 if it was SIGTERM that interrupted it."""
    is_ours = signal.getsignal(signal.SIGTERM) is signal.SIG_DFL  # not ignored, nor a host's
    if not is_ours or threading.current_thread() is not threading.main_thread():
        return command()
    is_terminated = False

    def interrupt(*_: object) -> None:
        nonlocal is_terminated
        if not is_terminated:  # `timeout` sends two, and the second would cost the output
            is_terminated = True
            raise KeyboardInterrupt

    signal.signal(signal.SIGTERM, interrupt)
    try:
        code = command()
    except KeyboardInterrupt:
        code = Exit.INTERRUPTED
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
    return Exit.TERMINATED if is_terminated and code == Exit.INTERRUPTED else code
