"""A plan for other people and their programs. Each format is a module with a `render`."""

import io
import os
from collections.abc import Callable
from functools import cache
from importlib import import_module
from typing import IO, Literal, NamedTuple

from tdtsp.formats.amendments import ANYWHERE
from tdtsp.formats.in_memory import Label, name_of
from tdtsp.formats.source import PathLike, blaming
from tdtsp.output import maps
from tdtsp.output.plan import Plan
from tdtsp.output.writing import save
from tdtsp.problem import InputError, Instance, Result, scalars
from tdtsp.problem.errors import quote


class Format(NamedTuple):
    module: str  # imported on first use, with its library
    draws_roads: bool = True
    needs_globe: bool = False
    needs_tour: bool = True


FORMATS = {
    ".html": Format("page"),
    ".xlsx": Format("workbook", draws_roads=False),
    ".geojson": Format("geojson", needs_globe=True),
    ".gpx": Format("gpx", needs_globe=True),
    ".vroom.json": Format("vroom", draws_roads=False, needs_tour=False),
}
_BY_NAME = {ending.split(".")[1]: chosen for ending, chosen in FORMATS.items()}

FormatName = Literal["html", "xlsx", "geojson", "gpx", "vroom"]
Target = PathLike | IO[bytes]


def export(result: Result, path: Target, *, format: FormatName | None = None) -> None:
    """Write a plan to hand on. The file is replaced whole, or not at all.

    Parameters
    ----------
    result
        One with a tour. If its instance was read with ``osrm``, that server is asked for the
        course of the roads.
    path
        Ends in ``.html`` for the driver's page, in ``.xlsx`` for a workbook, or in ``.geojson``
        or ``.gpx`` for maps and navigators. These two need latitudes and longitudes.
        ``.vroom.json`` gives a reply in VROOM's shape, also without a tour. Or a file that is open
        for writing bytes, which is left open.
    format
        ``"html"``, ``"xlsx"``, ``"geojson"``, ``"gpx"`` or ``"vroom"``, whatever the name.

    Raises
    ------
    InputError
        If there is no tour, or the format cannot hold it, or the file cannot be written.
    """
    is_target = isinstance(path, str | os.PathLike) or hasattr(path, "write")
    if not isinstance(result, Result) or not is_target:
        raise InputError(f"export takes a Result, then a path: not {quote(result)}, {quote(path)}.")
    exporter(result, format)(path)


def exporter(result: Result, format: FormatName | None = None) -> Callable[[Target], None]:
    """Return `export` for one result. However many files it writes, it fetches the roads once."""

    @cache
    def plan() -> Plan:
        is_empty = not result.tour and result.instance is not None
        return Plan(result) if is_empty else Plan.of_tour(result, "export")

    roads = cache(lambda: maps.roads(plan()))

    def write(target: Target) -> None:
        name = target if isinstance(target, str | os.PathLike) else name_of(target)
        chosen = export_format(name, result.instance, format)
        if chosen.needs_tour and not result.tour:
            Plan.of_tour(result, "export")  # which refuses it
        render = import_module(f"{__name__}.{chosen.module}").render
        content = render(plan(), roads()) if chosen.draws_roads else render(plan())
        if isinstance(target, str | os.PathLike):
            save(target, [content])
        else:
            with blaming(name):
                _write_to(target, content.encode() if isinstance(content, str) else content)

    return write


def ending_of(path: PathLike) -> str | None:
    """Return the key in `FORMATS` that a name ends in."""
    return next((end for end in FORMATS if os.fspath(path).lower().endswith(end)), None)


def export_format(
    path: PathLike, instance: Instance | None = None, format: FormatName | None = None
) -> Format:
    """Return the format that is asked for; refuse one that cannot hold the instance's plan."""
    with blaming(path):
        if format is not None:
            chosen = _BY_NAME[scalars.choice(format, "format", _BY_NAME)]
        elif (ending := ending_of(path)) is not None:
            chosen = FORMATS[ending]
        elif isinstance(path, Label):
            raise InputError(
                f"It has no name to tell the format. Give format=: {', '.join(_BY_NAME)}."
            )
        else:
            raise InputError(
                f"The name of an export ends in {', '.join(FORMATS)}. "
                "JSON and CSV are written by --output, or tdtsp.write."
            )
        if chosen.needs_globe and instance is not None:
            _check_on_globe(instance)
        return chosen


def _write_to(file: IO[bytes], content: bytes) -> None:
    if isinstance(file, io.TextIOBase):
        raise InputError("It is open for text. Open it with 'wb', or give an io.BytesIO.")
    try:
        while content:  # A file without a buffer may take only a part.
            content = content[file.write(content) or len(content) :]
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"It cannot be written ({error}). Open it with 'wb'.") from None


def _check_on_globe(instance: Instance) -> None:
    if not instance.geographic:
        raise InputError(
            "This format needs latitudes and longitudes. Give the table of stops the columns lat "
            "and lon, or give each stop its location as [longitude, latitude] and set geographic."
        )
    for stop in instance.stops:
        if stop.location is None and stop.name != ANYWHERE:
            raise InputError(
                f"Stop {stop.name!r} has no location. Give it one, as the others have."
            )
