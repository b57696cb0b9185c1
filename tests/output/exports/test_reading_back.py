"""A plan that we wrote reads back as its tour, and the user's columns never pass for ours."""

import json
from dataclasses import replace

import numpy as np
import openpyxl
import pytest

import tdtsp
from tdtsp.cli.orders import whole_order
from tdtsp.formats import read_tour

NAMES = [
    *("'=1+1", "=1+1", "''x", "'", "-", "@home", "# 5", "007", "1e3", "1,5", "TRUE", "n/a"),
    *(" lead", "trail ", "two  spaces", "a\tb", "a\nb", "a\rb", "a;b", "a|b", '"quoted"', "x\x07"),
    *("stop", "name", "skipped", "Total", "<r>x</r>", "a&b", "_x0041_", "Cafe\u0301", "\u200bx"),
    *("TOUR_SECTION", "x (skipped)"),
]
TAKEN = ["skipped", "name", "stop", "Stop", "km", "load", "time_unit", "latitude", "drive (hours)"]


def plan_of(names):
    details = dict.fromkeys(TAKEN, "yes")
    stops = [
        tdtsp.Stop(name, location=(13 + k / 100, 52), details=details)
        for k, name in enumerate(["Depot", *names, "Left out"])
    ]
    stops[-1] = replace(stops[-1], skip_cost=1)
    instance = tdtsp.Instance(stops, np.ones((len(stops),) * 2), geographic=True, unit="minutes")
    return tdtsp.schedule(instance, ["Depot", *reversed(names)])


@pytest.mark.parametrize("ending", ["json", "csv", "tsv", "xlsx", "geojson", "gpx"])
@pytest.mark.parametrize("names", [NAMES, ["'=1+1"], []], ids=["odd", "apostrophe", "none"])
def test_every_plan_reads_back(tmp_path, ending, names):
    plan, path = plan_of(names), tmp_path / f"plan.{ending}"
    (tdtsp.write if ending in ("json", "csv", "tsv") else tdtsp.export)(plan, path)
    order = plan.instance.order
    assert order(whole_order(read_tour(path), plan.instance, path)) == order(plan.tour)


def test_the_page_is_no_tour(tmp_path):
    tdtsp.export(plan_of(["Mill"]), tmp_path / "plan.html")
    with pytest.raises(tdtsp.InputError, match="Give one of those, CSV or xlsx"):
        read_tour(tmp_path / "plan.html")


def test_a_workbook_of_an_earlier_release_keeps_its_visits(tmp_path):
    book = openpyxl.Workbook()
    for row in ["stop", "depart", "skipped"], ["Depot", 0, "no"], ["Mill", 5, "yes"]:
        book.active.append(row)
    book.save(tmp_path / "plan.xlsx")
    assert read_tour(tmp_path / "plan.xlsx") == ["Depot", "Mill"]


def test_in_geojson_the_users_columns_give_way(tmp_path):
    tdtsp.export(plan_of(["Mill"]), tmp_path / "plan.geojson")
    features = json.loads((tmp_path / "plan.geojson").read_bytes())["features"]
    _, mill, left_out, leg, _ = (feature["properties"] for feature in features)
    assert {key for key, value in mill.items() if value == "yes"} == {f"{t} (stop)" for t in TAKEN}
    assert (mill["name"], mill["time_unit"], left_out["skipped"]) == ("Mill", "minutes", True)
    assert "yes" not in leg.values()


def test_in_the_workbook_the_users_columns_give_way(tmp_path):
    tdtsp.export(plan_of(["Mill"]), tmp_path / "plan.xlsx")
    for title in "Plan", "Skipped":
        header, row, *_ = openpyxl.load_workbook(tmp_path / "plan.xlsx")[title].values
        own = [heading for heading, value in zip(header, row, strict=True) if value == "yes"]
        assert [heading for heading in own if not heading.endswith(" (stop)")] == [
            "name",
            "time_unit",
        ]
