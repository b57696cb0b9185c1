"""`result.warnings`."""

import pickle
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

import tdtsp
from tdtsp import Instance, Stop

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
ROADS = [[0, 5], [5, 0]]


def overtaking(name):
    times = tdtsp.Slices([0, 10], [[[0, 50], [50, 0]], ROADS])
    return Instance([Stop("depot"), Stop(name)], times)


def test_they_are_those_of_reading_building_and_solving_and_are_still_voiced():
    with pytest.warns(UserWarning, match="minutes") as voiced:
        built = Instance([Stop("a", "08:00-09:00"), Stop("b")], ROADS)
    assert tdtsp.solve(built).warnings == [str(warning.message) for warning in voiced]

    day = tdtsp.read(b"name,late_cost,x\na,,\nb,,", travel_times=ROADS, capacity=3)
    seen = []
    result = tdtsp.solve(replace(day, max_duration=99), progress=seen.append, buffer=1)
    assert any("--capacity binds nothing" in text for text in result.warnings)
    for other in (
        seen[-1].result(),
        tdtsp.schedule(day, result),
        tdtsp.solve(pickle.loads(pickle.dumps(day))),
        tdtsp.Result.from_dict(result.to_dict()),
    ):
        assert other.warnings == result.warnings
    assert tdtsp.solve(Instance([Stop("a"), Stop("b")], ROADS)).warnings == []


def test_solves_on_several_threads_each_get_their_own():
    names, together = ["mill", "quay", "farm"], threading.Barrier(3, timeout=60)

    def solve(name):
        waits = [together.wait]
        return tdtsp.solve(overtaking(name), progress=lambda _: waits and waits.pop()()).warnings

    with ThreadPoolExecutor(3) as pool:
        for name, (text,) in zip(names, pool.map(solve, names), strict=True):
            assert "FIFO" in text
            assert name in text


def test_a_solve_within_a_callback_keeps_its_own():
    plain = Instance([Stop("a"), Stop("b")], ROADS)
    assert tdtsp.solve(plain, progress=lambda _: tdtsp.solve(overtaking("mill"))).warnings == []
