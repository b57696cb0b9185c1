"""Relaxations of every resolution, ascended and ready for use. None of the solver's policy is."""

import math

import numpy as np

from tdtsp.kernel import Limits
from tdtsp.kernel.relaxation import MOST_MEMORY, NOBODY, Multipliers, Relaxation
from tdtsp.kernel.rows import PERIODS, ROW, TRIP, Periods, Rows, capacity_cuts, flow_of, timed_cuts
from tdtsp.kernel.separation import subtour_cuts
from tdtsp.walks.loads import coarse_load

# In round units, so that the edges of buckets fall on jumps and on the ends of windows.
BUCKET_WIDTHS = (0.5, 1, 1, 2, 3, 0.37, 7, 1000)
STEPS = 6


def bucket_width(network, wanted):
    quantum = network.time_quantum
    return quantum * math.ceil(wanted / quantum - 1e-6) if quantum else wanted


def memories_of(network, size, draw=None):
    """Each stop remembers its nearest few; or with `draw`, any, and up to so many."""
    memories = np.full((network.nodes, MOST_MEMORY), NOBODY, np.int32)
    for node in range(1, network.nodes - 1):
        others = [k for k in network.nearest[node] if k not in (0, node, network.nodes - 1)]
        count = min(size, len(others))
        chosen = draw.sample(others, draw.randint(0, count)) if draw else others[:count]
        memories[node, : len(chosen)] = chosen
    return memories


class Climb:
    """A relaxation, its rows, its multipliers, and the bound of the last sweep."""

    def __init__(self, network, width, memory, limits=None, *, periods=None, portable=False):
        self.network, self.limits, nodes = network, limits or Limits(), network.nodes
        self.periods = periods or Periods.of(network)
        resolution = bucket_width(network, width), self.periods, memories_of(network, memory)
        self.relaxation = Relaxation(
            network,
            self.limits,
            *resolution,
            coarse_load(network, resolution[0]),
            portable=portable,
        )
        costs = network.tables.least_unfolded[network.roads]
        self.scale = float(np.quantile(costs, 0.3) or costs.max()) or width  # of a trip's cost
        self.rows, self._support, self._heat = Rows.of([], nodes), None, 0.1
        self.multipliers = Multipliers.zero(network)

    def remember(self, size, draw=None):
        self.relaxation.remember(memories_of(self.network, size, draw), self.limits)
        self._support = None

    def add(self, rows, values=0.0):
        joined = self.rows.joined(rows)
        values = np.append(self.multipliers.rows, np.broadcast_to(values, rows.size))
        order = np.argsort(joined.are_timed, kind="stable")
        self.rows = joined.chosen(order)
        self.multipliers = self.multipliers._replace(rows=values[order])
        self.relaxation.set_rows(self.rows)

    def sweep(self, **changes):
        multipliers = self.multipliers._replace(**changes)
        self.bound, self.multipliers = self.relaxation.sweep(multipliers, self.limits)
        return self.bound

    def step(self):
        step = self.relaxation.ascend(
            self.limits,
            self.multipliers,
            self._support,
            temperature=self._heat * self.scale,
            margin=(0.2 + 10 * self._heat) * self.scale,
            step_size=(0.05 + 2 * self._heat) * self.scale,
            tolerance=0.01,
            most_steps=15,
            samples=100,
        )
        self.multipliers, self._support = step.multipliers, step.support
        self._heat = max(0.7 * self._heat, 0.005)
        return step

    def ascend(self, steps, cuts=False):
        """Returns the last step. `highest` is the best of the bounds on the way."""
        self.highest = self.sweep()
        for _ in range(steps):
            step = self.step()
            if cuts:
                self.add(timed_cuts(self.network, self.limits, step.trips, 0.01, 2))
                flow = flow_of(step.trips, self.network.nodes)
                self.add(capacity_cuts(self.network, flow, 0.01))
                self.add(_subtour_rows(self.network, flow))
            self.highest = max(self.highest, self.sweep())
        return step


