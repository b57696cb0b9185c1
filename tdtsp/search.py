"""The state of one solve: the best tour, the best bound, and the network that is left to search."""

import math
import random
from collections.abc import Callable, Sequence

from tdtsp.kernel import Limits, Network, Order
from tdtsp.problem import Stats

# Costs this close, relative to their size, are the same cost.
COST_TOLERANCE = 1e-9


class Search:
    """Every method reports here, so a limit or Ctrl-C can end it at any point and lose nothing.

    A method returns once `finished` holds. Costs are the network's: the objective with times
    counted from the start's opening.

    Attributes
    ----------
    network
        Holds every tour that costs less than `cutoff`. It shrinks as the search learns more.
    order, cost
        The incumbent; None and inf until there is one.
    bound
        No tour costs less. It is inf once there is proved to be none.
    reject
        The caller's lazy constraint: given a whole order, None or a path that no tour may hold.
    """

    def __init__(
        self,
        network: Network,
        limits: Limits,
        *,
        gap: float = 0.0,
        seed: int = 0,
        reject: Callable[[Order], Order | None] | None = None,
        on_change: Callable[["Search"], None] | None = None,
    ) -> None:
        self.network = network
        self.whole_network = network
        self.limits = limits
        self.gap = gap
        self.seed = seed
        self.random = random.Random(seed)
        self.reject = reject
        self.stats = Stats()
        self.order: Order | None = None
        self.cost = math.inf
        self.bound = 0.0
        self._on_change = on_change

    @property
    def cutoff(self) -> float:
        """Whatever costs this much or more is not worth finding. It never rises."""
        if self.order is None:
            return math.inf
        rounding = COST_TOLERANCE * self.cost
        quantum = self.whole_network.cost_quantum
        allowed = self.gap * self.cost * (1 - COST_TOLERANCE * (self.gap < 1))
        return self.cost - max(allowed, 0.99 * quantum - rounding, rounding)

    @property
    def finished(self) -> bool:
        return self.bound >= self.cutoff

    def offer(self, order: Sequence[int]) -> Order | None:
        """Time an order exactly and keep it if it is the best so far and `reject` allows it.

        Returns the path that `reject` forbids, if it was asked and does. Either way the order is
        dealt with, and the caller may cut it off.
        """
        order = tuple(order)
        timing = self.whole_network.schedule(order)
        if timing is None or timing.cost >= self.cost * (1 - COST_TOLERANCE / 2):
            return None
        if self.reject is not None and (forbidden := self.reject(order)) is not None:
            return forbidden
        self.order, self.cost = order, max(timing.cost, 0.0)
        self.bound = min(self.bound, self.cost)
        self._changed()
        return None

    def raise_bound(self, bound: float) -> None:
        """Record that every tour below `cutoff` costs at least `bound`; inf: there is none."""
        bound = min(bound, self.cutoff)
        if math.isfinite(bound):
            if quantum := self.whole_network.cost_quantum:
                bound = max(bound, quantum * math.ceil(bound / quantum - 1e-3))
            if bound >= self.cost * (1 - 2 * COST_TOLERANCE):
                bound = self.cost
        if bound > self.bound:
            self.bound = bound
            self._changed()

    def shrink(self, network: Network | None) -> None:
        """Go on with a network that still holds every tour below `cutoff`; None: there is none."""
        if network is None:
            self.raise_bound(math.inf)
        else:
            self.network = network

    def _changed(self) -> None:
        if self._on_change is not None:
            self._on_change(self)
