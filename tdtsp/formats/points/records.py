"""What a format says of each point, and the table that these make."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from tdtsp.formats.source import Held, Source
from tdtsp.formats.tables.grid import Grid
from tdtsp.formats.tables.meanings import meaning_of
from tdtsp.formats.tables.workbook.size import check_cells
from tdtsp.problem import InputError
from tdtsp.problem.limits import MAX_STOPS, check_size
from tdtsp.problem.notation.objects import spelled
from tdtsp.problem.notation.opening_hours import split_windows

_AXES, _ENDS = ("lon", "lat"), ("opens", "closes")


class Record(NamedTuple):
    """A point's fields, as texts or as JSON has them, and any longitude and latitude."""

    fields: Mapping[str, Any]
    position: tuple[Any, Any] | None = None


def as_table(source: Source, records: Iterable[Record], noun: str = "Point") -> Source:
    """Lay the points out with a row for each, and a column for each field that any has."""
    grid, rows = Grid(row_noun=noun), []
    for record in records:
        rows.append((dict(_cells(record.fields, grid)), record.position))
        check_size(len(rows), MAX_STOPS, "stops")
    if not rows:
        raise InputError("There are no points in it. Mark each stop as a point or a waypoint.")
    titles = list(dict.fromkeys(title for cells, _ in rows for title in cells))
    check_cells(len(rows) * len(titles))
    has_positions = any(position for _, position in rows)
    if has_positions:  # A map made from a spreadsheet repeats them, as they were before any move.
        titles = [title for title in titles if not meaning_of(title, _AXES)]
    grid.titles = [*titles, *_AXES * has_positions]
    for number, (cells, position) in enumerate(rows, 1):
        unnamed = f"{noun} {number}"
        row = [cells.get(title, unnamed if title.lower() == "name" else "") for title in titles]
        degrees = (position or (None, None)) if has_positions else ()
        grid.rows.append(row + [grid.noted(0.0, spelled(angle)) for angle in degrees])
    return Held(source.name, grid, source.encoding)


def mention_shapes(source: Source, count: int) -> None:
    if count:
        source.warn(f"The stops are the points. Not using {count:,} of the lines and areas.")


def _cells(fields: Mapping[str, Any], grid: Grid, prefix: str = "") -> Iterator[tuple[str, str]]:
    """Yield the filled cells with their titles, which for nested objects are as in point.lat."""
    for key, value in fields.items():
        title = prefix + key
        if isinstance(value, dict):
            yield from _cells(value, grid, f"{title}.")
        elif (text := _text(value, title)).strip():
            yield title, text if isinstance(value, list) else grid.noted(value, text)


def _text(value: Any, title: str) -> str:
    """Write a list as people would in a cell, with windows as in 8-12; 14-18."""
    if not isinstance(value, list):
        return spelled(value)
    parts = [_ends(part) for part in value]
    is_pair = len(parts) == 2 and not any(isinstance(part, list) for part in parts)
    if is_pair and meaning_of(title, ("window",)):
        opens, closes = map(spelled, parts)
        if not (opens and closes):
            return f"from {opens}" if opens else f"until {closes}" if closes else ""
        if not any(isinstance(part, str) and split_windows(part) for part in parts):
            return f"{opens} - {closes}"
    return "; ".join(_text(part, title) for part in parts)


def _ends(value: Any) -> Any:
    """Return the opening and the closing if an object is a window, and anything else as it is."""
    if not isinstance(value, dict):
        return value
    meant = {m.field: end for key, end in value.items() if (m := meaning_of(key, _ENDS))}
    return [meant.get(end) for end in _ENDS] if len(meant) == len(value) else value
