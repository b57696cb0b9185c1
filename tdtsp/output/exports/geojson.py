"""The plan as GeoJSON (RFC 7946): a point for each stop, and a line for each leg."""

from collections.abc import Iterator
from datetime import datetime
from itertools import pairwise
from typing import Any

from tdtsp.output import maps
from tdtsp.output.columns import Column, Kind, all_columns, is_ours, skipped_columns
from tdtsp.output.plan import Plan, Row
from tdtsp.output.writing import inert_json
from tdtsp.problem.globe import Point

_OF_THE_WAY = ("arrive", "drive", "time_unit", "km", "break_on_road")
_IN_THE_GEOMETRY = ("latitude", "longitude")


def render(plan: Plan, roads: list[list[Point]] | None) -> str:
    """Return a collection with a feature on each line."""
    features = ",\n".join(map(inert_json, _features(plan, roads or maps.straight_legs(plan))))
    return f'{{"type": "FeatureCollection", "features": [\n{features}\n]}}\n'


def _features(plan: Plan, legs: list[list[Point]]) -> Iterator[dict[str, Any]]:
    rows = _properties(plan, all_columns(plan, _is_reserved))
    yield from map(_point, plan.places, rows)
    left_out = _properties(plan, skipped_columns(plan, _is_reserved))
    yield from map(_point, plan.skipped, (known | {"skipped": True} for known in left_out))
    for course, (before, after) in zip(legs, pairwise(rows), strict=True):
        ends = {"from": before["stop"], "to": after["stop"], "depart": before["depart"]}
        ends |= {"trip": before["trip"]} if len(plan.trips) > 1 else {}
        yield _feature(
            _line(course), ends | {key: after[key] for key in _OF_THE_WAY if key in after}
        )


def _is_reserved(heading: str) -> bool:
    return is_ours(heading) or heading.lower() in ("name", "time_unit", "from", "to")


def _properties(plan: Plan, columns: list[Column]) -> list[dict[str, Any]]:
    columns = [column for column in columns if column.heading not in _IN_THE_GEOMETRY]
    unit = {} if plan.notation.clock is None else {"time_unit": plan.notation.clock.unit}
    return [
        unit | {heading: _value(plan, values[position], kind) for heading, kind, values in columns}
        for position in range(len(columns[0].values))
    ]


def _point(row: Row, properties: dict[str, Any]) -> dict[str, Any]:
    # Map viewers label a point with its "name".
    point = {"type": "Point", "coordinates": row.stop.location}
    return _feature(point, {"name": row.stop.name} | properties)


def _feature(geometry: dict[str, Any], properties: dict[str, Any]) -> dict[str, Any]:
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _line(course: list[Point]) -> dict[str, Any]:
    """A line is cut where it crosses the date line, or it would be drawn around the world."""
    parts = [[course[0]]]
    for (x, y), there in pairwise(course):
        if 180 < abs(there[0] - x) < 360:
            edge = 180.0 if x > 0 else -180.0
            latitude = y + (there[1] - y) * (edge - x) / (there[0] + 2 * edge - x)
            parts[-1].append((edge, latitude))
            parts.append([(-edge, latitude)])
        parts[-1].append(there)
    if len(parts) == 1:
        return {"type": "LineString", "coordinates": course}
    return {"type": "MultiLineString", "coordinates": parts}


def _value(plan: Plan, value: Any, kind: Kind) -> object:
    notation = plan.notation
    if value is None or kind in ("text", "number"):
        return value
    if kind == "length" or notation.clock is None or notation.step is None:
        return round(value, 6)
    moment = notation.value(value)
    return moment.isoformat() if isinstance(moment, datetime) else notation.clock.show(value)
