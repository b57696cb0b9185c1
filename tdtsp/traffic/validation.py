"""How far a fit is off on trips that it has not seen."""

from typing import NamedTuple

import numpy as np

from tdtsp.problem.arrays import Floats
from tdtsp.traffic.fit import fit
from tdtsp.traffic.trips import Mask, Trips

_FOLDS = 5
_ENOUGH_TRIPS = 4000  # to judge by; a large log needs no more than one fold


class Accuracy(NamedTuple):
    """The mean trip and the mean error, in the trips' unit, and the error of their logarithms."""

    mean: float
    error: float
    spread: float


def cross_validate(trips: Trips, judged: Mask, places: int, lengths: Floats | None) -> Accuracy:
    """Predict the `judged` of these clean trips from the others, a few whole days at a time."""
    days, sizes = np.unique(trips.days[judged], return_counts=True)
    has_days = len(days) >= _FOLDS and sizes.max() < sizes.sum() / 2
    groups = np.searchsorted(days, trips.days) if has_days else np.cumsum(judged)
    actual: list[float] = []
    predicted: list[float] = []
    for fold in range(_FOLDS):
        is_held_back = judged & (groups % _FOLDS == fold)
        held_back = trips[is_held_back]
        actual += held_back.durations.tolist()
        others = fit(trips[~is_held_back], places, lengths, is_clean=True)
        predicted += others.predict(held_back).tolist()
        if len(actual) >= _ENOUGH_TRIPS:
            break
    return Accuracy(
        mean=float(trips.durations[judged].mean()),
        error=float(np.abs(np.subtract(actual, predicted)).mean()),
        spread=float(np.log(np.divide(actual, predicted)).std()),
    )
