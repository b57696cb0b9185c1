"""The one list of the families of callbacks."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from tdtsp.branch_and_cut.callbacks.blossoms import Blossoms
from tdtsp.branch_and_cut.callbacks.dependencies import Dependencies
from tdtsp.branch_and_cut.callbacks.hours import Hours
from tdtsp.branch_and_cut.callbacks.lazy import CallersCuts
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
        if model.search.lazy is not None:
            self._timeless.append(CallersCuts())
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
            with _credited(model, Formulation.name):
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
            _call(self._timeless, model)
        if model.lp.size == size:
            model.search.duals = self._rows.with_own_duals(model, self._subtours.duals(model))
        return model.lp.size > size

    def cut(self, model: Model, depth: int, npass: int) -> None:
        _call(self.callbacks, model, depth, npass)

    def cut_for_every_tour(self, model: Model, npass: int, is_stalled: bool) -> None:
        """Add only rows that cut off no tour; and once that has stalled, only subtour rows."""
        true_of_all = (family for family in self.callbacks if not isinstance(family, WholeTours))
        _call([self._subtours] if is_stalled else true_of_all, model, 0, npass)


def _call(families: Iterable[Callback], model: Model, depth: int = 0, npass: int = 0) -> None:
    for family in families:
        with _credited(model, family.name):
            family.generate_constrs(model, depth, npass)


@contextmanager
def _credited(model: Model, name: str) -> Iterator[None]:
    """Count the cuts that are added within as this family's, and name their rows after it."""
    stats = model.search.stats
    cuts, first = stats.cuts, model.lp.rows_added
    try:
        yield
    finally:
        stats.credit_cuts(name, stats.cuts - cuts)
        if model.keeps_all:
            model.families.append((name, np.arange(first, model.lp.rows_added)))


def _families_of(rules: NetworkRules) -> list[Callback]:
    """Breaks have none of their own: they make paths infeasible, and change a whole tour's cost."""
    needed = {
        Hours: rules.has_optional or rules.limits_day,
        Loads: len(rules.goods.capacity),
        Dependencies: rules.dependencies,
    }
    return [family() for family, is_needed in needed.items() if is_needed]
