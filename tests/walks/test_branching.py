"""The parts of any split hold every order's best timing between them, and make none cheaper."""

import math
from collections import Counter

import numpy as np

from tdtsp import Instance, Stop
from tdtsp.kernel import Limits
from tdtsp.kernel.labels import label
from tdtsp.kernel.rows import Periods
from tdtsp.search import ArcChoice, Node, ReadyTimes, Starts
from tdtsp.walks.branching import can_split_starts, choose_split, split_starts
from tests.kernel.relaxations import BUCKET_WIDTHS, Climb, assert_true, trips_along
from tests.support.networks import WIDE, cost_on, network_of
from tests.support.ruled_cases import EVERY_FAMILY, tour_cases_of


def kind_of(decision):
    if isinstance(decision, ArcChoice):
        return "visit" if decision.tail == decision.head else "arc"
    return "start" if isinstance(decision, Starts) else "time"


def any_split(case, network, order, draw):
    """Of any kind. One of times falls on or beside the order's own, where an error would show."""
    timing, position = network.schedule(order), draw.randrange(len(order) - 1)
    if draw.random() < 0.25:
        arcs = np.argwhere(network.arcs).tolist()
        arc = draw.choice([arc for arc in arcs if arc[0] == arc[1]] * 4 + arcs)
        return [ArcChoice(*arc, taken) for taken in (False, True)]
    time = timing.departures[position] + case.unit * draw.choice([0, 0, -1, 1, -0.37, -3])
    if quantum := network.time_quantum:
        time = quantum * round(time / quantum)
    halves = (-math.inf, time), (time + quantum, math.inf)
    return [ReadyTimes(order[position], *half) if position else Starts(*half) for half in halves]


def chosen_split(case, network, orders, draw):
    """The solver's own, for an even mix of two tours."""
    if can_split_starts(network) and draw.random() < 0.3:
        return split_starts(network)
    periods, trips = Periods.of(network), []
    for order in draw.choices(orders, k=2):
        times = periods.at(network.schedule(order).departures)
        trips.append(trips_along(order, times[:-1], times[1:], 0.5))
    return choose_split(network, periods, np.concatenate(trips))


def descents(case, chosen):
    """Yield a few generations: the split, its parts' networks, and the orders kept so far."""
    draw, node, network = case.draw(), Node(), case.network
    kept = sorted(case.costs, key=case.costs.get)[:12]
    for _ in range(5):
        if chosen:
            decisions = chosen_split(case, network, kept, draw)
        else:
            decisions = any_split(case, network, kept[0], draw)
        if not decisions:
            assert len(kept) == 1, case
            return
        children = [node.child(decision, network) for decision in decisions]
        sources = [draw.choice([network, case.network]) for _ in children]
        pairs = zip(children, sources, strict=True)
        parts = [child.part_of(source, Limits(), math.inf) for child, source in pairs]
        yield decisions, parts, kept
        held = [
            [o for o in kept if cost_on(part, o) <= case.costs[o] + case.slack] for part in parts
        ]
        choice = draw.choice([k for k, orders in enumerate(held) if orders])
        node, network, kept = children[choice], parts[choice], held[choice]


def test_no_split_loses_a_best_timing():
    for chosen in False, True:
        parted = Counter()
        for case in (case for family in EVERY_FAMILY for case in tour_cases_of(family)):
            for decisions, parts, kept in descents(case, chosen):
                for order in kept:
                    costs = [cost_on(part, order) - case.costs[order] for part in parts]
                    assert abs(min(costs)) <= case.slack, (case, decisions, order)
                    parted[kind_of(decisions[0])] += max(costs) > case.slack
        assert set(+parted) == {"start", "time", "visit", "arc"}, parted


def test_walks_and_beams_on_the_parts_of_a_split_keep_its_best_order():
    """A part lacks some early trips, so there it may pay to be late, even if it did not before."""
    for case in (case for family in EVERY_FAMILY for case in tour_cases_of(family)):
        draw = case.draw()
        for decisions, parts, kept in descents(case, chosen=False):
            cutoff, best = case.costs[kept[0]] + 3 * case.slack, case.costs[kept[0]]
            bounds, costs, beams = [], [], []
            for part in filter(None, parts):
                climb = Climb(part, case.unit * draw.choice(BUCKET_WIDTHS), draw.randint(0, 4))
                climb.ascend(2, cuts=True)
                bounds.append(climb.highest)
                costs.append(cost_on(climb.relaxation.fixed(cutoff, Limits()), kept[0]))
                beams.append(label(part, Limits(), WIDE, cutoff, climb.relaxation))
            assert max(min(bounds), min(costs)) <= best + case.slack, (case, decisions)
            assert_true(case, min(beams, key=lambda found: found.cost), cutoff, best)


def test_a_lone_order_is_not_split_however_far_apart_its_times_are():
    whole = network_of(Instance([Stop(name, [(0, 100)]) for name in "abcd"], 1 - np.eye(4)))
    network, periods = whole.tightened(Limits(), np.eye(5, k=1)), Periods.of(whole)
    trips = np.concatenate([trips_along(range(5), [k] * 4, [k] * 4, 0.5) for k in (10, 50)])
    assert kind_of(choose_split(whole, periods, trips)[0]) == "time"
    assert choose_split(network, periods, trips) == []
