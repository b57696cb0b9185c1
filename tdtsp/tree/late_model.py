"""Loads python-mip only when a model is first needed, since that takes longer than most solves."""

import contextlib
import importlib
import sys
import threading
from typing import TYPE_CHECKING

from tdtsp.kernel import Network
from tdtsp.problem.errors import warn
from tdtsp.search import Search
from tdtsp.tree.methods import Methods

if TYPE_CHECKING:
    from tdtsp.branch_and_cut import BranchAndCut

_WORK_TO_LOAD_CBC, _WORK_PER_COLUMN = 0.3, 1e-5


def work_to_build(network: Network) -> float:
    return _WORK_TO_LOAD_CBC + _WORK_PER_COLUMN * int(network.arcs.sum())


def build_model(search: Search, methods: Methods) -> "BranchAndCut | None":
    """The model on the search's network; or None, with a warning, if CBC cannot be loaded."""
    load_mip()
    try:
        from tdtsp.branch_and_cut import BranchAndCut
    except (ImportError, OSError, AttributeError) as error:  # python-mip may go on without CBC
        warn(
            f"CBC could not be loaded ({error}), so the search goes on without its model. "
            "To mend that: pip install --force-reinstall mip cbcbox",
            RuntimeWarning,
        )
        return None
    return BranchAndCut(search, methods.formulation, methods.plain_labelling, methods.keeps_all)


def load_mip() -> None:
    """Import it on another thread: Ctrl-C in mid-import would leave it broken for later solves."""
    if "mip" not in sys.modules:
        loader = threading.Thread(target=_import_mip)
        loader.start()
        loader.join()


def _import_mip() -> None:
    with contextlib.suppress(ImportError, OSError):  # the caller's own import will report it
        importlib.import_module("mip")
