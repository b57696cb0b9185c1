"""A plan's rows as named columns of values, for the outputs that other programs read."""

import math
import re
from collections.abc import Callable, Iterator
from typing import Any, Literal, NamedTuple

from tdtsp.formats.results import SKIPPED
from tdtsp.output import changes
from tdtsp.output.plan import Plan, Row
from tdtsp.problem import Stop
from tdtsp.problem.clock import UNITS

Kind = Literal["text", "number", "moment", "length"]
Reserved = Callable[[str], bool]  # Whether a heading of the user's has to give way.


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
    ("late risk (%)", "number", lambda row: row.late_risk and round(100 * row.late_risk, 1)),
)
_SKIP_COST: _Field = ("skip_cost", "number", lambda row: row.stop.skip_cost)


# Whoever reads an export takes these for ours, also in a plan that has no use for them.
_FIXED = "|".join(re.escape(heading) for heading, *_ in (*_TIMETABLE, *_WHERE_KNOWN, _SKIP_COST))
_OURS = re.compile(
    rf"(?:{_FIXED}|number|{SKIPPED}|break(?:_\d+)?(?:_start|_end)?|load(?:_\d+)?"
    rf"|latitude|longitude|x|y)(?: \((?:{'|'.join(UNITS)}|UTC[-+:\d]*)\))?",
    re.IGNORECASE,
)


def is_ours(heading: str) -> bool:
    return _OURS.fullmatch(heading) is not None


def timetable_columns(plan: Plan, rows: list[Row]) -> list[Column]:
    """Return each row's name, times, breaks, load and trip. Without those rules, as released."""
    fields = (*_TIMETABLE, *_breaks(plan), *_goods(plan, "load"), *_trips(plan), *_changes(plan))
    return [_column(rows, field) for field in fields]


def all_columns(plan: Plan, reserved: Reserved = is_ours) -> list[Column]:
    """Return the timetable, then whatever else is known of any visit."""
    numbers = Column("number", "number", [row.number for row in plan.rows])
    return _with_known(plan, plan.rows, [numbers, *timetable_columns(plan, plan.rows)], reserved)


def skipped_columns(plan: Plan, reserved: Reserved = is_ours) -> list[Column]:
    """Return what is known of the stops that are left out."""
    rows = plan.skipped
    return _with_known(
        plan, rows, [_column(rows, _TIMETABLE[0]), _column(rows, _SKIP_COST)], reserved
    )


def change_columns(plan: Plan) -> list[Column]:
    """Return a row for each stop that is new, dropped or moved."""
    rows = [Row("stop", None, Stop(change.stop), change=change) for change in plan.result.changes]
    now: _Field = ("now", "moment", lambda row: row.change.now if row.change else None)
    shown = [row for row in rows if changes.kind(plan, row)]
    return [_column(shown, field) for field in (_TIMETABLE[0], *_changes(plan), now)]


def _with_known(
    plan: Plan, rows: list[Row], first: list[Column], reserved: Reserved
) -> list[Column]:
    """Add the columns that hold anything. No heading stands twice."""
    known = [_column(rows, field) for field in (*_WHERE_KNOWN, *_coordinates(plan))]
    columns = [
        *first,
        *(column for column in known if any(value is not None for value in column.values)),
    ]
    for heading, texts in _details(rows).items():
        taken, free = {column.heading for column in columns}, heading
        while free in taken or reserved(free):
            free = f"{free} (stop)"
        columns.append(Column(free, "text", texts))
    return columns


def _column(rows: list[Row], field: _Field) -> Column:
    heading, kind, read = field
    return Column(heading, kind, [read(row) for row in rows])


def _breaks(plan: Plan) -> Iterator[_Field]:
    def edge(position: int, side: int) -> Callable[[Row], object]:
        return lambda row: row.breaks[position][side] if position < len(row.breaks) else None

    def on_road(row: Row) -> float | None:
        return math.fsum(span[1] - span[0] for span in row.breaks if row.is_on_road(span)) or None

    if plan.result.breaks:
        yield "break", "length", lambda row: row.length("break")
        for position in range(max([1, *(len(row.breaks) for row in plan.rows)])):
            name = f"break_{position + 1}" if position else "break"
            yield f"{name}_start", "moment", edge(position, 0)
            yield f"{name}_end", "moment", edge(position, 1)
    if any(rest.on_road for rest in plan.result.breaks):
        yield "break_on_road", "length", on_road


def _goods(plan: Plan, name: str) -> Iterator[_Field]:
    """Yield a column for each measure of one of a row's amounts."""

    def measure(position: int) -> Callable[[Row], object]:
        # Sums such as 0.1 + 0.2 - 0.3 leave a trace.
        return lambda row: round(held[position], 9) + 0.0 if (held := getattr(row, name)) else None

    count = min((len(held) for row in plan.rows if (held := getattr(row, name))), default=0)
    for position in range(count):
        yield name if count == 1 else f"{name}_{position + 1}", "number", measure(position)


def _trips(plan: Plan) -> Iterator[_Field]:
    if len(plan.trips) > 1:
        yield "trip", "number", lambda row: row.trip
        yield "reload", "text", lambda row: "yes" if row.is_reload else None
        yield from _goods(plan, "unloaded")
        yield from _goods(plan, "loaded")


def _changes(plan: Plan) -> Iterator[_Field]:
    def how(row: Row) -> str | None:
        kind = changes.kind(plan, row)
        return f"{kind}, promise broken" if changes.is_broken_promise(plan, row) else kind

    if plan.result.under_way is not None:
        yield "change", "text", how
        yield "was", "moment", lambda row: row.change.was if row.change else None


def _closing(row: Row) -> float | None:
    return row.window[1] if row.window and row.window[1] < math.inf else None


def _coordinates(plan: Plan) -> Iterator[_Field]:
    def along(axis: int) -> Callable[[Row], object]:
        return lambda row: row.stop.location and row.stop.location[axis]

    axes = {"latitude": 1, "longitude": 0} if plan.is_geographic else {"x": 0, "y": 1}
    return ((heading, "number", along(axis)) for heading, axis in axes.items())


def _details(rows: list[Row]) -> dict[str, list[str | None]]:
    details: dict[str, list[str | None]] = {}
    for position, row in enumerate(rows):
        for heading, text in row.stop.details:
            texts = details.setdefault(heading, [None] * len(rows))
            texts[position] = text if texts[position] is None else f"{texts[position]}; {text}"
    return details
