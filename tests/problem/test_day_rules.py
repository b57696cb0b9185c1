"""Optional stops, loads, the shift and breaks, as data."""

import json
import pickle
from dataclasses import replace
from datetime import datetime, time, timedelta

import numpy as np
import pytest

import tdtsp
from tdtsp import Break, InputError, Instance, Result, Stop
from tdtsp.batch.journal import digest
from tdtsp.problem import Breakdown, Clock, Options, Rest, Visit

ROADS = [[10] * 3] * 3
PLAIN = Instance([Stop("yard"), Stop("mill"), Stop("quay")], ROADS)
RULED = Instance(
    [Stop("yard", load=[3, 1]), Stop("mill", skip_cost=0, load=np.array([-3, 1])), Stop("quay")],
    ROADS,
    capacity=[5, 2],
    max_duration=60,
    breaks=[{"earliest": 30, "latest": 40, "duration": 5}, Break(10, 25, 5)],
)
RESULT = Result(
    "feasible",
    tour=["yard", "yard"],
    schedule=[Visit("yard", None, 0, 0, 0, [3, 1]), Visit("yard", 0, None, None, None, 0)],
    breakdown=Breakdown(skipped=0),
    skipped=["mill"],
    breaks=[Rest("yard", 10, 15)],
)


def test_lists_become_tuples_and_breaks_are_sorted_and_may_touch():
    assert [stop.load for stop in RULED.stops] == [(3, 1), (-3, 1), 0]
    assert RULED.capacity == (5, 2)
    assert RULED.breaks == (Break(10, 25, 5), Break(30, 40, 5))
    assert len(replace(PLAIN, breaks=[Break(0, 0.1, 0.2), Break(0.3, 1, 1)]).breaks) == 2


def test_the_rules_go_through_json_and_pickle(tmp_path):
    tdtsp.write(RULED, tmp_path / "day.json")
    assert tdtsp.read(tmp_path / "day.json") == pickle.loads(pickle.dumps(RULED)) == RULED


def test_each_rule_changes_a_batch_digest():
    yard, mill, quay = PLAIN.stops
    changes = [
        {},
        {"capacity": 0},
        {"max_duration": 0},
        {"breaks": [Break(0, 0, 1)]},
        {"breaks": [Break(0, 0, 2)]},
        {"stops": [yard, replace(mill, skip_cost=0), quay]},
        {"stops": [yard, replace(mill, load=1), quay]},
    ]
    assert len({digest(replace(PLAIN, **change), Options()) for change in changes}) == len(changes)


def test_an_order_may_leave_out_optional_stops_and_no_others():
    assert RULED.order(["yard", "quay", "yard"]) == [0, 2]
    with pytest.raises(InputError, match=r"'quay' is missing .* that has no skip_cost"):
        RULED.order(["yard", "mill"])
    free = Instance([Stop("yard"), Stop("mill", skip_cost=1), Stop("quay", skip_cost=1)], ROADS)
    assert free.order(["yard"]) == free.order(["yard", "yard"]) == [0]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"start": "mill"}, "'mill' is the start, which cannot be skipped"),
        ({"end": "mill"}, "'mill' is the end"),
        ({"capacity": 5}, "stop 'yard' is .* a list of 2, but the capacity is one number"),
        ({"capacity": [5, 2, 1]}, "capacity is a list of 3"),
        ({"capacity": [5, -2]}, r"capacity \(entry 2\) is -2"),
        ({"capacity": []}, "empty list"),
        ({"max_duration": -1}, "max_duration is -1"),
        ({"max_duration": "all day"}, "max_duration"),
        ({"breaks": Break(1, 2, 3)}, "breaks must be a list"),
        ({"breaks": [(1, 2, 3)]}, r"breaks\[0\] must be a Break"),
        ({"breaks": [{"earliest": 1, "latest": 2, "duraton": 3}]}, "Did you mean 'duration'"),
        ({"breaks": [{"earliest": 3, "latest": 2, "duration": 3}]}, r"breaks\[0\].* before its"),
        ({"breaks": [Break(9, 20, 1), Break(0, 5, 5)]}, "until 10, and the next may begin at 9"),
    ],
)
def test_bad_rules(changes, words):
    with pytest.raises(InputError, match=words):
        replace(RULED, **changes)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Stop("mill", skip_cost=-1), "skip_cost of stop 'mill' is -1"),
        (lambda: Stop("mill", load="3"), "load of stop 'mill' is '3'"),
        (lambda: Stop("mill", load=[1, float("nan")]), r"\(entry 2\) is NaN"),
        (lambda: Break(1, 2, 0), "remove the break"),
        (lambda: Break("11:00", "12:00", "0 min"), "remove the break"),
        (lambda: Break(1, None, 1), "latest start of a break is None"),
        (lambda: Break(660, "12:00", 5), "one notation"),
    ],
)
def test_bad_parts(make, words):
    with pytest.raises(InputError, match=words):
        make()


