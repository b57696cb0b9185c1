"""The default method as a whole: with any threads, short of memory, and cut short."""

import itertools

import pytest

import tdtsp
from tdtsp.kernel import Limits, OutOfMemory
from tdtsp.search import Search
from tdtsp.solve import methods
from tdtsp.solve.methods import run_method
from tdtsp.solve.turns import Turns
from tests.support.medium_cases import MEDIUM, medium_network, optimum
from tests.support.networks import SLACK
from tests.support.small_cases import open_cases_of

pytestmark = pytest.mark.filterwarnings("ignore:.*FIFO")


@pytest.mark.parametrize("name", MEDIUM)
def test_threads_change_no_cost_and_a_seed_fixes_the_tour(name):
    instance, options = MEDIUM[name]
    results = [tdtsp.solve(instance, **options, threads=count, seed=7) for count in (1, 3, 3)]
    best = optimum(name) + medium_network(name).problem.clock_offset
    assert {result.status for result in results} == {"optimal"}
    assert [result.cost for result in results] == pytest.approx([best] * 3, abs=1e-4)
    assert (results[1].schedule, results[1].stats) == (results[2].schedule, results[2].stats)


def test_the_tree_takes_over_where_no_label_fits(monkeypatch):
    def no_room(*_, **__):
        raise OutOfMemory

    monkeypatch.setattr("tdtsp.labelling.solver.label", no_room)
    monkeypatch.setattr("tdtsp.labelling.walks.Relaxation", no_room)
    solved_by_tree = 0
    for case in open_cases_of("mixed")[:8]:
        search = Search(case.network.problem, Limits())
        run_method(search)
        assert search.cost == pytest.approx(case.best, abs=SLACK), case
        solved_by_tree += search.stats.lp_solves > 0
    assert solved_by_tree


def test_any_memory_limit_gives_the_optimum_or_a_true_bound():
    network, best, ends = medium_network("static"), optimum("static"), set()
    for kibibytes in (1, 100, 200, 400, 800, 1600, 100_000):
        search = Search(network.problem, Limits(memory=kibibytes << 10))
        try:
            run_method(search)
        except OutOfMemory:
            ends.add("stopped")
        else:
            ends.add("tree" if search.stats.lp_solves else "labelling")
            assert search.cost == pytest.approx(best, abs=SLACK), kibibytes
        assert search.bound <= best + SLACK <= search.cost + 2 * SLACK, kibibytes
    assert ends == {"stopped", "tree", "labelling"}


@pytest.mark.parametrize("stopped_by", ["time_limit", "interrupt"])
def test_a_solve_cut_short_at_any_call_into_the_kernel_has_a_true_bound(stopped_by, monkeypatch):
    (instance, options), best, call = MEDIUM["static"], optimum("static"), Limits.call
    calls_left, bounds = 0, []

    def counted(limits, *arguments, **keywords):
        nonlocal calls_left
        calls_left -= limits.threads == 2  # the search's calls, not the timetable's
        if calls_left == 0 and limits.threads == 2:
            if stopped_by == "interrupt":
                raise KeyboardInterrupt
            limits.deadline = 0
        return call(limits, *arguments, **keywords)

    monkeypatch.setattr(Limits, "call", counted)
    for calls_left in itertools.count(1):  # noqa: B007
        result = tdtsp.solve(instance, **options, threads=2)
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
def test_costs_at_the_ends_of_single_precision(scale, monkeypatch):
    monkeypatch.setattr(methods, "label_plainly", lambda _: None)
    minutes = [[1 + (3 * i + 5 * j) % 7 for j in range(6)] for i in range(6)]

    def cheapest(unit):
        stops = [tdtsp.Stop(name, [(0, 60)], waiting_cost=0.1 * unit) for name in "abcdef"]
        tolls = tdtsp.Factors(minutes, times=[0, 9, 20], factors=[3 * unit, unit, 2 * unit])
        result = tdtsp.solve(tdtsp.Instance(stops, minutes, cost=tolls))
        assert result.status == "optimal"
        return result.cost / unit

    assert cheapest(scale) == pytest.approx(cheapest(1))


class Steady:
    """A method whose own bound rises at a steady rate."""

    least_work = 0.01

    def __init__(self, search, rate):
        self.search, self.rate, self.bound, self.spent = search, rate, 1.0, 0.0

    def take_turn(self, work):
        self.spent += work
        self.bound += self.rate * work
        self.search.raise_bound(self.bound)
        return work


@pytest.mark.parametrize("rates", [(1, 0), (0, 1), (1, 0.2)])
def test_the_method_that_gains_most_gets_most_of_the_work_and_none_starves(rates):
    search = Search(medium_network("static").problem, Limits())
    steady = [Steady(search, rate) for rate in rates]
    Turns(search, *steady).run(until=100)
    worse, better = sorted(steady, key=lambda method: method.rate)
    assert better.spent / 30 < worse.spent < better.spent / 3


def test_a_method_has_a_part_in_what_its_partner_gains():
    search = Search(medium_network("static").problem, Limits())
    gainer, partner, stranger = (Steady(search, rate) for rate in (1, 0, 0))
    turns = Turns(search, gainer, stranger)
    turns.add(partner, partner=gainer)
    turns.run(until=100)
    assert 3 * stranger.spent < partner.spent < gainer.spent


class Latecomer(Steady):
    """A method that has no bound before its first turn, and notes when each turn begins."""

    def __init__(self, search, first_bound):
        super().__init__(search, rate=0)
        self.bound, self.first_bound, self.bounds_met = 0.0, first_bound, []

    def take_turn(self, work):
        self.bounds_met.append(self.search.bound)
        self.bound = self.first_bound
        return super().take_turn(work)


def test_a_first_bound_loses_its_share_only_if_it_trails_by_more_than_the_gap():
    def wait_for_second_turn(first_bound):
        search = Search(medium_network("static").problem, Limits())
        search.cost = 100.0
        leader, latecomer = Steady(search, rate=0.01), Latecomer(search, first_bound)
        leader.bound = 90.0
        Turns(search, leader, latecomer).run(until=1)
        first, second, *_ = latecomer.bounds_met
        return second - first

    assert wait_for_second_turn(75.0) > 3 * wait_for_second_turn(85.0)


def test_a_tour_comes_before_a_large_network_and_without_one_that_does_not_fit(monkeypatch):
    day, compiled = tdtsp.generate(120, kind="plain"), []
    compile_ = Search.compile
    monkeypatch.setattr(Search, "compile", lambda own: compiled.append(own.order) or compile_(own))
    tdtsp.solve(day, objective="duration", gap=0.3, threads=1)
    assert compiled[0] is not None
    result = tdtsp.solve(day, objective="duration", memory_limit=8, threads=1)
    assert (result.status, result.stopped_by) == ("feasible", "memory_limit")
