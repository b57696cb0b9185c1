"""The public benchmark formats, on three stops of our own."""

import json

import pytest

import tdtsp
from tests.formats.files import SAMPLES, matrix, refusal, sample, windows

WINDOWS = [[(0, 100)], [(10, 20)], [(30, 40)]]


def test_matrix_text(save):
    instance = tdtsp.read(SAMPLES / "matrix.txt")
    assert [stop.name for stop in instance.stops] == ["0", "1", "2"]
    assert matrix(instance) == [[0, 3, 5], [4, 0, 6], [7, 8, 0]]
    assert windows(instance) == WINDOWS
    assert tdtsp.read(save(sample("matrix.txt").replace("\n", " "))) == instance


def test_a_matrix_of_seven_stops_is_not_taken_for_coordinates(save):
    instance = tdtsp.read(save("7\n" + "2 2 2 2 2 2 2\n" * 7 + "0 50\n" * 7))
    assert tdtsp.solve(instance).cost == 14


def test_tsplib_is_the_twin_of_matrix_text():
    instance = tdtsp.read(SAMPLES / "tsplib.txt")
    assert instance == tdtsp.read(SAMPLES / "matrix.txt")
    assert tdtsp.solve(instance).cost == 3 + 6 + 7


def test_dumas_coordinates_are_truncated_and_swept():
    instance = tdtsp.read(SAMPLES / "dumas.txt")
    assert matrix(instance) == [[0, 1, 2], [1, 0, 1], [2, 1, 0]]
    assert windows(instance) == WINDOWS


def test_potvin_coordinates_count_service_as_travel():
    instance = tdtsp.read(SAMPLES / "potvin.txt")
    assert matrix(instance) == [[0, 3, 5], [5, 0, 6], [7, 6, 0]]
    assert (instance.stops[2].service, instance.stops[2].location) == (0, (3, 4))


def test_solomon_coordinates_warn_about_the_fleet():
    with pytest.warns(UserWarning, match="fleet of 2 vehicles and the capacity of 10"):
        instance = tdtsp.read(SAMPLES / "solomon.txt")
    assert matrix(instance) == [[0, 3, 5], [3, 0, 4], [5, 4, 0]]
    twins = instance, tdtsp.read(SAMPLES / "potvin.txt")
    assert [tdtsp.solve(twin, objective="makespan").cost for twin in twins] == [37, 37]


def test_a_pickup_precedes_its_delivery_over_rounded_distances():
    instance = tdtsp.read(SAMPLES / "pickup_delivery.txt")
    assert instance.precedences == (("2", "1"), ("3", "4"))
    assert matrix(instance)[0] == [0, 10, 14, 11, 5]
    assert instance.stops[3].location == (-4, 10)
    result = tdtsp.solve(instance)
    assert (list(result.tour), result.cost) == (
        ["0", "3", "4", "2", "1", "0"],
        11 + 6 + 14 + 10 + 10,
    )


def test_wrapped_matrix_text_is_not_taken_for_pickups(save):
    wrapped = save("3\n0 3 5\n4 0 6 7 8\n0 0 100 10 20\n30 40\n")
    assert tdtsp.read(wrapped) == tdtsp.read(SAMPLES / "matrix.txt")


def test_speed_zones_fold_the_end_depot_into_the_start():
    instance = tdtsp.read(SAMPLES / "speed_zones.json")
    assert instance.travel_time.distances.tolist() == [[0, 3, 5], [4, 0, 6], [7, 8, 0]]
    assert windows(instance) == WINDOWS
    assert tdtsp.solve(instance).cost == pytest.approx(1.5 + 3 + 3.5)


def test_speed_zones_without_windows_are_open_until_the_last_zone_ends(save):
    document = json.loads(sample("speed_zones.json"))
    del document["time_windows"]
    instance = tdtsp.read(save(document))
    assert windows(instance)[0] == [(0, 120)]
    assert tdtsp.solve(instance, objective="makespan").cost < 30


def test_a_tour_ends_within_the_last_speed_zone(save):
    instance = tdtsp.read(save(sample("speed_zones.json", "[15, 120]", "[15, 33]")))
    assert tdtsp.solve(instance).status == "infeasible"


def test_speed_text_with_its_jam_file_is_the_twin_of_speed_zones():
    twin = tdtsp.read(SAMPLES / "speed_zones.json")
    assert tdtsp.read(SAMPLES / "speeds.txt", jam=SAMPLES / "jam.txt") == twin


def test_speed_text_without_a_jam_file_says_so(save):
    with pytest.warns(UserWarning, match="--jam"):
        instance = tdtsp.read(save(sample("speeds.txt", "Speed:", "-1")))
    assert instance.travel_time.speeds.tolist() == [[1, 2], [1, 2]]


def test_a_fault_in_the_jam_file_is_blamed_on_it(save):
    jam = save("1 1")
    assert refusal(SAMPLES / "speeds.txt", jam=jam).startswith(f"{jam}: There are 1 rows")


