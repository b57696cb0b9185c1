"""Trips, reloads, the goods on board and a break on the road, in each output."""

import csv
import io
import json
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pytest

import tdtsp
from tdtsp import Break, Instance, Stop
from tdtsp.formats.results import read_tour
from tdtsp.output import wording
from tdtsp.output.plan import Plan
from tdtsp.problem import Clock
from tests.output.exports.test_vroom import reply_to
from tests.support.by_hand import dictated

STOPS = [
    Stop("Yard", [(480, 1200)], location=(0, 50)),
    Stop("Mill", service=10, delivery=5, pickup=2, location=(1, 50)),
    Stop("Dock", service=15, reload=True, skip_cost=0, location=(0, 50)),
    Stop("Quay", service=10, delivery=4, pickup=1, location=(0, 51)),
    Stop("Spare", service=15, reload=True, skip_cost=0, location=(0, 50)),
    Stop("Locker", delivery=4, location=(0, 52)),
]
INSTANCE = Instance(
    STOPS,
    np.full((6, 6), 60),
    clock=Clock("clock", "minutes"),
    geographic=True,
    capacity=5,
    breaks=[Break(660, 670, 30, on_road=True)],
    one_of=[["Quay", "Locker"]],
)
DAY = dictated(INSTANCE, ["Yard", "Mill", "Dock", "Quay", "Yard"], breaks=[(3, "road")])
TIMETABLE = """\
stop  arrive  idle  start  service   wait  depart       trip                       break  load
Yard                                leave   08:00          1                                 5
Mill   09:00     -  09:00   10 min      -   09:10          1                                 2
Dock   10:10     -  10:10   15 min      -   10:25  reload, 2                                 4
Quay   11:55     -  11:55   10 min      -   12:05          2  30 min at 11:00 on the way     1
Yard   13:05                                               2                                 1

Totals: 2 stops in 5 h 5 min; driving 4 h, service 35 min, waiting 0 min, breaks 30 min
Trip 1: 1 stop from 08:00 to 10:10, setting out with 5
Trip 2: 1 stop from 10:25 to 13:05, setting out with 4
"""


def exported(name):
    file = io.BytesIO()
    tdtsp.export(DAY, file, format=name)
    return file.getvalue()


def test_the_timetable():
    assert tdtsp.check(INSTANCE, DAY)
    assert str(DAY).splitlines()[3:] == TIMETABLE.splitlines()


def test_the_rows_say_what_is_handled_and_cut_the_break_out_of_the_drive():
    plan = Plan(DAY)
    assert [", ".join(wording.handling(row)) for row in plan.rows] == [
        *["load 5", "unload 5, load 2", "unload 2, load 4", "unload 4, load 1", "unload 1"]
    ]
    assert plan.rows[3].spans("drive") == [(625, 660), (690, 715)]
    assert wording.title(plan) == "Plan for 2 stops in 2 trips"


def test_a_result_without_its_instance_still_shows_the_break_and_the_load():
    shown = str(tdtsp.Result.from_dict(DAY.to_dict()))
    assert "30 at 660 on the way     1" in shown


def test_the_csv_reads_back_as_the_tour(tmp_path):
    tdtsp.write(DAY, path := tmp_path / "plan.csv")
    rows = list(csv.DictReader(path.read_text().splitlines()))
    cells = [[row[key] for key in ("trip", "reload", "unloaded", "loaded", "load")] for row in rows]
    assert cells[1:3] == [["1", "", "5", "2", "2"], ["2", "yes", "2", "4", "4"]]
    assert [row["break_on_road (minutes)"] for row in rows] == ["", "", "", "30", ""]
    assert list(read_tour(path)) == DAY.tour


def test_the_workbook_and_the_frame():
    book = openpyxl.load_workbook(io.BytesIO(exported("xlsx")))
    columns = {heading: values for heading, *values in zip(*book["Plan"].values, strict=True)}
    assert columns["trip"] == DAY.to_frame()["trip"].tolist() == [1, 1, 2, 2, 2]
    assert (columns["loaded"], book.sheetnames) == ([5, 2, 4, 1, 0], ["Plan", "Summary"])
    assert dict(book["Summary"].values)["trips"] == 2


def test_the_maps():
    features = [feature["properties"] for feature in json.loads(exported("geojson"))["features"]]
    legs = [(leg["trip"], leg["drive"], leg["break_on_road"]) for leg in features if "to" in leg]
    assert legs == [(1, 60, None), (1, 60, None), (2, 60, 30), (2, 60, None)]
    texts = [desc.text for desc in ElementTree.fromstring(exported("gpx")).findall("*/{*}desc")]
    assert texts[2].startswith("Stop 2 (reload), trip 2, arrive 10:10")
    assert texts[2].endswith("unload 2, load 4, 4 on board")
    assert "break of 30 min at 11:00 on the way" in texts[3]


def test_vrooms_shape_has_a_step_for_a_reload_and_no_task_for_what_is_not_needed():
    reply = reply_to(DAY)
    steps = reply["routes"][0]["steps"]
    told = [(step["type"], step["arrival"] / 60, step["duration"] / 60) for step in steps]
    assert told[2:5] == [("reload", 610, 120), ("break", 660, 155), ("job", 715, 180)]
    assert ([step["load"] for step in steps[2:5]], reply["unassigned"]) == ([[4], [4], [1]], [])


def test_a_users_own_column_keeps_its_heading_in_a_plan_of_one_trip():
    stops = [Stop("Yard"), Stop("Mill", details={"trip": "A7"})]
    day = dictated(Instance(stops, np.ones((2, 2))), ["Yard", "Mill", "Yard"])
    file = io.BytesIO()
    tdtsp.export(day, file, format="xlsx")
    assert next(openpyxl.load_workbook(file)["Plan"].values)[-1] == "trip"


@pytest.mark.parametrize("tour", [["Yard", "Mill", "Dock"], ["Yard", "Dock", "Mill"]])
def test_an_open_route_has_a_second_trip_only_if_it_goes_on_after_the_reload(tour):
    instance = replace(
        INSTANCE, end=None, breaks=(), stops=STOPS[:3], travel_time=np.ones((3, 3)), one_of=()
    )
    assert Plan(dictated(instance, tour)).totals.trips == 1 + (tour[1] == "Dock")


def test_the_page_says_the_goods_once_and_that_the_return_unloads_them():
    details = [("Delivery", "five"), ("Pickup kg", "two")]
    stops = [replace(stop, details=details) if stop.name == "Mill" else stop for stop in STOPS]
    file = io.BytesIO()
    tdtsp.export(tdtsp.schedule(replace(INSTANCE, stops=stops), DAY), file, format="html")
    page = file.getvalue().decode()
    assert ">Unload 1<" in page
    assert "Pickup kg" in page
    assert "five" not in page
