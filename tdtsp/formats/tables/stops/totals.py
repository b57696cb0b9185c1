"""The rows in which a spreadsheet sums its columns, and which are no stops."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress

from tdtsp.formats.tables.columns import Column, words_of
from tdtsp.formats.tables.headers import Table
from tdtsp.formats.tables.sheet import Row
from tdtsp.formats.tables.vocabulary import TOTALS
from tdtsp.problem import InputError
from tdtsp.problem.errors import quote

_WORDS = frozenset(TOTALS.split())
_ROUNDING = 1e-3  # Of a sum as it is shown, beside the sum of the cells as they are shown.
_FEWEST_FOR_A_DOUBT = 3  # Rows, and as many columns: fewer may add up by chance.


def without_totals(table: Table, name: Column | None) -> Iterator[Row]:
    """Yield the rows of the stops. "Total" may be a filling station, so its numbers decide."""
    warn, place = table.sheet.source.warn, table.sheet.place
    columns = [table.column(position) for position in range(len(table.header.cells))]
    columns = [column for column in columns if column != name]
    above = _Sums(columns)
    is_sum, label = False, ""
    for row in table.rows():
        label = next(filter(None, row.cells)) if name is None else name.raw(row)
        is_called_so = _is_total(label) or _is_total(next(filter(None, row.cells)))
        may_be = (is_called_so or not label) and all(_suits_a_total(c, row) for c in columns)
        if may_be and (fits := above.fits(row)) and all(fits):
            called = f" ({quote(label)})" if label else ""
            warn(f"{place(row)}{called} holds the sums of the rows above, so it is no stop.")
            above.begin_group()
            is_sum = False
            continue
        is_sum = is_called_so
        above.add(row)
        yield row
    if is_sum or above.ends_in_sums():
        warn(
            f"{place(above.last)}: {quote(label)} is planned as a stop. If it is a row of totals, "
            "the tour is wrong: remove it."
        )


def _is_total(text: str) -> bool:
    words = words_of(text)
    return len(words) <= 3 and not _WORDS.isdisjoint(words)


def _suits_a_total(column: Column, row: Row) -> bool:
    """An address or an opening time shows a stop, whatever its numbers add up to."""
    text = column.raw(row)
    return not column.is_filled(row) or column.holds_amounts([row]) or _is_total(text)


class _Sums:
    """Of the rows so far, and of those since the last total. Rows are summed only on demand."""

    def __init__(self, columns: Sequence[Column]) -> None:
        self._columns = columns
        self._rows: list[Row] = []
        self._summed = 0
        self._whole, self._group = [0.0] * len(columns), [0.0] * len(columns)

    @property
    def last(self) -> Row:
        return self._rows[-1]

    def add(self, row: Row) -> None:
        self._rows.append(row)

    def begin_group(self) -> None:
        self._group = [0.0] * len(self._columns)

    def fits(self, row: Row, above: int | None = None) -> list[bool]:
        """Tell for each number in a row, but 0, whether it is the sum of the rows above."""
        count = len(self._rows) if above is None else above
        for earlier in self._rows[self._summed : count]:
            for position, value in enumerate(self._values(earlier)):
                self._whole[position] += value
                self._group[position] += value
        self._summed = count
        return [
            any(math.isclose(value, total, rel_tol=_ROUNDING) for total in totals)
            for value, *totals in zip(self._values(row), self._whole, self._group, strict=True)
            if value and count > 1
        ]

    def ends_in_sums(self) -> bool:
        """Whether the last row is a sum under a name that does not say so."""
        above = len(self._rows) - 1
        if above < max(self._summed, _FEWEST_FOR_A_DOUBT):
            return False
        fits = self.fits(self.last, above)
        return len(fits) >= _FEWEST_FOR_A_DOUBT and all(fits)

    def _values(self, row: Row) -> list[float]:
        return [_amount(column, row) for column in self._columns]


def _amount(column: Column, row: Row) -> float:
    with suppress(InputError):
        return column.number(row, signed=True) if column.raw(row)[-1:].isdigit() else 0.0
    return 0.0
