import pickle
from dataclasses import replace

import pytest

from tdtsp import InputError, Instance, Stop

STOPS = [Stop("yard", [(-5, 9)]), Stop("mill"), Stop("quay", [(7, 8)])]
INSTANCE = Instance(STOPS, [[1] * 3] * 3)


def test_start_and_end():
    assert (INSTANCE.start, INSTANCE.end, INSTANCE.origin) == ("yard", "yard", -5)
    moved = Instance(STOPS, INSTANCE.travel_time, start="mill")
    assert (moved.start, moved.end, moved.origin) == ("mill", "mill", 0)
    assert replace(INSTANCE, end=None).end is None


def test_pickles():
    copy = pickle.loads(pickle.dumps(INSTANCE))
    assert copy == INSTANCE
    assert copy.index("quay") == 2


def test_cyclic_precedences_are_valid_input():
    pairs = (("mill", "quay"), ("quay", "mill"))
    assert replace(INSTANCE, precedences=[*pairs, ["mill", "quay"]]).precedences == pairs


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"stops": []}, "no stops"),
        ({"stops": STOPS[:1] * 10_001}, "limit is 10,000"),
        ({"stops": ["yard"]}, "must be a Stop"),
        ({"stops": [*STOPS[:2], Stop("mill")]}, "Duplicate name 'mill'"),
        ({"stops": [{"name": "yard", "window": []}]}, "stop 'yard'. Did you mean 'windows'"),
        ({"start": "Yard"}, "Did you mean 'yard'"),
        ({"end": 0}, "The end is 0"),
        ({"precedences": [("mill", "dock")]}, "'dock'"),
        ({"precedences": ("mill", "quay")}, "a pair of names"),
        ({"precedences": [("mill", "mill")]}, "before itself"),
        ({"cost": [[1, -1, 1]] * 3}, "cost from 'yard' to 'mill' is -1"),
        ({"clock": "minutes"}, "must be a Clock"),
    ],
)
def test_bad_instance(changes, words):
    with pytest.raises(InputError, match=words):
        replace(INSTANCE, **changes)


def test_order_with_or_without_the_return():
    tour = ["yard", "quay", "mill"]
    assert INSTANCE.order(tour) == INSTANCE.order([*tour, "yard"]) == [0, 2, 1]


@pytest.mark.parametrize(
    ("tour", "words"),
    [
        ("yard mill", "'quay' is missing"),
        ("yard mill mill quay", "'mill' is in the tour twice"),
        ("mill yard quay", "first stop"),
        ("yard quay mill", "last stop"),
        ("yard dock quay", "'dock'"),
    ],
)
def test_bad_order(tour, words):
    with pytest.raises(InputError, match=words):
        replace(INSTANCE, end="quay").order(tour.split())
