"""Rows that every tour meets and a relaxed solution breaks. `flow` is its value of each arc."""

import math
from typing import NamedTuple

import numpy as np

from tdtsp.kernel._native import ffi, lib
from tdtsp.kernel.calls import Flags, Floats, Limits, Order, doubles, flags, integers, succeeded
from tdtsp.kernel.network import Network

MOST_IN_PATH: int = lib.TDTSP_MOST_IN_PATH


class Crossing(NamedTuple):
    """Every tour has an arc from `tails` to `heads`, which are flags by node.

    If `leaving`, the arc that leaves `tails` for the last time is one (a pi inequality); otherwise
    the arc that first enters `heads` is (a sigma inequality). If there is a `witness`, that holds
    only for the tours that visit it.
    """

    tails: Flags
    heads: Flags
    leaving: bool
    witness: int | None = None


def subtour_cuts(network: Network, flow: Floats, violation: float = 0.01) -> list[Crossing]:
    """Distinct crossings with a flow below 1 - `violation`, the most violated first.

    The flow need not meet the degree rows. Where it does, over the network's arcs, the list is
    empty only if no subtour row is violated by that much.
    """
    nodes, capacity = network.nodes, 4 * network.nodes
    tails, heads = np.empty((2, capacity, nodes), np.bool_)
    leaving, count = np.empty(capacity, np.bool_), ffi.new("int32_t *")
    precedes, optional = network.tables.precedes.copy(), network.optional
    precedes[optional] = precedes[:, optional] = False
    precedes[0, 1:] = precedes[:-1, -1] = True
    given = nodes, flags(precedes), doubles(flow), violation, capacity
    succeeded(
        lib.tdtsp_separate_subtours(*given, flags(tails), flags(heads), flags(leaving), count)
    )
    tails, heads = tails[: count[0]].copy(), heads[: count[0]].copy()
    origins, destinations = np.nonzero(flow)
    crossing = ((tails[:, origins] & heads[:, destinations]) * flow[origins, destinations]).sum(1)
    members = np.where(leaving[: count[0], None], tails, heads)
    skipped = np.where(members, np.where(optional, flow.diagonal(), -1.0), math.inf)
    witnesses = skipped.argmin(axis=1).tolist()
    ranked = np.argsort(crossing + skipped.min(axis=1).clip(0), kind="stable")
    return [
        Crossing(
            tails[k], heads[k], bool(leaving[k]), witnesses[k] if optional[witnesses[k]] else None
        )
        for k in ranked
    ]


def overloaded_sets(network: Network, flow: Floats, violation: float) -> list[tuple[Flags, int]]:
    """Sets of nodes that the flow visits in too few stretches, each with how many it takes."""
    nodes = capacity = network.nodes
    sets, stretches = np.empty((capacity, nodes), np.bool_), np.empty(capacity, np.int32)
    count = ffi.new("int32_t *")
    given = network.pointer, doubles(flow), violation, capacity
    succeeded(lib.tdtsp_separate_loads(*given, flags(sets), integers(stretches), count))
    return [(sets[k], int(stretches[k])) for k in range(count[0])]


def cheapest_paths(costs: Floats, limits: Limits) -> Floats:
    """By first and last node: the least cost of a path through all of a few, or inf."""
    assert 2 <= len(costs) <= MOST_IN_PATH
    least = np.empty(costs.shape)
    limits.call(
        lambda given: lib.tdtsp_find_paths(len(costs), doubles(costs), given, doubles(least))
    )
    return least


def infeasible_paths(network: Network, flow: Floats, violation: float = 0.01) -> list[Order]:
    """Paths that no tour can hold, with tournament rows that are broken by over `violation`."""
    nodes = capacity = network.nodes
    paths, lengths = np.empty((capacity, nodes), np.int32), np.empty(capacity, np.int32)
    count = ffi.new("int32_t *")
    given = network.pointer, nodes, doubles(flow), violation, capacity
    succeeded(lib.tdtsp_separate_paths(*given, integers(paths), integers(lengths), count))
    return [tuple(paths[k, : lengths[k]].tolist()) for k in range(count[0])]
