"""Make one square matrix of a reply, or of several that each hold a tile of it."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from tdtsp.formats import memory
from tdtsp.formats.services.places import SAME_METRES, as_points, metres_apart
from tdtsp.formats.services.reply import NOWHERE, Place, Point, Reply, describe
from tdtsp.problem import InputError
from tdtsp.problem.arrays import Floats
from tdtsp.problem.limits import MAX_STOPS, check_size

_Axis = tuple[Hashable, ...]
_ALL_TO_ALL = "Ask the service again with every stop as both origin and destination"
_AS_PERIODS = "If they are periods, give each the time at which it starts, as in 07:00=am.json."


@dataclass
class Square:
    """A value from each place to each other."""

    matrix: Floats
    places: list[Place] | None
    follows_files: bool = False  # Whether only the order of the files tells that of the places.


def joined(tiles: Sequence[Reply]) -> Square:
    if len(tiles) == 1:
        square = _alone(tiles[0])
    elif all(tile.origins and tile.destinations for tile in tiles) and _tell_places_apart(tiles):
        square = _by_places(tiles)
        if np.isnan(square.matrix).any():
            square = _by_places(_snapped_alike(tiles))
    elif any(np.isnan(tile.matrix).any() for tile in tiles):
        square = _by_indices(tiles)
    else:
        square = _side_by_side(tiles)
    is_missing = np.isnan(square.matrix)
    np.fill_diagonal(is_missing, False)
    if len(missing := np.argwhere(is_missing)):
        origin, destination = (
            describe(square.places[k]) if square.places else f"place {k}" for k in missing[0]
        )
        raise InputError(
            f"There is no value for {len(missing):,} of the pairs, such as from {origin} to "
            f"{destination}. {_ALL_TO_ALL}, or add the tile that is missing."
        )
    return square


def _alone(reply: Reply) -> Square:
    rows, columns = reply.matrix.shape
    if rows != columns:
        raise InputError(
            f"The reply is not square: it has {rows} x {columns} entries. "
            f"{_ALL_TO_ALL}, or give each tile with a flag of its own."
        )
    if not reply.origins or not reply.destinations:
        return Square(reply.matrix, reply.origins or reply.destinations)
    for position, pair in enumerate(zip(reply.origins, reply.destinations, strict=True)):
        if not _is_same(*pair):
            raise InputError(
                f"The reply's origins and destinations are different places: origin {position} is "
                f"{describe(pair[0])}, but destination {position} is {describe(pair[1])}. "
                "Ask the service again with the same list for both."
            )
    return Square(reply.matrix, reply.origins)


def _is_same(first: Place, second: Place) -> bool:
    if first != second and isinstance(first, Point) and isinstance(second, Point):
        return not metres_apart(np.array(first), np.array(second)) > SAME_METRES  # Or NOWHERE.
    return first == second


def _key(place: Place) -> Hashable:
    return place[:2] if isinstance(place, Point) else place


def _sides(tile: Reply) -> tuple[tuple[Place, ...], tuple[Place, ...]]:
    return tuple(tile.origins or ()), tuple(tile.destinations or ())


def _tell_places_apart(tiles: Sequence[Reply]) -> bool:
    """Places off the map look alike, so they must all be in one block."""
    sides = {side for tile in tiles for side in _sides(tile)}
    return len({side for side in sides if NOWHERE in side}) <= 1


def _snapped_alike(tiles: Sequence[Reply]) -> list[Reply]:
    """Give a block of places one name in all tiles.

    OSRM moves a stop from a small cut-off street to the main network, unless all stops of the
    request lie on that street. The farther move stands, as the times to other stops have it.
    """
    pairs = {frozenset(_sides(tile)) for tile in tiles}
    sides = sorted(dict.fromkeys(chain(*map(_sides, tiles))), key=_metres_moved, reverse=True)
    names: dict[tuple[Place, ...], list[Place]] = {}
    for side in sides:
        twins = (o for o in names if frozenset((side, o)) not in pairs and _may_be_one(side, o))
        names[side] = names.get(next(twins, side), list(side))
    return [
        replace(tile, origins=names[_sides(tile)[0]], destinations=names[_sides(tile)[1]])
        for tile in tiles
    ]


def _metres_moved(side: Sequence[Place]) -> float:
    return sum(place.moved for place in side if isinstance(place, Point))


def _may_be_one(first: Sequence[Place], second: Sequence[Place]) -> bool:
    """Whether each two points can have been moved from one spot, as far as each says it was."""
    ones, others = as_points(first), as_points(second)
    if ones is None or others is None or ones.shape != others.shape:
        return False
    apart, moved, also_moved = metres_apart(ones, others), ones[:, 2], others[:, 2]
    leeway = SAME_METRES + 0.01 * apart  # OSRM measures on a plane.
    is_triangle = (abs(moved - also_moved) <= apart + leeway) & (
        apart <= moved + also_moved + leeway
    )
    return bool(is_triangle.all())


def _by_places(tiles: Sequence[Reply]) -> Square:
    origins, destinations = [t.origins or [] for t in tiles], [t.destinations or [] for t in tiles]
    listed = sorted(chain(*origins, *destinations), key=lambda place: _metres_moved([place]))
    places = {_key(place): place for place in listed}  # Each with the farthest that it was moved.
    if len({type(place) for place in places.values()}) > 1:
        raise InputError("The tiles are from different services. Ask one for them all.")
    rows, columns = ([tuple(map(_key, axis)) for axis in side] for side in (origins, destinations))
    order, follows_files = _order(rows, columns)
    return Square(_laid(tiles, rows, columns, order), [places[key] for key in order], follows_files)


def _order(rows: list[_Axis], columns: list[_Axis]) -> tuple[_Axis, bool]:
    """Return the places in the order asked for, in which two stops may share one."""
    every_place = tuple(dict.fromkeys(chain(*rows, *columns)))
    down, across = (tuple(chain(*dict.fromkeys(side))) for side in (rows, columns))
    order = down if Counter(down) == Counter(across) else every_place
    for axis in sorted(rows + columns, key=len, reverse=True):
        if len(axis) >= len(order) and set(axis) == set(order):
            return axis, False
    return order, True


def _by_indices(tiles: Sequence[Reply]) -> Square:
    """Overlay lists of pairs that already count their places within the whole matrix."""
    rows, columns = ([tuple(range(tile.matrix.shape[side])) for tile in tiles] for side in (0, 1))
    return Square(_laid(tiles, rows, columns, max(rows + columns, key=len)), None)


def _laid(
    tiles: Sequence[Reply], rows: Sequence[_Axis], columns: Sequence[_Axis], order: _Axis
) -> Floats:
    check_size(len(order), MAX_STOPS, "places")
    memory.make_room(len(order))
    position = {key: k for k, key in enumerate(order)}
    matrix = np.full((len(order), len(order)), math.nan)
    for tile, origins, destinations in zip(tiles, rows, columns, strict=True):
        cells = np.ix_([position[key] for key in origins], [position[key] for key in destinations])
        earlier = matrix[cells]
        if ((earlier < tile.matrix) | (earlier > tile.matrix)).any():
            raise InputError(f"Two replies give one pair different values. {_AS_PERIODS}")
        matrix[cells] = np.fmin(earlier, tile.matrix)
    np.fill_diagonal(matrix, 0)
    listed = [position[key] for key in order]
    return matrix[np.ix_(listed, listed)]


def _side_by_side(tiles: Sequence[Reply]) -> Square:
    """Lay tiles that name no places from left to right, and then from top to bottom."""
    matrices = [tile.matrix for tile in tiles]
    if all(len(matrix) == len(matrix.T) and not matrix.diagonal().any() for matrix in matrices):
        raise InputError(f"Each of these replies is a whole matrix. {_AS_PERIODS}")
    cells = sum(matrix.size for matrix in matrices)
    size = math.isqrt(cells)
    bands: list[list[Floats]] = [[]]
    for matrix in matrices:
        if sum(tile.shape[1] for tile in bands[-1]) >= size:
            bands.append([])
        bands[-1].append(matrix)
    if size * size != cells or not all(_is_band(band, size) for band in bands):
        raise InputError(
            "The tiles do not make a square. They name no places, so give them all, "
            "from left to right and then from top to bottom."
        )
    return Square(np.block(bands), None, follows_files=True)


def _is_band(tiles: list[Floats], width: int) -> bool:
    return len(set(map(len, tiles))) == 1 and sum(tile.shape[1] for tile in tiles) == width
