"""Blossom rows (Edmonds, 1965), which the tours meet with their arcs' directions ignored.

Of the edges inside a set of stops, the handle, and an odd number of edges that leave it, the
teeth, a tour takes at most the handle's size plus half the teeth, rounded down.
"""

from collections.abc import Iterator

import numpy as np

from tdtsp.branch_and_cut.model import ZERO, Callback, Model
from tdtsp.kernel.calls import Flags, Floats, Indices

VIOLATION = 0.05
ROWS_PER_PASS = 20
_FEWEST_NODES = 7  # a blossom has three teeth, and the start counts twice
_FEWEST_MANDATORY = 4  # or a tour may take one edge there and back


class Blossoms(Callback):
    """Adds the most violated blossoms whose handles are held together by fractional edges."""

    name = "blossoms"

    def generate_constrs(self, model: Model, depth: int = 0, npass: int = 0) -> None:
        mandatory = np.count_nonzero(~model.network.optional)
        if len(model.flow) < _FEWEST_NODES or mandatory < _FEWEST_MANDATORY:
            return
        for handle, teeth in violated_blossoms(model.flow)[:ROWS_PER_PASS]:
            if 2 * handle.sum() > len(handle):  # the other side gives the same row, but shorter
                handle = ~handle
            edges = handle[:, None] & handle
            edges[teeth[0], teeth[1]] = edges[teeth[1], teeth[0]] = True
            stop_of = np.arange(len(model.flow)) % len(handle)
            columns = model.columns(edges[np.ix_(stop_of, stop_of)] & model.network.arcs)
            model.add_cut(columns, handle.sum() + teeth.shape[1] // 2)


def violated_blossoms(flow: Floats) -> list[tuple[Flags, Indices]]:
    """Each with its handle by stop, and its teeth as two rows of ends; the most violated first.

    The sink is the source's stop. Teeth are chosen as by Letchford, Reinelt and Theis (2008).
    """
    both = flow[:-1, :-1].copy()
    both[:, 0] += flow[:-1, -1]
    both += both.T
    ends = np.array(np.nonzero(np.triu(both > ZERO)))
    values = both[ends[0], ends[1]]
    doubts = np.minimum(values, 1 - values)
    found = []
    for handle in _clusters(len(both), ends, doubts):
        leaving = np.flatnonzero(handle[ends[0]] != handle[ends[1]])
        is_tooth, slack = values[leaving] > 0.5, doubts[leaving].sum()
        if len(leaving) and is_tooth.sum() % 2 == 0:
            nearest = doubts[leaving].argmax()
            is_tooth[nearest] = not is_tooth[nearest]
            slack += 1 - 2 * doubts[leaving[nearest]]
        if len(leaving) and slack < 1 - 2 * VIOLATION:
            found.append((slack, handle, ends[:, leaving[is_tooth]]))
    return [(handle, teeth) for _, handle, teeth in sorted(found, key=lambda row: row[0])]


def _clusters(stops: int, ends: Indices, doubts: Floats) -> Iterator[Flags]:
    """The sets of three or more that arise as the edges join them, the most doubtful first."""
    cluster = np.arange(stops)
    for edge in np.argsort(-doubts, kind="stable")[: (doubts > ZERO).sum()]:
        first, second = cluster[ends[:, edge]]
        if first != second:
            cluster[cluster == second] = first
            if (members := cluster == first).sum() >= 3:
                yield members
