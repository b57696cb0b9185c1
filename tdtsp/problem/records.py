"""The parts of a result. Each reads both as ``record.key`` and as ``record["key"]``."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any


class _Record(Mapping[str, Any]):
    def __getitem__(self, key: str) -> Any:
        return self.to_dict()[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self.to_dict())

    def __len__(self) -> int:
        return len(self.to_dict())

    def to_dict(self) -> dict[str, Any]:
        """Return the record as it stands in the result JSON."""
        return dict(vars(self))


@dataclass(frozen=True, eq=False)
class Visit(_Record):
    """One line of the timetable.

    Attributes
    ----------
    stop
        The stop's name.
    arrive
        None at the start.
    start, end
        Of the service; None on the return of a closed tour.
    depart
        None on the last line.
    """

    stop: str
    arrive: float | None
    start: float | None
    end: float | None
    depart: float | None


@dataclass(frozen=True, eq=False)
class Breakdown(_Record):
    """The objective's parts, each times its weight, so that they add up to the result's cost.

    Attributes
    ----------
    arcs, waiting, early, late
        The parts of the term ``cost``.
    travel_time, makespan, duration, latency
        The other terms; None, and no key, where the objective does not use them.
    """

    arcs: float = 0.0
    waiting: float = 0.0
    early: float = 0.0
    late: float = 0.0
    travel_time: float | None = None
    makespan: float | None = None
    duration: float | None = None
    latency: float | None = None

    def to_dict(self) -> dict[str, Any]:
        """Return the parts in use."""
        return {key: part for key, part in vars(self).items() if part is not None}


@dataclass(eq=False)
class Stats(_Record):
    """Counts of the work done.

    Attributes
    ----------
    models_built, nodes, lp_solves, cuts, refinements
        Of the mixed-integer programs and their trees.
    labels
        Of the exact labelling alone, not of the heuristics.
    """

    models_built: int = 0
    nodes: int = 0
    lp_solves: int = 0
    cuts: int = 0
    refinements: int = 0
    labels: int = 0


@dataclass(frozen=True, eq=False)
class Conflict(_Record):
    """Why there is no tour.

    Attributes
    ----------
    stops
        The names of the stops to blame; empty when no stop in particular is.
    message
        The reason in plain words.
    """

    stops: list[str]
    message: str

    def to_dict(self) -> dict[str, Any]:
        """Return the conflict as it stands in the result JSON."""
        return {"stops": list(self.stops), "message": self.message}
