"""The windows, the breaks and the shift of the rest of a day."""

import math
from dataclasses import dataclass, replace

from tdtsp.problem import Break, Instance, Stop
from tdtsp.problem.under_way import UnderWay

_FORGIVEN = 1e-9  # of a step


@dataclass(frozen=True)
class Grid:
    """Rounds lengths of time as a `time_step` does; without one, not at all."""

    step: float | None

    def up(self, length: float) -> float:
        step = self.step
        return length if step is None else step * math.ceil(length / step - _FORGIVEN)

    def down(self, length: float) -> float:
        return -self.up(-length)


def cut(stop: Stop, first: float, last: float) -> Stop | None:
    """Keep what lies between two times of a stop's windows; None if nothing does."""
    hours = stop.windows or ((-math.inf, math.inf),)
    kept = ((max(opens, first), min(closes, last)) for opens, closes in hours)
    windows = tuple((opens, closes) for opens, closes in kept if opens <= closes)
    return replace(stop, windows=windows) if windows else None


def closed(stop: Stop, now: float) -> Stop:
    """No window at all would mean always open, so it gets one that is over."""
    over = now - max(1.0, 1e-6 * abs(now))
    return replace(stop, windows=((over, over),))


def breaks_left(instance: Instance, under_way: UnderWay, grid: Grid) -> list[Break]:
    """One that is overdue is taken at once, or as soon as the one before it is over."""
    left, free, rests = under_way.left, under_way.now, []
    if left is None and any(rest.after_leaving for rest in instance.breaks):
        return list(instance.breaks[under_way.breaks_taken :])
    for rest in instance.breaks[under_way.breaks_taken :]:
        zero = left if rest.after_leaving and left is not None else 0.0
        earliest = max(zero + rest.earliest, free)
        if rest.latest + zero <= free:
            earliest = under_way.now + grid.up(earliest - under_way.now)
        latest = max(zero + rest.latest, earliest)
        rests.append(Break(earliest, latest, rest.duration, rest.on_road))
        free = earliest + rest.duration
    return rests


def finishing_by(stop: Stop, instance: Instance, now: float, finish: float, grid: Grid) -> Stop:
    """Close a stop in time for the day to finish, if it can come last."""
    if instance.end not in (None, stop.name) or stop.name == instance.start != instance.end:
        return stop
    latest = finish if stop.name == instance.start else finish - grid.up(stop.service)
    return cut(stop, now, latest) or closed(stop, now)
