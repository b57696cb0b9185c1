"""Stops from maps, navigators and programs, and as coordinates without a header."""

import io
import json
import zipfile

import numpy as np
import pytest

from tests.formats.files import SAMPLES, read_aloud, refusal, sample

SPEED = {"speed": "30km/h"}
PLACES = [(-1.55, 53.8), (-1.5, 53.83), (-1.48, 53.77)]
NAMES = ["Yard", "Café & Bar", "Mill"]
TABLE = """name,lat,lon,window,service
Yard,53.8,-1.55,,
Café & Bar,53.83,-1.5,09:00-10:00,5
Mill,53.77,-1.48,,"""


def kmz(text):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("images/pin.png", "")
        archive.writestr("doc.kml", text)
    return packed.getvalue()


def features(*properties):
    points = ({"type": "Point", "coordinates": place} for place in PLACES)
    listed = zip(properties, points, strict=False)
    return [{"type": "Feature", "properties": own, "geometry": point} for own, point in listed]


SAME_STOPS = {
    **{name: sample(name) for name in ("stops.gpx", "stops.kml", "stops.geojson", "stops.json")},
    "kmz": kmz(sample("stops.kml")),
    "route": sample("stops.gpx", "<wpt", "<rte><wpt")
    .replace("wpt", "rtept")
    .replace("</gpx", "</rte></gpx"),
    "prefixes": sample("stops.kml")
    .replace("Placemark", "k:Placemark")
    .replace("kml ", "k:kml ")
    .replace("/kml>", "/k:kml>"),
    "declared code page": sample("stops.gpx", "UTF-8", "macintosh").encode("mac_roman"),
    "UTF-16": sample("stops.kml").encode("utf-16"),
    "blank line and comment": "\n" + sample("stops.gpx", "<gpx", "<!-- <kml> -->\n<gpx"),
}


@pytest.mark.parametrize("name", SAME_STOPS)
def test_each_format_gives_what_the_table_gives(save, name):
    instance, said = read_aloud(save(SAME_STOPS[name]), **SPEED)
    assert (instance, said) == read_aloud(save(TABLE), **SPEED)
    assert (instance.geographic, instance.stops[1].windows) == (True, ((540, 600),))


@pytest.mark.parametrize(
    ("properties", "names"),
    [
        ([None] * 3, ["0", "1", "2"]),
        ([{"name": "a"}, {}, {"name": "c"}], ["a", "Point 2", "c"]),
        ([{"title": "a"}, {"title": "b"}], ["a", "b"]),
        ([{"name": "a"}, {"name": "a"}], ["a (point 1)", "a (point 2)"]),
    ],
)
def test_names(save, properties, names):
    instance, _ = read_aloud(save(features(*properties)), **SPEED)
    assert [stop.name for stop in instance.stops] == names


@pytest.mark.parametrize(
    ("value", "windows"),
    [
        ([[1, 2], [4.5, 5.125]], ((1, 2), (4.5, 5.125))),
        (["08:00-09:00", "10:00-11:00"], ((480, 540), (600, 660))),
        ([{"end": 9, "start": 8}, {"from": 11, "to": 12}], ((8, 9), (11, 12))),
        ([None, 7], ((0, 7),)),
        ({"start": "08:00", "end": "09:00"}, ((480, 540),)),
    ],
)
def test_windows_as_programs_write_them(save, value, windows):
    instance, _ = read_aloud(save(features({}, {"time_window": value})), **SPEED)
    assert instance.stops[1].windows == windows


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (
            sample("stops.kml", "<Folder>", "<Folder><Placemark><Polygon/></Placemark>"),
            "1 of the lines",
        ),
        (
            sample("stops.gpx", "</gpx>", '<rte><rtept lat="1" lon="2"/></rte></gpx>'),
            "1 other points",
        ),
        (sample("stops.geojson", '"MultiPoint"', '"LineString"'), "1 of the lines"),
    ],
    ids=["kml", "gpx", "geojson"],
)
def test_what_is_no_stop_is_mentioned(save, text, warning):
    assert warning in read_aloud(save(text), **SPEED)[1]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('<!DOCTYPE gpx [<!ENTITY a "b">]>\n<gpx>&a;</gpx>', "Line 1 has a DOCTYPE"),
        ('<!DOCTYPE kml SYSTEM "other.dtd"><kml/>', "Line 1 has a DOCTYPE"),
        (sample("stops.gpx", "&amp;", "&"), "Line 4, column 41 is not valid XML"),
        ("<kml>" + "<Folder>" * 64, "limit of 64 levels"),
        ('<gpx><trk><trkseg><trkpt lat="1" lon="2"/></trkseg></trk></gpx>', "only a track"),
        ("<kml><NetworkLink/></kml>", "only links to a map elsewhere"),
        ("<kml/>", "no points"),
        ('<?xml version="1.0"?><osm/>', "neither GPX nor KML"),
        (sample("stops.gpx", '"53.77"', '"north"'), "Point 3, column 'lat': 'north' is not a"),
        (sample("stops.kml", "-1.55,53.8,0", ""), "Point 1: 'Yard' has no coordinates"),
        (sample("stops.geojson", "[-1.5, 53.83]", "[1]"), "Feature 2's geometry has 1 entries"),
        (kmz(sample("stops.kml")).replace(b"doc.kml", b"doc.kmx", 1), "cannot be unpacked"),
        (
            json.dumps({"type": "Feature", "crs": {"properties": {"name": "EPSG:3857"}}}),
            "Export them in WGS 84",
        ),
    ],
    ids=range(13),
)
def test_a_fault_is_named(save, content, message):
    assert message in refusal(save(content), **SPEED)


