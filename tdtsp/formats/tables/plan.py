"""Join a planner's stops, travel times, costs and factors into one instance."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from types import EllipsisType
from typing import Any

import numpy as np

from tdtsp.formats import memory
from tdtsp.formats.amendments import Rules, starting_anywhere
from tdtsp.formats.osrm import OnProgress, Server
from tdtsp.formats.source import Source, blaming
from tdtsp.formats.tables import ends, from_coordinates, long_table, mistaken_logs, reply_roads
from tdtsp.formats.tables.from_coordinates import Speed
from tdtsp.formats.tables.periods import Builder
from tdtsp.formats.tables.reader import (
    FactorsByPeriod,
    FilesByPeriod,
    Reader,
    is_table,
    shared_unit,
)
from tdtsp.formats.tables.roads import Aliases, Roads
from tdtsp.formats.tables.sheet import NamedColumns, Sheet
from tdtsp.formats.tables.sheet_choice import Sheets
from tdtsp.formats.tables.stops import StopsTable, bare, fields_in_header, has_names
from tdtsp.formats.tables.stops.strays import mistake_in_degrees
from tdtsp.formats.tables.trips import PastTrips
from tdtsp.problem import InputError, Instance, Stop, scalars
from tdtsp.problem.arrays import Floats
from tdtsp.problem.globe import is_on_globe
from tdtsp.problem.notation.moments import Moment
from tdtsp.problem.notation.timeline import Timeline


@dataclass(frozen=True)
class Request:
    """What the caller of `read` asked for beside the first file."""

    travel_times: FilesByPeriod | None
    costs: FilesByPeriod | None
    factors: FactorsByPeriod | None
    between: str
    unit: str | None
    start: str | None
    end: str | EllipsisType | None
    decimal: str | None
    columns: NamedColumns
    speed: Speed | None
    detour: float
    osrm: str | None
    progress: OnProgress | None
    start_anywhere: bool
    rules: Rules
    trips: PastTrips | None

    def __post_init__(self) -> None:
        if self.start_anywhere and self.start is not None:
            raise InputError(
                "--start-anywhere leaves the first stop free, and --start names it. Give one."
            )
        if len(self.sources_of_times) > 1:
            first, second, *_ = self.sources_of_times
            raise InputError(f"{first} and {second} both give the travel times. Keep one.")
        if self.trips and self.factors is not None and not self.sources_of_times:
            raise InputError("--trips fits the factors for the time of day. Leave --factors out.")
        if self.detour != 1 and self.speed is None:
            raise InputError("--detour goes with --speed, as in --speed 30km/h --detour 1.3.")
        if self.detour < 1:
            raise InputError(
                f"--detour is {self.detour:g}, but no road is shorter than the straight line. "
                "For roads that are 30% longer, give 1.3."
            )

    @property
    def sources_of_times(self) -> list[str]:
        """The flags given that say where the travel times come from."""
        flags = {"--travel-times": self.travel_times, "--speed": self.speed, "--osrm": self.osrm}
        return [flag for flag, given in flags.items() if given is not None]

    @property
    def ends(self) -> dict[str, Any]:
        """The keywords for `Instance` that were given."""
        start = {} if self.start is None else {"start": self.start}
        return start | ({} if self.end is ... else {"end": self.end})


def read(source: Source, request: Request) -> Instance:
    """Read a table of stops with its travel times, or travel times alone."""
    reader = Reader(None, request.unit, request.decimal, source.encoding, request.columns)
    if request.sources_of_times and not is_table(source):
        source = bare.table_of_rows(source) or source
    if not is_table(source):
        if request.sources_of_times:
            raise InputError("This holds travel times itself. Give a table of stops first.")
        return _instance(None, [reader.roads(source, is_time=True)], request, reader)
    sheets = Sheets(source, request.columns)
    has_source = request.sources_of_times or request.trips
    first, of_times = (sheets.of_stops(), None) if has_source else sheets.of_whole_plan()
    with blaming(first.name):
        sheet = reader.sheet(first)
        if of_times is None and not has_source:
            return _instance(None, [_roads_alone(sheet, reader)], request, reader)
        is_planar = request.speed is not None and request.speed.length is None
        sheet = bare.with_header(sheet, may_be_degrees=not is_planar)
        table = StopsTable(sheet, has_capacity=request.rules.capacity is not None)
        reader = replace(reader, names=[entry.given_name for entry in table.entries])
        if request.travel_times is not None:
            travel = reader.files(request.travel_times, "--travel-times", is_time=True)
        elif of_times is not None:
            travel = [reader.roads(of_times, is_time=True)]
        elif not request.sources_of_times:  # The trips alone will fill the matrix.
            memory.make_room(size := len(table.entries))
            travel = [Roads(first, np.zeros((1, size, size)))]
        else:
            return _from_coordinates(table, request, reader)
        return _instance(table, travel, request, reader)


def _roads_alone(sheet: Sheet, reader: Reader) -> Roads:
    is_long = long_table.has_header(sheet) and long_table.has_values(sheet) and not has_names(sheet)
    if sheet.given_header or (fields_in_header(sheet) and not is_long):
        raise _no_travel_times()
    if all(len(row.cells) == 1 for row in sheet.head):
        raise InputError(
            "The content is in no known format. Give an instance's JSON, a table of stops, "
            "a matrix, or a benchmark file."
        )
    try:
        return reader.roads_in_sheet(sheet, is_time=True)
    except InputError:
        if bare.is_in_degrees(sheet):
            raise _no_travel_times() from None
        raise


def _no_travel_times() -> InputError:
    return InputError(
        "This is a table of stops, without travel times. Give them with --travel-times FILE. "
        "Or, from the columns lat and lon, estimate them with --speed 30km/h or ask your OSRM "
        "server with --osrm URL. Or fit them to past trips with --trips FILE."
    )


def roads_from_coordinates(table: StopsTable, request: Request) -> tuple[Roads, Floats | None]:
    """Return the travel times of --speed or --osrm, and the distances if they are of use."""
    if request.speed is not None:
        roads = from_coordinates.estimated(table, request.speed, request.detour, request.unit)
        is_limited = request.rules.max_distance is not None
        return roads, from_coordinates.metres_driven(roads, request.speed) if is_limited else None
    fetched = from_coordinates.fetched(table, Server(request.osrm or ""), request.progress)
    table.coordinates.in_degrees = True
    return fetched


def _from_coordinates(table: StopsTable, request: Request, reader: Reader) -> Instance:
    roads, distances = roads_from_coordinates(table, request)
    if request.unit is None and roads.unit is not None:
        # No file shows the user these travel times, so they come in the unit that planners use.
        request = replace(request, unit="minutes")
        if bare := [m for m in table.moments if m.notation == "number" and m.unit is None]:
            table.source.warn(
                f"{bare[0].place}: reading plain numbers as minutes. If they are not, the tour "
                "is wrong: give --unit."
            )
    return _instance(table, [roads], request, reader, distances)


def _instance(
    table: StopsTable | None,
    travel: list[Roads],
    request: Request,
    reader: Reader,
    distances: Floats | None = None,
) -> Instance:
    if table is not None:
        request = _with_ends_in(table, travel[0], request)
    names = table.names if table else _names(travel[0])
    reader = replace(reader, names=reader.names or names)
    factors = [] if request.factors is None else reader.factors(request.factors)
    costs = _costs(travel, request, reader)

    if request.trips and request.unit is None:
        request = replace(request, unit="minutes")
    unit = request.unit or shared_unit(travel)
    departures = [moment for roads in travel + costs for moment in roads.departures]
    departures += [moment for moment, _ in factors]
    if request.trips and not departures and not (table and table.moments):
        departures = [Moment("clock", 0, None, None, "00:00", "--trips")]
    timeline = Timeline(table.moments if table else [], departures, unit)
    if table is None:
        stops = [Stop(name) for name in names]
    else:
        if request.unit is None and unit is not None:
            _check_service_unit(table, travel[0], timeline)
        start = scalars.choice(request.start or names[0], "The start", names)
        stops = table.stops(
            timeline,
            None if request.start_anywhere else start,
            is_closed=request.end in (..., start),
        )

    mistaken_logs.doubt_dates(travel, timeline)
    in_degrees = table is not None and _has_sound_degrees(table)
    reply_roads.align(travel + costs, stops, in_degrees=in_degrees)
    builder = Builder(names, table.aliases if table else Aliases(), timeline, request.between)
    travel_time = builder.profile(travel, factors)
    cost = builder.profile(costs) if costs else None
    if distances is None and request.rules.max_distance is not None:
        distances = reply_roads.metres_of(travel[0], names, builder.aliases)
    if travel[0].locations is not None and not any(stop.location for stop in stops):
        points = [None if math.isnan(x) else (x, y) for x, y in travel[0].locations.tolist()]
        stops = [replace(stop, location=xy) for stop, xy in zip(stops, points, strict=True)]
        in_degrees = all(map(is_on_globe, filter(None, points)))
    instance = Instance(
        stops,
        travel_time,
        cost,
        clock=timeline.clock,
        geographic=in_degrees,
        distances=distances,
        osrm=request.osrm,
        estimated=request.speed is not None,
        **request.ends,
    )
    if request.trips:
        has_times = table is None or bool(request.sources_of_times)
        instance = request.trips.applied_to(instance, builder.aliases, has_times=has_times)
    if request.start_anywhere:
        source = table.source if table else travel[0].source
        instance = starting_anywhere(instance, source, is_end_given=request.end is not ...)
    if table is None:
        return instance
    if request.rules.breaks is None:
        ends.doubt_split_shift(instance, table.source)
    return table.with_rules(instance)


def _with_ends_in(table: StopsTable, travel: Roads, request: Request) -> Request:
    if request.start is None and not request.start_anywhere:
        ends.doubt_depot(table)
    named: dict[str, Any] = {
        key: ends.named_stop(given, table, travel.labels or (), is_start=key == "start")
        for key, given in request.ends.items()
        if given is not None
    }
    return replace(request, **named)


def _has_sound_degrees(table: StopsTable) -> bool:
    points = [entry.location for entry in table.entries if entry.location]
    if not table.coordinates.in_degrees or not points:
        return False
    if mistake := mistake_in_degrees(table.entries):
        table.source.warn(mistake)
    return all(map(is_on_globe, points))


def _names(roads: Roads) -> list[str]:
    return roads.labels or [str(index) for index in range(roads.matrices.shape[1])]


def _costs(travel: list[Roads], request: Request, reader: Reader) -> list[Roads]:
    """Read the costs from their own files, or else from a column beside the travel times."""
    beside = [roads.costs for roads in travel if roads.costs is not None]
    if request.costs is None and len(beside) == len(travel):
        return beside
    for roads in beside:
        roads.source.warn("Not using the column of costs.")
    return [] if request.costs is None else reader.files(request.costs, "--costs", is_time=False)


def _check_service_unit(table: StopsTable, travel: Roads, timeline: Timeline) -> None:
    """Let bare service times share the unit of the travel times, aloud where that is doubtful.

    Someone who writes clock times hardly counts in a routing service's seconds, and is asked. If a
    header states such a unit, they are told.
    """
    if not (place := table.bare_service()):
        return
    cure = "Give --unit minutes or --unit seconds, or name the unit in the header."
    by_the_clock = timeline.notation in ("clock", "date")
    if travel.unit_is_stated_for_all:
        if not by_the_clock or travel.unit == "minutes":
            return
    elif by_the_clock or not travel.source.is_json:
        raise InputError(f"{place}: the service time may be minutes or seconds. {cure}")
    table.source.warn(
        f"{place}: reading service times as {travel.unit}, like the travel times. {cure}"
    )
