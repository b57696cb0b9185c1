"""Feasibility solves of changed instances, on a budget that may run out at any call."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from tdtsp.problem import Instance, Options

Feasible = Callable[[Instance, Options], bool | None]  # None: the budget is spent

# For each option that can rule tours out, the value at which it rules out none.
LENIENT: dict[str, Any] = {
    "time_step": None,
    "wait": True,
    "fixed_start": False,
    "reject": None,
    "lazy": None,
    "buffer": 0.0,
}


class BudgetSpentError(Exception):
    """No more solves may be made; what is known so far has to do."""


class Trials:
    """Asks whether variants of a problem have a tour."""

    def __init__(self, options: Options, feasible: Feasible) -> None:
        self.strict = [key for key, value in LENIENT.items() if getattr(options, key) != value]
        self._feasible = feasible
        self._options = replace(
            options, method="branch-and-cut", formulation=None, initial_tour=None, progress=None
        )

    def has_tour(self, instance: Instance, without: list[str] | None = None) -> bool:
        """Solve without the named strict options; by default without any of them."""
        lifted = {key: LENIENT[key] for key in (self.strict if without is None else without)}
        answer = self._feasible(instance, replace(self._options, **lifted))
        if answer is None:
            raise BudgetSpentError
        return answer
