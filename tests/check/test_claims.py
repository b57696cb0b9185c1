"""A right result, worked out on paper, and every way of spoiling it."""

import copy
from dataclasses import replace

import pytest

from tdtsp import CheckError, InputError, Instance, Result, Slices, Steps, Stop, check
from tdtsp.problem import Options
from tests.check.results import KEYS, result_of

INSTANCE = Instance(
    [
        Stop("yard", [(100, 200)], service=1, waiting_cost=2),
        Stop("mill", [(100, 105), (115, 120)], service=3, early_cost=0.5),
        Stop("quay", waiting_cost=Steps([0, 130], [1, 3]), due=125, late_cost=4),
    ],
    Slices([0, 132], [[[0, 10, 10], [10, 0, 10], [None, 10, 0]], [[7] * 3] * 3]),
    precedences=[("mill", "quay")],
)
ROWS = [
    ("yard", None, 100, 101, 102),
    ("mill", 112, 115, 118, 118),
    ("quay", 128, 128, 128, 132),
    ("yard", 139, None, None, None),
]
RIGHT = result_of(ROWS, 50.5, breakdown={"arcs": 27, "waiting": 10, "early": 1.5, "late": 12})


@pytest.mark.parametrize(
    ("objective", "cost"),
    [
        ("cost", 50.5),
        ("travel_time", 27),
        ("makespan", 139),
        ("duration", 37),
        ("latency", 243),
        ({"cost": 2, "duration": 0.5}, 119.5),
    ],
)
def test_recomputes_each_objective(objective, cost):
    assert check(INSTANCE, result_of(ROWS, cost, objective=objective)) == cost


def test_takes_a_result_or_its_json():
    assert check(INSTANCE, RIGHT) == check(INSTANCE, Result.from_dict(RIGHT)) == 50.5
    assert check(INSTANCE, {"status": "infeasible"}) is None
    with pytest.raises(InputError):
        check(RIGHT, INSTANCE)


@pytest.mark.parametrize("change", [-1e-3, 1e-3, None])
@pytest.mark.parametrize("key", KEYS[1:])
@pytest.mark.parametrize("line", range(4))
def test_no_time_can_be_changed(line, key, change):
    spoilt = copy.deepcopy(RIGHT)
    visit = spoilt["schedule"][line]
    visit[key] = 120 if visit[key] is None else change and visit[key] + change
    with pytest.raises(CheckError, match=r"At stop '\w+'"):
        check(INSTANCE, spoilt)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"cost": 50.501}, "cost is 50.501"),
        ({"cost": None}, "has no cost"),
        ({"status": "infeasible"}, "has a tour"),
        ({"breakdown": {"arcs": 50.5}}, "'arcs' is 50.5"),
        ({"bound": 51}, "above the cost"),
        ({"bound": None}, "no bound"),
        ({"bound": 40, "status": "feasible"}, "gap is 0"),
        ({"bound": 25.25, "gap": 0.5}, "'optimal', but the gap"),
        ({"tour": ["yard", "quay", "mill", "yard"]}, "schedule does not list"),
        ({"options": {"wait": False}}, "'quay'.*wait=False"),
        ({"options": {"fixed_start": True}}, "'yard'.*fixed_start=True"),
    ],
)
def test_false_claims(changes, words):
    with pytest.raises(CheckError, match=words):
        check(INSTANCE, RIGHT | changes)


@pytest.mark.parametrize(
    ("tour", "words"),
    [
        ("mill quay yard", "begins at 'mill'"),
        ("yard mill quay", "ends at 'quay'"),
        ("yard mill yard", "misses stop 'quay'"),
        ("yard mill mill quay yard", "'mill' twice"),
        ("yard mill dock yard", "'dock'"),
        ("yard quay mill yard", "'mill' must come before"),
    ],
)
def test_wrong_orders(tour, words):
    with pytest.raises(CheckError, match=words):
        check(INSTANCE, result_of([(name, 0, 0, 0, 0) for name in tour.split()], 0))


@pytest.mark.parametrize(
    ("index", "windows", "words"),
    [(0, [(100, 138)], "return at 139"), (1, [(100, 111)], "after its last window")],
)
def test_missed_windows(index, windows, words):
    stops = list(INSTANCE.stops)
    stops[index] = replace(stops[index], windows=windows)
    with pytest.raises(CheckError, match=words):
        check(replace(INSTANCE, stops=stops), RIGHT)


def test_a_road_without_a_price_does_not_exist():
    with pytest.raises(CheckError, match="no road to 'mill'"):
        check(replace(INSTANCE, cost=[[1, None, 1]] * 3), RIGHT)


def test_reject_is_asked():
    result = replace(Result.from_dict(RIGHT), options=Options(reject=lambda tour: tour[1:3]))
    with pytest.raises(CheckError, match="reject forbids"):
        check(INSTANCE, result)


def test_the_gap_counts_time_from_the_opening():
    result = result_of(ROWS, 139, objective="makespan", status="feasible", bound=126, gap=1 / 3)
    assert check(INSTANCE, result) == 139


def test_the_grid_rounds_travel_service_and_windows():
    instance = Instance(
        [Stop("y", [(1, 99)]), Stop("a", [(5.5, 6.5), (7.5, 12)], 0.1, due=8.5, late_cost=2)],
        [[0, 2.5], [2.5, 0]],
        end=None,
    )
    on_grid = {"options": {"time_step": 2}}
    rows = [("y", None, 1, 1, 1), ("a", 5, 9, 11, None)]
    assert check(instance, result_of(rows, 5, **on_grid)) == 5
    with pytest.raises(CheckError, match="on the grid"):
        check(instance, result_of([("y", None, 1, 1, 1.5), ("a", 5.5, 9, 11, None)], 5, **on_grid))


@pytest.mark.parametrize(("start", "is_right"), [(10, True), (20, True), (15, False)])
def test_an_arrival_at_a_closing_is_served_there_or_at_the_next_window(start, is_right):
    instance = Instance([Stop("y"), Stop("a", [(0, 10), (20, 30)])], [[10] * 2] * 2, end="a")
    result = result_of([("y", None, 0, 0, 0), ("a", 10, start, start, None)], 10)
    if is_right:
        assert check(instance, result) == 10
    else:
        with pytest.raises(CheckError, match="first open moment"):
            check(instance, result)