def test_arrival_functions_keep_the_earlier_arrival_at_a_jump():
    instance = tdtsp.read(SAMPLES / "arrivals.vrp.json")
    assert instance.stops[1] == tdtsp.Stop("1", [(10, 20)], service=2, location=(3, 4))
    late = tdtsp.Instance([tdtsp.Stop("0", [(10, 100)]), instance.stops[1]], instance.travel_time)
    assert tdtsp.solve(late, fixed_start=True).schedule[1].arrive == 15


def test_arrival_functions_have_no_road_past_their_horizon(save):
    save(sample("arrivals.atf.json"), "arrivals.atf.json")
    instance = tdtsp.read(save(sample("arrivals.vrp.json", "[10, 20]", "[49, 60]")))
    assert tdtsp.solve(instance).status == "infeasible"


def test_arrival_functions_are_only_looked_for_beside_their_stops(save):
    document = json.loads(sample("arrivals.vrp.json"))
    document["td"]["atf_path"] = str(SAMPLES / "arrivals.atf.json")
    assert "Put that file beside this one" in refusal(save(document))


@pytest.mark.parametrize("name", ["speed_zones.json", "vroom.json"])
def test_whole_numbers_may_have_a_point(save, name):
    assert tdtsp.read(save(json.loads(sample(name), parse_int=float))) == tdtsp.read(SAMPLES / name)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("matrix.txt", "30 40", "", "cut short"),
        ("matrix.txt", "30 40", "30 40 50", "Line 7 goes on with '50'"),
        ("matrix.txt", "4 0 6", "4 0 nan", "Line 3 has 'nan'"),
        ("matrix.txt", "10 20", "20 10", "Stop '1' closes at 10"),
        ("tsplib.txt", "TSPTW", "BWTSP", "TYPE is BWTSP"),
        ("tsplib.txt", "EXPLICIT", "SPECIAL", "EDGE_WEIGHT_TYPE is SPECIAL"),
        ("tsplib.txt", "3 30 40", "2 30 40", "no row for node 3"),
        ("tsplib.txt", "1\n-1", "1 2\n-1", "one node"),
        ("dumas.txt", "10 20 0", "10 20", "Line 6 has 6 values"),
        ("potvin.txt", "3", "4", "claims 4 stops, but 3 rows"),
        ("pickup_delivery.txt", "-999", "", "ends at line 6, without the closing line -999"),
        ("pickup_delivery.txt", "5", "7", "claims 7 stops, but 5 rows"),
        ("pickup_delivery.txt", "10 0 5", "10 0", "Line 5 has 4 values"),
        ("pickup_delivery.txt", "10 0 5", "10 2 5", "Line 5 has the kind 2"),
        ("pickup_delivery.txt", "10 0 5", "10 0 9", "Line 5 has the partner 9, but no delivery"),
        ("pickup_delivery.txt", "10 0 5", "10 0 1", "Line 5 has the partner 1, but no delivery"),
        ("pickup_delivery.txt", "10 0 5", "10 1 5", "Line 5 has the partner 5, but no pickup"),
        ("pickup_delivery.txt", "4 -4 10", "3 -4 10", "Line 5 repeats the id 3"),
        ("tsplib_zones.txt", "EOF", "", "no TIME_WINDOW_SECTION. Is the file cut short?"),
        ("tsplib_zones.txt", "1 1 4 -1", "1 1 4", "GTSP_SETS is 3, but GTSP_SET_SECTION has 2"),
        ("tsplib_zones.txt", "1 1 4 -1", "1 1 2 -1", "repeats node 2"),
        ("tsplib_zones.txt", "1 1 4 -1", "1 1 6 -1", "has 6, but nodes are 1 to 5"),
        ("speeds.txt", "30 40", "30 40 50", "where 'C:' should be"),
        ("speed_zones.json", "[15, 120]", "[16, 120]", "ends at 15 and the next starts at 16"),
        ("speed_zones.json", "[-1, 0, 1", "[-1, 2, 1", "arc from 0 to 1"),
        ("speed_zones.json", "[0, 3, 5, 0]", "[0, 3, 5]", "distances[0] has 3 entries"),
        ("speed_zones.json", "[0, 3, 5, 0]", "[0, true, 5, 0]", "Entry 1 of distances[0]"),
        ("speed_zones.json", "[0, 3, 5, 0]", "[0, NaN, 5, 0]", "distances[0][1] is NaN"),
        ("speed_zones.json", '"clusters"', '"groups"', "no 'clusters'"),
        ("speed_zones.json", '"time_windows"', '"timeWindows"', "Did you mean 'time_windows'"),
        ("arrivals.atf.json", "", "", "Give the .vrp.json"),
    ],
)
def test_a_fault_is_named(save, name, old, new, message):
    assert message in refusal(save(sample(name, old, new)))
