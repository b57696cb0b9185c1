"""Find a table's header, tell what each column means, and read the cells under it."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from tdtsp.formats.tables.sheet import Row, Sheet
from tdtsp.problem import InputError
from tdtsp.problem.errors import quote
from tdtsp.problem.notation.amounts import UNIT_WORDS, Unreadable, at, parse_seconds
from tdtsp.problem.notation.moments import Moment, parse_moment

_FILLERS = {"in", "per", "of", "the", "hh", "mm", "ss", "eur", "usd", "gbp", "unix", "optional"}
_LAYOUTS = {"h:mm": re.compile(r"\bh?h:mm?\b"), "m:ss": re.compile(r"(?<!:)\bm?m:ss?\b")}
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

    @property
    def unit(self) -> str | None:
        """The unit of time that the header states."""
        units = {UNIT_WORDS[word] for word in _words(self.title) if word in UNIT_WORDS}
        return units.pop() if len(units) == 1 else None

    def place(self, row: Row) -> str:
        return f"Row {row.number}, column {self.label}"

    def text(self, row: Row) -> str:
        return row.cells[self.position] if self.position < len(row.cells) else ""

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
                title = self.title.lower()
                layout = next((key for key, form in _LAYOUTS.items() if form.search(title)), None)
                return parse_seconds(text, self.sheet.number, layout), True
            if value < 0:
                raise Unreadable("must not be negative.")
            return value, False

    def moment(self, row: Row, text: str | None = None) -> Moment:
        """Read the cell, or the given part of it, as a point in time."""
        text = self.text(row) if text is None else text
        return parse_moment(text, self.place(row), self.sheet.number, self.unit)


class Table:
    """The rows under a header, with the columns by their role.

    `synonyms` gives each role's headers, in lower case and without spaces or units, the
    preferred ones first. A header that is only a unit, such as "minutes", is spelt "-".
    """

    def __init__(self, sheet: Sheet, synonyms: Mapping[str, str]) -> None:
        self.sheet = sheet
        self._spellings = {
            word: (role, rank)
            for role, words in synonyms.items()
            for rank, word in enumerate(words.split())
        }
        self.header = max(sheet.head, key=lambda row: len(self._candidates(row)))
        self._found = self._candidates(self.header)
        self._used: set[int] = set()

    def __contains__(self, role: str) -> bool:
        return role in self._found

    def take(self, role: str, *, prefer: bool = False) -> Column | None:
        """Claim the column for a role. Of several, `prefer` takes the one with the best header."""
        if role not in self._found:
            return None
        ranked = sorted(self._found[role])
        best, *others = (self.column(position) for _, position in ranked)
        if others and (not prefer or ranked[0][0] == ranked[1][0]):
            raise InputError(
                f"Row {self.header.number}: the columns {best.label} and {others[0].label} "
                f"both mean {role!r}. Rename or remove one."
            )
        return self.claim(best)

    def claim(self, column: Column) -> Column:
        self._used.add(column.position)
        return column

    def column(self, position: int) -> Column:
        return Column(self.sheet, position, self.header.cells[position])

    def unclaimed(self) -> list[Column]:
        columns = map(self.column, range(len(self.header.cells)))
        return [column for column in columns if column.position not in self._used]

    def rows(self) -> Iterator[Row]:
        """Yield the rows below the header, then mention the columns that nobody claimed."""
        width = len(self.header.cells)
        unused = [column for column in self.unclaimed() if column.title]
        untitled = [column for column in self.unclaimed() if not column.title]
        for row in self.sheet.rows():
            if row.number <= self.header.number or row.cells == self.header.cells:
                continue
            if any(row.cells[width:]):
                raise InputError(
                    f"Row {row.number} has {len(row.cells)} cells, but the header has {width}. "
                    "Put quotation marks around a name or a number that holds the delimiter."
                )
            if untitled and (filled := [column for column in untitled if column.text(row)]):
                unused += filled
                untitled = [column for column in untitled if not column.text(row)]
            yield row
        if unused:
            labels = ", ".join(column.label for column in unused[:20])
            self.sheet.source.warn(f"Not using the column{'s' * (len(unused) > 1)} {labels}.")

    def _candidates(self, row: Row) -> dict[str, list[tuple[int, int]]]:
        """Return, for each role, the rank and position of the cells that could be its header."""
        found: dict[str, list[tuple[int, int]]] = {}
        for position, title in enumerate(row.cells[:1000]):
            words = _words(title.replace("m:ss", "mm"))  # A lone "m" may be metres.
            bare = "".join(w for w in words if w not in UNIT_WORDS and w not in _FILLERS)
            is_unit = not bare and any(word in UNIT_WORDS for word in words)
            for key in ("".join(words), "-" if is_unit else bare):
                if key in self._spellings:
                    role, rank = self._spellings[key]
                    found.setdefault(role, []).append((rank, position))
                    break
        return found


def _words(title: str) -> list[str]:
    plain = unicodedata.normalize("NFKD", title[:200].replace("ß", "ss"))
    unaccented = "".join(letter for letter in plain if not unicodedata.combining(letter))
    return [word.lower() for word in _WORD.findall(unaccented)]
