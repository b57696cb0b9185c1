"""The oracle under the further rules: against cases worked out by hand, and against the checker."""

import itertools
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest

import tdtsp
from tdtsp import Break, CheckError, InputError, Instance, Limit, Slices, Stop
from tests.support.by_hand import STRETCHES, dictated
from tests.support.exhaustive import best_cost, order_cost
from tests.support.more_rules import MORE_RULES, changed_by, with_more_rules
from tests.support.random_instances import random_instance, random_options
from tests.support.transform import keeping_windows, relabelled, retimed

LINE = abs(np.arange(4)[:, None] - np.arange(4))  # the yard, a, b and c, each 1 further on


def out_and_back(stop, breaks, **more):
    return Instance([Stop("yard"), stop], [[10] * 2] * 2, breaks=breaks, **more)


def on_a_line(stops=(), **rules):
    given = {stop.name: stop for stop in stops}
    return Instance([given.get(name, Stop(name)) for name in ("yard", *"abc")], LINE, **rules)


@pytest.mark.parametrize(
    ("ranges", "finish"),
    [
        ([(4, 4, 5)], 25),
        ([(0, 0, 5)], 25),  # as the trip begins
        ([(10, 10, 5)], 25),  # on arrival, or after the service
        ([(19, 19, 5)], 25),  # on the way home
        ([(20, 20, 5)], 20),
        ([(2, 3, 5), (2, 7, 1)], 26),
        ([(2, 3, 5), (2, 6, 1)], None),  # the second cannot begin before 7
        ([(20, 24, 5), (20, 24, 5)], None),  # nor do two coincide after the finish
    ],
)
def test_a_break_on_the_road_delays_the_arrival(ranges, finish):
    instance = out_and_back(Stop("a"), [Break(*times, on_road=True) for times in ranges])
    assert best_cost(instance, objective="makespan", fixed_start=True) == finish
    assert best_cost(instance, objective="travel_time", fixed_start=True) == (finish and 20)


def test_a_driver_eats_on_arrival_and_serves_afterwards():
    lunch = Break(10, 12, 5, on_road=True)
    instance = out_and_back(Stop("a", [(0, 15)], 20), [lunch])
    assert best_cost(instance, objective="latency", fixed_start=True) == 15
    assert best_cost(replace(instance, breaks=[replace(lunch, on_road=False)])) is None


def test_the_trip_keeps_the_travel_time_of_its_departure():
    roads = Slices([0, 3], [[[0, 10], [1, 0]], [[0, 50], [1, 0]]])
    instance = Instance([Stop("yard"), Stop("a")], roads, breaks=[Break(1, 1, 5, on_road=True)])
    assert best_cost(instance, objective="makespan") == 16


def test_a_break_that_fits_before_the_day_is_kept_for_the_road_if_that_pays():
    stop = Stop("a", [(15, 99)], early_cost=1)
    instance = out_and_back(stop, [Break(-9, 9, 5, on_road=True)])
    assert best_cost(instance, fixed_start=True) == 20


@pytest.mark.parametrize(
    ("rest", "step", "duration"),
    [
        (Break(10, 12, 5, after_leaving=True), None, 25),  # never before the departure
        (Break(0, 9, 5, after_leaving=True), None, None),
        (Break(12, 14, 5, True, True), None, 25),  # on the way home
        (Break(13, 19, 5, after_leaving=True), None, 28),
        (Break(13, 20, 5, after_leaving=True), None, 20),
        (Break(13, 19, 5, after_leaving=True), 2, 30),
        (Break(13, 13.5, 5, after_leaving=True), 2, None),
    ],
)
def test_a_break_after_leaving_moves_with_the_departure(rest, step, duration):
    instance = out_and_back(Stop("a", [(0, 10)]), [rest])
    later = out_and_back(Stop("a", [(50, 50)]), [rest])
    assert best_cost(instance, objective="duration", time_step=step) == duration
    if duration is not None:  # it may also leave early, and rest while the stop is shut
        assert best_cost(later, objective="duration", time_step=step) == duration


@pytest.mark.parametrize(
    ("stops", "cost"),
    [
        ([Stop("a", delivery=2), Stop("c", delivery=2)], None),
        ([Stop("a", delivery=2), Stop("c", delivery=2, skip_cost=7)], 11),
        ([Stop("a", delivery=2), Stop("b", reload=True), Stop("c", delivery=2)], 6),
        ([Stop("a", reload=True), Stop("b", delivery=2), Stop("c", delivery=2)], 8),
        ([Stop("a", pickup=3), Stop("b", delivery=3), Stop("c", pickup=1)], None),
        ([Stop("a", delivery=1), Stop("b", pickup=3), Stop("c", delivery=1)], 6),
        ([Stop("a", delivery=1, pickup=1), Stop("b", delivery=2, load=-1)], None),
        ([Stop("a", delivery=4, reload=True)], None),  # its own delivery has to get there
        ([Stop("a", pickup=2, reload=True), Stop("b", pickup=2), Stop("c", pickup=1)], 6),
    ],
)
def test_deliveries_follow_the_plan(stops, cost):
    assert best_cost(on_a_line(stops, capacity=3)) == cost


