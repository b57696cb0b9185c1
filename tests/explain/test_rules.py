"""Explanations where stops are optional, or there is a capacity, a shift or a break."""

import re
from dataclasses import replace

import pytest

import tdtsp
from tdtsp.explain import advice_on_skipping
from tdtsp.explain.structure import required
from tdtsp.problem import Break, Clock, Instance, Options, Stop
from tests.explain.test_explain import TENS, by_oracle, never_called, why
from tests.support.exhaustive import best_cost
from tests.support.judge import solve_quietly
from tests.support.random_rules import ruled_case


def day(y=(), a=(), b=(), c=(), travel_time=TENS, **more):
    """Four stops ten apart, each with the given fields."""
    stops = [Stop(name, **dict(fields)) for name, fields in zip("yabc", (y, a, b, c), strict=True)]
    return Instance(stops, travel_time, **more)


def loaded(*loads, **more):
    return day(*({"load": load} for load in loads), **more)


@pytest.mark.parametrize(
    ("instance", "stops", "words"),
    [
        (loaded(9, -4, -5, 0, capacity=7), "y", "with 9, which is 2 over the capacity of 7. Skip"),
        (loaded(0, 8, -8, 0, capacity=7), "a", "'a' alone come to 8, which is 1 over"),
        (loaded(0, 3, 3, 3, capacity=7), "abc", "finish comes to 9, which is 2 over"),
        (loaded(1, -3, 0, 0, capacity=7), "ya", "comes to -2: more is unloaded"),
        (loaded(0, (1, 2), (1, 2), 0, capacity=(9, 3)), "ab", "4 in measure 2, which is 1 over"),
    ],
)
def test_loads_that_no_order_can_carry_need_no_solve(instance, stops, words):
    conflict = why(instance, never_called)
    assert conflict.stops == list(stops)
    assert words in conflict.message


def test_a_capacity_that_the_order_forces_over():
    instance = loaded(0, 4, 4, -4, capacity=5, precedences=[("a", "c"), ("b", "c")])
    assert why(instance).message == (
        "No tour keeps the capacity of 5 along with the other rules. If it were 3 more, there "
        "would be a tour."
    )


def test_goods_that_are_delivered_before_they_can_be_fetched():
    instance = loaded(0, -4, 4, 0, capacity=5, precedences=[("a", "b")])
    assert "never fall below 0. Without it, there would be" in why(instance).message


def test_only_the_limit_that_is_to_blame_is_named():
    limits = {"max_duration": 35, "capacity": 1, "breaks": [Break(0, 99, 5)]}
    instance = day(clock=Clock("clock", "minutes"), **limits)
    assert tdtsp.solve(instance).conflict.message.startswith(
        "No tour keeps the longest shift of 35 min along with the other rules. If it were 5 min "
        "longer, there would be a tour."
    )


@pytest.mark.parametrize(
    ("others", "cure"), [([], "30 later"), ([Break(40, 200, 1)], "25 earlier")]
)
def test_a_break_without_room(others, cure):
    instance = day({"windows": [(0, 40)]}, breaks=[Break(10, 10, 15), *others])
    message = why(instance).message
    assert message.startswith("No tour keeps the break of 15 that begins at 10 along with")
    assert f"If it could begin {cure}," in message


def test_two_limits_that_are_each_too_tight():
    instance = loaded(0, -4, 4, 0, capacity=5, precedences=[("a", "b")], max_duration=5)
    assert "capacity of 5 and the longest shift of 5 along" in why(instance).message


def test_a_moved_window_is_not_called_a_cure_while_the_shift_is_too_short():
    message = why(day(a={"windows": [(0, 4)]}, max_duration=5)).message
    assert message.endswith("6 later, this clash would end, though another would remain.")


def test_a_stop_that_can_be_skipped_is_not_blamed():
    hopeless = {"windows": [(0, 1)], "skip_cost": 5}
    instance = day(
        a=hopeless,
        b={"windows": [(0, 7)]},
        c={"skip_cost": 1},
        travel_time=[[10, 10, 10, None]] * 4,
        precedences=[("a", "c"), ("c", "a")],
    )
    assert why(instance).stops == ["b"]
    assert why(instance, lambda *_: None).stops == ["b"]


def test_a_stop_that_a_required_one_must_follow_cannot_be_skipped():
    conflict = why(day(a={"windows": [(0, 1)], "skip_cost": 5}, precedences=[("a", "b")]))
    assert conflict.stops == ["a", "b"]
    assert "visit 'a' before 'b'" in conflict.message


def test_distances_do_not_upset_the_trials():
    assert why(day(a={"windows": [(0, 4)]}, distances=TENS)).stops == ["a"]


@pytest.mark.parametrize(
    ("instance", "helps"),
    [
        (day(max_duration=25), True),
        (loaded(9, -9, 0, 0, capacity=7), False),
        (day(c={"windows": [(0, 1)]}, end="c"), False),
    ],
)
def test_skipping_is_advised_only_where_it_gives_a_tour(instance, helps):
    assert ("--skip-cost" in advice_on_skipping(instance, Options(), by_oracle)) == helps
    assert ("skip_cost" in tdtsp.solve(instance).conflict.message) == helps


def test_random_conflicts_spare_optional_stops_and_their_cures_hold():
    seen = set()
    for seed in range(120):
        instance, _ = ruled_case(seed, integer=True, size=4)
        if instance.max_duration:
            instance = replace(instance, max_duration=instance.max_duration // 2)
        instance = replace(
            instance, breaks=[replace(rest, latest=rest.earliest) for rest in instance.breaks]
        )
        if (conflict := solve_quietly(instance).conflict) is None:
            continue
        assert all(required(instance)[instance.index(name)] for name in conflict.stops)
        if longer := re.search(r"If it were ([\d.]+) longer", conflict.message):
            shift = instance.max_duration + float(longer[1])
            assert best_cost(replace(instance, max_duration=shift)) is not None
            assert best_cost(replace(instance, max_duration=max(shift - 1, 0))) is None
        seen.update(re.findall("shift|break|window", conflict.message))
    assert seen == {"shift", "break", "window"}


@pytest.mark.parametrize(
    ("instance", "tour", "words"),
    [
        (loaded(0, 4, 4, -4, capacity=5), "yabc", "after 'b' comes to 8, which is 3 over the"),
        (loaded(0, -4, 4, 0, capacity=5), "yabc", "after 'a' comes to -4: more is unloaded"),
        (day(max_duration=33), "yabc", "at least 40, which is 7 more than the longest shift of 33"),
        (day(a={"skip_cost": 1}, precedences=[("a", "b")]), "ybc", "in this order is left out"),
        (day(a={"skip_cost": 1}, c={"windows": [(0, 15)]}), "ybc", "5 late at 'c'"),
        (
            day(c={"windows": [(0, 32)]}, breaks=[Break(10, 15, 5), Break(90, 95, 5)]),
            "yabc",
            "no room for the break of 5 that begins from 10 to 15. With it, even if it leaves at "
            "0 and loses no time, this order is 3 late at 'c'",
        ),
        (day({"service": 20}, breaks=[Break(5, 6, 5)]), "yabc", "cannot stand still"),
    ],
)
def test_an_order_is_told_where_and_by_how_much_it_fails(instance, tour, words):
    assert words in tdtsp.schedule(instance, list(tour)).conflict.message
