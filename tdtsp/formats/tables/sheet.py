"""Rows of text from a CSV or TSV file, a workbook or a data frame, however it was saved."""

from __future__ import annotations

import copy
import csv
import io
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property, lru_cache
from itertools import chain, islice
from typing import NamedTuple, TypeAlias

from tdtsp.formats.source import Held, Source
from tdtsp.formats.tables import frames, workbook
from tdtsp.formats.tables.grid import Grid
from tdtsp.problem import InputError
from tdtsp.problem.notation.amounts import (
    bare_number,
    bare_numbers,
    decimal_mark_shown,
    may_show_mark,
    parse_number,
    typed_number,
)

NamedColumns: TypeAlias = Mapping[str, Sequence[str]]  # The headers that --column gives a field.

_HEAD_ROWS = 40
_DELIMITERS = ("\t", ";", "|", ",")  # The comma is last, since it may be a decimal mark.
_DECLARED_DELIMITER = re.compile(r'"?sep=([^"\n])"?\n', re.IGNORECASE)
_PIECE = 2**16  # characters that are cut into lines at once, so that the text is never copied
_BATCH_ROWS = 64  # that are searched for a decimal mark together; a row may have 10,000
_QUOTED = re.compile(r'"[^"]*"')
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\u00ad"))


class Row(NamedTuple):
    """A row's cells, and its number as a spreadsheet shows it."""

    number: int
    cells: list[str]


