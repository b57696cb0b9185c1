"""Travel times for a table of stops from its coordinates: estimated, or asked of OSRM."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from tdtsp.formats import memory
from tdtsp.formats.osrm import Matrices, OnProgress, Server, metres_moved
from tdtsp.formats.services.places import FAR_METRES
from tdtsp.formats.source import Held
from tdtsp.formats.tables import reply_roads
from tdtsp.formats.tables.roads import Roads
from tdtsp.formats.tables.stops import StopsTable
from tdtsp.formats.tables.stops.strays import doubt_about_degrees, mistake_in_degrees
from tdtsp.problem import InputError, scalars
from tdtsp.problem.arrays import Floats
from tdtsp.problem.clock import UNITS
from tdtsp.problem.errors import listing, quote
from tdtsp.problem.globe import METRES, Point, is_on_globe, metres_between
from tdtsp.problem.notation.amounts import UNIT_WORDS, at, typed_number

_SPEED = re.compile(r"([-+]?[\d.,]+) ?(?:([a-z]+) ?(?:/|per) ?([a-z]+))?")
_SHORT_SPEEDS = {"kmh": "km/h", "kph": "km/h", "kmph": "km/h", "mph": "mi/h", "km/u": "km/h"}
_OFF_THE_MAP_METRES = 50_000
_SPAN_OF_A_REGION = 2  # degrees


class Speed(NamedTuple):
    """A speed as it was given. Without units it is lengths of x and y per unit of time."""

    value: float
    length: str | None
    time: str | None
    text: str


def parse_speed(given: object) -> Speed:
    text = given.strip() if isinstance(given, str) else quote(scalars.positive(given, "--speed"))
    spelt = re.sub("[a-z/]+$", lambda unit: _SHORT_SPEEDS.get(unit[0], unit[0]), text.lower())
    match = _SPEED.fullmatch(spelt)
    with at("--speed", text):
        value = match and typed_number(match[1])
    if (
        not match
        or value is None
        or (match[2] and (match[2] not in METRES or match[3] not in UNIT_WORDS))
    ):
        raise InputError(f"--speed is {quote(text)}. Write one such as 30km/h, 20mph or 8m/s.")
    return Speed(scalars.positive(value, "--speed"), match[2], UNIT_WORDS.get(match[3]), text)


def estimated(table: StopsTable, speed: Speed, detour: float, unit: str | None) -> Roads:
    """Drive each straight line, lengthened by the detour, at one speed."""
    points = np.array(_points(table, "--speed"))
    if table.coordinates.in_degrees:
        if speed.length is None:
            raise InputError(f"--speed {speed.text} needs a unit, as in {speed.text}km/h or mph.")
        _check_degrees(table)
        lengths = np.array([metres_between(point, points) for point in points])
        scale, remark = 1 / METRES[speed.length], ""
    else:
        lengths = np.array([np.hypot(*(points - point).T) for point in points])
        scale, remark = _plain_scale(table, points, speed)
    if speed.time is not None:
        unit = unit or "minutes"
        scale *= UNITS[speed.time].seconds / UNITS[unit].seconds
    lengths *= scale * detour / speed.value
    table.source.warn(
        f"The travel times are estimates: straight lines{f' times {detour:g}' * (detour != 1)} at "
        f"{speed.text}{remark}. Real roads could change the tour."
    )
    return Roads(table.source, lengths[None], unit=unit)


def metres_driven(roads: Roads, speed: Speed) -> Floats | None:
    """Return the lengths that `estimated` times stand for, if the speed has a unit."""
    if speed.length is None or speed.time is None or roads.unit is None:
        return None
    pace = speed.value * METRES[speed.length] / UNITS[speed.time].seconds
    return np.asarray(roads.matrices[0] * (pace * UNITS[roads.unit].seconds))


def fetched(table: StopsTable, server: Server, progress: OnProgress | None) -> tuple[Roads, Floats]:
    """Return the server's travel times, and its distances in metres."""
    points = _points(table, "--osrm")
    if not table.coordinates.in_degrees and not all(map(is_on_globe, points)):
        raise InputError("--osrm needs latitudes and longitudes, but this table has plain x and y.")
    _check_degrees(table)
    whole = server.table(points, progress)
    source = Held(f"The OSRM server {server.name}", None)
    if doubt := server.doubt_about_profile:
        source.warn(doubt)
    source.json = {
        "durations": whole.durations,
        "sources": whole.waypoints,
        "destinations": whole.waypoints,
    }
    roads = reply_roads.read([source], is_time=True)
    _check_on_map(table, server, points, whole)
    has_road = np.isfinite(whole.durations) & ~np.eye(len(points), dtype=bool)
    is_joined = has_road.any(axis=0) & has_road.any(axis=1)
    cut_off = [repr(table.entries[k].name) for k in np.flatnonzero(~is_joined)]
    if cut_off and len(points) > 1:
        source.warn(
            f"It knows no road both to and from the {listing('stop', cut_off)}. "
            "Move the coordinates to a street that joins the others."
        )
    return roads, np.maximum(whole.distances, 0)


def _points(table: StopsTable, flag: str) -> list[Point]:
    points = [entry.location for entry in table.entries if entry.location]
    if not points:
        raise InputError(
            f"{flag} needs the stops' coordinates. Add the columns 'lat' and 'lon', or name them "
            "with --column lat=HEADER --column lon=HEADER. Addresses are not looked up."
        )
    for entry in (entry for entry in table.entries if entry.location is None):
        raise InputError(f"{entry.place}: {entry.name!r} has no coordinates, which {flag} needs.")
    memory.make_room(len(points))
    return points


def _check_degrees(table: StopsTable) -> None:
    if mistake := mistake_in_degrees(table.entries):
        raise InputError(mistake)
    if doubt := doubt_about_degrees(table.entries):
        table.source.warn(doubt)


def _plain_scale(table: StopsTable, points: Floats, speed: Speed) -> tuple[float, str]:
    """Return the length of a unit of x and y in the speed's, and a remark if that is a guess."""
    if speed.length is None:
        return 1, ""
    if metres := table.coordinates.metres_per_unit:
        return metres / METRES[speed.length], ""
    span, offset = np.ptp(points, axis=0).max(), np.abs(points).max(axis=1).min()
    if 0 < span < _SPAN_OF_A_REGION < offset <= 180:
        raise InputError(
            "x and y look like degrees. If they are, add --column lon=x --column lat=y. If not, "
            "state their unit in the header, as in 'x (km)'."
        )
    return 1, f", with x and y taken for {speed.length}"


def _check_on_map(table: StopsTable, server: Server, points: list[Point], whole: Matrices) -> None:
    """Refuse stops that the map does not cover. OSRM moves them to its edge, however far."""
    moved = _metres_moved(whole)
    if moved.min() <= FAR_METRES and moved.max() <= _OFF_THE_MAP_METRES:
        return
    worst = int(moved.argmax())
    entry, swapped = table.entries[worst], points[worst][::-1]
    cure = "Check its coordinates, and that the server's map covers it."
    if is_on_globe(swapped) and _metres_moved(server.table([swapped]))[0] <= FAR_METRES:
        cure = "Latitude and longitude are swapped. Swap them back."
    raise InputError(
        f"{entry.place}: {entry.name!r} is {moved[worst] / 1000:,.0f} km from the "
        f"nearest road that the OSRM server knows. {cure}"
    )


def _metres_moved(matrices: Matrices) -> Floats:
    return np.array(list(map(metres_moved, matrices.waypoints)))
