"""The ways to give travel time or cost as a function of the departure time.

A profile checks its shape when it is built. Its values are checked when it joins an `Instance`,
which knows the names of the stops to put in the message. Matrices with labels or durations, and
times that are no plain numbers, are kept as given until then; `binding` reads them.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tdtsp.problem import arrays, scalars
from tdtsp.problem.arrays import Floats
from tdtsp.problem.errors import InputError, check_keys, quote
from tdtsp.problem.labelled import Labelled, needing_stops
from tdtsp.problem.limits import MAX_PROFILE_VALUES, check_size
from tdtsp.problem.notation.objects import is_written

Between = Literal["step", "linear"]
Numbers = ArrayLike | Iterable[Any]  # nested lists may hold None


class HoldsArrays:
    """Equality by value, and arrays that are still read-only after pickling."""

    # A slot is no field: copies, files and equality know nothing of it.
    __slots__ = ("__dict__", "__weakref__", "is_sampled")

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and all(
            np.array_equal(mine, theirs) if isinstance(mine, np.ndarray) else mine == theirs
            for mine, theirs in zip(vars(self).values(), vars(other).values(), strict=True)
        )

    def __hash__(self) -> int:
        return hash(tuple(getattr(part, "shape", part) for part in vars(self).values()))

    def __getstate__(self) -> dict[str, Any]:
        return vars(self)

    def __setstate__(self, state: dict[str, Any]) -> None:
        scalars.assign(self, **state)
        for part in state.values():
            if isinstance(part, np.ndarray):
                arrays.read_only(part)


@dataclass(frozen=True, init=False, eq=False)
class Slices(HoldsArrays):
    """A matrix for each period of the day.

    Parameters
    ----------
    times
        Increasing; when each matrix starts to hold. Numbers, or times as a `Stop` takes them.
    matrices
        ``matrices[k][i][j]`` is the value for leaving stop i for stop j at ``times[k]``.
        None or inf means no road. Diagonals are ignored. A data frame is matched to the stops by
        its labels, here and in the other profiles.
    between
        ``"step"`` holds each value up to the next time; ``"linear"`` interpolates.
    """

    times: Floats
    matrices: Floats
    between: Between

    def __init__(self, times: Numbers, matrices: Numbers, between: str = "step") -> None:
        scalars.assign(
            self,
            times=_times(times),
            matrices=_matrices(matrices),
            between=_between(between),
        )
        _check_lengths(self.times, len(self.matrices), "matrices")

    @classmethod
    def sample(
        cls,
        function: Callable[[Any, Any, float], float | None],
        stops: int | Iterable[Any],
        times: Numbers,
        between: str = "linear",
    ) -> "Slices":
        """Tabulate a Python function. The solver is exact on the table, not on the function.

        Parameters
        ----------
        function
            ``function(origin, destination, time)`` gives the value, or None for no road.
        stops
            What to pass as origin and destination, in the order of the instance's stops: names,
            `Stop` objects or anything else. A count stands for the indices.
        times
            The departure times at which to call it. `Instance` warns if they end before its day.
        between
            As for the constructor, but ``"linear"`` by default.
        """
        places = range(stops) if isinstance(stops, int) else scalars.items(stops, "stops")
        moments = arrays.breakpoints(times, "times").tolist()
        check_size(len(moments) * len(places) ** 2, MAX_PROFILE_VALUES, "values to sample")

        def rows_at(time: float) -> Iterable[list[float | None]]:
            for i, origin in enumerate(places):
                yield [0 if i == j else function(origin, to, time) for j, to in enumerate(places)]

        matrices = [arrays.square(rows_at(t), f"the sample at time {quote(t)}") for t in moments]
        sampled = cls(moments, matrices, between)
        object.__setattr__(sampled, "is_sampled", True)
        return sampled


@dataclass(frozen=True, init=False, eq=False)
class Factors(HoldsArrays):
    """One matrix, multiplied by a factor that depends on the time of day.

    Parameters
    ----------
    matrix
        The values at factor 1. None or inf means no road, whatever the factor.
    times, factors
        Increasing times and the factor from each on. None or inf closes every road.
    between
        ``"step"`` or ``"linear"``.
    """

    matrix: Floats
    times: Floats
    factors: Floats
    between: Between

    def __init__(
        self, matrix: Numbers, times: Numbers, factors: Numbers, between: str = "step"
    ) -> None:
        scalars.assign(
            self,
            matrix=needing_stops(matrix) or arrays.square(matrix, "matrix"),
            times=_times(times),
            factors=arrays.vector(factors, "factors"),
            between=_between(between),
        )
        _check_lengths(self.times, len(self.factors), "factors")
        if (at := arrays.first_invalid(self.factors)) is not None:
            what = f"The factor at time {quote(self.times[at])}"
            raise arrays.invalid_value(what, self.factors[at])


@dataclass(frozen=True, init=False, eq=False)
class Speeds(HoldsArrays):
    """Travel times from distances and speeds that change during a trip.

    This is the model of Ichoua, Gendreau and Potvin (2003), in which leaving later never means
    arriving earlier.

    Parameters
    ----------
    distances
        A matrix. None or inf means no road.
    times
        Increasing; when each speed zone starts.
    speeds
        A row for each class of road, with a positive speed for each zone.
    classes
        For each arc, its row of `speeds`, from 0. Not needed when there is one row.
    """

    distances: Floats
    times: Floats
    speeds: Floats
    classes: NDArray[np.int32]

    def __init__(
        self, distances: Numbers, times: Numbers, speeds: Numbers, classes: Numbers | None = None
    ) -> None:
        lengths = needing_stops(distances) or arrays.square(distances, "distances")
        starts = _times(times)
        table = _speed_table(speeds, starts)
        kinds: object
        if isinstance(lengths, Labelled) or needing_stops(classes):
            kinds = None if classes is None else _kept(classes, "classes")
        else:
            kinds = _road_classes(classes, lengths, len(table))
        scalars.assign(self, distances=lengths, times=starts, speeds=table, classes=kinds)


@dataclass(frozen=True, init=False, eq=False)
class Arc(HoldsArrays):
    """The values of one road, for `Arcs`.

    Parameters
    ----------
    origin, destination
        Names of stops.
    times, values
        Increasing departure times and the value at each; None or inf means no road. With linear
        interpolation a time may stand twice: a jump, at which the lower value holds.
    """

    origin: str
    destination: str
    times: Floats
    values: Floats

    def __init__(self, origin: str, destination: str, times: Numbers, values: Numbers) -> None:
        origin = scalars.name(origin, "The origin of an arc")
        destination = scalars.name(destination, "The destination of an arc")
        arc = f"the arc from {origin!r} to {destination!r}"
        scalars.assign(
            self,
            origin=origin,
            destination=destination,
            times=arrays.breakpoints(times, f"the times of {arc}", jumps=True),
            values=arrays.vector(values, f"the values of {arc}"),
        )
        _check_lengths(self.times, len(self.values), f"values for {arc}")
        if origin != destination and (at := arrays.first_invalid(self.values)) is not None:
            what = f"The value of {arc} at time {quote(self.times[at])}"
            raise arrays.invalid_value(what, self.values[at])


@dataclass(frozen=True, init=False)
class Arcs:
    """A function for each road; roads that are not listed do not exist.

    Parameters
    ----------
    arcs
        `Arc` objects, or mappings with the keys ``from``, ``to``, ``times`` and ``values``.
    between
        ``"step"`` or ``"linear"``.
    """

    arcs: tuple[Arc, ...]
    between: Between
    _roads: dict[tuple[str, str], Arc] = field(init=False, repr=False, compare=False)

    def __init__(self, arcs: Iterable[Arc | Mapping[str, Any]], between: str = "step") -> None:
        between = _between(between)
        roads: dict[tuple[str, str], Arc] = {}
        for position, entry in enumerate(scalars.items(arcs, "arcs")):
            arc = _arc(entry, f"arcs[{position}]")
            if arc.origin == arc.destination:
                continue
            what = f"The arc from {arc.origin!r} to {arc.destination!r}"
            if (arc.origin, arc.destination) in roads:
                raise InputError(f"{what} is listed twice. Give all its times in one entry.")
            roads[arc.origin, arc.destination] = arc
            if between == "step":
                for time in arc.times[1:][arc.times[1:] == arc.times[:-1]]:
                    raise InputError(
                        f"{what} has the time {quote(time)} twice, which only between='linear' "
                        "allows."
                    )
        scalars.assign(self, arcs=tuple(roads.values()), between=between, _roads=roads)

    def find(self, origin: str, destination: str) -> Arc | None:
        """Return the arc from one stop to another, if it is listed."""
        return self._roads.get((origin, destination))


Profile = Slices | Factors | Speeds | Arcs


def _between(between: object) -> str:
    return scalars.choice(between, "between", ("step", "linear"))


def _times(times: object) -> Any:
    listed = arrays.as_sequence(times, "times", "a list of numbers")
    if len(listed) and is_written(listed[0]):
        return tuple(listed)
    return arrays.breakpoints(listed, "times")


def _matrices(matrices: object) -> Any:
    listed = arrays.as_sequence(matrices, "matrices", "a list of matrices")
    if not any(map(needing_stops, listed)):
        return arrays.squares(listed, "matrices")
    return tuple(_kept(matrix, f"matrices[{period}]") for period, matrix in enumerate(listed))


def _kept(matrix: object, what: str) -> Labelled:
    return needing_stops(matrix) or Labelled(arrays.square(matrix, what))


def _check_lengths(times: Floats, count: int, what: str) -> None:
    if count != len(times):
        raise InputError(
            f"There are {len(times)} times but {count} {what}. Give one for each time."
        )


def _arc(entry: object, what: str) -> Arc:
    if isinstance(entry, Arc):
        return entry
    if not isinstance(entry, Mapping):
        raise InputError(f"{what} must be an Arc or a mapping, not {quote(entry)}.")
    check_keys(entry, what, ["from", "to", "times", "values"])
    return Arc(entry["from"], entry["to"], entry["times"], entry["values"])


def _speed_table(speeds: object, times: Floats) -> Floats:
    rows = scalars.items(speeds, "speeds", "a list with a row for each class of road")
    if not rows or not scalars.is_list(rows[0]):
        rows = [rows]
    table = [arrays.vector(row, f"speeds[{index}]") for index, row in enumerate(rows)]
    for index, row in enumerate(table):
        _check_lengths(times, len(row), f"speeds for class {index}")
        for zone in (row.argmin(), row.argmax()):  # either also finds a NaN
            what = f"The speed of class {index} from time {quote(times[zone])}"
            scalars.positive(row[zone], what)
    return arrays.read_only(np.array(table))


def _road_classes(classes: object, distances: Floats, count: int) -> NDArray[np.int32]:
    if classes is None:
        if count > 1:
            raise InputError(f"speeds has {count} rows, so classes must say which each arc uses.")
        return arrays.read_only(np.zeros(distances.shape, np.int32))
    given = arrays.square(classes, "classes")
    if given.shape != distances.shape:
        raise InputError(f"classes has {len(given)} rows, but distances has {len(distances)}.")
    used = np.where(distances == math.inf, 0, given)
    for row, column in np.argwhere(~np.isin(used, np.arange(count))).tolist():
        raise arrays.CellError(
            f"Row {row}, column {column} of classes is {quote(used[row, column])}, but must be a "
            f"row of speeds: a whole number from 0 to {count - 1}.",
            row,
            column,
        )
    return arrays.read_only(used.astype(np.int32))
