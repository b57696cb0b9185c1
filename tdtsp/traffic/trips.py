"""Past trips as arrays, with an entry for each."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tdtsp.problem.arrays import Floats

Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]

WEEKDAY, WEEKEND = KINDS = 0, 1


@dataclass(frozen=True)
class Trips:
    """Trips between different places, which are numbered from 0.

    Attributes
    ----------
    hours
        The time of day of the departure, from 0 to 24.
    durations
        Above zero, in any one unit.
    days
        Alike for trips that may share a day's luck.
    kinds
        Which of the `KINDS` of day it was; all alike if they are not told apart.
    known_factors
        The factors for the time of day that were given beforehand, and are only corrected.
    """

    origins: Indices
    destinations: Indices
    hours: Floats
    durations: Floats
    days: Indices
    kinds: Indices
    known_factors: Floats

    def __len__(self) -> int:
        return len(self.durations)

    def __getitem__(self, chosen: NDArray[Any]) -> Trips:
        return Trips(*(values[chosen] for values in vars(self).values()))


def sums(groups: Indices, values: Floats, count: int = 0) -> Floats:
    """Add up the values of each group."""
    return np.asarray(np.bincount(groups, values, count), dtype=float)
