"""The square matrix, with names above it, beside it, both or neither."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from itertools import dropwhile, pairwise

import numpy as np

from tdtsp.formats import memory
from tdtsp.formats.tables.columns import Column, words_of
from tdtsp.formats.tables.grid import UNCOMPUTED
from tdtsp.formats.tables.roads import NO_ROAD, Roads, ValueReader, are_positions
from tdtsp.formats.tables.sheet import Row, Sheet
from tdtsp.problem import InputError
from tdtsp.problem.errors import quote
from tdtsp.problem.labelled import DESTINATION_WORDS, ORIGIN_WORDS
from tdtsp.problem.limits import MAX_STOPS, check_size
from tdtsp.problem.notation.amounts import UNIT_WORDS, folded

_NUMERIC = re.compile(r"[-+$€£¥]? ?[\d.,: ']*\d[\d.,]*(?:e[-+]?\d+| ?[$€£¥])?|p(?:\d+d)?t\d[\w.]+")
_WITH_UNIT = re.compile(rf"(?:[\d.,]+ ?(?:m|days?,?|{'|'.join(UNIT_WORDS)})\.? ?)+[\d:.]*")
# As in "rush hour" and "second shift".
_NOT_UNITS = ("hour", "second", "seconde", "segundo", "stunde", "std", "ore", "uur")
_LENGTHS = {"km", "kilometres", "kilometers", "metres", "meters", "miles"}


def read(sheet: Sheet, names: Sequence[str] | None, unit: str | None, *, is_time: bool) -> Roads:
    """Read a matrix whose rows are origins. A title or the corner may state the unit."""
    everything = _within_limits(sheet)
    rows = list(dropwhile(_is_title, everything[:-1])) + everything[-1:]
    titles = [cell for row in everything[: len(everything) - len(rows)] for cell in row.cells]
    left = min(next(k for k, cell in enumerate(row.cells) if cell) for row in rows)
    right = max(k for row in rows for k, cell in enumerate(row.cells) if cell) + 1
    has_top, has_side = _headers(rows, left, right, None if names is None else len(names))

    top, body = (rows[0], rows[1:]) if has_top else (None, rows)
    positions = range(left + has_side, right)
    side = Column(sheet, left)
    columns = [Column(sheet, k, Column(sheet, k).text(top) if top else "") for k in positions]
    if not body:
        raise InputError(f"No travel times or costs follow row {rows[0].number}.")
    if len(body) != len(columns):
        row_names, column_names = {side.text(row) for row in body}, {c.title for c in columns}
        cure = "If it is a long table, give it the headers 'from' and 'to'."
        if has_top and has_side and row_names & column_names and row_names != column_names:
            odd = max(row_names ^ column_names)
            cure = f"{quote(odd)} stands on one side only." if odd else "One of them has no name."
        raise InputError(
            f"The matrix from row {rows[0].number} on is not square: it has {len(body)} rows of "
            f"{len(columns)} values. {cure}"
        )
    beside = [side.text(row) for row in body] if has_side else None
    above = [column.title for column in columns] if top else None
    labels = None
    # A matrix made from the table of stops repeats a name wherever that table does.
    if not (_has_repeats(names) and names == (beside or above) == (above or beside)):
        labels = None if beside is None else _labels(beside, "row")
        if above is not None:
            _labels(above, "column")
            labels = labels or above
            columns = _in_order_of(labels, columns)
    if top is not None and has_side:
        titles.append(side.text(top))
        _mind_corner(side, top, is_time=is_time and names is not None)

    stated = Column(sheet, 0, " ".join(_unit_words(titles))).unit if is_time else None
    reader = ValueReader(stated or unit, is_time=is_time)
    matrix = np.zeros((len(body), len(body)))
    for i, row in enumerate(body):
        if len(row.cells) < right - (columns[i].position == right - 1):
            raise InputError(
                f"Row {row.number} has {len(row.cells)} cells, but others have {right}. "
                "Give a value for every pair, or '-' for no road."
            )
        matrix[i] = [0 if i == j else reader.read(column, row) for j, column in enumerate(columns)]
    return Roads(
        sheet.source,
        matrix[None],
        labels=labels,
        unit=reader.unit if is_time else None,
        unit_is_stated_for_all=stated is not None,
    )


def is_likely(sheet: Sheet) -> bool:
    """Tell from its first rows whether a sheet may hold a matrix, and not prose or a list."""
    rows = [row for row in sheet.head if not _is_title(row)]
    cells = [cell for row in rows[1:] for cell in list(filter(None, row.cells))[1:]]
    width = max((sum(map(bool, row.cells)) for row in rows), default=0)
    return len(rows) > 1 and len(rows) <= width + 1 and 2 * sum(map(_is_value, cells)) > len(cells)


def _within_limits(sheet: Sheet) -> list[Row]:
    """Return all rows, but refuse a matrix that is too large as soon as that shows."""
    if is_likely(sheet):
        width = sum(bool(cell) and _is_value(cell) for cell in sheet.head[-1].cells)
        check_size(width - 1, MAX_STOPS, "columns")  # One may be the row's number.
        memory.make_room(width)
    rows: list[Row] = []
    titles = 0
    for row in sheet.rows():
        titles += titles == len(rows) and _is_title(row)
        rows.append(row)
        check_size(len(rows) - titles - 1, MAX_STOPS, "rows")
    return rows


def _mind_corner(side: Column, top: Row, *, is_time: bool) -> None:
    """Speak up if the corner says that the matrix is not what it is read as."""
    corner, warn = side.text(top), side.sheet.source.warn
    words = words_of(corner)
    if any(a in DESTINATION_WORDS and b in ORIGIN_WORDS for a, b in pairwise(words)):
        warn(
            f"The corner says {quote(corner)}, but the rows are read as origins, which could "
            "change the tour. If they are the destinations, transpose the matrix."
        )
    if is_time and not _LENGTHS.isdisjoint(words):
        warn(
            f"The corner says {quote(corner)}, but the values are read as travel times, which "
            "could change the tour. Give times here, and lengths with --costs."
        )


def _has_repeats(names: Sequence[str] | None) -> bool:
    return names is not None and len(set(names)) < len(names)


def _is_value(text: str) -> bool:
    if text == UNCOMPUTED:
        return True
    text = text.lower()
    is_numeric = len(text) < 100 and (_NUMERIC.fullmatch(text) or _WITH_UNIT.fullmatch(text))
    return not text or text in NO_ROAD or bool(is_numeric)


def _is_title(row: Row) -> bool:
    filled = [cell for cell in row.cells if cell]
    return len(filled) == 1 and not _is_value(filled[0])


def _unit_words(titles: list[str]) -> list[str]:
    """Keep the words that can only be units: the "s" of "Monday's times" is none."""
    words = re.findall(r"\([a-z]+\)|\[[a-z]+\]|[a-z]{3,}", " ".join(titles).lower())
    return [word for word in words if word.strip("()[]") in UNIT_WORDS and word not in _NOT_UNITS]


def _headers(rows: list[Row], left: int, right: int, stop_count: int | None) -> tuple[bool, bool]:
    """Tell whether there are names above and beside the matrix."""
    corner, *above = (rows[0].cells + [""] * right)[left:right]
    beside = [row.cells[left] if left < len(row.cells) else "" for row in rows[1:]]
    top_has_text, side_has_text = (
        2 * sum(not _is_value(cell) for cell in cells) > len(cells) for cells in (above, beside)
    )
    if len(above) != len(beside):
        has_top = top_has_text or (
            len(beside) == len(above) + 1 and are_positions([corner, *above])
        )
        is_counted = len(above) == len(beside) + 1 and are_positions([corner, *beside])
        return has_top, side_has_text or is_counted
    if top_has_text or side_has_text:
        return True, True
    if len(rows) == stop_count:
        return False, False
    if not _is_value(corner):
        return True, True
    # Numbers as names look like a symmetric matrix, unless the corner or the size tells.
    if not above or any(map(str.isdigit, corner)) or sorted(above) != sorted(beside):
        return False, False
    diagonal_is_filled = any(map(str.isdigit, "".join(rows[1].cells[left + 1 : left + 2])))
    is_named = diagonal_is_filled or stop_count is not None or are_positions(above)
    return is_named, is_named


def _labels(labels: list[str], kind: str) -> list[str]:
    label, count = Counter(labels).most_common(1)[0]
    if "" in labels:
        raise InputError(f"The matrix's {kind} {labels.index('') + 1} has no name. Give it one.")
    if count > 1:
        raise InputError(f"Two {kind}s of the matrix are named {quote(label)}. Keep one.")
    return labels


def _in_order_of(labels: list[str], columns: list[Column]) -> list[Column]:
    titled = {folded(column.title): column for column in columns}
    titled |= {column.title: column for column in columns}
    ordered = [titled.get(label) or titled.get(folded(label)) for label in labels]
    found = [column for column in ordered if column is not None]
    if len({column.position for column in found}) == len(columns):
        return found
    if are_positions([column.title for column in columns]):
        return columns
    label = labels[ordered.index(None)] if None in ordered else labels[0]
    raise InputError(
        f"The matrix has a row for {quote(label)}, but no column of its own. "
        "Rows and columns must name the same places."
    )
