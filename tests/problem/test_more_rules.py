"""Breaks on the road, deliveries and reloads, groups, zones and limits, as data."""

import json
import pickle
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

import tdtsp
from tdtsp import Break, InputError, Instance, Limit, Result, Stop
from tdtsp.problem import Rest
from tdtsp.problem.along import left_out, on_board
from tdtsp.problem.buffer import buffered
from tdtsp.problem.digest import digest_of

NAMES = ["yard", "a", "b", "c", "again"]
ROADS = np.full((5, 5), 10)
SIGNED = np.arange(25).reshape(5, 5) - 7
PLAIN = Instance(map(Stop, NAMES), ROADS)
RULED = Instance(
    [
        Stop("yard", [(0, 500)]),
        Stop("a", delivery=[2, 1]),
        Stop("b", pickup=np.array([1, 1]), skip_cost=4),
        Stop("c"),
        Stop("again", reload=True, skip_cost=0),
    ],
    ROADS,
    capacity=[3, 3],
    breaks=[Break(10, 90, 5, on_road=True, after_leaving=True)],
    all_or_none=[["b", "again"]],
    one_of=[["a", "c"]],
    zones=[["a", "b"]],
    limits=[Limit(SIGNED, -3, "the odd rule"), {"per_arc": ROADS, "most": 50}],
)


def test_the_rules_survive_files_pickles_and_copies(tmp_path):
    tdtsp.write(RULED, tmp_path / "day.json")
    for copy in tdtsp.read(tmp_path / "day.json"), pickle.loads(pickle.dumps(RULED)):
        assert copy == RULED
        assert (hash(copy), digest_of(copy)) == (hash(RULED), digest_of(RULED))
        assert not copy.limits[0].per_arc.flags.writeable
    assert replace(buffered(RULED, 5), stops=RULED.stops) == RULED


def test_an_instance_without_them_writes_no_new_key(tmp_path):
    tdtsp.write(replace(PLAIN, breaks=[Break(1, 2, 3)]), tmp_path / "day.json")
    written = json.loads((tmp_path / "day.json").read_text())
    assert written.keys() == {"format", "stops", "start", "end", "breaks", "travel_time"}
    assert written["breaks"] == [{"earliest": 1, "latest": 2, "duration": 3}]


def test_each_rule_changes_the_digest_and_a_limits_name_does_not():
    changes = [
        {},
        *({kind: [["a", "b"]]} for kind in ("all_or_none", "one_of", "zones")),
        *({"limits": [Limit(*limit)]} for limit in ((ROADS, 1), (ROADS, 2), (SIGNED, 1))),
        *({"breaks": [Break(1, 2, 3, x, y)]} for x in (False, True) for y in (False, True)),
        *(
            {"stops": [*PLAIN.stops[:4], Stop("again", **goods)]}
            for goods in ({"delivery": 1}, {"pickup": 1}, {"reload": True})
        ),
    ]
    digests = {digest_of(replace(PLAIN, **change)) for change in changes}
    assert len(digests) == len(changes)
    assert digest_of(replace(PLAIN, limits=[Limit(ROADS, 1, "range")])) in digests


def test_a_limit_is_matched_by_name_and_has_no_diagonal():
    frame = pd.DataFrame(SIGNED, NAMES, NAMES).iloc[::-1, [2, 0, 1, 4, 3]]
    [limit] = replace(PLAIN, limits=[Limit(frame, 1)]).limits
    assert limit.per_arc.tolist() == (SIGNED * (1 - np.eye(5))).tolist()


@pytest.mark.parametrize(
    ("given", "taken"),
    [
        ([(20, 90, 5), (0, 90, 5)], [0, 1]),  # either could be first
        ([(20, 30, 15), (10, 25, 5)], [1, 0]),  # the first would make the second too late
        ([(0, 90, 30), (0, 10, 5)], [1, 0]),
        ([(50, 60, 5), (5, 99, 5), (0, 10, 5)], [1, 2, 0]),
    ],
)
def test_breaks_on_the_road_may_overlap_and_keep_their_order_if_they_can(given, taken):
    breaks = [Break(*times, on_road=True) for times in given]
    instance = replace(PLAIN, breaks=breaks)
    assert instance.breaks == replace(instance).breaks == tuple(breaks[k] for k in taken)


