"""Prepares a search from the caller's options: its limits, its network and its lazy constraint."""

import math
from collections.abc import Callable, Sequence
from functools import cache, partial

from tdtsp.kernel import Limits, Network, Order, Problem
from tdtsp.machine.quotas import usable_cores, usable_memory
from tdtsp.problem import InputError, Options
from tdtsp.problem.errors import quote, warn
from tdtsp.search import Search
from tdtsp.solve.ceiling import cost_ceiling

_MIB = 1 << 20
_MOST_DEFAULT_THREADS = 8


def limits_for(options: Options, started: float) -> Limits:
    """By default: no deadline, half the memory that the process may use, and its cores."""
    seconds = math.inf if options.time_limit is None else options.time_limit
    mebibytes = default_memory_limit() if options.memory_limit is None else options.memory_limit
    threads = options.threads or min(usable_cores(), _MOST_DEFAULT_THREADS)
    return Limits(started + seconds, int(min(mebibytes * _MIB, 1 << 62)), threads)


def new_search(
    network: Network,
    limits: Limits,
    on_change: Callable[[Search], None] | None = None,
    after: Search | None = None,
) -> Search:
    """A search with the options of the network's problem, and the tour of the search it follows."""
    options = network.problem.options
    reject = None if options.reject is None else _reject_orders(network.problem, options.reject)
    ceiling = cache(partial(cost_ceiling, network.problem))

    def changed(search: Search) -> None:
        if search.order is None and ceiling() < search.bound < math.inf:
            search.raise_bound(math.inf)
        elif on_change is not None:
            on_change(search)

    search = Search(
        network, limits, gap=options.gap, seed=options.seed, reject=reject, on_change=changed
    )
    if after is not None:
        search.order, search.cost = after.order, after.cost
    return search


def search_of_one(problem: Problem, order: Order, limits: Limits) -> Search:
    """A search of this order alone, which holds the order if it can be driven."""
    unhurried = Limits(math.inf, limits.memory)
    search = new_search(Network.compile(problem, unhurried, only=order), limits)
    search.offer(order)
    return search


def warn_if_not_fifo(network: Network) -> None:
    if (found := network.overtaking) is not None:
        problem = network.problem
        time = problem.time.origin + problem.time.unit * found.time
        clock = problem.instance.clock
        warn(
            f"Travel times break FIFO: from {problem.name(found.tail)!r} to "
            f"{problem.name(found.head)!r}, leaving at "
            f"{f'{time:.12g}' if clock is None else clock.show(time)} arrives before an earlier "
            "departure does. They are taken exactly as given, so waiting may pay."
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
        raise InputError(
            f"reject returned {quote(given)} for the tour {quote(tour)}. It must return None, or "
            "a list of two or more stops that follow each other in that tour."
        )

    return forbidden_path


def default_memory_limit() -> float:
    """In MiB."""
    return usable_memory() / 2 / _MIB
