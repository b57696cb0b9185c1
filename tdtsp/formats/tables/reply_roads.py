"""Roads from routing replies, held against the table's stops and against each other."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from tdtsp.formats.services import replies, tiles
from tdtsp.formats.services.addresses import pointed_at, street_of
from tdtsp.formats.services.places import FAR_METRES, NEAR_METRES, as_points, matching, misfits
from tdtsp.formats.services.reply import Place, Reply, describe
from tdtsp.formats.source import PathLike, Source, blaming, opened
from tdtsp.formats.tables.meanings import meaning_of
from tdtsp.formats.tables.roads import Aliases, Roads
from tdtsp.problem import InputError, Stop, scalars
from tdtsp.problem.arrays import Floats
from tdtsp.problem.errors import listing, quote
from tdtsp.problem.globe import METRES
from tdtsp.problem.notation.amounts import folded

_ASK_AGAIN = "Ask the service again for the same stops."
_LONGEST_TRIP_TO_ITSELF = 120  # seconds or metres
_METRES = {"metres": METRES["m"], "kilometres": METRES["km"], "miles": METRES["mi"]}


@dataclass(kw_only=True)
class ReplyRoads(Roads):
    """Roads whose places are known only as the service names them."""

    places: list[Place] | None
    distance_unit: str | None
    follows_files: bool
    unstated_snapping: float
    sources: Sequence[Source]
    order: list[int]  # Each row's place in the reply.

    def reorder(self, order: list[int], guide: str, names: Sequence[str]) -> None:
        """Give each stop the row and column at its entry of `order`."""
        moved = [name for k, name in enumerate(names) if order[k] != k]
        if moved and not self.follows_files:
            self.source.warn(
                f"The reply lists {len(moved):,} of the stops in another order, such as "
                f"{moved[0]!r}. Matching them by {guide}."
            )
        if moved:
            self.matrices = self.matrices[:, order][:, :, order]
            self.order = [self.order[k] for k in order]
            self._set_places([(self.places or [])[k] for k in order])
        self.follows_files = False

    def _set_places(self, places: list[Place] | None) -> None:
        self.places = places
        points = as_points(places)
        self.locations = None if points is None else points[:, :2]
        addresses = [place for place in places or [] if isinstance(place, str) and place]
        is_labelled = len(set(addresses)) == self.matrices.shape[1]
        self.labels = [scalars.name(a, "An address") for a in addresses] if is_labelled else None

    def __post_init__(self) -> None:
        self._set_places(self.places)


def read_tiles(first: Source, others: Sequence[PathLike], flag: str, *, is_time: bool) -> Roads:
    """Read files that were given for one period, which only replies can share."""
    sources = [first]
    for path in others:
        with opened(path, first.encoding) as source:
            sources.append(source)
    for source in sources:
        with blaming(source.name):
            if not source.is_json or not replies.recognises(source.json):
                raise InputError(
                    f"{flag} is given more than once, so each needs the time at which its period "
                    f"starts, as in {quote(f'07:00={source.name}')}, and each time one file."
                )
    return read(sources, is_time=is_time)


def read(sources: Sequence[Source], *, is_time: bool) -> Roads:
    """Read one reply, or the tiles of one matrix."""
    parts = [_reply(source, is_time=is_time) for source in sources]
    first = sources[0]
    with blaming(first.name if len(sources) == 1 else f"{first.name} to {sources[-1].name}"):
        if not is_time:
            _check_one_unit([part.distance_unit for part in parts])
            first.warn(f"Using the reply's distances as the costs, in {parts[0].distance_unit}.")
        square = tiles.joined(parts)
        trips = square.matrix.diagonal()
        if square.places is None and trips[trips < np.inf].max(initial=0) > _LONGEST_TRIP_TO_ITSELF:
            first.warn(
                "The trip from a place to itself is not 0, so origins and destinations may be "
                "different places, which could change the tour."
            )
        return ReplyRoads(
            first,
            square.matrix[None],
            unit="seconds" if is_time else None,
            places=square.places,
            distance_unit=None if is_time else parts[0].distance_unit,
            follows_files=square.follows_files,
            unstated_snapping=parts[0].unstated_snapping,
            sources=sources,
            order=list(range(len(square.matrix))),
        )


def metres_of(roads: Roads, names: Sequence[str], aliases: Aliases) -> Floats | None:
    """Return the distances beside the travel times, by stop, if those are a reply's."""
    if not isinstance(roads, ReplyRoads):
        return None
    with blaming(roads.source.name):
        try:
            parts = [replies.read(source.json, "distance") for source in roads.sources]
        except InputError as error:
            raise InputError(f"--max-distance needs the reply's distances. {error}") from None
        _check_one_unit([part.distance_unit for part in parts])
        unit = scalars.choice(parts[0].distance_unit, "The unit of the distances", _METRES)
        metres = _METRES[unit] * tiles.joined(parts).matrix[np.ix_(roads.order, roads.order)]
        by_stop = replace(roads, matrices=metres[None]).for_stops(names, aliases)[0]
    return np.where(np.isnan(by_stop), np.inf, by_stop)


