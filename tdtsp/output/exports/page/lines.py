"""What the page says of each stop."""

import re
from collections.abc import Iterator
from typing import NamedTuple
from urllib.parse import quote

from tdtsp.formats.tables.columns import words_of
from tdtsp.formats.tables.vocabulary import HEADERS
from tdtsp.output import risks, wording
from tdtsp.output.exports.page.chart import Bar, Chart
from tdtsp.output.plan import Plan, Row
from tdtsp.problem.loads import measures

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


class Detail(NamedTuple):
    heading: str
    text: str
    link: str | None


class Line(NamedTuple):
    """One row of the page's list. Times are written out, and empty where there is none."""

    role: str
    number: int | None
    name: str
    details: list[Detail]
    load: str
    notes: list[str]
    breaks: list[str]
    drive: str
    distance: str
    arrive: str
    leave: str
    hours: list[str]
    bars: list[Bar]
    directions: str | None


def lines(plan: Plan, rows: list[Row], chart: Chart) -> Iterator[Line]:
    notation = plan.notation

    def moment(time: float | None) -> str:
        return "" if time is None else notation.time_of_day(time)

    for row in rows:
        details = () if row.role == "return" else row.stop.details
        yield Line(
            role=row.role,
            number=row.number,
            name=row.stop.name,
            details=[Detail(heading, text, _call(heading, text)) for heading, text in details],
            load=_load(row),
            notes=[*_notes(plan, row), *risks.notes(row)],
            breaks=list(_breaks(plan, row)),
            drive=_drive(plan, row),
            distance="" if row.metres is None else wording.kilometres(row.metres),
            arrive=moment(row.arrive),
            leave=moment(row.end if row.depart is None else row.depart),
            hours=wording.hours(plan, row),
            bars=chart.bars(row),
            directions=_directions(plan, row),
        )


def _drive(plan: Plan, row: Row) -> str:
    if (length := row.length("drive")) is None:
        return ""
    # A short hop may leave the clock's minute as it was.
    return plan.notation.lasting(row.spans("drive")) or plan.notation.length(length)


def _load(row: Row) -> str:
    if not row.load:
        return ""
    gains = measures(row.stop.load) if row.role == "stop" else ()
    sides = {"unload": [max(-gain, 0) for gain in gains], "load": [max(gain, 0) for gain in gains]}
    moves = [f"{verb} {wording.goods(moved)}" for verb, moved in sides.items() if any(moved)]
    return "; ".join([*moves, f"{wording.goods(row.load)} on board"]).capitalize()


def _notes(plan: Plan, row: Row) -> Iterator[str]:
    """What a driver would not guess from the times."""
    notation, start = plan.notation, row.start
    if start is None:
        return
    if row.arrive is not None and (early := notation.lasting([(row.arrive, start)])):
        yield f"{early} early; begin at {notation.time_of_day(start)}"
    if row.due is not None:
        late = notation.lasting([(row.due, start)]) if row.late else None
        yield f"Due at {notation.time_of_day(row.due)}" + (f"; {late} late" if late else "")
    if row.role == "stop" and (stay := notation.lasting(waits := row.spans("wait"))):
        yield f"Wait {stay} before leaving" + ", besides the break" * (len(waits) > 1)


def _breaks(plan: Plan, row: Row) -> Iterator[str]:
    for span, words in zip(row.breaks, wording.breaks(plan, row), strict=True):
        is_before = row.start is not None and sum(span) / 2 < row.start
        yield f"Break of {words}, before {'the visit' if is_before else 'leaving'}"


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
