"""The one list of the families of callbacks."""

import math
from collections.abc import Callable, Sequence

from tdtsp.branch_and_cut.callbacks.blossoms import Blossoms
from tdtsp.branch_and_cut.callbacks.dependencies import Dependencies
from tdtsp.branch_and_cut.callbacks.hours import Hours
from tdtsp.branch_and_cut.callbacks.linear_rows import LinearRows
from tdtsp.branch_and_cut.callbacks.loads import Loads
from tdtsp.branch_and_cut.callbacks.paths import InfeasiblePaths
from tdtsp.branch_and_cut.callbacks.refinement import IntervalZAgg
from tdtsp.branch_and_cut.callbacks.subtours import Subtours
from tdtsp.branch_and_cut.callbacks.tours import WholeTours
from tdtsp.branch_and_cut.callbacks.zones import ZonePaths
from tdtsp.branch_and_cut.model import Callback, Formulation, Model
from tdtsp.kernel.network import NetworkRules

_MOST_OPENING_SOLVES = 30
_OPENING_STALL = 3, 0.015  # so many solves have added no more than this share of what all have


class Families:
    """The callbacks of a new model, in the order in which they are called."""

    def __init__(self, model: Model, formulation: Callable[[Model], Formulation] | None) -> None:
        self._subtours, self._rows = Subtours(), LinearRows()
        self._timeless = [self._rows, self._subtours, *_families_of(model.network.rules)]
        self.callbacks = [*self._timeless, ZonePaths(), Blossoms(), WholeTours()]
        self.formulation, self._build_formulation = Formulation(), formulation
        self._awaits_network = True
        self.add_time(model)

    def add_time(self, model: Model) -> None:
        """Build the formulation, once the search has a network that knows the time of day."""
        if not (self._awaits_network and model.search.has_network):
            return
        self._awaits_network = False
        if self._build_formulation is not None or not model.network.counts_stops:
            self.formulation = (self._build_formulation or IntervalZAgg)(model)
            self.callbacks = [self.formulation, *self.callbacks, InfeasiblePaths()]

    def open(self, model: Model, bounds: Sequence[float]) -> bool:
        """Add rows that need no timed nodes; if none is broken, pass on the duals and say False.

        `bounds` are those of the solves so far.
        """
        size = model.lp.size
        solves, share = _OPENING_STALL
        rise = bounds[-1] - bounds[-1 - solves] if len(bounds) > solves else math.inf
        if len(bounds) <= _MOST_OPENING_SOLVES and rise > share * (bounds[-1] - bounds[0]):
            for family in self._timeless:
                family.generate_constrs(model)
        if model.lp.size == size:
            model.search.duals = self._rows.with_own_duals(model, self._subtours.duals(model))
        return model.lp.size > size


def _families_of(rules: NetworkRules) -> list[Callback]:
    """Breaks have none of their own: they make paths infeasible, and change a whole tour's cost."""
    needed = {
        Hours: rules.has_optional or rules.limits_day,
        Loads: len(rules.goods.capacity),
        Dependencies: rules.dependencies,
    }
    return [family() for family, is_needed in needed.items() if is_needed]