def lineage(case, generations=3):
    """Yield relaxations and their bounds, each from the multipliers of the last, with more rows."""
    draw, network, parent = case.draw(), case.network, None
    for _ in range(generations):
        climb = Climb(network, case.unit * draw.choice(BUCKET_WIDTHS), draw.randint(0, 6))
        if parent is not None:
            climb.add(parent.rows, parent.multipliers.rows)
            climb.multipliers = parent.multipliers
            for rows in some_rows(network, draw), any_cuts(network, draw, 4):
                climb.add(rows, [draw.choice([0, 1, 5]) * case.unit for _ in range(rows.size)])
        # A single sweep leaves the multipliers as given, which no ascent would.
        prices = [draw.choice([0, 0, -1, 0.3, 2]) * case.unit for _ in climb.multipliers.rules]
        bound = climb.sweep(times=time_prices(network, draw), rules=np.array(prices, float))
        if draw.random() < 2 / 3:
            climb.ascend(STEPS, cuts=True)
            bound = climb.highest
        yield climb.relaxation, bound
        if bound == math.inf:
            return
        parent = climb


def time_prices(network, draw):
    """None; even ones, as the objectives have; or wild ones of either sign, by node and period."""
    shape = draw.choice([(1, 1), (1, 1), (1, PERIODS), (network.nodes, PERIODS)])
    values = [0, 0.5, 1, 3] if shape == (1, 1) else [-2, 0, 0.3, 1, 4]
    prices = np.reshape(draw.choices(values, k=math.prod(shape)), shape)
    return np.broadcast_to(prices, (network.nodes, PERIODS)).astype(float)


def some_rows(network, draw):
    """Subtour rows of both kinds: those that a few scattered arcs leave uncrossed."""
    flow = np.zeros((network.nodes, network.nodes))
    inner = range(1, network.nodes - 1)
    flow[inner, draw.sample(inner, len(inner))] = 1
    return _subtour_rows(network, flow)


def _subtour_rows(network, flow):
    np.fill_diagonal(flow, network.optional)
    return Rows.of(subtour_cuts(network, flow, 0.1)[:4], network.nodes)


def any_cuts(network, draw, count):
    """Timed cuts on any set of stops, with any of them as the witness, over any periods.

    Some are timed precedences instead, if the network has any.
    """
    terms, heads = np.zeros(count, ROW), np.zeros((count, network.nodes), np.bool_)
    inner = range(1, network.nodes - 1)
    pairs = [(a, b) for a, b in network.rules.precedences if a and not network.optional[a]]
    for k in range(count):
        if pairs and k % 2:
            before, after = draw.choice(pairs)
            terms[k], heads[k, before] = (after, 0, draw.randrange(PERIODS), False, 0), True
            continue
        members = draw.sample(inner, draw.randint(1, len(inner)))
        ends = [
            draw.choice([edge, *draw.choices(range(PERIODS), k=3)]) for edge in (0, PERIODS - 1)
        ]
        terms[k], heads[k, members] = (members[0], min(ends), max(ends), False, 0), True
    return Rows(terms, ~heads, heads)


def trips_along(order, leaves, arrives, flow=1.0):
    """The trips of a walk, given the period in which each leaves and is ready."""
    legs = zip(order[:-1], order[1:], leaves, arrives, strict=True)
    return np.array([(*leg, flow) for leg in legs], TRIP)


def slacks(rows, trips):
    """By timed cut: how much more flow enters its region than serves its witness there."""
    witness, first, last = (rows.terms[name][:, None] for name in ("witness", "first", "last"))
    to_set, from_set = rows.heads[:, trips["head"]], rows.heads[:, trips["tail"]]
    lands = (first <= trips["arrives"]) & (trips["arrives"] <= last)
    enters = to_set & lands & ~(from_set & (first <= trips["leaves"]))
    is_there = 1.0 * (to_set & (trips["arrives"] < first)) - (from_set & (trips["leaves"] < first))
    return (is_there + enters - (lands & (trips["head"] == witness))) @ trips["flow"]


def assert_true(case, found, cutoff, best):
    """The order costs no more than is claimed, and the best is found or covered by the bound."""
    if found.order is not None:
        assert found.cost < cutoff + case.slack, case
        rules = case.network and case.network.rules
        if not (rules and (rules.is_tied_to_start or rules.rows.on_arcs)):  # labels may ignore them
            assert case.costs[found.order] - case.slack <= found.cost, case
    assert min(found.cost, found.bound, cutoff) <= best + case.slack, case
