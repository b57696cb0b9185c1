"""Say why an instance has no tour."""

from tdtsp.explain.reasons import explain
from tdtsp.explain.trials import Feasible

__all__ = ["Feasible", "explain"]
