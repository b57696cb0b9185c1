"""--osrm against the real engine."""

import json
from urllib.request import ProxyHandler, build_opener

import numpy as np
import pytest

import tdtsp
from tdtsp.cli import main
from tdtsp.formats.osrm import Server
from tdtsp.problem.globe import metres_between
from tests.formats.files import refusal
from tests.support import osrm
from tests.support.osrm import corner

pytestmark = pytest.mark.skipif(not osrm.ENGINE.is_dir(), reason="needs `make osrm`")

# Seven stops leave a tile of one. The second and third lie on the one-way street.
PLACES = [corner(*at) for at in [(0, 0), (1.3, 2), (1.7, 2), (4, 4), (0, 3.5), (3.5, 0), (2, 4)]]


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    return osrm.build(tmp_path_factory.mktemp("town"))


@pytest.fixture(scope="module")
def url(town):
    with osrm.serving(town) as address:
        yield address


@pytest.fixture
def stops(save):
    def saved(places=PLACES, axes="lon,lat"):
        rows = (f"s{k},{x},{y},08:00,5\n" for k, (x, y) in enumerate(places))
        return save(f"name,{axes},opens,service\n{''.join(rows)}", "stops.csv")

    return saved


def test_the_tiles_make_the_table_of_one_request(town, url, stops):
    steps = []
    instance = tdtsp.read(stops(), osrm=url, progress=lambda *step: steps.append(step))
    points = ";".join(f"{x},{y}" for x, y in PLACES)
    with osrm.serving(town, limit=100) as roomy:
        request = f"{roomy}/table/v1/car/{points}?annotations=duration,distance"
        with build_opener(ProxyHandler({})).open(request) as reply:
            whole = json.load(reply)
    assert instance.travel_time.matrices[0] * 60 == pytest.approx(np.array(whole["durations"]))
    assert instance.distances.tolist() == whole["distances"]
    assert (instance.clock.unit, instance.stops[1].service) == ("minutes", 5)
    assert len(steps) > 9
    assert steps[-1] == (49, 49)


def test_a_one_way_street_is_driven_one_way(url, stops):
    instance = tdtsp.read(stops(), osrm=url)
    assert instance.distances[1, 2] < 100 < 600 < instance.distances[2, 1]
    assert "s1 s2" in " ".join(tdtsp.solve(instance).tour)


def test_a_stop_that_no_road_reaches_is_named(url, stops):
    with pytest.warns(UserWarning, match="no road both to and from the stop 's7'"):
        instance = tdtsp.read(stops([*PLACES, corner(*osrm.ISLAND)]), osrm=url)
    result = tdtsp.solve(instance)
    assert (result.status, "s7" in result.conflict.stops) == ("infeasible", True)


def test_a_stop_far_from_its_road_is_named(url, stops):
    with pytest.warns(UserWarning, match="snapped 1 of the stops .* 's7'"):
        tdtsp.read(stops([*PLACES, corner(-5, 0)]), osrm=url)


def test_stops_off_the_map_are_refused(url, stops):
    assert "Latitude and longitude are swapped" in refusal(stops(axes="lat,lon"), osrm=url)
    elsewhere = [(x + 1, y) for x, y in PLACES]
    assert "that the server's map covers it" in refusal(stops(elsewhere), osrm=url)


def test_convert_fetches_once(url, stops, tmp_path):
    path = tmp_path / "day.json"
    assert main(["convert", str(stops()), "--osrm", f"{url}/", "--output", str(path)]) == 0
    saved = tdtsp.read(path)
    assert saved == tdtsp.read(stops(), osrm=f"{url}/table/v1/driving")
    assert (saved.osrm, saved.geographic, saved.distances.shape) == (None, True, (7, 7))
    with pytest.warns(UserWarning, match="only to draw the roads"):
        assert tdtsp.read(path, osrm=url).osrm == url


def test_the_course_of_the_roads_comes_in_pieces(url):
    legs = Server(url).legs([*PLACES, PLACES[0]])
    assert np.array([leg[0] for leg in legs]) == pytest.approx(np.array(PLACES), abs=1e-5)
    assert np.array([leg[-1] for leg in legs[:-1]]) == pytest.approx(np.array(PLACES[1:]), abs=1e-5)
    assert len(Server(url).legs([PLACES[2], PLACES[1]])[0]) > 4  # Round the block.


def test_an_export_follows_the_roads(url, stops, tmp_path):
    instance = tdtsp.read(stops(PLACES[:3]), osrm=url)
    tdtsp.export(tdtsp.schedule(instance, ["s0", "s2", "s1"]), tmp_path / "plan.geojson")
    against_the_street = json.loads((tmp_path / "plan.geojson").read_bytes())["features"][4]
    course = against_the_street["geometry"]["coordinates"]
    driven = metres_between(course[:-1], course[1:]).sum()
    assert driven == pytest.approx(instance.distances[2, 1], rel=0.02)