def test_a_break_after_leaving_takes_durations():
    stops = [Stop("yard", "08:00-18:00"), *PLAIN.stops[1:]]
    breaks = [Break("3h", timedelta(hours=4), "30 min", True, True), Break(0, "1h", 5, False, True)]
    assert Instance(stops, ROADS, unit="minutes", breaks=breaks).breaks == (
        Break(0, 60, 5, False, True),
        Break(180, 240, 30, True, True),
    )


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"zones": ["a", "b"]}, r"zones\[0\] must be a list of names, as in zones=\[\["),
        ({"zones": [["a", "agian"]]}, r"in zones\[0\] is 'agian'.* Did you mean 'again'"),
        ({"zones": [["a", "yard"]]}, "'yard' is the start, which is in no zone"),
        ({"zones": [["a"], ["b", "a"]]}, r"'a' is in zones\[0\] and in zones\[1\]"),
        ({"one_of": [["a"], ["b", "a"]]}, "must share no stop"),
        ({"one_of": [["a", "yard"]]}, "'yard' is the start, which is always visited"),
        ({"one_of": [["a", "b"]], "end": "b"}, "'b' is the end"),
        ({"one_of": [[]]}, r"one_of\[0\] is empty"),
        ({"all_or_none": [["a", "a"]]}, "twice"),
        ({"limits": Limit(ROADS, 1)}, "limits must be a list"),
        ({"limits": [(ROADS, 1)]}, r"limits\[0\] must be a Limit"),
        ({"limits": [{"per_arc": ROADS, "mots": 1}]}, "Did you mean 'most'"),
        ({"limits": [{"per_arc": ROADS, "most": None}]}, r"In limits\[0\]: .* is None"),
        ({"limits": [Limit(ROADS[:2, :2], 1)]}, "2 x 2, but there are 5 stops"),
        ({"limits": [Limit([[0, None, 1, 1, 1]] * 5, 1)]}, "from 'yard' to 'a' is inf"),
        ({"breaks": [Break(0, 99, 5, True), Break(1, 2, 5, True), Break(50, 60, 5)]}, "overlap"),
        ({"breaks": [Break(0, 9, 5), Break(50, 60, 5, after_leaving=True)]}, "all in one way"),
        ({"stops": RULED.stops, "capacity": 3}, "delivery of stop 'a' is .* a list of 2"),
    ],
)
def test_bad_rules(changes, words):
    with pytest.raises(InputError, match=words):
        replace(PLAIN, **changes)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Stop("a", delivery=-1), "delivery of stop 'a' is -1"),
        (lambda: Stop("a", pickup=[1, -1]), r"pickup of stop 'a' \(entry 2\) is -1"),
        (lambda: Stop("a", reload=1), "reload of stop 'a' is 1"),
        (lambda: Break(1, 2, 3, on_road="yes"), "on_road of a break is 'yes'"),
        (lambda: Break(-1, 2, 3, after_leaving=True), "earliest start of a break is -1"),
        (lambda: Break(4, 2, 3, after_leaving=True), "Swap them"),
    ],
)
def test_bad_parts(make, words):
    with pytest.raises(InputError, match=words):
        make()


def test_an_order_may_leave_out_alternatives():
    assert RULED.order(["yard", "c"]) == [0, 3]
    with pytest.raises(InputError, match=r"'b' is missing .* no alternative"):
        replace(PLAIN, one_of=[["a", "c"]]).order(["yard", "c", "again"])


def test_what_is_on_board_follows_the_trips():
    stops = [
        Stop("yard", load=1, delivery=50, pickup=100, reload=True),
        Stop("a", delivery=2, pickup=10),
        Stop("b", delivery=4, pickup=20, load=-1),
        Stop("c", delivery=1000, skip_cost=1),
        Stop("again", delivery=8, pickup=40, reload=True),
    ]
    instance = replace(PLAIN, stops=stops, capacity=999)
    assert on_board(instance, ["yard", "a", "again", "b", "yard"]) == [111, 119, 45, 60, 60]
    assert on_board(RULED, ["yard", "b", "a", "again"]) == [[2, 1], [3, 2], [1, 1], [0, 0]]
    assert on_board(PLAIN, ["yard", "a"]) == [None, None]


def test_what_counts_as_skipped():
    stops = [Stop("yard"), Stop("a"), Stop("b", skip_cost=7), Stop("c", skip_cost=5)]
    instance = replace(PLAIN, stops=[*stops, RULED.stops[4]], one_of=[["a", "b", "c"]])
    assert left_out(instance, ["yard", "b"]) == ([], 0)
    assert left_out(instance, ["yard"]) == (["c"], 5)
    assert left_out(replace(instance, one_of=()), ["yard", "a"]) == (["b", "c"], 12)
    assert left_out(PLAIN, NAMES) == ([], None)


def test_a_rest_has_its_key_only_on_the_road():
    result = Result("feasible", breaks=[Rest("a", 1, 2), Rest("b", 3, 4, on_road=True)])
    standing, driving = result.to_dict()["breaks"]
    assert standing == dict(result.breaks[0]) == {"stop": "a", "start": 1, "end": 2}
    assert driving["on_road"] is result.breaks[1]["on_road"] is True
    assert Result.from_dict(result.to_dict()) == pickle.loads(pickle.dumps(result)) == result
