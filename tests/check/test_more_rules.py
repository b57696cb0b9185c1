"""Each further rule is caught when it is broken, and passes when it is only just kept."""

from dataclasses import replace

import numpy as np
import pytest

from tdtsp import Break, CheckError, Instance, Limit, Stop, check
from tdtsp.problem import Rest
from tests.support.by_hand import dictated

TOUR = ["yard", "a", "b", "c", "yard"]
ROADS = np.full((4, 4), 10)


def day(stops=(), **rules):
    given = {stop.name: stop for stop in stops}
    return Instance([given.get(name, Stop(name)) for name in TOUR[:-1]], ROADS, **rules)


def refused(instance, result, words):
    with pytest.raises(CheckError, match=words):
        check(instance, result)


OPTIONAL = [Stop("a", skip_cost=5), Stop("b", skip_cost=3), Stop("c", skip_cost=0, reload=True)]
GOODS = [Stop("a", delivery=2, pickup=1), Stop("b", reload=True), Stop("c", delivery=3)]


@pytest.mark.parametrize(
    ("instance", "kept", "broken", "words"),
    [
        (day(OPTIONAL, all_or_none=[["a", "b"]]), "c", "ac", "'a' but not stop 'b'"),
        (day(one_of=[["a", "b"]]), "bc", "abc", "both stop 'a' and stop 'b'"),
        (day(one_of=[["a", "b"]]), "ac", "c", "none of"),
        (day(zones=[["a", "c"]]), "bca", "abc", "'b' comes between stop 'a' and stop 'c'"),
        (day(OPTIONAL, limits=[Limit(ROADS / 100, 0.3)]), "ab", "abc", r"limits\[0\] allows 0.3"),
        (day(OPTIONAL, limits=[Limit(-ROADS, -1, "the rule")]), "a", "", "0, but the rule allows"),
        (day(GOODS, capacity=3), "abc", "acb", "'yard', the load 5 is above"),
        (day(GOODS, capacity=3), "cba", "bac", "'b', the load 5 is above"),
        (day([Stop("a", pickup=3), *GOODS[1:]], capacity=3), "cab", "acb", "'a', the load 6"),
        (day([Stop("a", load=-1), Stop("b", load=1), GOODS[2]], capacity=9), "bac", "abc", "to -1"),
    ],
)
def test_rules_of_the_order(instance, kept, broken, words):
    good, bad = (dictated(instance, ["yard", *names, "yard"]) for names in (kept, broken))
    assert check(instance, good) == good.cost
    bad = replace(bad, schedule=[replace(visit, load=None) for visit in bad.schedule])
    refused(instance, bad, words)


def test_a_visits_load_is_all_that_is_on_board():
    instance = day(GOODS, capacity=3)
    result = dictated(instance, TOUR)
    assert [visit.load for visit in result.schedule] == [2, 1, 3, 0, 0]
    visits = [replace(visit, load=0) for visit in result.schedule]
    refused(instance, replace(result, schedule=visits), "'load' is 0, but .* give 2")


def test_unchosen_alternatives_and_unused_reloads_are_not_skipped():
    instance = day(OPTIONAL, one_of=[["a", "b"]])
    chosen, none = (dictated(instance, tour) for tour in (["yard", "a", "yard"], ["yard", "yard"]))
    assert (check(instance, chosen), check(instance, none), none.skipped) == (20, 3, ["b"])
    for listed in ["b"], ["c"]:
        refused(instance, replace(chosen, skipped=listed), "skipped stops are given as")
    refused(instance, replace(none, cost=8), "timetable gives 3")


DRIVING = day(breaks=[Break(0, 40, 5, on_road=True), Break(12, 40, 2, on_road=True)])
RESTED = dictated(DRIVING, TOUR, breaks=[(2, "road")] * 2)


@pytest.mark.parametrize("begins", [(10, 15), (20, 25), (12, 25)])
def test_a_break_may_begin_anywhere_on_its_trip(begins):
    breaks = [Rest("b", at, at + length, True) for at, length in zip(begins, (5, 2), strict=True)]
    assert check(DRIVING, replace(RESTED, breaks=breaks)) == 47


@pytest.mark.parametrize(
    ("breaks", "words"),
    [
        ([("b", 9, 14, True), ("b", 15, 17, True)], "does not begin during the trip"),
        ([("b", 21, 26, True), ("b", 26, 28, True)], "from 10 to 20"),
        ([("b", 10, 15, True), ("b", 14, 16, True)], "before the one ahead of it ends"),
        ([("b", 15, 20, True), ("b", 12, 14, True)], "before the one ahead of it ends"),
        ([("b", 10, 15, True), ("b", 15, 16, True)], "must last 2"),
        ([("b", 10, 15, True), ("b", 15, 17, False)], "'arrive' is 27, but .* at 25"),
        ([("b", 10, 15, True), ("c", 30, 32, True)], "'arrive' is 27"),
    ],
)
def test_breaks_on_the_road(breaks, words):
    refused(DRIVING, replace(RESTED, breaks=[Rest(*rest) for rest in breaks]), words)


def test_only_a_break_that_may_is_taken_on_the_road_and_only_on_a_trip():
    standing = day(breaks=[Break(0, 40, 5)])
    refused(standing, dictated(standing, TOUR, breaks=[(1, "road")]), "where it may not be")
    idle = day(OPTIONAL, breaks=DRIVING.breaks[:1])
    result = dictated(idle, ["yard", "yard"], breaks=[(1, "after")])
    refused(idle, replace(result, breaks=[Rest("yard", 0, 5, True)]), "no trip leads there")


def test_a_break_after_leaving_counts_from_the_departure():
    instance = day(breaks=[Break(0, 11, 5, after_leaving=True)])
    assert check(instance, dictated(instance, TOUR, {0: 7, 1: 5}, [(1, "after")])) == 52
    refused(instance, dictated(instance, TOUR, {0: 7}, [(0, "after")]), "begin from 7 to 18")
    late = dictated(instance, TOUR, {1: 6}, [(1, "after")], time_step=2)
    refused(instance, replace(late, breaks=[Rest("a", 11, 17)]), "begin from 0 to 10")
