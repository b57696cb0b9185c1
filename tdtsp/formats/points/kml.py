"""KML, also packed as KMZ: its placemarks, in whichever folders they stand."""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from xml.etree.ElementTree import Element

from tdtsp.formats.points import markup
from tdtsp.formats.points.records import Record, mention_shapes
from tdtsp.formats.source import Source, check_file_size
from tdtsp.problem import InputError

_FIELDS = ("name", "address", "phoneNumber", "description")
_SHAPES = {"LineString", "LinearRing", "Polygon", "Track", "Model"}


def recognises(source: Source) -> bool:
    return bool(_packed_name(source)) if source.is_workbook else markup.root_of(source) == "kml"


def records(source: Source) -> Iterator[Record]:
    placemarks, counts = markup.elements(_unpacked(source), ("Placemark",))
    if counts["NetworkLink"] and not placemarks:
        raise InputError("This KML only links to a map elsewhere. Export the map's own data.")
    shapes = 0
    for placemark in placemarks:
        points = [point.findtext("coordinates", "") for point in placemark.iter("Point")]
        if not points and any(part.tag in _SHAPES for part in placemark.iter()):
            shapes += 1
            continue
        for text in points or [""]:  # A placemark may have only an address.
            longitude, latitude, *_ = [*re.split(r"[,\s]+", text.strip()), ""]
            yield Record(_fields(placemark), (longitude, latitude) if longitude else None)
    mention_shapes(source, shapes)


def _fields(placemark: Element) -> dict[str, str | None]:
    own = {tag: text for tag in _FIELDS if (text := placemark.findtext(tag))}
    data = {entry.get("name", ""): entry.findtext("value") for entry in placemark.iter("Data")}
    data |= {entry.get("name", ""): entry.text for entry in placemark.iter("SimpleData")}
    return own | {title: text for title, text in data.items() if title.lower() not in own}


def _packed_name(source: Source) -> str | None:
    with suppress(Exception), zipfile.ZipFile(io.BytesIO(source.data)) as archive:
        return next((name for name in archive.namelist() if name.lower().endswith(".kml")), None)
    return None


def _unpacked(source: Source) -> Source:
    if not source.is_workbook or (name := _packed_name(source)) is None:
        return source
    try:
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive, archive.open(name) as file:
            check_file_size(archive.getinfo(name).file_size)
            return source.with_data(file.read())
    except (InputError, MemoryError):
        raise
    except Exception as error:  # Each method of packing has errors of its own.
        raise InputError(f"The KMZ cannot be unpacked ({error}). Export it again.") from None
