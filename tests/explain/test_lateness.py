"""What `schedule` says of an order that cannot be driven."""

import pytest

import tdtsp
from tdtsp import Instance, Slices, Stop

pytestmark = pytest.mark.filterwarnings("ignore:.*FIFO")

TENS = [[10] * 3] * 3


def conflict(instance, **options):
    return tdtsp.schedule(instance, [stop.name for stop in instance.stops], **options).conflict


def test_every_late_stop_is_named_and_the_return_too():
    stops = [Stop("yard", [(0, 31)]), Stop("a", [(0, 2), (5, 7)], 4), Stop("b", [(0, 24)])]
    found = conflict(Instance(stops, TENS))
    assert found.stops == ["a", "yard"]
    assert "3 late at 'a' (10, but it closes at 7) and" in found.message
    assert "3 late back at 'yard' (34, but it closes at 31)." in found.message


def test_lateness_is_the_least_that_the_options_allow():
    """After the jam the road to b takes 1, so waiting for its end is less late."""
    jam = Slices([0, 12], [TENS, [[1] * 3] * 3])
    instance = Instance([Stop("yard"), Stop("a", [(0, 10)]), Stop("b", [(0, 11)])], jam)
    assert "2 late at 'b'" in conflict(instance).message
    assert "9 late at 'b'" in conflict(instance, wait=False, fixed_start=True).message


def test_a_broken_precedence_is_named():
    found = conflict(Instance(map(Stop, "yab"), TENS, precedences=[("b", "a")]))
    assert found.message.startswith("'b' must come before 'a'")


def test_a_missing_road_is_not_called_lateness():
    roads = [[0, 1, 1], [1, 0, None], [1, 1, 0]]
    found = conflict(Instance([Stop("y", [(0, 50)]), Stop("a"), Stop("b")], roads))
    assert "'a' -> 'b'" in found.message
