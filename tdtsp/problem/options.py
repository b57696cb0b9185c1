"""The keywords of `solve`, checked once."""

import math
import os
import threading
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any

from tdtsp.problem import scalars
from tdtsp.problem.arrays import Floats
from tdtsp.problem.errors import InputError, quote
from tdtsp.problem.notation.objects import Written, checked_duration, is_written, spelled
from tdtsp.problem.objective import Objective
from tdtsp.problem.shares import read_share
from tdtsp.problem.trip_limits import Limit
from tdtsp.problem.words import Formulation, Method

if TYPE_CHECKING:
    from tdtsp.problem.result import Progress, Result

# The formulations of each method, its default first.
FORMULATIONS: dict[str, tuple[str, ...]] = {
    "branch-and-cut": ("interval-z-agg", "z-agg", "z-flow"),
    "ddd": ("z-agg", "z", "path", "base", "z-flow"),
    "full": (),
}
MAX_THREADS = 1024

Reject = Callable[[list[str]], Sequence[str] | None]
Lazy = Callable[[Floats], Iterable[Limit] | Limit | None]
File = str | os.PathLike[str]

# The keywords that serve one call. A result drops them, so that no later solve takes them up.
OF_ONE_CALL = ("cancel", "write_model", "checkpoint", "executor")
# Pairs of keywords that do not go together, with the reason.
_CLASHES = {
    ("checkpoint", "reject"): "nothing tells whether a function has changed since",
    ("checkpoint", "lazy"): "nothing tells whether a function has changed since",
    ("checkpoint", "on_time"): "that makes a search for each buffer. Give the buffer instead",
    ("write_model", "on_time"): "that builds a model for each buffer. Give the buffer instead",
    ("executor", "lazy"): "that is called on your own thread, for the one model",
}


@dataclass(frozen=True, init=False)
class Options:
    """The keywords of `tdtsp.solve`, which describes them, with their defaults filled in.

    `formulation` is None for the method ``"full"``. `initial_tour` holds each stop once: a
    closing return to the start is dropped. `buffer` is a text if it states its unit; in a result
    it is the plain number that was planned with.
    """

    objective: Objective
    wait: bool
    fixed_start: bool
    time_step: float | None
    method: Method
    formulation: Formulation | None
    labelling: bool
    gap: float
    time_limit: float | None
    memory_limit: float | None
    threads: int | None
    seed: int
    initial_tour: tuple[str, ...] | None
    progress: "Callable[[Progress], object] | None"
    reject: Reject | None
    buffer: float | str = 0.0
    on_time: float | None = None
    cancel: threading.Event | None = field(default=None, compare=False)
    lazy: Lazy | None = None
    write_model: File | None = field(default=None, compare=False)
    checkpoint: File | None = field(default=None, compare=False)
    executor: Executor | None = field(default=None, compare=False)

    def __init__(
        self,
        *,
        objective: str | Mapping[str, float] | Objective = "cost",
        wait: bool = True,
        fixed_start: bool = False,
        time_step: float | None = None,
        method: str = "branch-and-cut",
        formulation: str | None = None,
        labelling: bool = True,
        gap: float = 0.0,
        time_limit: float | None = None,
        memory_limit: float | None = None,
        threads: int | None = None,
        seed: int | None = 0,
        initial_tour: "Iterable[str] | Result | None" = None,
        progress: "Callable[[Progress], object] | None" = None,
        reject: Reject | None = None,
        buffer: float | Written | None = 0.0,
        on_time: float | str | None = None,
        cancel: threading.Event | None = None,
        lazy: Lazy | None = None,
        write_model: File | None = None,
        checkpoint: File | None = None,
        executor: Executor | None = None,
        **unknown: object,
    ) -> None:
        for keyword in unknown:
            scalars.choice(keyword, "An option", [known.name for known in fields(self)])
        method = scalars.choice(method, "The method", FORMULATIONS)
        formulation = _formulation(formulation, method)
        if time_step is None and formulation != "interval-z-agg":
            time_step = 1.0
        scalars.assign(
            self,
            objective=Objective.parse(objective),
            wait=scalars.flag(wait, "wait"),
            fixed_start=scalars.flag(fixed_start, "fixed_start"),
            time_step=None if time_step is None else scalars.positive(time_step, "time_step"),
            method=method,
            formulation=formulation,
            labelling=scalars.flag(labelling, "labelling"),
            gap=_gap(gap),
            time_limit=_limit(time_limit, "time_limit", scalars.non_negative),
            memory_limit=_limit(memory_limit, "memory_limit", scalars.positive),
            threads=None if threads is None else scalars.whole(threads, "threads", 1, MAX_THREADS),
            seed=0 if seed is None else scalars.whole(seed, "seed", 0, 2**64 - 1),
            initial_tour=tour_names(initial_tour, "initial_tour"),
            progress=_callback(progress, "progress"),
            reject=_callback(reject, "reject"),
            buffer=_buffer(buffer),
            on_time=None if on_time is None else _on_time(on_time),
            cancel=_event(cancel),
            lazy=_callback(lazy, "lazy"),
            write_model=_file(write_model, "write_model"),
            checkpoint=_file(checkpoint, "checkpoint"),
            executor=_executor(executor),
        )
        self._refuse_clashes()

    def _refuse_clashes(self) -> None:
        for (first, second), reason in _CLASHES.items():
            if getattr(self, first) is not None and getattr(self, second) is not None:
                raise InputError(f"{first} cannot be used with {second}, since {reason}.")
        for keyword in "lazy", "write_model":
            if getattr(self, keyword) is not None and self.method != "branch-and-cut":
                raise InputError(
                    f"{keyword} needs the persistent model, which the method {self.method!r} does "
                    "not have. Use the method 'branch-and-cut'."
                )
        if self.executor is not None and self.follows_paper:
            raise InputError(
                "executor spreads only the default method and formulation. Leave these out, or "
                "solve several instances side by side with solve_many."
            )

    @property
    def follows_paper(self) -> bool:
        """Whether one of the paper's own methods is asked for, all of which need a grid."""
        return self.formulation != FORMULATIONS["branch-and-cut"][0]

    def to_dict(self) -> dict[str, Any]:
        """Return the keywords as JSON values, without the callbacks and those of one call."""
        # Batches know a finished row by these, so later keywords count only once they are used.
        unused = (key for key in ("buffer", "on_time") if not getattr(self, key))
        left_out = ("progress", "reject", "lazy", *OF_ONE_CALL, *unused)
        plain = {key: value for key, value in vars(self).items() if key not in left_out}
        tour = None if self.initial_tour is None else list(self.initial_tour)
        return plain | {"objective": self.objective.to_dict(), "initial_tour": tour}