@pytest.mark.parametrize("name", ["stops.gpx", "stops.geojson", "headless.csv"])
def test_without_travel_times_the_flags_are_named(name):
    assert "--speed 30km/h" in refusal(SAMPLES / name)


@pytest.mark.parametrize(
    ("row", "names"),
    [
        ("{name},{lat},{lon}", NAMES),
        ("{lat}\t{lon}\t{name}", NAMES),
        ("{k};{name};{lat};{lon}", NAMES),
        ('{name},"{lat}, {lon}"', NAMES),
        ("{k},{lat},{lon}", ["1", "2", "3"]),
        ("{lat}, {lon}", ["0", "1", "2"]),
        ("{lat} {lon}", ["0", "1", "2"]),
        ("{lat},{lon},0", ["0", "1", "2"]),
    ],
)
@pytest.mark.parametrize("title", ["", "Monday\n"])
def test_coordinates_without_a_header(save, row, names, title):
    listed = enumerate(zip(NAMES, PLACES, strict=True), 1)
    rows = (row.format(k=k, name=name, lon=lon, lat=lat) for k, (name, (lon, lat)) in listed)
    instance, said = read_aloud(save(title + "\n".join(rows)), **SPEED)
    assert [(s.name, s.location) for s in instance.stops] == list(zip(names, PLACES, strict=True))
    assert "There is no header" in said


@pytest.mark.parametrize(
    ("text", "speed", "first", "geographic"),
    [
        ("Customer,0,0\nSite,3,4", 1, (0, 0), False),
        ("a,1.5,2.5\nb,3.5,4.5", 1, (1.5, 2.5), False),
        ("a,139.7,35.6\nb,139.8,35.7", "9km/h", (139.7, 35.6), True),
        ("a;53,8;-1,55\nb;53,83;-1,5", "9km/h", (-1.55, 53.8), True),
        ("0,1\n53.8,-1.55\n53.83,-1.5", "9km/h", (-1.55, 53.8), True),
    ],
)
def test_which_coordinates_they_are(save, text, speed, first, geographic):
    instance, _ = read_aloud(save(text), speed=speed)
    assert (len(instance.stops), instance.stops[0].location) == (2, first)
    assert instance.geographic == geographic


@pytest.mark.parametrize("kind", ["json", "list", "array", "named"])
def test_coordinates_as_a_list_of_rows(save, kind):
    rows = [[lat, lon] for lon, lat in PLACES]
    named = [[name, *row] for name, row in zip(NAMES, rows, strict=True)]
    given = {"json": save(rows), "list": rows, "array": np.array(rows), "named": named}[kind]
    assert [stop.location for stop in read_aloud(given, **SPEED)[0].stops] == PLACES


@pytest.mark.parametrize("last", ["Total,161.4,-4.53", "Kiln,5.378e1,-1.5e0"])
def test_one_odd_row_does_not_make_them_plain(save, last):
    assert read_aloud(save(sample("headless.csv") + last), **SPEED)[0].geographic


@pytest.mark.parametrize("text", ["0,1,2\n1,0,2\n2,2,0", "a,0,1,2\nb,1,0,2\nc,2,2,0"])
def test_a_matrix_is_no_list_of_coordinates(save, text):
    assert "No column names the stops" in refusal(save(text), speed=1)
