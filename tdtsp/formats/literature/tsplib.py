"""TSPLIB, with the time windows, service times, scale and zones that LKH-3 adds to it."""

from __future__ import annotations

import math
import re
from collections import Counter

import numpy as np

from tdtsp.formats.literature.metrics import METRICS, decimal_degrees, nearest
from tdtsp.formats.literature.numbered import numbered_stops, warn_about_fleet
from tdtsp.formats.literature.sections import Sections
from tdtsp.formats.source import Source
from tdtsp.problem import InputError, Instance, Stop
from tdtsp.problem.arrays import Floats

_DIMENSION = re.compile(r"^[ \t]*DIMENSION[ \t]*:", re.MULTILINE | re.IGNORECASE)
_TYPES = ("TSPTW", "TSP", "ATSP", "SOP", "HCP", "CVRPTW", "VRPTW")
# The matrix is symmetric, so one triangle by columns is the other by rows.
_TRIANGLES = {
    "UPPER_ROW": (np.triu_indices, 1),
    "LOWER_COL": (np.triu_indices, 1),
    "LOWER_ROW": (np.tril_indices, -1),
    "UPPER_COL": (np.tril_indices, -1),
    "UPPER_DIAG_ROW": (np.triu_indices, 0),
    "LOWER_DIAG_COL": (np.triu_indices, 0),
    "LOWER_DIAG_ROW": (np.tril_indices, 0),
    "UPPER_DIAG_COL": (np.tril_indices, 0),
}
_COMES_BEFORE = -1  # In an SOP's matrix: the column's node comes before the row's.
# Which zones drivers tend to serve together, or one after the other.
_PREFERENCES = ("SUPER_", "ZONE_")


def recognises(text: str) -> bool:
    return _DIMENSION.search(text) is not None


def read(source: Source) -> Instance:
    sections = Sections(source.text)
    kind = sections.choice("TYPE", _TYPES, default="TSP")
    if kind == "HCP":
        matrix, locations = np.ones((sections.count, sections.count)), None
    else:
        matrix, locations = _weights(sections, kind)
    if kind == "HCP" or "EDGE_DATA_SECTION" in sections.unread:
        matrix = np.where(_edges(sections, is_directed=kind == "ATSP"), matrix, math.inf)
    depot = _depot(sections)
    # Amazon's routes are typed TSPTW even where they have no windows.
    may_lack_windows = "GTSP_SET_SECTION" in sections.unread and sections.is_whole
    stops = _stops(sections, depot, locations, kind.endswith("TW") and not may_lack_windows)
    if zones := _zones(sections, depot):
        source.warn(
            f"Ignoring the {len(zones):,} zone{'s' * (len(zones) > 1)} of GTSP_SET_SECTION: "
            "the tour may leave a zone and come back to it."
        )
    if preferences := [keyword for keyword in sections.unread if keyword.startswith(_PREFERENCES)]:
        for keyword in preferences:
            sections.take(keyword)
        source.warn(f"Ignoring the preferences among zones: {', '.join(preferences)}.")
    demands = sections.by_node("DEMAND_SECTION", 1)
    warn_about_fleet(
        source,
        vehicles=max(sections.number("VEHICLES", 1), sections.number("SALESMEN", 1)),
        demand=0 if demands is None else sum(demands[:, 0].tolist()),
        capacity=sections.number("CAPACITY", math.inf),
    )
    if sections.unread:
        source.warn(f"Ignoring {', '.join(sections.unread)}, which could change the tour.")
    if kind == "SOP":
        return _sequential_ordering(stops, matrix)
    return Instance(stops, matrix, start=str(depot))


def _weights(sections: Sections, kind: str) -> tuple[Floats, Floats | None]:
    """Return the travel times, and the nodes' places on a plot if they have any."""
    rule = sections.choice("EDGE_WEIGHT_TYPE", ("EXPLICIT", *METRICS), default="EXPLICIT")
    layouts = ("FULL_MATRIX", "FUNCTION", *_TRIANGLES)
    layout = sections.choice("EDGE_WEIGHT_FORMAT", layouts, default="FULL_MATRIX")
    is_scaled = "SCALE" in sections.unread
    scale = sections.number("SCALE", 1)
    if scale < 1:
        raise InputError(f"SCALE is {scale:g}, but must be at least 1.")

    if rule == "EXPLICIT":
        axes = 3 if sections.count_words("NODE_COORD_SECTION") == 4 * sections.count else 2
        coordinates = sections.by_node("NODE_COORD_SECTION", axes)
        matrix = _listed_weights(sections, layout, kind)
    else:
        coordinates = sections.by_node("NODE_COORD_SECTION", METRICS[rule].axes)
        if coordinates is None:
            raise InputError(f"EDGE_WEIGHT_TYPE is {rule}, but there is no NODE_COORD_SECTION.")
        matrix = METRICS[rule].distances(coordinates)
        if rule == "GEO":
            coordinates = decimal_degrees(coordinates[:, ::-1])  # The file has latitude first.
    if is_scaled or not rule.startswith(("EXPLICIT", "EXACT")):
        rounded = METRICS[rule].rounded if rule in METRICS else nearest
        # LKH multiplies the windows too, so its scale only sets how finely weights are rounded.
        matrix = rounded(matrix * scale) / scale
    display = sections.by_node("DISPLAY_DATA_SECTION", 2)
    return matrix, display if coordinates is None else coordinates[:, :2]


