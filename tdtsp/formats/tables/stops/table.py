"""From the rows of a table to stops."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from itertools import tee
from typing import Any

from tdtsp.formats.tables import lookalikes
from tdtsp.formats.tables.columns import Column
from tdtsp.formats.tables.grid import UNCOMPUTED
from tdtsp.formats.tables.headers import Table
from tdtsp.formats.tables.meanings import GOODS, LISTS
from tdtsp.formats.tables.sheet import Row, Sheet
from tdtsp.formats.tables.stops import unused
from tdtsp.formats.tables.stops.after import After
from tdtsp.formats.tables.stops.coordinates import Coordinates
from tdtsp.formats.tables.stops.goods import Goods
from tdtsp.formats.tables.stops.hours import HoursColumns
from tdtsp.formats.tables.stops.identity import Entry, Identity
from tdtsp.formats.tables.stops.kinds import Kinds
from tdtsp.formats.tables.stops.lists import Lists
from tdtsp.formats.tables.stops.prices import SkipCosts
from tdtsp.formats.tables.stops.repeats import doubt_about_visits
from tdtsp.formats.tables.stops.totals import without_totals
from tdtsp.problem import InputError, Instance, Stop
from tdtsp.problem.notation.moments import Hours, Moment
from tdtsp.problem.notation.timeline import Timeline, Window

_NAMING = ("name", "id", "address")
_RATES = ("waiting_cost", "early_cost", "late_cost")
_VALUES = ("service", "due", *_RATES)
_FIELDS = (
    *(*_NAMING, "town", "house_number"),
    *("opens", "closes", "window", *_VALUES),
    *("lon", "lat", "coordinates", "x", "y"),
)
# Their headers are everyday words, so they play no part in finding the header, unless named.
_RULES = ("after", "skip_cost", "kind", *GOODS)


def fields_in_header(sheet: Sheet) -> int:
    """Count the known columns of a table of stops; 0 for a matrix, whose corner may say "name"."""
    table = Table(sheet, _FIELDS)
    if table.is_matrix or not any(field in table for field in (*_NAMING, "town", "lat")):
        return 0
    is_list = len(table.fields) == 1 and sum(map(bool, table.header.cells)) > 1
    return 0 if is_list and not _is_mostly_text(table) else len(table.fields)


def has_names(sheet: Sheet) -> bool:
    """Tell stops with the hours "from" and "to" from a long table, which may have ids too."""
    table = Table(sheet, _FIELDS)
    return "name" in table or "address" in table


def _is_mostly_text(table: Table) -> bool:
    cells = [cell for row in table.body_head for cell in row.cells[1:] if cell]
    return 2 * sum(cell[0].isdigit() for cell in cells) <= len(cells)


class StopsTable:
    """The stops' names and moments at once, and the stops when there is a timeline."""

    def __init__(self, sheet: Sheet, *, has_capacity: bool) -> None:
        lists, rules = ([f for f in some if f in sheet.named] for some in (LISTS, _RULES))
        table = Table(sheet, (*lists, *_FIELDS, *rules))  # Of two for one header, the later wins.
        table.check_named()
        self.source = sheet.source
        self.coordinates, self._kinds = Coordinates(table), Kinds(table)
        identity = Identity(
            table, has_coordinates=self.coordinates.are_given, kind=self._kinds.column
        )

        # The stops are counted as the rows come, so that too many are never all read.
        coming, kept = tee(without_totals(table, identity.name))
        self.entries = identity.entries((row, self.coordinates.read(row)) for row in coming)
        if not (rows := list(kept)):
            raise InputError(f"No stops follow the header in row {table.header.number}.")
        self.aliases = identity.aliases(self.entries)
        self._after = After(table, self.entries, self.aliases.ids)
        self._lists = Lists(table, self.entries)
        hours = HoursColumns(table)
        self._columns = {field: column for field in _VALUES if (column := table.take(field))}
        self._settle_due(hours)
        self._skip_costs = SkipCosts(table, self.entries, has_due="due" in table)
        self._goods = Goods(
            table, self.entries, self._kinds, self._after, has_capacity=has_capacity
        )

        self._hours = hours.in_one_notation([_hours_of(entry, hours) for entry in self.entries])
        self._dues = {
            row.number: self._columns["due"].moment(row) for row in self._with("due", rows)
        }
        shown = dict.fromkeys(
            [*identity.others, *self._goods.columns, *self._lists.columns, *table.unused()]
        )
        self._details = sorted(shown, key=lambda column: column.position)
        for warning in unused.warnings_about(
            table.unused(),
            rows,
            has_windows=any(self._hours),
            has_service="service" in self._columns,
        ):
            self.source.warn(warning)
        self._doubt_about_repeats = unused.doubt_about_namesakes(
            table.unused(), self.entries
        ) or doubt_about_visits(sheet, self.entries, self._columns.get("service"), self._hours)
        if identity.name is None and table.unused():
            self.source.warn(
                "No column names the stops, so they are numbered from 0. If one does, give "
                "--column name=HEADER."
            )

    @property
    def names(self) -> list[str]:
        return [entry.name for entry in self.entries]

    @property
    def moments(self) -> list[Moment]:
        ends = [end for hours in self._hours for window in hours for end in window if end]
        return ends + list(self._dues.values())

    def marked_as_depots(self) -> list[str]:
        return [entry.name for entry in self.entries if self._kinds.of(entry.rows[0]) == "depot"]

    def add(self, name: str, *, is_first: bool) -> None:
        """Add a stop that has no row, and so no hours and no service."""
        position = 0 if is_first else len(self.entries)
        self.entries = self.entries.copy()  # The columns keep the stops that have rows.
        self.entries.insert(position, Entry(name, name, [], {}, None, "The travel times"))
        self._hours.insert(position, [])
        self.aliases = self.aliases.with_own_name(name)

    def bare_service(self) -> str | None:
        """Return the place of a service time whose unit neither its cell nor its header states."""
        column = self._columns.get("service")
        return None if column is None or column.unit else next(iter(self._bare(column)), None)

    def stops(self, timeline: Timeline, start: str | None, *, is_closed: bool) -> list[Stop]:
        """Make the stops, and set the timeline's shift from the start's windows, if it has one."""
        warn = self.source.warn
        if start is None:
            hours = [*self._hours, _whole_day(self._hours, timeline)]
            windows = timeline.place(hours, len(self._hours), warn, is_closed=False)[:-1]
        else:
            windows = timeline.place(
                self._hours, self.names.index(start), warn, is_closed=is_closed
            )
        stops = [self._stop(*pair, timeline) for pair in zip(self.entries, windows, strict=True)]
        if self._doubt_about_repeats:
            warn(self._doubt_about_repeats)
        if doubt := lookalikes.doubt_about_moments(self.moments, timeline.unit):
            self.source.warn(doubt)
        if column := self._columns.get("service"):
            bare = list(self._bare(column).values())
            if doubt := lookalikes.doubt_about_durations(bare, column.unit or timeline.unit):
                self.source.warn(f"Reading the service times in the column {column.label} {doubt}")
        return stops

    def with_rules(self, instance: Instance) -> Instance:
        """Add what depends on the instance's start and end, the precedences and the lists."""
        prices = self._skip_costs.by_name((instance.start, instance.end))
        goods, precedences = self._goods.by_name(instance.start), self._after.precedences()
        lists: dict[str, Any] = self._lists.of(instance)
        if not (prices or goods or precedences or lists):
            return instance
        stops = tuple(
            replace(stop, skip_cost=prices.get(stop.name), **goods.get(stop.name, {}))
            for stop in instance.stops
        )
        return replace(instance, stops=stops, precedences=tuple(precedences), **lists)

    def _bare(self, column: Column) -> dict[str, float]:
        """Return by their places the durations above zero whose cells state no unit."""
        rows = (row for entry in self.entries for row in entry.rows if column.is_filled(row))
        read = {column.place(row): column.duration(row) for row in rows}
        return {place: value for place, (value, has_unit) in read.items() if value and not has_unit}

    def _settle_due(self, hours: HoursColumns) -> None:
        """Take "due" for the hard deadline, as Solomon's tables do, if lateness has no price."""
        warn = self.source.warn
        if ("due" in self._columns) == ("late_cost" in self._columns):
            return
        if "late_cost" in self._columns:
            warn(
                f"The column {self._columns['late_cost'].label} has no effect without a column "
                "'due', the soft deadline. A window's closing time is a hard one."
            )
            return
        label = self._columns["due"].label
        if hours.can_close:
            warn(f"The column {label} has no effect without a column 'late_cost'.")
        else:
            hours.close_at(self._columns.pop("due"))
            warn(f"Reading {label} as a hard deadline, as there is no column 'late_cost'.")

    def _with(self, field: str, rows: list[Row]) -> list[Row]:
        """Return the rows that have a value for a field."""
        column = self._columns.get(field)
        return [row for row in rows if column is not None and column.is_filled(row)]

    def _stop(self, entry: Entry, windows: list[Window], timeline: Timeline) -> Stop:
        values: dict[str, Any] = {}
        for field, column in self._columns.items():
            value = entry.value(column, field, partial(self._value, field, timeline=timeline))
            if value is not None:
                values[field] = value
        details = dict.fromkeys(
            (column.title or f"Column {column.label}", column.raw(row))
            for column in self._details
            for row in entry.rows
            if column.raw(row) not in ("", UNCOMPUTED)
        )
        return Stop(entry.name, windows, location=entry.location, details=list(details), **values)

    def _value(self, field: str, row: Row, timeline: Timeline) -> float:
        column = self._columns[field]
        if field == "due":
            return timeline.instant(self._dues[row.number])
        if field == "service":
            value, is_seconds = column.duration(row)
            unit = "seconds" if is_seconds else column.unit
            return timeline.length(value, unit, column.place(row)) if value else 0.0
        return column.number(row) / timeline.length(1, column.unit, column.place(row))


def _hours_of(entry: Entry, columns: HoursColumns) -> Hours:
    by_row = [columns.read(row) for row in entry.rows]
    for row, hours in zip(entry.rows, by_row, strict=True):
        if bool(hours) != bool(by_row[0]):
            raise InputError(
                f"Rows {entry.rows[0].number} and {row.number} name the same stop, and only one "
                "has a window. A repeated name adds a window; a second visit needs its own name."
            )
    return [window for hours in by_row for window in hours]


def _whole_day(stops: list[Hours], timeline: Timeline) -> Hours:
    """Return hours that stand in for the start's where any stop may be first.

    A night's work begins with the first window that runs across midnight. A day begins with the
    earliest opening, unless the first row has none or a deadline comes sooner.
    """
    windows = [window for hours in stops for window in hours]
    for opens, closes in windows:
        if opens and closes and closes.recurs_daily and 0 < closes.value < opens.value:
            return [(opens, None)]
    if not any(opens for opens, _ in stops[0]):
        return []
    first = min((opens for opens, _ in windows if opens), key=timeline.literal)
    deadlines = (timeline.literal(closes) for opens, closes in windows if closes and not opens)
    return [] if any(0 < time < timeline.literal(first) for time in deadlines) else [(first, None)]
