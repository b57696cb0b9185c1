"""A whole problem, checked once."""

import enum
from collections.abc import Iterable, Mapping
from dataclasses import InitVar, dataclass, field, fields
from typing import Any

import numpy as np

from tdtsp.problem import placing, scalars
from tdtsp.problem.arrays import Floats
from tdtsp.problem.binding import bind_distances, bind_profile, build_profile
from tdtsp.problem.breaks import Break, in_order, read_breaks
from tdtsp.problem.clock import Clock
from tdtsp.problem.errors import InputError, check_keys, quote
from tdtsp.problem.globe import is_on_globe
from tdtsp.problem.groups import Groups, read_groups
from tdtsp.problem.limits import MAX_STOPS, check_size
from tdtsp.problem.loads import GOODS, Amount, check_shape, read_amount
from tdtsp.problem.notation.amounts import unit_named
from tdtsp.problem.notation.objects import Written, checked_duration
from tdtsp.problem.profiles import Numbers, Profile
from tdtsp.problem.provenance import Provenance, keeping_warnings
from tdtsp.problem.roads import Road
from tdtsp.problem.sampling import with_samples_checked
from tdtsp.problem.shares import read_spread
from tdtsp.problem.stop import Stop
from tdtsp.problem.traffic import Traffic
from tdtsp.problem.trip_limits import Limit, read_limits


class _Default(enum.Enum):
    START = enum.auto()

    def __repr__(self) -> str:
        return "<the start>"


