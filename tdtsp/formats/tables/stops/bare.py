"""A header for a list of coordinates that has none."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import dropwhile, pairwise
from statistics import median_high

import numpy as np

from tdtsp.formats.source import Held, Source
from tdtsp.formats.tables.columns import Column
from tdtsp.formats.tables.grid import Grid
from tdtsp.formats.tables.sheet import Row, Sheet
from tdtsp.formats.tables.stops.coordinates import degrees_in, is_pair_of_degrees, two_degrees
from tdtsp.problem.notation.amounts import is_plain_number
from tdtsp.problem.notation.objects import spelled

_Cells = Sequence[str]


def with_header(sheet: Sheet, *, may_be_degrees: bool) -> Sheet:
    """Return the sheet as it is, or if it begins with coordinates, under a header of our own."""
    if (guess := _guessed_header(sheet, may_be_degrees=may_be_degrees)) is None:
        return sheet
    known = (f"{k} as {title!r}" for k, title in enumerate(guess.cells, 1) if " " not in title)
    sheet.source.warn(
        f"There is no header. Reading column {', '.join(known)}. If they are not, the tour is "
        "wrong: add a header."
    )
    return sheet.under(guess)


def table_of_rows(source: Source) -> Source | None:
    """Return an array or a JSON list as a table, if its rows are too short for a matrix."""
    value = source.value if isinstance(source, Held) else source.json
    rows = np.asarray(value).tolist() if hasattr(value, "shape") else value
    if not isinstance(rows, list | tuple) or not rows:
        return None
    widths = {len(row) if isinstance(row, list | tuple | np.ndarray) else 0 for row in rows}
    if not widths <= {2, 3} or (widths == {len(rows)} and not rows[0][0]):
        return None
    grid = Grid()
    grid.rows = [[grid.noted(cell, spelled(cell)) for cell in row] for row in rows]
    return Held(source.name, grid, source.encoding)


def is_in_degrees(sheet: Sheet) -> bool:
    """Whether a sheet without a header lists latitudes and longitudes."""
    guess = _guessed_header(sheet, may_be_degrees=True)
    if guess is None or "x" in guess.cells:
        return False
    return len(guess.cells) <= 3 or len(sheet.head) > len(guess.cells) + 1  # Else a damaged matrix.


def _guessed_header(sheet: Sheet, *, may_be_degrees: bool) -> Row | None:
    rows = _without_titles(sheet.head)
    if sheet.given_header or not rows:
        return None
    columns = [
        [Column(sheet, position).raw(row) for row in rows]
        for position in range(max(len(row.cells) for row in rows))
    ]
    if _is_matrix(columns) or not (titles := _coordinates(columns, may_be_degrees)):
        return None
    others = [k for k, cells in enumerate(columns) if k not in titles and all(cells)]
    worded = [k for k in others if any(letter.isalpha() for letter in "".join(columns[k]))]
    if naming := worded or [k for k in others if k < min(titles)]:
        titles[naming[0]] = "name"
    return Row(rows[0].number - 1, [titles.get(k, f"column {k + 1}") for k in range(len(columns))])


def _without_titles(rows: list[Row]) -> list[Row]:
    """A lone cell is one, and so is the count 0, 1, 2 that pandas writes for want of a header."""
    rows = list(dropwhile(_is_lone, rows))
    count = list(filter(None, rows[0].cells)) if rows else []
    is_count = count == list(map(str, range(len(count))))
    return rows[1:] if is_count and len(rows) > 1 and _has_fractions(rows[1].cells) else rows


def _is_lone(row: Row) -> bool:
    filled = list(filter(None, row.cells))
    return len(filled) == 1 and not two_degrees(filled[0])


def _is_matrix(columns: Sequence[_Cells]) -> bool:
    """Tell it by a diagonal without values, beside any names."""
    size = len(columns[0])
    squares = (columns[side : side + size] for side in (0, 1) if len(columns) >= side + size > 2)
    diagonals = ("".join(square[k][k] for k in range(1, size)) for square in squares)
    return size > 2 and any(not diagonal.strip("0.,-") for diagonal in diagonals)


def _coordinates(columns: Sequence[_Cells], may_be_degrees: bool) -> dict[int, str]:
    """Return the titles of the columns that hold coordinates, by their positions."""
    for position, cells in enumerate(columns):
        if two_degrees(cells[0]) and any(map(is_pair_of_degrees, cells)):
            return {position: "coordinates"}
    numeric = [k for k, cells in enumerate(columns) if _holds_numbers(cells)]
    if numeric[:3] == [0, 1, 2] and all(map(str.isdigit, columns[0])):
        del numeric[0]  # The stops' numbers.
    pairs = [pair for pair in pairwise(numeric) if pair[1] == pair[0] + 1]
    if not pairs:
        return {}
    first, second = max(pairs, key=lambda pair: sum(_has_fractions(columns[k]) for k in pair))
    sizes = [_usual_size(columns[k]) for k in (first, second)]
    is_on_globe = min(sizes) <= 90 and max(sizes) <= 180
    if not (may_be_degrees and is_on_globe and _has_fractions([*columns[first], *columns[second]])):
        return {first: "x", second: "y"}
    # Maps hand out the latitude first.
    return {first: "lat", second: "lon"} if sizes[0] <= 90 else {first: "lon", second: "lat"}


def _usual_size(cells: _Cells) -> float:
    """The median, so that one stray row is refused by itself and does not decide for all."""
    numbers = (float(c.replace(",", ".")) if is_plain_number(c) else degrees_in(c) for c in cells)
    return median_high(abs(number) for number in numbers if number is not None)


def _holds_numbers(cells: _Cells) -> bool:
    fits = [is_plain_number(cell) or degrees_in(cell) is not None for cell in cells]
    return fits[0] and 2 * sum(fits) > len(cells)


def _has_fractions(cells: _Cells) -> bool:
    return any(mark in cell for cell in cells for mark in ".,°")
