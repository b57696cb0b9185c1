"""Point to skip costs, where leaving stops out could save the day."""

from contextlib import suppress
from dataclasses import replace

from tdtsp.explain.trials import BudgetSpentError, Feasible, Trials
from tdtsp.problem import Instance, Options

ADVICE = (
    " For the best plan that leaves stops out, give the price of a skipped stop with --skip-cost "
    "AMOUNT, or as skip_cost in Python."
)


def advice_on_skipping(instance: Instance, options: Options, feasible: Feasible) -> str:
    """Return a sentence to end the explanation with, unless skipping is known not to help."""
    stops = tuple(
        stop
        if stop.name in (instance.start, instance.end) or stop.skip_cost is not None
        else replace(stop, skip_cost=0.0)
        for stop in instance.stops
    )
    if stops == instance.stops:
        return ""
    with suppress(BudgetSpentError):
        if not Trials(options, feasible).has_tour(replace(instance, stops=stops), without=[]):
            return ""
    return ADVICE