@dataclass(frozen=True, init=False, repr=False)
class Instance:
    """The stops that one vehicle visits, and the roads between them.

    Parameters
    ----------
    stops
        `Stop` objects, or mappings of their fields, in the order of the matrices' rows.
    travel_time
        A matrix, a profile (`Slices`, `Factors`, `Speeds`, `Arcs`) or a profile's JSON mapping.
    cost
        The price of each arc, in the same forms but `Speeds`. By default the travel time.
    start
        The name of the stop that comes first. By default the first of `stops`.
    end
        The name of the stop that comes last, or None for an open route. By default the tour
        returns to the start.
    precedences
        Pairs of names ``(a, b)``: b is visited only after a, so skipping a rules out b.
    clock
        How to show times to people. It has no effect on the solution.
    unit
        What a plain number of time counts: ``"minutes"``, ``"seconds"`` and so on. It is needed
        when stops or periods are given in clock times, dates or durations, and sets the clock.
    geographic
        Whether the stops' locations are ``(longitude, latitude)`` in degrees, not plain ``(x, y)``.
    distances
        A matrix of the roads' lengths in metres, to show beside the plan.
    osrm
        The address of the OSRM server that may be asked for the course of the roads. It is never
        written to a file or read from one.
    estimated
        Whether the travel times are estimates from straight lines, which plans then say. This and
        the three before it have no effect on the solution, nor on whether instances are equal.
    capacity
        After every service, the start's included, the sum of the stops' loads so far is at least 0,
        and with the deliveries and pickups on board at most this. A number, or a list with one for
        each measure, such as weight and volume.
    max_duration
        The longest time from leaving the start to the finish: a number or a duration.
    breaks
        `Break` objects, or mappings of their fields. They are put in the order in which they are
        taken. Two ranges from ``earliest`` to ``latest + duration`` may overlap only if both breaks
        are `on_road`.
    spread
        The standard deviation of the logarithm of a trip's time, such as 0.2 or ``"20%"``. It is
        for `simulate` and for ``on_time``, and makes plans show their risk.
    traffic
        Set by `read` with ``trips``, for `tdtsp.plot.plot_traffic`. It is never written to a file,
        and has no effect on whether instances are equal.
    all_or_none
        Lists of names. Each list is visited whole or not at all.
    one_of
        Lists of names that share none. One stop of each is visited, and the others cost nothing.
        If any has a `skip_cost`, the whole list may be left out, at the least of them.
    zones
        Lists of names that share none, without the start. The visited stops of a zone follow each
        other with no other stop between.
    limits
        `Limit` objects, or mappings of their fields.
    provenance
        Set by tdtsp: the warnings about the instance, and what a reply to VROOM's request echoes.

    Raises
    ------
    InputError
        If anything is not valid. An instance that has no tour is valid.
    """

    stops: tuple[Stop, ...]
    travel_time: Profile
    cost: Profile | None
    start: str
    end: str | None
    precedences: tuple[tuple[str, str], ...]
    clock: Clock | None
    _positions: dict[str, int] = field(init=False, compare=False)
    geographic: bool = field(default=False, compare=False)
    distances: Floats | None = field(default=None, compare=False)
    osrm: str | None = field(default=None, compare=False)
    estimated: bool = field(default=False, compare=False)
    capacity: Amount | None = None
    max_duration: float | None = None
    breaks: tuple[Break, ...] = ()
    spread: float | None = None
    traffic: Traffic | None = field(default=None, compare=False)
    all_or_none: Groups = ()
    one_of: Groups = ()
    zones: Groups = ()
    limits: tuple[Limit, ...] = ()
    # No field, so that no comparison, digest or search sees it; yet `replace` hands it on.
    provenance: InitVar[Provenance | None] = None

    @keeping_warnings
    def __init__(
        self,
        stops: Iterable[Stop | Mapping[str, Any]],
        travel_time: Profile | Mapping[str, Any] | Numbers,
        cost: Profile | Mapping[str, Any] | Numbers | None = None,
        start: str | None = None,
        end: str | _Default | None = _Default.START,
        precedences: Iterable[Iterable[str]] | None = (),
        clock: Clock | None = None,
        *,
        unit: str | None = None,
        geographic: bool = False,
        distances: Numbers | None = None,
        osrm: str | None = None,
        estimated: bool = False,
        capacity: float | Iterable[float] | None = None,
        max_duration: float | Written | None = None,
        breaks: Iterable[Break | Mapping[str, Any]] | None = (),
        spread: float | str | None = None,
        traffic: Traffic | None = None,
        all_or_none: Iterable[Iterable[str]] | None = (),
        one_of: Iterable[Iterable[str]] | None = (),
        zones: Iterable[Iterable[str]] | None = (),
        limits: Iterable[Limit | Mapping[str, Any]] | None = (),
        provenance: Provenance | None = None,
    ) -> None:
        checked = _stops(stops)
        positions = _positions(checked)
        names = list(positions)
        start = names[0] if start is None else _known(start, "The start", positions)
        if end is not None:
            end = start if end is _Default.START else _known(end, "The end", positions)
        _check_ends(checked, start, end)
        rests = () if breaks is None else read_breaks(breaks)
        longest = None if max_duration is None else checked_duration(max_duration, "max_duration")
        if not isinstance(clock, Clock | None):
            raise InputError(f"clock must be a Clock or None, not {quote(clock)}.")
        if not isinstance(traffic, Traffic | None):
            raise InputError("traffic is set by tdtsp.read(stops, trips=...). Leave it out.")
        if not isinstance(provenance, Provenance | None):
            raise InputError("provenance is set by tdtsp. Leave it out.")
        if scalars.flag(geographic, "geographic"):
            _check_on_globe(checked)
        given = {"travel_time": travel_time} | ({} if cost is None else {"cost": cost})
        profiles = {role: build_profile(part, role, names) for role, part in given.items()}
        unit = None if unit is None else unit_named(unit)
        timeline = placing.timeline_for(checked, [*profiles.values()], rests, longest, clock, unit)
        if timeline:
            checked = placing.placed(checked, timeline, positions[start], is_closed=end == start)
            rests = tuple(placing.placed_break(rest, timeline) for rest in rests)
            longest = placing.length(longest, timeline, "max_duration")
            clock = clock or timeline.clock
        bound = {role: bind_profile(part, role, names, timeline) for role, part in profiles.items()}
        scalars.assign(
            self,
            stops=checked,
            travel_time=bound["travel_time"],
            cost=bound.get("cost"),
            start=start,
            end=end,
            precedences=() if precedences is None else _precedences(precedences, positions),
            clock=clock,
            _positions=positions,
            geographic=bool(geographic),
            distances=None if distances is None else bind_distances(distances, names),
            osrm=None if osrm is None else scalars.name(osrm, "osrm"),
            estimated=scalars.flag(estimated, "estimated"),
            capacity=None if capacity is None else _capacity(capacity, checked),
            max_duration=longest,
            breaks=in_order(rests, clock),
            spread=None if spread is None else read_spread(spread),
            traffic=traffic,
            all_or_none=read_groups(all_or_none, "all_or_none", positions, start, end),
            one_of=read_groups(one_of, "one_of", positions, start, end),
            zones=read_groups(zones, "zones", positions, start, end),
            limits=() if limits is None else read_limits(limits, names),
            provenance=provenance,
        )
        scalars.assign(self, **{k: with_samples_checked(self, p, k) for k, p in bound.items()})

    def __repr__(self) -> str:
        return (
            f"<Instance of {len(self.stops)} stops, start={self.start!r}, end={self.end!r}, "
            f"travel_time={type(self.travel_time).__name__}>"
        )

    @property
    def origin(self) -> float:
        """The start's opening time, or 0 if it has no window."""
        windows = self.stops[self._positions[self.start]].windows
        return windows[0][0] if windows else 0.0

    @property
    def optional(self) -> frozenset[str]:
        """The names of the stops that have a `skip_cost` or are in a list of `one_of`."""
        priced = (stop.name for stop in self.stops if stop.skip_cost is not None)
        return frozenset(priced).union(*self.one_of)

    def index(self, name: str) -> int:
        """Return the position of the named stop in `stops` and in the matrices."""
        if isinstance(name, str) and name in self._positions:  # the checker asks very often
            return self._positions[name]
        return self._positions[_known(name, "The name of the stop", self._positions)]

    def travel(self, a: str, b: str, departure: float | Written) -> float:
        """Return the travel time from stop `a` to stop `b`, or inf where there is no road.

        `departure` is written as a stop's times are. A time of day is taken to be in the start's
        hours, or nearest to them.
        """
        road = Road(self, self.travel_time, self.index(a), self.index(b))
        start = self.stops[self.index(self.start)]
        time = placing.placed_moment(
            departure, "The departure", self.clock, start, self.end == self.start
        )
        return float(road.at(np.array([time]))[0])

    def order(self, tour: Iterable[str], what: str = "the tour") -> list[int]:
        """Return the positions of a tour's stops, each once, the start first.

        Parameters
        ----------
        tour
            Names. Optional stops may be left out, and a closed tour may end with the start again.
        what
            What to call the tour in an error.

        Raises
        ------
        InputError
            If a stop is unknown or repeated, one that is not `optional` is missing, or the start or
            end is out of place.
        """
        listed = scalars.items(tour, what, "a list of names")
        names = [_known(name, f"A stop of {what}", self._positions) for name in listed]
        if self.end == self.start and len(names) > 1 and names[-1] == names[0]:
            names.pop()
        missing = dict(self._positions)
        for name in names:
            if missing.pop(name, None) is None:
                raise InputError(f"Stop {name!r} is in {what} twice.")
        optional = self.optional if missing else frozenset()
        for name in missing:
            if name not in optional:
                raise InputError(
                    f"Stop {name!r} is missing from {what}, which must visit every stop"
                    + " that has no skip_cost" * bool(optional)
                    + " and no alternative" * bool(self.one_of)
                    + "."
                )
        if names[0] != self.start:
            raise InputError(f"The first stop of {what} is {names[0]!r}, not {self.start!r}.")
        if self.end not in (None, self.start, names[-1]):
            raise InputError(f"The last stop of {what} is {names[-1]!r}, not {self.end!r}.")
        return [self._positions[name] for name in names]


