"""A plan for other people and their programs. Each format is a module with a `render`."""

import os
from collections.abc import Callable
from functools import cache, partial
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from tdtsp.formats.amendments import ANYWHERE
from tdtsp.formats.source import PathLike, blaming
from tdtsp.output import maps
from tdtsp.output.plan import Plan
from tdtsp.output.writing import save
from tdtsp.problem import InputError, Instance, Result
from tdtsp.problem.errors import quote


class Format(NamedTuple):
    module: str  # imported on first use, with its library
    draws_roads: bool = True
    needs_globe: bool = False


FORMATS = {
    ".html": Format("page"),
    ".xlsx": Format("workbook", draws_roads=False),
    ".geojson": Format("geojson", needs_globe=True),
    ".gpx": Format("gpx", needs_globe=True),
}


def export(result: Result, path: PathLike) -> None:
    """Write a plan to hand on. The file is replaced whole, or not at all.

    Parameters
    ----------
    result
        One with a tour. If its instance was read with ``osrm``, that server is asked for the
        course of the roads.
    path
        Ends in ``.html`` for the driver's page, in ``.xlsx`` for a workbook, or in ``.geojson``
        or ``.gpx`` for maps and navigators. These two need latitudes and longitudes.

    Raises
    ------
    InputError
        If there is no tour, or the format cannot hold it, or the file cannot be written.
    """
    if not isinstance(result, Result) or not isinstance(path, str | os.PathLike):
        raise InputError(f"export takes a Result, then a path: not {quote(result)}, {quote(path)}.")
    exporter(result)(Path(path))


def exporter(result: Result) -> Callable[[Path], None]:
    """Return `export` for one result. However many files it writes, it fetches the roads once."""
    plan = Plan.of_tour(result, "export")
    roads = cache(partial(maps.roads, plan))

    def write(path: Path) -> None:
        chosen = export_format(path, result.instance)
        render = import_module(f"{__name__}.{chosen.module}").render
        save(path, [render(plan, roads()) if chosen.draws_roads else render(plan)])

    return write


def export_format(path: Path, instance: Instance | None = None) -> Format:
    """Return the format that a name asks for; refuse one that cannot hold the instance's plan."""
    with blaming(path):
        if (chosen := FORMATS.get(path.suffix.lower())) is None:
            raise InputError(
                f"The name of an export ends in {', '.join(FORMATS)}. "
                "JSON and CSV are written by --output, or tdtsp.write."
            )
        if chosen.needs_globe and instance is not None:
            _check_on_globe(instance)
        return chosen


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
