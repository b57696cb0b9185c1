"""GPX: its waypoints, or failing those the points of its route."""

from __future__ import annotations

from xml.etree.ElementTree import Element

from tdtsp.formats.points import markup
from tdtsp.formats.points.records import Record
from tdtsp.formats.source import Source
from tdtsp.problem import InputError

# The rest is about the satellites' fix or the map's icon. "time" is when the point was marked.
_FIELDS = {"name": "name", "desc": "description", "cmt": "comment", "type": "type"}


def recognises(source: Source) -> bool:
    return not source.is_workbook and markup.root_of(source) == "gpx"


def records(source: Source) -> list[Record]:
    waypoints, on_route = _points(source)
    marked = {record.position for record in waypoints}
    if waypoints and (others := {record.position for record in on_route} - marked):
        source.warn(
            f"The stops are the waypoints. Not using {len(others):,} other points of the route, "
            "which could change the tour."
        )
    return waypoints or on_route


def route(source: Source) -> list[Record]:
    waypoints, on_route = _points(source)
    return on_route or waypoints


def _points(source: Source) -> tuple[list[Record], list[Record]]:
    found, counts = markup.elements(source, ("wpt", "rtept"))
    if counts["trkpt"] and not found:
        raise InputError("This GPX has only a track, and no stops. Mark those as waypoints.")
    waypoints, on_route = ([_record(e) for e in found if e.tag == tag] for tag in ("wpt", "rtept"))
    return waypoints, on_route


def _record(point: Element) -> Record:
    fields = {title: text for tag, title in _FIELDS.items() if (text := point.findtext(tag))}
    extensions = dict(markup.texts_in(point.find("extensions")))
    return Record(extensions | fields, (point.get("lon"), point.get("lat")))