CHEAP = [Stop("a", skip_cost=9), Stop("b", skip_cost=1), Stop("c", skip_cost=1)]


@pytest.mark.parametrize(
    ("instance", "cost"),
    [
        (on_a_line(CHEAP), 4),
        (on_a_line(CHEAP, all_or_none=[["a", "b"]]), 5),
        (on_a_line(CHEAP, all_or_none=[["yard", "c"]]), 6),
        (on_a_line(one_of=[["b", "c"]]), 4),
        (on_a_line(CHEAP, one_of=[["a", "b", "c"]]), 1),
        (on_a_line(one_of=[["b", "c"]], precedences=[("c", "a")]), 6),
        (on_a_line(zones=[["a", "c"]], end=None), 4),
        (on_a_line([Stop("b", skip_cost=0.5)], zones=[["a", "c"]], end=None), 3.5),
        (on_a_line(limits=[Limit(LINE, 5)]), None),
        (on_a_line(limits=[Limit(LINE, 3)], end=None), 3),  # an open route has no last leg
        (on_a_line(limits=[Limit(-LINE, -7)]), 8),
        (on_a_line(CHEAP, limits=[Limit(np.ones((4, 4)), 0)]), 11),
        (on_a_line(CHEAP, limits=[Limit(np.ones((4, 4)), -1)]), None),
    ],
)
def test_groups_zones_and_limits(instance, cost):
    assert best_cost(instance) == cost


def drawn(seed, rules=None, size=4, **options):
    instance = random_instance(seed, size=size, integer=True)
    instance = keeping_windows(instance, [stop.name for stop in instance.stops[: seed % 4]])
    return with_more_rules(instance, options or random_options(seed), seed, rules)


def orders(instance):
    others = [stop.name for stop in instance.stops if stop.name != instance.start]
    for count in range(len(others) + 1):
        for order in itertools.permutations(others, count):
            with suppress(InputError):
                instance.order([instance.start, *order])
                yield [instance.start, *order]


@pytest.mark.parametrize("seed", range(16))
def test_merging_orders_equals_trying_each_and_names_and_clock_play_no_part(seed):
    instance, options = drawn(seed, [MORE_RULES[seed % 8], MORE_RULES[seed // 2]])
    costs = [order_cost(instance, order, **options) for order in orders(instance)]
    least = min((cost for cost in costs if cost is not None), default=None)
    assert best_cost(instance, **options) == pytest.approx(least)
    assert best_cost(relabelled(instance, seed), **options) == pytest.approx(least)
    options["objective"] = "duration"
    shortest = best_cost(instance, **options)
    assert best_cost(retimed(instance, 1, 7), **options) == pytest.approx(shortest)


def checked_makespans(instance, most_wait):
    """Of all timetables that stand no longer than that, those that the checker accepts."""
    for order in orders(instance):
        tour = order + order[:1] * (instance.end == instance.start)
        places = [(k, stretch) for k in range(len(tour)) for stretch in STRETCHES][1:]
        for extra in range(most_wait + 1):
            for waits in itertools.combinations_with_replacement(range(len(tour) - 1), extra):
                waits = {position: waits.count(position) for position in waits}
                for at in itertools.combinations_with_replacement(places, len(instance.breaks)):
                    result = dictated(instance, tour, waits, at, time_step=1)
                    with suppress(CheckError):
                        yield tdtsp.check(instance, result)


@pytest.mark.parametrize("seed", range(24))
def test_the_checker_accepts_a_timetable_as_good_as_the_oracles_and_none_better(seed):
    """Short trips and no hours but the start's, so that a few units of waiting are all there is."""
    numbers, has_breaks = np.random.default_rng(seed), seed % 3 == 0
    size = 3 if has_breaks else 5
    stops = [Stop(f"s{k}", service=numbers.integers(2)) for k in range(size)]
    instance = Instance(stops, numbers.integers(1, 5, (size, size)), end=["s0", None][seed % 2])
    options = {"objective": "makespan", "time_step": 1}
    rules = [MORE_RULES[2 + seed % 6], MORE_RULES[2 + seed // 4], "optional"][: 2 + seed % 2]
    instance, _ = with_more_rules(instance, options, seed, rules)
    if has_breaks:
        first, after_leaving = int(numbers.integers(4)), seed % 4 < 2
        ranges = [(first, first + 1, 2), (first + 1, first + 4, 1)][: 1 + (seed > 10)]
        breaks = [Break(*times, bool(seed), after_leaving) for times in ranges]
        instance = replace(instance, breaks=breaks)
    accepted = checked_makespans(instance, (5 if seed == 0 else 2) * has_breaks)
    assert min(accepted, default=None) == pytest.approx(best_cost(instance, **options))


@pytest.mark.parametrize("rule", MORE_RULES)
def test_each_random_rule_often_binds_and_leaves_a_tour(rule):
    changed = 0
    for seed in range(12):
        instance, options = drawn(seed, [rule], size=4 if rule in MORE_RULES[:2] else 5)
        best = best_cost(instance, **options)
        changed += best is not None and rule in changed_by(instance, options, best)
    assert changed >= 2
