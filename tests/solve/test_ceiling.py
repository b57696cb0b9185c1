"""The cost that no tour exceeds, and the proofs of infeasibility that rest on it."""

import numpy as np
import pytest

import tdtsp
from tdtsp.kernel import Problem
from tdtsp.problem import Options
from tdtsp.solve import infeasibility
from tdtsp.solve.ceiling import cost_ceiling
from tests.support.exhaustive import best_cost
from tests.support.random_instances import random_instance, random_options


def test_no_optimum_is_above_the_ceiling():
    compared = 0
    for seed in range(200):
        instance, options = random_instance(seed, size=2 + seed % 3), random_options(seed)
        if (best := best_cost(instance, **options)) is not None:
            problem = Problem(instance, Options(**options))
            assert best - problem.clock_offset < cost_ceiling(problem), seed
            compared += 1
    assert compared > 80


@pytest.mark.parametrize("options", [{}, {"objective": "makespan"}, {"labelling": False}])
def test_a_day_that_is_too_short_is_proved_so(options, monkeypatch):
    """The shortest tour takes 237, and no few stops clash."""
    monkeypatch.setattr(infeasibility, "_MOST_SECONDS", 0.0)
    places = np.random.default_rng(0).uniform(0, 50, (30, 2))
    stops = [tdtsp.Stop("yard", [(0, 200)]), *(tdtsp.Stop(str(k)) for k in range(1, 30))]
    instance = tdtsp.Instance(stops, np.hypot(*(places[:, None] - places).T))
    result = tdtsp.solve(instance, threads=1, time_limit=120, **options)
    assert result.status == "infeasible"
    assert result.conflict.stops == ["yard"]
