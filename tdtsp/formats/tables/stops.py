"""The table of stops: a row for each window of each stop."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, field
from typing import Any

from tdtsp.formats.tables.columns import Column, Table
from tdtsp.formats.tables.sheet import Row, Sheet
from tdtsp.problem import InputError, Stop
from tdtsp.problem.errors import quote
from tdtsp.problem.limits import MAX_STOPS, check_size
from tdtsp.problem.notation.moments import Moment
from tdtsp.problem.notation.timeline import Timeline, Window

_SYNONYMS = {
    "name": "name stopname stop customername customer client locationname location site place "
    "label node job nom nombre kunde address",
    "id": "id stopid customerid locationid code no nr",
    "opens": "opens open opening opensat openat openingtime opentime openfrom earliest "
    "earliesttime earlieststart earliestarrival ready readytime windowstart windowopen windowopens "
    "timewindowstart twstart twopen start starttime from notbefore von",
    "closes": "closes close closing closesat closeat closingtime closetime openuntil latest "
    "latesttime lateststart latestarrival deadline windowend windowclose windowcloses "
    "timewindowend twend twclose end endtime to until notafter bis",
    "window": "window windows timewindow timewindows openinghours",
    "service": "service servicetime serviceduration duration stoptime stopduration visittime "
    "visitduration dwell dwelltime handlingtime unloadingtime dauer",
    "waiting_cost": "waitingcost waitcost waitingrate",
    "early_cost": "earlycost earlinesscost earlypenalty",
    "due": "due duetime duedate dueby softdeadline",
    "late_cost": "latecost latenesscost latepenalty latenesspenalty tardinesscost",
    "x": "x lon lng long longitude xcoord easting",
    "y": "y lat latitude ycoord northing",
}
_RATES = ("waiting_cost", "early_cost", "late_cost")
_BLANKS = {"", "-", "\u2013", "\u2014", "n/a", "na", "none", "null", "any", "anytime", "inf"}
_RANGE_LIST = re.compile(r" ?(?:;|&|, |,(?=\d+:)| and ) ?")
_RANGE_MARKS = (re.compile(r" - | to | ?[\u2013\u2014] ?"), re.compile(" ?- ?"))


@dataclass
class _Entry:
    """What the rows of one stop say, before times are put on the timeline."""

    rows: list[Row] = field(default_factory=list)
    windows: list[tuple[Moment | None, Moment | None]] = field(default_factory=list)
    dues: dict[int, Moment] = field(default_factory=dict)  # By the row's number.


def has_header(sheet: Sheet) -> bool:
    """Tell a table of stops from a matrix, whose corner may well say "name"."""
    table = Table(sheet, _SYNONYMS)
    roles = {role for role in _SYNONYMS if role in table}
    is_named = bool(roles & {"name", "id"})
    return is_named and (len(roles) > 1 or sum(map(bool, table.header.cells)) == 1)


class StopsTable:
    """The stops' names and moments at once, and the stops when there is a timeline."""

    def __init__(self, sheet: Sheet) -> None:
        table = Table(sheet, _SYNONYMS)
        self.warn = sheet.source.warn
        id_column = table.take("id", prefer=True)
        name_column = table.take("name", prefer=True) or id_column
        if name_column is None:
            raise InputError(
                "No column names the stops. The table needs a header such as: "
                "name, opens, closes, service."
            )
        roles = [role for role in _SYNONYMS if role not in ("name", "id")]
        self._columns = {role: column for role in roles if (column := table.take(role))}
        self._settle_due()
        self._others = [*filter(None, [id_column]), *table.unclaimed()]
        self._others = [column for column in self._others if column != name_column]
        self.geographic = "y" in self._columns and "lat" in self._columns["y"].title.lower()
        self._entries: dict[str, _Entry] = {}
        self.ids: dict[str, str] = {}
        for row in table.rows():
            if not (name := name_column.text(row)):
                raise InputError(f"{name_column.place(row)} is empty. Give the stop a name.")
            self._add(self._entries.setdefault(name, _Entry()), row)
            check_size(len(self._entries), MAX_STOPS, "stops")
            if id_column is not None and id_column.text(row):
                self.ids[id_column.text(row)] = name
        if not self._entries:
            raise InputError(f"No stops follow the header in row {table.header.number}.")

    @property
    def names(self) -> list[str]:
        return list(self._entries)

    @property
    def moments(self) -> list[Moment]:
        entries = self._entries.values()
        ends = [end for entry in entries for window in entry.windows for end in window if end]
        return ends + [due for entry in entries for due in entry.dues.values()]

    def bare_service(self) -> str | None:
        """Return the place of a service time whose unit neither its cell nor its header states."""
        column = self._columns.get("service")
        if column is None or column.unit is not None:
            return None
        for entry in self._entries.values():
            for row in entry.rows:
                if self._has("service", row):
                    value, states_unit = column.duration(row)
                    if value and not states_unit:
                        return column.place(row)
        return None

    def stops(self, timeline: Timeline, start: str, *, is_closed: bool) -> list[Stop]:
        """Make the stops, and set the timeline's shift from the start's windows."""
        entry = self._entries[start]
        if (opens := entry.windows[0][0]) is not None:
            timeline.shift = (timeline.literal(opens), math.inf)
        start_windows = self._windows(start, timeline)
        if start_windows:
            closes = max(window[1] for window in start_windows) if is_closed else math.inf
            timeline.shift = (min(start_windows)[0], closes)
        stops = [
            self._stop(name, start_windows if name == start else None, timeline)
            for name in self._entries
        ]
        ends = (end for stop in stops for window in stop.windows for end in window)
        timeline.latest = max((end for end in ends if end < math.inf), default=0.0)
        return stops

    def _settle_due(self) -> None:
        """Take "due" for the hard deadline, as Solomon's tables do, if lateness has no price."""
        if ("due" in self._columns) == ("late_cost" in self._columns):
            return
        if "late_cost" in self._columns:
            self.warn(
                f"The column {self._columns['late_cost'].label} has no effect without a column "
                "'due', the soft deadline. A window's closing time is a hard one."
            )
            return
        label = self._columns["due"].label
        if self._columns.keys() & {"closes", "window"}:
            self.warn(f"The column {label} has no effect without a column 'late_cost'.")
        else:
            self._columns["closes"] = self._columns.pop("due")
            self.warn(f"Reading {label} as a hard deadline, as there is no column 'late_cost'.")

    def _has(self, role: str, row: Row) -> bool:
        return role in self._columns and self._columns[role].text(row).lower() not in _BLANKS

    def _moment(self, role: str, row: Row) -> Moment | None:
        return self._columns[role].moment(row) if self._has(role, row) else None

    def _add(self, entry: _Entry, row: Row) -> None:
        window = (self._moment("opens", row), self._moment("closes", row))
        ranges = _ranges(self._columns["window"], row) if self._has("window", row) else []
        entry.windows += [window, *ranges] if any(window) or not ranges else ranges
        entry.rows.append(row)
        if any(entry.windows[0]) != any(entry.windows[-1]):
            raise InputError(
                f"Rows {entry.rows[0].number} and {row.number} name the same stop, and only one "
                "has a window. A repeated name adds a window; a second visit needs its own name."
            )
        if due := self._moment("due", row):
            entry.dues[row.number] = due

    def _windows(self, name: str, timeline: Timeline) -> list[Window]:
        windows = []
        for opens, closes in self._entries[name].windows:
            if opens and closes:
                windows += timeline.windows(opens, closes)
                self._doubt_midnight(opens, closes, timeline)
            elif opens:
                windows.append((timeline.instant(opens), math.inf))
            elif closes:
                deadline = timeline.instant(closes)
                windows.append((min(timeline.shift[0], deadline), deadline))
        return windows

    def _doubt_midnight(self, opens: Moment, closes: Moment, timeline: Timeline) -> None:
        if opens.notation != "clock" or not 0 < closes.value < opens.value:
            return
        crossing = f"{closes.place}: reading {opens.text} to {closes.text} as across midnight"
        if opens.value - closes.value < 8 * 3600:
            self.warn(f"{crossing}, which is over 16 hours. Are the two swapped?")
        elif timeline.shift == (0, math.inf):
            self.warn(f"{crossing}. Give the start an opening time, to place the other windows.")

    def _stop(self, name: str, windows: list[Window] | None, timeline: Timeline) -> Stop:
        entry = self._entries[name]
        values: dict[str, Any] = {}
        for role in ("service", "due", *_RATES, "x", "y"):
            for row in (row for row in entry.rows if self._has(role, row)):
                value = self._value(role, row, entry, timeline)
                if values.setdefault(role, value) != value:
                    raise InputError(
                        f"{self._columns[role].place(row)}: stop {name!r} has another {role} in "
                        "an earlier row. A repeated name only adds a window; leave this cell empty."
                    )
        x, y = values.pop("x", None), values.pop("y", None)
        if (x is None) != (y is None):
            self.warn(f"Row {entry.rows[0].number}: not using one coordinate without the other.")
        windows = self._windows(name, timeline) if windows is None else windows
        details = dict.fromkeys(
            (column.title or f"Column {column.label}", column.text(row))
            for column in self._others
            for row in entry.rows
            if column.text(row)
        )
        location = None if None in (x, y) else (x, y)
        return Stop(name, windows, location=location, details=list(details), **values)

    def _value(self, role: str, row: Row, entry: _Entry, timeline: Timeline) -> float:
        column = self._columns[role]
        if role == "due":
            return timeline.instant(entry.dues[row.number])
        if role == "service":
            value, is_seconds = column.duration(row)
            unit = "seconds" if is_seconds else column.unit
            return timeline.length(value, unit, column.place(row)) if value else 0.0
        if role in _RATES:
            return column.number(row) / timeline.length(1, column.unit, column.place(row))
        return column.number(row, signed=True)


def _ranges(column: Column, row: Row) -> list[tuple[Moment | None, Moment | None]]:
    """Read a cell such as "08:00-12:00; 14:00-18:00"."""
    ranges: list[tuple[Moment | None, Moment | None]] = []
    for text in _RANGE_LIST.split(column.text(row)):
        ends = next((ends for mark in _RANGE_MARKS if len(ends := mark.split(text)) == 2), None)
        if ends is None:
            raise InputError(
                f"{column.place(row)}: {quote(text)} is not a window. Write it as 08:00-12:00."
            )
        ranges.append((column.moment(row, ends[0]), column.moment(row, ends[1])))
    return ranges
