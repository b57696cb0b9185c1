"""The page's timeline, as bars placed in percent of the time from leaving to the finish."""

import math
from typing import NamedTuple

from tdtsp.output.plan import ACTIVITIES, Plan, Row

LETTERS_ON_AXIS = 30  # that a phone has room for
LEGEND = {
    "drive": "driving",
    "idle": "early",
    "service": "at a stop",
    "wait": "waiting",
    "break": "break",
}


class Bar(NamedTuple):
    kind: str  # an activity, or "window"
    left: float
    width: float


class Chart:
    """The axis that the whole day's strip and each row's bars share.

    Attributes
    ----------
    ticks
        Each one's place and label.
    legend
        The name of each kind of bar that is drawn.
    """

    def __init__(self, plan: Plan) -> None:
        totals, notation = plan.totals, plan.notation
        self._first, self._length = totals.leave, (totals.finish - totals.leave) or 1.0
        letters = max(len(notation.time_of_day(totals.finish)), len("00:00"))
        step = notation.tick(self._length * letters / LETTERS_ON_AXIS)
        counts = range(math.ceil(totals.leave / step), math.floor(totals.finish / step) + 1)
        self.ticks = [(self._place(k * step), notation.time_of_day(k * step)) for k in counts]
        self.day = [bar for row in plan.rows for bar in self._spells(row)]
        drawn = {bar.kind for bar in self.day}
        self.legend = {kind: LEGEND[kind] for kind in ACTIVITIES if kind in drawn}

    def bars(self, row: Row) -> list[Bar]:
        """Return a row's windows, then what is done on the way to its stop and there."""
        windows = (self._bar("window", *window) for window in row.stop.windows)
        return [bar for bar in windows if bar.width > 0] + self._spells(row)

    def _spells(self, row: Row) -> list[Bar]:
        return [] if row.role == "start" else [self._bar(*spell) for spell in row.spells]

    def _bar(self, kind: str, first: float, last: float) -> Bar:
        return Bar(kind, self._place(first), round(self._place(last) - self._place(first), 2))

    def _place(self, time: float) -> float:
        return round(100 * min(max((time - self._first) / self._length, 0.0), 1.0), 2)
