"""What all exports share: refusals, whole files, and the roads."""

import json
import os
from dataclasses import replace

import gpxpy
import openpyxl
import pytest

import tdtsp
from tdtsp.formats.osrm import Server
from tdtsp.output.exports import FORMATS, exporter
from tdtsp.problem import Clock
from tests.support.plans import changed, town_day

DAY = town_day(4)


@pytest.mark.parametrize(
    ("result", "name", "words"),
    [
        (DAY, "plan.csv", "plan.csv: The name of an export ends in .html"),
        (DAY, "absent/plan.html", "plan.html: The file cannot be written"),
        (changed(DAY, geographic=False), "plan.gpx", "needs latitudes and longitudes"),
        (changed(DAY, geographic=False), "plan.geojson", "needs latitudes and longitudes"),
        (tdtsp.Result("infeasible"), "plan.html", "no tour to export"),
        (replace(DAY, instance=None), "plan.xlsx", "without its instance"),
        (DAY.instance, "plan.html", "takes a Result"),
    ],
)
def test_what_cannot_be_exported_is_refused(result, name, words, tmp_path):
    with pytest.raises(tdtsp.InputError, match=words):
        tdtsp.export(result, tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_without_coordinates_the_page_navigates_by_the_whole_address(tmp_path):
    details = {"Straße": "Weg", "Haus-Nr.": "4", "E-Mail-Adresse": "a@example.org", "Ort": "Ulm"}
    stops = [replace(stop, details=details, location=None) for stop in DAY.instance.stops]
    tdtsp.export(changed(DAY, stops=stops), tmp_path / "plan.html")
    assert 'destination=Weg%204%20Ulm"' in (tmp_path / "plan.html").read_text("utf-8")


def test_a_map_needs_every_location_but_the_page_does_not(tmp_path):
    *located, last = DAY.instance.stops
    day = changed(DAY, stops=(*located, replace(last, location=None)))
    with pytest.raises(tdtsp.InputError, match="'Florist 3' has no location"):
        tdtsp.export(day, tmp_path / "plan.gpx")
    tdtsp.export(day, tmp_path / "plan.html")
    assert "destination=3%20Mill%20Lane" in (tmp_path / "plan.html").read_text("utf-8")


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_failed_export_leaves_the_old_file(suffix, tmp_path, monkeypatch):
    def fail(_):
        raise OSError(28, "No space left on device")

    path = tmp_path / f"plan{suffix}"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(tdtsp.InputError, match="No space"):
        tdtsp.export(DAY, path)
    assert (path.read_text(), list(tmp_path.iterdir())) == ("old", [path])


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize(
    "changes",
    [
        {"end": None, "clock": None},
        {"end": "Florist 3", "clock": Clock("number", "hours")},
        {"clock": Clock("unix", "minutes", "2030-05-17T00:00Z"), "distances": None},
        {"stops": DAY.instance.stops[:1], "travel_time": [[0]], "distances": None},
        {"stops": DAY.instance.stops[:1], "travel_time": [[0]], "distances": None, "end": None},
        {"stops": [replace(stop, location=(0, 90)) for stop in DAY.instance.stops]},
    ],
)
def test_unusual_days_are_exported(changes, suffix, tmp_path):
    tdtsp.export(changed(DAY, **changes), path := tmp_path / f"PLAN{suffix.upper()}")
    assert {".xlsx": b"xl/", ".vroom.json": b'"routes"'}.get(suffix, b"Depot") in path.read_bytes()


def test_the_roads_are_fetched_once_and_drawn_in_each_map(tmp_path, monkeypatch):
    asked, bend = [], (-2.6, 51.4)

    def legs(_, points):
        asked.append(points)
        return [[bend]] * (len(points) - 1)

    monkeypatch.setattr(Server, "legs", legs)
    export = exporter(changed(DAY, osrm="http://127.0.0.1:5000"))
    export(tmp_path / "plan.xlsx")
    assert not asked
    for suffix in ".html", ".geojson", ".gpx":
        export(tmp_path / f"plan{suffix}")
    assert len(asked) == 1
    leg = json.loads((tmp_path / "plan.geojson").read_bytes())["features"][-1]["geometry"]
    assert list(map(tuple, leg["coordinates"])) == [asked[0][-2], bend, asked[0][-1]]
    (track,) = gpxpy.parse((tmp_path / "plan.gpx").read_text("utf-8")).tracks
    assert [segment.points[1].latitude for segment in track.segments] == [51.4] * 4
    assert "Lines are straight" not in (tmp_path / "plan.html").read_text("utf-8")


def test_without_the_server_the_lines_are_straight(tmp_path, monkeypatch):
    def legs(*_):
        raise tdtsp.InputError("It cannot be reached.")

    monkeypatch.setattr(Server, "legs", legs)
    with pytest.warns(UserWarning, match="straight lines. It cannot be reached"):
        tdtsp.export(changed(DAY, osrm="http://127.0.0.1:5000"), tmp_path / "plan.html")
    assert "Lines are straight" in (tmp_path / "plan.html").read_text("utf-8")


@pytest.mark.parametrize("estimated", [True, False])
def test_a_plan_says_whether_its_times_are_estimates(estimated, tmp_path):
    day = changed(DAY, estimated=estimated)
    for suffix in (".html", ".gpx", ".xlsx"):
        tdtsp.export(day, tmp_path / f"plan{suffix}")
    texts = [
        str(day),
        *((tmp_path / name).read_text("utf-8") for name in ("plan.html", "plan.gpx")),
    ]
    texts.append(str(list(openpyxl.load_workbook(tmp_path / "plan.xlsx")["Summary"].values)))
    assert ["Travel times are estimates" in text for text in texts] == [estimated] * 4
