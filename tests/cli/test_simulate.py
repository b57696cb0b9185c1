import json
import re
from pathlib import Path

import openpyxl
import pytest

from tests.support.trip_logs import Town, log_text

DAY = "stops.csv --travel-times times.csv --unit minutes"


@pytest.fixture
def risk(run):
    assert run(f"solve {DAY} --buffer 0:25 --objective duration -o plan.json").code == 0
    return json.loads(run(f"simulate {DAY} --plan plan.json --spread 60% --json").out)


def test_simulate_says_each_stops_risk_and_the_finish(run, risk):
    assert len(risk["finish"]) == 1000
    assert 0 < risk["late"] == risk["late_at"]["Bäckerei"] < 0.1
    said = run(f"simulate {DAY} --plan plan.json --spread 0.6").out
    assert re.search(rf"Bäckerei .* {risk['late']:.0%}\n", said)
    assert re.search(r"finish between 09:\d\d and 10:\d\d", said)
    assert "independent" in said
    assert "every rule is kept" in run(f"simulate {DAY} --plan plan.json --spread 0").out
    assert run("simulate day.json --plan plan.json --spread 0").is_refusal("plan.json", "'Yard'")


def test_with_a_spread_the_timetable_the_workbook_and_the_page_show_the_risk(run, risk):
    command = f"solve {DAY} --buffer 25 --objective duration --export p.html --export p.xlsx"
    assert "risk" not in run(command).out
    said, page = run(f"{command} --spread 60%").out, Path("p.html").read_text(encoding="utf-8")
    book = openpyxl.load_workbook("p.xlsx")
    summary = dict(book["Summary"].values)
    assert "late risk" in said
    assert f"Late on {risk['late']:.0%} of days" in page
    column = next(cells for cells in zip(*book["Plan"].values, strict=True) if "risk" in cells[0])
    assert column[1:] == (None, pytest.approx(100 * risk["late"]), None, 0)
    assert summary["early finish"] < summary["finish"] < summary["late finish"]
    for text in said, page, summary["risk"]:
        assert "Nine days in ten finish between" in text
        assert "understates a bad day" in text


def test_from_a_log_to_pictures_and_a_checked_plan(run):
    town = Town(4)
    Path("town.csv").write_text(town.stops_text())
    Path("log.csv").write_text(log_text(town.trips(100, 0.2)))
    day = "town.csv --trips log.csv --weekday mon"
    assert run(f"convert {day} -o fitted.json --plot curve.svg").code == 0
    assert run(f"solve {day} --on-time 90% -o plan.json --plot plan.svg").code == 0
    assert all("Traffic by time" in Path(name).read_text() for name in ("curve.svg", "plan.svg"))
    assert run("check fitted.json plan.json")[::2] == (0, "")
    assert json.loads(Path("plan.json").read_text())["on_time"] >= 0.9
    assert run(f"convert {day} -o log.csv").is_refusal("is an input")
    assert run("convert day.json --plot curve.svg").is_refusal("--trips")
    assert run("solve day.json --weekday mon").is_refusal("--trips")


def test_a_result_without_a_tour_gives_its_closest_plan(run):
    short = f"{DAY} --max-duration 30min"
    assert run(f"solve {short} -o plan.json").code == 3
    ran = run(f"simulate {short} --plan plan.json --spread 0")
    assert (ran.code, "closest plan is simulated" in ran.err) == (0, True)
