"""Join a planner's stops, travel times, costs and factors into one instance."""

from __future__ import annotations

from dataclasses import dataclass, replace
from types import EllipsisType
from typing import Any

from tdtsp.formats.source import Source
from tdtsp.formats.tables import reply_roads
from tdtsp.formats.tables import stops as stops_table
from tdtsp.formats.tables.periods import (
    Builder,
    FactorsByPeriod,
    FilesByPeriod,
    Reader,
    shared_unit,
)
from tdtsp.formats.tables.roads import Roads
from tdtsp.formats.tables.sheet import Sheet
from tdtsp.formats.tables.stops import StopsTable
from tdtsp.problem import InputError, Instance, Stop, scalars
from tdtsp.problem.globe import is_on_globe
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

    @property
    def ends(self) -> dict[str, Any]:
        """The keywords for `Instance` that were given."""
        start = {} if self.start is None else {"start": self.start}
        return start | ({} if self.end is ... else {"end": self.end})


def read(source: Source, request: Request) -> Instance:
    """Read a table of stops with its travel times, or travel times alone."""
    reader = Reader(None, request.unit, request.decimal, source.encoding)
    table, travel = _stops_and_travel_times(source, request, reader)
    names = table.names if table else _names(travel[0])
    reader = replace(reader, names=names)
    factors = reader.factors(request.factors) if request.factors else []
    costs = _costs(travel, request, reader)

    unit = request.unit or shared_unit(travel)
    departures = [moment for roads in travel + costs for moment in roads.departures]
    departures += [moment for moment, _ in factors]
    timeline = Timeline(table.moments if table else [], departures, unit)
    if table is None:
        stops = [Stop(name) for name in names]
    else:
        if request.unit is None and unit is not None:
            _check_service_unit(table, travel[0], timeline)
        start = scalars.choice(request.start or names[0], "The start", names)
        stops = table.stops(timeline, start, is_closed=request.end in (..., start))

    reply_roads.align(travel + costs, stops, in_degrees=table is not None and table.geographic)
    builder = Builder(names, table.ids if table else {}, timeline, request.between)
    travel_time = builder.profile(travel, factors)
    cost = builder.profile(costs) if costs else None
    located = _located(stops, travel[0])
    in_degrees = located is not stops or (table is not None and table.geographic)
    geographic = in_degrees and all(is_on_globe(stop.location) for stop in located if stop.location)
    return Instance(
        located, travel_time, cost, clock=timeline.clock, geographic=geographic, **request.ends
    )


def _stops_and_travel_times(
    source: Source, request: Request, reader: Reader
) -> tuple[StopsTable | None, list[Roads]]:
    if source.is_json:
        if request.travel_times:
            raise InputError("This file holds travel times itself. Give a table of stops first.")
        return None, [reader.roads(source, is_time=True)]
    sheet = Sheet(source, request.decimal)
    if request.travel_times:
        table = StopsTable(sheet)
        reader = replace(reader, names=table.names)
        return table, reader.files(request.travel_times, "--travel-times", is_time=True)
    if stops_table.has_header(sheet):
        raise InputError("This is a table of stops. Give its travel times with --travel-times.")
    if all(len(row.cells) == 1 for row in sheet.head):
        raise InputError(
            "The content is in no known format. Give an instance's JSON, a table of stops, "
            "a matrix, or a benchmark file."
        )
    return None, [reader.roads_in_sheet(sheet, is_time=True)]


def _names(roads: Roads) -> list[str]:
    return roads.labels or [str(index) for index in range(roads.matrices.shape[1])]


def _costs(travel: list[Roads], request: Request, reader: Reader) -> list[Roads]:
    """Read the costs from their own files, or else from a column beside the travel times."""
    beside = [roads.costs for roads in travel if roads.costs is not None]
    if request.costs or len(beside) < len(travel):
        for roads in beside:
            roads.source.warn("Not using the column of costs.")
        return reader.files(request.costs, "--costs", is_time=False) if request.costs else []
    return beside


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
    table.warn(f"{place}: reading service times as {travel.unit}, like the travel times. {cure}")


def _located(stops: list[Stop], roads: Roads) -> list[Stop]:
    """Give stops that have no location the one in a service's reply."""
    if roads.locations is None or any(stop.location for stop in stops):
        return stops
    locations = roads.locations.tolist()
    return [replace(stop, location=xy) for stop, xy in zip(stops, locations, strict=True)]