def align(files: Sequence[Roads], stops: Sequence[Stop], *, in_degrees: bool) -> None:
    """Put each reply's places in the order of the stops, and voice what does not fit.

    Unless the table says that its coordinates are `in_degrees`, they may be those of a drawing.
    """
    names = [stop.name for stop in stops]
    served = [roads for roads in files if isinstance(roads, ReplyRoads)]
    _check_one_unit([roads.distance_unit for roads in served if roads.distance_unit])
    first_of_kind: dict[type, ReplyRoads] = {}
    for roads in served:
        with blaming(roads.source.name):
            if roads.places and len(roads.places) == len(stops):
                first = first_of_kind.setdefault(type(roads.places[0]), roads)
                if roads.locations is None:
                    _align_addresses(roads, first, stops)
                else:
                    _align_points(roads, first, stops, in_degrees=in_degrees)
            if roads.follows_files and not set(names) <= set(roads.labels or ()):
                roads.source.warn(
                    "Joining the tiles in the order given, from left to right and then from top "
                    "to bottom. Another order would change the tour."
                )


def _reply(source: Source, *, is_time: bool) -> Reply:
    with blaming(source.name):
        reply = replies.read(source.json, "duration" if is_time else "distance")
    for warning in reply.warnings:
        source.warn(warning)
    return reply


def _check_one_unit(units: Sequence[str]) -> None:
    if len(distinct := sorted(set(units))) > 1:
        raise InputError(
            f"The replies have distances in {' and in '.join(distinct)}. Ask for one unit."
        )


def _align_addresses(roads: ReplyRoads, first: ReplyRoads, stops: Sequence[Stop]) -> None:
    """Match by name or address, up to the first comma, or else by another reply."""
    addresses = [str(place) for place in roads.places or []]
    names = [stop.name for stop in stops]
    wanted = [folded(name) for name in names]
    streets, typed = list(map(street_of, addresses)), list(map(_address_of, stops))
    if sorted(map(folded, addresses)) == sorted(wanted):
        roads.follows_files = False
    elif order := _positions(wanted, streets):
        roads.reorder(order, "their names", names)
    elif order := _by_addresses(typed, addresses):
        roads.reorder(order, "their addresses", names)
    elif roads is first:
        _align_respelt(roads, typed, names)
    elif order := _positions([str(place) for place in first.places or []], addresses):
        roads.reorder(order, f"the addresses in {first.source.name}", names)
    else:
        pairs = zip(addresses, first.places or [], strict=True)
        own, other = next(pair for pair in pairs if pair[0] != pair[1])
        raise InputError(
            f"This reply has {describe(own)} where {first.source.name} has {describe(other)}. "
            + _ASK_AGAIN
        )


def _by_addresses(typed: list[str], addresses: list[str]) -> list[int] | None:
    """Match whole addresses, or else their streets, if no two are alike."""
    streets = list(map(street_of, addresses))
    order = _positions(list(map(folded, typed)), list(map(folded, addresses)))
    if order is None and len(set(streets)) == len(streets):
        return _positions(list(map(street_of, typed)), streets)
    return order


def _align_respelt(roads: ReplyRoads, typed: list[str], names: list[str]) -> None:
    """Keep the reply's order, unless an address points to a stop in another place."""
    addresses = [str(place) for place in roads.places or []]
    is_like_address = typed != names or any(letter.isdigit() for letter in "".join(names))
    if not is_like_address and set(map(folded, names)).isdisjoint(map(street_of, addresses)):
        return  # Names such as "Bakery" say nothing about an address.
    fitting = pointed_at(typed, addresses)
    if misplaced := [k for k, found in enumerate(fitting) if found and found != [k]]:
        spare = set(range(len(names))).difference(*fitting)
        order = [(found or list(spare) or [k])[0] for k, found in enumerate(fitting)]
        if any(len(found) > 1 for found in fitting) or len(set(order)) < len(order):
            stop = misplaced[0]
            raise InputError(
                f"The reply has {quote(addresses[stop])} in the place of {names[stop]!r}, whose "
                f"address stands elsewhere. {_ASK_AGAIN} Keep the table's order."
            )
        roads.reorder(order, "their addresses", names)
        return
    respelt = (k for k, text in enumerate(typed) if folded(text) != folded(addresses[k]))
    example = next((k for k, found in enumerate(fitting) if not found), next(respelt, 0))
    roads.source.warn(
        f"The service has respelt the addresses, such as {quote(typed[example])} as "
        f"{quote(addresses[example])}. The reply is read in the table's order. If its order is "
        "another, or it found other places, the tour is wrong."
    )


