"""The columns whose texts gather the stops into zones, alternatives, or lists for all or none."""

from __future__ import annotations

from collections.abc import Sequence

from tdtsp.formats.tables.columns import Column
from tdtsp.formats.tables.headers import Table
from tdtsp.formats.tables.meanings import LISTS
from tdtsp.formats.tables.stops.identity import Entry
from tdtsp.problem import InputError, Instance
from tdtsp.problem.errors import quote
from tdtsp.problem.notation.amounts import folded


class Lists:
    """Only ``--column`` names them. An empty cell is a stop in no list.

    Attributes
    ----------
    columns
        Those that were read, which the driver is shown too.
    """

    def __init__(self, table: Table, entries: Sequence[Entry]) -> None:
        self._entries, self._warn = entries, table.sheet.source.warn
        self._by_field = {field: list(map(table.claim, table.named(field))) for field in LISTS}
        self.columns = [column for columns in self._by_field.values() for column in columns]

    def of(self, instance: Instance) -> dict[str, list[list[str]]]:
        """Return the keywords for `Instance`."""
        return {
            LISTS[field]: [
                names for column in columns for names in self._lists(field, column, instance)
            ]
            for field, columns in self._by_field.items()
            if columns
        }

    def _lists(self, field: str, column: Column, instance: Instance) -> list[list[str]]:
        lists: dict[str, list[str]] = {}
        for entry in self._entries:
            texts = {folded(column.text(row)): row for row in entry.rows if column.is_filled(row)}
            if not texts or (field == "zone" and entry.name == instance.start):
                continue  # A depot lies in some district too.
            (text, row), *others = texts.items()
            if others:
                raise InputError(
                    f"{column.place(others[0][1])}: stop {entry.name!r} has "
                    f"{quote(column.raw(row))} in an earlier row. Leave this cell empty, or give a "
                    "second visit its own name."
                )
            if field == "one_of" and entry.name in (instance.start, instance.end):
                raise InputError(
                    f"{column.place(row)}: {entry.name!r} is the route's first or last stop, and "
                    "so no alternative. Leave this cell empty."
                )
            lists.setdefault(text, []).append(entry.name)
        if all(len(names) == 1 for names in lists.values()):
            self._warn(
                f"--column {field} binds nothing, since no two stops have the same text in the "
                f"column {column.label}."
            )
        return list(lists.values())
