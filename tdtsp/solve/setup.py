"""Prepares a search from the caller's options: its limits, its network and its lazy constraint."""

import math
from collections.abc import Callable, Sequence
from functools import cache, partial

from tdtsp.kernel import Limits, Order, Problem
from tdtsp.kernel.network import Overtaking
from tdtsp.machine.quotas import default_memory_limit, usable_cores
from tdtsp.problem import InputError, Options
from tdtsp.problem.errors import quote, warn
from tdtsp.search import Search
from tdtsp.search.lazy import LazyLimits
from tdtsp.solve.ceiling import cost_ceiling

_MIB = 1 << 20
_MOST_DEFAULT_THREADS = 8


def limits_for(options: Options, started: float) -> Limits:
    """By default: no deadline, half the memory that the process may use, and its cores."""
    seconds = math.inf if options.time_limit is None else options.time_limit
    mebibytes = default_memory_limit() if options.memory_limit is None else options.memory_limit
    threads = options.threads or min(usable_cores(), _MOST_DEFAULT_THREADS)
    return Limits(
        started + seconds, int(min(mebibytes * _MIB, 1 << 62)), threads, cancel=options.cancel
    )


def new_search(
    problem: Problem, limits: Limits, on_change: Callable[[Search], None] | None = None
) -> Search:
    """A search with the problem's options."""
    options = problem.options
    return Search(
        problem,
        limits,
        gap=options.gap,
        seed=options.seed,
        reject=None if options.reject is None else _reject_orders(problem, options.reject),
        lazy=None if options.lazy is None else LazyLimits(problem, options.lazy),
        on_change=on_change,
        ceiling=cache(partial(cost_ceiling, problem)),
    )


def warn_if_not_fifo(problem: Problem, found: Overtaking | None) -> None:
    if found is not None and not problem.options.follows_paper:  # those refuse such data
        time = problem.time.origin + problem.time.unit * found.time
        clock = problem.instance.clock
        warn(
            f"Travel times break FIFO: from {problem.name(found.tail)!r} to "
            f"{problem.name(found.head)!r}, leaving at "
            f"{f'{time:.12g}' if clock is None else clock.show(time)} arrives before an earlier "
            "departure does. They are taken exactly as given, so waiting may pay.",
        )


def _reject_orders(
    problem: Problem, reject: Callable[[list[str]], Sequence[str] | None]
) -> Callable[[Order], Order | None]:
    """The caller's `reject`, on nodes instead of names."""

    def forbidden_path(order: Order) -> Order | None:
        tour = problem.tour(order)
        given = reject(list(tour))
        if given is None:
            return None
        run = list(given) if isinstance(given, Sequence) and not isinstance(given, str) else []
        for first in range(len(tour)):
            if len(run) >= 2 and tour[first : first + len(run)] == run:
                return order[first : first + len(run)]
        if run == tour:  # an open route that skips every stop
            return order
        raise InputError(
            f"reject returned {quote(given)} for the tour {quote(tour)}. It must return None, or "
            "a list of two or more stops that follow each other in that tour."
        )

    return forbidden_path
