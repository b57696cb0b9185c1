"""The terminal's timetable, as a planner reads it."""

import re
from dataclasses import replace

import pytest

import tdtsp
from tdtsp.problem import Clock
from tdtsp.problem.display import printable
from tests.support.plans import changed, hostile_day, timed, town_day


def two_stops(clock, drive=74.25, **options):
    """Leaving at 420, in the clock's unit."""
    stops = [tdtsp.Stop("Yard", [(420, None)]), tdtsp.Stop("Mill", service=10)]
    return timed(tdtsp.Instance(stops, [[0, drive], [drive, 0]], clock=clock), **options)


def test_a_day_on_the_clock():
    assert str(two_stops(Clock("clock", "minutes"))).splitlines()[2:] == [
        "",
        "stop  arrive  idle  start  service   wait  depart",
        "Yard                                leave   07:00",
        "Mill   08:14     -  08:14   10 min      -   08:24",
        "Yard   09:38",
        "",
        "Totals: 1 stop in 2 h 38 min; driving 2 h 28 min, service 10 min, waiting 0 min",
    ]


@pytest.mark.parametrize(
    ("clock", "objective", "words"),
    [
        (Clock("clock", "minutes"), "cost", "148.5 min (driving)"),
        (Clock("clock", "seconds"), "duration", "158 s (duration, 2 min 38 s)"),
        (Clock("clock", "minutes"), "makespan", "578.5 min (makespan, done at 09:38)"),
        (Clock("clock", "minutes"), {"duration": 2}, "317 (2 x duration)"),
        (Clock("number", "minutes"), "travel_time", "148.5 min (driving)"),
        (None, "duration", "158.5 (duration)"),
    ],
)
def test_the_cost_has_its_unit(clock, objective, words):
    assert f"Cost: {words}   " in str(two_stops(clock, objective=objective))


def test_money_has_no_unit_of_time_but_a_breakdown():
    day = two_stops(Clock("clock", "minutes"))
    text = str(changed(day, cost=[[0, 3], [4, 0]]))
    assert "Cost: 7   " in text
    assert "Breakdown: arcs 7" in text


def test_the_timetable_has_neither_decimals_nor_seconds():
    _, table, totals = str(town_day(10)).split("\n\n")
    assert not re.search(r"\d\.\d|:\d\d:", table)
    assert re.search(r"driving \d+ min for \d+\.\d km", totals)


def test_visits_seconds_apart_keep_their_seconds():
    yard, mill = tdtsp.Stop("Yard"), tdtsp.Stop("Mill", service=10)
    instance = tdtsp.Instance([yard, mill], [[0, 20.4], [5, 0]], clock=Clock("clock", "seconds"))
    assert re.search(r"Mill +00:00:20 +- +00:00:20 +10 s", str(timed(instance)))


def test_service_at_the_start_stays_in_its_row():
    day = two_stops(Clock("clock", "minutes"))
    yard, mill = day.instance.stops
    loading = changed(day, stops=(replace(yard, service=20), mill))
    assert re.search(r"Yard +07:00 +20 min +leave +07:20", str(loading))


def test_names_stay_inert():
    text = str(hostile_day())
    assert r"bell\x07 esc\x1b[2J \u202eright" in text
    assert text.replace("\n", "").isprintable()


@pytest.mark.parametrize("letter", "\x00\r\x7f\x9b\u061c\u200f\u2028\u202a\u202e\u2066\u2069")
def test_each_kind_of_active_character_is_escaped(letter):
    assert printable(f"a{letter}b").isascii()
    assert printable(f"a{letter}b").isprintable()


def test_other_scripts_are_left_alone_and_line_up():
    names = ["東京駅", "Cafe\u0301", "Auf\u200clage"]
    instance = tdtsp.Instance(map(tdtsp.Stop, names), [[1] * 3] * 3, end=None)
    assert str(timed(instance)).splitlines()[4:7] == [
        "東京駅                                 leave       0",
        "Cafe\u0301          1     -      1        -      -       1",
        "Auf\u200clage       2     -      2        -",
    ]


@pytest.mark.parametrize(
    "rules",
    [
        {"stops": [{"name": "a"}, {"name": "b"}, {"name": "c", "windows": [[0, 1]]}]},
        {"precedences": [("c", "b")]},
        {"travel_time": [[0, 1, 1], [1, 0, None], [1, 1, 0]]},
    ],
)
def test_an_order_that_fails_says_nothing_of_other_tours(rules):
    plain = {"stops": list(map(tdtsp.Stop, "abc")), "travel_time": [[1] * 3] * 3}
    result = tdtsp.schedule(tdtsp.Instance(**plain | rules), list("abc"))
    for shown in (result, tdtsp.Result.from_dict(result.to_dict())):
        assert str(shown).startswith("Status: infeasible. This order cannot be driven.")


def test_a_name_does_not_turn_a_proof_into_one_about_an_order():
    stops = [tdtsp.Stop("a"), tdtsp.Stop("this order", [(0, 1)])]
    assert "there is no tour" in str(tdtsp.solve(tdtsp.Instance(stops, [[0, 5], [5, 0]])))
