"""A JSON list with an object for each stop, as programs and pandas write a table."""

from __future__ import annotations

from collections.abc import Iterator

from tdtsp.formats.fields import as_object
from tdtsp.formats.points.records import Record
from tdtsp.formats.source import Source
from tdtsp.formats.tables.meanings import meaning_of

_TELLING = ("name", "id", "address", "lat", "coordinates", "x")  # No routing reply has these.


def recognises(source: Source) -> bool:
    match source.json if source.is_json else None:
        case [dict(first), *_]:
            return any(meaning_of(key, _TELLING) for key in first)
    return False


def records(source: Source) -> Iterator[Record]:
    for number, entry in enumerate(source.json, 1):
        yield Record(as_object(entry, f"Point {number}"))
