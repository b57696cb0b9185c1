"""Breaks, loads and skipped stops in each output but the page, whose tests need a browser."""

import csv
import json
from dataclasses import replace
from datetime import time, timedelta
from xml.etree import ElementTree

import openpyxl
import pytest
from matplotlib.figure import Figure

import tdtsp
from tdtsp.formats.results import read_tour
from tdtsp.plot import plot_result, plot_route, plot_timeline
from tdtsp.problem import Rest, Visit
from tests.support.plans import HOSTILE, ruled_day

DAY = ruled_day()
TIMETABLE = """\
Cost: 252 (duration + skipped)   Time: 0.000 s

stop    arrive    idle  start  service   wait  depart                             break      load
Depot                                   leave   08:00                                      (5, 0)
Bakery   08:20       -  08:20   20 min      -   08:40                                    (3, 0.1)
School   09:00  15 min  09:30   20 min  5 min   10:25  15 min at 09:00, 30 min at 09:55  (0, 0.3)
Hotel    10:45       -  10:45   15 min      -   11:10                   10 min at 11:00  (0, 0.3)
Depot    11:30                                                                           (0, 0.3)

Totals: 3 stops in 3 h 30 min; driving 80 min, service 55 min, waiting 20 min, breaks 55 min
Outside the working day: 2 breaks
Skipped: Farm, Clinic
Breakdown: duration 210 + skipped 42
The break at 07:00 falls before the start at 08:00, so the driver does not get it on the way. \
For that, let it begin only later.
"""


def test_the_timetable_adds_up_with_its_breaks():
    assert str(DAY).splitlines()[1:] == TIMETABLE.splitlines()


def test_a_result_without_its_instance_shows_them_too():
    shown = str(tdtsp.Result.from_dict(DAY.to_dict()))
    assert "15 at 540, 30 at 595  (0, 0.3)" in shown
    assert "Skipped: Farm, Clinic" in shown


@pytest.mark.parametrize(("service", "is_shown"), [(0, False), (5, True)])
def test_a_break_before_leaving_is_in_the_day_only_after_work_at_the_start(service, is_shown):
    result = tdtsp.Result(
        "feasible",
        schedule=[Visit("a", None, 0, service, 20), Visit("b", 21, 21, 21, None)],
        breaks=[Rest("a", 10, 20)],
        instance=tdtsp.Instance([tdtsp.Stop("a", service=service), tdtsp.Stop("b")], [[1] * 2] * 2),
    )
    assert ("10 at 10" in str(result)) == is_shown
    assert ("Outside the working day" in str(result)) != is_shown


def test_skipped_names_stay_text():
    assert "\x1b" not in str(ruled_day(HOSTILE[3]))
    table = ruled_day(HOSTILE[0])._repr_html_()
    assert "<td>10 min at 11:00</td>" in table
    assert "Skipped: Farm, &lt;/td&gt;&lt;script&gt;" in table


def test_the_csv_ends_with_the_skipped_stops_and_still_gives_the_tour(tmp_path):
    tdtsp.write(DAY, tmp_path / "plan.csv")
    rows = list(csv.DictReader((tmp_path / "plan.csv").read_text().splitlines()))
    keys = ("break (minutes)", "break_start", "break_2_end", "wait (minutes)", "load_2")
    assert [rows[2][key] for key in keys] == ["45", "09:00", "10:25", "5", "0.3"]
    assert [row["stop"] for row in rows if row["skipped"] == "yes"] == DAY.skipped
    assert read_tour(tmp_path / "plan.csv") == DAY.tour


def test_the_frame_keeps_a_row_for_each_visit():
    frame = DAY.to_frame()
    assert (list(frame["stop"]), frame.attrs["skipped"]) == (DAY.tour, DAY.skipped)
    assert frame["break"].sum() == timedelta(minutes=55)
    assert list(frame["load_2"]) == [0, 0.1, 0.3, 0.3, 0.3]


