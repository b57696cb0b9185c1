"""The plan as GPX 1.1: waypoints, a route through them, and the roads as a track."""

from contextlib import suppress
from datetime import UTC, datetime
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from tdtsp.output import maps, wording
from tdtsp.output.plan import Plan, Row
from tdtsp.problem.display import printable
from tdtsp.problem.globe import Point

_NAMESPACE = "http://www.topografix.com/GPX/1/1"


def render(plan: Plan, roads: list[list[Point]] | None) -> bytes:
    """Return the document. The schema fixes the order of every element's children."""
    gpx = Element("gpx", version="1.1", creator="tdtsp", xmlns=_NAMESPACE)
    title, locations = wording.title(plan), maps.locations(plan)
    for row, location in zip(plan.places, locations, strict=False):
        _describe(_point(gpx, "wpt", location), plan, row)
    for row, location in maps.skipped_places(plan):
        _describe(_point(gpx, "wpt", location), plan, row)
    route = SubElement(gpx, "rte")
    SubElement(route, "name").text = title
    SubElement(route, "desc").text = " ".join(
        [wording.verdict(plan.result), *wording.caveats(plan)]
    )
    for row, location in zip(plan.rows, locations, strict=True):
        _describe(_point(route, "rtept", location), plan, row)
    if roads:
        track = SubElement(gpx, "trk")
        SubElement(track, "name").text = title
        for course in roads:
            segment = SubElement(track, "trkseg")
            for point in course:
                _point(segment, "trkpt", point)
    indent(gpx)
    return bytes(tostring(gpx, "UTF-8", xml_declaration=True)) + b"\n"


def _point(parent: Element, tag: str, point: Point) -> Element:
    longitude, latitude = (round(degrees, 7) for degrees in point)
    if longitude == 180:  # the schema's longitudes end just short of it
        longitude = -180
    return SubElement(parent, tag, lat=f"{latitude:.7f}", lon=f"{longitude:.7f}")


def _describe(point: Element, plan: Plan, row: Row) -> None:
    times = {"arrive": row.arrive, "leave": row.depart}
    known = {verb: time for verb, time in times.items() if time is not None}
    # GPX times are in UTC, so one without a date and a zone has no place there.
    moment = plan.notation.value(min(known.values())) if known else None
    if isinstance(moment, datetime) and moment.tzinfo is not None:
        with suppress(OverflowError):
            in_utc = moment.astimezone(UTC).isoformat().replace("+00:00", "Z")
            SubElement(point, "time").text = in_utc
    is_skipped = row.role == "skipped"
    # Many navigators show nothing of a waypoint but its name.
    SubElement(point, "name").text = printable(row.stop.name) + " (skipped)" * is_skipped
    phrases = [f"{verb} {plan.notation.time_of_day(time)}" for verb, time in known.items()]
    if hours := wording.hours(plan, row):
        phrases.append(f"open {' and '.join(hours)}")
    phrases += (f"break of {rest}" for rest in wording.breaks(plan, row))
    if row.is_reload:
        phrases += wording.handling(row)
    if row.load:
        phrases.append(f"{wording.goods(row.load)} on board")
    label = "Skipped" if is_skipped else f"Stop {row.number}" if row.number else "Start"
    label += " (reload)" * row.is_reload + f", trip {row.trip}" * bool(row.trip)
    lines = [", ".join([label, *phrases])]
    lines += (f"{heading}: {text}" for heading, text in row.stop.details)
    SubElement(point, "desc").text = printable("\n".join(lines), keep="\t\n")
