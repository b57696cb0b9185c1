"""Timed cuts as rows on intervals of departures. `tdtsp_row` says what such a cut means.

A trip counts 1 if it enters the region, or one of its nodes before it begins; -1 if it leaves such
a node before then; and -1 if it serves the witness in the region. No tour's trips sum to below 0.
An interval counts the most that any of its trips does.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from tdtsp.kernel.calls import Flags, Floats, Indices
from tdtsp.kernel.rows import PERIODS, Periods, Rows


class Regions(NamedTuple):
    """Each is a set of nodes, without the start, from one time until before another."""

    members: Flags
    witness: Indices
    start: Floats
    end: Floats

    @classmethod
    def none(cls, nodes: int) -> "Regions":
        return cls(np.zeros((0, nodes), np.bool_), np.zeros(0, np.intp), np.zeros(0), np.zeros(0))

    @classmethod
    def of(cls, cuts: Rows, periods: Periods) -> "Regions":
        borders = periods.first + periods.length * np.arange(PERIODS + 1)
        borders[[0, -1]] = -math.inf, math.inf
        witness, first, last = (cuts.terms[name] for name in ("witness", "first", "last"))
        return cls(cuts.heads, witness.astype(np.intp), borders[first], borders[last + 1])

    def chosen(self, which: Flags | Indices) -> "Regions":
        return Regions(self.members[which], self.witness[which], self.start[which], self.end[which])

    def joined(self, other: "Regions") -> "Regions":
        fields: list[Any] = [np.concatenate(pair) for pair in zip(self, other, strict=True)]
        return Regions(*fields)

    def entered_by(self, heads: Indices) -> Floats:
        """[region, trip]: the time before which it counts for the trip to be ready at its head."""
        return np.where(self.witness[:, None] == heads, self.start[:, None], self.end[:, None])

    def coefficients(self, tails: Indices, heads: Indices, ranges: Any, margin: float) -> Floats:
        """[region, interval], from the ranges of its departures and ready times, as `Estimates`."""
        start, end = self.start[:, None], self.end[:, None]
        enters = self.members[:, heads] & (ranges["soonest"] < self.entered_by(heads) + margin)
        serves = (self.witness[:, None] == heads) & (ranges["latest_ready"] < end - margin)
        if_early = np.where(ranges["first"] < start + margin, enters - 1.0, -1.0)
        if_late = np.where(ranges["last"] >= start - margin, -1.0 * serves, -1.0)
        return np.where(self.members[:, tails], np.maximum(if_early, if_late), enters)
