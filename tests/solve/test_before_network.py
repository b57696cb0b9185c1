"""The first bound of a large day, from the model's opening on the network of least costs."""

import math
from dataclasses import replace

import numpy as np
import pytest

import tdtsp
from tdtsp.kernel import LimitReached, Limits, Network
from tdtsp.search import Search
from tdtsp.solve import before_network
from tdtsp.tree import Methods
from tdtsp.tree.methods import MODEL_ALONE
from tests.support.audit import audit_case
from tests.support.judge import assert_solves, solve_quietly
from tests.support.random_rules import RULES, ruled_case
from tests.support.unaided import UNAIDED, using


@pytest.fixture
def early_bounds(monkeypatch):
    """Every day counts as large. Lists each search's bound as it starts to compile."""
    bounds, compile_network = [], Search.compile

    def noted(search):
        bounds.append(search.bound)
        compile_network(search)

    monkeypatch.setattr(before_network, "_LARGE_WORK", 0)
    monkeypatch.setattr(Network, "bytes_of_least_costs", lambda problem: 0)
    monkeypatch.setattr(Search, "compile", noted)
    return bounds


@pytest.mark.parametrize("seed", range(8))
def test_the_least_costs_have_the_tables_of_the_whole_network(seed):
    whole = audit_case(seed).whole
    least = Network.of_least_costs(whole.problem, Limits())
    assert least.tables.latest[-1] == whole.problem.windows[-1][0, 1]
    tables = least.tables._replace(latest=np.append(least.tables.latest[:-1], np.inf))
    for name, own, expected in zip(whole.tables._fields, tables, whole.tables, strict=True):
        np.testing.assert_allclose(own, expected, rtol=1e-9, atol=whole.tolerance, err_msg=name)


@pytest.mark.filterwarnings("ignore:invalid value encountered")
@pytest.mark.parametrize("rule", RULES)
def test_the_early_bound_is_true_and_its_model_goes_on_to_the_optimum(rule, early_bounds):
    for seed, methods in enumerate([MODEL_ALONE, UNAIDED] * 2):
        instance, options = ruled_case(seed, [rule], size=5, integer=True, profile="slices")
        with using(methods):
            (result,) = assert_solves(instance, options, [{}])
        assert result.stats.models_built <= 1
    assert any(bound > 0 for bound in early_bounds)


def test_a_large_day_has_one_model_and_a_bound_before_its_network(monkeypatch):
    def too_late(search):
        evident.append(search.network.evident_bound)
        raise LimitReached("time_limit")

    evident, instance = [], tdtsp.generate(70, periods=720, kind="driving")
    monkeypatch.setattr(Search, "compile", too_late)
    with using(Methods(tours=False)):
        result = solve_quietly(instance)
    assert (result.status, result.stats.models_built) == ("unknown", 1)
    assert 0 < 1.05 * evident[0] < result.bound < math.inf


@pytest.mark.filterwarnings("error")
@pytest.mark.usefixtures("early_bounds")
def test_a_stop_out_of_reach_is_infeasible_without_a_warning():
    instance = tdtsp.generate(6, kind="plain")
    *stops, last = instance.stops
    stops.append(replace(last, windows=[(instance.origin, instance.origin)]))
    with using(MODEL_ALONE):
        assert tdtsp.solve(replace(instance, stops=stops), threads=1).status == "infeasible"
