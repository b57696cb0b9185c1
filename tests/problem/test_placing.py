"""Stops and periods given in clock times, dates and durations."""

from dataclasses import replace
from datetime import UTC, datetime, time, timedelta, timezone

import numpy as np
import pytest

import tdtsp
from tdtsp import Factors, InputError, Instance, Slices, Speeds, Stop

pytestmark = pytest.mark.filterwarnings("error", "ignore:.*FIFO")

ROADS = np.array([[0, 10], [10, 0]])
YARD = Stop("yard", [("07:00", "18:00")])


@pytest.mark.parametrize(
    "mill",
    [
        Stop("mill", [("09:00", "1:30 PM")], "5 min", due="10:00"),
        Stop("mill", [(time(9), time(13, 30))], timedelta(minutes=5), due=time(10)),
        Stop("mill", "9-1:30pm", np.timedelta64(300, "s"), due=timedelta(hours=10)),
    ],
)
@pytest.mark.parametrize(("unit", "per_minute"), [("min", 1), ("seconds", 60)])
def test_times_become_numbers_in_the_unit(mill, unit, per_minute):
    placed = Instance([YARD, mill], ROADS, unit=unit).stops[1]
    opens, closes, service, due = (per_minute * value for value in (540, 810, 5, 600))
    assert placed == Stop("mill", [(opens, closes)], service, due=due)


def test_a_night_shift_is_answered_by_the_clock():
    stops = [Stop("yard", [("22:00", "06:00")]), Stop("mill", [("01:00", None)])]
    assert "01:10 +1d" in str(tdtsp.solve(Instance(stops, ROADS, unit="min"), objective="makespan"))


def test_dates_are_answered_in_dates():
    opens = datetime(2030, 5, 17, 8, tzinfo=timezone(timedelta(hours=2)))
    stops = [
        Stop("yard", [(opens, None)]),
        Stop("mill", [(None, opens.astimezone(UTC) + timedelta(hours=1))]),
    ]
    instance = Instance(stops, ROADS, unit="min")
    assert instance.stops[1].windows == ((480, 540),)
    assert "2030-05-17T08:10+02:00" in str(tdtsp.solve(instance))
    earlier = Stop("mill", [(opens - timedelta(days=1), opens)])
    assert replace(instance, stops=[instance.stops[0], earlier]).stops[1].windows == ((-960, 480),)


@pytest.mark.parametrize(
    "profile",
    [
        lambda times: Slices(times, [2 * ROADS, ROADS]),
        lambda times: Factors(ROADS, times, [2, 1]),
        lambda times: Speeds(ROADS, times, [1, 2]),
    ],
)
def test_periods_by_the_clock(profile):
    instance = Instance([YARD, Stop("mill")], profile(["07:00", time(9)]), unit="min")
    assert instance.travel_time == profile([420, 540])


def test_the_unit_is_assumed_aloud_unless_the_matrix_holds_durations():
    with pytest.warns(UserWarning, match="taken for minutes.* unit='seconds'"):
        assumed = Instance([YARD, Stop("mill")], ROADS)
    assert Instance([YARD, Stop("mill")], (60 * ROADS).astype("m8[s]")) == assumed


def test_a_changed_stop_keeps_its_notation():
    assert Instance([replace(YARD, service=3)], [[0]], unit="h").stops[0].windows == ((7, 18),)


def test_a_file_may_have_clock_times(tmp_path):
    path = tmp_path / "day.json"
    path.write_text(
        '{"stops": [{"name": "yard", "windows": [["07:00", "18:00"]]}],'
        ' "travel_time": [[0]], "unit": "minutes"}'
    )
    assert tdtsp.read(path) == Instance([YARD], [[0]], unit="minutes")


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Stop("mill", [("soon", "10:00")]), "stop 'mill': 'soon' is not a time"),
        (lambda: Stop("mill", due=datetime(2030, 5, 17).date()), "has no time of day"),
        (lambda: Stop("mill", service="1:30"), "may be hours and minutes"),
        (lambda: Stop("mill", service=-timedelta(minutes=1)), "must not be negative"),
        (lambda: Instance([YARD, Stop("mill", [(0, 60)])], ROADS, unit="min"), "one notation"),
        (lambda: Instance([YARD], Factors([[0]], [7, 9], [2, 1]), unit="min"), "one notation"),
        (lambda: Instance([YARD], [[0]], np.zeros((1, 1), "m8[s]"), unit="s"), "must hold numbers"),
    ],
)
def test_what_is_unclear_is_refused(build, message):
    with pytest.raises(InputError, match=message):
        build()


def test_one_pm_holds_for_both_ends_of_a_pair():
    with pytest.warns(UserWarning, match="reading 1:00 beside 5:00 PM as 1:00 PM"):
        day = Instance([YARD, Stop("mill", [("1:00", "5:00 PM")])], ROADS, unit="minutes")
    assert day.stops[1].windows == ((780, 1020),)


def test_windows_may_be_a_list_of_texts():
    day = Instance([YARD, Stop("mill", ["9:00-10:00", "2-4pm"])], ROADS, unit="minutes")
    assert day.stops[1].windows == ((540, 600), (840, 960))


@pytest.mark.parametrize(
    ("shift", "hours"),
    [
        ("07:00-18:00", "9:00-11:00 / 1:00-3:00"),
        ("07:00-18:00", [(time(1), time(3))]),
        ("07:00-18:00", "by 5:00"),
        ("07:00-23:00", "after 2:00"),
        ("after 07:00", "01:00-03:00"),
        ("after 07:00", "11:00-2:00"),
    ],
)
def test_small_hours_in_a_day_shift_are_doubted(shift, hours):
    with pytest.warns(UserWarning, match="as at night, which could change the tour"):
        Instance([Stop("yard", shift), Stop("mill", hours)], ROADS, unit="minutes")


@pytest.mark.parametrize(
    ("shift", "hours", "window"),
    [
        ("22:00-06:00", "1:00-3:00", (1500, 1620)),
        ("14:00-06:00", "01:00-03:00", (1500, 1620)),
        ("07:00-18:00", "5:00-10:00", (300, 600)),
        ("22:00-06:00", "from 07:00", (1860, np.inf)),
        ("07:00-23:30", "from 03:00", (180, np.inf)),
    ],
)
def test_small_hours_that_fit_the_shift_are_not(shift, hours, window):
    day = Instance([Stop("yard", shift), Stop("mill", hours)], ROADS, unit="minutes")
    assert day.stops[1].windows == (window,)
