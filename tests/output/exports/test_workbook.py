"""The workbook, read back by another library than the one that wrote it."""

from dataclasses import replace
from datetime import datetime, time, timedelta

import openpyxl
import pytest

import tdtsp
from tdtsp.formats import read_tour
from tdtsp.problem import Clock
from tests.support.plans import HOSTILE, changed, hostile_day, town_day

DAY = town_day(4)


@pytest.fixture
def book(tmp_path):
    def exported(result):
        tdtsp.export(result, tmp_path / "plan.xlsx")
        return openpyxl.load_workbook(tmp_path / "plan.xlsx")

    return exported


def records(sheet):
    header, *rows = sheet.values
    return [dict(zip(header, row, strict=True)) for row in rows]


def test_times_are_times_and_the_tables_columns_come_along(book):
    written = book(DAY)
    depot, _, clinic, _, back = records(written["Plan"])
    assert (depot["number"], depot["arrive"], depot["depart"]) == (0, None, time(7))
    assert (clinic["start"], clinic["closes"]) == (time(8), time(9))
    assert clinic["service"] == timedelta(minutes=5)
    assert (clinic["phone"], clinic["address"]) == ("0117 496 0002", "2 Mill Lane")
    assert (clinic["longitude"], clinic["latitude"]) == pytest.approx(
        DAY.instance.stops[2].location
    )
    summary = dict(written["Summary"].values)
    assert summary["cost (minutes)"] == pytest.approx(DAY.cost)
    assert summary["finish"] == back["arrive"]
    assert "not proved" in summary["status"]


@pytest.mark.parametrize(
    ("clock", "heading", "value"),
    [
        (Clock("date", "minutes", "2030-05-17T00:00"), "start", datetime(2030, 5, 17, 8)),
        (
            Clock("date", "minutes", "2030-05-17T00:00+02:00"),
            "start (UTC+02:00)",
            datetime(2030, 5, 17, 8),
        ),
        (Clock("clock", "hours"), "start", timedelta(days=20)),
        (Clock("number", "minutes"), "start (minutes)", 480),
        (None, "start", 480),
    ],
)
def test_each_notation(clock, heading, value, book):
    assert records(book(changed(DAY, clock=clock))["Plan"])[2][heading] == value


def test_text_is_never_a_formula_or_a_number(book):
    sheet = book(hostile_day())["Plan"]
    assert "f" not in {cell.data_type for row in sheet for cell in row}
    names = [row["stop"] for row in records(sheet)[1:-1]]
    assert names == [*HOSTILE[:3], r"bell\x07 esc\x1b[2J \u202eright to left", "0123"]


def test_a_detail_does_not_take_the_place_of_a_time(book):
    depot, *others = DAY.instance.stops
    day = changed(DAY, stops=(replace(depot, details=(("depart", "by the back gate"),)), *others))
    first = records(book(day)["Plan"])[0]
    assert (first["depart"], first["depart (stop)"]) == (time(7), "by the back gate")


def test_it_gives_the_tour_back(book, tmp_path):
    book(DAY)
    assert read_tour(tmp_path / "plan.xlsx") == DAY.tour
