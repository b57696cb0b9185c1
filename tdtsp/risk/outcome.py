"""What a simulation returns."""

from dataclasses import dataclass, field
from importlib import import_module

import numpy as np

from tdtsp.problem import Result
from tdtsp.problem.arrays import Floats

USUAL_SHARE = 0.9  # of the days, whose finish lies in `Risk.finish_range`


@dataclass(frozen=True, eq=False)
class Risk:
    """How a plan fares on simulated days. ``print(risk)`` shows it stop by stop.

    Attributes
    ----------
    late
        The share of days that break any hard rule.
    late_at
        For each visited stop, the share of days on which it is reached after its last closing.
        For the start of a closed tour, that is the return.
    finish
        Each day's finish time; inf if a road has closed for good.
    broken
        The share of days that break each kind of rule that is ever broken: ``"window"``,
        ``"max_duration"``, ``"break"``, ``"road"``, ``"capacity"`` or ``"precedence"``.
    spread
        That of the trips' times.
    plan
        The plan, with the instance in which it was driven.
    """

    late: float
    late_at: dict[str, float]
    finish: Floats = field(repr=False)
    broken: dict[str, float]
    spread: float
    plan: Result = field(repr=False)

    def __str__(self) -> str:
        return str(import_module("tdtsp.output.text").describe_risk(self))

    @property
    def on_time(self) -> float:
        """The share of days that keep every hard rule."""
        return round(1 - self.late, 12)  # so that 1 - 0.07 is not below 0.93

    @property
    def finish_range(self) -> tuple[float, float]:
        """The times between which nine days in ten finish."""
        tail = (1 - USUAL_SHARE) / 2
        first, last = np.quantile(self.finish, [tail, 1 - tail], method="nearest")
        return float(first), float(last)
