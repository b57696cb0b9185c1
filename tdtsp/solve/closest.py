"""Where a solve ends with no tour: the plan that leaves out the fewest stops.

That is a solve of the same day in which a required stop may be skipped, at a price above the cost
of any tour. A search that has long had no tour may never end, so this one then runs beside it, on
one more thread, and the first loses none of its time.
"""

import contextvars
import math
import threading
import time
from collections.abc import Collection, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from tdtsp.check import check
from tdtsp.kernel import Problem
from tdtsp.problem import Instance, Options, Progress, Result
from tdtsp.problem.along import left_out
from tdtsp.problem.errors import InputError
from tdtsp.problem.excusing import excused, required_stops, unserved
from tdtsp.problem.limits import MAX_MAGNITUDE
from tdtsp.problem.result import restated
from tdtsp.solve.ceiling import cost_ceiling
from tdtsp.solve.cures import find_cure
from tdtsp.solve.finishing import interrupted
from tdtsp.solve.setup import limits_for
from tdtsp.solve.side_solves import FEW_STOPS, OwnOrCallers, SideSolves, Solver, has_callbacks

_MOST_SECONDS = 10.0
_LEAST_SECONDS, _SECONDS_PER_STOP = 0.25, 0.005  # of each step
_SECONDS_BESIDE = 2.0  # likewise, where no quick answer is to be held up
# Without a tour, before the second search begins: a share of the time limit, and seconds.
_PATIENCE_SHARE, _LEAST_PATIENCE, _MOST_PATIENCE = 0.15, 0.15, 5.0
_SECONDS_PER_ARC = 1e-6  # more than a large day takes to its first tour
_SHARE_FOR_CURE, _SHARE_FOR_SHIFT = 0.2, 0.5
_VISITS_IN_A_PRICE = 2.5  # of average length; a steeper price traps the tour search
_SHARE_OF_MEMORY = 0.25  # of a search beside the first
_SHARP = 1e3  # Prices of up to this many times a tour's cost do not blur it.


class _Found(NamedTuple):
    closest: Result | None = None
    cure: str | None = None


def with_closest(
    instance: Instance,
    options: Options,
    started: float,
    solve: Solver,
    quietly: Solver,
    fixed: str | None = None,
    share: float = 1.0,
) -> Result:
    """Call `solve`, and add to a result without a tour what `quietly` finds.

    The stop that is `fixed` is never left out. The search takes a `share` of the time that is left.
    """
    found: list[Result] = []

    def keeping(day: Instance, asked: Options) -> Result:
        found.append(solve(day, asked))
        return found[0]

    try:
        return _with_closest(instance, options, started, keeping, quietly, fixed, share)
    except KeyboardInterrupt:
        if not found:
            raise
        return interrupted(restated(found[0], options=options))


def _with_closest(
    instance: Instance,
    options: Options,
    started: float,
    solve: Solver,
    quietly: Solver,
    fixed: str | None,
    share: float,
) -> Result:
    limits, patience = limits_for(options, started), _patience(instance, options)
    needless, has_begun = OwnOrCallers(options.cancel), threading.Event()

    def notice(progress: Progress) -> None:
        if progress.tour is not None:
            needless.set()
        if options.progress is not None:
            options.progress(replace(progress, result=lambda: own(progress.result())))

    def own(result: Result) -> Result:
        return restated(result, options=replace(result.options, progress=options.progress))

    def search(options: Options, least: float, wants_cure: bool = True) -> _Found:
        if not (among := set(required_stops(instance)) - {fixed}):
            return _Found()
        seconds = max(least, _SECONDS_PER_STOP * len(instance.stops))
        deadline = min(limits.deadline, time.monotonic() + _MOST_SECONDS)
        solves = SideSolves(quietly, options, deadline).within(share)
        return _search(instance, among, solves, seconds, wants_cure)

    def beside() -> _Found:
        if needless.wait(min(started + patience - time.monotonic(), threading.TIMEOUT_MAX)):
            return _Found()
        has_begun.set()
        memory = _SHARE_OF_MEMORY * limits.memory / 2**20
        return search(
            replace(options, threads=1, memory_limit=memory, cancel=needless), _SECONDS_BESIDE
        )

    with ThreadPoolExecutor(1, thread_name_prefix="tdtsp-closest") as thread:
        try:
            context = contextvars.copy_context()
            waiting = thread.submit(context.run, beside) if patience < math.inf else None
            result = solve(instance, replace(options, progress=notice) if waiting else options)
            result = own(result) if waiting else result
            if result.tour:
                return result
            is_sought = has_begun.is_set()
            if result.stopped_by == "interrupt" or not is_sought:
                needless.set()
            try:
                found = waiting.result() if waiting else _Found()
            except KeyboardInterrupt:
                needless.set()
                found = waiting.result() if waiting else _Found()
        finally:
            needless.set()
    if not is_sought and result.stopped_by != "interrupt":
        with suppress(KeyboardInterrupt):
            found = search(
                options, max(_LEAST_SECONDS, result.seconds / 2), not _names_cure(result)
            )
    return _completed(result, found, time.monotonic() - started)


