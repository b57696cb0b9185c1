"""VROOM problems, read as VROOM means them."""

import json

import pytest

import tdtsp
from tests.formats.files import SAMPLES, matrix, read_aloud, refusal, sample

FILES = SAMPLES.parent / "files"


@pytest.fixture
def problem():
    return json.loads(sample("vroom.json"))


def test_jobs_become_stops(save, problem):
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
def test_ends(save, problem, vehicle, tour, cost):
    result = tdtsp.solve(tdtsp.read(save(problem | {"vehicles": [vehicle]})))
    assert (result.tour, result.cost) == (tour, cost)


def test_a_shipment_is_made_whole_and_in_its_order(save, problem):
    first, second = problem.pop("jobs")
    problem["shipments"] = [{"pickup": second, "delivery": first}]
    assert tdtsp.read(save(problem)).precedences == (("pickup 8", "delivery 7"),)
    assert tdtsp.read(save(problem)).all_or_none == (("pickup 8", "delivery 7"),)


def test_rules_that_are_not_honoured_are_named(save, problem):
    problem["vehicles"][0]["steps"] = []
    problem["jobs"][1]["skills"] = [1]
    with pytest.warns(UserWarning, match="the vehicle's 'steps', the job's 'skills'"):
        tdtsp.read(save(problem))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"vehicles": [{}, {}]}, "fleet of 2 vehicles"),
        ({"jobs": [{"id": 1}, {"id": 1}]}, "Two jobs have the id '1'"),
        ({"jobs": [{"id": 1, "location_index": 3}]}, "location_index of job 1 is 3"),
        ({"vehicles": [{"speed_factor": 6}]}, "at most 5"),
        ({"vehicles": [{"costs": {"per_km": 1}}]}, "Add 'distances' to matrices.car"),
        (
            {
                "vehicles": [{"costs": {"per_hour": 1}}],
                "matrices": {"car": {"durations": [[0]], "costs": [[0]]}},
            },
            "Keep one of the two",
        ),
        ({"vehicles": [{"max_distance": 1}]}, "Add 'distances' to matrices.car"),
        ({"vehicles": [{"max_tasks": -1}]}, "max_tasks"),
        (
            {"vehicles": [{"time_window": [0, 5], "breaks": [{"service": 6}]}]},
            "no room for break 1",
        ),
        ({"matrices": {"bike": {}}}, "no 'car'"),
    ],
)
def test_a_fault_is_named(save, problem, change, message):
    assert message in refusal(save(problem | change))


def test_a_setup_counts_once_at_a_location():
    with pytest.warns(UserWarning, match="share a location"):
        instance = tdtsp.read(FILES / "vroom_setup" / "p.json")
    assert tdtsp.solve(instance).cost == 1200
    assert tdtsp.solve(instance, objective="makespan").cost == 1200 + 300 + 3 * 60


@pytest.mark.parametrize(("opens", "closes", "finish"), [(0, 600, 1680), (700, 700, 1780)])
def test_a_window_bounds_the_start_of_a_setup(save, opens, closes, finish):
    problem = json.loads((FILES / "vroom_setup" / "p.json").read_text())
    problem["jobs"][0]["time_windows"] = [[opens, closes]]
    with pytest.warns(UserWarning, match="share a location"):
        result = tdtsp.solve(tdtsp.read(save(problem)), objective="makespan")
    assert (result.tour[1], result.cost) == ("1", finish)


def test_the_speed_factor_is_rounded():
    assert tdtsp.solve(tdtsp.read(FILES / "vroom_speed_factor" / "p.json")).cost == 5976


def test_a_cost_per_km():
    result = tdtsp.solve(tdtsp.read(FILES / "vroom_per_km" / "p.json"))
    assert (result.tour, result.cost) == (["start", "2", "1", "start"], 300)


def test_fixed_and_hourly_costs_and_times_by_type(save, problem):
    costs = {"fixed": 1000, "per_hour": 7200, "per_task_hour": 36000}
    problem["vehicles"][0] |= {"type": "van", "costs": costs}
    problem["jobs"][0] |= {"service_per_type": {"van": 4}, "setup_per_type": {"bike": 9}}
    assert tdtsp.solve(tdtsp.read(save(problem))).cost == 1000 + 2 * 16 + 10 * (1 + 4)


def test_a_misspelt_key_gets_the_nearest():
    with pytest.warns(UserWarning, match="'time_windows'.*Did you mean 'time_window'"):
        tdtsp.read(FILES / "vroom_misspelt_key" / "vroom.json")


def test_deliveries_are_carried_from_the_start_and_shipments_between_their_steps(save, problem):
    problem["vehicles"][0]["capacity"] = [9, 9]
    problem["jobs"][0] |= {"delivery": [3, 0], "pickup": [1, 2]}
    problem["jobs"][1] |= {"amount": [4, 1]}
    step = {"id": 1, "location_index": 0}
    problem["shipments"] = [{"pickup": step, "delivery": step, "amount": [5, 6]}]
    with pytest.warns(UserWarning, match="share a location"):
        instance = tdtsp.read(save(problem))
    assert instance.capacity == (9, 9)
    goods = [(stop.delivery, stop.pickup) for stop in instance.stops[1:3]]
    assert goods == [((3, 0), (1, 2)), ((4, 1), (0, 0))]
    assert [stop.load for stop in instance.stops] == [0, 0, 0, (5, 6), (-5, -6)]


