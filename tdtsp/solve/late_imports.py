"""Loads python-mip only when a model is first needed, since that takes longer than most solves."""

import contextlib
import importlib
import sys
import threading


def load_mip() -> None:
    """Import it on another thread: Ctrl-C in mid-import would leave it broken for later solves."""
    if "mip" not in sys.modules:
        loader = threading.Thread(target=_import_mip)
        loader.start()
        loader.join()


def _import_mip() -> None:
    with contextlib.suppress(ImportError):  # the caller's own import will report it
        importlib.import_module("mip")
