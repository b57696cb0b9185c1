"""The logarithm of the factor for the time of day: a curve for each kind of day.

It is a Gaussian process, whose height and smoothness are those under which the trips are likeliest
(Rasmussen and Williams, Gaussian Processes for Machine Learning, 2006, sections 2.2 and 5.4). So
many trips draw a sharp rush hour, few a gentle one, and an hour without any gets the usual level.
"""

from functools import cache
from itertools import product

import numpy as np

from tdtsp.problem.arrays import Floats
from tdtsp.traffic.trips import KINDS, Indices, Trips, sums

KNOTS_PER_HOUR = 2
KNOTS = 24 * KNOTS_PER_HOUR

_HEIGHTS = (0.02, 0.1, 0.2, 0.4)  # standard deviations of the curve
_LENGTH_SCALES = (1.0, 2.0, 4.0)  # hours over which it changes
_LIKENESSES = (0.3, 0.8)  # correlations between the kinds of day
_SIZE = len(KINDS) * KNOTS


class DayCurve:
    """Fits the knots, kind after kind, to values that belong to these trips."""

    def __init__(self, trips: Trips) -> None:
        self._knots, self._shares = _between_knots(trips.hours, trips.kinds)
        self._prior = _priors()[0]

    def tune(self, values: Floats, precisions: Floats) -> None:
        """Choose the prior under which the values are likeliest."""
        gram, moments = self._gram(precisions), self._moments(values, precisions)

        def evidence(prior: Floats) -> float:
            system = np.eye(_SIZE) + prior @ gram
            explained = moments @ np.linalg.solve(system, prior @ moments)
            return float(explained - np.linalg.slogdet(system)[1])

        self._prior = max(_priors(), key=evidence)

    def fit(self, values: Floats, precisions: Floats) -> Floats:
        system = np.eye(_SIZE) + self._prior @ self._gram(precisions)
        knots = np.linalg.solve(system, self._prior @ self._moments(values, precisions))
        return np.asarray(knots, dtype=float)

    def at_trips(self, knots: Floats) -> Floats:
        return np.asarray((knots[self._knots] * self._shares).sum(axis=0))

    def _moments(self, values: Floats, precisions: Floats) -> Floats:
        return sums(self._knots.ravel(), (self._shares * (values * precisions)).ravel(), _SIZE)

    def _gram(self, precisions: Floats) -> Floats:
        cells = self._knots[:, None] * _SIZE + self._knots
        weights = self._shares[:, None] * (self._shares * precisions)
        return sums(cells.ravel(), weights.ravel(), _SIZE**2).reshape(_SIZE, _SIZE)


def interpolated(knots: Floats, hours: Floats, kinds: Indices) -> Floats:
    """Read the curves at times of day."""
    around, shares = _between_knots(hours, kinds)
    return np.asarray((knots[around] * shares).sum(axis=0))


def _between_knots(hours: Floats, kinds: Indices) -> tuple[Indices, Floats]:
    """Return the knots before and after each time, and the share that each has in it."""
    whole, part = np.divmod(hours * KNOTS_PER_HOUR, 1)
    around = np.array([whole, whole + 1], dtype=np.intp) % KNOTS
    return around + kinds * KNOTS, np.array([1 - part, part])


@cache
def _priors() -> list[Floats]:
    """Covariances of the knots: Matérn's of order 3/2 (equation 4.17), on a clock's face."""
    angles = np.arange(KNOTS) * np.pi / KNOTS
    hours_apart = 24 / np.pi * np.abs(np.sin(angles[:, None] - angles))
    priors = []
    for height, length_scale, likeness in product(_HEIGHTS, _LENGTH_SCALES, _LIKENESSES):
        scaled = np.sqrt(3) * hours_apart / length_scale
        one_day = height**2 * (1 + scaled) * np.exp(-scaled) + 0.2  # and any level
        priors.append(np.asarray(np.kron([[1, likeness], [likeness, 1]], one_day), dtype=float))
    return priors
