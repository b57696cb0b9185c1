"""The state of one solve: the best tour, the best bound, and the network that is left to search."""

import math
import random
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from tdtsp.kernel import LimitReached, Limits, Network, Order, Problem
from tdtsp.kernel.calls import Floats
from tdtsp.kernel.network import Overtaking, Timing
from tdtsp.kernel.separation import Crossing
from tdtsp.problem import Stats
from tdtsp.problem.errors import warn
from tdtsp.problem.words import Credit
from tdtsp.search.lazy import LazyLimits

# Costs this close, relative to their size, are the same cost.
COST_TOLERANCE = 1e-9
# Beside a huge skip cost, routes are still told apart to this share of their own cost, as far as
# doubles allow.
_ROUTE_TOLERANCE, _FINEST_TOLERANCE = 1e-6, 1e-13
# Shares of a quantum of cost that rounding may account for: in the cutoff, and in a bound.
_CUTOFF_SLACK, _BOUND_SLACK = 0.01, 1e-3
# A tour this far below a bound, as a share of either, is more than the tolerance on times explains.
_CONTRADICTION = 1e-5


class Duals(NamedTuple):
    """What a linear program without time makes of the problem."""

    bound: float
    visits: Floats  # by node: what its visit is worth
    crossings: list[tuple[Crossing, float]]  # the subtour rows that bind, each with its value
    reduced_costs: Floats  # by arc; inf where there is none
    rows: Floats  # by linear row of the problem, as the walks price it


class Timed(NamedTuple):
    """An order's best timing."""

    problem: Problem
    order: Order
    timing: Timing


class Census(NamedTuple):
    """How large the search is, for those who watch it."""

    open_nodes: int = 0
    rows: int = 0  # of the model
    columns: int = 0
    workers: int = 0