def test_one_measure_is_one_column():
    visits = [replace(visit, load=visit.load[0]) for visit in DAY.schedule]
    assert list(replace(DAY, schedule=visits).to_frame()["load"]) == [5, 3, 0, 0, 0]


def test_the_workbook_has_a_sheet_of_skipped_stops(tmp_path):
    tdtsp.export(DAY, tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    header, *rows = book["Plan"].values
    assert dict(zip(header, rows[3], strict=True))["break_start"] == time(11)
    assert [row[:3] for row in book["Skipped"].values] == [
        ("stop", "skip_cost", "opens"),
        ("Farm", 40, time(8)),
        ("Clinic", 2, None),
    ]
    summary = dict(book["Summary"].values)
    assert (summary["skipped"], summary["breaks"]) == (2, timedelta(minutes=55))
    assert read_tour(tmp_path / "plan.xlsx") == DAY.tour


def test_geojson_marks_the_skipped_points(tmp_path):
    tdtsp.export(DAY, tmp_path / "plan.geojson")
    features = json.loads((tmp_path / "plan.geojson").read_text())["features"]
    points = {f["properties"].get("name"): f["properties"] for f in features}
    assert [name for name, known in points.items() if known.get("skipped")] == DAY.skipped
    assert (points["Hotel"]["break_end"], points["Bakery"]["load_1"]) == ("11:10", 3)


def test_gpx_keeps_skipped_stops_off_the_route(tmp_path):
    tdtsp.export(DAY, tmp_path / "plan.gpx")
    gpx = ElementTree.parse(tmp_path / "plan.gpx")
    assert [name.text for name in gpx.findall(".//{*}rtept/{*}name")] == DAY.tour
    assert gpx.findall("{*}wpt/{*}name")[-1].text == "Clinic (skipped)"
    assert gpx.findall("{*}wpt/{*}desc")[3].text.endswith(
        "break of 10 min at 11:00, (0, 0.3) on board"
    )


def test_the_timeline_draws_the_breaks_of_the_day_and_lists_the_skipped():
    ax = plot_timeline(DAY, Figure().add_subplot())
    (breaks,) = (bars for bars in ax.containers if bars.get_label() == "break")
    assert [(bar.get_x(), bar.get_width()) for bar in breaks] == [(540, 15), (595, 30), (660, 10)]
    assert [name.get_text() for name in ax.get_yticklabels()][-3:] == [
        "Depot",
        "Farm (skipped)",
        "Clinic (skipped)",
    ]
    assert ax.texts[1].get_text() == "load (3, 0.1)"


@pytest.mark.parametrize("is_located", [True, False])
def test_the_route_crosses_the_skipped_stops_that_have_a_location(is_located):
    *stops, last = DAY.instance.stops
    stops.append(last if is_located else replace(last, location=None))
    day = replace(DAY, instance=replace(DAY.instance, stops=stops))
    ax = plot_route(day, Figure().add_subplot())
    (crosses,) = (line for line in ax.lines if line.get_label() == "skipped")
    assert len(crosses.get_xdata()) == 1 + is_located
    assert "Farm" in [text.get_text() for text in ax.texts]


def test_a_tour_that_skips_everything_can_be_shown_in_every_way(tmp_path):
    depot, *_, clinic = DAY.instance.stops
    result = tdtsp.Result(
        "feasible",
        cost=2,
        tour=["Depot", "Depot"],
        schedule=[Visit("Depot", None, 480, 480, 480), Visit("Depot", 480, None, None, None)],
        skipped=["Clinic"],
        instance=tdtsp.Instance([depot, clinic], [[9] * 2] * 2, geographic=True),
    )
    for ending in ("html", "geojson", "gpx"):
        tdtsp.export(result, tmp_path / f"plan.{ending}")
        assert "Clinic" in (tmp_path / f"plan.{ending}").read_text(encoding="utf-8")
    assert "0 stops" in str(result)
    assert len(plot_result(result, figure=Figure()).axes) == 3
