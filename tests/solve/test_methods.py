"""The default method as a whole: with any threads, short of memory, and cut short."""

import itertools
import math

import pytest

import tdtsp
from tdtsp.kernel import Limits, OutOfMemory
from tdtsp.search import Search
from tdtsp.solve.methods import run_method
from tdtsp.tree import Methods
from tests import stress
from tests.support.medium_cases import MEDIUM, medium_network, optimum
from tests.support.networks import SLACK
from tests.support.small_cases import open_cases_of
from tests.support.unaided import using

pytestmark = pytest.mark.filterwarnings("ignore:.*FIFO")


@pytest.mark.parametrize("name", MEDIUM)
def test_threads_change_no_cost_and_a_seed_fixes_the_tour(name):
    instance, options = MEDIUM[name]
    results = [tdtsp.solve(instance, **options, threads=count, seed=7) for count in (1, 3, 3)]
    best = optimum(name) + medium_network(name).problem.clock_offset
    assert {result.status for result in results} == {"optimal"}
    assert [result.cost for result in results] == pytest.approx([best] * 3, abs=1e-4)
    assert (results[1].schedule, results[1].stats) == (results[2].schedule, results[2].stats)


def test_the_model_takes_over_where_no_label_fits(monkeypatch):
    def no_room(*_, **__):
        raise OutOfMemory

    monkeypatch.setattr("tdtsp.labelling.solver.label", no_room)
    monkeypatch.setattr("tdtsp.walks.ascent.Relaxation", no_room)
    solved_by_model = 0
    for case in open_cases_of("mixed")[:8]:
        search = Search(case.network.problem, Limits())
        run_method(search)
        assert search.cost == pytest.approx(case.best, abs=SLACK), case
        solved_by_model += search.stats.lp_solves > 0
    assert solved_by_model


def test_any_memory_limit_gives_the_optimum_or_a_true_bound():
    network, best, ends = medium_network("static"), optimum("static"), set()
    for kibibytes in (1, 100, 200, 400, 800, 1600, 100_000):
        search = Search(network.problem, Limits(memory=kibibytes << 10))
        try:
            run_method(search)
        except OutOfMemory:
            ends.add("stopped")
        else:
            ends.add("model" if search.stats.lp_solves else "labelling")
            assert search.cost == pytest.approx(best, abs=SLACK), kibibytes
        assert search.bound <= best + SLACK <= search.cost + 2 * SLACK, kibibytes
    assert ends == {"stopped", "model", "labelling"}


@pytest.mark.parametrize("stopped_by", ["time_limit", "interrupt"])
@pytest.mark.usefixtures("without_closest")
def test_a_solve_cut_short_at_any_call_into_the_kernel_has_a_true_bound(stopped_by, monkeypatch):
    (instance, options), best, call = MEDIUM["static"], optimum("static"), Limits.call
    calls_left, bounds = 0, []

    def counted(limits, *arguments, **keywords):
        nonlocal calls_left
        is_searching = limits.deadline < math.inf  # a timetable has no deadline
        calls_left -= is_searching
        if calls_left == 0 and is_searching:
            if stopped_by == "interrupt":
                raise KeyboardInterrupt
            limits.deadline = 0
        return call(limits, *arguments, **keywords)

    monkeypatch.setattr(Limits, "call", counted)
    for calls_left in itertools.count(1):  # noqa: B007
        result = tdtsp.solve(instance, **options, threads=2, time_limit=600)
        assert result.bound <= best + SLACK
        if result.status == "optimal":
            break
        assert (result.stopped_by, result.status) == (
            stopped_by,
            "feasible" if result.tour else "unknown",
        )
        bounds.append(result.bound)
    assert result.cost == pytest.approx(best, abs=SLACK)
    assert max(bounds) > 0


@pytest.mark.parametrize("scale", [1e-40, 1e24, 1e29])
def test_costs_at_the_ends_of_single_precision(scale):
    minutes = [[1 + (3 * i + 5 * j) % 7 for j in range(6)] for i in range(6)]

    def cheapest(unit):
        stops = [tdtsp.Stop(name, [(0, 60)], waiting_cost=0.1 * unit) for name in "abcdef"]
        tolls = tdtsp.Factors(minutes, times=[0, 9, 20], factors=[3 * unit, unit, 2 * unit])
        with using(Methods(plain_labelling=False)):
            result = tdtsp.solve(tdtsp.Instance(stops, minutes, cost=tolls))
        assert result.status == "optimal"
        return result.cost / unit

    assert cheapest(scale) == pytest.approx(cheapest(1))


def test_a_tour_comes_before_a_large_network_and_without_one_that_does_not_fit(monkeypatch):
    day, compiled = tdtsp.generate(120, kind="plain"), []
    compile_ = Search.compile
    monkeypatch.setattr(Search, "compile", lambda own: compiled.append(own.order) or compile_(own))
    tdtsp.solve(day, objective="duration", gap=0.3, threads=1)
    assert compiled[0] is not None
    result = tdtsp.solve(day, objective="duration", memory_limit=8, threads=1)
    assert (result.status, result.stopped_by) == ("feasible", "memory_limit")


@pytest.mark.parametrize(
    ("stops", "options"),
    [(400, {"memory_limit": 5}), (40, {"time_step": 1e-3, "memory_limit": 100})],
    ids=["many stops", "a fine grid"],
)
def test_the_tour_is_kept_once_no_method_fits_in_memory(stops, options):
    day = tdtsp.generate(stops, kind="plain")
    result = tdtsp.solve(day, **options, threads=2, time_limit=3)
    assert result.status == "feasible"
    assert result.stopped_by in ("memory_limit", "time_limit")
    tdtsp.check(day, result)


def test_a_tour_below_a_reported_bound_is_a_loud_fault_and_no_proof(monkeypatch):
    compile_ = Search.compile

    def with_a_false_bound(search):
        compile_(search)
        search.raise_bound(1.5 * optimum("rush hours"))

    monkeypatch.setattr(Search, "compile", with_a_false_bound)
    instance, options = MEDIUM["rush hours"]
    with pytest.warns(RuntimeWarning, match="FAULT IN TDTSP") as caught:
        result = tdtsp.solve(instance, **options, threads=1)
    assert len(caught) == 1
    assert (result.status, result.bound) == ("feasible", 0)
    with pytest.raises(RuntimeWarning, match="FAULT IN TDTSP"):  # as in every other test
        tdtsp.solve(instance, **options, threads=1)


def test_a_cost_that_rounds_to_below_zero_contradicts_no_bound(capsys):
    stress.main(["--first", "71556", "--count", "1", "--forced", "--rules"])  # its optimum is 0
    assert "1 solves optimal, 0 infeasible, 0 unfinished, 0 faults" in capsys.readouterr().out
