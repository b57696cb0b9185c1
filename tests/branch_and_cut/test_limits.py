"""The tree inside a process that it must leave as it was, and under limits."""

import sys
from concurrent.futures import ThreadPoolExecutor

import mip
import pytest

from tdtsp.branch_and_cut import BranchAndCut
from tdtsp.kernel import LimitReached, OutOfMemory
from tests.support.commands import run_python
from tests.support.networks import best_of, search_of
from tests.support.rush_hours import rush_hours
from tests.support.unaided import model_alone

MANY_SOLVES = """
import resource, sys
from tests.support.networks import search_of
from tests.support.rush_hours import rush_hours
from tests.support.unaided import model_alone
for rounds in (10, 40):
    for _ in range(rounds):
        model_alone(search_of(rush_hours(0, 5))).run()
    pages = int(open("/proc/self/statm").read().split()[1])
    print(pages * resource.getpagesize() >> 10, file=sys.stderr)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="reads Linux's memory figures")
def test_many_solves_print_nothing_and_do_not_grow_memory():
    run = run_python("-c", MANY_SOLVES)
    assert (run.returncode, run.stdout) == (0, "")
    warm_kib, last_kib = map(int, run.stderr.split())
    assert last_kib - warm_kib < 1000


def test_trees_in_several_threads_give_what_they_give_alone():
    def outcome(seed):
        search = search_of(rush_hours(seed, 7))
        model_alone(search).run()
        return search.order, search.stats

    alone = list(map(outcome, range(4)))
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(outcome, [*range(4)] * 2)) == alone * 2


def test_the_deadline_is_heard_between_slices_of_one_solve(monkeypatch):
    search = search_of(rush_hours(2, 12))
    solver, slices = BranchAndCut(search), []

    def runs_out_of_time(model, *, relax, max_seconds):
        slices.append(max_seconds)
        search.limits.deadline = 0
        return mip.OptimizationStatus.TRUNCATED

    monkeypatch.setattr(mip.Model, "optimize", runs_out_of_time)
    with pytest.raises(LimitReached, match="time_limit"):
        solver.step_at_root()
    assert len(slices) == 1
    assert slices[0] < 1


def test_the_memory_limit_ends_the_search_with_a_true_bound():
    search = search_of(rush_hours(2, 12))
    solver = model_alone(search)
    while not search.bound:
        solver.run_round()
    search.limits.memory = 100_000
    with pytest.raises(OutOfMemory):
        solver.run()
    assert search.bound <= best_of(search.whole_network)


def test_an_interrupted_tree_keeps_a_true_bound(monkeypatch):
    search = search_of(rush_hours(2, 12))
    solver = model_alone(search)
    while not search.bound:
        solver.run_round()

    def interrupted(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr("tdtsp.branch_and_cut.intervals.Intervals._add_columns", interrupted)
        with pytest.raises(KeyboardInterrupt):
            solver.run()
    assert 0 < search.bound <= best_of(search.whole_network)
