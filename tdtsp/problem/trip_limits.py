"""A linear rule over the trips of a tour."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from tdtsp.problem import arrays, scalars
from tdtsp.problem.arrays import Floats
from tdtsp.problem.errors import InputError, check_keys, quote
from tdtsp.problem.labelled import Labelled, needing_stops
from tdtsp.problem.limits import MAX_LIMITS, MAX_MAGNITUDE, MAX_PROFILE_VALUES, check_size
from tdtsp.problem.profiles import HoldsArrays, Numbers

LONGEST_DISTANCE = "the longest distance"  # The name of the limit that readers make, in metres.


@dataclass(frozen=True, init=False, eq=False)
class Limit(HoldsArrays):
    """The sum of `per_arc` over the tour's trips is at most `most`.

    Parameters
    ----------
    per_arc
        ``per_arc[i][j]`` is what the trip from stop i to stop j adds: a finite number of either
        sign. The diagonal is ignored. A data frame is matched to the stops by its labels.
    most
        A finite number of either sign.
    name
        What messages call the limit, such as ``"the range of the battery"``.
    """

    per_arc: Floats
    most: float
    name: str | None = field(default=None, compare=False)

    def __init__(self, per_arc: Numbers, most: float, name: str | None = None) -> None:
        scalars.assign(
            self,
            per_arc=needing_stops(per_arc) or arrays.square(per_arc, "per_arc"),
            most=scalars.number(most, "The 'most' of a limit"),
            name=None if name is None else scalars.name(name, "The name of a limit"),
        )


def read_limits(limits: object, names: Sequence[str]) -> tuple[Limit, ...]:
    """Read a list of `Limit` objects, or of mappings of their fields, and fit them to the stops."""
    listed = scalars.items(limits, "limits", "a list, as in [Limit(per_arc, most)]")
    check_size(len(listed), MAX_LIMITS, "limits")
    check_size(len(listed) * len(names) ** 2, MAX_PROFILE_VALUES, "values in the limits")
    return tuple(read_limit(entry, f"limits[{k}]", names) for k, entry in enumerate(listed))


def read_limit(entry: object, what: str, names: Sequence[str]) -> Limit:
    if isinstance(entry, Mapping):
        check_keys(entry, what, ["per_arc", "most"], ["name"])
    elif not isinstance(entry, Limit):
        raise InputError(
            f"{what} must be a Limit, or a mapping with 'per_arc' and 'most', not {quote(entry)}."
        )
    try:
        return _for_stops(entry if isinstance(entry, Limit) else Limit(**entry), names)
    except InputError as error:
        raise InputError(f"In {what}: {error}") from None


def _for_stops(limit: Limit, names: Sequence[str]) -> Limit:
    given: object = limit.per_arc
    if isinstance(given, Labelled):
        if given.holds_durations:
            raise InputError("per_arc holds durations, but must hold numbers.")
        limit = Limit(given.for_stops(names, None), limit.most, limit.name)
    values = limit.per_arc
    if len(values) != len(names):
        raise InputError(
            f"per_arc is {len(values)} x {len(values)}, but there are {len(names)} stops. "
            "It needs a row and a column for each stop, the start included."
        )
    if not (values.min() >= -MAX_MAGNITUDE and values.max() <= MAX_MAGNITUDE):
        i, j = np.argwhere(~(np.abs(values) <= MAX_MAGNITUDE))[0]
        raise InputError(
            f"per_arc from {names[i]!r} to {names[j]!r} is {quote(values[i, j])}, but must be a "
            f"finite number of at most {MAX_MAGNITUDE:g} in size. Where there is no road, give 0."
        )
    return limit
