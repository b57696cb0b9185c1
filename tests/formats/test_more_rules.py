"""The flags and columns for breaks on the road, reloads, lists of stops and a longest distance."""

import json
import warnings
from dataclasses import replace

import numpy as np
import pytest

import tdtsp
from tdtsp import Break, Instance, Limit, Stop
from tdtsp.cli import main
from tdtsp.problem import Clock
from tests.formats.files import SAMPLES, read_aloud
from tests.support.exhaustive import best_cost, order_cost
from tests.support.random_instances import random_instance

TENS = np.full((4, 4), 10)
TABLE = """\
name,opens,closes,delivery,pickup,District,Order id
Yard,02:00,20:00,,,North,
a,,,4,,North,7
b,,,4,1,south,8
c,,,4,,South,7
"""


@pytest.fixture
def table(save):
    """Return the instance of a table, and its warnings."""

    def read(text=TABLE, **options):
        options = {"travel_times": TENS, "unit": "min", "capacity": 6, "column": "id="} | options
        return read_aloud(save(text), **options)

    return read


@pytest.mark.parametrize(
    "given", ["3h-4h=30min", "3-4h=30", "180-240=0:30", "3:00 to 4:00=30 min", ["180min-4h=.5h"]]
)
def test_a_break_after_leaving_in_any_notation(table, given):
    assert table(break_after=given)[0].breaks == (Break(180, 240, 30, after_leaving=True),)


def test_breaks_that_overlap_need_the_road(table, reread):
    both = ["12:00-13:00=30min", "12:15-14:00=15min"]
    assert [rest.on_road for rest in table(breaks=both, break_anywhere=True)[0].breaks] == [
        True
    ] * 2
    with pytest.raises(tdtsp.InputError, match="--break-anywhere"):
        table(breaks=both)
    own = reread(table(breaks=both[0])[0], break_anywhere=True)
    assert own.breaks == (Break(720, 780, 30, on_road=True),)
    assert "no break" in table(break_anywhere=True)[1]


def test_readers_drop_a_break_of_no_length(table):
    rest = {"earliest": 1, "latest": 2, "duration": 0}
    document = {"stops": [{"name": "a"}], "travel_time": [[0]], "breaks": [rest]}
    for instance, said in read_aloud(document), table(breaks="12-13=0"), table(break_after="1h=0"):
        assert (instance.breaks, "Ignoring" in said) == ((), True)


@pytest.mark.parametrize(
    ("text", "is_doubted"),
    [
        ("3h-4h=30min", True),
        ("4h-4h30=45min", True),
        ("0:30-1:00=30min", True),  # which fits before the day
        ("03:00-04:00=30min", False),
        ("11h30-13h=30min", False),
    ],
)
def test_a_break_that_may_mean_hours_after_leaving_is_doubted(table, text, is_doubted):
    assert ("--break-after" in table(breaks=text)[1]) == is_doubted


def test_reloads_stand_at_the_start_and_are_one_more_than_the_goods_need(table):
    instance, _ = table(reload="20min", skip_cost=99)
    hours = instance.stops[0].windows
    assert instance.stops[4:] == tuple(
        Stop(f"reload {k}", hours, 20, skip_cost=0, reload=True) for k in (1, 2, 3)
    )
    assert len(table(reload=20, capacity=12)[0].stops) == 4 + 1
    assert best_cost(table(reload=20, reloads=2)[0], objective="duration") == pytest.approx(
        60 + 2 * 20
    )
    assert best_cost(table(reload=20, reloads=1)[0]) is None


@pytest.mark.parametrize("profile", ["matrix", "step", "factors", "speeds", "arcs"])
def test_a_reload_has_the_roads_of_the_start_but_none_to_it(reread, profile):
    day = random_instance(3, size=4, integer=True, profile=profile)
    stops = [replace(stop, delivery=1) for stop in day.stops]
    counted = Limit(np.arange(16).reshape(4, 4), 99)
    day = replace(day, stops=stops, capacity=2, limits=[counted], distances=counted.per_arc)
    wider, home = reread(day, reload=0, reloads=2), day.index(day.start)
    for stop in (stop for stop in day.stops if stop.name != day.start):
        for time in day.origin + np.array([0, 9]):
            assert wider.travel("reload 2", stop.name, time) == day.travel(
                day.start, stop.name, time
            )
            assert wider.travel(stop.name, "reload 1", time) == day.travel(
                stop.name, day.start, time
            )
    assert (
        wider.travel(day.start, "reload 1", 0) == wider.travel("reload 1", "reload 2", 0) == np.inf
    )
    other = (home + 1) % 4
    assert wider.limits[0].per_arc[5, other] == wider.distances[5, other] == 4 * home + other


def test_a_reload_takes_no_stops_name(table):
    instance, _ = table(TABLE.replace("\na,", "\nreload 1,"), reload=5, reloads=1)
    assert [stop.name for stop in instance.stops if stop.reload] == ["reload 2"]


def test_a_negative_load_keeps_all_deliveries_on_board_from_the_start(table):
    instance, _ = table("name,load,pickup,delivery\nYard,,,\na,,2,\nb,-2,,\nc,,,3")
    assert [stop.load for stop in instance.stops] == [3, 2, -2, -3]
    assert not any(stop.delivery or stop.pickup for stop in instance.stops)


