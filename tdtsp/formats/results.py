"""Read a result or a tour back."""

from __future__ import annotations

import re
from collections.abc import Sequence

from tdtsp.formats import points
from tdtsp.formats.fields import as_list, member
from tdtsp.formats.literature import tsplib_tour
from tdtsp.formats.source import PathLike, Source, opened
from tdtsp.formats.tables.headers import Table
from tdtsp.formats.tables.sheet import Sheet
from tdtsp.problem import InputError, Instance, Result, scalars

# A spreadsheet runs text that starts so, unless an apostrophe stands before it. Names that
# start with an apostrophe get a second one, so that the guard can be taken off again.
NEEDS_GUARD = re.compile(r"['\t\r\n]|\s*[-=+@\uff0d\uff1d\uff0b\uff20]")
SKIPPED = "skipped"  # The column that says "yes" in a timetable's rows that are no visits.
_NAME_HEADERS = ("stop", "name")


def read_result(path: PathLike, instance: Instance | None = None) -> Result:
    """Read a result's JSON.

    Parameters
    ----------
    path
        A file that `write` or ``--output`` made.
    instance
        The instance that was solved, for plots and for times in its clock's notation.

    Raises
    ------
    InputError
        If the file does not hold a result.
    """
    with opened(path) as source:
        if not source.is_json:
            raise InputError("This is not a result's JSON. A timetable in CSV holds too little.")
        return Result.from_dict(source.json, instance)


def read_tour(path: PathLike, *, encoding: str | None = None) -> list[str]:
    """Read an order of stops, such as for ``initial_tour``.

    Parameters
    ----------
    path
        A result as JSON or CSV, an export other than the page, a TSPLIB tour, a JSON list of
        names, or names on a line each or on one line.
    encoding
        As for `read`.

    Raises
    ------
    InputError
        If the file holds no tour.
    """
    with opened(path, encoding) as source:
        names = _names_in(source)
        if not names:
            raise InputError("The file holds no tour. Was one found when it was written?")
        return names


def _names_in(source: Source) -> list[str]:
    if (listed := points.tour_in(source)) is not None:
        return _names_in_table(listed)
    if source.is_json:
        return _names_in_json(source)
    if not source.is_workbook and tsplib_tour.recognises(source.text):
        return tsplib_tour.read(source.text)
    return _names_in_table(source)


def _names_in_json(source: Source) -> list[str]:
    tour = source.json if isinstance(source.json, list) else member(source.json, "tour")
    return [
        scalars.name(str(name) if type(name) is int else name, "A stop of the tour")
        for name in as_list(tour or [], "The tour")
    ]


def _names_in_table(source: Source) -> list[str]:
    sheet = Sheet(source)
    rows = [row.cells for row in sheet.rows(tidy=False)]
    for number, header in enumerate(rows[:-1]):
        for position, title in enumerate(header):
            if title.strip().casefold() in _NAME_HEADERS and (number == 0 or len(header) > 1):
                visits = (cells for cells in rows[number + 1 :] if not _is_skipped(header, cells))
                names = ("".join(cells[position : position + 1]) for cells in visits)
                is_csv = not source.is_workbook and not sheet.given_header  # Only it is guarded.
                return [_unguarded(name) if is_csv else name for name in names if name]
    if rows[0][0] in _NAME_HEADERS:
        return []
    if len(rows) == 1:
        return [name.strip() for name in rows[0] if name.strip()]
    # A lone column may have no header, and begin with a stop called "Customer".
    table = Table(sheet, ("name",))
    is_wide = all(len(cells) > 1 for cells in rows)
    if is_wide and (column := table.take("name", prefer=True)):
        return [name for row in table.rows() if (name := column.text(row))]
    if sheet.given_header:
        raise InputError("The points have no names. Give each the name of its stop.")
    if source.is_workbook:
        return [cells[0].strip() for cells in rows]
    return [line.strip() for line in source.text.split("\n") if line.strip()]


def _is_skipped(header: Sequence[str], cells: Sequence[str]) -> bool:
    """A row with a time is a visit, whatever a column of the user's own says."""
    row = dict(zip(header, cells, strict=False))
    is_timed = any(text for title, text in row.items() if title.startswith(("arrive", "depart")))
    return row.get(SKIPPED) == "yes" and not is_timed


def _unguarded(name: str) -> str:
    return name[1:] if name.startswith("'") and NEEDS_GUARD.match(name[1:]) else name
