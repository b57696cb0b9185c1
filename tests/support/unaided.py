"""Solves in which the exact methods get no help.

On small instances the tour search finds the optimum at once. No bound is reported above a tour's
cost, so a wrong bound or a wrong pruning would then go unseen.
"""

from contextlib import contextmanager
from unittest import mock

from tdtsp.solve import methods


class _NoHeuristics:
    bound, least_work = None, 1e6

    def __init__(self, search):
        pass

    def take_turn(self, work):
        return work


@contextmanager
def unaided(widest_beam=1 << 31):
    """No tour search and no plain labelling, and the model joins at once.

    A narrow beam leaves the proof to the walks, to fixing and to the tree.
    """
    changes = {"Heuristics": _NoHeuristics, "_WORK_TO_LOAD_CBC": 0.0, "_SLIGHT_WORK": 1e6}
    with (
        mock.patch.multiple(methods, **changes, label_plainly=lambda search: None),
        mock.patch("tdtsp.labelling.solver._WIDEST", widest_beam),
    ):
        yield
