"""The column of what it costs to leave a stop out."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from tdtsp.formats.tables.columns import words_of
from tdtsp.formats.tables.headers import Table
from tdtsp.formats.tables.meanings import Doubt
from tdtsp.formats.tables.stops.identity import Entry
from tdtsp.formats.tables.vocabulary import VAGUE_PRICES
from tdtsp.problem import InputError


class SkipCosts:
    """An empty cell is a stop that must be visited."""

    def __init__(self, table: Table, entries: Sequence[Entry], *, has_due: bool) -> None:
        self._entries, self._warn = entries, table.sheet.source.warn
        rows = [row for entry in entries for row in entry.rows]
        found = [
            (column, meaning.doubt)
            for column, meaning in table.spare(("skip_cost",))
            if meaning.doubt <= Doubt.ENGLISH or column.holds_amounts(rows)
        ]
        surest = [column for column, doubt in found if doubt == min(d for _, d in found)]
        if len(surest) > 1:
            raise InputError(
                f"Row {table.header.number}: the columns {surest[0].label} and {surest[1].label} "
                "both mean 'skip_cost'. Rename one, or choose with --column skip_cost=HEADER."
            )
        self._column = table.reserve(surest[0]) if surest else None
        is_vague = surest and set(words_of(surest[0].title)) <= set(VAGUE_PRICES.split())
        if is_vague and has_due and "skip_cost" not in table.sheet.named:
            self._warn(
                f"Reading {surest[0].label} as the price of leaving a stop out, which could change "
                "the tour. If it is the price of being late, give --column late_cost=HEADER."
            )

    def by_name(self, ends: Collection[str | None]) -> dict[str, float]:
        """Return the prices of the stops that have one, other than the route's `ends`."""
        if (column := self._column) is None:
            return {}
        prices = {}
        for entry in self._entries:
            price = entry.value(column, "skip_cost", column.number)
            if price is not None and entry.name not in ends:
                prices[entry.name] = price
            elif price:
                self._warn(
                    f"Ignoring the {column.label} of {entry.name!r}: the route's first and last "
                    "stops are never left out."
                )
        return prices
