"""The ascent where its weights would overflow, and where its core is empty."""

import math

import numpy as np
import pytest

import tdtsp
from tdtsp.kernel import Limits
from tdtsp.kernel.relaxation import Relaxation
from tdtsp.walks import Ascent, Clues
from tests.kernel.relaxations import Climb
from tests.support.medium_cases import medium_network, optimum
from tests.support.networks import SLACK, best_of, network_of
from tests.support.rush_hours import rush_hours


def steps_to_settle(ascent, cutoff):
    for steps in range(300):
        if ascent.is_settled:
            return steps
        ascent.step(cutoff, Limits())
        assert np.isfinite(ascent.hint.multipliers.flat).all()
    pytest.fail("it never settles")


@pytest.mark.parametrize("heat", [1e-3, 1e-6, 1e-12, 1e-40])
@pytest.mark.parametrize("name", ["rush hours", "no waiting"])
def test_a_cold_step_keeps_its_multipliers_finite_and_its_bound_true(name, heat):
    """The centre is far from the sweep, as after a null step, so no weight starts near 1."""
    climb, support = Climb(medium_network(name), 2, 3), None
    climb.ascend(3)
    centre, scale = climb.multipliers, climb.scale
    climb.sweep(visits=centre.visits + scale)
    settings = {"samples": 100, "margin": scale, "tolerance": 0.01, "most_steps": 15}
    for _ in range(3):
        step = climb.relaxation.ascend(
            Limits(), centre, support, temperature=heat * scale, step_size=scale, **settings
        )
        assert np.isfinite(step.multipliers.flat).all()
        assert math.isfinite(step.forecast + step.gain)
        if heat >= 1e-6:  # single precision still tells walks apart
            assert step.trips["flow"][step.trips["tail"] == 0].sum() == pytest.approx(1, abs=1e-3)
        bound, centre = climb.relaxation.sweep(step.multipliers, Limits())
        support = step.support
        assert -math.inf < bound <= optimum(name) + SLACK


@pytest.mark.parametrize("unit", [1e-12, 1, 1e12, 1e20])
def test_the_bound_is_true_and_near_the_optimum_in_any_unit_of_cost(unit):
    network = network_of(rush_hours(1, 10, 170), objective={"travel_time": unit})
    best = best_of(network)
    ascent = Ascent(network, Clues(), 1.02 * best, Limits())
    steps_to_settle(ascent, 1.02 * best)
    assert 0.9 * best < ascent.bound <= best * (1 + 1e-9)


def test_a_core_without_a_walk_leaves_the_centre_as_it_is():
    """Each visit costs more than single precision holds, so the sweep finds no walk."""
    network = network_of(tdtsp.generate(6, kind="plain"))
    climb = Climb(network, 5, 3)
    climb.sweep(visits=np.full(network.nodes, -1e39))
    centre = climb.multipliers._replace(visits=np.arange(network.nodes, dtype=float))
    settings = {"samples": 100, "margin": 1, "tolerance": 0.01, "most_steps": 15}
    step = climb.relaxation.ascend(Limits(), centre, None, temperature=1, step_size=1, **settings)
    assert (step.moves, len(step.trips), len(step.support.uses)) == (0, 0, 0)
    assert (step.gain, step.residual) == (0, math.inf)
    assert np.array_equal(step.multipliers.flat, centre.flat)
    assert not climb.relaxation.cycles(10).any()


def test_an_ascent_whose_every_core_is_empty_settles_on_its_first_bound(monkeypatch):
    def on_no_walks(relaxation, limits, centre, support, **settings):
        relaxation.sweep(centre._replace(visits=np.full_like(centre.visits, -1e39)), limits)
        step = ascend(relaxation, limits, centre, support, **settings)
        assert step.moves == 0
        return step

    ascend, best = Relaxation.ascend, optimum("rush hours")
    monkeypatch.setattr(Relaxation, "ascend", on_no_walks)
    ascent = Ascent(medium_network("rush hours"), Clues(), 1.02 * best, Limits())
    first = ascent.bound
    steps_to_settle(ascent, 1.02 * best)
    assert ascent.gives_bounds
    assert ascent.bound == first <= best
