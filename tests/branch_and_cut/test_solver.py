import math
from collections import Counter

import mip
import numpy as np
import pytest

import tdtsp
from tdtsp.branch_and_cut import BranchAndCut, Formulation
from tdtsp.branch_and_cut.callbacks.paths import InfeasiblePaths
from tdtsp.branch_and_cut.callbacks.refinement import IntervalZAgg
from tdtsp.branch_and_cut.callbacks.subtours import Subtours
from tdtsp.branch_and_cut.callbacks.tours import WholeTours
from tdtsp.kernel.labels import label
from tdtsp.search import Node
from tdtsp.tree.methods import MODEL_ALONE
from tdtsp.walks import Ascent, Clues
from tests.stress import Forbid
from tests.support.judge import assert_solves, solve_quietly
from tests.support.networks import WIDE, best_of, search_of
from tests.support.random_instances import random_instance, random_options
from tests.support.rush_hours import rush_hours
from tests.support.unaided import model_alone, using

ALONE = [{"labelling": False}]


@pytest.fixture
def _no_heuristics():
    """Make `solve` run the tree at once: on small instances the heuristics leave it nothing."""
    with using(MODEL_ALONE):
        yield


@pytest.mark.usefixtures("_no_heuristics")
@pytest.mark.parametrize("grid", [False, True])
@pytest.mark.parametrize("seed", range(1000, 1040))
def test_agrees_with_exhaustive_search(seed, grid):
    options = random_options(seed, grid=grid) | {"gap": 0.2 if seed % 8 == 0 else 0}
    (result,) = assert_solves(random_instance(seed), options, ALONE)
    assert result.stats.labels == 0


@pytest.mark.usefixtures("_no_heuristics")
@pytest.mark.parametrize("seed", range(1100, 1115))
def test_reject_forbids_a_run_of_the_best_tour(seed):
    instance, options = random_instance(seed, size=5), random_options(seed)
    tour = solve_quietly(instance, **options).tour or [stop.name for stop in instance.stops]
    forbid = Forbid(tour[seed % 3 :][: 2 + seed % 2])
    (result,) = assert_solves(instance, options | {"reject": forbid}, ALONE)
    assert result.tour is None or forbid(list(result.tour)) is None


@pytest.mark.usefixtures("_no_heuristics")
def test_rejecting_every_tour_is_infeasible():
    result = solve_quietly(rush_hours(0, 5), reject=lambda tour: tour)
    assert result.status == "infeasible"


@pytest.mark.parametrize("time_step", [None, 1])
@pytest.mark.parametrize(
    "options",
    [{}, {"wait": False}, {"objective": "makespan"}, {"objective": "duration"}],
    ids=str,
)
def test_agrees_with_the_labelling_on_more_stops(options, time_step):
    search = search_of(rush_hours(1, 11), time_step=time_step, **options)
    model_alone(search).run()
    assert search.cost == pytest.approx(best_of(search.whole_network))
    assert search.bound == search.cost


@pytest.mark.parametrize("wait", [True, False])
def test_the_first_bound_on_a_makespan_is_at_least_the_earliest_finish(wait):
    search = search_of(rush_hours(2, 12, width=20), objective="makespan", wait=wait)
    earliest_finish, solver = search.network.tables.earliest[-1], BranchAndCut(search)
    solver.step_at_root()
    assert search.stats.lp_solves == 1
    assert solver.root_bound >= earliest_finish - 1e-6


def test_one_model_is_built_and_every_family_adds_to_it(monkeypatch):
    added, solved = Counter(), set()
    families = IntervalZAgg, Subtours, InfeasiblePaths, WholeTours
    for family in families:

        def counted(self, model, *place, generate=family.generate_constrs):
            size = model.lp.size
            generate(self, model, *place)
            added[type(self)] += model.lp.size - size

        monkeypatch.setattr(family, "generate_constrs", counted)
    optimize = mip.Model.optimize
    monkeypatch.setattr(
        mip.Model, "optimize", lambda model, **named: solved.add(model) or optimize(model, **named)
    )
    search = search_of(rush_hours(2, 12))
    model_alone(search).run()
    assert len(solved) == search.stats.models_built == 1
    assert all(issubclass(family, mip.ConstrsGenerator) and added[family] for family in families)


def test_the_tree_is_exact_with_no_formulation_of_time():
    search = search_of(rush_hours(3, 7))
    model_alone(search, formulation=lambda _: Formulation()).run()
    assert search.cost == pytest.approx(best_of(search.whole_network))
    assert search.stats.refinements == 0


def test_arcs_that_start_outside_cbc_are_priced_in(monkeypatch):
    monkeypatch.setattr("tdtsp.branch_and_cut.model.FIRST_ARCS", 1)
    search = search_of(rush_hours(2, 10))
    model_alone(search).run()
    assert search.cost == pytest.approx(best_of(search.whole_network))


@pytest.mark.parametrize("closes_from", [1, 3])
def test_the_labelling_takes_the_place_of_branching(closes_from, monkeypatch):
    search, given = search_of(rush_hours(2, 12), wait=False), []

    def label_plainly(network, cutoff, limits, excluded, width):
        given.append(network)
        width = WIDE if len(given) >= closes_from else 1
        return label(network, limits, width, cutoff, exact=True)

    monkeypatch.setattr("tdtsp.branch_and_cut.solver.label_plainly", label_plainly)
    solver, nodes = BranchAndCut(search, labels=True), [Node()]
    while nodes:
        node, parts = solver.step(nodes.pop(), 1.0)
        nodes += [node] if parts is None else parts
    assert search.cost == pytest.approx(best_of(search.whole_network))
    assert len(given) >= closes_from
    assert (search.stats.nodes == 1) == (closes_from == 1)


@pytest.mark.parametrize("rounds", [0, 1, 3])
def test_a_tour_and_a_network_found_during_a_pause_are_taken_up(rounds):
    search = search_of(rush_hours(2, 12))
    tree = model_alone(search)
    for _ in range(rounds):
        tree.run_round()
    assert not search.finished
    best = label(search.whole_network, search.limits, WIDE)
    arcs = np.zeros((search.network.nodes,) * 2, np.bool_)
    arcs[best.order[:-1], best.order[1:]] = True
    search.shrink(search.network.tightened(search.limits, arcs))
    solves = search.stats.lp_solves
    tree.run()
    assert search.order == best.order
    assert search.stats.lp_solves - solves <= 3


def test_the_duals_of_the_opening_give_the_walks_its_bound_or_better():
    search = search_of(tdtsp.generate(14, periods=1, kind="driving"), objective="travel_time")
    solver = BranchAndCut(search)
    while search.duals is None:
        solver.step_at_root()
    order = np.array(label(search.whole_network, search.limits, WIDE).order)
    assert search.duals.crossings
    for crossing, dual in search.duals.crossings:
        assert 0 < dual < math.inf
        assert (crossing.tails[order[:-1]] & crossing.heads[order[1:]]).any()
    walks = Ascent(search.network, Clues(duals=search.duals), math.inf, search.limits)
    assert walks.bound >= 0.9999 * solver.root_bound > 0
