"""`read(stops, trips=...)`: the log as people keep it, and what is said of the fit."""

import math
import pickle
import re
import warnings
from datetime import timedelta
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import tdtsp
from tdtsp.plot import plot_traffic
from tests.support.shared import shared_path
from tests.support.trip_logs import Town, log_text, rush

TOWN = Town(5)
TRIPS = TOWN.trips(400, 0.1)
LOG, STOPS = log_text(TRIPS), TOWN.stops_text()
MINUTES = TOWN.minutes[0, 1]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(log=LOG, stops=STOPS, **keywords):
    """Return the instance and all that was said."""
    Path("stops.csv").write_text(stops, encoding="utf-8")
    if isinstance(log, str):
        Path("log.csv").write_text(log, encoding="utf-8")
        log = "log.csv"
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        instance = tdtsp.read("stops.csv", trips=log, **{"weekday": "mon"} | keywords)
    assert all(warning.category is UserWarning for warning in caught)
    return instance, "\n".join(str(warning.message) for warning in caught)


def written(header, cells):
    lines = (f"{a},{b},{cells(left, timedelta(minutes=m))}" for a, b, left, m in TRIPS)
    return "\n".join([header, *lines])


def peak(instance, time="08:00"):
    return instance.travel("Depot", "Shop 1", time) / MINUTES


def test_a_log_gives_the_rush_hours_and_a_spread_that_are_saved():
    instance, said = read()
    assert peak(instance) == pytest.approx(rush(8), rel=0.1)
    assert peak(instance, "12:00") == pytest.approx(1, rel=0.1)
    assert instance.spread == pytest.approx(0.1, abs=0.02)
    assert re.fullmatch(
        r"log.csv: Fitted .*Monday to Friday to 400 trips.* off by [12]\.\d min.*", said
    )
    tdtsp.write(instance, "day.json")
    assert tdtsp.read("day.json") == instance == pickle.loads(pickle.dumps(instance))
    axes = plot_traffic(instance, pytest.importorskip("matplotlib.figure").Figure().add_subplot())
    hours, factors = axes.lines[0].get_data()
    assert hours[factors.argmax()] == 8
    assert len(axes.collections[0].get_offsets()) == sum(t[2].weekday() < 5 for t in TRIPS)


LAYOUTS = {
    "minutes": written(
        "origin,destination,start time,minutes", lambda t, d: f"{t},{d.seconds / 60}"
    ),
    "h:mm:ss": written("from,to,departure,duration", lambda t, d: f"{t:%Y-%m-%dT%X},{d}"),
    "date apart": written("from,to,date,left,arrived", lambda t, d: f"{t:%F,%X},{t + d:%X}"),
    "day first": written("von,nach,Abfahrt,Ankunft", lambda t, d: f"{t:%d/%m/%y %X},{t + d:%X}"),
    "month first": written(
        "from,to,start,end", lambda t, d: f"{t:%m/%d/%Y %r},{t + d:%m/%d/%Y %r}"
    ),
    "local offsets": written("from,to,departure,arrival", lambda t, d: f"{t}+01:00,{t + d}+01:00"),
    "capitals": LOG.upper(),
    "frame": pd.DataFrame(TRIPS, columns=["from", "to", "departure", "minutes"]),
}


@cache
def usual():
    return read()[0]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_times(layout):
    instance, said = read(LAYOUTS[layout])
    assert peak(instance) == pytest.approx(peak(usual()), rel=1e-6)
    assert "Left out" not in said


def test_rows_that_are_no_trips_are_counted():
    junk = [
        "Depot,Shop 1,,2030-03-05 09:00",
        "Depot,Shop 1,soon,2030-03-05 09:00",
        "Depot,Garage,2030-03-05 08:00,2030-03-05 09:00",
        "Depot,Depot,2030-03-05 08:00,2030-03-05 09:00",
        "Depot,Shop 1,2030-03-05 08:00,2030-03-05 07:00",
        *LOG.split("\n")[1:4],
        "Depot,Shop 1,2030-03-05 12:00,2030-03-05 13:30",
    ]
    instance, said = read(LOG + "\n".join(junk))
    assert (
        "Left out 9 of the 409 rows: 2 without a time that can be read (first in row 402); 1 at "
        "places that are no stops (row 404: 'Garage'); 1 that end where they began (row 405); 1 "
        "that arrive no later than they leave (row 406); 3 repeated (first in row 407); 1 far "
        "slower or faster than the others (row 410: 90 min, where"
    ) in said
    assert peak(instance, "12:00") == pytest.approx(peak(usual(), "12:00"), rel=0.01)


