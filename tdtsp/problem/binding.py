"""Turn whatever was given as travel time or cost into a profile that fits the stops."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from tdtsp.problem import arrays, scalars
from tdtsp.problem.errors import InputError, check_keys, quote
from tdtsp.problem.labelled import Labelled, needing_stops
from tdtsp.problem.notation.moments import Moment
from tdtsp.problem.notation.objects import moment_of
from tdtsp.problem.notation.timeline import Timeline
from tdtsp.problem.profiles import Arcs, Factors, Profile, Slices, Speeds

# Each profile's mapping: its required keys and its optional one.
_MAPPINGS: dict[type[Profile], tuple[list[str], str]] = {
    Slices: (["times", "matrices"], "between"),
    Factors: (["matrix", "times", "factors"], "between"),
    Speeds: (["distances", "times", "speeds"], "classes"),
    Arcs: (["arcs"], "between"),
}


def build_profile(given: object, role: str, names: Sequence[str]) -> Profile:
    """Make a profile of a matrix or a mapping; `role` is the argument that it was given as."""
    with _naming(role, names):
        return _build(given)


def bind_profile(
    profile: Profile, role: str, names: Sequence[str], timeline: Timeline | None = None
) -> Profile:
    """Fit a profile to the stops and the timeline, and check its values."""
    with _naming(role, names):
        profile = _settled(profile, role, names, timeline)
    if isinstance(profile, Speeds) and role != "travel_time":
        raise InputError(f"Speeds describe travel_time only. Give {role} as another profile.")
    if isinstance(profile, Arcs):
        _check_ends(profile, role, names)
    else:
        _check_matrices(profile, role, names)
    return profile


def bind_distances(given: object, names: Sequence[str]) -> arrays.Floats:
    """Check a matrix of the roads' lengths."""
    profile = bind_profile(build_profile(given, "distances", names), "distances", names)
    if not isinstance(profile, Slices) or len(profile.times) > 1:
        raise InputError("distances must be one matrix.")
    matrix: arrays.Floats = profile.matrices[0]
    return matrix


def needs_clock(profile: Profile) -> bool:
    """Whether a profile has times or values that are no plain numbers."""
    return _has_written_times(profile) or holds_durations(profile)


def holds_durations(profile: Profile) -> bool:
    return any(matrix.holds_durations for matrix in _labelled(profile))


def starts(profile: Slices | Factors | Speeds) -> list[Moment]:
    """Return the times at which the periods start."""
    return [moment_of(time, f"Entry {k} of times") for k, time in enumerate(profile.times)]


@contextmanager
def _naming(role: str, names: Sequence[str]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        where = role
        if isinstance(error, arrays.CellError) and max(error.row, error.column) < len(names):
            where += f" from {names[error.row]!r} to {names[error.column]!r}"
        raise InputError(f"In {where}: {error}") from None


def _has_written_times(profile: Profile) -> bool:
    return isinstance(vars(profile).get("times"), tuple)


def _labelled(profile: Profile) -> list[Labelled]:
    parts = vars(profile)
    matrices = parts["matrices"] if isinstance(parts.get("matrices"), tuple) else parts.values()
    return [matrix for matrix in matrices if isinstance(matrix, Labelled)]


def _settled(
    profile: Profile, role: str, names: Sequence[str], timeline: Timeline | None
) -> Profile:
    """Read what a profile has kept as it was given."""
    if isinstance(profile, Arcs) or not (_has_written_times(profile) or _labelled(profile)):
        return profile
    if holds_durations(profile) and (role != "travel_time" or isinstance(profile, Speeds)):
        raise InputError("The matrix holds durations, but must hold numbers.")

    def plain(matrix: Any) -> Any:
        if not isinstance(matrix, Labelled):
            return matrix
        return matrix.for_stops(names, timeline.unit if timeline else None)

    times: Any = profile.times
    order = list(range(len(times)))
    if timeline is not None and _has_written_times(profile):
        periods = timeline.periods(starts(profile))
        times, order = [time for time, _ in periods], [index for _, index in periods]
    if isinstance(profile, Slices):
        matrices = [plain(matrix) for matrix in profile.matrices]
        return Slices(times, [matrices[index] for index in order], profile.between)
    if isinstance(profile, Factors):
        return Factors(plain(profile.matrix), times, profile.factors[order], profile.between)
    return Speeds(plain(profile.distances), times, profile.speeds[:, order], plain(profile.classes))


def _build(given: object) -> Profile:
    if isinstance(given, Profile):
        return given
    if callable(given):
        raise InputError(
            "A function cannot be solved exactly as it stands. Tabulate it with "
            "tdtsp.Slices.sample(function, stops, times)."
        )
    if isinstance(given, Mapping):
        return _from_mapping(given)
    return Slices([0], [needing_stops(given) or arrays.square(given, "the matrix")])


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
