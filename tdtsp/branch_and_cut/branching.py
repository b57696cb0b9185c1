"""The choice of an arc to branch on: reliability branching (Achterberg, Koch and Martin, 2005)."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tdtsp.branch_and_cut.model import ZERO
from tdtsp.kernel import Network
from tdtsp.kernel.calls import Flags, Floats, Indices
from tdtsp.search.node import ArcChoice, reverse_of

LEAST_MOVE = 0.01  # a branch that moves its arc's value less tells nothing of its rate
WEIGHT_OF_USUAL = 0.1  # in trials: the usual rate stands in until an arc has its own
LEAST_DOUBT = 0.1  # of an arc between zones, to be branched on before single ones
LEAST_GAIN = 0.01  # of the usual one, so that the other branch still counts in the product


class Arcs(NamedTuple):
    """A solution's arcs; or if `of_zones`, those between zones, each at its first node."""

    flow: Floats
    allowed: Flags
    reduced_costs: Floats
    of_zones: bool = False

    @property
    def undecided(self) -> Flags:
        return np.asarray(self.allowed & (self.allowed.sum(axis=1, keepdims=True) > 1))

    def coarsest(self, network: Network) -> "Arcs":
        """The order of the zones is settled first: another arc would stand in for a single one."""
        if not network.rules.rows.entered_once:
            return self
        zone_of = network.zone_of
        tails, heads = np.nonzero(self.allowed & (zone_of[:, None] != zone_of))
        between = zone_of[tails], zone_of[heads]
        flow, costs = np.zeros_like(self.flow), np.full_like(self.flow, math.inf)
        np.add.at(flow, between, self.flow[tails, heads])
        np.minimum.at(costs, between, self.reduced_costs[tails, heads])
        zones = Arcs(flow, costs < math.inf, costs, of_zones=True)
        return zones if (np.minimum(flow, 1 - flow)[zones.undecided] > LEAST_DOUBT).any() else self

    def reversible(self, slight: float) -> Flags:
        """The arcs in use whose reverses are allowed too, at a slight reduced cost."""
        reversible, arcs = np.zeros_like(self.allowed), np.nonzero(self.flow)
        back = reverse_of(arcs, len(reversible))
        is_cheap = self.allowed[back] & (self.reduced_costs[back] <= slight)
        reversible[arcs] = is_cheap & (back[0] != arcs[0]) & (len(reversible) > 3)
        return reversible


