"""Pickups and deliveries in pairs, with loads and windows, as Li and Lim's files and LKH have."""

from __future__ import annotations

from tdtsp.problem import InputError
from tdtsp.problem.arrays import Floats


def precedences(siblings: Floats, first_id: int) -> list[tuple[str, str]]:
    """Return the names of each pickup and its delivery.

    A node's row holds the id of its pickup and that of its delivery, and 0 for none.
    """
    rows = dict(enumerate(siblings.tolist(), first_id))
    pairs = []
    for node, (pickup, delivery) in rows.items():
        partner, mirrored = (delivery, [node, 0]) if delivery else (pickup, [0, node])
        if partner and ((pickup and delivery) or rows.get(partner) != mirrored):
            raise InputError(
                f"Node {node} has the pickup {pickup:g} and the delivery {delivery:g}, but no node "
                "names it in return. Let a pickup and its delivery name each other."
            )
        if delivery:
            pairs.append((str(node - first_id), str(int(delivery) - first_id)))
    return pairs
