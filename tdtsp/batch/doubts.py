"""Collects a row's warnings in whichever thread it runs, which `warnings` alone cannot do."""

import threading
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from tdtsp.problem.errors import COLLECTED


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """Collect what this thread gives to `warn`, and in the main thread its other warnings too."""
    messages: list[str] = []
    with ExitStack() as stack:
        stack.callback(COLLECTED.reset, COLLECTED.set(messages))
        if threading.current_thread() is threading.main_thread():  # The filters are global.
            stack.enter_context(warnings.catch_warnings())
            _divert_to(messages)
        yield messages


def _divert_to(messages: list[str]) -> None:
    thread, show = threading.get_ident(), warnings.showwarning

    def record(message: Warning | str, *where: Any, **more: Any) -> None:
        if threading.get_ident() == thread:
            messages.append(str(message))
        else:
            show(message, *where, **more)

    warnings.simplefilter("always", UserWarning)
    warnings.showwarning = record
