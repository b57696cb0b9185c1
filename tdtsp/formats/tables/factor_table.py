"""The table of time-of-day factors."""

from __future__ import annotations

from tdtsp.formats.tables.headers import Table
from tdtsp.formats.tables.sheet import Sheet
from tdtsp.problem import InputError
from tdtsp.problem.limits import MAX_BREAKPOINTS, check_size
from tdtsp.problem.notation.moments import Moment

_FIELDS = ("depart", "time", "from", "factor", "value")


def has_header(sheet: Sheet) -> bool:
    return "factor" in Table(sheet, _FIELDS)


def read(sheet: Sheet) -> list[tuple[Moment, float]]:
    table = Table(sheet, _FIELDS)
    time = table.take("depart") or table.take("time") or table.take("from")
    factor = table.take("factor") or table.take("value")
    if time is None or factor is None:
        raise InputError("A table of factors needs the headers 'time' and 'factor'.")
    factors = []
    for row in table.rows():
        factors.append((time.moment(row), factor.number(row)))
        check_size(len(factors), MAX_BREAKPOINTS, "factors")
    if not factors:
        raise InputError(f"No factors follow the header in row {table.header.number}.")
    table.mention_unused()
    return factors
