"""Lemmas 2 to 9 and Property 6, on seeded instances and partial networks."""

import pytest

from tdtsp.kernel import Limits
from tdtsp.paper.algorithm import Discovery
from tdtsp.paper.formulations.z import ZAgg, ZFlow
from tdtsp.paper.full_program import full_program
from tdtsp.paper.program import Program
from tests.paper.paper import Drawn, optimum
from tests.support.exhaustive import best_cost


@pytest.fixture
def best(drawn):
    return best_cost(drawn.instance, **drawn.options)


def partly_refined(drawn, formulation, share=0.6):
    discovery = Discovery(drawn.search(), formulation)
    drawn.add_nodes(discovery.network, share)
    return discovery


def value_of(discovery, formulation):
    discovery.formulation = formulation
    return optimum(discovery.build()[0])[0]


def test_the_full_program_has_the_optimum(drawn, best):
    network = Discovery(drawn.search(), "base").network
    assert optimum(full_program(network.full, Limits()))[0] == best


def test_the_base_formulation_needs_no_waiting_arc(drawn):
    """Lemma 2."""
    discovery = partly_refined(drawn, "base")
    program, base = discovery.build()
    value, _ = optimum(program)
    base.update(arc for arc in discovery.network.arcs if not arc.waits)
    assert optimum(program)[0] == value


@pytest.mark.parametrize("name", ["base", "path", "z", "z-agg"])
def test_refining_raises_a_true_bound(drawn, best, name):
    """Lemmas 3, 4, 6 and 9. Nothing is cut off, so that the bounds are the network's alone."""
    discovery, values = Discovery(drawn.search(), name), []
    for _ in range(4):
        program, formulation = discovery.build()
        value, solution = optimum(program)
        values.append(value)
        formulation.refine(solution)
        drawn.add_nodes(discovery.network, 0.15)
    assert values == sorted(values)
    assert values[-1] <= best


def test_add_paths_ends_with_an_optimal_path(seed, waiting):
    """Lemma 5. A path waits one step longer each round, hence the narrow windows."""
    drawn = Drawn(seed, waiting, width=3)
    discovery = partly_refined(drawn, "path", share=1.0)
    for _ in range(200):
        program, formulation = discovery.build()
        value, solution = optimum(program)
        if not formulation.travelled(solution):
            break
        formulation.refine(solution)
    assert not formulation.travelled(solution)
    assert value == best_cost(drawn.instance, **drawn.options)


def test_z_on_all_timed_nodes_has_the_optimum(drawn, best):
    """Lemma 7, with the condition that it needs: every arc is charged its correct cost."""
    assert value_of(partly_refined(drawn, "z", share=1.0), "z") == best


@pytest.mark.parametrize("share", [0.4, 0.8])
def test_z_equals_z_agg(drawn, share):
    """Lemma 8, and the same for z-flow."""
    discovery = partly_refined(drawn, "z", share)
    z, z_agg, z_flow, base = (value_of(discovery, n) for n in ("z", "z-agg", "z-flow", "base"))
    assert z == z_agg == z_flow >= base


@pytest.mark.parametrize("name", ["z", "z-agg", "z-flow"])
def test_correct_costs_are_charged_as_far_as_the_path_is_exact(drawn, name):
    """Property 6."""
    discovery = partly_refined(drawn, name, share=0.8)
    network = discovery.network
    program, formulation = discovery.build()
    _, solution = optimum(program)

    def value(total):
        return solution[list(total.columns)].sum()

    taken = {arc.tail: arc for arc, x in formulation.x.items() if value(x)}
    node, exact = network.start, True
    while node in taken:
        arc = taken[node]
        exact = exact and network.prices_correctly(node)
        assert value(formulation.z[arc]) == exact
        node, exact = arc.head, exact and arc.correct
    assert node.city == network.full.sink


@pytest.mark.parametrize("kind", [ZAgg, ZFlow])
def test_an_updated_model_equals_one_built_afresh(drawn, kind):
    """The persistent tree relies on it."""
    discovery = Discovery(drawn.search(), "z")
    program = Program(discovery.network.full.roads, Limits())
    formulation = kind(discovery.network, program, program.x)
    formulation.update()
    for _ in range(3):
        drawn.add_nodes(discovery.network, 0.4)
        formulation.update()
    assert optimum(program)[0] == value_of(discovery, "z")