def _listed_weights(sections: Sections, layout: str, kind: str) -> Floats:
    count = sections.count
    if layout not in _TRIANGLES:
        if kind == "SOP" and sections.count_words("EDGE_WEIGHT_SECTION") > count * count:
            _skip_repeated_dimension(sections)
        return sections.numbers("EDGE_WEIGHT_SECTION", count, count)
    indices, offset = _TRIANGLES[layout]
    side = count - abs(offset)
    values = sections.numbers("EDGE_WEIGHT_SECTION", side * (side + 1) // 2)
    matrix = np.zeros((count, count))
    rows, columns = indices(count, offset)
    matrix[rows, columns] = matrix[columns, rows] = values
    return matrix


def _skip_repeated_dimension(sections: Sections) -> None:
    words = sections.unread["EDGE_WEIGHT_SECTION"]
    if words.peek() == str(sections.count):
        words.word("the dimension")


def _edges(sections: Sections, *, is_directed: bool) -> Floats:
    """Mark the edges of a graph that is not complete."""
    layout = sections.choice("EDGE_DATA_FORMAT", ("EDGE_LIST", "ADJ_LIST"), default="EDGE_LIST")
    exists = np.zeros((sections.count, sections.count))
    for nodes in sections.nodes("EDGE_DATA_SECTION"):
        if layout == "ADJ_LIST":
            exists[nodes[0], nodes[1:]] = 1
        elif len(nodes) % 2:
            raise InputError("The last edge of EDGE_DATA_SECTION has only one node.")
        else:
            exists[nodes[::2], nodes[1::2]] = 1
    return exists if is_directed else exists + exists.T


def _depot(sections: Sections) -> int:
    if "DEPOT_SECTION" not in sections.unread:
        return 0
    match sections.nodes("DEPOT_SECTION"):
        case [[depot]]:
            return depot
    raise InputError(f"DEPOT_SECTION should name one node from 1 to {sections.count}.")


def _zones(sections: Sections, depot: int) -> list[list[str]]:
    """Return the names of the stops of each zone, without the depot."""
    if "GTSP_SET_SECTION" not in sections.unread:
        return []
    zones = sections.nodes("GTSP_SET_SECTION", is_numbered=True)
    if (claimed := sections.number("GTSP_SETS", len(zones))) != len(zones):
        raise InputError(
            f"GTSP_SETS is {claimed:g}, but GTSP_SET_SECTION has {len(zones)}. "
            "Write each zone as its number, its nodes and -1."
        )
    for node, mentions in Counter(node for zone in zones for node in zone).items():
        if mentions > 1:
            raise InputError(f"GTSP_SET_SECTION repeats node {node + 1}. Keep it in one zone.")
    named = ([str(node) for node in zone if node != depot] for zone in zones)
    return [zone for zone in named if zone]


def _stops(
    sections: Sections, depot: int, locations: Floats | None, needs_windows: bool
) -> list[Stop]:
    windows = sections.by_node("TIME_WINDOW_SECTION", 2)
    if windows is None:
        if needs_windows:
            raise InputError("There is no TIME_WINDOW_SECTION. Is the file cut short?")
        windows = np.tile([0, math.inf], (sections.count, 1))
    service = sections.by_node("SERVICE_TIME_SECTION", 1)
    if service is None:
        service = np.full((sections.count, 1), sections.number("SERVICE_TIME", 0))
        service[depot] = 0
    return numbered_stops(windows, service[:, 0], locations)


def _sequential_ordering(stops: list[Stop], matrix: Floats) -> Instance:
    """Build the route from the first node to the last."""
    last = len(stops) - 1
    is_marked = matrix == _COMES_BEFORE
    precedences = [
        (str(before), str(after))
        for after, before in np.argwhere(is_marked).tolist()
        if before not in (0, after) and after != last  # The route's ends see to the others.
    ]
    travel_times = np.where(is_marked, math.inf, matrix)
    return Instance(stops, travel_times, end=str(last), precedences=precedences)
