"""The profile that roads and factors by time of day make together."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from tdtsp.formats import memory
from tdtsp.formats.source import blaming
from tdtsp.formats.tables.roads import Aliases, Roads
from tdtsp.problem import Arc, Arcs, Factors, InputError, Profile, Slices
from tdtsp.problem.arrays import Floats
from tdtsp.problem.notation.moments import Moment
from tdtsp.problem.notation.timeline import Timeline


@dataclass(frozen=True)
class Builder:
    """Builds profiles for one list of stops on one timeline."""

    names: Sequence[str]
    aliases: Aliases
    timeline: Timeline
    between: str

    def profile(self, files: list[Roads], factors: Sequence[tuple[Moment, float]] = ()) -> Profile:
        matrices = [matrix for roads in files for matrix in self._matrices(roads)]
        if len(files) > 1 or len(matrices) == 1:
            matrices = [np.where(np.isnan(matrix), np.inf, matrix) for matrix in matrices]
        if factors:
            if len(matrices) > 1:
                raise InputError("--factors go with one matrix, not with several periods.")
            periods = self.timeline.periods([moment for moment, _ in factors])
            times, values = [time for time, _ in periods], [factors[k][1] for _, k in periods]
            return Factors(matrices[0], times, values, self.between)
        if len(matrices) == 1:
            return Slices([0], matrices)
        departures = [moment for roads in files for moment in roads.departures]
        given = sum(~np.isnan(matrix) for matrix in matrices)
        if not np.isin(given, (0, len(matrices))).all():
            return self._arcs(np.array(matrices), departures)
        for matrix in matrices:
            matrix[np.isnan(matrix)] = np.inf
        periods = self.timeline.periods(departures)
        memory.make_room(len(self.names), len(periods))
        return Slices(
            [time for time, _ in periods], [matrices[k] for _, k in periods], self.between
        )

    def _matrices(self, roads: Roads) -> Floats:
        with blaming(roads.source.name):
            matrices: Any = roads.for_stops(self.names, self.aliases)
            return np.asarray(self.timeline.length(matrices, roads.unit, "This file"))

    def _arcs(self, matrices: Floats, departures: list[Moment]) -> Arcs:
        """Give each road the departure times that the table lists for it."""
        arcs = []
        for origin, destination in np.argwhere(~np.isnan(matrices).all(axis=0)).tolist():
            listed = np.flatnonzero(~np.isnan(matrices[:, origin, destination]))
            periods = self.timeline.periods([departures[k] for k in listed])
            values = matrices[[listed[k] for _, k in periods], origin, destination]
            times = [time for time, _ in periods]
            arcs.append(Arc(self.names[origin], self.names[destination], times, values))
        return Arcs(arcs, self.between)
