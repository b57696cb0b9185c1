"""What a plan for the rest of a day claims, beyond what any tour of that rest does."""

import math

import numpy as np

from tdtsp.check.loads import LOAD_TOLERANCE
from tdtsp.check.replay import CLOCK_ULPS, CheckError, fault_at
from tdtsp.problem import Instance, Result
from tdtsp.problem.errors import quote
from tdtsp.remainder import Remainder


def check_under_way(instance: Instance, result: Result) -> None:
    """Raise `CheckError` if the first visit, a load or the breakdown is not as it must be."""
    assert result.under_way is not None
    assert result.schedule is not None
    assert result.cost is not None
    if result.schedule[0].arrive is not None:
        raise fault_at(result.schedule[0], "'arrive' must be null, since the vehicle stands there")
    remainder = Remainder(instance, result.under_way, result.options)
    if unnamed := [name for name in remainder.missed if name not in result.left_out]:
        raise CheckError(f"The tour misses stop {unnamed[0]!r}.")
    slack = LOAD_TOLERANCE * np.array(instance.capacity or 0.0)
    for visit, held in zip(result.schedule, remainder.on_board(result.tour or []), strict=True):
        if visit.load is not None and not (
            held is not None
            and np.shape(visit.load) == np.shape(held)
            and np.all(abs(np.subtract(held, visit.load)) <= slack)
        ):
            raise fault_at(
                visit, f"'load' is {quote(visit.load)}, but the goods give {quote(held)}"
            )
    if result.breakdown is not None:
        total, weight = math.fsum(result.breakdown.values()), sum(result.objective.values())
        rounding = CLOCK_ULPS * len(result.schedule) * weight * math.ulp(result.under_way.now)
        if not math.isclose(total, result.cost, rel_tol=1e-8, abs_tol=rounding + 1e-12):
            raise CheckError(
                f"The breakdown adds up to {quote(total)}, but the cost is {quote(result.cost)}."
            )
