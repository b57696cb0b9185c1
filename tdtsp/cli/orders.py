"""An order of stops that the user gives in a file."""

import argparse
from collections import Counter
from pathlib import Path

from tdtsp.cli.files import same_file
from tdtsp.formats import read_tour
from tdtsp.formats.source import blaming
from tdtsp.formats.tables.meanings import meaning_of
from tdtsp.problem import Instance
from tdtsp.problem.display import printable


def read_names(arguments: argparse.Namespace) -> list[str] | None:
    """Read the tour's file, in the encoding of the tables. None if it is the instance's own."""
    if "file" in arguments and same_file(arguments.file, arguments.tour_file):
        return None
    return read_tour(arguments.tour_file, encoding=vars(arguments).get("encoding"))


def whole_order(names: list[str] | None, instance: Instance, path: Path) -> list[str]:
    """Return the names in `path` as a checked tour. A driver's list may leave out its ends."""
    if names is None:
        names = [s.name for s in instance.stops if s.name not in (instance.start, instance.end)]
    # A timetable that we wrote has its control characters escaped.
    known = {printable(stop.name, keep="\t\n"): stop.name for stop in instance.stops}
    known |= {stop.name: stop.name for stop in instance.stops}
    if known.keys().isdisjoint(names):
        known = _names_by_id(instance)
    tour = [known.get(name, name) for name in names]
    is_closed = instance.end == instance.start
    if instance.start not in (tour[:-1] if is_closed and len(tour) > 1 else tour):
        tour.insert(0, instance.start)
    if instance.end is not None and instance.end not in tour:
        tour.append(instance.end)
    with blaming(path):
        instance.order(tour, "the tour")
    return tour


def _names_by_id(instance: Instance) -> dict[str, str]:
    pairs = {
        (text, stop.name)
        for stop in instance.stops
        for heading, text in stop.details
        if meaning_of(heading, ("id",))
    }
    uses = Counter(text for text, _ in pairs)
    return {text: name for text, name in pairs if uses[text] == 1}
