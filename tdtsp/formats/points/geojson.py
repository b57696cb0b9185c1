"""GeoJSON: its points, with their properties."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from tdtsp.formats.fields import as_array, as_list, as_object, member
from tdtsp.formats.points.records import Record, mention_shapes
from tdtsp.formats.source import Source
from tdtsp.problem import InputError
from tdtsp.problem.errors import quote

_SHAPES = ("LineString", "MultiLineString", "Polygon", "MultiPolygon")
_TYPES = ("FeatureCollection", "Feature", "GeometryCollection", "MultiPoint", "Point", *_SHAPES)
_IN_DEGREES = ("CRS84", "4326", "4258", "4269")  # WGS 84, and its near twins in Europe and America.


def recognises(source: Source) -> bool:
    match source.json if source.is_json else None:
        case {"type": str(kind)} | [{"type": "Feature" as kind}, *_]:
            return kind in _TYPES
    return False


def records(source: Source) -> Iterator[Record]:
    shapes = 0
    for number, feature in enumerate(_features(source.json), 1):
        place = f"Feature {number}"
        fields = as_object(
            as_object(feature, place).get("properties") or {}, f"{place}'s properties"
        )
        if "id" in feature and "id" not in map(str.lower, fields):
            fields = fields | {"id": feature["id"]}
        if member(feature, "geometry", place) is None:  # As where an address was not found.
            yield Record(fields)
            continue
        position = None
        for position in _positions(feature["geometry"], f"{place}'s geometry"):
            yield Record(fields, position)
        if position is None:
            shapes += not fields.keys() >= {"from", "to"}  # The legs of a plan that we wrote.
    mention_shapes(source, shapes)


def _features(document: Any) -> list[Any]:
    if isinstance(document, list):
        return document
    match document.get("crs"):
        case {"properties": {"name": str(name)}} if not name.endswith(_IN_DEGREES):
            raise InputError(
                f"The coordinates are in {quote(name)}, not in degrees. Export them in WGS 84."
            )
    if document["type"] == "FeatureCollection":
        return as_list(member(document, "features"), "features")
    return [document if document["type"] == "Feature" else {"geometry": document}]


def _positions(geometry: Any, place: str) -> Iterator[tuple[float, float]]:
    kind = member(geometry, "type", place)
    if kind == "GeometryCollection":
        for part in as_list(member(geometry, "geometries", place), place):
            yield from _positions(part, place)
    elif kind in ("Point", "MultiPoint"):
        listed = member(geometry, "coordinates", place)
        for position in [listed] if kind == "Point" else as_list(listed, place):
            longitude, latitude = as_array(as_list(position, place)[:2], place, 2).tolist()
            yield longitude, latitude  # A third number is the height.
    elif kind not in _SHAPES:
        raise InputError(f"{place} has the type {quote(kind)}. Write 'Point' for a stop.")
