"""What the benchmark formats share: stops named by their index, and rules for fleets."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from tdtsp.formats import memory
from tdtsp.formats.literature.words import Words
from tdtsp.formats.source import Source
from tdtsp.problem import InputError, Stop
from tdtsp.problem.arrays import Floats
from tdtsp.problem.limits import MAX_STOPS, check_size


def numbered_stops(
    windows: Floats,
    service: Floats | None = None,
    locations: Floats | None = None,
    loads: Floats | None = None,
) -> list[Stop]:
    """Make a stop for each row of `windows`."""
    return [
        Stop(
            str(index),
            windows=[(opens, closes)],
            service=0.0 if service is None else float(service[index]),
            location=None if locations is None else tuple(locations[index].tolist()),
            load=0.0 if loads is None else float(loads[index]),
        )
        for index, (opens, closes) in enumerate(windows.tolist())
    ]


def numbered_rows(lines: Iterable[tuple[int, list[str]]], fields: Sequence[str]) -> Floats:
    """Read a row for each node, whose ids must count from 0."""
    rows: list[Floats] = []
    for line, words in lines:
        check_size(len(rows) + 1, MAX_STOPS, "stops")
        rows.append(row_of(line, words, fields))
        if rows[-1][0] != len(rows) - 1:
            raise InputError(f"Line {line} has the id {words[0]}, but {len(rows) - 1} comes next.")
    memory.make_room(len(rows))
    return np.array(rows)


def row_of(line: int, words: list[str], fields: Sequence[str]) -> Floats:
    if len(words) != len(fields):
        raise InputError(
            f"Line {line} has {len(words)} values, but should have {len(fields)}: "
            f"{', '.join(fields)}."
        )
    return Words(" ".join(words), line).numbers("stop's values", len(fields))


def warn_about_fleet(
    source: Source, vehicles: float, demand: float = 0, capacity: float = 0
) -> None:
    """Say which rules of a fleet instance a single tour does not honour."""
    ignored = []
    if vehicles > 1:
        ignored.append(f"the fleet of {vehicles:g} vehicles")
    if demand > capacity:
        ignored.append(f"the capacity of {capacity:g} for a total demand of {demand:g}")
    if ignored:
        source.warn(
            f"Ignoring {' and '.join(ignored)}: one vehicle visits every stop, "
            "so there may be no tour."
        )
