"""A day that has a plan: planning it again once it is under way, and what a promise would cost."""

from tdtsp.day.replanning import replan
from tdtsp.day.time_slots import slots

__all__ = ["replan", "slots"]
