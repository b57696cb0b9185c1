"""A `Snapshot` to and from its JSON form."""

from dataclasses import replace
from typing import Any

import numpy as np

from tdtsp.checkpoint.plain import (
    FAULTS,
    plain,
    plain_record,
    read_array,
    read_bytes,
    read_record,
)
from tdtsp.kernel import Order
from tdtsp.search import ArcChoice, Decision, Node, ReadyTimes, Starts
from tdtsp.tree.snapshot import Effort, Frame, ModelNotes, Part, Snapshot, Tally
from tdtsp.walks import Hint

_DECISIONS: dict[str, type[Decision]] = {"starts": Starts, "ready": ReadyTimes, "arc": ArcChoice}
_KINDS = {kind: name for name, kind in _DECISIONS.items()}
# Hints are most of a file, so only the next nodes get all of theirs. The last get the root's.
_HINTS_WITH_SUPPORT, _BYTES_OF_HINTS = 16, 24 << 20

Path = tuple[Decision, ...]


def encode(snapshot: Snapshot) -> dict[str, Any]:
    tables, model = _Tables(), snapshot.model
    return {
        "frame": plain_record(snapshot.frame),
        "cutoff": plain(snapshot.cutoff),
        "tally": plain_record(snapshot.tally),
        "model": plain_record(model),
        "excluded": sorted(snapshot.excluded),
        "root": tables.part(snapshot.root),
        "parts": [tables.part(part) for part in snapshot.parts],
        "decisions": tables.decisions,
        "hints": tables.hints,
    }


class _Tables:
    """What nodes share is written once. A decision names the one before it, and a node its last."""

    def __init__(self) -> None:
        self.decisions: list[list[Any]] = []
        self.hints: list[dict[str, Any]] = []
        self._paths: dict[Path, int | None] = {(): None}
        self._hints: dict[int, int] = {}  # by identity
        self._hint_bytes = 0

    def part(self, part: Part) -> dict[str, Any]:
        node, hint, effort = part
        data = {
            "decision": self._path(node.decisions),
            "bound": plain(node.bound),
            "parent_bound": plain(node.parent_bound),
            "arcs": plain(node.arcs),
            "times": plain(node.times),
        }
        if hint is None:
            return data
        return data | {"hint": self._hint(hint), "effort": plain_record(effort)}

    def _path(self, path: Path) -> int | None:
        known = len(path)
        while path[:known] not in self._paths:
            known -= 1
        for depth, decision in enumerate(path[known:], known):
            before = self._paths[path[:depth]]
            self._paths[path[: depth + 1]] = len(self.decisions)
            self.decisions.append([before, _KINDS[type(decision)], *map(plain, decision)])
        return self._paths[path]

    def _hint(self, hint: Hint) -> int | str:
        if id(hint) not in self._hints:
            if self._hint_bytes > _BYTES_OF_HINTS:
                return "root"
            is_next = len(self.hints) < _HINTS_WITH_SUPPORT
            fields = (hint if is_next else replace(hint, support=None)).to_data()
            data = {name: plain(value) for name, value in fields.items()}
            self._hint_bytes += sum(len(v["base64"]) for v in data.values() if isinstance(v, dict))
            self._hints[id(hint)] = len(self.hints)
            self.hints.append(data)
        return self._hints[id(hint)]


def decode(data: Any, nodes: int) -> Snapshot:
    """For a network of so many nodes."""
    frame, paths = read_record(Frame, data["frame"]), _paths(data["decisions"], nodes)
    hints: dict[Any, Hint | None] = {
        number: _hint(hint, nodes, frame.linear_rows) for number, hint in enumerate(data["hints"])
    }
    hints["root"] = hints.get(data["root"].get("hint"))

    def part(own: Any) -> Part:
        node = Node(
            () if own["decision"] is None else paths[own["decision"]],
            float(own["bound"]),
            read_bytes(own["arcs"], -(-nodes * nodes // 8)),
            float(own["parent_bound"]),
            read_bytes(own["times"], 16 * nodes),
        )
        hint = hints[own["hint"]] if "hint" in own else None
        return Part(node) if hint is None else Part(node, hint, read_record(Effort, own["effort"]))

    return Snapshot(
        frame,
        float(data["cutoff"]),
        part(data["root"]),
        tuple(map(part, data["parts"])),
        _model(data["model"], nodes),
        read_record(Tally, data["tally"]),
        frozenset(_order(order, nodes) for order in data["excluded"]),
    )


def _paths(table: Any, nodes: int) -> list[Path]:
    paths: list[Path] = []
    for before, name, *values in table:
        kind = _DECISIONS[name]
        decision = read_record(kind, dict(zip(kind._fields[: len(values)], values, strict=True)))
        _check_nodes([value for value in decision if type(value) is int], nodes)
        paths.append((*(() if before is None else paths[before]), decision))
    return paths


def _hint(data: Any, nodes: int, linear_rows: int) -> Hint | None:
    """None if this version's walks have no use for it. That costs only time."""
    try:
        fields = {key: read_array(v) if isinstance(v, dict) else v for key, v in data.items()}
        return Hint.from_data(fields, nodes, linear_rows)
    except FAULTS:
        return None


def _model(data: Any, nodes: int) -> ModelNotes:
    costs = None if data["pseudo_costs"] is None else read_array(data["pseudo_costs"])
    if costs is not None:
        _check_nodes(costs.reshape(-1, 5)[:, 1:3].ravel().tolist(), nodes)
        _check_nodes(np.ravel(costs[:, 0]).tolist(), 2)
    flags = bool(data["leads"]), bool(data["has_opened"])
    return ModelNotes(*flags, float(data["root_bound"]), costs)


def _order(data: Any, nodes: int) -> Order:
    order = tuple(map(int, data))
    _check_nodes(order, nodes)
    if (order[0], order[-1]) != (0, nodes - 1) or len(set(order)) < len(order):
        raise ValueError("an order is no tour")
    return order


def _check_nodes(numbers: Any, nodes: int) -> None:
    if not all(0 <= number < nodes for number in numbers):
        raise ValueError("it names a stop that the instance lacks")
