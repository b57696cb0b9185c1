"""Hold a solve against the oracle."""

import math
import warnings

import tdtsp
from tests.support import exhaustive
from tests.support.exhaustive import TOLERANCE


def solve_quietly(instance, **options):
    """Solve, by default on one thread, without the warnings that random days earn."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", message=".*FIFO|A plan may fetch")
        return tdtsp.solve(instance, **{"threads": 1} | options)


def assert_true(instance, result, best, exact=True):
    """Check a solve's tour and every bound. `best` is the optimum, or if not `exact` some cost."""
    tdtsp.check(instance, result)
    found = _found(result, best)
    if result.tour:
        assert math.isclose(sum(result.breakdown.values()), result.cost, abs_tol=1e-9), found
        assert not exact or (best is not None and result.cost >= best - TOLERANCE), found
    if result.status == "infeasible":
        assert best is None, found
        assert result.conflict.message, found
    elif best is not None:
        bounds = [result.bound, *(bound for _, _, bound in result.history)]
        assert max(bounds) <= best + TOLERANCE, f"{found}; the bounds were {bounds}"


def assert_right(instance, result, best, exact=True, status="optimal"):
    """Check a finished solve: what it claims is true, and its tour is as good as the oracle's."""
    assert_true(instance, result, best, exact)
    assert result.status in (status, "infeasible"), _found(result, best)
    if result.tour and best is not None and result.options.gap == 0:
        assert result.cost <= best + TOLERANCE, _found(result, best)


def _found(result, best):
    return f"{result.status} at cost {result.cost} and bound {result.bound}; the oracle has {best}"


def assert_solves(instance, options, variants, oracle=exhaustive, may_stop=False):
    """Solve with each variant's keywords added; all must agree with the oracle and each other.

    With `may_stop`, a solve that meets its limit is held only to what it claims.
    """
    best, exact = oracle.best_cost(instance, **options), oracle.is_exact(instance, **options)
    results = [solve_quietly(instance, **options, **variant) for variant in variants]
    if not exact:
        costs = [best, *(result.cost for result in results)]
        best = min((cost for cost in costs if cost is not None), default=None)
    for variant, result in zip(variants, results, strict=True):
        try:
            judge = assert_true if may_stop and result.stopped_by else assert_right
            judge(instance, result, best, exact)
        except AssertionError as error:
            raise AssertionError(f"with {options | variant}: {error}") from None
    return results
