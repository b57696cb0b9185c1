"""Our own JSON, and the options that apply to a whole instance."""

import pytest

import tdtsp
from tdtsp.problem import Clock
from tests.formats.files import SAMPLES, SQUARE, STOPS, refusal
from tests.support.cases import CASES, EXPECTED, load_case
from tests.support.random_instances import random_instance

TWO_STOPS = {"stops": [{"name": "a"}, {"name": "b"}], "travel_time": [[0, 1], [2, 0]]}


def written_and_read(instance, folder):
    tdtsp.write(instance, folder / "instance.json")
    return tdtsp.read(folder / "instance.json")


@pytest.mark.parametrize("name", sorted({row["file"] for row in EXPECTED}))
def test_a_case_is_read_as_it_stands(name):
    assert tdtsp.read(CASES / name) == load_case(name)


def test_random_instances_survive_a_round_trip(tmp_path):
    for seed in range(80):
        instance = random_instance(seed)
        assert written_and_read(instance, tmp_path) == instance, seed


def test_awkward_values_survive_a_round_trip(tmp_path):
    stops = [
        tdtsp.Stop(' "]}\n\\ ', [(-0.1, None)], location=(1e-300, 2.0**60)),
        tdtsp.Stop("倉庫", [(0.1 + 0.2, 1.8e12 + 0.5)], due=0, late_cost=1 / 3),
    ]
    clock = Clock("date", "hours", "2030-05-17T00:00+05:30")
    instance = tdtsp.Instance(stops, [[0, 5e-324], [None, 0]], end=None, clock=clock)
    assert written_and_read(instance, tmp_path) == instance


@pytest.mark.parametrize(
    "name", ["speed_zones.json", "arrivals.vrp.json", "vroom.json", "osrm.json", "dumas.txt"]
)
def test_other_formats_convert_without_loss(tmp_path, name):
    instance = tdtsp.read(SAMPLES / name)
    assert written_and_read(instance, tmp_path) == instance


def test_a_plan_converts_with_its_clock(tmp_path):
    instance = tdtsp.read(STOPS, travel_times=SQUARE, factors={"22:00": 1.5, "23:00": 1})
    assert written_and_read(instance, tmp_path) == instance


def test_a_misspelt_key_gets_a_suggestion():
    assert "'window' in stop 'yard'. Did you mean 'windows'?" in refusal(
        CASES / "misspelt_key.json"
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"travel_times": []}, "Did you mean 'travel_time'?"),
        ({"format": "tdtsp/2"}, "upgrade"),
        ({"format": "tdtsp-result/1"}, "holds a result"),
        ({"travel_time": [[0, float("nan")], [1, 0]]}, "NaN"),
        ({"travel_time": [[0, -1], [1, 0]]}, "'a' to 'b'"),
        ({"clock": {"notation": "clock"}}, "'unit'"),
    ],
)
def test_a_fault_is_named(save, change, message):
    assert message in refusal(save(TWO_STOPS | change))


def test_the_ends_can_be_replaced(save):
    path = save(TWO_STOPS)
    moved, opened = tdtsp.read(path, start="b"), tdtsp.read(path, end=None)
    assert (moved.start, moved.end) == ("b", "b")
    assert (opened.start, opened.end) == ("a", None)


def test_a_unit_is_added_but_never_replaced(save):
    assert tdtsp.read(save(TWO_STOPS), unit="min").clock == Clock("number", "minutes")
    with pytest.warns(UserWarning, match="Ignoring --unit minutes"):
        assert tdtsp.read(SAMPLES / "vroom.json", unit="min").clock.unit == "seconds"


@pytest.mark.parametrize("option", ["travel_times", "costs", "factors", "jam"])
def test_options_of_other_formats_are_refused(save, option):
    assert f"--{option.replace('_', '-')}" in refusal(save(TWO_STOPS), **{option: SQUARE})
