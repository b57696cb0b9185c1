"""Explanations are judged, and mostly fed their feasibility solves, by the exhaustive oracle."""

import itertools
import re
from dataclasses import replace

import pytest

from tdtsp.explain import explain
from tdtsp.problem import Clock, Instance, Options, Slices, Stop
from tdtsp.solve import infeasibility
from tdtsp.solve.methods import run_method
from tests.support.cases import load_case
from tests.support.exhaustive import Search, best_cost
from tests.support.judge import solve_quietly
from tests.support.random_instances import random_instance
from tests.support.transform import keeping_windows

TENS = [[10] * 4] * 4


def by_oracle(instance, options):
    return Search(instance, options).least() is not None


def why(instance, feasible=by_oracle, **options):
    assert best_cost(instance, **options) is None
    return explain(instance, Options(**options), feasible)


def never_called(instance, options):
    pytest.fail("this reason needs no solve")


def plain(travel_time=TENS, **more):
    return Instance([Stop(name) for name in "yabc"], travel_time, **more)


def test_two_windows_clash():
    conflict = why(load_case("two_windows_clash"))
    assert conflict.stops == ["a", "c"]
    assert conflict.message == (
        "No tour can meet the windows of 'a' (50 to 55) and 'c' (52 to 58), whatever the other "
        "windows. If 'c' closed 6 later, there would be a tour."
    )


def test_speaks_in_the_clock_notation():
    instance = replace(load_case("two_windows_clash"), clock=Clock("clock", "minutes"))
    assert re.search("00:50 to 00:55.*6 min later", why(instance).message)


def test_three_windows_clash_though_any_two_fit():
    stops = [Stop("y"), *(Stop(name, [(20, 37)]) for name in "abc")]
    conflict = why(Instance(stops, TENS))
    assert conflict.stops == ["a", "b", "c"]
    assert "closed 3 later" in conflict.message


def test_a_stop_reached_only_by_a_detour_is_not_blamed():
    """Deleting b, rather than lifting its window, would make c look out of reach."""
    instance = load_case("only_the_detour_is_on_time")
    stops = [replace(instance.stops[0], windows=[(0, 40)]), *instance.stops[1:]]
    conflict = why(replace(instance, stops=stops))
    assert conflict.stops == ["yard"]
    assert "'yard' closed 15 later" in conflict.message


def test_a_window_that_opens_after_the_road_closes():
    roads = Slices([0, 30], [[[0, 5], [5, 0]], [[0, 5], [None, 0]]])
    conflict = why(Instance([Stop("y"), Stop("a", [(40, 50)])], roads))
    assert "'a' opened 10.1 earlier" in conflict.message


def test_blames_the_grid_with_one_solve():
    calls = []

    def counted(instance, options):
        calls.append(options)
        return by_oracle(instance, options)

    conflict = why(load_case("tour_needs_a_finer_grid"), counted, method="full")
    assert conflict.message.startswith("Only time_step=1 is to blame")
    assert [options.time_step for options in calls] == [None]


@pytest.mark.parametrize(
    ("closed", "options", "blamed"),
    [
        ((1, 0), {"wait": False, "fixed_start": True, "time_step": 1}, "wait=False is"),
        ((0, 1), {"wait": False, "fixed_start": True}, "fixed_start=True is"),
        ((0, 1), {"reject": lambda tour: tour, "wait": False}, "reject is"),
        ((0, 1), {"reject": lambda tour: tour, "fixed_start": True}, "=True and reject are"),
    ],
)
def test_blames_the_fewest_options(closed, options, blamed):
    early = [[0, 5], [5, 0]]
    early[closed[0]][closed[1]] = None
    instance = Instance([Stop("y"), Stop("a")], Slices([0, 20], [early, [[0, 5], [5, 0]]]))
    assert blamed in why(instance, **options).message


