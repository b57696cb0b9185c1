"""Explanations for breaks on the road or after leaving, deliveries, lists of stops and limits."""

import re
from dataclasses import replace

import numpy as np
import pytest

import tdtsp
from tdtsp import Break, Limit
from tdtsp.problem.trip_limits import LONGEST_DISTANCE
from tests.explain.test_explain import TENS, never_called, why
from tests.explain.test_rules import day
from tests.support.exhaustive import best_cost
from tests.support.judge import solve_quietly
from tests.support.more_rules import MORE_RULES, with_more_rules
from tests.support.random_instances import random_instance

FOUR, FREE, RELOAD = {"delivery": 4}, {"skip_cost": 1}, {"reload": True}
SOON = {"windows": [(0, 10)]}
DISTANCE = Limit(100 * np.array(TENS), 3500, LONGEST_DISTANCE)


@pytest.mark.parametrize(
    ("instance", "stops", "words"),
    [
        (
            day(FOUR, FOUR, FOUR, FOUR | FREE, capacity=7),
            "ab",
            "come to 8, which is 1 over .*--reload",
        ),
        (day(a={"pickup": 8}, capacity=7), "a", "'a' alone come to 8"),
        (day({}, FOUR, FOUR, FOUR | RELOAD, capacity=5), "abc", "2 over what 2 trips hold"),
        (day(a={"pickup": 4}, b={"pickup": 4}, capacity=7), "ab", "The pickups that must be made"),
        (
            day(one_of=[list("ab")], all_or_none=[list("ac")], precedences=[list("bc")]),
            "ab",
            "only one of 'a' and",
        ),
    ],
)
def test_what_needs_no_solve(instance, stops, words):
    conflict = why(instance, never_called)
    assert conflict.stops == list(stops)
    assert re.search(words, conflict.message)


@pytest.mark.parametrize(
    ("instance", "stops", "words"),
    [
        (
            day(zones=[["a", "c"], ["b"]], precedences=map(list, ["ab", "bc"])),
            "ac",
            "the zone of ('a' and 'c') along",
        ),
        (
            day(a=FREE | {"windows": [(0, 1)]}, all_or_none=[list("ab")]),
            "ab",
            "all or none of ('a' and",
        ),
        (
            day({}, SOON, SOON, SOON, one_of=[list("ab")]),
            "ab",
            "the choice among ('a' and 'b') along",
        ),
        (
            day(limits=[DISTANCE]),
            "",
            "distance of 3.5 km along with the other rules. If it were 0.5 km",
        ),
        (day(limits=[Limit(TENS, 99), Limit(TENS, 33)]), "", "limits[1] of 33 along"),
        (day(limits=[Limit(-np.tri(4), -4, "the fixed edges")]), "", "the fixed edges along"),
        (
            day(a=FOUR, b={"pickup": 4}, capacity=5, precedences=[list("ba")]),
            "",
            "If it were 3 more",
        ),
        (day(breaks=[Break(3, 4, 5, after_leaving=True)]), "", "from 3 to 4 after leaving along"),
        (day(a=SOON, breaks=[Break(3, 4, 5, True, True)]), "", "If it could begin 6 later"),
    ],
)
def test_the_rule_that_is_to_blame_is_named(instance, stops, words):
    conflict = why(instance)
    assert conflict.stops == list(stops)
    assert words in conflict.message


def test_the_road_is_advised_for_a_break_only_where_it_gives_a_tour():
    for closes, helps in (45, True), (44, False):
        instance = day({"windows": [(0, closes)]}, SOON, breaks=[Break(15, 16, 5)])
        for result in tdtsp.solve(instance), tdtsp.schedule(instance, list("yabc")):
            assert ("--break-anywhere" in result.conflict.message) == helps


def test_a_moved_window_is_not_called_a_cure_while_no_alternative_can_be_visited():
    hopeless = {"windows": [(0, 4)]}
    conflict = why(day({}, hopeless, hopeless, hopeless, one_of=[list("ab")]))
    assert (conflict.stops, "another would remain" in conflict.message) == (["c"], True)


@pytest.mark.parametrize(
    ("instance", "tour", "words"),
    [
        (day(zones=[["a", "c"]]), "yabc", "puts 'b' between 'a' and 'c', which share a zone"),
        (day(a=FREE, all_or_none=[list("ab")]), "ybc", "visits 'b' and leaves out 'a'"),
        (day(one_of=[list("ab")]), "yabc", "visits both 'a' and 'b'"),
        (day(one_of=[list("ab")]), "yc", "visits none of 'a' and 'b'"),
        (day(limits=[DISTANCE]), "yabc", "misses the longest distance of 3.5 km by 0.5 km"),
        (day({}, RELOAD, FOUR, FOUR, capacity=5), "yabc", "after 'a' comes to 8, which is 3 over"),
        (day(a=SOON, breaks=[Break(3, 4, 5, True, True)]), "yabc", "no room for the break of 5"),
    ],
)
def test_an_order_is_told_what_it_breaks(instance, tour, words):
    result = tdtsp.schedule(instance, list(tour))
    assert words in result.conflict.message
    assert "This order cannot be driven" in str(result)


def test_random_days_get_a_reason_and_a_higher_limit_is_the_cure_that_it_is_said_to_be():
    seen = set()
    for seed in range(32):
        plain = random_instance(seed, size=4, integer=True)
        instance, _ = with_more_rules(plain, {}, seed, [MORE_RULES[seed % 8], "limits"])
        [*others, limit] = instance.limits
        lower = replace(limit, most=max(limit.most / 2, 0), name="the range")
        instance = replace(instance, limits=[*others, lower])
        if (conflict := solve_quietly(instance).conflict) is None:
            continue
        assert best_cost(instance) is None
        if more := re.search(r"keeps the range .* If it were ([\d.]+) more", conflict.message):
            higher = replace(lower, most=lower.most + float(more[1]))
            assert best_cost(replace(instance, limits=[*others, higher])) is not None
            seen.add(seed)
    assert len(seen) > 3
