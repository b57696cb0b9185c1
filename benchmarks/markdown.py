"""Tables and figures as the reports print them."""

import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar

Item = TypeVar("Item")


def table(title: str, rows: Iterable[Mapping[str, object]]) -> str:
    """Rows map headings to cells. Without rows there is no table, and no title either."""
    rows = list(rows)
    headings = list(dict.fromkeys(heading for row in rows for heading in row))
    body = [[str(row.get(heading, "-")) for heading in headings] for row in rows]
    lines = ["| " + " | ".join(line) + " |" for line in (headings, ["---"] * len(headings), *body)]
    return "\n".join([title, "", *lines]) if rows else ""


def grouped(items: Iterable[Item], key: Callable[[Item], Any]) -> dict[Any, list[Item]]:
    """The items of each row of a table."""
    groups: dict[Any, list[Item]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups


def page(*parts: str) -> str:
    return "\n\n".join(filter(None, parts))


def duration(seconds: float) -> str:
    if seconds == math.inf:
        return "never"
    return f"{seconds * 1000:.1f} ms" if seconds < 0.1 else f"{seconds:.2f} s"


def number(value: float | None, style: str = ".10g") -> str:
    return "-" if value is None else format(value, style)


def percent(value: float) -> str:
    return "no tour" if value == math.inf else f"{value:z.2%}"


def share(flags: Iterable[bool]) -> str:
    flags = list(flags)
    return f"{sum(flags)}/{len(flags)}" if flags else "-"
