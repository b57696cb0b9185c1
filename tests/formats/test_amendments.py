"""The keywords of `read` that add rules, or free the start, in a file of any format."""

import math
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

import tdtsp
from tdtsp.problem import Break, Clock, Instance, Stop
from tests.formats.files import SAMPLES, refusal, windows
from tests.support.exhaustive import best_cost
from tests.support.random_instances import random_instance

BY_THE_CLOCK = Clock("clock", "minutes")


def day(*stops, clock=BY_THE_CLOCK, hours=(420, 1080), **more):
    stops = [Stop("yard", [hours]), *(stops or [Stop("a")])]
    return Instance(stops, np.full((len(stops),) * 2, 10), clock=clock, **more)


@pytest.mark.parametrize(
    "given", [510, "510", "8.5h", "8:30", "8h30", "510 min", timedelta(hours=8.5)]
)
def test_the_shift_in_any_notation(reread, given):
    assert reread(day(), max_duration=given).max_duration == 510


@pytest.mark.parametrize(
    "given",
    [
        "12:00-13:00=30min",
        ["12-1pm=0:30"],
        "12-13=30",
        "720-780=30",
        [Break("12:00", "13:00", "30 min")],
        [{"earliest": 720, "latest": 780, "duration": 30}],
    ],
)
def test_a_break_in_any_notation(reread, given):
    assert reread(day(), breaks=given).breaks == (Break(720, 780, 30),)


@pytest.mark.parametrize(
    ("clock", "hours", "given", "expected"),
    [
        (BY_THE_CLOCK, (1320, 1800), "01:00=15", (1500, 1500, 15)),
        (Clock("clock", "seconds"), (0, 9000), "01:00-02:00=1min", (3600, 7200, 60)),
        (Clock("date", "minutes", "2030-05-17T00:00"), (0, 900), "12:00-13:00=5", (720, 780, 5)),
        (
            Clock("date", "minutes", "2030-05-17T00:00"),
            (0, 9000),
            "2030-05-18 12:00-13:00=5",
            (2160, 2220, 5),
        ),
        (
            Clock("unix", "minutes", "2030-01-01T00:00+00:00"),
            (0, 900),
            "1893459600-1893463200=5",
            (60, 120, 5),
        ),
        (None, (0, 100), "10-20.5=3", (10, 20.5, 3)),
    ],
)
def test_a_break_is_placed_on_the_instances_clock(reread, clock, hours, given, expected):
    assert reread(day(clock=clock, hours=hours), breaks=given).breaks == (Break(*expected),)


@pytest.mark.parametrize(
    ("clock", "options", "message"),
    [
        (BY_THE_CLOCK, {"breaks": "5:00-6:00=30"}, "05:00 to 06:00 binds nothing"),
        (BY_THE_CLOCK, {"capacity": 5}, "no stop has a load"),
        (BY_THE_CLOCK, {"finish_by_closing": True}, "changes nothing"),
        (Clock("clock", "seconds"), {"max_duration": "480"}, "480 in --max-duration as seconds"),
    ],
)
def test_a_rule_that_may_not_be_meant_is_doubted(reread, clock, options, message):
    with pytest.warns(UserWarning, match=message):
        reread(day(clock=clock), **options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"max_duration": "8h"}, "--unit minutes"),
        ({"max_duration": "soon"}, "--max-duration: 'soon' is not a duration"),
        ({"max_duration": -1}, "must not be negative"),
        ({"breaks": "11:30-13:30"}, "as in 11:30-13:30=30min"),
        ({"breaks": "after 5=3"}, "as in 11:30-13:30=30min"),
        ({"breaks": "11:30-13:30=30"}, "written otherwise"),
        ({"breaks": ["1-5=3", "7-9=1"]}, "overlap"),
        ({"skip_cost": "lots"}, "--skip-cost is 'lots'"),
        ({"capacity": "1,000"}, "--capacity is '1,000'"),
        ({"start_anywhere": True, "start": "1"}, "Give one"),
    ],
)
def test_a_fault_is_named(options, message):
    assert message in refusal(SAMPLES / "matrix.txt", **options)


def test_what_no_flag_names_is_kept(reread):
    stops = Stop("a", skip_cost=3, load=[2]), Stop("b")
    whole = day(*stops, capacity=[4], max_duration=99, breaks=[Break(500, 600, 5)])
    assert reread(whole, end=None) == replace(whole, end=None)
    changed = reread(whole, skip_cost=7, capacity=5)
    assert [stop.skip_cost for stop in changed.stops] == [None, 3, 7]
    assert (changed.capacity, changed.max_duration, changed.breaks) == ((5,), 99, whole.breaks)


def test_finishing_by_closing_shortens_windows_and_drops_those_too_short(reread):
    stops = Stop("a", [(480, 485), (500, 560), (600, None)], 10), Stop("b", [(0.1, 0.3)], 0.2)
    whole = day(*stops)
    whole = replace(whole, stops=[replace(whole.stops[0], service=30), *stops])
    expected = [[(420, 1080)], [(500, 550), (600, math.inf)], [(0.1, 0.1)]]
    assert windows(reread(whole, finish_by_closing=True)) == expected


def test_a_stop_too_briefly_open_is_refused_or_left_out(reread):
    short = day(Stop("a", [(480, 485)], 10), Stop("b"))
    with pytest.raises(tdtsp.InputError, match=r"'a' cannot be served.*--skip-cost"):
        reread(short, finish_by_closing=True)
    with pytest.warns(UserWarning, match="It is left out"):
        assert best_cost(reread(short, finish_by_closing=True, skip_cost=1000)) == 1020


@pytest.mark.parametrize("seed", range(30))
def test_starting_anywhere_is_the_best_of_all_starts(reread, seed):
    drawn = random_instance(seed, size=4)
    stops = [Stop(stop.name) for stop in drawn.stops]
    plain = replace(drawn, stops=stops, end=None, precedences=())
    costs = [best_cost(replace(plain, start=stop.name)) for stop in stops]
    anywhere = reread(plain, start_anywhere=True)
    least = min((cost for cost in costs if cost is not None), default=None)
    assert best_cost(anywhere) == pytest.approx(least, abs=1e-4)
    assert reread(anywhere, start_anywhere=True) == anywhere


def test_the_old_start_becomes_a_stop_like_any_other(reread):
    whole = day(Stop("a", [(400, 500)], load=-2), distances=[[0, 7], [8, 0]], capacity=2)
    whole = replace(whole, stops=[replace(whole.stops[0], load=2), whole.stops[1]])
    with pytest.warns(UserWarning, match="ends at whichever stop is best"):
        anywhere = reread(whole, start_anywhere=True, skip_cost=5)
    assert anywhere.stops[:2] == (
        Stop("(anywhere)", [(400, None)], load=2),
        Stop("yard", [(420, 1080)], skip_cost=5),
    )
    assert (anywhere.end, anywhere.distances[1, 2]) == (None, 7)
    assert reread(whole, start_anywhere=True, end="yard").end == "yard"


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        ("20:00-21:00", "06:00-07:00", [360, 1200, 360]),
        ("14:00-15:00", "before 10:00", [0, 840, 0]),
        ("08:00-18:00", "before 10:00", [480, 480, 480]),
        ("01:00-02:00", "22:00-06:00", [1320, 1500, 1320]),
    ],
)
def test_no_row_of_a_table_is_taken_for_the_shift(plan, first, second, expected):
    instance = plan(f"name,window\na,{first}\nb,{second}", start_anywhere=True, end=None)
    assert [instance.origin, *(own[0][0] for own in windows(instance)[1:])] == expected
