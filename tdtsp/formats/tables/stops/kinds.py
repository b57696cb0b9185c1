"""The column that says whether a stop is a pickup, a drop-off or the depot."""

from __future__ import annotations

from tdtsp.formats.tables.columns import Column, words_of
from tdtsp.formats.tables.headers import Table
from tdtsp.formats.tables.meanings import Doubt
from tdtsp.formats.tables.sheet import Row
from tdtsp.formats.tables.vocabulary import KINDS

_KIND_OF_WORD = {word: kind for kind, words in KINDS.items() for word in words.split()}


def kind_named(text: str) -> str | None:
    """Return "pickup", "delivery" or "depot" for a cell that says so."""
    return _KIND_OF_WORD.get("".join(words_of(text)))


class Kinds:
    """Under a header such as "type", the cells may as well say "bakery"; then it is only text."""

    def __init__(self, table: Table) -> None:
        def tells(column: Column) -> bool:
            kinds = [kind_named(column.raw(row)) for row in table.body_head if column.raw(row)]
            return 2 * sum(map(bool, kinds)) > len(kinds)

        fitting = (c for c, m in table.spare(("kind",)) if m.doubt == Doubt.NAMED or tells(c))
        self.column = next(fitting, None)

    def of(self, row: Row) -> str | None:
        return None if self.column is None else kind_named(self.column.raw(row))
