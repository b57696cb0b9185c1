"""Find a table's header, and tell which field each column holds."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from tdtsp.formats.tables.columns import Column, words_of
from tdtsp.formats.tables.meanings import HOURS, Doubt, Meaning, meaning_of
from tdtsp.formats.tables.sheet import Row, Sheet
from tdtsp.formats.tables.vocabulary import ONLY_IN_PAIRS
from tdtsp.problem import InputError
from tdtsp.problem.errors import listing, nearest, quote
from tdtsp.problem.notation.amounts import folded
from tdtsp.problem.notation.moments import date_part
from tdtsp.problem.notation.opening_hours import is_always, split_windows

_OF_TRIPS = ("depart", "departed", "time", "cost")
_IN_FIGURES = (*HOURS, "service", "due", "lon", "lat", "coordinates", *_OF_TRIPS)
_COUNTERPARTS = {"opens": "closes", "closes": "opens", "from": "to", "to": "from"}
_OTHER_AXES = {"lat": "lon", "lon": "lat", "x": "y", "y": "x"}
_MOST_COLUMNS = 1000  # that are searched for headers
_FIGURES = re.compile(r"^[\d\W]+$|\d(?:[:.h]\d\d| ?(?:[ap]\.?m|h|u|min|s|day|°))", re.IGNORECASE)


class _Match(NamedTuple):
    doubt: Doubt
    rank: int
    position: int
    number: str


_Found = dict[str, list[_Match]]  # By field.


class Table:
    """The rows under a header, with the columns that hold any of `fields`."""

    def __init__(self, sheet: Sheet, fields: Collection[str]) -> None:
        self.sheet = sheet
        self._fields = tuple(fields)
        self._named = {field: sheet.named[field] for field in fields if field in sheet.named}
        self.header, found = sheet.head[0], self._candidates(sheet.head[0])
        for row in () if sheet.given_header else sheet.head[1:]:
            if _outdoes(row, candidates := self._candidates(row), self.header, found):
                self.header, found = row, candidates
        self._found = self._plausible(found)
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

    def doubt(self, field: str) -> Doubt:
        return min(self._found[field]).doubt if field in self else Doubt.ABSENT

    def check_named(self) -> None:
        """Refuse a header that ``--column`` names and the table lacks."""
        titles = [cell for cell in self.header.cells if cell]
        for field, headers in self._named.items():
            for header in (h for h in headers if folded(h) not in map(folded, titles)):
                raise InputError(
                    f"There is no column {quote(header)}, which --column names for {field!r}. "
                    f"Did you mean {quote(nearest(header, titles))}?"
                )

    def named(self, field: str) -> list[Column]:
        """Return the columns that ``--column`` names for a field, whatever else they hold."""
        headers = set(map(folded, self._named.get(field, ())))
        return [
            self.column(k) for k, cell in enumerate(self.header.cells) if folded(cell) in headers
        ]

    def take(self, field: str, *, prefer: bool = False) -> Column | None:
        """Claim the column for a field. Of several, `prefer` takes the one with the best header."""
        if field not in self:
            return None
        best, *others = self._surest(field)
        is_tie = bool(others) and best.rank == others[0].rank and best.doubt <= Doubt.ENGLISH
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

    def spare(self, fields: tuple[str, ...]) -> list[tuple[Column, Meaning]]:
        """Return the columns that ``--column`` names for `fields`, and unclaimed ones that fit."""
        found = [
            (self.column(match.position), Meaning(field, match.doubt, match.rank))
            for field in fields
            for match in sorted(self._found.get(field, []))
        ]
        named = {folded(header) for headers in self._named.values() for header in headers}
        for column in self.unclaimed()[:_MOST_COLUMNS]:
            meaning = None if folded(column.title) in named else meaning_of(column.title, fields)
            if meaning and meaning.field not in self._named:
                found.append((column, meaning))
        return found

    def reserve(self, column: Column) -> Column:
        """Claim a column that `spare` gave, whichever other field its header could mean."""
        others = {
            field: [match for match in matches if match.position != column.position]
            for field, matches in self._found.items()
        }
        self._found = {field: matches for field, matches in others.items() if matches}
        return self.claim(column)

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

    def rows(self, among: Iterable[Row] | None = None) -> Iterator[Row]:
        """Yield the rows below the header, of the whole sheet or of those given."""
        width = len(self.header.cells)
        untitled = [column for column in self.unclaimed() if not column.title]
        for row in self.sheet.rows() if among is None else among:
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
        return [match for match in matches if match.doubt == matches[0].doubt]

    def _clash(self, field: str, first: _Match, second: _Match) -> InputError:
        one, other = (self.column(match.position).label for match in (first, second))
        return InputError(
            f"Row {self.header.number}: the columns {one} and {other} both mean {field!r}. "
            f"Rename one, or choose with --column {field}=HEADER."
        )

    def _candidates(self, row: Row) -> _Found:
        """Return, for each field, the cells that could be its header."""
        named = {
            folded(header): (field, rank)
            for field, headers in self._named.items()
            for rank, header in enumerate(headers)
        }
        found: _Found = {}
        for position, title in enumerate(row.cells[:_MOST_COLUMNS]):
            if named and folded(title) in named:
                field, rank = named[folded(title)]
                found.setdefault(field, []).append(_Match(Doubt.NAMED, rank, position, str(rank)))
            elif (meant := meaning_of(title, self._fields)) and meant.field not in self._named:
                match = _Match(meant.doubt, meant.rank, position, meant.number)
                found.setdefault(meant.field, []).append(match)
        return found

    def _plausible(self, found: _Found) -> _Found:
        """Drop the doubtful matches that the cells below, or the other headers, speak against."""

        def holds(field: str, match: _Match) -> bool:
            if match.doubt <= Doubt.ENGLISH:
                return True
            column = self.column(match.position)
            if "".join(words_of(column.title)) in ONLY_IN_PAIRS.split():
                partners = found.get(_COUNTERPARTS.get(field, ""), [])
                if all(partner.doubt == Doubt.ENGLISH for partner in partners):
                    return False
            if match.doubt == Doubt.PREFIXED and not _is_sole(field, found):
                return False
            cells = [text for row in self.body_head if (text := column.raw(row))]
            if match.doubt == Doubt.VAGUE:
                return any(":" in text and split_windows(text) for text in cells)
            return field not in _IN_FIGURES or not cells or any(map(_is_figure, cells))

        kept = {field: [m for m in matches if holds(field, m)] for field, matches in found.items()}
        return {field: matches for field, matches in kept.items() if matches}


def _is_sole(field: str, found: _Found) -> bool:
    """Whether a longer header leaves no doubt, unlike "pickup_lat" beside "dropoff_lat"."""
    if field in ("from", "to"):  # An id and a name of one end are equally good.
        return True
    return len(found[field]) == 1 and len(found.get(_OTHER_AXES.get(field, field), [])) == 1


def _is_figure(text: str) -> bool:
    """Whether a cell may be a number, a time of day or a duration. A date alone is none."""
    return is_always(text) or (bool(_FIGURES.search(text)) and date_part(text) != text)


def _outdoes(row: Row, found: _Found, earlier: Row, found_earlier: _Found) -> bool:
    """Tell a header below a title from a row of data that happens to say "Customer" and "Town"."""

    def sure(matches: _Found) -> int:
        return sum(min(some).doubt <= Doubt.ENGLISH for some in matches.values())

    lead = len(found) - len(found_earlier)
    is_wider = sum(map(bool, row.cells)) > sum(map(bool, earlier.cells))
    is_surer = not found_earlier or sure(found) > sure(found_earlier)
    return lead > 1 or (lead == 1 and (is_wider or is_surer))
