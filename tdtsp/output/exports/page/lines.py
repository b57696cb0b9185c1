"""What the page says of each stop."""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple
from urllib.parse import quote

from tdtsp.formats.tables.columns import words_of
from tdtsp.formats.tables.vocabulary import HEADERS
from tdtsp.output import changes, risks, wording
from tdtsp.output.exports.page import cargo
from tdtsp.output.exports.page.chart import Bar, Chart
from tdtsp.output.plan import Plan, Row, Span
from tdtsp.problem.clock import UNITS

# It opens the maps app of most phones, and a web page elsewhere.
_DIRECTIONS = "https://www.google.com/maps/dir/?api=1&destination="
_ADDRESS_FIELDS = {
    "".join(words_of(heading)): field
    for field in ("address", "house_number", "town")
    for headings in HEADERS[field].values()
    for heading in headings.split(", ")
}
# Headings in the languages that tables are read in.
_PHONE = re.compile(r"phone|\bt[eé]l|mobi|m[oó]vil|handy|cel+ul|\bcell|portable|gsm", re.I)
_PHONE_NUMBER = re.compile(r"\+?[0-9 ()./-]{5,25}")
_TIGHT_SECONDS = 600
_TIGHT_SHARE = 0.02  # of the day, where its times are plain numbers


class Detail(NamedTuple):
    heading: str
    text: str
    link: str | None


class Note(NamedTuple):
    kind: str  # "load", "tight", "change", "break" or "time"
    text: str


class Line(NamedTuple):
    """One row of the page's list. Times are written out, and empty where there is none.

    `begins_trip` is the heading of the trip that sets out here, if the day has several.
    """

    role: str
    number: int | None
    name: str
    is_reload: bool
    begins_trip: str
    details: list[Detail]
    on_the_way: list[str]
    notes: list[Note]
    drive: str
    distance: str
    arrive: str
    leave: str
    hours: list[str]
    bars: list[Bar]
    directions: str | None


def lines(plan: Plan, rows: list[Row], chart: Chart) -> Iterator[Line]:
    notation = plan.notation
    trips = {id(trip[0]): trip for trip in plan.trips if trip[0].trip}

    def moment(time: float | None) -> str:
        return "" if time is None else notation.time_of_day(time)

    for row in rows:
        is_known = row.role == ("start" if plan.is_under_way else "return")
        details = [] if is_known else [d for d in row.stop.details if not cargo.is_told(d[0], row)]
        leave = moment(row.end if row.depart is None else row.depart)
        yield Line(
            role=row.role,
            number=row.number,
            name=row.stop.name,
            is_reload=row.is_reload,
            begins_trip=_heading(trips[id(row)]) if id(row) in trips else "",
            details=[Detail(heading, text, _call(heading, text)) for heading, text in details],
            on_the_way=[words for words, span in _breaks(plan, row) if row.is_on_road(span)],
            notes=list(_notes(plan, row)),
            drive=_drive(plan, row),
            distance="" if row.metres is None else wording.kilometres(row.metres),
            arrive=moment(row.arrive),
            leave="" if leave == moment(row.arrive) else leave,
            hours=_hours(plan, row),
            bars=chart.bars(row),
            directions=None if row.role == "start" else _directions(plan, row),
        )


def _heading(trip: list[Row]) -> str:
    stops = sum(row.role == "stop" and not row.is_reload for row in trip[1:])
    return f"Trip {trip[0].trip}: {wording.count(stops, 'stop')}"


def _drive(plan: Plan, row: Row) -> str:
    if (length := row.length("drive")) is None:
        return ""
    # A short hop may leave the clock's minute as it was.
    return plan.notation.lasting(row.spans("drive")) or plan.notation.length(length)


def _hours(plan: Plan, row: Row) -> list[str]:
    """The start's are told on the return, and those that never end within the day not at all."""
    if row.role == "start" or not row.stop.windows:
        return []
    opens, closes = row.stop.windows[-1]
    if row.role == "return":
        return [f"until {plan.notation.time_of_day(closes)}"] if closes < math.inf else []
    is_idle = closes == math.inf and opens <= plan.span[0]
    return [] if is_idle else wording.hours(plan, row)


