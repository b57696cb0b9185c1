"""The tour search on a worker, while the model runs on the caller's thread."""

import threading
from dataclasses import replace

import pytest

import tdtsp
from tdtsp.kernel import OutOfMemory
from tdtsp.kernel.tours import Tours
from tdtsp.tree import loop
from tdtsp.tree.threads import run_at_once
from tests.support.networks import best_of, network_of

DAY = tdtsp.generate(8, kind="toll", periods=6)
DAY = replace(DAY, stops=[replace(stop, service=0) for stop in DAY.stops])  # so any order fits
NAMES = [stop.name for stop in DAY.stops]
OPTIONS = {"labelling": False, "threads": 2, "initial_tour": NAMES}


def solve(**options):
    """With a poor tour in hand, the model and the tour search start side by side."""
    return tdtsp.solve(DAY, **OPTIONS | options)


@pytest.fixture
def workers(monkeypatch):
    """Lists the thread of each turn aside."""
    threads, run_aside = [], Tours.run_aside

    def noted(tours, work, limits):
        threads.append(threading.current_thread())
        run_aside(tours, work, limits)

    monkeypatch.setattr(Tours, "run_aside", noted)
    return threads


def one_by_one(order):
    """Stands in for `run_at_once`, as if one thread were far quicker than the other."""

    def run(tasks, stop):
        return [task() for task in tasks[::order]][::order]

    return run


def course_of(result):
    return result.tour, result.stats, [(cost, bound) for _, cost, bound in result.history]


@pytest.mark.parametrize("threads", [2, 3])
def test_a_seed_and_threads_fix_the_solve_whichever_thread_is_quicker(
    threads, workers, monkeypatch
):
    results = []
    for run in run_at_once, one_by_one(1), one_by_one(-1):
        monkeypatch.setattr(loop, "run_at_once", run)
        results.append(solve(threads=threads, seed=3))
    first = results[0]
    assert workers
    assert (first.status, first.cost) == ("optimal", pytest.approx(best_of(network_of(DAY))))
    assert [course_of(result) for result in results] == [course_of(first)] * 3


def test_reject_and_progress_are_called_on_the_callers_thread(workers):
    def reject(tour):
        callers["reject"].add(threading.current_thread())
        return tour if tour == best else None

    best, callers = list(solve().tour), {"reject": set(), "progress": set()}
    result = solve(
        reject=reject, progress=lambda _: callers["progress"].add(threading.current_thread())
    )
    own = threading.current_thread()
    assert result.status == "optimal"
    assert list(result.tour) != best
    assert callers == {"reject": {own}, "progress": {own}}
    assert workers
    assert own not in workers


def test_ctrl_c_in_the_model_loses_no_tour_of_the_worker(monkeypatch):
    def interrupted(tree, work):
        raise KeyboardInterrupt

    monkeypatch.setattr(loop.Tree, "_run_model", interrupted)
    result = solve()
    assert (result.status, result.stopped_by) == ("feasible", "interrupt")
    assert result.cost < tdtsp.schedule(DAY, NAMES).cost


def test_a_gap_that_the_model_closes_gives_one_tour_whichever_thread_is_quicker(monkeypatch):
    tours = []
    for order in 1, -1:
        monkeypatch.setattr(loop, "run_at_once", one_by_one(order))
        tours.append(solve(gap=0.9).tour)
    assert tours[0] == tours[1]


@pytest.mark.parametrize("threads", [1, 2])
def test_the_model_goes_on_when_the_tour_search_runs_out_of_memory(threads, monkeypatch):
    def no_room(tours, order):
        raise OutOfMemory

    monkeypatch.setattr(Tours, "adopt", no_room)
    assert solve(threads=threads).status == "optimal"
