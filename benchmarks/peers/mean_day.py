"""A day as a solver without traffic takes it: mean matrices, in whole numbers."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

import tdtsp
from tdtsp.problem import Objective, Profile

SAMPLES = 60  # departure times that a mean is taken over
MARGINS = (0.03, 0.1)  # one for each process that searches


class MeanDay:
    """The first stop starts and ends the tour, and its window is the shift.

    Attributes
    ----------
    travel, price
        By arc: its mean time over the shift, and its mean share of the objective.
    windows
        By stop, within the shift. The customers' own close `margin` of their width early, since an
        order that is just on time in mean traffic is late in a rush hour. `hours` has all of a
        stop's windows, and `windows` its first.
    longest_shift
        Shorter by a third of `margin`; None if there is no limit.
    """

    def __init__(
        self, instance: tdtsp.Instance, objective: Objective, scale: int, margin: float = 0.0
    ) -> None:
        self._scale = scale
        shift = instance.stops[0].windows[0]
        times = moments(*shift)
        travel = cost = mean_matrix(instance, instance.travel_time, times)
        if instance.cost is not None:
            cost = mean_matrix(instance, instance.cost, times)
        self.travel = self.whole(travel)
        self.price = self.whole(objective.cost * cost + objective.travel_time * travel)
        self.service = self.whole([stop.service for stop in instance.stops]).tolist()

        def narrowed(opens: float, closes: float) -> NDArray[np.int64]:
            return self.whole([opens, closes - (closes < shift[1]) * margin * (closes - opens)])

        self.hours = [
            [narrowed(*window).tolist() for window in stop.windows or [shift]]
            for stop in instance.stops
        ]
        self.windows = [hours[0] for hours in self.hours]
        self.has_windows = any(window != self.windows[0] for window in self.windows)
        self.capacity = [round(room) for room in np.atleast_1d(instance.capacity or [])]
        self.longest_shift = instance.max_duration and int(
            self.whole(instance.max_duration * (1 - margin / 3))
        )

    def whole(self, values: ArrayLike) -> NDArray[np.int64]:
        return np.rint(np.multiply(values, self._scale)).astype(np.int64)


def parcels(instance: tdtsp.Instance) -> list[tuple[int, int, int]]:
    """Of a courier's day: where each is fetched, where it is brought, and its size."""
    pairs = [tuple(map(instance.index, pair)) for pair in instance.precedences]
    return [(first, then, round(np.sum(instance.stops[first].load))) for first, then in pairs]


def moments(first: float, last: float) -> NDArray[np.float64]:
    """Times spread evenly over a span."""
    return first + (np.arange(SAMPLES) + 0.5) * (last - first) / SAMPLES


def mean_matrix(
    instance: tdtsp.Instance, profile: Profile, times: ArrayLike
) -> NDArray[np.float64]:
    """The mean over some departure times, of matrices per period or of linear arcs."""
    if isinstance(profile, tdtsp.Slices):
        if profile.between == "linear":
            units = np.eye(len(profile.times))
            shares = [np.interp(times, profile.times, unit).mean() for unit in units]
        else:
            periods = np.maximum(np.searchsorted(profile.times, times, "right") - 1, 0)
            shares = np.bincount(periods, minlength=len(profile.times)) / len(periods)
        return np.tensordot(shares, profile.matrices, 1)
    matrix = np.zeros((len(instance.stops), len(instance.stops)))
    for arc in profile.arcs:
        ends = instance.index(arc.origin), instance.index(arc.destination)
        matrix[ends] = np.interp(times, arc.times, arc.values).mean()
    return matrix
