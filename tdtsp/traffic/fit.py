"""Fit the parts of a trip's time in turn, each to what the others leave.

The logarithm of the time is what the road's length suggests, plus the pair's own deviation, plus
the day's curve, plus noise. This is backfitting (Hastie and Tibshirani, 1986).
"""

from dataclasses import dataclass

import numpy as np

from tdtsp.problem.arrays import Floats
from tdtsp.traffic.curve import DayCurve, interpolated
from tdtsp.traffic.lengths import KnownLengths
from tdtsp.traffic.maps import DrawnMaps
from tdtsp.traffic.outliers import chances_of_being_true, is_plausible
from tdtsp.traffic.pairs import Pairs
from tdtsp.traffic.trips import KINDS, Indices, Mask, Trips

_ROUNDS, _ROUNDS_IF_CLEAN = 6, 3
_SWEEPS = 3  # between the pairs and the curve in each round, which are quick
_FIRST_NOISE = 0.3**2
_LEAST_WEIGHT = 1e-6


@dataclass(frozen=True)
class Fit:
    """Mean travel times.

    Attributes
    ----------
    bases
        By kind of day, origin and destination: the time at a factor of 1.
    knots
        Of the logarithm of the factors, which average 1 over the trips.
    is_true
        For each trip, whether it was taken for one, and not for a mistake in the log.
    """

    bases: Floats
    knots: Floats
    is_true: Mask

    def factors(self, hours: Floats, kinds: Indices) -> Floats:
        return np.exp(interpolated(self.knots, hours, kinds))

    def predict(self, trips: Trips) -> Floats:
        bases = self.bases[trips.kinds, trips.origins, trips.destinations]
        return bases * self.factors(trips.hours, trips.kinds) * trips.known_factors


def fit(trips: Trips, places: int, lengths: Floats | None, *, is_clean: bool = False) -> Fit:
    """Fit the trips, and unless they are known to be clean, pass over the mistakes among them.

    `lengths` is any matrix that grows with the time, if one is known.
    """
    pairs, curve = Pairs(trips, places), DayCurve(trips)
    roads = DrawnMaps(places, pairs.ends) if lengths is None else KnownLengths(lengths, pairs.ends)
    logs = np.log(trips.durations / trips.known_factors)
    weights = np.where(is_clean | is_plausible(logs, pairs.roads), 1, _LEAST_WEIGHT)
    by_hour, noise = np.zeros(len(trips)), _FIRST_NOISE
    rounds = _ROUNDS_IF_CLEAN if is_clean else _ROUNDS
    for turn in range(rounds):
        means, precisions = pairs.of_roads(logs - by_hour, weights)
        roads.fit(means, precisions / noise)
        excess = logs - roads.logs(trips.origins, trips.destinations)
        if turn == 0:  # A round that is always driven alike would hide the curve in the pairs.
            curve.tune(excess, weights / noise)
            by_hour = curve.at_trips(curve.fit(excess, weights / noise))
        noise = pairs.tune(excess - by_hour, weights)
        for sweep in range(_SWEEPS):
            deviations = pairs.shrink(excess - by_hour, weights, noise)
            left = excess - deviations.means[0][pairs.cells]
            if sweep == 0 and turn == rounds - 2:
                curve.tune(left, weights / noise)
            knots = curve.fit(left, weights / noise)
            by_hour = curve.at_trips(knots)
        if not is_clean:
            weights = _reweighed(left - by_hour, weights, deviations.variances[0][pairs.cells])
    origins, destinations = np.indices((places, places), sparse=True)
    bases = np.exp(roads.logs(origins, destinations) + pairs.as_matrices(deviations))
    return _scaled_to_the_mean(Fit(bases, knots, weights > 0.5), trips)


def _reweighed(residuals: Floats, weights: Floats, doubts: Floats) -> Floats:
    """Judge each trip by what it would miss if the fit left it out (Allen, 1974)."""
    unexplained = np.maximum(1 - weights * doubts, 1e-3)
    chances = chances_of_being_true(residuals / unexplained, np.sqrt(1 + doubts / unexplained))
    return np.maximum(chances, _LEAST_WEIGHT)


def _scaled_to_the_mean(medians: Fit, trips: Trips) -> Fit:
    """Logarithms give medians. Scale them so that they add up to the trips' own times."""
    true = trips[medians.is_true]
    predicted = medians.predict(true)
    factors = medians.factors(true.hours, true.kinds)
    bases, knots = medians.bases, medians.knots.reshape(len(KINDS), -1).copy()
    for kind in KINDS:
        own = true.kinds == kind if kind in true.kinds else slice(None)
        bases[kind] *= true.durations[own].sum() / predicted[own].sum() * factors[own].mean()
        knots[kind] -= np.log(factors[own].mean())
    return Fit(bases, knots.ravel(), medians.is_true)
