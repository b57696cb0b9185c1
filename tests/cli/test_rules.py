"""The flags for the rules of a day, through every command that reads an instance."""

import json
from pathlib import Path

import pytest

import tdtsp

STOPS = """\
name,opens,closes,service,delivery,pickup,after
Yard,08:00,18:00,0,,,
Bäckerei,08:30,09:00,10,,4,
Mill,,,15,3,,Bäckerei
"""
TABLES = "stops.csv --travel-times times.csv --unit minutes"
RULES = "--capacity 7 --max-duration 2h --break 09:00-09:15=20min --finish-by-closing"


@pytest.fixture(autouse=True)
def _stops(folder):
    Path("stops.csv").write_text(STOPS, encoding="utf-8")


@pytest.mark.parametrize("more", ["", "--skip-cost 500", "--start-anywhere --end Mill"])
def test_every_command_reads_the_same_day(run, more):
    given = f"{TABLES} {RULES} {more}"
    assert run(f"solve {given} --quiet --output plan.json")[::2] == (0, "")
    plan = json.loads(Path("plan.json").read_text(encoding="utf-8"))
    assert len(plan["breaks"]) == 1
    assert plan["schedule"][0]["load"] == 3
    assert run(f"check {given} plan.json").code == 0
    assert run(f"convert {given} --output whole.json").code == 0
    for line in (
        "solve whole.json --initial-tour plan.json",
        f"schedule {given} --tour plan.json",
        f"schedule {given} --tour stops.csv",
    ):
        assert json.loads(run(f"{line} --json").out)["cost"] == plan["cost"]
    assert run(f"batch {given} --output rows.jsonl --workers 1").code == 0
    assert json.loads(Path("rows.jsonl").read_text())["cost"] == plan["cost"]


def test_an_overfull_day_points_to_the_flag_that_plans_it(run):
    overfull = f"solve {TABLES} --capacity 7 --max-duration 1h"
    code, out, _ = run(overfull)
    assert code == 3
    assert "the longest shift of 60 min" in out
    assert "--skip-cost" in out
    code, out, _ = run(f"{overfull} --skip-cost 500 --output plan.csv")
    assert code == 0
    assert "Mill" in next(line for line in out.splitlines() if "kipped" in line)
    again = run(f"schedule {TABLES} --capacity 7 --skip-cost 500 --tour plan.csv --json")
    assert json.loads(again.out)["skipped"] == ["Mill"]


def test_check_holds_a_plan_to_the_rules_that_it_is_given(run):
    tdtsp.write(tdtsp.solve(tdtsp.read("day.json")), "plan.json")
    assert run("check day.json plan.json --max-duration 10min").code == 1


def test_a_break_without_its_length_is_refused(run):
    assert run("solve day.json --break 12:00-13:00").is_refusal("11:30-13:30=30min")


@pytest.mark.parametrize("more", ["", "--skip-cost 0"])
def test_a_route_that_starts_anywhere_has_its_maps(run, more):
    """The added start has no place of its own, so it is shown at the first stop."""
    Path("places.csv").write_text("name,lat,lon\nA,52.5,13.4\nB,52.5,13.3\nC,52.5,13.5\n")
    given = f"places.csv --speed 30km/h --start-anywhere --open-route {more}"
    code, out, _ = run(f"solve {given} --json --export p.geojson --export p.gpx --export p.html")
    assert code == 0
    features = json.loads(Path("p.geojson").read_text())["features"]
    places = {f["properties"].get("name"): f["geometry"]["coordinates"] for f in features}
    first = "A" if more else json.loads(out)["tour"][1]
    assert places["(anywhere)"] == places[first]
    assert "<polyline" in Path("p.html").read_text(encoding="utf-8") or more