def _notes(plan: Plan, row: Row) -> Iterator[Note]:
    if row.role == "skipped":
        return
    if change := _change(plan, row):
        yield Note("change", change)
    yield from (Note("tight", words) for words in _tight(plan, row))
    goods = [_loading(plan, row), cargo.handled(row), *cargo.undelivered(plan, row)]
    yield from (Note("load", words) for words in goods if words)
    yield from (Note("time", words) for words in (*_times(plan, row), *risks.notes(row)))
    for words, span in _breaks(plan, row):
        if not row.is_on_road(span):
            is_before = row.start is not None and sum(span) / 2 < row.start
            yield Note("break", f"{words}, before {'the visit' if is_before else 'leaving'}")


def _change(plan: Plan, row: Row) -> str:
    words = changes.of_visit(plan, row)
    if words and row.change is not None and row.change.was is not None:
        was = f"Was {plan.notation.time_of_day(row.change.was)}"
        return f"{was}: {words} than promised" if changes.is_broken_promise(plan, row) else was
    return words.capitalize()


def _tight(plan: Plan, row: Row) -> Iterator[str]:
    """Name the limit that is near. `Visit.slack` would also mark every stop that leads to it."""
    if row.arrive is None:
        return
    notation, instance, under_way = plan.notation, plan.instance, plan.result.under_way
    first, finish = plan.span
    near = _TIGHT_SHARE * (finish - first)
    if notation.clock is not None and notation.step is not None:
        near = _TIGHT_SECONDS / UNITS[notation.clock.unit].seconds
    limits = {"it closes": (row.arrive, row.window[1] if row.window else math.inf)}
    if under_way is not None and row.stop.name in under_way.promises:
        limits["the promise ends"] = row.arrive, under_way.promises[row.stop.name][1]
    if row is plan.rows[-1] and instance is not None and instance.max_duration is not None:
        left = plan.totals.leave if under_way is None else under_way.shift_from
        limits["the shift ends"] = finish, left + instance.max_duration
    what, (time, limit) = min(limits.items(), key=lambda item: item[1][1] - item[1][0])
    if limit - time < near:
        spare = notation.lasting([(time, max(limit, time))]) or "no time"
        yield f"Tight: {spare} to spare before {what}"


def _loading(plan: Plan, row: Row) -> str:
    if row.role != "start" or not row.stop.service or row.start is None or row.end is None:
        return ""
    show = plan.notation.time_of_day
    return f"Loading {show(row.start)}\N{EN DASH}{show(row.end)}"


def _times(plan: Plan, row: Row) -> Iterator[str]:
    """What a driver would not guess from the arrival, the departure and the window."""
    notation, start = plan.notation, row.start
    if start is None:
        return
    if row.arrive is not None and (early := notation.lasting([(row.arrive, start)])):
        is_told = [opens for opens, _ in row.stop.windows] == [start]
        yield f"{early} early" + f"; begin at {notation.time_of_day(start)}" * (not is_told)
    if row.due is not None:
        late = notation.lasting([(row.due, start)]) if row.late else None
        yield f"Due at {notation.time_of_day(row.due)}" + (f"; {late} late" if late else "")
    if row.role == "stop" and (stay := notation.lasting(waits := row.spans("wait"))):
        yield f"Wait {stay} before leaving" + ", besides the break" * (len(waits) > 1)


def _breaks(plan: Plan, row: Row) -> Iterator[tuple[str, Span]]:
    for words, span in zip(wording.breaks(plan, row), row.breaks, strict=True):
        yield f"Break of {words}", span


def _directions(plan: Plan, row: Row) -> str | None:
    if plan.is_geographic and row.stop.location is not None:
        longitude, latitude = row.stop.location
        return f"{_DIRECTIONS}{latitude:.6f},{longitude:.6f}"
    parts = [
        (_ADDRESS_FIELDS.get("".join(words_of(heading)).rstrip("0123456789")), text)
        for heading, text in row.stop.details
    ]
    if not any(field == "address" for field, _ in parts):
        return None
    return _DIRECTIONS + quote(" ".join(text for field, text in parts if field), safe="")


def _call(heading: str, text: str) -> str | None:
    if not _PHONE.search(heading) or not _PHONE_NUMBER.fullmatch(text):
        return None
    # As in +44 (0)20 ..., where the zero is not dialled from abroad.
    dialled = text.replace("(0)", "") if text.startswith("+") else text
    return f"tel:{re.sub('[^+0-9]', '', dialled)}"
