"""The caller's own cuts, against exhaustive search."""

import pickle
import threading
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

import tdtsp
from tdtsp.tree import Methods
from tdtsp.tree.methods import MODEL_ALONE
from tests.support import exhaustive
from tests.support.judge import assert_right, solve_quietly
from tests.support.random_instances import random_instance, random_options
from tests.support.random_rules import RULES, with_rules
from tests.support.rush_hours import rush_hours
from tests.support.small_cases import SEEDS
from tests.support.transform import keeping_windows
from tests.support.unaided import FORCED, UNAIDED, using

VARIANTS = [Methods(), MODEL_ALONE, UNAIDED, FORCED["narrow beams"], FORCED["with the model"]]
DAY = rush_hours(4, 8, 200)


def flow_of(instance, tour):
    flow = np.zeros((len(instance.stops),) * 2)
    for tail, head in pairwise(map(instance.index, tour)):
        flow[tail, head] = tail != head
    return flow


def against(instance, tour, seed, count=2):
    """Limits of mixed signs, which that tour breaks."""
    draw, flow = np.random.default_rng(seed), flow_of(instance, tour)
    matrices = draw.integers(-2, 7, (count, *flow.shape)) + 3 * flow
    return [tdtsp.Limit(matrix, (matrix * flow).sum() - 1) for matrix in matrices]


def when_broken(limits):
    return lambda flow: (own for own in limits if (own.per_arc * flow).sum() > own.most + 1e-9)


@pytest.mark.filterwarnings("ignore:A plan may fetch")
def test_the_answer_is_the_best_tour_that_keeps_the_limits():
    statuses = []
    for seed in SEEDS[:10]:
        wide = keeping_windows(random_instance(seed, size=6, profile="slices", fifo=True), [])
        instance, options = with_rules(
            wide, random_options(seed, grid=True), seed, [RULES[seed % len(RULES)]]
        )
        if tour := solve_quietly(instance, **options).tour:
            limits = against(instance, tour, seed, count=1 + seed % 2)
            limited = replace(instance, limits=limits)
            with using(VARIANTS[(seed + 2) % len(VARIANTS)]):
                result = solve_quietly(instance, lazy=when_broken(limits), **options)
            assert_right(instance, result, exhaustive.best_cost(limited, **options))
            assert result.tour is None or not list(
                when_broken(limits)(flow_of(instance, result.tour))
            )
            statuses.append(result.status)
    assert statuses.count("optimal") > 3


def test_limits_that_no_tour_keeps_are_blamed():
    result = solve_quietly(DAY, lazy=lambda flow: [tdtsp.Limit(np.ones(flow.shape), 2)])
    assert (result.status, result.conflict.message[:22]) == ("infeasible", "Only lazy is to blame:")


def test_the_model_shows_its_solutions_on_the_callers_thread_and_keeps_the_cuts(tmp_path):
    instance, flows, threads = replace(DAY, start="3", end="3"), [], set()
    limits = against(instance, solve_quietly(instance).tour, 0)

    def lazy(flow):
        flows.append(flow)
        threads.add(threading.get_ident())
        return limits

    keywords = {"labelling": False, "threads": 2, "write_model": tmp_path / "model.lp"}
    result = solve_quietly(instance, lazy=lazy, **keywords)
    assert_right(instance, result, solve_quietly(replace(instance, limits=limits)).cost)
    assert threads == {threading.get_ident()}
    assert any(((flow > 0.01) & (flow < 0.99)).any() for flow in flows)
    assert all(np.allclose([flow.sum(axis=0), flow.sum(axis=1)], 1) for flow in flows)
    assert any(np.array_equal(flow, flow_of(instance, result.tour)) for flow in flows)
    assert (result.stats.cuts_by_family["lazy"], result.stats.models_built) == (2, 1)
    assert (tmp_path / "model.lp").read_text().count(" lazy_") == 2
    assert pickle.loads(pickle.dumps(result)).options.lazy is None


def test_a_limit_that_most_tours_break_is_handed_to_the_walks_and_the_labelling():
    instance, calls = rush_hours(2, 12, 200), []
    (limit,) = against(instance, solve_quietly(instance).tour, 1, count=1)
    limits = [tdtsp.Limit(limit.per_arc, limit.most - 54)]

    def lazy(flow):
        calls.append(None)
        return when_broken(limits)(flow)

    with using(Methods(model=False, tours=False)):
        result = solve_quietly(instance, lazy=lazy)
    assert_right(instance, result, solve_quietly(replace(instance, limits=limits)).cost)
    assert len(calls) < 30
    assert result.instance is instance


def test_a_limit_for_each_tour_ends_too():
    ranked = []

    def forbid_the_best_three(flow):
        is_forbidden = any(np.allclose(flow, flow_of(DAY, tour)) for tour in ranked)
        return tdtsp.Limit(flow.round(), len(flow) - 1) if is_forbidden else None

    for _ in range(3):
        ranked.append(solve_quietly(DAY, reject=lambda tour: tour if tour in ranked else None).tour)
    fourth = solve_quietly(DAY, reject=lambda tour: tour if tour in ranked else None)
    assert_right(DAY, solve_quietly(DAY, lazy=forbid_the_best_three), fourth.cost)


def test_a_cut_that_is_not_valid_is_reported():
    best = solve_quietly(DAY)
    cut = tdtsp.Limit(flow_of(DAY, best.tour), 7, name="my cut")

    def on_fractions_only(flow):
        return [cut] if (flow != flow.round()).any() else []

    with pytest.raises(tdtsp.InputError, match="my cut, which cuts off the tour"):
        solve_quietly(DAY, lazy=on_fractions_only, initial_tour=best, labelling=False)


@pytest.mark.parametrize(
    ("returned", "words"),
    [
        (True, "lazy returned True. It must return a list"),
        ([["0", "1"]], "what lazy returned must be a Limit"),
        ([tdtsp.Limit(np.ones((3, 3)), 1)], "what lazy returned: per_arc is 3 x 3"),
    ],
)
def test_what_is_no_limit_is_refused(returned, words):
    with pytest.raises(tdtsp.InputError, match=words):
        solve_quietly(DAY, lazy=lambda flow: returned)
