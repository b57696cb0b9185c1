"""A column of a table, and how to read the cells in it."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from tdtsp.formats.tables.grid import UNCOMPUTED
from tdtsp.formats.tables.sheet import Row, Sheet
from tdtsp.problem import InputError
from tdtsp.problem.errors import quote
from tdtsp.problem.notation.amounts import UNIT_WORDS, Unreadable, at, parse_seconds
from tdtsp.problem.notation.moments import Moment, parse_moment

_BLANKS = {"", "-", "\u2013", "\u2014", "n/a", "na", "none", "null", "any", "anytime", "inf"}
_BLANKS |= {"nan", "nat", "<na>"}  # As pandas prints a missing value.
_PER_HOUR = re.compile(r"\b(?:par heure|por hora|all.ora)\b", re.IGNORECASE)
_LAYOUTS = {"h:mm": re.compile(r"\bh?h:mm?\b"), "m:ss": re.compile(r"(?<!:)\bm?m:ss?\b")}
_AMOUNT = re.compile(
    r"[-+\u2212$€£¥ ]*(?!\d+\.\d+\.\d{4}$)\.?\d[\d.,'\u2019 ]*(?:[^\d:/-]+3?|[eE][-+]?\d+)?"
)
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+")


@dataclass(frozen=True)
class Column:
    """A column: where it is, what its header says, and how to read a cell of it."""

    sheet: Sheet
    position: int
    title: str = ""

    @property
    def label(self) -> str:
        return quote(self.title) if self.title else str(self.position + 1)

    @cached_property
    def unit(self) -> str | None:
        """The unit of time that the header states."""
        units = {UNIT_WORDS[word] for word in words_of(self.title) if word in UNIT_WORDS}
        return units.pop() if len(units) == 1 else None

    def place(self, row: Row) -> str:
        return f"{self.sheet.place(row)}, column {self.label}"

    def raw(self, row: Row) -> str:
        """Return a cell that the tour does not depend on."""
        return row.cells[self.position] if self.position < len(row.cells) else ""

    def text(self, row: Row) -> str:
        if (text := self.raw(row)) == UNCOMPUTED:
            raise InputError(
                f"Row {row.number}, column {self.position + 1} is a formula whose value was not "
                "saved, or only as a placeholder. Recalculate the workbook in a spreadsheet, and "
                "save it again."
            )
        return text

    def is_filled(self, row: Row) -> bool:
        return self.raw(row).lower() not in _BLANKS

    def holds_amounts(self, rows: Iterable[Row]) -> bool:
        """Whether most cells are meant as amounts, as 12 and "12 kg" are, and no times or dates."""
        cells = [self.raw(row) for row in rows if self.is_filled(row)]
        fits = sum(cell == UNCOMPUTED or bool(_AMOUNT.fullmatch(cell)) for cell in cells)
        return 2 * fits >= max(len(cells), 1)

    def number(self, row: Row, *, signed: bool = False) -> float:
        with at(self.place(row), self.text(row)):
            value = self.sheet.number(self.text(row))
            if value is None:
                raise Unreadable("is not a number. Write one such as 12.5.")
            if value < 0 and not signed:
                raise Unreadable("must not be negative.")
            return value

    def duration(self, row: Row) -> tuple[float, bool]:
        """Return a bare number and False, or seconds and True if the cell states its unit."""
        text = self.text(row)
        with at(self.place(row), text):
            if (value := self.sheet.number(text)) is None:
                return parse_seconds(text, self.sheet.number, self._layout(row)), True
            if value < 0:
                raise Unreadable("must not be negative.")
            return value, False

    def moment(self, row: Row, text: str | None = None) -> Moment:
        """Read the cell, or the given part of it, as a point in time."""
        text = self.text(row) if text is None else text
        return parse_moment(text, self.place(row), self.sheet.number, self.unit)

    def _layout(self, row: Row) -> str | None:
        """Tell how to read 1:30: as the header says, or else as the workbook stores it."""
        text, title = self.text(row), self.title.lower()
        layout = next((key for key, form in _LAYOUTS.items() if form.search(title)), None)
        if layout is not None or not self.sheet.is_typed(text):
            return layout
        if text.count(":") == 1 and not text.startswith("00"):
            self.sheet.warn_once(
                f"{self.place(row)}: reading {text} as hours and minutes. If it is minutes and "
                "seconds, the tour may be wrong. Add (h:mm) or (m:ss) to the header.",
                topic="hours and minutes",
            )
        return "h:mm"


def words_of(title: str) -> list[str]:
    """Return a header's words in lower case and without accents; "travelTime" has two."""
    plain = unicodedata.normalize("NFKD", title[:200].replace("ß", "ss"))
    unaccented = "".join(letter for letter in plain if not unicodedata.combining(letter))
    return [word.lower() for word in _WORD.findall(_PER_HOUR.sub("per hour", unaccented))]
