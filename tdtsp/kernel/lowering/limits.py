"""Limits: a row on a matrix of arcs."""

import math

import numpy as np

from tdtsp.kernel.calls import Floats
from tdtsp.kernel.lowering.day import Day
from tdtsp.kernel.primitives import LARGEST_WEIGHT, MatrixRow, Primitives
from tdtsp.problem import Instance, Limit

_SLACK = 1e-12  # of the sizes of a sum's terms: what rounding may add to it
_DECISIVE = 1e6  # times all that can stand against a weight: more would only drown the others


def lower(day: Day, primitives: Primitives) -> None:
    stop_of = [day.instance.index(stop.name) for stop in day.stops]
    for limit in day.instance.limits:
        row = row_of(limit, day.instance, stop_of)
        if row.weights.max(axis=1).sum() > row.most:  # or else no tour can break it
            primitives.rows.on_arcs.append(row)


def row_of(limit: Limit, instance: Instance, stop_of: list[int]) -> MatrixRow:
    """By node, and scaled so that a node's lightest arc weighs about 1."""
    weights = np.zeros((len(stop_of) + 1, len(stop_of) + 1))
    weights[:-1, :-1] = limit.per_arc[np.ix_(stop_of, stop_of)]
    np.fill_diagonal(weights, 0.0)
    if instance.end == instance.start:
        weights[:, -1] = weights[:, 0]
    weights[:, 0] = 0.0
    weights = np.minimum(weights, _decisive(weights, limit.most))
    weights = np.maximum(weights, -_decisive(-weights, limit.most))
    # A negative weight brings its own slack, so a huge one loosens only the tours that take it.
    weights[weights < 0] *= 1 + 2 * _SLACK
    most = limit.most + _SLACK * abs(limit.most)
    unit = _unit_of(weights, most)
    return MatrixRow(weights / unit, most / unit)


def _decisive(weights: Floats, most: float) -> float:
    """A weight that takes a tour's sum above `most`, whatever its other trips."""
    against = abs(most) - weights.min(axis=1).sum()
    return float(_DECISIVE * (against or weights.min(initial=math.inf, where=weights > 0)))


def _unit_of(weights: Floats, most: float) -> float:
    """A power of two, so that dividing by it rounds nothing."""
    lightest = np.where(weights != 0, abs(weights), math.inf).min(axis=1)
    lightest = lightest[lightest < math.inf]
    typical = np.median(lightest) if len(lightest) else 1.0
    least = max(abs(weights).max(), abs(most)) / LARGEST_WEIGHT
    return float(2.0 ** round(math.log2(max(typical, least))))
