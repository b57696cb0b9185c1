"""Profiles at many times at once, for the oracle. Times count from the start's opening."""

import numpy as np

from tdtsp.problem import Arcs, Factors, Slices, Speeds, Steps

NOISE = 1e-9  # times this close are the same


def breakpoints(instance, profile):
    if profile is None:
        return np.empty(0)
    times = [arc.times for arc in profile.arcs] if isinstance(profile, Arcs) else [profile.times]
    return np.concatenate([[], *times]) - instance.origin


def is_stepped(profile):
    """Whether every arc's value is piecewise constant."""
    if isinstance(profile, Speeds):
        return len(profile.times) == 1
    return profile.between == "step"


def arc_values(instance, profile, i, j, times):
    """The values of leaving stop i for stop j at each of the times; inf for no road."""
    if i == j:
        return np.zeros(len(times))
    if isinstance(profile, Arcs):
        arc = profile.find(instance.stops[i].name, instance.stops[j].name)
        if arc is None:
            return np.full(len(times), np.inf)
        return _tabulated(arc.times - instance.origin, arc.values, profile.between, times)
    knots = profile.times - instance.origin
    if isinstance(profile, Slices):
        return _tabulated(knots, profile.matrices[:, i, j], profile.between, times)
    if isinstance(profile, Factors):
        if profile.matrix[i, j] == np.inf:
            return np.full(len(times), np.inf)
        factors = _tabulated(knots, profile.factors, profile.between, times)
        closed = factors == np.inf
        return np.where(closed, np.inf, profile.matrix[i, j] * np.where(closed, 0, factors))
    # The trip ends when the integral of the speed has grown by the distance.
    speeds = profile.speeds[profile.classes[i, j]]
    covered = _integral(knots, speeds, times) + profile.distances[i, j]
    milestones = _integral(knots, speeds, knots)
    zone = np.maximum(np.searchsorted(milestones, covered, "right") - 1, 0)
    return np.maximum(knots[zone] + (covered - milestones[zone]) / speeds[zone] - times, 0)


def waiting_paid(instance, stop, times):
    """An antiderivative of the stop's waiting rate."""
    rate = stop.waiting_cost
    if not isinstance(rate, Steps):
        return rate * times
    return _integral(np.array(rate.times) - instance.origin, np.array(rate.values), times)


def _integral(knots, rates, times):
    at_knots = np.concatenate([[0], np.cumsum(rates[:-1] * np.diff(knots))])
    piece = np.maximum(np.searchsorted(knots, times, "right") - 1, 0)
    return at_knots[piece] + rates[piece] * (times - knots[piece])


def _tabulated(knots, values, between, times):
    reached = np.searchsorted(knots, times + NOISE, "right")
    before = np.maximum(reached - 1, 0)
    if between == "step":
        return values[before]
    after = np.minimum(reached, len(knots) - 1)
    with np.errstate(invalid="ignore", divide="ignore"):
        share = (times - knots[before]) / (knots[after] - knots[before])
        result = (1 - share) * values[before] + share * values[after]
    result = np.where(before == after, values[before], result)
    first_at_knot = np.searchsorted(knots, knots[before], "left")
    at_knot = np.minimum(values[before], values[first_at_knot])
    return np.where(np.abs(times - knots[before]) <= NOISE, at_knot, result)
