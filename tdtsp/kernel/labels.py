"""The kernel's labelling: dynamic programming over visited sets, as a beam."""

import math
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from tdtsp.kernel._native import ffi, lib
from tdtsp.kernel.calls import Limits, Order, integers, order_in
from tdtsp.kernel.network import Network
from tdtsp.kernel.relaxation import Relaxation

_FIRST_STATES, _FIRST_STEPS = 2_000, 200_000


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
    time_weight: float = 0.0,
    deadline_weight: float = 0.0,
    excluded: Collection[Order] = (),
) -> Labelled:
    """Label (visited set, last node) states, keeping the best `width` of each layer.

    States rank by their bound, plus `time_weight` times their earliest time, plus `deadline_weight`
    times the sum of the deadlines that they have met. If `exact`, give up once a layer is wider.
    The order found is none of the `excluded`, but may break what `tdtsp_label` does not keep.
    """
    order, found = np.empty(network.nodes, np.int32), ffi.new("tdtsp_labelling_outcome *")
    rows = integers([[*known, *[0] * (network.nodes - len(known))] for known in sorted(excluded)])
    beam = ffi.new(
        "tdtsp_beam *", [width, exact, cutoff, time_weight, deadline_weight, rows, len(excluded)]
    )
    assert relaxation is None or relaxation.gives_bounds
    bounds = ffi.NULL if relaxation is None else relaxation.pointer
    limits.call(
        lambda given: lib.tdtsp_label(network.pointer, bounds, beam, given, integers(order), found),
        held=network.held_bytes + (0 if relaxation is None else relaxation.facts.bytes),
    )
    best = order_in(order) if math.isfinite(found.cost) else None
    return Labelled(best, found.cost, found.bound, found.labels, found.work)


def narrowest_beam(network: Network) -> int:
    """A width at which a beam costs little beside the set-up."""
    return max(min(_FIRST_STATES // network.nodes, _FIRST_STEPS // int(network.arcs.sum())), 2)