def _address_of(stop: Stop) -> str:
    addresses = (text for heading, text in stop.details if meaning_of(heading, ("address",)))
    return next(addresses, stop.name)


def _positions(wanted: list[str], listed: list[str]) -> list[int] | None:
    """Find each of `wanted` in `listed`, if the two hold the same."""
    if sorted(wanted) != sorted(listed):
        return None
    ranks = (sorted(range(len(texts)), key=texts.__getitem__) for texts in (wanted, listed))
    return [position for _, position in sorted(zip(*ranks, strict=True))]


def _align_points(
    roads: ReplyRoads, first: ReplyRoads, stops: Sequence[Stop], *, in_degrees: bool
) -> None:
    names = [stop.name for stop in stops]
    coordinates = _comparable_coordinates(roads, stops, in_degrees=in_degrees)
    if coordinates is not None:
        _hold_against(roads, coordinates, "the table", names)
    if roads is not first and (coordinates is None or np.isnan(coordinates).any()):
        _hold_against(roads, _points(first), first.source.name, names)
    if lost := [repr(names[k]) for k in np.flatnonzero(np.isnan(_points(roads)[:, 0]))]:
        roads.source.warn(f"The service found no road near the {listing('stop', lost)}.")
    moved = _points(roads)[:, 2]
    if count := int((moved > NEAR_METRES).sum()):
        roads.source.warn(
            f"The service snapped {count:,} of the stops to a road far away, such as "
            f"{names[moved.argmax()]!r} by {_length(moved.max())}. The times are from there, "
            "which could change the tour. Check the coordinates, their order and the map's extent."
        )


def _comparable_coordinates(
    roads: ReplyRoads, stops: Sequence[Stop], *, in_degrees: bool
) -> Floats | None:
    """Return the table's longitudes and latitudes, unless it has none near the reply's."""
    table = np.array([stop.location or (np.nan, np.nan) for stop in stops])
    if np.isnan(table).all() or np.nanmax(np.abs(table)) > 360:
        return None
    points = _points(roads)
    for coordinates in (table, table[:, ::-1]):
        order = matching(coordinates, points, roads.unstated_snapping)
        if (misfits(coordinates, points[order]) <= FAR_METRES).any():
            if coordinates is not table:
                roads.source.warn(
                    "Longitude and latitude are swapped in the table or in the request. "
                    "If in the request, the times are for other places and the tour is wrong."
                )
            return coordinates
    misfit = (
        f"The reply's places, such as {describe((roads.places or [])[0])}, are far from the "
        "table's coordinates."
    )
    if in_degrees and points[:, 2].max() <= FAR_METRES:  # Else the snapping is what to report.
        raise InputError(f"{misfit} {_ASK_AGAIN}")
    roads.source.warn(f"{misfit} If it was made for other stops, the tour is wrong.")
    return None


def _hold_against(roads: ReplyRoads, coordinates: Floats, guide: str, names: list[str]) -> None:
    order = matching(coordinates, _points(roads), roads.unstated_snapping)
    metres = np.nan_to_num(misfits(coordinates, _points(roads)[order]))
    worst = int(metres.argmax())
    misfit = (
        f"The reply's place for {names[worst]!r} is {_length(metres[worst])} from where "
        f"{guide} has it"
    )
    if metres[worst] > max(FAR_METRES, roads.unstated_snapping):
        raise InputError(f"{misfit}. {_ASK_AGAIN}")
    if metres[worst] > NEAR_METRES:
        cause = " It may have snapped to a road there." * bool(roads.unstated_snapping)
        roads.source.warn(f"{misfit}, which could change the tour.{cause}")
    roads.reorder(order, f"the coordinates in {guide}", names)


def _points(roads: ReplyRoads) -> Floats:
    return np.array(roads.places)


def _length(metres: float) -> str:
    return f"{metres:.0f} m" if metres < 1000 else f"{metres / 1000:,.1f} km"
