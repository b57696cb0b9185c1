"""Hold what a result claims against the replay of its timetable."""

import math
from collections.abc import Mapping
from typing import Any

from tdtsp.check.groups import check_groups, check_limits, check_skipped, choices
from tdtsp.check.loads import check_loads
from tdtsp.check.replay import CLOCK_ULPS, CheckError, Replay
from tdtsp.check.under_way import check_under_way
from tdtsp.problem import InputError, Instance, Objective, Result
from tdtsp.problem.errors import quote, warn
from tdtsp.problem.result import is_for_another
from tdtsp.remainder import as_posed

COST_TOLERANCE = 1e-9  # relative to the cost, with times counted from the start's opening
GAP_TOLERANCE = 1e-6

_ANOTHER = "The result was solved for another instance, whose stops, roads or rules differ."


def check(instance: Instance, result: Result | Mapping[str, Any]) -> float | None:
    """Replay a result on its instance, with the objective and options that the result records.

    This verifies the tour, its timetable, its skipped stops, groups, limits, breaks and loads, its
    cost and breakdown, and that the bound, gap and status agree with them. It cannot verify a
    proof: that no tour is better, or that none exists.

    A result of `replan` is replayed on the rest of the day. The stops in a result's `left_out`
    count as skipped at no cost. A `closest` plan is replayed too.

    Parameters
    ----------
    instance
        The problem as given.
    result
        A `Result`, or its JSON as a mapping.

    Returns
    -------
    float or None
        The recomputed cost; None for a result without a tour.

    Raises
    ------
    CheckError
        At the first fault, which the message names with its stop.
    InputError
        If the arguments are not an instance and a result.

    Warns
    -----
    UserWarning
        If the result holds, but records the digest of another instance.
    """
    if not isinstance(instance, Instance):
        raise InputError(f"check needs an Instance first, not {quote(instance)}.")
    if not isinstance(result, Result):
        result = Result.from_dict(result)
    if not is_for_another(result, instance):
        return _replayed_cost(instance, result)
    try:
        cost = _replayed_cost(instance, result)
    except CheckError as error:
        raise CheckError(f"{error} {_ANOTHER}") from None
    warn(f"{_ANOTHER} Its status and bound say nothing of this one.")
    return cost


def _replayed_cost(instance: Instance, result: Result) -> float | None:
    claims_tour = result.status in ("optimal", "feasible")
    for key in ("tour", "schedule", "cost"):
        if (getattr(result, key) not in (None, [])) != claims_tour:
            has = "no" if claims_tour else "a"
            raise CheckError(f"The status is {result.status!r}, but the result has {has} {key}.")
    if not result.tour or not result.schedule:
        if result.skipped or result.breaks:
            raise CheckError("The result has no tour, but lists skipped stops or breaks.")
        if result.closest is not None:
            try:
                _replayed_cost(instance, result.closest)
            except CheckError as error:
                raise CheckError(f"In the closest plan: {error}") from None
        return None
    if [visit.stop for visit in result.schedule] != list(result.tour):
        raise CheckError("The schedule does not list the stops of the tour, in its order.")
    if result.under_way is not None or result.left_out:
        return _cost_of_part(instance, result)
    _check_order(instance, list(result.tour))
    check_groups(instance, list(result.tour))
    check_limits(instance, list(result.tour))
    skipping = check_skipped(instance, set(result.tour), list(result.skipped))
    check_loads(instance, result.schedule)
    if result.options.reject is not None and (run := result.options.reject(list(result.tour))):
        raise CheckError(f"The tour holds {quote(run)}, which reject forbids.")
    replay = Replay(instance, result.options, result.schedule, result.breaks)
    return _check_figures(instance, result, replay, skipping)


def _cost_of_part(instance: Instance, result: Result) -> float:
    """Replay a plan that is not for the whole day on the part that it is for."""
    try:
        posed = as_posed(instance, result)
    except InputError as error:
        raise CheckError(str(error)) from None
    assert posed.instance is not None
    cost = _replayed_cost(posed.instance, posed)
    if visited := [name for name in result.left_out if name in (posed.tour or ())]:
        raise CheckError(f"Stop {visited[0]!r} is listed as left out, but the tour visits it.")
    if result.under_way is not None:
        check_under_way(instance, result)
    return (cost or 0.0) + ((result.cost or 0.0) - (posed.cost or 0.0))


