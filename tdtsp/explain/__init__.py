"""Say why an instance has no tour."""

from tdtsp.explain.reasons import explain
from tdtsp.explain.skipping import advice_on_skipping
from tdtsp.explain.trials import Feasible

__all__ = ["Feasible", "advice_on_skipping", "explain"]
