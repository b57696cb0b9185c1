"""An order of stops that the user gives in a file."""

import argparse
from pathlib import Path

from tdtsp.formats import read_tour
from tdtsp.formats.source import blaming
from tdtsp.problem import Instance
from tdtsp.problem.display import printable


def read_names(arguments: argparse.Namespace) -> list[str]:
    """Read the tour's file, which is in the same encoding as the tables."""
    return read_tour(arguments.tour_file, encoding=vars(arguments).get("encoding"))


def whole_order(names: list[str], instance: Instance, path: Path) -> list[str]:
    """Return the names in `path` as a checked tour. A driver's list may leave out its ends."""
    # A timetable that we wrote has its control characters escaped.
    known = {printable(stop.name, keep="\t\n"): stop.name for stop in instance.stops}
    known |= {stop.name: stop.name for stop in instance.stops}
    tour = [known.get(name, name) for name in names]
    is_closed = instance.end == instance.start
    if instance.start not in (tour[:-1] if is_closed and len(tour) > 1 else tour):
        tour.insert(0, instance.start)
    if instance.end is not None and instance.end not in tour:
        tour.append(instance.end)
    with blaming(path):
        instance.order(tour, "the tour")
    return tour
