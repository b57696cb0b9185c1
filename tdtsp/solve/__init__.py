"""The steps of a solve: the set-up, the methods' turns, the timing and the report."""

from tdtsp.solve.api import schedule, solve

__all__ = ["schedule", "solve"]
