"""Why the rest of a day has no tour, in the terms of the whole day."""

import math
import re

import numpy as np

from tdtsp.explain.limits import BELOW_ZERO, named
from tdtsp.explain.skipping import ADVICE
from tdtsp.problem import Conflict, Instance
from tdtsp.problem.display import show_time
from tdtsp.problem.under_way import UnderWay

_MEASURE = re.compile(r" in measure (\d+)")


def own_reason(reason: Conflict, rest: Instance, day: Instance, under_way: UnderWay) -> Conflict:
    """Take out of a reason for `rest` what only the posing of that instance put in."""
    message = reason.message.removesuffix(ADVICE)
    message = message.replace("the longest shift of", "the shift's remaining")
    if np.size(rest.capacity or 0.0) > np.size(day.capacity or 0.0):
        message = _in_own_measures(message, day, rest)
    if len(under_way.done) == 1 and any(_closes(rest, n) < _closes(day, n) for n in reason.stops):
        departure = show_time(under_way.shift_from, day.clock)
        message += (
            " These hours end with the shift, which counts from the planned departure at "
            f"{departure}."
        )
    return Conflict(reason.stops, message)


def _closes(instance: Instance, name: str) -> float:
    windows = instance.stops[instance.index(name)].windows
    return windows[-1][1] if windows else math.inf


def _in_own_measures(message: str, day: Instance, rest: Instance) -> str:
    """`Goods` adds measures for what is on board, of which the caller knows nothing."""
    own = np.size(day.capacity or 0.0)
    capacity = named("capacity", day)
    if any(stop.reload for stop in day.stops):
        capacity += " (a delivery that is not on board needs a reload first)"
    if any(int(measure) > own for measure in _MEASURE.findall(message)):
        return f"With the goods that are on board, no tour keeps {capacity} and the other rules."
    if all(np.min(stop.load) >= 0 for stop in day.stops):
        message = message.replace(BELOW_ZERO, "")
    message = message.replace(named("capacity", rest), capacity)
    return _MEASURE.sub("", message) if own == 1 else message
