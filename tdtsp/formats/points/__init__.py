"""Lists of stops from maps, navigators and programs, each turned into the table of stops.

A format is a module with `recognises` and `records`, and knows nothing of windows, goods or
headers: the table's reader gives the fields their meaning, as it does for a spreadsheet.
"""

from __future__ import annotations

from tdtsp.formats.points import geojson, gpx, json_list, kml, markup
from tdtsp.formats.points.records import Record, as_table
from tdtsp.formats.source import Held, Source
from tdtsp.problem import InputError

__all__ = ["Record", "as_table", "table_in", "tour_in"]

_FORMATS = (kml, gpx, geojson, json_list)  # The first that recognises a file wins.


def table_in(source: Source) -> Source | None:
    """Return the table of a file's stops, or None if it is in none of these formats."""
    if isinstance(source, Held):
        return None
    for form in _FORMATS:
        if form.recognises(source):
            return as_table(source, form.records(source))
    if not source.is_workbook and markup.root_of(source) is not None:
        raise InputError("This markup is neither GPX nor KML. Give one of those, CSV or xlsx.")
    return None


def tour_in(source: Source) -> Source | None:
    """Return the table of the stops that a file lists as visited, in their order."""
    if gpx.recognises(source):
        return as_table(source, gpx.route(source))
    if geojson.recognises(source):
        records = geojson.records(source)
        return as_table(source, (r for r in records if r.fields.get("skipped") is not True))
    return table_in(source)
