"""Each amount that a message advises is applied as it is written, on days of fractional times."""

import random
import re
from dataclasses import replace

import pytest

import tdtsp
from tdtsp import Break, Instance, Stop
from tdtsp.problem import Clock
from tests.support.exhaustive import best_cost

AMOUNT = r"([\d.]+(?: (?:h|min|s)\b(?: [\d.]+ (?:min|s)\b)*)?)"
MINUTES = {"": 1, "min": 1, "h": 60, "s": 1 / 60}
# A clock, and the size of the day's times and loads.
NOTATIONS = [
    (None, 1),
    (None, 1e-4),
    (Clock("number", "minutes"), 1),
    (Clock("number", "minutes"), 1e-4),
    (Clock("clock", "minutes"), 1),
]


@pytest.fixture(params=range(2 * len(NOTATIONS)))
def draw(request):
    """Draws numbers near a value, and days of four stops about ten apart."""
    rng = random.Random(request.param)
    clock, size = NOTATIONS[request.param % len(NOTATIONS)]

    def near(value):
        return size * (value + rng.random())

    def day(y=(), a=(), b=(), c=(), **more):
        stops = [Stop(name, **dict(own)) for name, own in zip("yabc", (y, a, b, c), strict=True)]
        roads = [[near(10) for _ in stops] for _ in stops]
        return Instance(stops, roads, clock=clock, **more)

    near.day = day
    return near


def advised(result, words):
    found = re.search(words.format(AMOUNT), result.conflict.message)
    assert found, result.conflict.message
    parts = re.findall(r"([\d.]+) ?([a-z]*)", found[1])
    return sum(float(count) * MINUTES[unit] for count, unit in parts)


def with_window(day, name, earlier=0, later=0):
    stops = list(day.stops)
    [(opens, closes)] = stops[index := day.index(name)].windows
    stops[index] = replace(stops[index], windows=[(opens - earlier, closes + later)])
    return replace(day, stops=stops)


def in_order(day):
    return tdtsp.schedule(day, list("yabc"))


def test_closing_later(draw):
    day = draw.day(a={"windows": [(0, draw(7))]})
    amount = advised(tdtsp.solve(day), "'a' closed {} later, there would be a tour")
    assert best_cost(with_window(day, "a", later=amount)) is not None
    assert best_cost(with_window(day, "a", later=0.98 * amount)) is None


@pytest.mark.filterwarnings("ignore:.*FIFO")
def test_opening_earlier(draw):
    day = draw.day(a={"windows": [(draw(40), draw(50))]})
    open_roads = day.travel_time.matrices[0].tolist()
    closed = [open_roads[0], [None] * 4, *open_roads[2:]]
    day = replace(day, travel_time=tdtsp.Slices([0, draw(30)], [open_roads, closed]))
    amount = advised(tdtsp.solve(day), "'a' opened {} earlier, there would be a tour")
    assert best_cost(with_window(day, "a", earlier=amount)) is not None


def test_a_longer_shift(draw):
    day = draw.day(max_duration=draw(38))
    amount = advised(tdtsp.solve(day), "it were {} longer")
    assert best_cost(replace(day, max_duration=day.max_duration + amount)) is not None
    amount = advised(in_order(day), "which is {} more than")
    assert in_order(replace(day, max_duration=day.max_duration + amount)).tour
    assert in_order(replace(day, max_duration=advised(in_order(day), "at least {},"))).tour


def test_a_larger_capacity(draw):
    loads = {"load": draw(4)}, {"load": draw(4)}
    orders = [("a", "c"), ("b", "c")]
    day = draw.day({}, *loads, {"load": -draw(5)}, capacity=draw(6), precedences=orders)
    amount = advised(tdtsp.solve(day), "it were {} more")
    assert best_cost(replace(day, capacity=day.capacity + amount)) is not None
    amount = advised(in_order(day), "which is {} over")
    assert in_order(replace(day, capacity=day.capacity + amount)).tour

    day = draw.day({}, *loads, capacity=draw(5))
    result = tdtsp.solve(day)
    for capacity in day.capacity + advised(result, "is {} over"), advised(result, "comes to {},"):
        assert best_cost(replace(day, capacity=capacity)) is not None


def test_a_break_that_begins_later_or_earlier(draw):
    """The start's service is in the break's way."""
    begins, service = draw(2), {"service": draw(9)}
    rest = Break(begins, begins, draw(3))
    day = draw.day(service, breaks=[rest])
    amount = advised(tdtsp.solve(day), "could begin {} later")
    assert best_cost(replace(day, breaks=[replace(rest, latest=begins + amount)])) is not None

    following = Break(draw(8), draw(90), draw(1))
    day = draw.day(service, breaks=[rest, following])
    amount = advised(tdtsp.solve(day), "could begin {} earlier")
    eased = [replace(rest, earliest=begins - amount), following]
    assert best_cost(replace(day, breaks=eased)) is not None


def test_a_break_is_never_advised_to_overlap_the_next():
    """It must begin from 7.00061 to 7.00069 later, and no amount that is shown lies between."""
    rest, following = Break(2, 2, 3), Break(12.00069, 90, 1)
    day = Instance([Stop("y", service=9.00061)], [[0]], breaks=[rest, following])
    assert "could begin 5 earlier" in tdtsp.solve(day).conflict.message


def test_the_lateness_of_an_order(draw):
    day = draw.day(b={"windows": [(0, draw(17))]})
    assert in_order(with_window(day, "b", later=advised(in_order(day), "is {} late at 'b'"))).tour


def test_the_noise_of_floats_is_neither_rounded_up_nor_called_lateness():
    stops = [Stop("y"), Stop("a"), Stop("b", [(0, 0.3)]), Stop("c", [(0, 0.1)])]
    roads = [[0, 0.1, 9, 9], [9, 0, 0.2, 9], [9, 9, 0, 0.1], [1, 9, 9, 0]]
    assert "order is 0.3 late at 'c'" in in_order(Instance(stops, roads)).conflict.message


@pytest.mark.parametrize("count", range(8, 14))
def test_the_memory_that_a_grid_is_said_to_need(count):
    day = Instance([Stop(str(k), [(0, 50)]) for k in range(count)], [[1] * count] * count)
    with pytest.raises(tdtsp.InputError, match="needs about") as refusal:
        tdtsp.solve(day, method="full", memory_limit=0.5)
    mebibytes = float(re.search(r"needs about ([\d.]+)", str(refusal.value))[1])
    assert tdtsp.solve(day, method="full", memory_limit=mebibytes, gap=1).tour
