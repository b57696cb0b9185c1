"""`solve` and `schedule`: the steps from an instance to a checked result."""

import threading
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial

from tdtsp.kernel import LimitReached, Limits, OutOfMemory, Problem
from tdtsp.problem import Conflict, InputError, Instance, Objective, Options, Progress, Result
from tdtsp.problem.buffer import buffer_length, buffered
from tdtsp.problem.errors import NOTED, quote, warn
from tdtsp.problem.half_jobs import warn_of_half_jobs
from tdtsp.problem.notation.objects import Written
from tdtsp.problem.options import File, Lazy, tour_names
from tdtsp.problem.result import restated
from tdtsp.problem.words import Formulation, Method, StoppedBy, Term
from tdtsp.search import Search
from tdtsp.solve.closest import with_closest
from tdtsp.solve.extras import Extras
from tdtsp.solve.finishing import finished, finishing, interrupted
from tdtsp.solve.infeasibility import conflict_in_order, find_conflict
from tdtsp.solve.log import IS_MUTED
from tdtsp.solve.methods import run_method
from tdtsp.solve.on_time import solve_on_time
from tdtsp.solve.report import Reporter, result_before_any_search
from tdtsp.solve.restarts import next_search
from tdtsp.solve.setup import limits_for, new_search, warn_if_not_fifo


@finishing
def solve(
    instance: Instance,
    *,
    objective: Term | Mapping[str, float] | Objective = "cost",
    wait: bool = True,
    fixed_start: bool = False,
    time_step: float | None = None,
    method: Method = "branch-and-cut",
    formulation: Formulation | None = None,
    labelling: bool = True,
    gap: float = 0.0,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    threads: int | None = None,
    seed: int | None = 0,
    initial_tour: Iterable[str] | Result | None = None,
    progress: Callable[[Progress], object] | None = None,
    reject: Callable[[list[str]], Sequence[str] | None] | None = None,
    buffer: float | Written | None = 0,
    on_time: float | str | None = None,
    cancel: threading.Event | None = None,
    lazy: Lazy | None = None,
    write_model: File | None = None,
    checkpoint: File | None = None,
    executor: Executor | None = None,
) -> Result:
    """Find the best tour and its timetable, and prove it best.

    Parameters
    ----------
    instance
        The stops, travel times and costs.
    objective
        ``"cost"``, ``"travel_time"``, ``"makespan"``, ``"duration"``, ``"latency"``, or a mapping
        from these to weights.
    wait
        If false, leave every stop but the start as soon as its service ends.
    fixed_start
        If true, leave the start as soon as its service ends.
    time_step
        Depart only on a grid with this step. By default times are real-valued and exact.
    method
        ``"branch-and-cut"``, or the paper's ``"ddd"`` or ``"full"``, which need a grid.
    formulation
        For branch-and-cut ``"interval-z-agg"`` (default) or ``"z-agg"``; for ddd ``"z-agg"``
        (default), ``"z"``, ``"path"`` or ``"base"``; for both ``"z-flow"``, a tighter Z-Agg.
    labelling
        If false, every bound and proof comes from the mixed-integer program.
    gap
        Stop once the tour is proved within this share of the optimum.
    time_limit
        Seconds, counted from the call.
    memory_limit
        MiB that the solve may take; by default half the machine's memory.
    threads
        For the tour search, the walks and the labelling; by default the machine's cores, up to 8.
    seed
        Of the tour search. The same seed and threads give the same tour.
    initial_tour
        Names in order, or an earlier `Result`, to start from.
    progress
        Called with a `Progress` at each new tour or bound.
    reject
        Your own constraint: given a tour's names, it returns None to accept the tour, or a run of
        consecutive stops that no tour may hold.
    buffer
        Plan as if each window, the start's too, closed this much earlier, but not before it opens:
        a number, or a duration such as ``"10min"``. The status and the bound are for that day.
    on_time
        A share such as 0.9. Look for the least buffer, from `buffer` on, with which the plan keeps
        every hard rule on that share of the days of `simulate`. It needs the instance's spread.
        If none is found, the result is the safest plan, with a warning.
    cancel
        Once it is set, the solve returns its best so far, with ``stopped_by="interrupt"``.
    lazy
        Your own cuts. It gets a square array by stop, of how much of each trip a tour or the
        model's solution takes, and returns any number of `Limit`s, which join the model for good.
        The answer is the best tour for which it returns no broken limit, so each limit must hold
        for all such tours.
    write_model
        A ``.lp`` or ``.mps`` file for the model as it stands at the end. Its optimum is a bound.
    checkpoint
        A file that keeps the open search. If it exists, the solve goes on from it.
    executor
        A `concurrent.futures.Executor`, such as Dask's ``client.get_executor()``, over whose
        workers this one search is spread. `threads`, 1 unless given, is then for each of them.

    Returns
    -------
    Result
        Also when there is no tour, when a limit is reached, and after Ctrl-C. Without a tour, its
        `closest` is the plan that leaves out the fewest stops.

    Raises
    ------
    InputError
        If an option is not valid, or the method cannot take the instance.
    """
    started = time.monotonic()
    options = Options(
        objective=objective,
        wait=wait,
        fixed_start=fixed_start,
        time_step=time_step,
        method=method,
        formulation=formulation,
        labelling=labelling,
        gap=gap,
        time_limit=time_limit,
        memory_limit=memory_limit,
        threads=threads,
        seed=seed,
        initial_tour=initial_tour,
        progress=progress,
        reject=reject,
        buffer=buffer,
        on_time=on_time,
        cancel=cancel,
        lazy=lazy,
        write_model=write_model,
        checkpoint=checkpoint,
        executor=executor,
    )
    options = replace(options, buffer=buffer_length(options.buffer, _checked(instance)))
    return with_closest(
        instance, options, started, partial(_solve_as_asked, started), solve_quietly
    )


