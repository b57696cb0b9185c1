"""The columns of coordinates."""

from __future__ import annotations

import re

from tdtsp.formats.tables.columns import Column, words_of
from tdtsp.formats.tables.headers import Table
from tdtsp.formats.tables.sheet import Row
from tdtsp.problem import InputError
from tdtsp.problem.errors import quote
from tdtsp.problem.globe import METRES, Point

_NUMBER = r"(\d{1,3}(?:[.,]\d+)?)"
_DEGREES = re.compile(
    rf"([-+NSEW]?) ?{_NUMBER}(?: ?[°º] ?(?:{_NUMBER} ?['\u2032\u2019] ?"
    rf"(?:{_NUMBER} ?(?:[\"\u2033\u201d]|''))?)?)? ?([NSEW]?)"
)
_PAIR_MARKS = (re.compile(" ?; ?|, "), re.compile(","), re.compile(r"(?<=[\dNSEW]) (?=[-+\d])"))
_WELL_KNOWN_TEXT = re.compile(r"POINT ?(?=\()", re.IGNORECASE)  # As a GIS writes, longitude first.
_LONGITUDE_FIRST = re.compile(r"[^NS]*[EW][^EW]*[NS][^EW]*")


class Coordinates:
    """Longitude and latitude in two columns or in one, or plain x and y."""

    def __init__(self, table: Table) -> None:
        self._warn, self._place = table.sheet.source.warn, table.sheet.place
        of_plain = max(table.doubt("x"), table.doubt("y"))
        prefers_plain = of_plain < max(table.doubt("lon"), table.doubt("lat"))
        self._x = (None if prefers_plain else table.take("lon")) or table.take("x")
        self._y = (None if prefers_plain else table.take("lat")) or table.take("y")
        self._both = None if self._x or self._y else _column_of_pairs(table)
        self.in_degrees = not prefers_plain and bool(self._both or "lon" in table or "lat" in table)

    @property
    def are_given(self) -> bool:
        return bool(self._both or (self._x and self._y))

    @property
    def metres_per_unit(self) -> float | None:
        """For plain x and y, the unit of length that the header states."""
        words = words_of(self._x.title) if self._x else []
        stated = next((METRES[word] for word in words if word in METRES), None)
        return stated or (1.0 if "easting" in words else None)

    def read(self, row: Row) -> Point | None:
        if self._both is not None:
            return self._pair(self._both, row) if self._both.is_filled(row) else None
        x, y = (self._number(column, row) for column in (self._x, self._y))
        if (x is None) != (y is None):
            self._warn(f"{self._place(row)}: not using one coordinate without the other.")
        if x is None or y is None:
            return None
        # N, S, E and W say more than the headers do.
        cells = "".join(column.raw(row) for column in (self._y, self._x) if column)
        return (y, x) if _LONGITUDE_FIRST.fullmatch(cells) else (x, y)

    def _number(self, column: Column | None, row: Row) -> float | None:
        if column is None or not column.is_filled(row):
            return None
        degrees = degrees_in(column.text(row)) if self.in_degrees else None
        return column.number(row, signed=True) if degrees is None else degrees

    def _pair(self, column: Column, row: Row) -> Point:
        if (pair := two_degrees(column.text(row))) is None:
            raise InputError(
                f"{column.place(row)}: {quote(column.text(row))} is not a latitude and a "
                "longitude. Write them as 52.52, 13.40."
            )
        text, heading = column.text(row), words_of(column.title)[:1]
        if _WELL_KNOWN_TEXT.match(text) or _LONGITUDE_FIRST.fullmatch(text):
            return pair
        # Maps hand out the latitude first.
        is_turned = heading in (["lon"], ["lng"], ["longitude"]) and not re.search("[NS]", text)
        return pair if is_turned else pair[::-1]


def _column_of_pairs(table: Table) -> Column | None:
    """Claim a column such as "coordinates", unless it holds something else than degrees."""
    is_named = "coordinates" in table.sheet.named
    if (column := table.take("coordinates", prefer=True)) is None or is_named:
        return column
    cells = [column.raw(row) for row in table.body_head if column.raw(row)]
    if any(map(is_pair_of_degrees, cells)):
        return column
    table.release(column)
    return None


def is_pair_of_degrees(text: str) -> bool:
    return bool(two_degrees(text) and re.search(r"[.,]\d{2,}.*[.,]\d{2,}|°", text))


def degrees_in(text: str) -> float | None:
    """Read 52.520, -0,12 or 52°31'12"N. No angle has thousands, so any mark is the decimal one."""
    match = _DEGREES.fullmatch(text.replace("\u2212", "-"))
    if match is None:
        return None
    parts = (float((part or "0").replace(",", ".")) for part in match.groups()[1:4])
    size = sum(part / 60**place for place, part in enumerate(parts))
    return -size if {match[1], match[5]} & {"-", "S", "W"} else size


def two_degrees(text: str) -> Point | None:
    for mark in _PAIR_MARKS:
        halves = [
            degrees_in(half) for half in mark.split(_WELL_KNOWN_TEXT.sub("", text).strip("()[] "))
        ]
        match halves:
            case [float(first), float(second)]:
                return first, second
    return None
