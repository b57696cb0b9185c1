"""Recognise a file's format by its content, and hand the file to that format's reader."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from types import EllipsisType
from typing import Any, Literal

from tdtsp.formats import instance_json, memory, points
from tdtsp.formats.amendments import Rules, starting_anywhere, typed
from tdtsp.formats.literature import (
    arrival_functions,
    coordinates,
    li_lim,
    matrix_text,
    orienteering,
    pickup_delivery,
    speed_text,
    speed_zones,
    tsplib,
)
from tdtsp.formats.osrm import Server
from tdtsp.formats.services import replies, vroom
from tdtsp.formats.source import Held, PathLike, Source
from tdtsp.formats.tables import plan
from tdtsp.formats.tables.frames import opened_or_held
from tdtsp.formats.tables.from_coordinates import parse_speed
from tdtsp.formats.tables.meanings import named_columns
from tdtsp.formats.tables.reader import FactorsByPeriod, FilesByPeriod, Given
from tdtsp.formats.tables.roads import Aliases
from tdtsp.formats.tables.trips import PastTrips, parse_weekday
from tdtsp.problem import Break, Clock, InputError, Instance, scalars
from tdtsp.problem.errors import quote
from tdtsp.problem.limits import MAX_STOPS
from tdtsp.problem.notation.amounts import unit_named
from tdtsp.problem.notation.objects import Written
from tdtsp.problem.provenance import add_warnings, noting
from tdtsp.problem.shares import read_spread

# Formats that hold a whole instance. Each module has `recognises` and `read`; the first wins.
_JSON_FORMATS = (instance_json, speed_zones, arrival_functions, vroom)
_TEXT_FORMATS = (tsplib, coordinates, pickup_delivery, li_lim, orienteering, matrix_text)


def read(
    path: Given,
    *,
    travel_times: FilesByPeriod | None = None,
    costs: FilesByPeriod | None = None,
    factors: FactorsByPeriod | None = None,
    between: Literal["step", "linear"] = "step",
    unit: str | None = None,
    start: str | None = None,
    end: str | EllipsisType | None = ...,
    decimal: str | None = None,
    encoding: str | None = None,
    jam: PathLike | None = None,
    column: Mapping[str, str] | Iterable[str] | None = None,
    speed: str | float | None = None,
    detour: float = 1,
    osrm: str | None = None,
    progress: Callable[[int, int], object] | None = None,
    memory_limit: float | None = None,
    skip_cost: float | str | None = None,
    capacity: float | str | Iterable[float | str] | None = None,
    max_duration: float | Written | None = None,
    breaks: str | Iterable[str | Break | Mapping[str, Any]] | None = None,
    finish_by_closing: bool = False,
    start_anywhere: bool = False,
    trips: Given | None = None,
    weekday: str | None = None,
    spread: float | str | None = None,
    shift_includes_loading: bool = False,
    break_anywhere: bool = False,
    break_after: str | Iterable[str] | None = None,
    reload: float | Written | None = None,
    reloads: int | None = None,
    max_distance: float | str | None = None,
) -> Instance:
    """Read an instance from a file in any supported format, recognised by its content.

    Parameters
    ----------
    path
        A whole instance, a table of stops, a map's points, or a matrix alone.
        ``"plan.xlsx#Stops"`` names one sheet of a workbook. Here and below, a pandas frame may
        stand for the path of a table, and an array for that of a matrix. So may bytes, an open
        file, or a mapping that holds what a JSON file would.
    travel_times, costs
        For a table of stops: the path of a long table, a square matrix or a routing service's
        saved reply. For one matrix per period, a mapping such as ``{"07:00": "am.json"}`` or a
        list such as ``["07:00=am.json"]``.
    factors
        Time-of-day factors on one matrix of travel times: the path of a table, a mapping such as
        ``{"07:00": 1.4}`` or a list such as ``["07:00=1.4"]``.
    between
        ``"step"`` holds each period's value up to the next; ``"linear"`` interpolates.
    unit
        The unit of durations whose header or format states none, and of the instance:
        ``"milliseconds"``, ``"seconds"``, ``"minutes"`` or ``"hours"``, or an abbreviation.
    start, end
        Names of stops, in place of the file's own. ``end=None`` is an open route.
    decimal
        ``"."`` or ``","``: the decimal mark of tables that do not show which they use.
    encoding
        The code page of files that are not Unicode; by default Windows-1252, with a warning.
    jam
        For raw speed text: the path of its file of congestion factors.
    column
        Which column holds a field: ``{"opens": "Ouverture"}`` or ``["opens=Ouverture"]``. Stops
        with the same text in the column for ``zone``, ``one_of`` or ``all_or_none`` form a list.
    speed, detour
        Estimate the travel times from the stops' coordinates: straight lines times `detour`, at a
        speed such as ``"30km/h"``.
    osrm
        Ask the OSRM server at this address for the travel times and distances between the stops'
        coordinates. For a whole instance, it is kept only to draw the roads.
    progress
        Called with the number of pairs that the server has answered, and the number of all.
    memory_limit
        In MiB. A file whose matrices would take more to read is refused before they are made.
        By default half the machine's memory.
    skip_cost
        The price of leaving a stop out, for each that has none of its own.
    capacity, max_duration, breaks
        As for `Instance`, in place of the file's own. A break may also be a text such as
        ``"11:30-13:30=30min"``: when it may begin, and how long it lasts.
    finish_by_closing
        Service must end by the closing time, so each window closes that much earlier.
    start_anywhere
        Begin at whichever stop is best. The instance gets a new start, ``"(anywhere)"``, from
        which every stop is no way off. Without a named end, the route is open.
    trips
        A table of past trips, with the columns from, to, departure, and arrival or minutes. The
        travel times and their spread are fitted to it. Travel times that are given too are
        corrected by it.
    weekday
        For `trips`: the day that is planned, such as ``"mon"``; by default the stops' own.
    spread
        As for `Instance`, in place of the file's own or the fitted one.
    shift_includes_loading
        `max_duration` counts from the start's service, at its opening, and not from the departure.
    break_anywhere
        Every break may also be taken on the road.
    break_after
        Breaks that count from leaving the start, as texts such as ``"3h-4h=30min"``.
    reload, reloads
        How long it takes to reload at the start, and how often that may be done: by default as
        often as the goods need, and once more. The instance gets a stop for each time, ``"reload
        1"`` and so on, which costs nothing to leave out.
    max_distance
        The longest distance to drive: a text such as ``"120km"``, or a number of metres.

    Raises
    ------
    InputError
        If a file is missing, damaged or ambiguous. The message names the file and the place.

    Warns
    -----
    UserWarning
        About whatever a file holds that the instance does not honour.
    """
    scalars.choice(between, "between", ("step", "linear"))
    if decimal not in (None, ".", ","):
        raise InputError(f"decimal is {quote(decimal)}, but must be '.' or ','.")
    if weekday is not None and trips is None:
        raise InputError("--weekday goes with --trips, as in --trips history.csv --weekday mon.")
    kind = None if weekday is None else parse_weekday(weekday)
    spread = None if spread is None else read_spread(spread)
    unit = None if unit is None else unit_named(unit)
    columns = {} if column is None else named_columns(column)
    request = plan.Request(
        travel_times=_unless_empty(travel_times),
        costs=_unless_empty(costs),
        factors=_unless_empty(factors),
        between=between,
        unit=unit,
        start=start,
        end=end,
        decimal=decimal,
        columns=columns,
        speed=None if speed is None else parse_speed(speed),
        detour=scalars.number(detour, "--detour"),
        osrm=osrm,
        progress=progress,
        start_anywhere=scalars.flag(start_anywhere, "start_anywhere"),
        rules=Rules(
            skip_cost=None if skip_cost is None else typed.amount(skip_cost, "--skip-cost"),
            capacity=None if capacity is None else typed.amounts(capacity, "--capacity"),
            max_duration=max_duration,
            breaks=breaks,
            finish_by_closing=scalars.flag(finish_by_closing, "finish_by_closing"),
            shift_includes_loading=scalars.flag(shift_includes_loading, "shift_includes_loading"),
            break_anywhere=scalars.flag(break_anywhere, "break_anywhere"),
            break_after=break_after,
            reload=reload,
            reloads=None if reloads is None else scalars.whole(reloads, "--reloads", 0, MAX_STOPS),
            max_distance=max_distance,
        ),
        trips=None if trips is None else PastTrips(trips, kind, unit, decimal, encoding, columns),
    )
    if osrm is not None:
        Server(osrm)  # Refuses a bad address before any file is read.
    if memory_limit not in (None, math.inf):
        memory_limit = scalars.positive(memory_limit, "memory_limit")
    with (
        noting() as said,
        memory.limited_to(memory_limit),
        opened_or_held(path, encoding) as source,
    ):
        instance = request.rules.applied_to(_instance(source, request, jam), source)
    add_warnings(instance, said)
    return instance if spread is None else replace(instance, spread=spread)


def _instance(source: Source, request: plan.Request, jam: PathLike | None) -> Instance:
    source = points.table_in(source) or source
    if _is_text(source) and not source.is_json and speed_text.recognises(source.text):
        return _amended(speed_text.read(source, jam), source, request)
    if jam is not None:
        raise InputError("--jam goes only with raw speed text, which this is not.")
    reader = _whole_instance_reader(source)
    if reader is None:
        return plan.read(source, request)
    if reader is vroom.read:  # Its start is no job, and its amounts depend on the capacity.
        instance = vroom.read(source, request)
        if not vroom.has_matrices(source.json):  # Then these have given the travel times.
            request = replace(request, speed=None, detour=1, osrm=None)
        return _amended(instance, source, replace(request, start_anywhere=False))
    return _amended(reader(source), source, request)


def _unless_empty(given: Any) -> Any:
    """Return None for an empty text, list or mapping. Frames and arrays have no truth value."""
    return None if isinstance(given, str | list | tuple | Mapping) and not given else given


def _is_text(source: Source) -> bool:
    return not source.is_workbook and not isinstance(source, Held)


def _whole_instance_reader(source: Source) -> Callable[..., Instance] | None:
    """Return the file's reader, or None if it can only be a table of stops or a matrix."""
    if not _is_text(source):
        return None
    if not source.is_json:
        return next((form.read for form in _TEXT_FORMATS if form.recognises(source.text)), None)
    if isinstance(source.json, list):
        return None
    # The reader of our own JSON has the best advice for an object that nothing recognises.
    fallback = None if replies.recognises(source.json) else instance_json.read
    return next((form.read for form in _JSON_FORMATS if form.recognises(source.json)), fallback)