def solve_quietly(instance: Instance, options: Options) -> Result:
    """Solve a trial: with no log, no doubts about the input, and no reason for a failure."""
    token = IS_MUTED.set(True)
    try:
        return _solve_with_buffer(instance, options, is_quiet=True)
    finally:
        IS_MUTED.reset(token)


def _solve_as_asked(started: float, instance: Instance, options: Options) -> Result:
    if options.on_time is None:
        return _solve_with_buffer(instance, options, started=started)
    return solve_on_time(instance, options, started, partial(_solve_with_buffer, instance))


def _solve_with_buffer(
    instance: Instance, options: Options, is_quiet: bool = False, started: float | None = None
) -> Result:
    """Solve the day whose windows close earlier, and state the results for the caller's own.

    A solve that `is_quiet` is a trial, and leaves the caller's files alone.
    """

    def own(result: Result) -> Result:
        return restated(result, instance=instance, options=options)

    def pass_on(progress: Progress) -> None:
        assert options.progress is not None
        said = NOTED.get() or ()
        options.progress(replace(progress, result=lambda: finished(own(progress.result()), said)))

    started = time.monotonic() if started is None else started
    plain = replace(options, buffer=0, on_time=None, progress=options.progress and pass_on)
    day, reason = (
        buffered(instance, float(options.buffer)),
        partial(find_conflict, instance, options),
    )
    asked = replace(options, write_model=None, checkpoint=None) if is_quiet else options
    result = _solve(day, plain, started, is_quiet, reason, Extras(instance, asked))
    try:
        return own(result)
    except KeyboardInterrupt:  # Python hears it here if it struck while the search was freed
        return interrupted(own(result))


