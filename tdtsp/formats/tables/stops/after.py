"""The column that names the stops which must come before a stop."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

from tdtsp.formats.tables.columns import Column
from tdtsp.formats.tables.headers import Table
from tdtsp.formats.tables.meanings import Doubt
from tdtsp.formats.tables.sheet import Row
from tdtsp.formats.tables.stops.identity import Entry
from tdtsp.problem import InputError
from tdtsp.problem.errors import listing, nearest, quote
from tdtsp.problem.notation.amounts import folded
from tdtsp.problem.notation.moments import is_moment

_SEPARATOR = re.compile(r"( ?[;,|/&+] ?| (?:and|und|et|y|e|en) )")
_MOST_PIECES_OF_A_NAME = 15  # with the separators between them


class After:
    """Stops go by their names, in any letter case, or else by their ids."""

    def __init__(self, table: Table, entries: Sequence[Entry], ids: Mapping[str, str]) -> None:
        self._entries = entries
        self._exact = {entry.name for entry in entries}
        self._known: dict[str, list[str]] = {}
        for entry in entries:
            for spelling in {folded(entry.name), folded(entry.given_name)}:
                self._known.setdefault(spelling, []).append(entry.name)
        self._known = {folded(text): [name] for name, text in ids.items()} | self._known
        rows = [row for entry in entries for row in entry.rows]
        self._columns = [
            table.reserve(column)
            for column, meaning in table.spare(("after",))
            if self._holds_names(column, meaning.doubt, rows)
        ]

    def precedences(self) -> list[tuple[str, str]]:
        return [
            (self._stop(text, column.place(row), entry), entry.name)
            for entry in self._entries
            for row in entry.rows
            for column in self._columns
            if column.is_filled(row)
            for text in self._split(column.text(row))
        ]

    def _holds_names(self, column: Column, doubt: Doubt, rows: list[Row]) -> bool:
        """Tell names from opening times, which "after" may head as well."""
        cells = [column.raw(row) for row in rows if column.is_filled(row)]
        known = [all(folded(text) in self._known for text in self._split(cell)) for cell in cells]
        if doubt == Doubt.NAMED or 2 * sum(known) >= max(len(cells), 1):
            return True
        return doubt == Doubt.ENGLISH and not any(map(is_moment, cells))

    def _split(self, cell: str) -> list[str]:
        """Take the longest known name each time, since one may hold a comma itself."""
        pieces, names = _SEPARATOR.split(cell), []
        while pieces:
            lengths = range(min(len(pieces), _MOST_PIECES_OF_A_NAME), 0, -2)
            length = next((n for n in lengths if folded("".join(pieces[:n])) in self._known), 1)
            names.append("".join(pieces[:length]))
            del pieces[: length + 1]
        return list(filter(None, names))

    def _stop(self, text: str, place: str, entry: Entry) -> str:
        names = [text] if text in self._exact else self._known.get(folded(text), [])
        if not names:
            raise InputError(
                f"{place}: there is no stop {quote(text)}. Did you mean "
                f"{quote(nearest(text, self._exact))}? Part several names with semicolons, or say "
                "with --column after= that this column names no stops."
            )
        if len(names) > 1:
            raise InputError(
                f"{place}: {quote(text)} may be any of the {listing('stop', map(repr, names))}. "
                "Write one of these."
            )
        if names[0] == entry.name:
            raise InputError(f"{place}: {entry.name!r} cannot come after itself. Remove it.")
        return names[0]
