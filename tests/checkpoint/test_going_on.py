"""A solve that is cut into many short runs ends where an unbroken one does."""

import json
import time
from collections import Counter
from dataclasses import replace

import pytest

import tdtsp
from tdtsp.checkpoint import snapshots
from tdtsp.tree import Tree
from tdtsp.tree.methods import MODEL_ALONE
from tests.paper.paper import WAITING, Drawn
from tests.support import exhaustive
from tests.support.audit import Audit
from tests.support.judge import assert_right, assert_true, solve_quietly
from tests.support.random_rules import ruled_case
from tests.support.ruled_cases import DRAWS
from tests.support.rush_hours import rush_hours
from tests.support.short_runs import AfterLooks, assert_never_worse, short_runs
from tests.support.small_cases import SEEDS
from tests.support.steep_prices import steep_case
from tests.support.unaided import FORCED, UNAIDED, using
from tests.walks.test_branching import kind_of

VARIANTS = [*FORCED.values(), MODEL_ALONE]
HANG = 60


def stored(path):
    return json.loads(path.read_text())["content"]


def test_no_good_order_is_lost_between_trees_that_go_on_from_each_others_data():
    kinds = Counter()
    for shift, draw in enumerate(DRAWS.values()):
        for seed in SEEDS[shift % 2 :: 2]:
            case, methods = draw(seed), VARIANTS[(seed // 2 + shift) % len(VARIANTS)]
            missing, start, rounds = case.best, None, 2
            while missing:
                search = Audit(case)
                search.missing, search.limits.deadline = dict(missing), time.monotonic() + HANG
                tree = Tree(search, methods, start=start)
                for _ in range(rounds):
                    if not search.finished:
                        tree.run_round()
                missing, rounds = search.missing, rounds + 2
                data = json.loads(json.dumps(snapshots.encode(tree.snapshot()), allow_nan=False))
                start = snapshots.decode(data, search.problem.nodes)
                hinted = [bool(part.hint) for part in start.parts]
                assert hinted == ["hint" in part for part in data["parts"]]
                kinds.update(kind_of(own) for part in start.parts for own in part.node.decisions)
                kinds["hint"] += any(hinted)
                kinds["timeless"] += start.frame.counts_stops
    assert set(+kinds) >= {"start", "time", "visit", "arc", "hint", "timeless"}


@pytest.mark.filterwarnings("ignore:A plan may fetch")
def test_short_runs_agree_with_exhaustive_search_and_every_bound_is_true(tmp_path):
    runs = 0
    for seed in SEEDS:
        instance, options = ruled_case(seed, grid=True)
        best = exhaustive.best_cost(instance, **options)
        with using(VARIANTS[seed % len(VARIANTS)]):
            results = short_runs(instance, tmp_path / f"{seed}", 8, 1.5, **options)
        for result in results:
            assert_true(instance, result, best)
        assert_right(instance, results[-1], best)
        assert_never_worse(results)
        runs += len(results)
    assert runs > 2 * len(SEEDS)


@pytest.mark.parametrize("methods", [FORCED["walks alone"], MODEL_ALONE], ids=["walks", "model"])
def test_runs_that_are_each_too_short_finish_a_tree_between_them(methods, tmp_path):
    instance = rush_hours(4, 8, 200)
    with using(replace(methods, tours=True)):
        unbroken = solve_quietly(instance, cancel=(looks := AfterLooks(10**9)))
        results = short_runs(instance, tmp_path / "kept", looks.taken // 2, growth=1.05)
    assert 1 < len(results) < 20
    for result in results:
        assert_true(instance, result, unbroken.cost)
    assert_right(instance, results[-1], unbroken.cost)
    assert_never_worse(results)


@pytest.mark.parametrize("formulation", ["z-agg", "z-flow"])
@pytest.mark.parametrize("waiting", WAITING)
def test_a_printed_formulation_goes_on_with_the_arcs_that_are_left(formulation, waiting, tmp_path):
    models = 0
    for seed in range(3):
        drawn = Drawn(seed, waiting, size=7)
        instance, options = drawn.instance, drawn.options | {"formulation": formulation}
        best = exhaustive.best_cost(instance, **drawn.options)
        results = short_runs(instance, tmp_path / f"{seed}", 8, 1.4, **options)
        for result in results:
            assert_true(instance, result, best)
        assert_right(instance, results[-1], best)
        models += sum(result.stats.models_built for result in results)
    assert models > 3


def test_what_a_wide_gap_has_set_aside_is_searched_under_a_narrow_one(tmp_path):
    instance, path = rush_hours(5, 9, 200), tmp_path / "kept"
    best = solve_quietly(instance)
    second = solve_quietly(instance, reject=lambda tour: tour if tour == best.tour else None)
    gap = 1.2 * (second.cost - best.cost) / second.cost
    with using(FORCED["walks alone"]):
        short_runs(instance, path, 40, gap=gap, initial_tour=second)
        assert stored(path)["snapshot"]["cutoff"] < best.cost < stored(path)["cost"]
        assert_right(instance, solve_quietly(instance, checkpoint=path), best.cost)


def test_a_run_that_the_gap_ends_at_once_keeps_the_nodes_for_a_later_one(tmp_path):
    instance, path = rush_hours(5, 9, 200), tmp_path / "kept"
    with using(replace(FORCED["walks alone"], tours=True)):
        solve_quietly(instance, cancel=(looks := AfterLooks(10**9)))
        first = solve_quietly(instance, checkpoint=path, cancel=AfterLooks(looks.taken - 20))
        before, seen = stored(path)["snapshot"], []
        second = solve_quietly(
            instance, checkpoint=path, gap=0.9, threads=2, seed=7, progress=seen.append
        )
    assert (first.status, second.status, second.bound) == ("feasible", "optimal", first.bound)
    assert stored(path)["snapshot"] == before
    assert seen[0].open_nodes == len(before["parts"]) > 0


def test_a_higher_cap_on_steep_prices_is_gone_on_with(tmp_path):
    raised = 0
    for seed in 61, 66, 70, 73, 85, 95:  # whose best tours pay a capped price
        (instance, options), path = steep_case(seed), tmp_path / f"{seed}"
        unbroken, caps = solve_quietly(instance, **options), set()
        with using(UNAIDED):
            for looks in range(8, 1000, 4):
                result = solve_quietly(
                    instance, checkpoint=path, cancel=AfterLooks(looks), **options
                )
                caps.add(path.exists() and stored(path)["price_cap"])
                if not result.stopped_by:
                    break
                assert unbroken.cost is None or result.bound <= unbroken.cost * (1 + 1e-8)
        assert (result.status, result.cost) == (unbroken.status, pytest.approx(unbroken.cost))
        raised += len(caps - {False}) > 1
    assert raised


@pytest.mark.parametrize("keywords", [{}, {"method": "ddd"}, {"formulation": "z-agg"}])
def test_a_finished_search_is_not_made_again(keywords, tmp_path):
    instance, path = rush_hours(1, 6, 30), tmp_path / "kept"
    first = solve_quietly(instance, checkpoint=path, **keywords)
    again = solve_quietly(instance, checkpoint=path, time_limit=0, **keywords)
    assert (again.status, again.schedule) == ("optimal", first.schedule)
    assert again.stats.labels == again.stats.lp_solves == 0
    assert (again.stats.proved_by, again.options.checkpoint) == (first.stats.proved_by, None)


def test_an_infeasible_day_stays_so(tmp_path):
    stops = [tdtsp.Stop("depot"), tdtsp.Stop("a", [(5, 6)]), tdtsp.Stop("b", [(5, 6)])]
    day = tdtsp.Instance(stops, [[5] * 3] * 3)
    first, again = (tdtsp.solve(day, checkpoint=tmp_path / "kept") for _ in range(2))
    assert (again.status, again.conflict) == ("infeasible", first.conflict)
