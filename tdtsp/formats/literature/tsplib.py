"""TSPLIB, with the time windows and service times that LKH-3 adds to it."""

from __future__ import annotations

import math
import re
from collections.abc import Callable

import numpy as np

from tdtsp.formats.literature.coordinates import euclidean_distances
from tdtsp.formats.literature.numbered import numbered_stops, warn_about_fleet
from tdtsp.formats.literature.words import Words, stop_count
from tdtsp.formats.source import Source
from tdtsp.problem import InputError, Instance
from tdtsp.problem.arrays import Floats

_KEYWORD = re.compile(r"^[ \t]*([A-Za-z_]+)[ \t]*:?", re.MULTILINE)
_DIMENSION = re.compile(r"^[ \t]*DIMENSION[ \t]*:", re.MULTILINE | re.IGNORECASE)
_TYPES = ("TSPTW", "TSP", "ATSP", "CVRPTW", "VRPTW")
_REMARKS = ("NAME", "COMMENT", "EOF", "DISPLAY_DATA_TYPE", "NODE_COORD_TYPE")
# The rounding rules of Reinelt's "TSPLIB 95", section 2; the last two are LKH-3's.
_DISTANCE_RULES: dict[str, Callable[[Floats], Floats]] = {
    "EUC_2D": lambda distance: np.floor(distance + 0.5),
    "CEIL_2D": np.ceil,
    "ATT": lambda distance: np.ceil(np.round(distance / math.sqrt(10), 9)),
    "FLOOR_2D": np.floor,
    "EXACT_2D": lambda distance: distance,
}
_TRIANGLES = {
    "UPPER_ROW": (np.triu_indices, 1),
    "LOWER_ROW": (np.tril_indices, -1),
    "UPPER_DIAG_ROW": (np.triu_indices, 0),
    "LOWER_DIAG_ROW": (np.tril_indices, 0),
}


def recognises(text: str) -> bool:
    return _DIMENSION.search(text) is not None


def read(source: Source) -> Instance:
    parts = _Parts(source.text)
    kind = parts.choice("TYPE", _TYPES, default="TSP")
    count = parts.count
    locations = parts.by_node("NODE_COORD_SECTION", 2)
    matrix = _travel_times(parts, locations)
    if locations is None:
        locations = parts.by_node("DISPLAY_DATA_SECTION", 2)
    windows = parts.by_node("TIME_WINDOW_SECTION", 2)
    if windows is None:
        if kind.endswith("TW"):
            raise InputError("There is no TIME_WINDOW_SECTION. Is the file cut short?")
        windows = np.tile([0, math.inf], (count, 1))
    depot = _depot(parts)
    service = parts.by_node("SERVICE_TIME_SECTION", 1)
    if service is None:
        service = np.full((count, 1), parts.number("SERVICE_TIME", 0))
        service[depot] = 0
    demands = parts.by_node("DEMAND_SECTION", 1)
    warn_about_fleet(
        source,
        vehicles=max(parts.number("VEHICLES", 1), parts.number("SALESMEN", 1)),
        demand=0 if demands is None else sum(demands[:, 0].tolist()),
        capacity=parts.number("CAPACITY", math.inf),
    )
    if unused := [keyword for keyword in parts.unread if keyword not in _REMARKS]:
        source.warn(f"Ignoring {', '.join(unused)}.")
    return Instance(numbered_stops(windows, service[:, 0], locations), matrix, start=str(depot))


class _Parts:
    """The words that follow each keyword, handed out once so that leftovers can be named."""

    def __init__(self, text: str) -> None:
        self.unread: dict[str, Words] = {}
        pieces = _KEYWORD.split(text)
        line = 1 + pieces[0].count("\n")
        for keyword, body in zip(map(str.upper, pieces[1::2]), pieces[2::2], strict=True):
            if keyword in self.unread and keyword not in _REMARKS:
                raise InputError(f"Line {line} repeats {keyword[:40]}. Keep one.")
            self.unread[keyword] = Words(body, line)
            line += body.count("\n")
        dimension = self.take("DIMENSION")
        self.count = stop_count(dimension.word("the DIMENSION"), dimension.line)

    def take(self, keyword: str) -> Words:
        if keyword not in self.unread:
            raise InputError(f"There is no {keyword}. Is the file cut short?")
        return self.unread.pop(keyword)

    def choice(self, keyword: str, known: tuple[str, ...], default: str) -> str:
        value = self.take(keyword).word(keyword).upper() if keyword in self.unread else default
        if value not in known:
            raise InputError(f"{keyword} is {value[:40]}. These can be read: {', '.join(known)}.")
        return value

    def number(self, keyword: str, default: float) -> float:
        if keyword not in self.unread:
            return default
        return float(self.take(keyword).numbers(f"values of {keyword}", 1)[0])

    def numbers(self, keyword: str, *shape: int) -> Floats:
        words = self.take(keyword)
        values = words.numbers(f"values of {keyword}", *shape)
        words.finish(f"all values of {keyword}")
        return values

    def by_node(self, keyword: str, width: int) -> Floats | None:
        """Read rows of an id and `width` values, and return the values in order of id."""
        if keyword not in self.unread:
            return None
        rows = self.numbers(keyword, self.count, 1 + width)
        if len(missing := np.setdiff1d(np.arange(1, self.count + 1), rows[:, 0])):
            raise InputError(f"{keyword} has no row for node {missing[0]}.")
        return rows[np.argsort(rows[:, 0]), 1:]


def _travel_times(parts: _Parts, locations: Floats | None) -> Floats:
    rule = parts.choice("EDGE_WEIGHT_TYPE", ("EXPLICIT", *_DISTANCE_RULES), default="EXPLICIT")
    layout = parts.choice(
        "EDGE_WEIGHT_FORMAT", ("FULL_MATRIX", "FUNCTION", *_TRIANGLES), default="FULL_MATRIX"
    )
    if rule != "EXPLICIT":
        if locations is None:
            raise InputError(f"EDGE_WEIGHT_TYPE is {rule}, but there is no NODE_COORD_SECTION.")
        return _DISTANCE_RULES[rule](euclidean_distances(locations))
    if layout not in _TRIANGLES:
        return parts.numbers("EDGE_WEIGHT_SECTION", parts.count, parts.count)
    indices, offset = _TRIANGLES[layout]
    side = parts.count - abs(offset)
    values = parts.numbers("EDGE_WEIGHT_SECTION", side * (side + 1) // 2)
    matrix = np.zeros((parts.count, parts.count))
    rows, columns = indices(parts.count, offset)
    matrix[rows, columns] = matrix[columns, rows] = values
    return matrix


def _depot(parts: _Parts) -> int:
    if "DEPOT_SECTION" not in parts.unread:
        return 0
    depots = [node for node in parts.take("DEPOT_SECTION").rest("depots", 1)[:, 0] if node != -1]
    if len(depots) != 1 or depots[0] not in range(1, parts.count + 1):
        raise InputError(f"DEPOT_SECTION should name one node from 1 to {parts.count}.")
    return int(depots[0]) - 1
