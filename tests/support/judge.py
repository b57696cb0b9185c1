"""Hold a solve against the oracle."""

import math
import warnings

import tdtsp
from tests.support.exhaustive import TOLERANCE, best_cost, is_exact


def solve_quietly(instance, **options):
    """Solve on one thread, without the warning that random steps break FIFO."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", message=".*FIFO")
        return tdtsp.solve(instance, threads=1, **options)


def assert_right(instance, result, best, exact=True, status="optimal"):
    """Check a finished solve. `best` is the optimum, or if not `exact` some tour's cost."""
    tdtsp.check(instance, result)
    found = f"{result.status} at cost {result.cost} and bound {result.bound}; the oracle has {best}"
    assert result.status in (status, "infeasible"), found
    if result.tour:
        assert math.isclose(sum(result.breakdown.values()), result.cost, abs_tol=1e-9), found
    if result.status == "infeasible":
        assert best is None, found
        assert result.conflict.message, found
    elif best is not None:
        bounds = [result.bound, *(bound for _, _, bound in result.history)]
        assert max(bounds) <= best + TOLERANCE, f"{found}; the bounds were {bounds}"
        assert result.options.gap > 0 or result.cost <= best + TOLERANCE, found
        assert not exact or result.cost >= best - TOLERANCE, found
    else:
        assert not exact, found


def assert_solves(instance, options, variants):
    """Solve with each variant's keywords added; all must agree with the oracle and each other."""
    best, exact = best_cost(instance, **options), is_exact(instance, **options)
    results = [solve_quietly(instance, **options, **variant) for variant in variants]
    if not exact:
        costs = [best, *(result.cost for result in results)]
        best = min((cost for cost in costs if cost is not None), default=None)
    for variant, result in zip(variants, results, strict=True):
        try:
            assert_right(instance, result, best, exact)
        except AssertionError as error:
            raise AssertionError(f"with {variant}: {error}") from None
    return results