class Branching:
    """Ranks arcs by how much branching on them has raised the bound, and probes the untried."""

    def __init__(self, nodes: int) -> None:
        self._gains = np.zeros((2, nodes, nodes))
        self._trials = np.zeros((2, nodes, nodes))
        self._end_gains = np.zeros(2)

    @property
    def pseudo_costs(self) -> Floats:
        """A row for each branch that was tried: taken, tail, head, its gains and its trials."""
        tried = np.nonzero(self._trials)
        return np.column_stack([*tried, self._gains[tried], self._trials[tried]])

    def adopt(self, pseudo_costs: Floats) -> None:
        """Take up another model's, for the branches that it has tried more often."""
        tried = tuple(pseudo_costs[:, :3].T.astype(np.intp))
        better = pseudo_costs[pseudo_costs[:, 4] > self._trials[tried]]
        tried = tuple(better[:, :3].T.astype(np.intp))
        self._gains[tried], self._trials[tried] = better[:, 3:].T

    def learn(self, branch: ArcChoice, gain: float) -> None:
        """Record by how much a branch's bound was above its parent's."""
        moved = 1 - branch.flow if branch.taken else branch.flow
        if moved > LEAST_MOVE:
            self._gains[int(branch.taken), branch.tail, branch.head] += max(gain, 0.0) / moved
            self._trials[int(branch.taken), branch.tail, branch.head] += 1

    def choose(
        self,
        arcs: Arcs,
        room: float,
        probe: Callable[[ArcChoice], float],
        reversible: Flags,
        candidates: int,
    ) -> list[tuple[ArcChoice, float]]:
        """Two branches, each with a gain that is proved; `room` is the gain that would prune one.

        Some node must have a choice of arcs. A `reversible` arc has a reverse that would do about
        as well, so that to forbid only one of the two gains nothing. Of the most promising
        `candidates`, the untried are probed.
        """
        flow, undecided = arcs.flow, arcs.undecided
        tails, heads, values, either_way = _fractional(flow, undecided, reversible)
        if not len(tails):
            tail, head = np.unravel_index(np.where(undecided, flow, -1.0).argmax(), flow.shape)
            return [(branch, 0.0) for branch in _branches(int(tail), int(head), flow)]
        trials = self._trials[:, tails, heads]
        usual = (self._gains.sum((1, 2)) + ZERO) / np.maximum(self._trials.sum((1, 2)), 1)
        seen = self._gains[:, tails, heads] + WEIGHT_OF_USUAL * usual[:, None]
        rates = seen / (trials + WEIGHT_OF_USUAL)
        expected = rates * [values, 1 - values]
        best, best_score = [], -1.0
        for k in np.argsort(-expected.prod(axis=0), kind="stable")[:candidates]:
            arc, value = (int(tails[k]), int(heads[k])), float(values[k])
            branches = [
                ArcChoice(*arc, taken, value, bool(either_way[k]), arcs.of_zones)
                for taken in (False, True)
            ]
            gains, proved = expected[:, k].tolist(), [0.0, 0.0]
            if not trials[:, k].all():
                gains = proved = [probe(branch) for branch in branches]
                if max(proved) >= room:
                    return list(zip(branches, proved, strict=True))
                for branch, gain in zip(branches, gains, strict=True):
                    if gain < np.inf:
                        self.learn(branch, gain)
            score = np.prod(np.maximum(gains, LEAST_GAIN * usual))
            if score > best_score:
                best, best_score = list(zip(branches, proved, strict=True)), float(score)
        return best

    def choose_at_an_end(
        self, flow: Floats, allowed: Flags, room: float, probe: Callable[[ArcChoice], float]
    ) -> list[tuple[ArcChoice, float]]:
        """As `choose`, but the last or the first arc of the tour that is still open.

        All of a makespan or a duration lies on the arcs at the ends. Other branches move no
        bound until the path from there to an end is fixed.
        """
        first, last = (
            _first_choice(flow, allowed, 0),
            _first_choice(flow.T, allowed.T, len(flow) - 1),
        )
        if first is None or last is None:
            return []  # the forced arcs never come to the node that has a choice
        options = _branches(last[1], last[0], flow), _branches(*first, flow)
        gains = [[probe(branch) for branch in branches] for branches in options]
        totals = np.minimum(gains, room).sum(axis=1)
        self._end_gains += totals > 0
        end = max((0, 1), key=lambda end: (totals[end], self._end_gains[end]))
        return list(zip(options[end], gains[end], strict=True))


def _fractional(
    flow: Floats, undecided: Flags, reversible: Flags
) -> tuple[Indices, Indices, Floats, Flags]:
    """Tails, heads and values to branch on, and whether either way counts. Directions come last."""
    tails, heads = np.nonzero(undecided & (flow > ZERO) & (flow < 1 - ZERO))
    values, either_way = flow[tails, heads], reversible[tails, heads]
    back_tails, back_heads = reverse_of((tails, heads), len(flow))
    together = values + either_way * flow[back_tails, back_heads]
    turned = either_way & (back_tails < tails)
    arcs = np.where(turned, [back_tails, back_heads], [tails, heads])
    _, chosen = np.unique(np.ravel_multi_index(tuple(arcs), flow.shape), return_index=True)
    if len(chosen := chosen[together[chosen] < 1 - ZERO]):
        return arcs[0, chosen], arcs[1, chosen], together[chosen], either_way[chosen]
    return tails, heads, values, np.zeros_like(either_way)


def _first_choice(flow: Floats, allowed: Flags, node: int) -> tuple[int, int] | None:
    """Follow forced arcs from a node; return the most used arc out of the first with a choice."""
    for _ in allowed:
        heads = np.flatnonzero(allowed[node])
        if len(heads) != 1:
            return (node, int(heads[flow[node, heads].argmax()])) if len(heads) else None
        node = int(heads[0])
    return None


def _branches(tail: int, head: int, flow: Floats) -> list[ArcChoice]:
    return [ArcChoice(tail, head, taken, float(flow[tail, head])) for taken in (False, True)]
