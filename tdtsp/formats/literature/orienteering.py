"""Orienteering with time windows, in the layout that Righini and Salani took from Cordeau."""

from __future__ import annotations

from dataclasses import replace
from itertools import islice

import numpy as np

from tdtsp.formats.literature.metrics import down, euclidean_distances
from tdtsp.formats.literature.numbered import numbered_rows, numbered_stops
from tdtsp.formats.literature.words import content_lines, is_number
from tdtsp.formats.source import Source
from tdtsp.problem import InputError, Instance

_FIELDS = ("id", "x", "y", "service time", "prize", "opening", "closing")
_DEPOT_WIDTH = 9


def recognises(text: str) -> bool:
    match [words for _, words in islice(content_lines(text), 3)]:
        case [[_, _, _, _] as sizes, [_, _] as limits, ["0", *rest]]:
            return len(rest) == _DEPOT_WIDTH - 1 and all(map(is_number, sizes + limits + rest))
    return False


def read(source: Source) -> Instance:
    """Driving is free and a prize is a skip_cost, so a tour costs the prizes that it forgoes."""
    lines = content_lines(source.text)
    (line, sizes), _ = next(lines), next(lines)
    # Between the prize and the window stand the days of a periodic problem, which are not used.
    rows = (
        (k, words[:5] + words[-2:] if len(words) >= _DEPOT_WIDTH else words[:6])
        for k, words in lines
    )
    table = numbered_rows(rows, _FIELDS)
    if float(sizes[2]) != len(table) - 1:
        raise InputError(f"Line {line} claims {sizes[2]} customers, but {len(table) - 1} follow.")
    source.warn(
        "Reading this as an orienteering problem: the fifth column is a prize, and the cost is the "
        "prizes left out. If it is one of Cordeau's fleet problems, the tour is wrong."
    )
    locations = table[:, 1:3]
    depot, *others = numbered_stops(table[:, 5:], table[:, 3], locations)
    prizes = table[1:, 4].tolist()
    stops = [depot, *(replace(s, skip_cost=p) for s, p in zip(others, prizes, strict=True))]
    # The published prizes round down to one decimal on Solomon's points, and two on Cordeau's.
    scale = 10 if (locations == locations.round()).all() else 100
    times = down(euclidean_distances(locations) * scale) / scale
    return Instance(stops, times, cost=np.zeros_like(times))