class Sheet:
    """A table that can be walked again and again, without holding all its cells."""

    def __init__(
        self,
        source: Source,
        decimal: str | None = None,
        named: NamedColumns | None = None,
        grid: Grid | None = None,
    ) -> None:
        self.source = source
        self.named = named or {}
        self._decimal = decimal
        self._grid = grid or _grid_of(source)
        self._typed = self._grid.typed if self._grid else set()
        self._topics: set[str] = set()
        self.row_noun = self._grid.row_noun if self._grid else "Row"
        titles = self._grid.titles if self._grid else None
        self.given_header = None if titles is None else Row(0, tidied(titles))
        self.head = list(islice(self.rows(), _HEAD_ROWS))
        if not self.head:
            raise InputError("The table is empty.")

    def rows(self, *, tidy: bool = True) -> Iterator[Row]:
        """Yield the rows that are neither empty nor a ``#`` remark."""
        rows = with_content(enumerate(self.raw_rows(), 1), tidy=tidy)
        if (header := self.given_header) is None:
            return rows
        return chain([header], (row for row in rows if row.number > header.number))

    def raw_rows(self) -> Iterator[list[str]]:
        """Yield all rows as they stand."""
        return iter(self._split_text() if self._grid is None else self._grid.rows)

    def under(self, header: Row) -> Sheet:
        """Return this sheet with a header that it lacks, in place of the rows up to that one."""
        sheet = copy.copy(self)
        sheet.given_header = header
        sheet.head = list(islice(sheet.rows(), _HEAD_ROWS))
        return sheet

    def place(self, row: Row) -> str:
        return f"{self.row_noun} {row.number}"

    def number(self, text: str) -> float | None:
        """Read a number as this sheet spells them, or return None if the text is none."""
        return typed_number(text) if text in self._typed else parse_number(text, self._mark_of)

    def bare_number(self, text: str) -> float | None:
        """Read the commonest spellings of a number quickly, or return None."""
        return bare_number(text, ".".__eq__ if text in self._typed else self._mark_of)

    def bare_numbers(self, texts: Sequence[str]) -> list[float] | None:
        """Read many at once, or return None if `bare_number` has to look at each."""
        is_typed = not self._typed.isdisjoint(texts)
        return bare_numbers(texts, (lambda mark: None) if is_typed else self._mark_of)

    def is_typed(self, text: str) -> bool:
        """Whether a cell was a number or a time in its workbook or frame, and not text."""
        return text in self._typed

    def is_merged_upwards(self, row: Row) -> bool:
        return self._grid is not None and row.number in self._grid.merged_upwards

    def warn_once(self, message: str, topic: str) -> None:
        """Voice a doubt at the first cell that raises it."""
        if topic not in self._topics:
            self._topics.add(topic)
            self.source.warn(message)

    def _mark_of(self, mark: str) -> bool | None:
        """Tell whether the mark in a number such as 1,234 is the decimal one, if that is known."""
        if self._decimal is not None:
            return mark == self._decimal
        if len(self._marks_shown) == 1:
            return mark in self._marks_shown
        return True if mark == "." and not self._marks_shown and self._delimiter != ";" else None

    @cached_property
    def _marks_shown(self) -> set[str]:
        shown: set[str | None] = set()
        rows = self.raw_rows()
        while batch := list(islice(rows, _BATCH_ROWS)):
            cells = list(chain.from_iterable(batch))
            if any(may_show_mark(cells, mark) for mark in {".", ","} - shown):
                texts = set(tidied(cells)) - self._typed
                shown.update(decimal_mark_shown(t) for t in texts if "." in t or "," in t)
        return {mark for mark in shown if mark}

    @cached_property
    def _delimiter(self) -> str | None:
        """The delimiter that most of the first lines have; None for numbers between spaces."""
        if self._grid is not None:
            return ","
        if declared := _DECLARED_DELIMITER.match(self.source.text):
            return declared[1]
        filled = (line for line in self._lines() if line.strip() and not line.startswith("# "))
        lines = _QUOTED.sub("q", "".join(islice(filled, _HEAD_ROWS))).split("\n")
        counts = {mark: sum(mark in line.strip() for line in lines) for mark in _DELIMITERS}
        if any(counts.values()):
            return max(counts, key=counts.__getitem__)
        words = "\n".join(lines).split()
        return (
            None
            if sum(word.removeprefix("-")[:1].isdigit() for word in words) > 0.6 * len(words)
            else ","
        )

    def _lines(self) -> Iterator[str]:
        return chain.from_iterable(map(io.StringIO, _pieces(self.source.text)))

    def _split_text(self) -> Iterable[list[str]]:
        if self._delimiter is None:
            yield from map(str.split, self._lines())
            return
        lines = self._lines()
        if _DECLARED_DELIMITER.match(self.source.text):
            next(lines)
        # The added empty line comes out as an empty row, unless an open quotation swallows it.
        reader = csv.reader(chain(lines, "\n"), delimiter=self._delimiter, skipinitialspace=True)
        first_line = last_line = 0
        with suppress(csv.Error):
            cells = next(reader)
            first_line, last_line = 1, reader.line_num
            for following in reader:
                yield cells
                cells, first_line, last_line = following, last_line + 1, reader.line_num
            if not cells:
                return
        raise InputError(
            f"A cell in or after line {max(first_line, 1)} never ends, or has more than "
            f"{csv.field_size_limit():,} characters. Is a quotation mark left open?"
        )


def with_content(rows: Iterable[tuple[int, list[str]]], *, tidy: bool = True) -> Iterator[Row]:
    """Pass over the numbered rows that are empty or a ``#`` remark."""
    for number, cells in rows:
        texts = tidied(cells)
        if any(texts) and not (texts[0].startswith("# ") and not any(texts[1:])):
            yield Row(number, texts if tidy else cells)


def tidied(cells: Iterable[str]) -> list[str]:
    return list(map(_tidied, cells))


def _pieces(text: str) -> Iterator[str]:
    start = 0
    while start < len(text):
        end = text.find("\n", start + _PIECE) + 1 or len(text)
        yield text[start:end]
        start = end


def _grid_of(source: Source) -> Grid | None:
    if isinstance(source, Held):
        return source.value if isinstance(source.value, Grid) else frames.grid_of(source.value)
    return workbook.read_sheet(source) if source.is_workbook else None


@lru_cache(maxsize=4096)
def _tidied(cell: str) -> str:
    """Drop stray and invisible spaces, and spell each accented letter one way."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell.translate(_INVISIBLE))
    return " ".join(cell.split())
