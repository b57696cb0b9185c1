"""Coordinates, and travel times estimated from them with --speed and --detour."""

import math

import pytest

import tdtsp
from tests.formats.files import SAMPLES, SQUARE, matrix, refusal

KM_PER_DEGREE = 2 * math.pi * 6371.0088 / 360
MERIDIAN = "name,lat,lon\na,52,13\nb,53,13"
TOWN = "name,lat,lon\na,52.52,13.40\nb,52.50,13.42\nc,52.53,13.38\n"


@pytest.fixture
def estimate(save):
    def read(text, **options):
        with pytest.warns(UserWarning, match="The travel times are estimates"):
            return tdtsp.read(save(text), **options)

    return read


@pytest.mark.parametrize(
    ("speed", "km_per_hour"),
    [("30km/h", 30), ("30 KPH", 30), ("22,5 km/h", 22.5), ("20mph", 32.18688), ("10 m/s", 36)],
)
def test_a_degree_along_a_meridian(estimate, speed, km_per_hour):
    instance = estimate(MERIDIAN, speed=speed, detour=1.3)
    assert matrix(instance)[0][1] == pytest.approx(60 * 1.3 * KM_PER_DEGREE / km_per_hour)
    assert (instance.clock.unit, instance.geographic) == ("minutes", True)


def test_great_circles_narrow_to_the_north_and_cross_the_date_line(estimate):
    instance = estimate("name,lat,lon\na,60,179.95\nb,60,-179.95", speed="1km/h", unit="hours")
    assert matrix(instance)[0][1] == pytest.approx(0.1 * KM_PER_DEGREE / 2)


def test_factors_and_bare_service_times(estimate):
    text = "name,lat,lon,opens,service\na,52,13,07:00,\nb,53,13,,10"
    instance = estimate(text, speed=f"{KM_PER_DEGREE}km/h", factors={"07:00": 1.5, "08:00": 1})
    result = tdtsp.solve(instance, objective="makespan")
    assert result.cost == pytest.approx(420 + 90 + 10 + 60)


@pytest.mark.parametrize(
    ("axes", "speed", "time"),
    [
        ("x,y", "30km/h", 100),
        ("x (m),y (m)", "30km/h", 0.1),
        ("x,y", 2, 25),
        ("easting,northing", "1m/min", 50),
    ],
)
def test_plain_coordinates(estimate, axes, speed, time):
    instance = estimate(f"name,{axes}\na,0,0\nb,30,40", speed=speed)
    assert (matrix(instance)[0][1], instance.geographic) == (pytest.approx(time), False)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Breitengrad;Längengrad", "52,125;-13,500"),
        ("lat;lon", "52.125;\u221213.500"),
        ("lat;lon", "52°7'30\"N;13° 30' W"),
        ("GPS", "52.125, -13.500"),
        ("lon/lat", "(-13.50 52.125)"),
        ("GPS", "13.500W, 52.125N"),
        ("lon/lat", "52.125N 13.500W"),
        ("lat;lon", "W13.5;N52.125"),
        ("geometry", "POINT (-13.50 52.125)"),
    ],
)
def test_degrees_as_people_write_them(estimate, header, cells):
    assert estimate(f"name;{header}\na;{cells}", speed="1km/h").stops[0].location == (-13.5, 52.125)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,lat,lon\na,139.7,35.7", "Row 2: 'a' has latitude 139.7 .* seem to be swapped"),
        (TOWN + "d,13.41,52.51", "Row 5: 'd' .* km from the other stops. They seem to be swapped"),
        ("name,lat,lon\na,52.5,13.4\nb,13.4,52.5", "They seem to be swapped in this row"),
        (TOWN + "d,13.41,52.51\ne,13.42,52.51\nf,13.4,52.5", "They seem to be swapped in this row"),
        (TOWN + "d,0,0", "Row 5: 'd' .* failed search"),
        ("name,lat,lon\na,5252000,1340000", "Give them in degrees"),
    ],
)
def test_wrong_degrees_are_refused_or_if_only_drawn_mentioned(save, text, message):
    with pytest.raises(tdtsp.InputError, match=message):
        tdtsp.read(save(text), speed="30km/h")
    count = text.count("\n")
    with pytest.warns(UserWarning, match=message):
        tdtsp.read(save(text), travel_times=[[1] * count] * count)


def test_a_far_stop_is_no_mistake(estimate):
    assert len(estimate(TOWN + "d,48.14,11.58", speed="80km/h").stops) == 4


def test_new_york_in_the_antarctic_is_doubted(save):
    with pytest.warns(UserWarning, match="estimates|near a pole") as caught:
        tdtsp.read(save("name,lat,lon\na,-74.0,40.7\nb,-73.9,40.8"), speed="30km/h")
    assert "near a pole" in str(caught[0].message)


def test_a_table_without_times_is_told_all_ways(save):
    said = refusal(save(TOWN))
    assert all(flag in said for flag in ("--travel-times", "--speed", "--osrm"))


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (TOWN, {"speed": 30}, "needs a unit"),
        (TOWN, {"speed": "fast"}, "such as 30km/h"),
        (TOWN, {"speed": "0km/h"}, "above zero"),
        (TOWN, {"speed": "30km/h", "detour": 0.3}, "give 1.3"),
        (TOWN, {"speed": "30km/h", "travel_times": SQUARE}, "both give the travel times"),
        (TOWN, {"travel_times": SQUARE, "detour": 1.3}, "--detour goes with --speed"),
        (TOWN.replace("lat,lon", "y,x"), {"speed": "30km/h"}, "look like degrees"),
        ("name,address\na,High St", {"speed": "30km/h"}, "Addresses are not looked up"),
        ((SAMPLES / "matrix.txt").read_text(), {"speed": "30km/h"}, "--speed does not apply"),
    ],
    ids=range(9),
)
def test_what_gives_no_estimate_is_refused(save, text, options, message):
    assert message in refusal(save(text), **options)


def test_a_saved_instance_remembers_that_it_is_estimated(estimate, tmp_path):
    tdtsp.write(estimate(TOWN, speed="30km/h"), tmp_path / "day.json")
    assert tdtsp.read(tmp_path / "day.json").estimated


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TOWN + "d,52.51,-13.41", "Row 5: 'd' .* wrong sign"),
        (TOWN + "d,5.251,13.41", "Row 5: 'd' .* a slip"),
        (
            "name,lat,lon\na,30.04,31.24\nb,30.05,31.2\nAlexandria,31.2,29.92",
            "If the two are swapped",
        ),
    ],
)
def test_an_unlikely_stop_is_planned_aloud(estimate, text, message):
    with pytest.warns(UserWarning, match=message):
        assert len(estimate(text, speed="30km/h").stops) == text.count("\n")