def test_of_deliveries_that_do_not_all_fit_some_are_chosen(save, problem):
    problem["vehicles"][0]["capacity"] = [5]
    problem["jobs"][0] |= {"delivery": [3], "priority": 10}
    problem["jobs"][1] |= {"delivery": [4]}
    with pytest.warns(UserWarning, match="any may be left out"):
        assert tdtsp.solve(tdtsp.read(save(problem))).skipped == ["8"]
    del problem["jobs"][0]["priority"]
    assert "2 over the capacity" in tdtsp.solve(tdtsp.read(save(problem))).conflict.message
    assert tdtsp.solve(tdtsp.read(save(problem), capacity=7)).schedule[0].load == 7


def test_amounts_must_match_the_capacity(save, problem):
    problem["jobs"][0]["pickup"] = [1, 2]
    with pytest.warns(UserWarning, match="no capacity, so the amounts bind nothing"):
        tdtsp.read(save(problem))
    problem["vehicles"][0]["capacity"] = [5]
    assert "pickup of job 7 must have as many amounts" in refusal(save(problem))


def test_breaks_are_on_the_road_and_leave_each_other_room_in_the_shift(save, problem):
    problem["vehicles"][0]["breaks"] = [
        {"id": 1, "service": 10, "time_windows": [[20, 40], [60, 70]]},
        {"id": 2, "service": 5, "time_windows": [[30, 45], [97, 99]], "max_load": [1]},
        {"id": 3, "service": 8},
        {"id": 4, "time_windows": [[0, 1]]},
        {"id": 5, "service": 1, "time_windows": [[50, 60], [70, 80]]},
    ]
    instance, said = read_aloud(save(problem))
    ranges = [(0, 27, 8), (20, 35, 10), (30, 45, 5), (50, 60, 1)]
    assert instance.breaks == tuple(tdtsp.Break(*times, on_road=True) for times in ranges)
    assert "'max_load'" in said
    assert "break 5 begin only from 50 to 60" in said


def test_without_hours_a_break_without_windows_binds_only_before_another(save, problem):
    vehicle = problem["vehicles"][0]
    del vehicle["time_window"]
    vehicle["breaks"] = [{"id": 1, "service": 8}]
    assert tdtsp.read(save(problem)).breaks == ()
    vehicle["breaks"].append({"id": 2, "service": 5, "time_windows": [[30, 45]]})
    assert [rest.latest for rest in tdtsp.read(save(problem)).breaks] == [37, 45]


def test_the_flag_for_the_distance_takes_the_place_of_the_vehicles(save, problem):
    problem["matrices"]["car"]["distances"] = problem["matrices"]["car"]["durations"]
    problem["vehicles"][0]["max_distance"] = 15
    assert tdtsp.solve(tdtsp.read(save(problem))).status == "infeasible"
    assert tdtsp.solve(tdtsp.read(save(problem), max_distance="16m")).cost == 16


def test_starting_anywhere_drops_the_vehicles_start_and_keeps_its_end(save, problem):
    instance = tdtsp.read(save(problem), start_anywhere=True)
    del problem["vehicles"][0]["start_index"]
    assert (instance, instance.end) == (tdtsp.read(save(problem)), "end")


@pytest.mark.parametrize("unit", [None, "hours"])
def test_coordinates_and_a_speed_stand_for_the_matrix(unit):
    path = SAMPLES / "vroom_coordinates.json"
    instance, _ = read_aloud(path, speed="30km/h", detour=2, unit=unit)
    in_minutes, _ = read_aloud(SAMPLES / "stops.gpx", speed="15km/h")
    assert instance.travel_time.matrices == pytest.approx(60 * in_minutes.travel_time.matrices)
    assert (instance.end, instance.stops[1].location) == ("start", (-1.5, 53.83))
    assert (instance.geographic, instance.estimated) == (True, True)
    assert "--speed 30km/h" in refusal(path)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"location": [-1.48, 53.77]', '"service": 1', "Job 2 has no 'location'"),
        ("[-1.48, 53.77]", "[53.77, -1.48]", "Location 3: '2' has latitude -1.48"),
    ],
)
def test_a_fault_in_the_coordinates_is_named(save, old, new, message):
    assert message in refusal(save(sample("vroom_coordinates.json", old, new)), speed="30km/h")


def test_locations_beside_a_matrix_are_degrees(save, problem):
    problem["jobs"][0]["location"] = [10, 50, 300]
    instance = tdtsp.read(save(problem))
    assert (instance.geographic, instance.stops[1].location) == (True, (10, 50))
    assert "--speed does not apply" in refusal(save(problem), speed="30km/h")


def test_breaks_may_come_in_any_order(save, problem):
    rests = [{"id": k, "service": 5, "time_windows": [[k, k + 1]]} for k in (70, 30)]
    problem["vehicles"][0]["breaks"] = rests
    assert [rest.earliest for rest in read_aloud(save(problem))[0].breaks] == [30, 70]
