"""Saved replies of routing services."""

import json
from math import inf

import pytest

import tdtsp
from tests.formats.files import SAMPLES, matrix, refusal, sample

REPLIES = ["osrm", "openrouteservice", "valhalla", "valhalla_concise", "google"]
REPLIES += ["google_routes", "graphhopper", "here"]
FILES = SAMPLES.parent / "files"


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


def reply_case(name, *replies):
    folder = FILES / name
    return tdtsp.read(folder / "stops.csv", travel_times=[folder / reply for reply in replies])


@pytest.mark.parametrize(
    ("case", "replies", "cost"),
    [
        ("google_routes", ["routes.json"], 6360),
        ("google_in_tiles", ["top.json", "bottom.json"], 6360),
        ("google_in_tiles", ["bottom.json", "top.json"], 6360),
        ("graphhopper", ["graphhopper.json"], 1900),
    ],
)
def test_optima(case, replies, cost):
    assert tdtsp.solve(reply_case(case, *replies)).cost == cost


def test_a_reply_in_another_order_is_matched_by_coordinates():
    with pytest.warns(UserWarning, match="2 of the stops in another order, such as 'Mill'"):
        instance = reply_case("reply_in_another_order", "other_order.json")
    assert tdtsp.solve(instance).status == "infeasible"


def test_points_snapped_far_away_are_named():
    with pytest.warns(UserWarning, match="far") as caught:
        reply_case("snapped_far_away", "r.json")
    assert "'Depot' by 1,404.2 km" in str(caught[-1].message)


def test_slightly_negative_values_are_zero():
    with pytest.warns(UserWarning, match="origin 1 to destination 2, the value is slightly neg"):
        instance = reply_case("slightly_negative", "d.json")
    assert tdtsp.solve(instance).cost == 1600


def edited(service, **changes):
    return json.loads(sample(f"{service}.json")) | changes


def here(codes):
    return edited("here", matrix=edited("here")["matrix"] | {"errorCodes": codes})


def routes(**changes):
    first, *others = json.loads(sample("google_routes.json"))
    return [first | changes, *others]


@pytest.mark.parametrize(
    ("document", "warning", "first_row"),
    [
        (edited("osrm", fallback_speed_cells=[[0, 2]]), "0 to destination 2.*estimated", 300),
        (edited("valhalla", warnings=[{"code": 200, "text": "No time"}]), "warns: 'No time'", 300),
        (edited("graphhopper", hints=[{"message": "Not found"}]), "warns: 'Not found'", 300),
        (edited("openrouteservice", metadata={"system_message": "Old map"}), "'Old map'", 300),
        (sample("google.json", "ZERO_RESULTS", "NOT_FOUND"), "'NOT_FOUND' is taken as no", 300),
        (sample("google.json", ', "duration_in_traffic": {"value": 300}'), "without traffic", 150),
        (here([0, 0, 3, 0, 0, 1, 0, 0, 0]), "breaks the request's options", 300),
        (here([0, 0, 4, 0, 0, 1, 0, 0, 0]), "error is taken as no road", inf),
        (routes(fallbackInfo={"reason": "SERVER_ERROR"}), "fell back", 300),
        (routes(status={"code": 13, "message": "Internal"}), r"failed \('Internal'\)", inf),
        (sample("graphhopper.json", "[0, 180", "[900, 180"), "to itself is not 0", 300),
    ],
    ids=range(11),
)
def test_what_a_service_doubts_is_said(save, document, warning, first_row):
    with pytest.warns(UserWarning, match=warning):
        assert matrix(tdtsp.read(save(document)))[0] == [0, 180, first_row]


@pytest.mark.parametrize(
    ("document", "unit"),
    [
        (edited("osrm"), "metres"),
        (edited("osrm", metadata={"query": {"units": "km"}}), "kilometres"),
        ({"sources_to_targets": {"distances": edited("osrm")["distances"]}}, "kilometres"),
        ({"sources_to_targets": edited("osrm"), "units": "miles"}, "miles"),
        (routes(), "metres"),
        (edited("here"), "metres"),
        (edited("graphhopper"), "metres"),
    ],
    ids=range(7),
)
def test_the_unit_of_distances_is_said(save, document, unit):
    with pytest.warns(UserWarning, match=f"distances as the costs, in {unit}"):
        instance = tdtsp.read(SAMPLES / "osrm.json", costs=save(document))
    assert instance.cost.matrices[0, 0].tolist() == [0, 1500, 2500]


def test_other_spellings_of_a_reply(save):
    expected = tdtsp.read(SAMPLES / "here.json")
    job = {"status": "finished", "solution": edited("graphhopper")}
    from_a_client = sample("google_routes.json").replace("Index", "_index")
    assert tdtsp.read(save(job)) == tdtsp.read(save(from_a_client)) == expected


@pytest.mark.parametrize(
    ("document", "message"),
    [
        ([{"error": {"code": 403, "message": "No key"}}], "without a matrix: 'No key'"),
        ({"message": "Too many points", "hints": []}, "'Too many points'"),
        ({"matrixId": "a", "status": "inProgress"}, "without a matrix: 'inProgress'"),
        (routes()[1:], "no value for 1 of the pairs, such as from place 0 to place 2"),
        (routes() + routes(), "repeats the pair"),
        (routes(duration=300), "should be seconds"),
        ([{"originIndex": 0}, {"originIndex": 1}], "No element has a 'duration'"),
        (sample("here.json", "[0, 180,", "[180,"), "travelTimes has 8 entries"),
        (sample("osrm.json", "180", "-1"), "null for no road"),
        (sample("osrm.json", "180", "-180"), "null for no road"),
    ],
    ids=range(10),
)
def test_a_fault_is_named(save, document, message):
    assert message in refusal(save(document))