def test_an_undated_round_repeats_and_may_pass_midnight():
    rows = ["Depot,Shop,23:50,00:20", "Shop,Depot,01:00,01:15"] * 10
    log = "\n".join(["from,to,departure,arrival", *rows])
    instance, said = read(log, "name,opens,closes\nDepot,22:00,04:00\nShop,,")
    assert instance.travel("Depot", "Shop", "23:50") == pytest.approx(30, rel=0.02)
    assert instance.travel("Shop", "Depot", "01:00") == pytest.approx(15, rel=0.02)
    assert "Left out" not in said
    assert "have no dates" in said
    assert "The hours 22:00-23:00, 00:00-01:00, 02:00-04:00 have fewer than 5 trips" in said


@pytest.mark.parametrize(
    ("day", "weekday", "factor"),
    [("2030-04-05", None, rush(8)), ("2030-04-06", None, 1), ("2030-04-05", "Sunday", 1)],
)
def test_the_kind_of_day(day, weekday, factor):
    stops = STOPS.replace("06:00,20:00", f"{day} 06:00,{day} 20:00")
    instance, _ = read(stops=stops, weekday=weekday)
    assert peak(instance) == peak(instance, f"{day} 08:00") == pytest.approx(factor, rel=0.15)


def test_without_a_day_all_are_mixed_aloud():
    instance, said = read(stops="\n".join(["name", *TOWN.names]), weekday=None, unit="seconds")
    assert 1.2 < peak(instance) / 60 < 1.7
    assert "give --weekday mon" in said


def test_a_log_in_utc_is_put_on_the_stops_clock():
    early = timedelta(hours=9)
    log = written("from,to,departure,arrival", lambda t, d: f"{t - early}Z,{t + d - early}Z")
    stops = STOPS.replace("06:00,20:00", "2030-04-01T06:00+09:00,2030-04-01T20:00+09:00")
    assert peak(read(log, stops)[0]) == pytest.approx(peak(usual()))


def test_stops_that_rest_on_little_are_named():
    log = LOG + "Depot,Mill,2030-03-05 12:00,2030-03-05 12:20"
    instance, said = read(log, STOPS + "\nMill,,\nQuay,,")
    assert "No trip begins or ends at the stop 'Quay'" in said
    assert "Fewer than 5 trips begin or end at the stop 'Mill' (1)" in said
    assert TOWN.minutes.max() > instance.travel("Quay", "Shop 2", "12:00") > 5


def test_groups_that_no_trip_joins_are_mentioned():
    apart = [trip for trip in TRIPS if (trip[0] < "Shop 2") == (trip[1] < "Shop 2")]
    assert "2 groups with no trip between them" in read(log_text(apart))[1]


def test_the_log_may_call_stops_by_an_address_that_two_share():
    stops = "name,address\nYard,Depot\n" + "".join(f"S{k},Shop {k}\n" for k in (1, 2, 3, 4))
    instance, _ = read(stops=stops + "Flat,Shop 1")
    assert instance.travel("S1", "Flat", "08:00") == 0
    assert instance.travel("Yard", "S1", "08:00") == instance.travel("Yard", "Flat", "08:00") > 0


@pytest.mark.parametrize("given", ["coordinates", "speed", "matrix", "periods", "instance"])
def test_what_is_known_fills_the_holes_and_is_corrected(given):
    hasty = TOWN.minutes / 2
    hasty[1, 2] = math.inf
    keywords = {
        "speed": {"speed": "90km/h"},
        "matrix": {"travel_times": hasty},
        "periods": {"travel_times": {"00:00": hasty, "07:00": 1.5 * hasty, "09:00": hasty}},
    }.get(given, {})
    stops = TOWN.stops_text(located=True)
    if given == "instance":
        tdtsp.write(tdtsp.Instance(map(tdtsp.Stop, TOWN.names), hasty, unit="minutes"), "day.json")
        stops = Path("day.json").read_text(encoding="utf-8")
    instance, said = read(log_text(t for t in TRIPS if "Shop 4" not in t), stops, **keywords)
    assert peak(instance, 480) == pytest.approx(rush(8), rel=0.12)
    assert instance.travel("Shop 3", "Shop 4", 720) == pytest.approx(TOWN.minutes[3, 4], rel=0.2)
    is_closed = given not in ("coordinates", "speed")
    assert (instance.travel("Shop 1", "Shop 2", 720) == math.inf) == is_closed
    assert ("have no road" in said) == is_closed
    assert not instance.estimated


def test_long_trips_do_not_overtake_when_the_rush_ends():
    instance, _ = read(log_text((a, b, left, 15 * minutes) for a, b, left, minutes in TRIPS))
    profile = instance.travel_time
    assert np.diff(profile.times[:, None, None] + profile.matrices, axis=0).min() > 0


def test_a_free_start_is_added_after_the_fit():
    instance, said = read(start_anywhere=True, end=None)
    assert instance.travel("(anywhere)", "Shop 1", "08:00") == 0
    assert instance.spread
    assert "anywhere" not in said


