"""TSPLIB, with the windows, services, pairs, prizes and zones that LKH-3 and VRPLIB add to it."""

from __future__ import annotations

import math
import re
from collections import Counter
from dataclasses import replace

import numpy as np

from tdtsp.formats.literature import requests
from tdtsp.formats.literature.numbered import numbered_stops, warn_about_fleet
from tdtsp.formats.literature.sections import Sections
from tdtsp.formats.literature.tsplib_weights import weights
from tdtsp.formats.source import Source
from tdtsp.problem import InputError, Instance, Limit, Stop
from tdtsp.problem.arrays import Floats

_DIMENSION = re.compile(
    r"^[ \t]*DIMENSION(?:[ \t]*[:=]|[ \t]+\d+[ \t]*$)", re.MULTILINE | re.IGNORECASE
)
_HEAD = 2**20  # characters. It comes before the data, and a large table is slow to search.
_OF_FLEETS = ("CVRP", "ACVRP", "DCVRP", "OVRP", "CVRPTW", "VRPTW", "PCVRP", "PCVRPTW")
_IN_PAIRS = ("PDPTW", "PDTSP")
_TYPES = ("TSPTW", "TSP", "ATSP", "SOP", "HCP", "OP", "PCTSP", *_IN_PAIRS, *_OF_FLEETS)
_COMES_BEFORE = -1  # In an SOP's matrix: the column's node comes before the row's.
_FIXED_EDGES = ("FIXED_EDGES_SECTION", "FIXED_EDGES")
# Which zones drivers tend to serve together, or one after the other.
_PREFERENCES = ("SUPER_", "ZONE_")


def recognises(text: str) -> bool:
    return _DIMENSION.search(text, endpos=_HEAD) is not None


def read(source: Source) -> Instance:
    sections = Sections(source.text)
    if "TYPE" in sections.unread and sections.unread["TYPE"].peek() == "TOUR":
        raise InputError("This is a tour. Give its problem, and this file with --initial-tour.")
    kind = sections.choice("TYPE", _TYPES, default="TSP")
    matrix, locations, is_geographic = weights(
        sections, kind, is_directed=kind in ("ATSP", "ACVRP")
    )
    depot = _depot(sections)
    if kind in _IN_PAIRS:
        stops, precedences = _pairs(sections, locations, has_windows=kind.endswith("TW"))
    else:
        # Amazon's routes are typed TSPTW even where they have no windows.
        may_lack_windows = "GTSP_SET_SECTION" in sections.unread and sections.is_whole
        needs_windows = kind.endswith("TW") and not may_lack_windows
        stops, precedences = _stops(sections, depot, locations, needs_windows), []
    if kind in (*_IN_PAIRS, *_OF_FLEETS) and stops[depot].service:
        source.warn(f"Ignoring the depot's service time, as LKH does for the type {kind}.")
        stops[depot] = replace(stops[depot], service=0)
    stops = _with_prizes(sections, stops, depot, kind)
    stops, capacity = _with_goods(source, sections, stops, kind)
    longest = float(sections.numbers("COST_LIMIT", 1)[0]) if kind == "OP" else None
    zones = _zones(sections, depot)
    limits = _fixed_edges(sections, is_directed=kind in ("ATSP", "ACVRP", "SOP"))
    _warn_about_the_rest(source, sections)
    end = None if kind == "OVRP" else str(depot)
    if kind == "SOP":
        (matrix, precedences), depot, end = _sequential_ordering(matrix), 0, str(len(stops) - 1)
    # As in LKH and the published optimum of linhp318, a fixed edge adds nothing to the length.
    cost = np.where(limits[0].per_arc < 0, 0, matrix) if limits else None
    return Instance(
        stops,
        matrix,
        np.zeros_like(matrix) if kind == "OP" else cost,  # Only the prizes count.
        start=str(depot),
        end=end,
        precedences=precedences,
        geographic=is_geographic,
        capacity=capacity,
        max_duration=longest,
        zones=zones,
        limits=limits,
    )