def _check_order(instance: Instance, tour: list[str]) -> None:
    last = instance.end
    if tour[0] != instance.start:
        raise CheckError(f"The tour begins at {tour[0]!r}, not at the start {instance.start!r}.")
    if last is not None and tour[-1] != last:
        raise CheckError(f"The tour ends at {tour[-1]!r}, not at {last!r}.")
    if last == instance.start and len(tour) > 1:
        tour = tour[:-1]
    names = {stop.name for stop in instance.stops}
    positions: dict[str, int] = {}
    for position, name in enumerate(tour):
        if name not in names:
            raise CheckError(f"The tour visits {quote(name)}, which is not a stop of the instance.")
        if positions.setdefault(name, position) != position:
            raise CheckError(f"The tour visits stop {name!r} twice.")
    alternatives = {name for group in instance.one_of for name in group}
    for stop in instance.stops:
        if stop.name not in positions and stop.skip_cost is None and stop.name not in alternatives:
            raise CheckError(f"The tour misses stop {stop.name!r}.")
    for before, after in instance.precedences:
        if after in positions and positions.get(before, math.inf) > positions[after]:
            fault = "follows it" if before in positions else "is skipped"
            raise CheckError(f"Stop {before!r} must come before stop {after!r}, but {fault}.")


def _check_figures(instance: Instance, result: Result, replay: Replay, skipping: float) -> float:
    objective = result.objective
    weights = {key: getattr(objective, key, objective.cost) for key in replay.parts}
    parts = {key: weights[key] * value for key, value in replay.parts.items()}
    parts["skipped"] = skipping
    cost = math.fsum(parts.values())
    own_cost = max(cost - _clock_offset(instance, objective), 0.0)
    slack = (
        COST_TOLERANCE * own_cost
        + CLOCK_ULPS * math.ulp(cost)
        + sum(weights[key] * doubt for key, doubt in replay.doubt.items())
    )
    _compare("The cost", result.cost, cost, slack)
    if result.breakdown is not None:
        for key, part in parts.items():
            _compare(f"The breakdown's {key!r}", result.breakdown.get(key, 0.0), part, slack)
    _check_proof(result, cost, own_cost, slack)
    return cost


def _clock_offset(instance: Instance, objective: Objective) -> float:
    """What any tour would cost if all of it happened at the start's opening."""
    served = objective.latency * instance.origin
    return objective.makespan * instance.origin + math.fsum(
        min([served, *(stop.skip_cost for stop in choice if stop.skip_cost is not None)])
        for choice in choices(instance)
    )


def _compare(what: str, claimed: float | None, true: float, slack: float) -> None:
    if claimed is None or not abs(claimed - true) <= slack:
        raise CheckError(f"{what} is {quote(claimed)}, but the timetable gives {quote(true)}.")


def _check_proof(result: Result, cost: float, own_cost: float, slack: float) -> None:
    """Check the bound, gap and status; `own_cost` counts times from the start's opening."""
    if result.bound is None:
        if result.status == "optimal":
            raise CheckError("The status is 'optimal', but the result has no bound.")
        return
    if not result.bound <= cost + slack:
        raise CheckError(f"The bound {quote(result.bound)} is above the cost {quote(cost)}.")
    shortfall = cost - result.bound
    slack = 2 * slack + GAP_TOLERANCE * own_cost
    gap = shortfall / own_cost if own_cost else 0.0
    if result.gap is None or not abs(result.gap * own_cost - shortfall) <= slack:
        raise CheckError(f"The gap is {quote(result.gap)}, but cost and bound give {quote(gap)}.")
    if result.status == "optimal" and shortfall > result.options.gap * own_cost + slack:
        raise CheckError(
            f"The status is 'optimal', but the gap is {quote(gap)} "
            f"and {quote(result.options.gap)} was asked for."
        )
