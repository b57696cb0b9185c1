"""What a solve returns, and what it reports on the way."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from importlib import import_module
from typing import TYPE_CHECKING, Any, ClassVar, cast

from tdtsp.problem import result_json, scalars
from tdtsp.problem.digest import digest_of
from tdtsp.problem.instance import Instance
from tdtsp.problem.objective import Objective
from tdtsp.problem.options import Options
from tdtsp.problem.records import Breakdown, Conflict, Rest, Stats, Tightest, Visit
from tdtsp.problem.under_way import Change, UnderWay
from tdtsp.problem.words import Status, StoppedBy

if TYPE_CHECKING:
    import pandas


class _LateDigest:
    """The field `instance_digest`, which a solve leaves unset, since large matrices hash slowly.

    `dataclasses.replace` reads it, so a copy with another instance keeps the digest of the first.
    """

    def __get__(self, result: "Result | None", owner: type) -> Any:
        if result is None:
            return self
        if "instance_digest" in vars(result):
            return vars(result)["instance_digest"]
        return digest_of(result.instance) if result.instance and result.version else None

    def __set__(self, result: "Result", digest: object) -> None:
        if digest is not self:
            vars(result)["instance_digest"] = digest


@dataclass(frozen=True)
class Result:
    """The outcome of a solve. ``print(result)`` shows the timetable.

    Attributes
    ----------
    status
        ``"optimal"`` (within the gap asked for), ``"feasible"``, ``"infeasible"`` (proved) or
        ``"unknown"`` (no tour and no proof).
    stopped_by
        None, ``"time_limit"``, ``"memory_limit"`` or ``"interrupt"``.
    cost
        The objective's value; None without a tour.
    bound
        A lower bound on the optimum, whatever the status; None when infeasible.
    gap
        ``(cost - bound) / cost``, with times counted from the start's opening.
    tour
        The names in order; a closed tour ends with the start again. None without a tour.
    schedule
        A `Visit` for each entry of `tour`.
    breakdown
        The parts that add up to `cost`.
    conflict
        When infeasible, the reason.
    seconds, stats
        The time taken and the work done.
    options
        What the instance was solved with.
    history
        ``(seconds, cost or None, bound)`` at each improvement.
    instance
        The instance solved; None if the result was loaded without it.
    skipped
        The names of the optional stops that the tour leaves out, in the instance's order. Unchosen
        alternatives and unused reload stops are not among them.
    breaks
        With a tour, a `Rest` for each break of the instance, also for one outside the working day.
    version, instance_digest
        The version of tdtsp that made the result, and a digest of the instance that it solved.
        None in a result of a release that did not record them.
    on_time, tightest
        If ``on_time`` was asked for: the share of simulated days on which this plan keeps every
        hard rule, and the plan that it is safer than. The buffer found is in `options`.
    warnings
        The texts of the warnings about the instance, from its reading on, and about this solve.
    closest, cure
        Without a tour: the plan that leaves out the fewest required stops of any that were found;
        and a sentence with a change that would make the day fit, if `conflict` names none.
    left_out
        The required stops that the tour leaves out, at no cost. Only a `closest` plan and a result
        of `replan` have any, and list them in `skipped` too.
    under_way, changes
        Of `replan`: how far the day had come, and a `Change` for each stop that is new, dropped or
        moved.
    """

    format: ClassVar[str] = result_json.FORMAT

    status: Status
    stopped_by: StoppedBy | None = None
    cost: float | None = None
    bound: float | None = None
    gap: float | None = None
    tour: list[str] | None = None
    schedule: list[Visit] | None = field(default=None, repr=False)
    breakdown: Breakdown | None = field(default=None, repr=False)
    conflict: Conflict | None = None
    seconds: float = 0.0
    stats: Stats = field(default_factory=Stats, repr=False)
    options: Options = field(default_factory=Options, repr=False)
    history: list[tuple[float, float | None, float]] = field(default_factory=list, repr=False)
    instance: Instance | None = field(default=None, repr=False, compare=False)
    skipped: list[str] = field(default_factory=list, repr=False)
    breaks: list[Rest] = field(default_factory=list, repr=False)
    version: str | None = field(default=None, repr=False, compare=False)
    instance_digest: str | None = field(default=cast(Any, _LateDigest()), repr=False, compare=False)
    on_time: float | None = field(default=None, repr=False)
    tightest: Tightest | None = field(default=None, repr=False)
    warnings: list[str] = field(default_factory=list, repr=False, compare=False)
    closest: "Result | None" = field(default=None, repr=False)
    cure: str | None = field(default=None, repr=False)
    left_out: list[str] = field(default_factory=list, repr=False)
    under_way: UnderWay | None = field(default=None, repr=False)
    changes: list[Change] = field(default_factory=list, repr=False)

    def __post_init__(self) -> None:
        if self.status == "infeasible" or self.bound in (math.inf, -math.inf):
            scalars.assign(self, bound=None)

    def __str__(self) -> str:
        return str(import_module("tdtsp.output.text").describe(self))

    def __getstate__(self) -> dict[str, Any]:
        # The caller's callbacks are often lambdas, which would keep the result from pickling.
        options = replace(self.options, progress=None, reject=None, lazy=None)
        return vars(self) | {"options": options}

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Earlier releases' pickles lack these, and a list cannot be a default of the class.
        lists = ("skipped", "breaks", "warnings", "left_out", "changes")
        vars(self).update({key: [] for key in lists} | state)

    @property
    def objective(self) -> Objective:
        """The weights of what was minimised."""
        return self.options.objective

    def to_dict(self) -> dict[str, Any]:
        """Return the result JSON, which holds no infinity and no NaN."""
        return result_json.encode(self)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any], instance: Instance | None = None) -> "Result":
        """Rebuild a result from its JSON. To verify it as well, use `tdtsp.check`.

        Parameters
        ----------
        data
            As `to_dict` gives it.
        instance
            The instance that was solved, for plots and for times in its clock's notation.

        Raises
        ------
        InputError
            If `data` does not have the form of a result.
        """
        fields = result_json.decode(data)
        if "closest" in fields:
            fields["closest"] = cls(**fields["closest"], instance=instance)
        return cls(**fields, instance=instance)

    def to_frame(self) -> "pandas.DataFrame":
        """Return the timetable as a pandas frame, with a row for each visit.

        Moments are timestamps if the instance has dates, and the time since the first midnight if
        it has clock times; durations are then timedeltas. Otherwise all are plain numbers. If stops
        are skipped, the frame's ``attrs["skipped"]`` names them.
        """
        frame: pandas.DataFrame = import_module("tdtsp.output.frame").timetable_frame(self)
        return frame

    def _repr_html_(self) -> str:
        return str(import_module("tdtsp.output.notebook").as_html(self))

    def plot(self, *args: Any, **kwargs: Any) -> Any:
        """Draw the result with `tdtsp.plot.plot_result`, which needs matplotlib."""
        return import_module("tdtsp.plot").plot_result(self, *args, **kwargs)


def restated(result: Result, **changes: object) -> Result:
    """Return a changed copy. Unlike `replace`, it leaves an unset digest to the new instance."""
    changed = object.__new__(Result)
    vars(changed).update(vars(result), **changes)
    return changed


def is_for_another(result: Result, instance: Instance) -> bool:
    """Whether the result is known to be for another instance. A solve's own check hashes none."""
    if result.instance is instance and "instance_digest" not in vars(result):
        return False
    return result.instance_digest is not None and result.instance_digest != digest_of(instance)


@dataclass(frozen=True)
class Progress:
    """What the `progress` callback receives at each new tour or bound.

    Attributes
    ----------
    seconds
        Since the call of `solve`.
    cost, bound, gap, tour
        As in `Result`, so far.
    result
        Call it, with no arguments, for the checked `Result` of the best tour so far.
    open_nodes
        The parts of the search that are not finished.
    workers
        How many jobs the `executor` can run at once; 0 while the search runs in this process.
    """

    seconds: float
    cost: float | None
    bound: float
    gap: float | None
    tour: list[str] | None
    result: Callable[[], Result] = field(repr=False, compare=False)
    open_nodes: int = 0
    workers: int = 0