def _fixed_edges(sections: Sections, *, is_directed: bool) -> list[Limit]:
    """A tour takes an edge at most once, so one limit on their count holds it to all of them."""
    keyword = next((word for word in _FIXED_EDGES if word in sections.unread), None)
    nodes = [node for listed in sections.nodes(keyword) for node in listed] if keyword else []
    if not nodes:
        return []
    edges = list(zip(nodes[::2], nodes[1::2], strict=False))
    if len(nodes) % 2 or any(tail == head for tail, head in edges):
        raise InputError(f"{keyword} should have two different nodes on each line, and then -1.")
    distinct = {edge if is_directed else (min(edge), max(edge)) for edge in edges}
    per_arc = np.zeros((sections.count,) * 2)
    for edge in distinct:
        per_arc[edge] = per_arc[edge if is_directed else edge[::-1]] = -1
    return [Limit(per_arc, -len(distinct), "the fixed edges")]


def _warn_about_the_rest(source: Source, sections: Sections) -> None:
    if preferences := [keyword for keyword in sections.unread if keyword.startswith(_PREFERENCES)]:
        for keyword in preferences:
            sections.take(keyword)
        source.warn(f"Ignoring the preferences among zones: {', '.join(preferences)}.")
    if sections.unread:
        source.warn(f"Ignoring {', '.join(sections.unread)}, which could change the tour.")


def _pairs(
    sections: Sections, locations: Floats | None, *, has_windows: bool
) -> tuple[list[Stop], list[tuple[str, str]]]:
    """Read rows of demand, opening, closing, service time, pickup and delivery."""
    if (rows := sections.by_node("PICKUP_AND_DELIVERY_SECTION", 6)) is None:
        raise InputError("There is no PICKUP_AND_DELIVERY_SECTION. Is the file cut short?")
    windows = rows[:, 1:3] if has_windows else np.tile([0, math.inf], (sections.count, 1))
    stops = numbered_stops(windows, rows[:, 3], locations, loads=rows[:, 0])
    return stops, requests.precedences(rows[:, 4:], first_id=1)


def _with_prizes(sections: Sections, stops: list[Stop], depot: int, kind: str) -> list[Stop]:
    """A prize that is forgone is a skip_cost. In VRPLIB, a node without one must be visited."""
    keyword = "NODE_SCORE_SECTION" if kind == "OP" else "PRIZE_SECTION"
    if (prizes := sections.by_node(keyword, 1)) is None:
        if kind == "OP" or kind.startswith("PC"):
            raise InputError(f"There is no {keyword}. Is the file cut short?")
        return stops
    return [
        replace(stop, skip_cost=prize) if index != depot and (prize or kind == "OP") else stop
        for index, (stop, prize) in enumerate(zip(stops, prizes[:, 0].tolist(), strict=True))
    ]


def _with_goods(
    source: Source, sections: Sections, stops: list[Stop], kind: str
) -> tuple[list[Stop], float | None]:
    """Return the stops and the capacity, which binds where the order or a choice can meet it."""
    vehicles = max(sections.number("VEHICLES", 1), sections.number("SALESMEN", 1))
    capacity = sections.number("CAPACITY", math.inf)
    demands = None if kind in _IN_PAIRS else sections.by_node("DEMAND_SECTION", 1)
    amounts = [] if demands is None else demands[:, 0].tolist()
    has_choice = any(stop.skip_cost is not None for stop in stops)
    if kind not in _IN_PAIRS and not (has_choice and amounts):
        warn_about_fleet(source, vehicles, sum(amounts), capacity)
        return stops, None
    warn_about_fleet(source, vehicles)
    if amounts:  # Each counts from its visit on, which bounds the sum of those that are served.
        stops = [replace(stop, load=load) for stop, load in zip(stops, amounts, strict=True)]
    return stops, capacity if capacity < math.inf else None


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


def _sequential_ordering(matrix: Floats) -> tuple[Floats, list[tuple[str, str]]]:
    """Return the travel times and the precedences of a route from the first node to the last."""
    last = len(matrix) - 1
    is_marked = matrix == _COMES_BEFORE
    precedences = [
        (str(before), str(after))
        for after, before in np.argwhere(is_marked).tolist()
        if before not in (0, after) and after != last  # The route's ends see to the others.
    ]
    return np.where(is_marked, math.inf, matrix), precedences