@pytest.mark.parametrize(
    ("log", "keywords", "words"),
    [
        (log_text(TRIPS[:4]), {}, "log.csv: There are too few trips.* 4 between the stops"),
        (LOG.replace("Shop", "Store"), {}, "too few trips.*400 at places that are no stops"),
        (log_text(t for t in TRIPS if t[2].weekday() < 5), {"weekday": "sat"}, "--weekday mon"),
        ("from,to,departure\nDepot,Shop 1,08:00", {}, "no column says how long"),
        ("from,to,minutes\nDepot,Shop 1,8", {}, "no column 'depart'"),
        ("from,to,departure,arrival", {}, "No trips follow"),
        ("from,to,departure,minutes\nA,B,03/04/2030 08:00,5", {}, "Row 2.*day or its month first"),
        ("from,to,at,minutes\nA,B,13/04/2030 8:00,5\nA,B,04/14/2030 8:00,5", {}, "Row 3.*first"),
        ("from,to,departure,minutes\nA,B,47000.35,5", {}, "Row 2.*cannot be read"),
        ("from,to,departure,duration\nA,B,08:00,1:30", {}, "hours and minutes, or minutes and"),
        ("[[0, 1], [1, 0]]", {}, "no table"),
        (LOG, {"weekday": "s"}, "Give mon, tue"),
        (LOG, {"factors": {"07:00": 2}}, "Leave --factors out"),
    ],
    ids=lambda value: value[-24:] if isinstance(value, str) else "",
)
def test_refusals(log, keywords, words):
    with pytest.raises(tdtsp.InputError, match=words):
        read(log, **keywords)


def test_a_log_given_as_travel_times_is_pointed_to_trips():
    Path("stops.csv").write_text(STOPS.replace("06:00,20:00", "2030-03-12 06:00,2030-03-12 20:00"))
    Path("log.csv").write_text(LOG)
    with pytest.raises(tdtsp.InputError, match="--trips"):
        tdtsp.read("stops.csv", travel_times="log.csv")
    Path("log.csv").write_text(written("from,to,departure,minutes", lambda t, d: f"{t},{d}"))
    with pytest.warns(UserWarning, match="looks like a log.*--trips"):
        tdtsp.read("stops.csv", travel_times="log.csv")


@pytest.mark.parametrize(("day", "words"), [(9, "before the day"), (1, "after"), (2, None)])
def test_dates_that_all_miss_the_day_are_pointed_to_trips(day, words, recwarn):
    hours = f"2026-03-0{day} 08:00,2026-03-0{day} 18:00"
    Path("stops.csv").write_text(f"name,opens,closes\nA,{hours}\nB,{hours}")
    rows = (f"{ends},2026-03-02 {h}:00,{h}" for ends in ("A,B", "B,A") for h in range(10, 20))
    Path("times.csv").write_text("\n".join(["from,to,departure,minutes", *rows]))
    tdtsp.read("stops.csv", travel_times="times.csv")
    said = [str(warning.message) for warning in recwarn]
    assert [words in text and "--trips" in text for text in said] == [True] * bool(words)


def test_real_trips_beat_each_pairs_own_mean():
    from benchmarks.trips import held_out_week

    figures = held_out_week(shared_path("data"))
    assert figures["fit"].error < 0.85 * figures["each pair's mean"].error
    assert abs(figures["fit"].bias) < 0.05


def with_times(text, **keywords):
    Path("two.csv").write_text("name,opens,closes\nA,06:00,20:00\nB,,")
    Path("times.csv").write_text(text)
    return tdtsp.read("two.csv", travel_times="times.csv", **keywords)


@pytest.mark.parametrize("header", ["timestamp", "left", "started at"])
def test_only_a_log_takes_its_own_words_for_a_departure(header):
    """Released tables have such a column as a note, such as of when a time was fetched."""
    with pytest.warns(UserWarning, match=f"Not using the column '{header}'"):
        day = with_times(f"from,to,{header},minutes\nA,B,08:00,5\nB,A,09:00,7")
    assert day == with_times("from,to,minutes\nA,B,5\nB,A,7")
    Path("factors.csv").write_text(f"time,{header},factor\n06:00,11:00,1\n07:00,12:00,2")
    with pytest.warns(UserWarning, match=f"Not using the column '{header}'"):
        day = with_times("from,to,minutes\nA,B,5\nB,A,7", factors="factors.csv")
    assert day.travel("A", "B", "08:00") == 10


def test_periods_with_a_start_and_an_end_are_no_log():
    periods = ("06:00,09:00,8", "09:00,16:00,7", "16:00,20:00,8")
    rows = [f"{road},{period}" for road in ("A,B", "B,A") for period in periods]
    with pytest.warns(UserWarning, match="Not using the column 'end time'") as said:
        with_times("\n".join(["from,to,start time,end time,minutes", *rows]))
    assert not any("--trips" in str(warning.message) for warning in said)
