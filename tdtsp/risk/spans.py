"""Sets of moments, as sorted lists of closed intervals, and their way back along a road."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from tdtsp.problem.arrays import Floats
from tdtsp.problem.roads import Road

Spans = list[tuple[float, float]]


def joined(spans: Iterable[tuple[float, float]], gap: float, tolerance: float) -> Spans:
    """Merge intervals that are at most `gap` apart, and drop those that are plainly empty."""
    merged: Spans = []
    for first, last in sorted(spans):
        if first > last + tolerance or last == -math.inf or first == math.inf:
            continue
        if merged and first <= merged[-1][1] + gap:
            merged[-1] = merged[-1][0], max(merged[-1][1], last)
        else:
            merged.append((min(first, last), last))
    return merged


class Trip:
    """One trip's time, in pieces that are straight, for departures from `since` to `until`.

    It is closed wherever one of the `roads` is, of which the first gives the time. A piece ends
    `clearance` before the next begins.
    """

    def __init__(self, roads: Sequence[Road], since: float, until: float, clearance: float) -> None:
        bends = np.concatenate([road.bends for road in roads])
        bends = bends[(bends > since) & (bends <= bends.min(initial=math.inf, where=bends > until))]
        self._firsts = np.concatenate([[since], np.unique(bends)])
        widths = np.append(np.diff(self._firsts), 1.0)
        # Two moments within each piece, since at its ends a jump may give either value.
        probes = np.concatenate([self._firsts + widths / 4, self._firsts + widths * 3 / 4])
        early, late = roads[0].at(probes).reshape(2, -1)
        is_open = np.isfinite(
            sum((road.at(probes[: len(widths)]) for road in roads[1:]), early + late)
        )
        early, late, widths = early[is_open], late[is_open], widths[is_open]
        self._lasts = np.append(self._firsts[1:] - clearance, math.inf)[is_open]
        self._firsts = self._firsts[is_open]
        self._rates = 1 + 2 * (late - early) / widths
        self._arrivals = self._firsts + early - (late - early) / 2

    def departures(self, first: float, last: float, tolerance: float) -> Spans:
        """Return those that arrive between two times, piece by piece."""
        arrivals, rates = self._arrivals, self._rates
        is_flat = abs(rates) < 1e-9
        ends: Floats = (np.array([[first], [last]]) - arrivals) / np.where(is_flat, 1.0, rates)
        lows, highs = np.sort(ends, axis=0) + self._firsts
        if is_flat.any():
            fits = (first - tolerance <= arrivals) & (arrivals <= last + tolerance)
            lows[is_flat], highs[is_flat] = -math.inf, np.where(fits, math.inf, -math.inf)[is_flat]
        lows, highs = np.maximum(lows, self._firsts), np.minimum(highs, self._lasts)
        is_kept = lows <= highs + tolerance
        return list(zip(lows[is_kept].tolist(), highs[is_kept].tolist(), strict=True))