def _amended(instance: Instance, source: Source, request: plan.Request) -> Instance:
    """Apply the options that make sense for a whole instance, and refuse the others."""
    for flag, is_given in {
        "--travel-times": request.travel_times is not None,
        "--costs": request.costs is not None,
        "--factors": request.factors is not None,
        "--column": request.columns and not request.trips,
        "--speed": request.speed,
        "--between": request.between != "step",
    }.items():
        if is_given:
            raise InputError(f"This file holds a whole instance, so {flag} does not apply.")
    if request.osrm is not None:
        if not instance.geographic:
            raise InputError(
                "This file holds a whole instance, without latitudes and longitudes, so --osrm "
                "does not apply."
            )
        source.warn("The travel times are this file's own. --osrm serves only to draw the roads.")
        instance = replace(instance, osrm=request.osrm)
    clock = instance.clock
    if request.unit is not None:
        clock = clock or Clock("number", request.unit)
        if clock.unit != request.unit:
            source.warn(f"Ignoring --unit {request.unit}: this file's times are in {clock.unit}.")
    if (request.start, request.end, clock) != (None, ..., instance.clock):
        ends = request.ends
        if instance.end == instance.start:
            ends.setdefault("end", ends.get("start", instance.start))
        instance = replace(instance, clock=clock, **ends)
    if request.trips:
        instance = request.trips.applied_to(instance, Aliases(), has_times=True)
    if request.start_anywhere:
        return starting_anywhere(instance, source, is_end_given=request.end is not ...)
    return instance
