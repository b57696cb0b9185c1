"""Saved replies of routing services, and VROOM problems."""

import json
from math import inf

import pytest

import tdtsp
from tests.formats.files import SAMPLES, matrix, refusal, sample

REPLIES = ["osrm", "openrouteservice", "valhalla", "valhalla_concise", "google"]


@pytest.mark.parametrize("service", REPLIES)
def test_every_reply_gives_the_same_roads(save, service):
    path = SAMPLES / f"{service}.json"
    assert matrix(tdtsp.read(path)) == [[0, 180, 300], [240, 0, inf], [420, 480, 0]]
    stops = save("name,opens,closes,service (min)\nYard,8:00,9:00,\nMill,,,2\nQuay,,,")
    result = tdtsp.solve(tdtsp.read(stops, travel_times=path), objective="makespan")
    assert result.tour == ["Yard", "Quay", "Mill", "Yard"]
    assert result.cost == 8 * 3600 + 300 + 480 + 120 + 240


def test_a_reply_is_converted_to_the_unit_asked_for():
    instance = tdtsp.read(SAMPLES / "osrm.json", unit="minutes")
    assert matrix(instance)[0] == [0, 3, 5]
    assert instance.stops[2].location == (13.5, 52.6)


def test_a_reply_as_costs_gives_its_distances():
    with pytest.warns(UserWarning, match="distances as the costs"):
        instance = tdtsp.read(SAMPLES / "osrm.json", costs=SAMPLES / "osrm.json")
    assert tdtsp.solve(instance).cost == 2500 + 4000 + 2000


def test_bare_service_times_take_the_seconds_of_a_reply_aloud(save):
    stops = save("name,service\nYard,0\nMill,90\nQuay,0")
    with pytest.warns(UserWarning, match="Row 3, column 'service': reading .* as seconds"):
        assert tdtsp.read(stops, travel_times=SAMPLES / "osrm.json").stops[1].service == 90


def test_bare_service_times_beside_clock_times_need_a_unit(save):
    stops = save("name,opens,service\nYard,8:00,0\nMill,,10\nQuay,,0")
    reply = SAMPLES / "osrm.json"
    assert "may be minutes or seconds" in refusal(stops, travel_times=reply)
    instance = tdtsp.read(stops, travel_times=reply, unit="minutes")
    assert (instance.stops[1].service, matrix(instance)[0][1]) == (10, 3)


@pytest.mark.parametrize(
    ("document", "message"),
    [
        ({"code": "Ok", "durations": [[0, 1, 2], [1, 0, 2]]}, "not square: it has 2 x 3"),
        ({"code": "NoTable", "message": "No table found"}, "'NoTable', 'No table found'"),
        ({"status": "REQUEST_DENIED", "rows": []}, "REQUEST_DENIED"),
        ({"code": "Ok", "distances": [[0]]}, "no 'durations'"),
        (sample("osrm.json", "52.6", "48.1"), "different places: origin 2"),
        (sample("valhalla.json", "52.6", "48.1"), "different places: origin 2"),
        (sample("google.json", "2 Mill", "9 Mill"), "different places: origin 1"),
    ],
    ids=range(7),
)
def test_a_reply_that_is_no_tour_matrix_is_refused(save, document, message):
    assert message in refusal(save(document))


@pytest.fixture
def problem():
    return json.loads(sample("vroom.json"))


def test_vroom_jobs_become_stops(save, problem):
    instance = tdtsp.read(save(problem))
    assert instance.stops[1] == tdtsp.Stop("7", [(10, 20), (50, 60)], service=3)
    assert matrix(instance) == [[0, 7, 8], [5, 0, 3], [6, 4, 0]]
    problem["matrix"] = problem.pop("matrices")["car"]["durations"]
    assert tdtsp.read(save(problem)) == instance


@pytest.mark.parametrize(
    ("vehicle", "tour", "cost"),
    [
        ({"start_index": 2, "end_index": 2}, ["start", "7", "8", "start"], 16),
        ({"start_index": 2, "end_index": 0}, ["start", "8", "7", "end"], 12),
        ({"start_index": 2}, ["start", "7", "8"], 10),
        ({"start_index": 2, "speed_factor": 2}, ["start", "7", "8"], 5),
        ({"end_index": 1}, ["start", "7", "8", "end"], 3),
    ],
)
def test_vroom_ends(save, problem, vehicle, tour, cost):
    result = tdtsp.solve(tdtsp.read(save(problem | {"vehicles": [vehicle]})))
    assert (result.tour, result.cost) == (tour, cost)


def test_a_vroom_shipment_is_a_precedence(save, problem):
    first, second = problem.pop("jobs")
    problem["shipments"] = [{"pickup": second, "delivery": first}]
    assert tdtsp.read(save(problem)).precedences == (("pickup 8", "delivery 7"),)


def test_vroom_rules_that_are_not_honoured_are_named(save, problem):
    problem["vehicles"][0]["capacity"] = [4]
    problem["jobs"][1]["skills"] = [1]
    with pytest.warns(UserWarning, match="the vehicle's 'capacity', the job's 'skills'"):
        tdtsp.read(save(problem))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"vehicles": [{}, {}]}, "fleet of 2 vehicles"),
        ({"jobs": [{"id": 1}, {"id": 1}]}, "Two jobs have the id '1'"),
        ({"jobs": [{"id": 1, "location_index": 3}]}, "location_index of job 1 is 3"),
        ({"matrices": {"bike": {}}}, "no 'car'"),
    ],
)
def test_a_vroom_fault_is_named(save, problem, change, message):
    assert message in refusal(save(problem | change))