def _solve(
    instance: Instance,
    options: Options,
    started: float,
    is_quiet: bool,
    reason: Callable[[Limits], Conflict],
    extras: Extras,
) -> Result:
    """If `is_quiet`, voice no doubts about the input, and seek no reason for an infeasibility."""
    limits = limits_for(options, started)
    try:
        problem = limits.unless_cancelled(partial(Problem, instance, options))
        reporter = Reporter(problem, started)
        search = new_search(extras.priced(problem), limits, reporter.on_change)
    except (KeyboardInterrupt, LimitReached):
        return result_before_any_search(instance, options, started)
    limits.set_aside["problem"] = problem.bytes
    stopped_by: StoppedBy | None = None
    try:
        with extras.attending(search, reporter):
            extras.restore(search)
            if options.initial_tour is not None:
                _offer_initial_tour(search, options.initial_tour, is_quiet)
            run_method(search, extras)
            while (following := next_search(search, reporter)) is not None:
                extras.follow(search := following)
                run_method(search, extras)
    except LimitReached as reached:
        stopped_by = reached.limit
    except MemoryError:
        stopped_by = "memory_limit"
    except KeyboardInterrupt:
        stopped_by, limits.interrupted = "interrupt", True
    if not is_quiet:
        warn_if_not_fifo(problem, search.overtaking)
        warn_of_half_jobs(instance)

    if search.order is None and search.finished:
        conflict = Conflict([], "") if is_quiet else reason(limits)
        return reporter.without_tour(search, conflict=conflict)
    try:
        return reporter.result(search, stopped_by)
    except KeyboardInterrupt:  # the search is over, so finishing is the quickest way out
        limits.interrupted = True
        return reporter.result(search, stopped_by or "interrupt")


@finishing
def schedule(
    instance: Instance,
    tour: Iterable[str] | Result,
    *,
    objective: Term | Mapping[str, float] | Objective = "cost",
    wait: bool = True,
    fixed_start: bool = False,
    time_step: float | None = None,
    buffer: float | Written | None = 0,
) -> Result:
    """Find the best timing of a given order.

    Parameters
    ----------
    instance, objective, wait, fixed_start, time_step, buffer
        As for `solve`.
    tour
        Every stop's name in order, the start first, or a `Result`.

    Returns
    -------
    Result
        ``"feasible"``, with the cheapest timetable of this order, which says nothing of other
        orders; or ``"infeasible"`` if this order cannot be driven. ``"unknown"`` if timing it would
        take more than half the machine's memory.
    """
    started = time.monotonic()
    options = Options(objective=objective, wait=wait, fixed_start=fixed_start, time_step=time_step)
    length = buffer_length(Options(buffer=buffer).buffer, _checked(instance))
    result = _schedule(Problem(buffered(instance, length), options), tour, started)
    if length and (conflict := result.conflict):
        note = f" The closing times are those with buffer={length:g}."
        result = restated(result, conflict=replace(conflict, message=conflict.message + note))
    return restated(result, instance=instance, options=replace(options, buffer=length))


def _schedule(problem: Problem, tour: Iterable[str] | Result, started: float) -> Result:
    order = problem.order(tour_names(tour, "the tour") or (), "the tour")
    search = new_search(problem, limits_for(problem.options, started))
    reporter = Reporter(problem, started)
    try:
        search.offer(order)
    except OutOfMemory as reached:
        return reporter.without_tour(search, stopped_by=reached.limit)
    if search.order is None:
        conflict = conflict_in_order(search.network_for(order, search.limits), order)
        return reporter.without_tour(search, conflict=conflict)
    return reporter.result(search)


def _checked(instance: object) -> Instance:
    if not isinstance(instance, Instance):
        raise InputError(
            f"Expected an Instance, but got {quote(instance)}. For a file, use tdtsp.read(path)."
        )
    return instance


def _offer_initial_tour(search: Search, tour: Sequence[str], is_quiet: bool) -> None:
    """The caller's tour comes first, so that a short limit does not lose it."""
    order = search.problem.order(tour, "initial_tour")
    forbidden = search.offer(order, hasty=True)
    if forbidden is None and search.order is None:  # haste may have missed every timing
        search.offer(order)
    if search.order is None and not is_quiet:
        warn("initial_tour is not feasible, so the search starts without it.")
