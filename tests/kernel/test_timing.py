"""Timing one order where that takes long: many breaks, many jumps, and the limits."""

import random
from itertools import permutations

import numpy as np
import pytest

import tdtsp
from tdtsp.kernel import LimitReached, Limits, Network, OutOfMemory, Problem
from tdtsp.kernel.labels import label
from tdtsp.kernel.tours import Tours
from tdtsp.problem import Options
from tdtsp.search import Search
from tdtsp.solve.report import Reporter
from tests.support import exhaustive
from tests.support.edge_instances import edge_instance
from tests.support.judge import solve_quietly
from tests.support.networks import WIDE
from tests.support.random_instances import random_instance, random_options
from tests.support.random_rules import with_rules


def day_of_breaks(seed):
    """Ten breaks, late windows to idle through several, and a toll that is worth a long wait."""
    draw, rng = random.Random(seed), np.random.default_rng(seed)
    stops = [tdtsp.Stop("yard", [(0, 130)])]
    for name in "abc":
        opens = draw.choice([0, draw.randint(20, 90)])
        stops.append(tdtsp.Stop(name, [(opens, 120)], 1, waiting_cost=draw.choice([0, 0.25, 1])))
    breaks = [
        tdtsp.Break(t, t + draw.randint(4, 10), draw.randint(1, 2)) for t in range(0, 120, 12)
    ]
    tolls = tdtsp.Slices([0, 35, 80], rng.integers(0, 30, (3, 4, 4)))
    return tdtsp.Instance(stops, rng.integers(1, 7, (4, 4)), cost=tolls, breaks=breaks)


@pytest.mark.parametrize("seed", range(12))
def test_timing_and_labelling_with_ten_breaks_agree_with_exhaustive_search(seed):
    day = day_of_breaks(seed)
    network = Network.compile(Problem(day, Options(time_step=1)), Limits())
    timings = [network.schedule((0, *inner, 4), Limits()) for inner in permutations((1, 2, 3))]
    best = exhaustive.best_cost(day, time_step=1)
    assert min(timing.cost for timing in timings if timing) == pytest.approx(best)
    assert label(network.tightened(Limits()), Limits(), WIDE).cost == pytest.approx(best)
    assert solve_quietly(day, time_step=1).cost == pytest.approx(best)


def jumpy_day(stops, periods):
    """Whole travel times that jump at every other step; and by start, each arrival in turn."""
    rng = np.random.default_rng(0)
    roads, factors = rng.integers(1, 6, (stops, stops)), rng.integers(1, 9, periods)
    times = [np.arange(2 * periods)]
    for tail in range(stops):
        factor = factors[np.minimum(times[-1] // 2, periods - 1)]
        times.append(times[-1] + roads[tail, (tail + 1) % stops] * factor)
    traffic = tdtsp.Factors(roads, 2 * np.arange(periods), factors)
    return tdtsp.Instance([tdtsp.Stop(str(k)) for k in range(stops)], traffic), np.array(times)


def test_an_exact_timing_finds_the_best_of_thousands_of_starts():
    day, times = jumpy_day(12, 20_000)
    names = [stop.name for stop in day.stops]
    result = tdtsp.schedule(day, names, objective="duration", wait=False, time_step=1)
    assert result.cost == (times[-1] - times[0]).min()


def test_an_initial_tour_that_haste_misses_is_timed_exactly(monkeypatch):
    exact = Network.schedule

    def schedule(*given, hasty=False, **keywords):
        return None if hasty else exact(*given, **keywords)

    monkeypatch.setattr(Network, "schedule", schedule)
    day = tdtsp.generate(12, kind="plain")
    tour = [stop.name for stop in day.stops]
    assert solve_quietly(day, initial_tour=tour, time_limit=1e-9).tour[:-1] == tour


@pytest.mark.parametrize("name", ["many_breaks", "many_jumps_without_waiting"])
@pytest.mark.parametrize("hasty", [True, False])
def test_a_long_timing_ends_at_each_limit(name, hasty):
    instance, options = edge_instance(name)
    problem = Problem(instance, Options(**options))
    order = tuple(range(problem.nodes))
    network = Network.compile(problem, Limits(), only=order)
    with pytest.raises(LimitReached, match="time_limit"):
        network.schedule(order, Limits(deadline=0), hasty=hasty)
    with pytest.raises(OutOfMemory):
        network.schedule(order, Limits(memory=network.bytes), hasty=hasty)


def test_the_tour_search_times_its_orders_so_that_they_pass_the_check(monkeypatch):
    def out_of_memory(*_, **__):
        raise OutOfMemory

    monkeypatch.setattr(Network, "compile", out_of_memory)  # so no other timing is made
    checked = 0
    for seed in range(150):
        options = random_options(seed)
        instance, options = with_rules(random_instance(seed), options, seed)
        problem = Problem(instance, Options(**options))
        tours, search = Tours(problem, Limits(), seed), Search(problem, Limits())
        tours.run(0.002)
        if tours.best is not None:
            search.offer(tours.best, hasty=True, known=tours.timing)
            result = Reporter(problem, 0.0).result(search)
            expected = tours.cost + problem.clock_offset
            assert tdtsp.check(instance, result) == pytest.approx(expected, abs=1e-5), seed
            checked += 1
    assert checked > 75