# The keywords that a stored result may hold.
RECORDED = [known.name for known in fields(Options) if known.name not in OF_ONE_CALL]


def tour_names(tour: object, what: str) -> tuple[str, ...] | None:
    """Read names, a `Result` or its mapping; drop a closing return. None if there is no tour."""
    tour = tour.get("tour", tour) if isinstance(tour, Mapping) else getattr(tour, "tour", tour)
    if tour is None:
        return None
    listed = scalars.items(tour, what, "a list of names or a Result")
    names = tuple(scalars.name(name, f"A stop of {what}") for name in listed)
    return names[:-1] if len(names) > 1 and names[0] == names[-1] else names


def _formulation(formulation: object, method: str) -> str | None:
    offered = FORMULATIONS[method]
    if formulation is None:
        return offered[0] if offered else None
    if not offered:
        raise InputError(
            f"The method {method!r} takes no formulation, but got {quote(formulation)}."
        )
    if not isinstance(formulation, str) or formulation not in offered:
        raise InputError(
            f"The method {method!r} has no formulation {quote(formulation)}. "
            f"Choose from {', '.join(map(repr, offered))}."
        )
    return formulation


def _gap(gap: object) -> float:
    fraction = scalars.non_negative(gap, "gap")
    if fraction > 1:
        raise InputError(f"gap is {quote(gap)}, but must be at most 1. For 1%, give 0.01.")
    return fraction


def _buffer(buffer: object) -> float | str:
    length = 0.0 if buffer is None else checked_duration(buffer, "The buffer")
    return spelled(length) if is_written(length) else float(length)


def _on_time(given: object) -> float:
    if not (share := read_share(given, "on_time", 1)):
        raise InputError("on_time is 0, which any plan reaches. Give a share of days, such as 0.9.")
    return share


def _limit(limit: object, what: str, read: Callable[[object, str], float]) -> float | None:
    return None if limit is None or scalars.as_float(limit) == math.inf else read(limit, what)


def _event(cancel: object) -> object:
    if cancel is not None and not callable(getattr(cancel, "is_set", None)):
        raise InputError(f"cancel is {quote(cancel)}, but must be a threading.Event or None.")
    return cancel


def _file(path: object, what: str) -> object:
    name = os.fspath(path) if isinstance(path, str | os.PathLike) else None
    if path is not None and not (isinstance(name, str) and name and "\0" not in name):
        raise InputError(f"{what} is {quote(path)}, but must be the name of a file, or None.")
    return path


def _executor(executor: object) -> object:
    if executor is not None and not callable(getattr(executor, "submit", None)):
        raise InputError(
            f"executor is {quote(executor)}, but must be a concurrent.futures.Executor, such as "
            "Dask's client.get_executor(), or None."
        )
    return executor


def _callback(function: object, what: str) -> object:
    if function is not None and not callable(function):
        raise InputError(f"{what} is {quote(function)}, but must be a function or None.")
    return function
