"""Turn whatever was given as travel time or cost into a profile that fits the stops."""

from collections.abc import Mapping, Sequence
from typing import Any

from tdtsp.problem import arrays, scalars
from tdtsp.problem.errors import InputError, check_keys, quote
from tdtsp.problem.profiles import Arcs, Factors, Profile, Slices, Speeds

# Each profile's mapping: its required keys and its optional one.
_MAPPINGS: dict[type[Profile], tuple[list[str], str]] = {
    Slices: (["times", "matrices"], "between"),
    Factors: (["matrix", "times", "factors"], "between"),
    Speeds: (["distances", "times", "speeds"], "classes"),
    Arcs: (["arcs"], "between"),
}


def bind_profile(given: object, role: str, names: Sequence[str]) -> Profile:
    """Build and check the profile that plays `role`, ``"travel_time"`` or ``"cost"``."""
    try:
        profile = _build(given)
    except InputError as error:
        where = role
        if isinstance(error, arrays.CellError) and max(error.row, error.column) < len(names):
            where += f" from {names[error.row]!r} to {names[error.column]!r}"
        raise InputError(f"In {where}: {error}") from None
    if isinstance(profile, Speeds) and role != "travel_time":
        raise InputError(f"Speeds describe travel_time only. Give {role} as another profile.")
    if isinstance(profile, Arcs):
        _check_ends(profile, role, names)
    else:
        _check_matrices(profile, role, names)
    return profile


def bind_distances(given: object, names: Sequence[str]) -> arrays.Floats:
    """Check a matrix of the roads' lengths."""
    profile = bind_profile(given, "distances", names)
    if not isinstance(profile, Slices) or len(profile.times) > 1:
        raise InputError("distances must be one matrix.")
    matrix: arrays.Floats = profile.matrices[0]
    return matrix


def _build(given: object) -> Profile:
    if isinstance(given, Profile):
        return given
    if isinstance(given, Mapping):
        return _from_mapping(given)
    return Slices([0], [arrays.square(given, "the matrix")])


def _from_mapping(given: Mapping[str, Any]) -> Profile:
    kind = max(_MAPPINGS, key=lambda kind: sum(key in given for key in _MAPPINGS[kind][0]))
    required, optional = _MAPPINGS[kind]
    check_keys(given, "the profile", required, [optional])
    return kind(**given)


def _check_ends(profile: Arcs, role: str, names: Sequence[str]) -> None:
    known = dict.fromkeys(names)
    for arc in profile.arcs:
        for end in (arc.origin, arc.destination):
            if end not in known:
                what = f"In {role}, an end of the arc from {arc.origin!r} to {arc.destination!r}"
                scalars.choice(end, what, known)


def _check_matrices(profile: Slices | Factors | Speeds, role: str, names: Sequence[str]) -> None:
    if isinstance(profile, Slices):
        values, what = profile.matrices, role
    elif isinstance(profile, Factors):
        values, what = profile.matrix, role
    else:
        values, what = profile.distances, "distance"
    size = values.shape[-1]
    if size != len(names):
        raise InputError(
            f"The matrix of {role} is {size} x {size}, but there are {len(names)} stops. "
            "It needs a row and a column for each stop, the start included."
        )
    if (cell := arrays.first_invalid(values)) is not None:
        place = f"The {what} from {names[cell[-2]]!r} to {names[cell[-1]]!r}"
        if values.ndim == 3 and len(values) > 1:
            place += f" at time {quote(profile.times[cell[0]])}"
        raise arrays.invalid_value(place, values[cell])
