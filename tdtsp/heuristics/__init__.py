"""Good tours, found quickly and without a proof."""

from tdtsp.heuristics.solver import Heuristics

__all__ = ["Heuristics"]