def _patience(instance: Instance, options: Options) -> float:
    """How long the search may go without a tour before the other begins beside it."""
    is_soon_over = len(instance.stops) <= FEW_STOPS and options.time_limit is None
    if has_callbacks(options) or is_soon_over:  # A thread would take as long as such a solve.
        return math.inf
    limit = math.inf if options.time_limit is None else options.time_limit
    if options.follows_paper:  # whose first tour is often their last
        return max(limit / 2, limit - _MOST_SECONDS)
    first_tour = _LEAST_PATIENCE + _SECONDS_PER_ARC * len(instance.stops) ** 2
    return max(min(_PATIENCE_SHARE * limit, _MOST_PATIENCE), min(first_tour, limit / 2))


def _names_cure(result: Result) -> bool:
    message = result.conflict.message if result.conflict else ""
    return " If " in message and "there would be a tour" in message


def _completed(result: Result, found: _Found, seconds: float) -> Result:
    closest, options = found.closest, result.options
    if closest is None:
        return restated(result, seconds=seconds)
    closest = restated(closest, options=replace(options, progress=None, cancel=None))
    is_as_asked = options.labelling and not (options.follows_paper or options.on_time)
    if closest.left_out or result.status != "unknown" or not is_as_asked:
        cure = None if _names_cure(result) else found.cure
        return restated(result, closest=closest, cure=cure, seconds=seconds)
    # It leaves nothing out, and so is the tour that the first search lacks.
    cost, own_bound = closest.cost or 0.0, closest.bound or 0.0
    bound = own_bound if result.bound is None else min(max(own_bound, result.bound), cost)
    return restated(
        closest,
        stopped_by=None if closest.status == "optimal" else result.stopped_by,
        bound=bound,
        gap=closest.gap and closest.gap * (cost - bound) / (cost - own_bound),
        seconds=seconds,
        stats=result.stats if closest.status != "optimal" else closest.stats,
        options=options,
        history=[*result.history, (seconds, cost, bound)],
    )


def _search(
    instance: Instance, among: Collection[str], solves: SideSolves, seconds: float, wants_cure: bool
) -> _Found:
    closest = None
    # Stops that may be skipped, or lifted windows, may pass a limit on size.
    with suppress(InputError, MemoryError):
        share = 1 - _SHARE_FOR_CURE * wants_cure
        tour = _filling_the_shift(instance, among, solves, seconds)
        closest = leaving_out_fewest(instance, among, solves, seconds, share, tour)
        if closest is not None and closest.left_out and wants_cure:
            return _Found(closest, find_cure(instance, closest, solves, seconds))
    return _Found(closest)


def _filling_the_shift(
    instance: Instance, among: Collection[str], solves: SideSolves, seconds: float
) -> list[str] | None:
    """A tour to start from. Only a short one makes room for one more stop, whatever it costs."""
    if not instance.max_duration:
        return None
    price = _VISITS_IN_A_PRICE * instance.max_duration / len(instance.stops)
    day = excused(instance, [name for name in required_stops(instance) if name in among], price)
    return solves.within(_SHARE_FOR_SHIFT).tour(day, seconds / 2, objective="duration")


def leaving_out_fewest(
    instance: Instance,
    among: Collection[str],
    whole: SideSolves,
    seconds: float,
    share: float = 1.0,
    tour: Sequence[str] | None = None,
) -> Result | None:
    """Find the closest plan that leaves out no required stops but those in `among`.

    Once there is a plan, each step takes at most `seconds`, and all a `share` of the time.
    """
    if whole.are_over:
        return None
    required = [name for name in required_stops(instance) if name in among]
    solves = whole.within(share)
    free = Problem(excused(instance, required), solves.options)
    ceiling = cost_ceiling(free)
    price, is_dear_enough = min(ceiling, MAX_MAGNITUDE), ceiling <= MAX_MAGNITUDE
    priced = excused(instance, required, price)
    found = solves.briefly(priced, seconds, tour)
    if found.status == "unknown" and not whole.are_over:
        found = whole.solve(priced, gap=1.0)
        found = restated(found, status="feasible", options=solves.options)
    if not found.tour:
        return None
    closest = _at_true_prices(instance, found, price, is_dear_enough)
    assert closest.cost is not None
    own_cost = closest.cost - free.clock_offset
    if closest.status == "optimal" and 0 < _SHARP * own_cost < price * len(closest.left_out):
        # No tour leaves out fewer, so any price above this one's cost keeps the count.
        price = 2 * own_cost
        found = solves.briefly(excused(instance, required, price), seconds, found.tour)
        if found.tour:
            return _at_true_prices(instance, found, price, is_dear_enough)
        return restated(closest, status="feasible", bound=free.clock_offset, gap=1.0)
    return closest


def _at_true_prices(instance: Instance, found: Result, price: float, is_sure: bool) -> Result:
    """Take the price of the stops that are left out off the cost and the bound."""
    assert found.tour is not None
    assert found.breakdown is not None
    assert found.bound is not None
    missed = unserved(instance, found.tour)
    day = excused(instance, missed)
    skipped = left_out(day, found.tour)
    breakdown = replace(found.breakdown, skipped=skipped.cost)
    cost, least = math.fsum(breakdown.values()), Problem(day, found.options).clock_offset
    is_proved = found.status == "optimal" and (is_sure or not missed)
    bound = cost if is_proved else min(max(found.bound - price * len(missed), least), cost)
    closest = restated(
        found,
        status="optimal" if is_proved else "feasible",
        cost=cost,
        bound=bound,
        gap=(cost - bound) / (cost - least) if cost > least else 0.0,
        breakdown=breakdown,
        skipped=skipped.names,
        left_out=missed,
        history=[],
        instance=instance,
    )
    check(instance, closest)
    return closest
