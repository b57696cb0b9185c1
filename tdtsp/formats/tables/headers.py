"""Find a table's header, and tell which field each column holds."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Iterator, Mapping
from functools import cache
from typing import Any, NamedTuple

from tdtsp.formats.tables.columns import Column, words_of
from tdtsp.formats.tables.sheet import NamedColumns, Row, Sheet
from tdtsp.formats.tables.vocabulary import (
    FILLERS,
    FOREIGN_FILLERS,
    HEADERS,
    ONLY_IN_PAIRS,
    QUALIFIERS,
)
from tdtsp.problem import InputError, scalars
from tdtsp.problem.errors import listing, nearest, quote
from tdtsp.problem.notation.amounts import UNIT_WORDS, folded
from tdtsp.problem.notation.opening_hours import is_always, split_windows

# How sure a match is. Of two columns for one field the surer wins, and equals are refused.
_NAMED, _ENGLISH, _TRANSLATED, _QUALIFIED, _BY_CONTENT = range(5)

_FILLERS, _QUALIFIERS = {*FILLERS.split(), *FOREIGN_FILLERS.split()}, set(QUALIFIERS.split())
_HOURS = ("opens", "closes", "window")
_REPEATABLE = (*_HOURS, "address")
_IN_FIGURES = (*_HOURS, "service", "due", "lon", "lat", "coordinates", "depart", "time", "cost")
_COUNTERPARTS = {"opens": "closes", "closes": "opens", "from": "to", "to": "from"}
_MOST_COLUMNS = 1000  # that are searched for headers
_FIGURES = re.compile(r"^\W*[\d\W]+$|\d(?:[:.h]\d\d| ?(?:[ap]\.?m|h|u|min|s|day|°))", re.IGNORECASE)


class _Match(NamedTuple):
    sureness: int
    rank: int
    position: int
    number: str = ""  # As in "opens 2".


def named_columns(given: Any) -> NamedColumns:
    """Read ``--column``: a mapping from fields to headers, or texts such as "opens=Ouverture"."""
    if isinstance(given, Mapping):
        pairs = list(given.items())
    else:
        entries = [given] if isinstance(given, str) else scalars.items(given, "--column")
        for entry in (entry for entry in entries if "=" not in str(entry)):
            raise InputError(
                f"--column is {quote(entry)}. Write FIELD=HEADER, as in opens=Ouverture."
            )
        pairs = [str(entry).partition("=")[::2] for entry in entries]
    named: dict[str, list[str]] = {}
    for field, header in pairs:
        spelling = re.sub("[- ]", "_", str(field).strip().lower())
        known = scalars.choice(_english(spelling), "The field in --column", HEADERS)
        named.setdefault(known, []).extend([" ".join(str(header).split())] if header else [])
    return named


def _english(spelling: str) -> str:
    """Let a field go by any of its English headers, as "latitude" does for "lat"."""
    match = _spellings(tuple(HEADERS)).get(spelling.replace("_", ""))
    is_synonym = spelling not in HEADERS and match is not None and match[1] == _ENGLISH
    return match[0] if match and is_synonym else spelling


class Table:
    """The rows under a header, with the columns that hold any of `fields`."""

    def __init__(self, sheet: Sheet, fields: Collection[str]) -> None:
        self.sheet = sheet
        self._fields, self._spellings = fields, _spellings(tuple(fields))
        self._named = {field: sheet.named[field] for field in fields if field in sheet.named}
        self.header = max(sheet.head, key=lambda row: len(self._candidates(row)))
        self._found = self._plausible(self._candidates(self.header))
        self._used: set[int] = set()
        self._filled: set[int] = set()

    def __contains__(self, field: str) -> bool:
        return field in self._found

    @property
    def fields(self) -> Collection[str]:
        return self._found.keys()

    @property
    def body_head(self) -> list[Row]:
        """The first rows below the header."""
        return [row for row in self.sheet.head if row.number > self.header.number]

    @property
    def is_matrix(self) -> bool:
        """Whether the header's cells stand down the side again, so that they name places."""
        rows = self.body_head
        side = {next(filter(None, row.cells)) for row in rows}
        return 2 * len(side & set(self.header.cells[1:])) > max(len(rows), 2)

    def sureness(self, field: str) -> float:
        """How sure the match for a field is: the lower, the surer."""
        return min(self._found[field]).sureness if field in self else math.inf

    def check_named(self) -> None:
        """Refuse a header that ``--column`` names and the table lacks."""
        titles = [cell for cell in self.header.cells if cell]
        for field, headers in self._named.items():
            for header in (h for h in headers if folded(h) not in map(folded, titles)):
                raise InputError(
                    f"There is no column {quote(header)}, which --column names for {field!r}. "
                    f"Did you mean {quote(nearest(header, titles))}?"
                )

    def take(self, field: str, *, prefer: bool = False) -> Column | None:
        """Claim the column for a field. Of several, `prefer` takes the one with the best header."""
        if field not in self:
            return None
        best, *others = self._surest(field)
        is_tie = bool(others) and best.rank == others[0].rank and best.sureness <= _ENGLISH
        if is_tie or (others and not prefer):
            raise self._clash(field, best, others[0])
        return self.claim(self.column(best.position))

    def take_numbered(self, field: str) -> list[Column]:
        """Claim the columns of a field that may be repeated, as in "opens 1" and "opens 2"."""
        numbered: dict[str, _Match] = {}
        for match in self._surest(field):
            if (other := numbered.setdefault(match.number, match)) != match:
                raise self._clash(field, other, match)
        return [self.claim(self.column(match.position)) for _, match in sorted(numbered.items())]

    def take_all(self, field: str) -> list[Column]:
        """Claim every column that may hold a field, the best first."""
        return [self.claim(self.column(m.position)) for m in sorted(self._found.get(field, []))]

    def claim(self, column: Column) -> Column:
        self._used.add(column.position)
        return column

    def release(self, column: Column) -> None:
        self._used.discard(column.position)

    def column(self, position: int) -> Column:
        return Column(self.sheet, position, self.header.cells[position])

    def unclaimed(self) -> list[Column]:
        columns = map(self.column, range(len(self.header.cells)))
        return [column for column in columns if column.position not in self._used]

    def unused(self) -> list[Column]:
        """Return the unclaimed columns that have a title, or had a cell in `rows`."""
        return [c for c in self.unclaimed() if c.title or c.position in self._filled]

    def rows(self) -> Iterator[Row]:
        """Yield the rows below the header."""
        width = len(self.header.cells)
        untitled = [column for column in self.unclaimed() if not column.title]
        for row in self.sheet.rows():
            if row.number <= self.header.number or row.cells == self.header.cells:
                continue
            if any(row.cells[width:]):
                raise InputError(
                    f"Row {row.number} has {len(row.cells)} cells, but the header has {width}. "
                    "Put quotation marks around a name or a number that holds the delimiter."
                )
            if untitled:
                self._filled.update(column.position for column in untitled if column.raw(row))
            yield row

    def mention_unused(self) -> None:
        if unused := self.unused():
            self.sheet.source.warn(f"Not using the {listing('column', (c.label for c in unused))}.")

    def _surest(self, field: str) -> list[_Match]:
        matches = sorted(self._found.get(field, []))
        return [match for match in matches if match.sureness == matches[0].sureness]

    def _clash(self, field: str, first: _Match, second: _Match) -> InputError:
        one, other = (self.column(match.position).label for match in (first, second))
        return InputError(
            f"Row {self.header.number}: the columns {one} and {other} both mean {field!r}. "
            f"Rename one, or choose with --column {field}=HEADER."
        )

    def _candidates(self, row: Row) -> dict[str, list[_Match]]:
        """Return, for each field, the cells that could be its header."""
        named = {
            folded(header): (field, rank)
            for field, headers in self._named.items()
            for rank, header in enumerate(headers)
        }
        found: dict[str, list[_Match]] = {}
        for position, title in enumerate(row.cells[:_MOST_COLUMNS]):
            if named and folded(title) in named:
                field, rank = named[folded(title)]
                found.setdefault(field, []).append(_Match(_NAMED, rank, position, str(rank)))
            elif (meaning := self._meaning(title)) and meaning[0] not in self._named:
                field, sureness, rank, number = meaning
                found.setdefault(field, []).append(_Match(sureness, rank, position, number))
        return found

    def _meaning(self, title: str) -> tuple[str, int, int, str] | None:
        """Return a header's field, sureness, rank and number."""
        if not title.strip("0123456789.,:-"):  # As most cells of a large table are.
            return None
        words = words_of(title.replace("m:ss", "mm"))  # A lone "m" may be metres.
        if match := self._look_up(words):
            return *match, ""
        numbers = [word for word in words if word.isdigit()]
        if len(numbers) == 1 and len(numbers[0]) == 1:
            match = self._look_up([word for word in words if not word.isdigit()])
            if match and match[0] in _REPEATABLE:
                return *match, numbers[0]
        return None

    def _look_up(self, words: list[str]) -> tuple[str, int, int] | None:
        bare = [word for word in words if word not in UNIT_WORDS and word not in _FILLERS]
        is_unit = not bare and any(word in UNIT_WORDS for word in words)
        without_fillers = (word for word in words if word not in _FILLERS)
        for key in ("".join(words), "".join(without_fillers), "-" if is_unit else "".join(bare)):
            if key in self._spellings:
                field, sureness, rank = self._spellings[key]
                # So "name" wins over "name (de)".
                is_foreign = any(word in FOREIGN_FILLERS.split() for word in words)
                return field, _TRANSLATED if is_foreign else sureness, rank
        for some in (words, bare):
            match = self._spellings.get("".join(word for word in some if word not in _QUALIFIERS))
            if match and match[0] in _HOURS:
                return match[0], _QUALIFIED, match[2]
        if words and _QUALIFIERS.issuperset(words) and "window" in self._fields:
            return "window", _BY_CONTENT, 0
        return ("id", _QUALIFIED, 0) if words[-1:] == ["id"] and "id" in self._fields else None

    def _plausible(self, found: dict[str, list[_Match]]) -> dict[str, list[_Match]]:
        """Drop the unsure matches that the cells below, or the other headers, speak against."""

        def holds(field: str, match: _Match) -> bool:
            if match.sureness <= _ENGLISH:
                return True
            column = self.column(match.position)
            if "".join(words_of(column.title)) in ONLY_IN_PAIRS.split():
                partners = found.get(_COUNTERPARTS.get(field, ""), [])
                if all(partner.sureness == _ENGLISH for partner in partners):
                    return False
            cells = [text for row in self.body_head if (text := column.raw(row))]
            if match.sureness == _BY_CONTENT:
                return any(":" in text and split_windows(text) for text in cells)
            is_figure = (_FIGURES.search(text) or is_always(text) for text in cells)
            return field not in _IN_FIGURES or not cells or any(is_figure)

        kept = {field: [m for m in matches if holds(field, m)] for field, matches in found.items()}
        return {field: matches for field, matches in kept.items() if matches}


@cache
def _spellings(fields: tuple[str, ...]) -> dict[str, tuple[str, int, int]]:
    """Return the field, sureness and rank of each header, spelt as `_look_up` does."""
    spellings: dict[str, tuple[str, int, int]] = {}
    if "travel_time" in fields:
        spellings["-"] = ("travel_time", _ENGLISH, 0)  # A header that is only a unit: "minutes".
    for field in fields:
        phrases = [
            (_ENGLISH if language == "en" else _TRANSLATED, words_of(phrase))
            for language, listed in HEADERS[field].items()
            for phrase in listed.split(", ")
        ]
        for rank, (sureness, words) in enumerate(phrases):
            for key in ("".join(words), "".join(word for word in words if word not in _FILLERS)):
                if key:
                    spellings.setdefault(key, (field, sureness, rank))
    return spellings
