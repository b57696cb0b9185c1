"""What every method shares: the state of a solve, and the nodes of its tree."""

from tdtsp.search.node import ArcChoice, Decision, Node, ReadyTimes, Starts
from tdtsp.search.state import COST_TOLERANCE, Census, Duals, Search, Timed

__all__ = [
    "COST_TOLERANCE",
    "ArcChoice",
    "Census",
    "Decision",
    "Duals",
    "Node",
    "ReadyTimes",
    "Search",
    "Starts",
    "Timed",
]
