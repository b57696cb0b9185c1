"""A plan's rows as named columns of values, for the outputs that other programs read."""

import math
from collections.abc import Callable, Iterator
from typing import Any, Literal, NamedTuple

from tdtsp.output.plan import Plan, Row

Kind = Literal["text", "number", "moment", "length"]


class Column(NamedTuple):
    """A value or None for each row. Moments and lengths are in the instance's unit of time."""

    heading: str
    kind: Kind
    values: list[Any]


_Field = tuple[str, Kind, Callable[[Row], object]]

_TIMETABLE: tuple[_Field, ...] = (
    ("stop", "text", lambda row: row.stop.name),
    ("arrive", "moment", lambda row: row.arrive),
    ("idle", "length", lambda row: row.length("idle")),
    ("start", "moment", lambda row: row.start),
    ("service", "length", lambda row: row.length("service")),
    ("end", "moment", lambda row: row.end),
    ("wait", "length", lambda row: row.length("wait")),
    ("depart", "moment", lambda row: row.depart),
)
_WHERE_KNOWN: tuple[_Field, ...] = (
    ("drive", "length", lambda row: row.length("drive")),
    ("km", "number", lambda row: None if row.metres is None else round(row.metres / 1000, 3)),
    ("opens", "moment", lambda row: row.window and row.window[0]),
    ("closes", "moment", lambda row: _closing(row)),
    ("due", "moment", lambda row: row.due),
    ("late", "length", lambda row: row.late),
)


def timetable_columns(plan: Plan) -> list[Column]:
    """Return the name and the times of each visit. Released files have just these."""
    return [_column(plan, field) for field in _TIMETABLE]


def all_columns(plan: Plan) -> list[Column]:
    """Return the timetable, then whatever else is known of any row. No heading stands twice."""
    known = [_column(plan, field) for field in (*_WHERE_KNOWN, *_coordinates(plan))]
    columns = [
        Column("number", "number", [row.number for row in plan.rows]),
        *timetable_columns(plan),
        *(column for column in known if any(value is not None for value in column.values)),
    ]
    for heading, texts in _details(plan).items():
        taken, free = {column.heading for column in columns}, heading
        while free in taken:
            free = f"{free} (stop)"
        columns.append(Column(free, "text", texts))
    return columns


def _column(plan: Plan, field: _Field) -> Column:
    heading, kind, read = field
    return Column(heading, kind, [read(row) for row in plan.rows])


def _closing(row: Row) -> float | None:
    return row.window[1] if row.window and row.window[1] < math.inf else None


def _coordinates(plan: Plan) -> Iterator[_Field]:
    def along(axis: int) -> Callable[[Row], object]:
        return lambda row: row.stop.location and row.stop.location[axis]

    axes = {"latitude": 1, "longitude": 0} if plan.is_geographic else {"x": 0, "y": 1}
    return ((heading, "number", along(axis)) for heading, axis in axes.items())


def _details(plan: Plan) -> dict[str, list[str | None]]:
    details: dict[str, list[str | None]] = {}
    for position, row in enumerate(plan.rows):
        for heading, text in row.stop.details:
            texts = details.setdefault(heading, [None] * len(plan.rows))
            texts[position] = text if texts[position] is None else f"{texts[position]}; {text}"
    return details
