"""The parts of a result. Each reads both as ``record.key`` and as ``record["key"]``."""

from copy import copy
from dataclasses import dataclass, field
from typing import Any, NoReturn

from tdtsp.problem.words import Credit


class Record(dict[str, Any]):
    """The base of dataclasses that are also a read-only dict, which `json.dumps` takes."""

    def __post_init__(self) -> None:
        super().update(self.to_dict())

    def __reduce__(self) -> tuple[Any, ...]:
        return dict.__new__, (type(self),), dict(vars(self))

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.__post_init__()

    def _refuse(self, *arguments: Any, **keywords: Any) -> NoReturn:
        raise TypeError(f"A {type(self).__name__} is read-only. to_dict() gives a copy to change.")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def to_dict(self) -> dict[str, Any]:
        """Return the record as it stands in the result JSON."""
        return dict(vars(self))


def _with_keys_in_use(record: Record) -> str:
    parts = ", ".join(f"{key}={part!r}" for key, part in record.items())
    return f"{type(record).__name__}({parts})"


@dataclass(frozen=True, eq=False, repr=False)
class Visit(Record):
    """One line of the timetable.

    Attributes
    ----------
    stop
        The stop's name.
    arrive
        None at the start. It includes any break on the road.
    start, end
        Of the service; None on the return of a closed tour.
    depart
        None on the last line.
    load
        All that is on board after the service: a number or a list, as the capacity is. None, and
        no key, where the instance has no capacity.
    slack
        How much later the vehicle could arrive and still keep every hard rule in this order. None
        if nothing limits it. The first visit has no such key.
    """

    stop: str
    arrive: float | None
    start: float | None
    end: float | None
    depart: float | None
    load: float | list[float] | None = None
    slack: float | None = None

    def __repr__(self) -> str:
        return _with_keys_in_use(self)

    def to_dict(self) -> dict[str, Any]:
        """Return the visit as it stands in the result JSON."""
        data = {key: part for key, part in vars(self).items() if key not in ("load", "slack")}
        data |= {} if self.load is None else {"load": copy(self.load)}
        return data if self.arrive is None else data | {"slack": self.slack}


@dataclass(frozen=True, eq=False, repr=False)
class Rest(Record):
    """When and where a break is taken.

    Attributes
    ----------
    stop
        The name of the stop where the vehicle stands: the tour's first for a break before the
        start's service, and its last for one after the finish. On the road, the one ahead.
    start, end
        Of the break.
    on_road
        Whether it is taken during the trip to `stop`. No key if not.
    """

    stop: str
    start: float
    end: float
    on_road: bool = False

    def __repr__(self) -> str:
        return _with_keys_in_use(self)

    def to_dict(self) -> dict[str, Any]:
        """Return the break as it stands in the result JSON."""
        return {key: part for key, part in vars(self).items() if key != "on_road" or part}


@dataclass(frozen=True, eq=False)
class Breakdown(Record):
    """The objective's parts, each times its weight, so that they add up to the result's cost.

    Attributes
    ----------
    arcs, waiting, early, late
        The parts of the term ``cost``.
    travel_time, makespan, duration, latency
        The other terms; None, and no key, where the objective does not use them.
    skipped
        The skip costs of the stops left out; None, and no key, where no stop is optional.
    """

    arcs: float = 0.0
    waiting: float = 0.0
    early: float = 0.0
    late: float = 0.0
    travel_time: float | None = None
    makespan: float | None = None
    duration: float | None = None
    latency: float | None = None
    skipped: float | None = None

    def to_dict(self) -> dict[str, Any]:
        """Return the parts in use."""
        return {key: part for key, part in vars(self).items() if part is not None}


@dataclass(frozen=True, eq=False)
class Tightest(Record):
    """The plan that ``on_time`` began with, before it added any buffer.

    Attributes
    ----------
    cost
        Its objective's value.
    on_time
        The share of simulated days on which it keeps every hard rule.
    """

    cost: float
    on_time: float


@dataclass(eq=False)
class Stats(Record):
    """Counts of the work done, and which method did what.

    Attributes
    ----------
    models_built, lp_solves, cuts, refinements
        Of the mixed-integer programs.
    nodes
        Of the search's tree, whichever method bounded them.
    labels
        Of the exact labelling alone, not of the heuristics.
    found_by, proved_by
        The method that gave the tour, and the one that gave the last bound: ``"tour search"``,
        ``"model"``, ``"walks"`` or ``"labelling"``. None if none did, as with an initial tour.
    root_bound
        The bound before any branching. None if there is no tour, or if CBC's own search branched.
    cuts_by_family
        `cuts`, by the family of callbacks that added them.
    """

    models_built: int = 0
    nodes: int = 0
    lp_solves: int = 0
    cuts: int = 0
    refinements: int = 0
    labels: int = 0
    found_by: Credit | None = None
    proved_by: Credit | None = None
    root_bound: float | None = None
    cuts_by_family: dict[str, int] = field(default_factory=dict)

    def __setattr__(self, key: str, value: Any) -> None:
        value = value.item() if hasattr(value, "item") else value  # never one of numpy's numbers
        super().__setattr__(key, value)
        dict.__setitem__(self, key, value)

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(vars(Stats()) | state)  # earlier releases' pickles have fewer keys

    def to_dict(self) -> dict[str, Any]:
        """Return the statistics as they stand in the result JSON."""
        return vars(self) | {"cuts_by_family": dict(self.cuts_by_family)}

    def add(self, other: "Stats") -> None:
        """Count another's work too."""
        for key in "models_built", "nodes", "lp_solves", "cuts", "refinements", "labels":
            setattr(self, key, self[key] + other[key])
        for family, count in other.cuts_by_family.items():
            self.credit_cuts(family, count)

    def credit_cuts(self, family: str, count: int) -> None:
        """Say whose so many of the `cuts` are. Copies of these statistics are not changed."""
        if count:
            earlier = self.cuts_by_family
            self.cuts_by_family = earlier | {family: earlier.get(family, 0) + count}


@dataclass(frozen=True, eq=False)
class Conflict(Record):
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
