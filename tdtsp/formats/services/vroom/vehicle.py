"""How long a VROOM vehicle takes between places, and what it charges."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from tdtsp.formats.fields import as_array, as_list, as_object, member
from tdtsp.problem import InputError, scalars
from tdtsp.problem.arrays import Floats
from tdtsp.problem.errors import quote

_SECONDS_PER_HOUR, _METRES_PER_KM = 3600, 1000
_DEFAULT_RATES = {"fixed": 0, "per_hour": _SECONDS_PER_HOUR, "per_task_hour": 0, "per_km": 0}
_SLOWEST, _FASTEST = 1e-9, 5


class Vehicle:
    """The problem's one vehicle.

    Attributes
    ----------
    driving, tolls
        The time and the cost of each trip, by location index.
    fixed_cost, task_rate
        The cost of setting out, and of a second of setup, service or break.
    """

    def __init__(
        self, document: dict[str, Any], measure: Callable[[dict[str, Any]], dict[str, Any]] | None
    ) -> None:
        """`measure` makes the matrices for the vehicle's fields, where the problem has none."""
        fleet = as_list(member(document, "vehicles"), "vehicles")
        if len(fleet) != 1:
            raise InputError(
                f"The problem has a fleet of {len(fleet)} vehicles, but a tour has one. Keep one."
            )
        self.fields = as_object(fleet[0], "The vehicle")
        self.costs = as_object(self.fields.get("costs", {}), "The vehicle's costs")
        self._place, self.matrices = (
            ("The travel times", measure(self.fields))
            if measure
            else _matrices(document, str(self.fields.get("profile", "car")))
        )
        self.location_count = len(
            as_list(member(self.matrices, "durations", self._place), "durations")
        )
        self.driving = self._matrix("durations") * self._hundredths_of_pace() / 100
        self.tolls = self._tolls()
        self.fixed_cost = self._rate("fixed")
        self.task_rate = self._rate("per_task_hour") / _SECONDS_PER_HOUR

    def time_for(self, task: dict[str, Any], key: str, name: str) -> float:
        """Return a task's "setup" or "service" for a vehicle of this type."""
        by_type = as_object(task.get(f"{key}_per_type", {}), f"The {key}_per_type of job {name}")
        time = by_type.get(str(self.fields.get("type", "")), task.get(key, 0))
        return scalars.non_negative(time, f"The {key} of job {name}")

    def metres(self, cause: str) -> Floats:
        """Return the distances by location index, which `cause` says why to ask for."""
        if "distances" not in self.matrices:
            raise InputError(f"{cause}. Add 'distances' to {self._place}.")
        return self._matrix("distances")

    def _matrix(self, key: str) -> Floats:
        size = self.location_count
        return as_array(self.matrices[key], f"{self._place}.{key}", size, size, nulls=True)

    def _rate(self, key: str) -> float:
        rate = self.costs.get(key, _DEFAULT_RATES[key])
        return scalars.non_negative(rate, f"The vehicle's cost {key!r}")

    def _hundredths_of_pace(self) -> int:
        """VROOM rounds the inverse of the speed factor to two decimals."""
        what = "The vehicle's speed_factor"
        speed = scalars.number(self.fields.get("speed_factor", 1), what)
        if not _SLOWEST <= speed <= _FASTEST:
            raise InputError(f"{what} is {quote(speed)}, but must be above 0 and at most 5.")
        return math.floor(1 / speed * 100 + 0.5)

    def _tolls(self) -> Floats:
        per_hour, per_km = self._rate("per_hour"), self._rate("per_km")
        if "costs" in self.matrices:
            if per_km or per_hour != _SECONDS_PER_HOUR:
                raise InputError(
                    f"The vehicle has a cost per_hour or per_km, and {self._place} has costs. "
                    "Keep one of the two."
                )
            return self._matrix("costs")
        tolls = _priced(self.driving, per_hour / _SECONDS_PER_HOUR)
        if not per_km:
            return tolls
        return tolls + _priced(
            self.metres("The vehicle has a cost per_km"), per_km / _METRES_PER_KM
        )


def _matrices(document: dict[str, Any], profile: str) -> tuple[str, dict[str, Any]]:
    """Return where the profile's matrices are, and the matrices."""
    if document.get("matrices"):
        place = f"matrices.{profile}"
        return place, as_object(member(document["matrices"], profile, "matrices"), place)
    return "matrix", {"durations": document["matrix"]}


def _priced(amounts: Floats, rate: float) -> Floats:
    """Multiply, but keep a missing road missing even if the rate is 0."""
    return np.asarray(np.multiply(amounts, rate, out=amounts.copy(), where=amounts < math.inf))
