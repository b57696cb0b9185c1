"""A result knows the version that made it and the instance that it solved."""

import pickle
from dataclasses import replace
from pathlib import Path

import pytest

import tdtsp
from tdtsp import Break, Factors, Instance, Result, Slices, Steps, Stop
from tdtsp.problem import Clock, digest
from tdtsp.problem.digest import digest_of
from tests.support.random_instances import random_instance
from tests.support.random_rules import ruled_case

pytestmark = pytest.mark.filterwarnings("error", "ignore:.*(FIFO|A plan may fetch)")

ROADS = [[0, 3, 5], [4, 0, 6], [7, 9, 0]]


def day(roads=ROADS, b=(), **more):
    return Instance([Stop("y"), Stop("a"), Stop(**{"name": "b"} | dict(b))], roads, **more)


def test_digests_stay_what_files_hold():
    released = Path(__file__).parents[1] / "released" / "48a4aa3"
    assert digest_of(day()) == "27d2c9a72885288c4627d51f53b7a6ca"
    assert digest_of(tdtsp.read(released / "clock.json")) == "abf46b2b0edc4ea2f84b6dece8b519dc"
    assert (
        digest_of(pickle.loads((released / "demo.pickle").read_bytes()))
        == "0f4df1c24bf8d4d8402feefee790de84"
    )


def test_a_digest_survives_writing_and_reading(tmp_path):
    instances = [random_instance(seed, size=4) for seed in range(40)]
    instances += [ruled_case(seed, size=4)[0] for seed in range(20)]
    instances.append(day([[0, -0.0, 1]] * 3, b={"windows": [(-0.0, None)]}))
    for instance in instances:
        tdtsp.write(instance, tmp_path / "day.json")
        assert digest_of(tdtsp.read(tmp_path / "day.json")) == digest_of(instance)
    assert len(set(map(digest_of, instances))) == len(instances)


def test_all_that_bears_on_a_tour_changes_the_digest():
    of_a_stop = {
        "name": "c",
        "windows": [(0, 1)],
        "waiting_cost": Steps([0, 1], [1, 2]),
        **dict.fromkeys(["service", "early_cost", "due", "late_cost", "load"], 1),
        "skip_cost": 0,
    }
    of_the_day = {
        "cost": ROADS,
        "start": "a",
        "end": None,
        "precedences": [("a", "b")],
        "capacity": 1,
        "max_duration": 1,
        "breaks": [Break(1, 2, 3)],
    }
    days = [
        day(),
        day([*ROADS[:2], [7, 9 + 2e-15, 0]]),
        day(Slices([1], [ROADS])),
        day(Factors(ROADS, [0, 1], [1, 2])),
        day(Factors(ROADS, [0, 1], [1, 2], "linear")),
        *(day(b=[field]) for field in of_a_stop.items()),
        *(day(**{key: value}) for key, value in of_the_day.items()),
    ]
    assert len(set(map(digest_of, days))) == len(days)


def test_what_is_only_shown_does_not():
    shown = {"location": (1, 2), "details": {"Phone": "1"}}
    dressed = day(b=shown, clock=Clock("clock", "minutes"), distances=ROADS, estimated=True)
    assert digest_of(dressed) == digest_of(day())


def test_a_solve_does_not_wait_for_the_digest(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(digest, "_pieces", lambda _: pytest.fail("hashed"))
        result = tdtsp.solve(day())
    assert result.instance_digest == digest_of(day())


@pytest.mark.parametrize("instance", [day(), day(max_duration=1)], ids=["tour", "no tour"])
def test_version_and_digest_go_wherever_the_result_goes(instance):
    result, other = tdtsp.solve(instance), day(end=None)
    copies = [
        result,
        pickle.loads(pickle.dumps(result)),
        replace(result, instance=None),
        replace(result, instance=other),
        Result.from_dict(result.to_dict()),
        Result.from_dict(result.to_dict(), other),
    ]
    recorded = {(each.version, each.to_dict()["instance_digest"]) for each in copies}
    assert recorded == {(tdtsp.__version__, digest_of(instance))}


def test_a_result_without_them_gains_none_and_checks_in_silence():
    written = tdtsp.solve(day()).to_dict()
    del written["version"], written["instance_digest"]
    loaded = Result.from_dict(written, day(max_duration=99))
    assert (loaded.version, loaded.instance_digest) == (None, None)
    assert tdtsp.check(day(), loaded) == 16


def test_check_says_when_the_instance_is_another():
    result, changed = tdtsp.solve(day()), day(max_duration=99)
    for form in result, result.to_dict(), Result.from_dict(result.to_dict(), changed):
        assert tdtsp.check(day(), form) == 16
        with pytest.warns(UserWarning, match="solved for another instance"):
            assert tdtsp.check(changed, form) == 16
        with pytest.raises(tdtsp.CheckError, match=r"misses stop 'd'.* for another instance"):
            tdtsp.check(Instance(map(Stop, "yabd"), [[1] * 4] * 4), form)
