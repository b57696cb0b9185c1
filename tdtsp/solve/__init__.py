"""The steps of a solve: the set-up, the methods' turns, the timing and the report."""

from tdtsp.solve.api import schedule, solve
from tdtsp.solve.asynchronous import solve_async

__all__ = ["schedule", "solve", "solve_async"]