def day(hours, **rules):
    return Instance([Stop("yard", hours), *PLAIN.stops[1:]], ROADS, unit="minutes", **rules)


DATED = [(datetime(2030, 5, 17, 8), datetime(2030, 5, 17, 18))]


@pytest.mark.parametrize(
    ("hours", "rest", "earliest"),
    [
        ("08:00-18:00", Break("11:30", "12:30", "30 min"), 690),
        ("08:00-18:00", Break(time(11, 30), time(12, 30), timedelta(minutes=30)), 690),
        ("08:00-10:00", Break("11:30", "12:30", 30), 690),
        ("22:00-06:00", Break("01:00", "02:00", 30), 1500),
        ("22:00-06:00", Break("23:30", "00:30", 30), 1410),
        ((), Break("11:30", "12:30", 30), 690),
        (DATED, Break(datetime(2030, 5, 17, 11, 30), datetime(2030, 5, 17, 12, 30), 30), 690),
        (DATED, Break("11:30", "12:30", 30), 690),
    ],
)
def test_a_break_is_placed_on_the_shift(hours, rest, earliest):
    placed = (Break(earliest, earliest + 60, 30),)
    assert day(hours, breaks=[rest]).breaks == placed
    if hours:
        assert replace(day(hours), breaks=[rest]).breaks == placed


def test_a_time_of_day_is_refused_where_nothing_places_it():
    lunch = [Break("11:30", "12:30", 30)]
    with pytest.raises(InputError, match="one notation"):
        day([(0, 600)], breaks=lunch)
    with pytest.raises(InputError, match="one notation"):
        replace(PLAIN, clock=Clock("date", "minutes", "2030-05-17T08:00"), breaks=lunch)


@pytest.mark.parametrize("longest", ["8h", "8:00:00", timedelta(hours=8), 480])
def test_the_shift_takes_durations(longest):
    assert day("08:00-18:00", max_duration=longest).max_duration == 480


def test_a_result_keeps_its_skipped_stops_breaks_and_loads():
    assert Result.from_dict(json.loads(json.dumps(RESULT.to_dict()))) == RESULT
    assert pickle.loads(pickle.dumps(RESULT)) == RESULT
    shown = replace(RESULT, instance=day("00:00-18:00")).to_dict()["breaks"][0]["clock"]
    assert shown == {"start": "00:10", "end": "00:15"}


def test_a_result_without_the_rules_has_empty_lists_and_no_loads():
    result = Result("feasible", schedule=[Visit("yard", None, 0, 0, None)])
    data = result.to_dict()
    assert (data["skipped"], data["breaks"]) == ([], [])
    assert "load" not in data["schedule"][0].keys() | result.schedule[0].keys()
    del vars(result)["skipped"], vars(result)["breaks"]  # as the first release pickled it
    assert pickle.loads(pickle.dumps(result)).to_dict() == data