@pytest.mark.parametrize(
    ("more", "stops", "words"),
    [
        ({"precedences": [("a", "b"), ("b", "c"), ("c", "a")]}, "abc", "cycle"),
        ({"precedences": [("a", "y")]}, "ay", "is the start"),
        ({"precedences": [("a", "b")], "end": "a"}, "ab", "is the end"),
        ({"travel_time": [[1, 1, None, 1]] * 4}, "b", "No road reaches 'b'"),
        ({"cost": [[1] * 4, [None] * 4, [1] * 4, [1] * 4]}, "a", "No road leaves 'a'"),
        ({"cost": [[1] * 4] * 2 + [[None] * 4] * 2, "end": None}, "bc", "only one stop can come"),
        ({"cost": [[1, 1, None, None]] * 2 + [[1] * 4] * 2}, "bc", "from the start to"),
        ({"cost": [[1] * 4] * 2 + [[None, None, 1, 1]] * 2}, "bc", "to the end"),
    ],
)
def test_reasons_that_need_no_solve(more, stops, words):
    conflict = why(plain(**more), never_called)
    assert sorted(conflict.stops) == list(stops)
    assert words in conflict.message


def test_roads_that_allow_no_order():
    star = [[1] * 4] + [[1, None, None, None]] * 3
    assert "The roads allow no order" in why(plain(star)).message


def test_a_precedence_against_the_windows():
    stops = [Stop("y"), Stop("a", [(50, 60)]), Stop("b", [(10, 20)]), Stop("c", [(0, 99)])]
    conflict = why(Instance(stops, TENS, precedences=[("a", "b"), ("a", "c")]))
    assert conflict.stops == ["a", "b"]
    assert "visit 'a' before 'b'" in conflict.message


def infeasible_instances(count):
    """Random instances, with their windows cut short until they have no tour."""

    def squeezed(seed):
        instance = random_instance(seed, integer=True, size=5)
        stops = [
            replace(stop, windows=[(a, min(b, a + 9)) for a, b in stop.windows[:1]])
            if stop.name != instance.start
            else stop
            for stop in instance.stops
        ]
        return replace(instance, stops=stops, precedences=())

    candidates = map(squeezed, itertools.count())
    return itertools.islice((each for each in candidates if best_cost(each) is None), count)


def test_the_conflicts_of_solve_are_true_and_minimal_and_their_moves_are_enough():
    moves = 0
    for instance in infeasible_instances(20):
        conflict = solve_quietly(instance).conflict
        clashing = keeping_windows(instance, conflict.stops)
        assert best_cost(clashing) is None
        if not conflict.message.startswith("No tour can"):
            continue
        for name in conflict.stops:
            assert best_cost(keeping_windows(instance, set(conflict.stops) - {name})) is not None
        if move := re.search(r"If '(\w+)' closed (\d+) later", conflict.message):
            moves += 1
            for short, is_enough in ((0, True), (1, False)):
                stops = list(clashing.stops)
                stop = stops[index := instance.index(move[1])]
                *others, (opens, closes) = stop.windows
                windows = [*others, (opens, closes + int(move[2]) - short)]
                stops[index] = replace(stop, windows=windows)
                assert (best_cost(replace(clashing, stops=stops)) is not None) == is_enough
    assert moves >= 10


@pytest.mark.parametrize("budget", [0, 1, 3, 6])
def test_stays_true_when_the_budget_runs_out(budget):
    for instance in infeasible_instances(8):
        calls = itertools.count()

        def limited(instance, options, calls=calls):
            return by_oracle(instance, options) if next(calls) < budget else None

        conflict = why(instance, limited)
        assert best_cost(keeping_windows(instance, conflict.stops)) is None
        assert next(calls) <= budget + 1


@pytest.mark.parametrize(
    ("windows", "words"),
    [
        ([[(0, 4)], [], []], "It is missed by at least 6."),
        ([[(20, 23)], [(20, 22)], []], "One of them is missed by at least 7."),
    ],
)
def test_an_evident_clash_has_a_size_without_any_solve(windows, words):
    instance = Instance([Stop("y"), *map(Stop, "abc", windows)], TENS)
    assert why(instance, lambda *_: None).message.endswith(words)


def test_lifted_windows_need_no_search_where_the_plain_order_does(monkeypatch):
    """On hundreds of stops, one search without windows takes the explanation's whole budget."""
    sizes = []

    def counted(search, options):
        sizes.append(len(search.network.problem.instance.stops))
        run_method(search, options)

    monkeypatch.setattr(infeasibility, "run_method", counted)
    stops = [Stop("y"), Stop("a"), Stop("b"), Stop("c", [(0, 4)])]
    assert "'c' closed 6 later" in solve_quietly(Instance(stops, TENS)).conflict.message
    assert len(stops) not in sizes
