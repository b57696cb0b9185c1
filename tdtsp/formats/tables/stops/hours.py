"""The columns of opening hours, however the windows are spread over them."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import zip_longest

from tdtsp.formats.tables.columns import Column
from tdtsp.formats.tables.headers import Table
from tdtsp.formats.tables.sheet import Row
from tdtsp.problem import InputError
from tdtsp.problem.errors import quote
from tdtsp.problem.notation.half_days import MORNING_HOUR
from tdtsp.problem.notation.moments import Hours, Moment, is_moment, parse_moment
from tdtsp.problem.notation.opening_hours import as_clock_time, is_always, split_windows

_HOUR = 3600
_NOON, _EVENING = 12 * _HOUR, 18 * _HOUR
_Window = tuple[Moment | None, Moment | None]


class HoursColumns:
    """Pairs of columns for opening and closing, and columns that hold whole windows."""

    def __init__(self, table: Table) -> None:
        self._sheet = table.sheet
        self._in_words: set[Moment] = set()
        self._pairs: list[tuple[Column | None, Column | None]] = []
        self._whole: list[Column] = []
        wholes = table.take_numbered("window")
        if (
            "closes" in table
            and "opens" not in table
            and any(_has_one_time(table, c) for c in wholes)
        ):
            # Such as "Öffnungszeit" beside "Schließzeit".
            self._pairs = _paired(table, wholes, table.take_numbered("closes"))
            return
        # "Business hours" beside "opens" and "closes" would widen the windows that those give.
        of_ends, of_whole = min(map(table.doubt, ("opens", "closes"))), table.doubt("window")
        if of_ends <= of_whole:
            self._pairs = _paired(
                table, table.take_numbered("opens"), table.take_numbered("closes")
            )
        for column in wholes:
            if of_ends < of_whole:
                table.release(column)
            elif second := _second_half(table, column):
                self._pairs.append((column, table.claim(second)))
            else:
                self._whole.append(column)

    @property
    def can_close(self) -> bool:
        return bool(self._whole) or any(closes for _, closes in self._pairs)

    def close_at(self, column: Column) -> None:
        """Take a column for the closing times, where there is none."""
        self._pairs = [(opens, column) for opens, _ in self._pairs] or [(None, column)]

    def read(self, row: Row) -> Hours:
        """Return the windows of a row; none if it is always open."""
        paired = [window for pair in self._pairs for window in self._in_pair(*pair, row)]
        whole = [window for column in self._whole for window in self._in_cell(column, row)]
        if paired and whole:
            self._sheet.warn_once(
                f"Row {row.number} has opening hours both in {self._whole[0].label} and in other "
                "columns. Service may start in any of them, which could change the tour.",
                topic="two kinds of hours",
            )
        return paired + whole

    def in_one_notation(self, stops: list[Hours]) -> list[Hours]:
        """Take "8-12" and "9-5" for hours of the day, if the table has other clock times."""
        windows = [window for hours in stops for window in hours]
        ends = [end for window in windows for end in window if end]
        if not any(end.notation == "clock" for end in ends):
            backwards = [(a, b) for a, b in windows if a and b and b.value < a.value]
            if not backwards or not all(map(self._is_bare_hour, ends)):
                return stops
            opens, closes = backwards[0]  # As plain numbers, it would be refused.
            self._sheet.source.warn(
                f"{opens.place}: reading {opens.text}-{closes.text} and the other windows as hours "
                "of the day."
            )
        has_nights = any(_is_night(window) for window in windows)
        return [list(self._by_clock(hours, has_nights=has_nights)) for hours in stops]

    def _is_bare_hour(self, moment: Moment) -> bool:
        is_bare = moment.notation == "number" and as_clock_time(moment.text) is not None
        return is_bare and moment in self._in_words

    def _by_clock(self, hours: Hours, *, has_nights: bool) -> Iterator[_Window]:
        """An hour of the morning that follows a later one is in the afternoon, as in 9-12, 1-5."""
        before = 0.0
        for window in hours:
            ends: list[Moment | None] = []
            is_bare = any(end and self._is_bare_hour(end) for end in window)
            for end in window:
                clock = end and is_bare and self._as_clock_time(end)
                if not end or not clock:
                    ends.append(end)
                    continue
                is_earlier = _HOUR <= clock.value < min(before, _NOON)
                is_afternoon = is_earlier and before <= clock.value + _NOON and not has_nights
                if is_afternoon and (ends or clock.value < MORNING_HOUR * _HOUR):
                    clock = self._as_clock_time(end, " PM") or clock
                elif 0 < clock.value < MORNING_HOUR * _HOUR and before < _EVENING:
                    clock = end  # It may be either, and a plain number is refused.
                ends.append(clock)
                before = clock.value if clock.notation == "clock" else before
            yield ends[0], ends[1]

    def _as_clock_time(self, moment: Moment, half: str = "") -> Moment | None:
        text = as_clock_time(moment.text) if self._is_bare_hour(moment) else moment.text
        if text is None or not re.fullmatch(r"\d\d?:\d\d", text):
            return None
        return parse_moment(text + half, moment.place, self._sheet.number)

    def _in_cell(self, column: Column, row: Row) -> Hours:
        text = column.text(row)
        if not column.is_filled(row) or is_always(text):
            return []
        if (windows := split_windows(text)) is None:
            raise InputError(
                f"{column.place(row)}: {quote(text)} is not a window. Write the hours of the day "
                "to be planned as 08:00-12:00, or remove the row if the stop is not to be visited."
            )
        hours: Hours = [
            (
                column.moment(row, opens) if opens else None,
                column.moment(row, closes) if closes else None,
            )
            for opens, closes in windows
        ]
        self._in_words.update(end for window in hours for end in window if end)
        return hours

    def _in_pair(self, opens: Column | None, closes: Column | None, row: Row) -> Hours:
        if opens and closes and opens.text(row) == closes.text(row) and is_always(opens.text(row)):
            return []
        first, second = self._at_end(opens, row, is_opening=True), self._at_end(closes, row)
        match first, second:
            case [(Moment() as opening, None)], [(None, Moment() as closing)]:
                return [(opening, closing)]
        if first and second and not all(all(window) for window in first + second):
            raise InputError(
                f"Row {row.number}: {quote(opens and opens.text(row))} and "
                f"{quote(closes and closes.text(row))} are no window. Write one time in each."
            )
        return first + second

    def _at_end(self, column: Column | None, row: Row, *, is_opening: bool = False) -> Hours:
        """Read a time of opening or closing, or whatever a column of whole windows could hold."""
        if column is None or not column.is_filled(row):
            return []
        text = column.text(row)
        is_time = is_moment(text) and not (is_opening and is_always(text))  # "24h" may be either.
        if not is_time and (is_always(text) or split_windows(text)):
            return self._in_cell(column, row)
        return [(column.moment(row), None) if is_opening else (None, column.moment(row))]


def _is_night(window: _Window) -> bool:
    """Whether a window runs from the evening across midnight."""
    opens, closes = (
        end and end.value * (1 if end.notation == "clock" else _HOUR) for end in window
    )
    return bool(opens and closes and closes < opens and opens >= _EVENING)


def _has_one_time(table: Table, column: Column) -> bool:
    return any(
        is_moment(column.raw(row)) and not is_always(column.raw(row)) for row in table.body_head
    )


def _paired(
    table: Table, opens: list[Column], closes: list[Column]
) -> list[tuple[Column | None, Column | None]]:
    if len(opens) != len(closes) and max(len(opens), len(closes)) > 1:
        odd = max(opens, closes, key=len)[-1]
        raise InputError(
            f"Row {table.header.number}: the column {odd.label} is one end of a window, and no "
            "column is the other. Add that, or rename this one."
        )
    return list(zip_longest(opens, closes))


def _second_half(table: Table, column: Column) -> Column | None:
    """Return the closing times, where one header spans them and the opening times."""
    following = next((c for c in table.unclaimed() if c.position == column.position + 1), None)
    if following is None or following.title:
        return None
    cells = ((column.raw(row), following.raw(row)) for row in table.body_head)
    return following if any(all(map(is_moment, pair)) for pair in cells) else None
