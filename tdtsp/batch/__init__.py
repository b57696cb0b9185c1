"""Solve many instances side by side, and carry on where an earlier run stopped."""

from tdtsp.batch.rows import Failure, Row
from tdtsp.batch.run import run_batch, solve_many

__all__ = ["Failure", "Row", "run_batch", "solve_many"]