class Search:
    """Every method reports here, so a limit or Ctrl-C can end it at any point and lose nothing.

    A method returns once `finished` holds. Costs are the network's: the objective with times
    counted from the start's opening, plus the visits' `overcharge`.

    Attributes
    ----------
    network
        Holds every tour that costs less than `cutoff`. It shrinks as the search learns more.
        Neither it nor `whole_network` is there before `start_on`, except that on a large day
        the network of least costs stands in for it, for the model's opening alone.
    best, order, cost
        The incumbent; None, None and inf until there is one.
    bound
        No tour costs less. It is inf once there is proved to be none.
    reject
        The caller's lazy constraint: given a whole order, None or a path that no tour may hold.
    lazy
        The caller's cuts. An order that breaks one is rejected whole.
    is_contradicted
        A tour has turned up below a bound. That is a fault of ours, and no bound can be trusted.
    duals
        Of the model's root; a hint for the other methods, and no more.
    is_partial
        It is a worker's, and `bound` is only that of the parts in hand.
    has_branched
        From then on, `stats.root_bound` stays. Like the bound, it is in the network's costs.
    """

    network: Network
    whole_network: Network

    def __init__(
        self,
        problem: Problem,
        limits: Limits,
        *,
        gap: float = 0.0,
        seed: int = 0,
        reject: Callable[[Order], Order | None] | None = None,
        lazy: LazyLimits | None = None,
        on_change: Callable[["Search"], None] | None = None,
        ceiling: Callable[[], float] = lambda: math.inf,
    ) -> None:
        self.problem = problem
        self.has_network = False
        self.limits = limits
        self.gap = gap
        self.seed = seed
        self.random = random.Random(seed)
        self.reject, self.lazy = reject, lazy
        self.stats = Stats()
        self.best: Timed | None = None
        self.cost = math.inf
        self.bound = self._overcharge = problem.rules.visits.overcharge
        self.is_contradicted = False
        self.overtaking: Overtaking | None = None  # a break of FIFO that compiling met
        self.duals: Duals | None = None
        self.is_partial = self.has_branched = False
        self.census = Census()
        self._on_change, self._ceiling = on_change, ceiling
        self._quantum = 0.0
        self._rounding = 0.0  # costs this close to the incumbent's are the same

    @classmethod
    def on(cls, network: Network, limits: Limits, **keywords: Any) -> "Search":
        """A search that has its network from the start."""
        search = cls(network.problem, limits, **keywords)
        search.start_on(network)
        return search

    def compile(self) -> None:
        """Compile and tighten the problem's whole network, and start on it."""
        network = Network.compile(self.problem.for_proofs(), self.limits)
        self.overtaking = network.overtaking
        self.start_on(network.tightened(self.limits))

    def start_on(self, network: Network | None) -> None:
        """Take the problem's whole network; None: tightening has shown that there is no tour."""
        if network is None:
            self.raise_bound(math.inf)
        else:
            self.network = self.whole_network = network
            self.has_network, self._quantum = True, network.cost_quantum

    def unfixed_network(self) -> Network | None:
        """The whole network, on the clock that is searched. It holds every tour, at any cost."""
        whole = self.whole_network
        return whole.counting_stops().tightened(self.limits) if whole.is_timeless else whole

    def network_for(self, order: Order, limits: Limits) -> Network:
        """A network on which the order can be timed."""
        if self.has_network:
            return self.whole_network
        return Network.compile(self.problem, limits, only=order)

    @property
    def order(self) -> Order | None:
        return None if self.best is None else self.best.order

    @property
    def cutoff(self) -> float:
        """Whatever costs this much or more is not worth finding. It never rises."""
        if self.order is None:
            return math.inf
        allowed = self.gap * (self.cost - self._overcharge) * (1 - COST_TOLERANCE * (self.gap < 1))
        step = (1 - _CUTOFF_SLACK) * self._quantum - self._rounding
        return self.cost - max(allowed, step, self._rounding)

    @property
    def finished(self) -> bool:
        return self.bound >= self.cutoff

    def wants_nothing_from(self, cost: float) -> bool:
        """Whether the cutoff is at most this, but for the rounding in timing one tour twice."""
        return self.cutoff <= cost + self._rounding / 2

    def offer(
        self,
        order: Sequence[int],
        *,
        hasty: bool = False,
        known: Timing | None = None,
        by: Credit | None = None,
    ) -> Order | None:
        """Time an order exactly and keep it if it is the best so far and `reject` allows it.

        Returns the path that `reject` forbids, if it was asked and does. Either way the order is
        dealt with, and the caller may cut it off; but not after a `hasty` offer, which may run a
        little past a limit, and may miss the best timing. Some `known` timing of the order stands
        in if that misses it, or meets a limit.
        """
        order, better = tuple(order), self.cost - self._rounding / 2
        try:
            timing = self._timing(order, better, hasty, known)
        except (LimitReached, KeyboardInterrupt) as error:
            if known is None:
                raise
            timing = known if known.cost < better else None
            if isinstance(error, KeyboardInterrupt):
                self.limits.interrupted = True
                self._keep(order, timing, by)
                raise
        return self._keep(order, timing, by)

    def route_cost(self, order: Order, cost: float) -> float:
        """An order's cost, less what it pays for its choice of stops."""
        return cost - self.problem.rules.visits.cost_of_choice(order)

    def _timing(
        self, order: Order, cutoff: float, hasty: bool, known: Timing | None
    ) -> Timing | None:
        limits = self.limits.with_grace() if hasty else self.limits
        network = self.network_for(order, limits)
        self.overtaking = self.overtaking or network.overtaking
        order = self.problem.in_order(order) if self.has_network else order
        return network.schedule(order, limits, cutoff=cutoff, hasty=hasty, known=known)

    def _keep(self, order: Order, timing: Timing | None, by: Credit | None) -> Order | None:
        if timing is None:
            return None
        if self.reject is not None and (forbidden := self.reject(order)) is not None:
            return forbidden
        if self.lazy is not None and self.lazy.refuses(order, self.order):
            return order
        cost = max(timing.cost, self._overcharge)  # no tour costs less, but by rounding
        self._check_bound_against(cost)
        self.best, self.cost = Timed(self.problem, order, timing), cost
        route_cost = self.route_cost(order, self.cost)
        finest = max(_ROUTE_TOLERANCE * route_cost, _FINEST_TOLERANCE * self.cost)
        self._rounding = min(COST_TOLERANCE * self.cost, finest)
        self.bound, self.stats.found_by = min(self.bound, self.cost), by
        self._changed()
        return None

    def _check_bound_against(self, cost: float) -> None:
        size = self.cost if self.order is not None else min(self.bound, 1 + abs(cost))
        blur = _CONTRADICTION * size + self.problem.prices.rounding
        if cost < self.bound - blur and not (self.is_contradicted or self.is_partial):
            self.is_contradicted = True
            warn(
                f"FAULT IN TDTSP: a tour that costs {cost:.9g} has turned up below the bound of "
                f"{self.bound:.9g} that the search had reported. The tour is checked and can be "
                "driven, but this solve proves nothing: ignore its earlier bounds. Please report "
                "this with the instance.",
                RuntimeWarning,
            )

    def raise_bound(self, bound: float, by: Credit | None = None) -> None:
        """Record that every tour below `cutoff` costs at least `bound`; inf: there is none."""
        bound = min(bound, self.cutoff)
        if self.order is None and bound > 0 and bound > self._ceiling():
            bound = math.inf  # no tour is that dear
        if math.isfinite(bound):
            if quantum := self._quantum:
                bound = max(bound, quantum * math.ceil(bound / quantum - _BOUND_SLACK))
            if bound >= self.cost - 2 * self._rounding:
                bound = self.cost
        if bound > self.bound:
            self.bound, self.stats.proved_by = bound, by
            if not self.has_branched:
                self.stats.root_bound = bound
            self._changed()

    def note_first_split(self, root_bound: float, by: Credit | None) -> None:
        self.raise_bound(root_bound, by)
        self.has_branched = True

    def shrink(self, network: Network | None, by: Credit | None = None) -> None:
        """Go on with a network that still holds every tour below `cutoff`; None: there is none."""
        if network is None:
            self.raise_bound(math.inf, by)
        else:
            self.network = network

    def _changed(self) -> None:
        if self._on_change is not None:
            self._on_change(self)
