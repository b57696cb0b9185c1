"""One search on the workers of an executor."""

from tdtsp.spread.coordinator import Coordinator
from tdtsp.spread.workers import WorkersLost

__all__ = ["Coordinator", "WorkersLost"]