def test_lists_come_only_from_columns_that_are_named(table):
    assert table(TABLE.replace("District", "zone"))[0].zones == ()
    instance, said = table(column=["zone=district", "all-or-none=Order id"])
    assert (instance.zones, instance.all_or_none) == ((("a",), ("b", "c")), (("a", "c"), ("b",)))
    assert (said, instance.stops[2].details[-2:]) == (
        "",
        (("District", "south"), ("Order id", "8")),
    )
    both, _ = table(column={"one_of": "Order id", "zone": "Order id"})
    assert both.one_of == both.zones == instance.all_or_none
    assert "binds nothing" in table(column=["zone=pickup", "id="])[1]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"break_after": "3h-4h"}, "as in 3h-4h=30min"),
        ({"break_after": "4h-3h=30min"}, "Swap them"),
        ({"break_after": [7]}, "--break-after is 7"),
        ({"break_after": "3h=9", "breaks": "12-13=9"}, "all in one way"),
        ({"breaks": "180min-240min=30min"}, "give --break-after"),
        ({"reloads": 2}, "goes with --reload"),
        ({"reload": 5, "reloads": -1}, "--reloads"),
        ({"reload": 5, "capacity": None}, "Give --capacity"),
        ({"reload": 5, "column": ["id=", "delivery=", "pickup="]}, "--column delivery=HEADER"),
        ({"reload": 5, "start_anywhere": True}, "Give one"),
        ({"max_distance": "9km"}, "needs the lengths of the roads"),
        ({"max_distance": "9 hours"}, "such as 120km"),
        ({"column": ["one_of=District", "id="]}, "Row 2, column 'District': 'Yard' is the route's"),
        ({"column": "zone=Distrikt"}, "Did you mean 'District'"),
        ({"text": TABLE + "c,,,,,East,", "column": ["zone=District", "id="]}, "Row 6.*'South'"),
    ],
)
def test_a_fault_is_named(table, options, words):
    with pytest.raises(tdtsp.InputError, match=words):
        table(**options)


@pytest.mark.parametrize(("given", "metres"), [("1.5km", 1500), ("2 miles", 3218.688), (700, 700)])
def test_a_longest_distance_takes_the_place_of_the_files_own(reread, given, metres):
    lengths = [[0, 5, None], [5, 0, 5], [5, 5, 0]]
    day = Instance(map(Stop, "abc"), np.ones((3, 3)), distances=lengths)
    instance = reread(reread(day, max_distance="1m"), max_distance=given)
    assert [limit.most for limit in instance.limits] == [metres]
    assert (order_cost(instance, [*"abc"]), order_cost(instance, [*"acb"])) == (3, None)
    with pytest.warns(UserWarning, match="as metres"):
        reread(day, max_distance="120")


def test_straight_lines_give_the_distances():
    options = {"speed": "20mph", "detour": 1.5, "max_distance": "9km"}
    instance, _ = read_aloud(SAMPLES / "stops.gpx", **options)
    hours = instance.travel_time.matrices[0] / 60
    assert instance.limits[0].per_arc == pytest.approx(hours * 20 * 1609.344)


def test_a_saved_reply_gives_the_distances_in_the_order_of_the_stops(save):
    stops = save("name,lon,lat\na,1,50\nb,2,50\nc,3,50")
    places = [{"location": [lon, 50]} for lon in (1, 3, 2)]
    seconds = np.array([[0, 60, 120], [180, 0, 240], [300, 360, 0]])
    reply = {"durations": seconds.tolist(), "sources": places, "destinations": places}
    with pytest.raises(tdtsp.InputError, match="needs the reply's distances"):
        read_aloud(stops, travel_times=reply, max_distance=9)
    reply["distances"] = (10 * seconds).tolist()
    instance, _ = read_aloud(stops, travel_times=reply, max_distance="9km")
    assert instance.distances[0].tolist() == [0, 1200, 600]


def test_a_limit_holds_on_a_route_that_starts_anywhere(reread):
    day = Instance(map(Stop, "abc"), np.ones((3, 3)), limits=[Limit(np.tri(3), 0)], end=None)
    free = reread(day, start_anywhere=True)
    assert order_cost(free, [free.start, *"abc"]) == 2
    assert order_cost(free, [free.start, *"bac"]) is None


def test_goods_that_may_be_fetched_and_not_delivered_are_doubted_once(reread):
    stops = [Stop("y"), Stop("a", load=3, skip_cost=50), Stop("b", load=-3, skip_cost=5), Stop("c")]
    day = Instance(stops, TENS, precedences=[("a", "b")], clock=Clock("number", "minutes"))
    with pytest.warns(UserWarning, match="goods at 'a' and skip .* 'b'.* all_or_none"):
        assert len(tdtsp.solve(day).warnings) == 1
    with pytest.warns(UserWarning, match="all_or_none"):
        read = reread(day)
    assert len(tdtsp.solve(read).warnings) == 1
    assert not tdtsp.solve(reread(replace(day, all_or_none=[["a", "b"]]))).warnings


def test_the_flags_from_a_table_to_a_checked_plan(save, capsys):
    warnings.simplefilter("default")
    stops = "name,x (km),y (km),delivery,area\nYard,0,0,,\na,3,0,4,E\nb,0,4,4,N\nc,6,0,2,E"
    flags = "--speed 60km/h --capacity 6 --reload 10min --reloads 1 --column zone=area "
    flags += "--break-after 1-2min=5min --break-anywhere --max-distance 20km --objective duration"
    assert main(["solve", str(save(stops)), *flags.split(), "--json", "-q"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert (result["cost"], len(result["tour"]), result["skipped"]) == (20 + 10 + 5, 6, [])
    assert result["breaks"][0]["on_road"]
    assert main(["solve", str(save(stops)), *flags.replace("20km", "19km").split(), "-q"]) == 3
