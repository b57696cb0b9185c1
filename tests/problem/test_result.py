import copy
import json
import math
import pickle
from dataclasses import replace

import numpy as np
import pytest

from tdtsp.problem import (
    Breakdown,
    Clock,
    Conflict,
    InputError,
    Instance,
    Objective,
    Options,
    Result,
    Stats,
    Stop,
    Visit,
)

INSTANCE = Instance([Stop("depot"), Stop("mill")], [[0, 9], [9, 0]])
RESULT = Result(
    "optimal",
    cost=18.0,
    bound=18.0,
    gap=0.0,
    tour=["depot", "mill", "depot"],
    schedule=[
        Visit("depot", None, 0, 0, 1),
        Visit("mill", 10, 12, 15, 15.5),
        Visit("depot", 24.5, None, None, None),
    ],
    breakdown=Breakdown(arcs=18),
    stats=Stats(labels=np.int64(2)),
    history=[(0.0, None, 0.0), (0.1, 18.0, 18.0)],
    instance=INSTANCE,
)
INFEASIBLE = Result("infeasible", bound=math.inf, conflict=Conflict(["mill"], "It is shut."))


def test_records_read_both_ways():
    assert RESULT.stats.labels == RESULT.stats["labels"] == 2
    assert RESULT.schedule[1].arrive == RESULT.schedule[1]["arrive"] == 10
    assert RESULT.breakdown == {"arcs": 18, "waiting": 0, "early": 0, "late": 0}
    assert sum(Breakdown(1, 2, duration=4).values()) == 7


@pytest.mark.parametrize("result", [RESULT, INFEASIBLE])
def test_round_trip_through_strict_json(result):
    text = json.dumps(result.to_dict(), allow_nan=False)
    assert Result.from_dict(json.loads(text)) == result


def test_pickles_even_with_lambdas_among_its_options():
    result = replace(RESULT, options=Options(progress=lambda _: None, reject=lambda _: None))
    assert pickle.loads(pickle.dumps(result)) == RESULT


def test_timetable():
    assert str(RESULT).splitlines() == [
        "Status: optimal. It is proved that no tour is better.",
        "Cost: 18   Bound: 18   Gap: 0.00%   Time: 0.000 s",
        "",
        "stop   arrive  idle  start  service   wait  depart",
        "depot                                leave       1",
        "mill       10     2     12        3    0.5    15.5",
        "depot    24.5",
        "",
        "Totals: 1 stop in 23.5; driving 18, service 3, waiting 2.5",
        "Breakdown: arcs 18 + waiting 0 + early 0 + late 0",
    ]


@pytest.mark.parametrize(
    ("result", "words"),
    [
        (replace(RESULT, gap=0.004), "within 0.4% of the best"),
        (replace(RESULT, options=Options(time_step=5)), "on a grid of step 5"),
        (replace(RESULT, status="feasible", stopped_by="time_limit"), "best. The time limit"),
        (Result("unknown", "interrupt"), "not proved that there is none"),
        (INFEASIBLE, "no tour.\nIt is shut."),
        (replace(RESULT, schedule=[Visit("a\x1b[2J", 1, 1, 1, 1)]), "a\\x1b[2J"),
    ],
)
def test_says_in_words_what_is_known(result, words):
    assert words in str(result)


def test_a_clock_shows_in_the_timetable_and_beside_the_numbers():
    result = replace(RESULT, instance=replace(INSTANCE, clock=Clock("clock", "minutes")))
    assert "00:10  2 min  00:12" in str(result)
    visit = result.to_dict()["schedule"][1]
    assert (visit["depart"], visit["clock"]["depart"]) == (15.5, "00:15:30")


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"format": "tdtsp/1"}, "format"),
        ({"status": None}, "status"),
        ({"cost": "18"}, "'18'"),
        ({"tour": "depot"}, "must be a list"),
        ({"schedule": [{"stop": "a", "arrive": math.nan}]}, r"schedule\[0\].arrive is NaN"),
        ({"options": {"wiat": True}}, "Did you mean 'wait'"),
        ({"history": [[1]]}, "seconds, cost, bound"),
    ],
)
def test_damaged_json_is_refused(changes, words):
    with pytest.raises(InputError, match=words):
        Result.from_dict(RESULT.to_dict() | changes)


def test_the_parts_of_a_result_go_through_json_and_pickle():
    stats = Stats()
    stats.nodes += 3
    parts = {
        "schedule": [Visit("a", None, 0, 1, 2)],
        "breakdown": Breakdown(arcs=1, duration=2),
        "conflict": Conflict(["a"], "Too far."),
        "stats": stats,
        "objective": Objective(duration=1),
    }
    plain = json.loads(json.dumps(parts))
    assert (plain["schedule"][0]["depart"], plain["stats"]["nodes"]) == (2, 3)
    assert (plain["objective"], "makespan" in plain["breakdown"]) == ({"duration": 1}, False)
    for again in (pickle.loads(pickle.dumps(parts)), copy.deepcopy(parts)):
        assert json.loads(json.dumps(again)) == plain
        assert again["breakdown"].duration == 2


def test_a_record_cannot_be_changed_through_its_keys():
    with pytest.raises(TypeError, match="to_dict"):
        Visit("a", None, 0, 1, 2)["start"] = 5
