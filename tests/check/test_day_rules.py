"""A right result under all four rules of a real day, and every way of spoiling it."""

import copy
from dataclasses import replace

import pytest

from tdtsp import Break, CheckError, Instance, Stop, check
from tests.check.results import result_of

YARD = Stop("yard", [(100, 200)], service=1, load=[2, 0.1])
MILL = Stop("mill", [(120, 130)], skip_cost=500, load=[-2, 0.2])
QUAY = Stop("quay", service=3)
FARM, INN = Stop("farm", skip_cost=7, load=[9, 9]), Stop("inn", skip_cost=0)
BREAKS = [Break(80, 95, 10), Break(112, 118, 4), Break(122, 126, 5), Break(150, 170, 30)]
INSTANCE = Instance(
    [YARD, MILL, FARM, QUAY, INN],
    [[10] * 5] * 5,
    precedences=[("mill", "farm")],
    capacity=[2, 0.3],
    max_duration=48,
    breaks=BREAKS,
)
ROWS = [
    ("yard", None, 100, 101, 102),
    ("mill", 112, 120, 120, 127),
    ("quay", 137, 137, 140, 140),
    ("yard", 150, None, None, None),
]


def rest(stop, start, end):
    return {"stop": stop, "start": start, "end": end}


RESTS = [
    rest("yard", 90, 100),
    rest("mill", 112, 116),
    rest("mill", 122, 127),
    rest("yard", 150, 180),
]
LISTS = {"skipped": ["farm", "inn"], "breaks": RESTS}
RIGHT = result_of(ROWS, 37, breakdown={"arcs": 30, "skipped": 7}, **LISTS)
for visit, load in zip(RIGHT["schedule"], [[2, 0.1]] + [[0, 0.3]] * 3, strict=True):
    visit["load"] = load


def test_a_skip_cost_counts_once_whatever_the_weights():
    assert check(INSTANCE, RIGHT) == 37
    assert check(INSTANCE, result_of(ROWS, 103, objective={"duration": 2}, **LISTS)) == 103


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"skipped": []}, r"given as \[\], but are \['farm', 'inn'\]"),
        ({"skipped": ["inn", "farm"]}, "instance's order"),
        ({"skipped": ["mill", "farm", "inn"]}, "skipped stops"),
        ({"cost": 30, "bound": 30}, "cost is 30"),
        ({"breakdown": {"arcs": 30}}, "'skipped' is 0"),
        ({"breaks": RESTS[:3]}, "lists 3 of the instance's 4 breaks"),
        ({"breaks": RESTS[::-1]}, "must begin from 80 to 95"),
        ({"status": "unknown", "tour": None, "schedule": None, "cost": None}, "no tour, but lists"),
    ],
)
def test_false_claims(changes, words):
    with pytest.raises(CheckError, match=words):
        check(INSTANCE, RIGHT | changes)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"stops": [YARD, MILL, FARM, QUAY, Stop("inn")]}, "misses stop 'inn'"),
        ({"precedences": [("inn", "quay")]}, "'inn' must come before stop 'quay', but is skipped"),
        ({"capacity": [1, 0.3]}, "'yard'.* above the capacity"),
        ({"capacity": [2, 0.299]}, "'mill'.* above the capacity"),
        ({"stops": [YARD, MILL, FARM, replace(QUAY, load=[-1, 0]), INN]}, "'quay'.* below 0"),
        ({"capacity": None}, "no capacity"),
        ({"max_duration": 47.999}, "takes 48 .* allows 47.999"),
    ],
)
def test_broken_rules(changes, words):
    with pytest.raises(CheckError, match=words):
        check(replace(INSTANCE, **changes), RIGHT)


@pytest.mark.parametrize("load", [[0, 0.31], [0], 0])
@pytest.mark.parametrize("line", range(4))
def test_no_load_can_be_changed(line, load):
    spoilt = copy.deepcopy(RIGHT)
    spoilt["schedule"][line]["load"] = load
    with pytest.raises(CheckError, match="'load' is"):
        check(INSTANCE, spoilt)


@pytest.mark.parametrize(
    ("position", "wrong", "words"),
    [
        (0, rest("yard", 79, 89), "must begin"),
        (0, rest("yard", 90, 99), "must last 10"),
        (0, rest("yard", 90.5, 100.5), "one stretch"),  # into the service
        (0, rest("mill", 90, 100), "one stretch"),
        (1, rest("mill", 118, 122), "one stretch"),  # across a service that takes no time
        (1, rest("farm", 112, 116), "one stretch"),
        (2, rest("mill", 123, 128), "one stretch"),  # into the drive
        (3, rest("yard", 171, 201), "must begin"),
        (3, rest("quay", 150, 180), "one stretch"),
    ],
)
def test_no_break_can_be_moved(position, wrong, words):
    breaks = [*RESTS[:position], wrong, *RESTS[position + 1 :]]
    with pytest.raises(CheckError, match=words):
        check(INSTANCE, RIGHT | {"breaks": breaks})


def test_an_open_route_rests_at_its_last_stop_once_that_is_served():
    instance = replace(INSTANCE, end=None, breaks=[Break(130, 150, 5)])
    rows, lists = [*ROWS[:2], ("quay", 137, 137, 140, None)], {"skipped": ["farm", "inn"]}
    assert check(instance, result_of(rows, 27, breaks=[rest("quay", 140, 145)], **lists)) == 27
    with pytest.raises(CheckError, match="one stretch"):
        check(instance, result_of(rows, 27, breaks=[rest("quay", 139, 144)], **lists))


def test_the_grid_rounds_a_range_inward_a_duration_up_and_the_shift_down():
    result = RIGHT | {"options": {"time_step": 1}}

    def with_break(changed):
        return replace(INSTANCE, breaks=[BREAKS[0], changed, *BREAKS[2:]], max_duration=48.9)

    assert check(with_break(Break(111.5, 112.5, 3.1)), result) == 37
    with pytest.raises(CheckError, match="from 113 to 117"):
        check(with_break(Break(112.1, 117.9, 4)), result)
    with pytest.raises(CheckError, match="allows 47"):
        check(replace(INSTANCE, max_duration=47.9), result)


def test_a_tour_that_skips_everything_finishes_with_the_service_of_the_start():
    instance = Instance([YARD, MILL], [[10] * 2] * 2)

    def leaving(time):
        rows = [("yard", None, 100, 101, time), ("yard", time, None, None, None)]
        return result_of(rows, 500, skipped=["mill"])

    assert check(instance, leaving(101)) == 500
    with pytest.raises(CheckError, match="without a trip"):
        check(instance, leaving(102))


def test_the_gap_counts_the_latency_of_an_optional_stop_up_to_its_skip_cost():
    # The offset is 100 for the mill and the quay, 7 for the farm and 0 for the inn.
    figures = {"objective": "latency", "status": "feasible", "bound": 245} | LISTS
    assert check(INSTANCE, result_of(ROWS, 264, gap=19 / 57, **figures)) == 264
    with pytest.raises(CheckError, match="gap is"):
        check(INSTANCE, result_of(ROWS, 264, gap=19 / 64, **figures))
