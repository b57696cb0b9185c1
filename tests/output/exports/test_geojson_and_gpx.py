"""The formats for maps and navigators, read back by other libraries."""

from dataclasses import replace
from datetime import UTC, datetime
from xml.etree import ElementTree

import geojson
import gpxpy
import pytest

import tdtsp
from tdtsp.problem import Clock
from tests.support.plans import HOSTILE, changed, hostile_day, town_day

DAY = town_day(4)
DATED = changed(DAY, clock=Clock("date", "minutes", "2030-05-17T00:00+02:00"))


@pytest.fixture
def text(tmp_path):
    def exported(result, suffix):
        tdtsp.export(result, path := tmp_path / f"plan{suffix}")
        return path.read_text("utf-8")

    return exported


def at(*locations):
    stops = zip(DAY.instance.stops, locations, strict=True)
    return changed(DAY, stops=[replace(stop, location=location) for stop, location in stops])


def test_geojson_has_a_point_for_each_stop_and_a_line_for_each_leg(text):
    collection = geojson.loads(text(DAY, ".geojson"))
    assert collection.is_valid
    points, legs = collection.features[:4], collection.features[4:]
    for point, stop in zip(points, DAY.instance.stops, strict=True):
        assert point.geometry.coordinates == pytest.approx(stop.location, abs=1e-6)
    clinic = points[2].properties
    assert (clinic["name"], clinic["number"], clinic["start"]) == ("Clinic 2", 2, "08:00")
    assert clinic["address"] == "2 Mill Lane"
    assert [leg.properties["to"] for leg in legs] == DAY.tour[1:]
    assert sum(leg.properties["drive"] for leg in legs) == pytest.approx(DAY.cost)
    assert legs[0].geometry.coordinates == [point.geometry.coordinates for point in points[:2]]


def test_geojson_has_dates_as_rfc_3339_writes_them(text):
    clinic = geojson.loads(text(DATED, ".geojson")).features[2].properties
    assert clinic["start"] == "2030-05-17T08:00:00+02:00"


def test_geojson_cuts_a_leg_at_the_date_line(text):
    day = at((179, -16), (-179, -18), (-178, -18), (-178, -17))
    leg = geojson.loads(text(day, ".geojson")).features[4].geometry
    assert leg.coordinates == [[[179, -16], [180, -17]], [[-180, -17], [-179, -18]]]


def test_geojson_keeps_names_exactly_and_inert(text):
    written = text(hostile_day(), ".geojson")
    assert [point.properties["name"] for point in geojson.loads(written).features[1:6]] == HOSTILE
    assert written.replace("\n", "").isprintable()


def test_gpx_has_the_stops_as_waypoints_and_as_a_route(text):
    gpx = gpxpy.parse(text(DAY, ".gpx"))
    (route,) = gpx.routes
    assert (gpx.version, gpx.tracks) == ("1.1", [])
    assert [point.name for point in route.points] == DAY.tour
    clinic = gpx.waypoints[2]
    assert (clinic.longitude, clinic.latitude) == pytest.approx(DAY.instance.stops[2].location)
    assert "leave 08:05" in clinic.description
    assert "phone: 0117 496 0002" in clinic.description
    assert clinic.time is None


def test_gpx_keeps_to_its_schema_in_times_order_and_longitudes(text):
    assert gpxpy.parse(text(DATED, ".gpx")).waypoints[0].time == datetime(
        2030, 5, 17, 5, tzinfo=UTC
    )
    waypoint = ElementTree.fromstring(text(DATED, ".gpx"))[0]
    namespace = "{http://www.topografix.com/GPX/1/1}"
    assert [child.tag.removeprefix(namespace) for child in waypoint] == ["time", "name", "desc"]
    first = ElementTree.fromstring(text(at(*[(180, 1e-6)] * 4), ".gpx"))[0]
    assert first.attrib == {"lat": "0.0000010", "lon": "-180.0000000"}


def test_gpx_keeps_names_as_text(text):
    names = [point.name for point in gpxpy.parse(text(hostile_day(), ".gpx")).waypoints[1:]]
    assert names == [*HOSTILE[:3], r"bell\x07 esc\x1b[2J \u202eright to left", "0123"]
