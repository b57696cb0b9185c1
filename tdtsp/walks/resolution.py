"""How sharp a relaxation is: the width of its buckets of time, and what its stops remember."""

import math

import numpy as np

from tdtsp.kernel import Network
from tdtsp.kernel.calls import Floats, Indices
from tdtsp.kernel.relaxation import MOST_MEMORY, NOBODY, Memories

_FIRST_EDGES = 400_000
# Of the first buckets, in short trips. Longer ones save nothing: trips within one need more levels.
# Walks that need not wait gain less from rounding.
_NARROWEST, _NARROWEST_WITHOUT_WAITING, _WIDEST = 0.45, 0.65, 0.7
# Where most arcs are long, and their edges are past counting, longer buckets do save.
_MANY_EDGES, _WIDER_IF_MANY = 2e6, 1.4
_FEW_EDGES, _FINER_IF_FEW = 50_000, 4  # a sweep of fewer costs nothing beside the rest of a step
_FINEST = 1e3  # in tolerances on time, which would blur a narrower bucket
_TRIPS_IN_A_DAY = 50  # are assumed where they take no time
_FIRST_MEMORY = 3  # fills one vector of the sweep
_WORTH_REMEMBERING = 0.004  # the least share of the walks whose circling it helps to end
_MOST_ADDED = 3  # to one stop's memory at a time


def first_bucket_width(network: Network) -> float:
    trip = network.short_trip.time
    if trip < _FINEST * network.tolerance:  # trips take no time, but for rounding
        trip = float(network.tables.latest[-1]) / _TRIPS_IN_A_DAY or 1.0
    narrowest = _NARROWEST_WITHOUT_WAITING if network.needs_no_waiting else _NARROWEST
    narrowest /= 2 if network.latency_weight else 1  # there, time has its steepest price
    narrowest = min(max(network.span / _FEW_EDGES / trip, narrowest / _FINER_IF_FEW), narrowest)
    wanted = min(max(network.span / _FIRST_EDGES, narrowest * trip), _WIDEST * trip)
    wanted = max(wanted, finest_bucket_width(network))
    wanted *= min(max(math.sqrt(network.span / wanted / _MANY_EDGES), 1), _WIDER_IF_MANY)
    if quantum := network.time_quantum:  # a power of two of them, so that it can be halved
        return float(quantum * 2.0 ** math.ceil(math.log2(wanted / quantum) - 0.5))
    return wanted


def finest_bucket_width(network: Network) -> float:
    return max(network.time_quantum, _FINEST * network.tolerance)


def first_memories(network: Network, size: int = _FIRST_MEMORY) -> Memories:
    """Each stop remembers those with the cheapest round trips."""
    nodes = network.nodes
    memories = np.full((nodes, MOST_MEMORY), NOBODY, np.int32)
    merits = 1 / network.round_trips
    merits[[0, -1], :] = merits[:, [0, -1]] = 0
    return _added(memories, merits, np.full(nodes, size), 0.0)


def sizes_of(memories: Memories) -> Indices:
    return np.asarray((memories != NOBODY).sum(axis=1))


def shortened(memories: Memories) -> Memories:
    """Without the last stop of the longest ones."""
    memories = memories.copy()
    memories[:, max(sizes_of(memories).max() - 1, _FIRST_MEMORY) :] = NOBODY
    return memories


def extended(memories: Memories, merits: Floats, size: int) -> Memories:
    """With the stops of most merit added, up to a size. Those in them keep their places."""
    counts = np.minimum(size - sizes_of(memories), _MOST_ADDED)
    return _added(memories, merits, counts, _WORTH_REMEMBERING)


def _added(memories: Memories, merits: Floats, counts: Indices, least: float) -> Memories:
    memories, sizes = memories.copy(), sizes_of(memories)
    ranked = np.argsort(-merits, axis=1, kind="stable")[:, : max(counts.max(), 0)]
    is_good = np.take_along_axis(merits, ranked, axis=1) > least
    nodes, ranks = np.nonzero(is_good & (np.arange(ranked.shape[1]) < counts[:, None]))
    memories[nodes, sizes[nodes] + ranks] = ranked[nodes, ranks]
    return memories
