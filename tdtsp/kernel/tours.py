"""The kernel's ways to find tours: labelling, and local search."""

import math
from typing import NamedTuple

import numpy as np

from tdtsp.kernel._native import ffi, lib
from tdtsp.kernel.calls import Limits, Order, integers
from tdtsp.kernel.network import Network
from tdtsp.kernel.relaxation import Relaxation


class Labelled(NamedTuple):
    """What a beam found. It was exact if `bound` is no less than the cutoff, or than `cost`."""

    order: Order | None  # the best found below the cutoff
    cost: float
    bound: float  # on the tours that the beam dropped; inf if it dropped none
    labels: int
    work: float


def label(
    network: Network,
    limits: Limits,
    width: int,
    cutoff: float = math.inf,
    relaxation: Relaxation | None = None,
    *,
    exact: bool = False,
    haste: float = 0.0,
    urgency: float = 0.0,
) -> Labelled:
    """Label (visited set, last node) states, keeping the best `width` of each layer.

    States rank by their bound, plus `haste` times their earliest time, plus `urgency` times the
    sum of the deadlines that they have met. If `exact`, give up once a layer is wider.
    """
    order, found = np.empty(network.nodes, np.int32), ffi.new("tdtsp_labelling_outcome *")
    beam = ffi.new("tdtsp_beam *", [width, exact, cutoff, haste, urgency])
    bounds = ffi.NULL if relaxation is None else relaxation.pointer
    limits.call(
        lambda given: lib.tdtsp_label(network.pointer, bounds, beam, given, integers(order), found),
        held=3 * network.bytes + (0 if relaxation is None else relaxation.bytes),
    )
    best = tuple(order.tolist()) if math.isfinite(found.cost) else None
    return Labelled(best, found.cost, found.bound, found.labels, found.work)


def repair(network: Network, limits: Limits, work: float, seed: int) -> Order | None:
    """An order whose earliest arrivals are all on time, if local search finds one."""
    order, found = np.empty(network.nodes, np.int32), ffi.new("bool *")
    limits.call(
        lambda given: lib.tdtsp_repair(network.pointer, work, seed, given, integers(order), found)
    )
    return tuple(order.tolist()) if found[0] else None


def improve(
    network: Network, limits: Limits, order: Order, kicks: int, work: float, seed: int
) -> Order:
    """An order no worse than the feasible one given, by iterated or-opt and 2-opt."""
    improved = np.array(order, np.int32)
    limits.call(
        lambda given: lib.tdtsp_improve(
            network.pointer, integers(improved), kicks, work, seed, given
        )
    )
    return tuple(improved.tolist())
