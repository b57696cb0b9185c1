"""Walk a long table in blocks of columns, since a million rows are too many to take singly."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import compress, islice, zip_longest
from typing import NamedTuple

from tdtsp.formats.tables.columns import Column
from tdtsp.formats.tables.headers import Table
from tdtsp.formats.tables.sheet import Row, tidied, with_content

_FIRST_ROWS = 8  # The blocks double from here, so that an early fault is found at once.
_MOST_ROWS = 512  # Fewer than the 700 new lists at which Python's garbage collector starts a round.


class Block(NamedTuple):
    """Some rows of a table: their numbers, and their tidy cells by column."""

    numbers: Sequence[int]
    columns: Sequence[Sequence[str]]

    def cells(self, column: Column) -> Sequence[str]:
        return self.columns[column.position]

    def row(self, position: int) -> Row:
        return Row(self.numbers[position], [cells[position] for cells in self.columns])

    def only(self, wanted: Sequence[bool]) -> Block:
        columns = [list(compress(cells, wanted)) for cells in self.columns]
        return Block(list(compress(self.numbers, wanted)), columns)


def blocks(table: Table) -> Iterator[Block]:
    """Yield the same rows as `Table.rows` does."""
    rows, first = table.sheet.raw_rows(), 1
    while raw := list(islice(rows, min(max(first, _FIRST_ROWS), _MOST_ROWS))):
        if block := _plain(table, first, raw) or _row_by_row(table, first, raw):
            yield block
        first += len(raw)


def _plain(table: Table, first: int, raw: list[list[str]]) -> Block | None:
    """Return the rows unless any may have to be passed over or refused."""
    titles = table.header.cells
    if first <= table.header.number or set(map(len, raw)) != {len(titles)}:
        return None
    columns = list(map(_tidy, zip(*raw, strict=True)))
    unnoticed = set(table.unclaimed()) - set(table.unused())  # They have no title and no cell yet.
    if any(any(columns[column.position]) for column in unnoticed):
        return None
    has_full_columns = sum(map(all, columns)) > 1  # So no row is empty or a remark.
    repeats_header = all(title in cells for title, cells in zip(titles, columns, strict=True))
    if repeats_header or not has_full_columns:
        return None
    return Block(range(first, first + len(raw)), columns)


def _row_by_row(table: Table, first: int, raw: list[list[str]]) -> Block | None:
    rows = list(table.rows(with_content(enumerate(raw, first))))
    cells = zip_longest(table.header.cells, *(row.cells for row in rows), fillvalue="")
    return Block([row.number for row in rows], [column[1:] for column in cells]) if rows else None


def _tidy(cells: Sequence[str]) -> Sequence[str]:
    text = "".join(cells)
    return cells if text.isascii() and text.isprintable() and " " not in text else tidied(cells)
