"""The columns of loads, pickups and deliveries, each with one or more measures."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from tdtsp.formats.tables.columns import Column, words_of
from tdtsp.formats.tables.headers import Table
from tdtsp.formats.tables.meanings import GOODS, MEASURES, Doubt
from tdtsp.formats.tables.stops.after import After
from tdtsp.formats.tables.stops.identity import Entry
from tdtsp.formats.tables.stops.kinds import Kinds
from tdtsp.problem import InputError
from tdtsp.problem.arrays import Floats
from tdtsp.problem.errors import listing


class Goods:
    """Without a capacity loads bind nothing, so no fault in them may refuse the table.

    Attributes
    ----------
    columns
        Those that were read, which the driver is shown too.
    """

    def __init__(
        self,
        table: Table,
        entries: Sequence[Entry],
        kinds: Kinds,
        after: After,
        *,
        has_capacity: bool,
    ) -> None:
        self._entries, self._warn = entries, table.sheet.source.warn
        self._amounts: dict[str, Floats] = {}  # By field, a row for each stop.
        self.columns: list[Column] = []
        self._is_all_load = False
        found, is_guess = _find(table, entries)
        try:
            aligned = _aligned(found)
            self._amounts = {field: self._read(field, some) for field, some in aligned.items()}
        except InputError:
            if has_capacity or not table.sheet.named.keys().isdisjoint(GOODS):
                raise
            return
        # A negative load may hand over what a pickup or a delivery has put on board.
        self._is_all_load = "load" in self._amounts and self._amounts["load"].min() < 0
        self.columns = [table.reserve(column) for some in found.values() for column in some]
        is_directed = "load" not in table.sheet.named or "kind" in table.sheet.named
        is_directed = is_directed and self._direct(kinds, after)
        if is_directed and kinds.column:
            table.reserve(kinds.column)
        if self.columns and not has_capacity:
            self._warn(
                f"Without --capacity, the amounts in the {_listed(self.columns)} bind nothing."
            )
        elif self.columns:
            self._doubt_repeats()
            taken_on = self._amounts.get("pickup", self._amounts.get("load", np.zeros(1)))
            if is_directed and "delivery" in self._amounts and taken_on.max() > 0:
                self._warn(
                    "The goods of the drop-offs are carried from the start. If they come from a "
                    "pickup, which could change the tour, name that in a column 'after'."
                )
            elif is_guess and not is_directed and self._amounts["load"].min() >= 0:
                self._warn(
                    f"Reading the {_listed(self.columns)} as goods that are picked up. If they "
                    "are carried from the start, give --column delivery=HEADER."
                )

    def by_name(self, start: str) -> dict[str, dict[str, Any]]:
        """Return each stop's keywords for `Stop`."""
        names = [entry.name for entry in self._entries]
        by_field = {f: dict(zip(names, some, strict=True)) for f, some in self._amounts.items()}
        if self._is_all_load:  # All deliveries are then taken on at the start, come what may.
            gains = sum(-some if f == "delivery" else some for f, some in self._amounts.items())
            by_field = {"load": dict(zip(names, np.array(gains), strict=True))}
            if "delivery" in self._amounts:
                brought = self._amounts["delivery"].sum(axis=0)
                by_field["load"][start] = by_field["load"].get(start, 0) + brought
        goods: dict[str, dict[str, Any]] = {}
        for field, amounts in by_field.items():
            for name, amount in amounts.items():
                shaped = tuple(amount.tolist()) if len(amount) > 1 else float(amount[0])
                goods.setdefault(name, {})[field] = shaped
        return goods

    def _direct(self, kinds: Kinds, after: After) -> bool:
        """Let each stop's kind say which way its load goes, if no sign does. Tell if they did.

        A drop-off that comes after a pickup gets its goods there, and any other from the start.
        """
        of_stops = {entry.name: kinds.of(entry.rows[0]) for entry in self._entries}
        has_directions = not {"pickup", "delivery"}.isdisjoint(of_stops.values())
        if list(self._amounts) != ["load"] or not has_directions or self._amounts["load"].min() < 0:
            return False
        fetched = {then for first, then in after.precedences() if of_stops[first] == "pickup"}
        is_dropped = np.array([[kind == "delivery"] for kind in of_stops.values()])
        is_fetched = np.array([[name in fetched] for name in of_stops])
        amounts = self._amounts["load"]
        # Goods that are handed over on the way must stay on board at a reload.
        field = "load" if (is_dropped & is_fetched).any() else "pickup"
        self._amounts = {field: np.where(is_dropped, -amounts * is_fetched, amounts) + 0.0}
        if (brought := amounts * (is_dropped & ~is_fetched)).any():
            self._amounts["delivery"] = brought
        return True

    def _read(self, field: str, columns: list[Column]) -> Floats:
        readers = [(column, partial(column.number, signed=field == "load")) for column in columns]
        return np.array(
            [
                [entry.value(column, field, read) or 0.0 for column, read in readers]
                for entry in self._entries
            ]
        )

    def _doubt_repeats(self) -> None:
        for entry in (entry for entry in self._entries if len(entry.rows) > 1):
            for column in self.columns:
                rows = [row for row in entry.rows if column.is_filled(row)]
                if len(rows) > 1 and column.number(rows[0], signed=True):
                    self._warn(
                        f"The {listing('row', (str(row.number) for row in rows))} are one stop "
                        f"{entry.name!r}, whose {column.label} counts once. If they are several "
                        "orders, the tour is wrong: give each its own id."
                    )
                    return


def _find(table: Table, entries: Sequence[Entry]) -> tuple[dict[str, list[Column]], bool]:
    """Return each field's columns, and whether their headers leave the direction open."""
    rows = [row for entry in entries for row in entry.rows]
    matches = [
        (column, meaning)
        for column, meaning in table.spare(GOODS)
        if meaning.doubt == Doubt.NAMED or column.holds_amounts(rows)
    ]
    # "Weight" beside "pickup" and "delivery" may be anything, such as their sum.
    plain = [match for match in matches if match[1].doubt != Doubt.VAGUE]
    found: dict[str, list[Column]] = {}
    for column, meaning in plain or matches:
        found.setdefault(meaning.field, []).append(column)
    return found, not plain


def _aligned(found: dict[str, list[Column]]) -> dict[str, list[Column]]:
    """Put each field's measures in the order of the first field's."""
    if not found:
        return found
    first = next(iter(found.values()))
    order = list(map(_measure, first))
    aligned = {}
    for field, columns in found.items():
        if len(columns) != len(first):
            raise InputError(
                f"The {_listed(first)} and the {_listed(columns)} do not give the same measures. "
                "Give loads, pickups and deliveries a column for each, or choose with --column."
            )
        is_alike = sorted(map(_measure, columns)) == sorted(order)
        aligned[field] = sorted(columns, key=lambda c: order.index(_measure(c)) if is_alike else 0)
    return aligned


def _measure(column: Column) -> list[str]:
    return [word for word in words_of(column.title) if word in MEASURES or word.isdigit()]


def _listed(columns: Sequence[Column]) -> str:
    return listing("column", (column.label for column in columns))