def _stops(stops: object) -> tuple[Stop, ...]:
    listed = scalars.items(stops, "stops")
    if not listed:
        raise InputError("There are no stops; an instance needs at least its start.")
    check_size(len(listed), MAX_STOPS, "stops")
    return tuple(_stop(entry, position) for position, entry in enumerate(listed))


def _stop(entry: object, position: int) -> Stop:
    if isinstance(entry, Stop):
        return entry
    if not isinstance(entry, Mapping):
        raise InputError(f"stops[{position}] must be a Stop or a mapping, not {quote(entry)}.")
    what = f"stop {quote(entry['name'])}" if "name" in entry else f"stops[{position}]"
    check_keys(entry, what, ["name"], [known.name for known in fields(Stop)[1:]])
    return Stop(**entry)


def _check_ends(stops: Iterable[Stop], start: str, end: str | None) -> None:
    for stop in stops:
        if stop.skip_cost is not None and stop.name in (start, end):
            raise InputError(
                f"Stop {stop.name!r} is the {'start' if stop.name == start else 'end'}, which "
                "cannot be skipped. Remove its skip_cost."
            )


def _capacity(given: object, stops: Iterable[Stop]) -> Amount:
    capacity = read_amount(given, "The capacity", scalars.non_negative)
    for stop in stops:
        for kind in GOODS:
            check_shape(getattr(stop, kind), capacity, stop.name, kind)
    return capacity


def _check_on_globe(stops: Iterable[Stop]) -> None:
    for stop in stops:
        if stop.location is not None and not is_on_globe(stop.location):
            raise InputError(
                f"The location of stop {stop.name!r} is {stop.location}, which is not on the "
                "globe. Give (longitude, latitude) in degrees, in that order."
            )


def _positions(stops: Iterable[Stop]) -> dict[str, int]:
    positions: dict[str, int] = {}
    for position, stop in enumerate(stops):
        if (first := positions.setdefault(stop.name, position)) != position:
            raise InputError(
                f"Duplicate name {stop.name!r}: stops[{first}] and stops[{position}] both have it. "
                "Give each visit a name of its own."
            )
    return positions


def _known(name: object, what: str, positions: Mapping[str, int]) -> str:
    return scalars.choice(scalars.name(name, what), what, positions)


def _precedences(pairs: object, positions: Mapping[str, int]) -> tuple[tuple[str, str], ...]:
    checked: dict[tuple[str, str], None] = {}
    for entry in scalars.items(pairs, "precedences"):
        both = scalars.pair(entry, "Each precedence", "a pair of names [before, after]")
        before, after = (_known(name, "A stop in precedences", positions) for name in both)
        if before == after:
            raise InputError(f"A precedence puts stop {before!r} before itself. Remove it.")
        checked[before, after] = None
    return tuple(checked)
