import gc
import itertools
import math
import time
import weakref

import mip
import numpy as np
import pytest

from tdtsp.branch_and_cut import lp as lp_module
from tdtsp.branch_and_cut.lp import LinearProgram
from tdtsp.kernel.calls import LimitReached, Limits


def assignment(costs, limits=None, spare=False):
    """The assignment problem, whose relaxation is exact, and its columns as a matrix."""
    lp = LinearProgram(limits or Limits(), float(np.median(abs(costs))))
    x = lp.add_columns(costs.ravel(), spare=spare).reshape(costs.shape)
    for line in (*x, *x.T):
        lp.add_row(line, 1.0, "=", 1.0)
    return lp, x


def assignments(costs):
    rows = range(len(costs))
    return {picks: costs[rows, picks].sum() for picks in itertools.permutations(rows)}


def random_costs(seed, size=5):
    return np.random.default_rng(seed).uniform(-3, 10, (size, size))


@pytest.mark.parametrize("unit", [1e-9, 1, 1e12])
@pytest.mark.parametrize("seed", range(5))
def test_the_bound_is_the_optimum_in_any_unit(seed, unit):
    costs = unit * random_costs(seed)
    lp, x = assignment(costs)
    solution = lp.solve()
    best = min(assignments(costs).values())
    assert best - 1e-10 * unit <= solution.bound <= best
    assert (costs * solution.values[x]).sum() == pytest.approx(best)


def test_reduced_costs_bound_every_point():
    costs = random_costs(0)
    lp, x = assignment(costs)
    solution = lp.solve()
    paid = np.maximum(solution.reduced_costs[x], 0)
    assert paid.max() > 1
    for picks, cost in assignments(costs).items():
        assert cost >= solution.bound + paid[range(5), picks].sum()


def test_closed_columns_open_again_and_dropped_ones_do_not():
    lp, x = assignment(np.array([[1.0, 5.0], [5.0, 1.0]]))
    assert lp.solve([x[0, 0]]).bound == pytest.approx(10)
    assert lp.solve(x[0]).bound == math.inf
    assert lp.solve().bound == pytest.approx(2)
    lp.drop([x[1, 1]])
    assert lp.solve().bound == pytest.approx(10)


def test_numbers_outlive_the_clean_up():
    costs = random_costs(1)
    lp, x = assignment(costs)
    slack = lp.add_row(x[0], 1.0, "<", 2.0, removable=True)
    for line in x:
        lp.add_row(line, 1.0, "<", 3.0, removable=True)
    kept = lp.add_row([x[1, 1], x[2, 2]], 1.0, ">", 2.0)
    lp.drop(x[0, :3])
    for _ in range(lp_module.IDLE_SOLVES):
        lp.solve()
    lp.tidy()
    assert lp.holds(np.array([slack, kept])).tolist() == [False, True]
    extra = lp.add_column(-1.0, [slack])
    solution = lp.solve()
    allowed = [cost for p, cost in assignments(costs).items() if p[0] > 2 and p[1:3] == (1, 2)]
    assert solution.bound == pytest.approx(min(allowed) - 1)
    assert solution.values[[x[1, 1], extra]] == pytest.approx(1)


@pytest.mark.parametrize("seed", range(5))
def test_spare_columns_are_priced_in(seed):
    costs = random_costs(seed)
    lp, x = assignment(costs, spare=costs.ravel() < 8 if seed else True)
    solution = lp.solve()
    assert solution.bound == pytest.approx(min(assignments(costs).values()))
    assert solution.values[x].sum(axis=0) == pytest.approx(1)


def test_the_floor_takes_in_later_columns():
    lp = LinearProgram(Limits())
    x = lp.add_column(-5.0)
    lp.add_row([x], 1.0, "=", 1.0)
    lp.add_floor(np.array([x]), np.array([2.0]), most=20)
    assert lp.solve().bound == pytest.approx(2)
    for total in 2, 3:
        lp.add_row([lp.add_column(4.0)], 1.0, "=", 1.0)
        assert lp.solve().bound == pytest.approx(total)


@pytest.mark.parametrize("status", ["INFEASIBLE", "ERROR", "UNBOUNDED"])
@pytest.mark.parametrize("failures", [1, 2])
def test_a_failure_of_cbc_is_no_bound(monkeypatch, status, failures):
    costs = random_costs(2)
    lp, _ = assignment(costs)
    optimize, lies = mip.Model.optimize, [mip.OptimizationStatus[status]] * failures
    monkeypatch.setattr(
        mip.Model,
        "optimize",
        lambda *given, **named: lies.pop() if lies else optimize(*given, **named),
    )
    assert lp.solve().bound <= min(assignments(costs).values())
    assert not lies


def test_wrong_duals_are_no_bound(monkeypatch):
    costs = random_costs(3)
    lp, x = assignment(costs)
    lp.add_row(x[0], 1.0, "<", 5.0)
    lp.add_row(x[0], 1.0, ">", -5.0)
    noise = np.random.default_rng(0)
    monkeypatch.setattr("mip.cbc.SolverCbc.constr_get_pi", lambda *_: noise.normal(0, 100))
    assert max(lp.solve().bound for _ in range(50)) <= min(assignments(costs).values())


def test_a_truncated_solve_goes_on(monkeypatch):
    costs = random_costs(4, size=30)
    expected = assignment(costs)[0].solve().bound
    optimize, statuses = mip.Model.optimize, []

    def in_small_slices(model, **named):
        model.solver.set_max_iter(10)
        statuses.append(optimize(model, **named))
        return statuses[-1]

    lp, _ = assignment(costs)
    monkeypatch.setattr(mip.Model, "optimize", in_small_slices)
    assert lp.solve().bound == pytest.approx(expected)
    assert mip.OptimizationStatus.TRUNCATED in statuses


@pytest.mark.parametrize(
    ("field", "value", "limit"),
    [("deadline", time.monotonic(), "time_limit"), ("memory", 1000, "memory_limit")],
    ids=["time", "memory"],
)
def test_limits_end_a_solve(field, value, limit):
    limits = Limits()
    lp, _ = assignment(random_costs(5), limits)
    setattr(limits, field, value)
    with pytest.raises(LimitReached, match=limit):
        lp.solve()


def test_cbc_is_freed_without_waiting_for_the_garbage_collector():
    gc.disable()
    try:
        lp, _ = assignment(random_costs(6))
        lp.solve()
        solver = weakref.ref(lp._simplex.model.solver)
        del lp
        assert solver() is None
    finally:
        gc.enable()
