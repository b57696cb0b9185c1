"""An order of stops that the user gives in a file."""

import argparse
from collections import Counter
from pathlib import Path

from tdtsp.formats import read_tour
from tdtsp.formats.amendments import ANYWHERE
from tdtsp.formats.literature.tsplib_tour import Cycle
from tdtsp.formats.source import blaming
from tdtsp.formats.tables.meanings import meaning_of
from tdtsp.output.writing import same_file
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
    spellings = [(stop.name, _spellings(stop.name)) for stop in instance.stops]
    known = {text: name for name, texts in spellings for text in texts}
    known |= {stop.name: stop.name for stop in instance.stops}
    if isinstance(names, Cycle) and not known.keys() >= set(names):
        listed = (stop for stop in instance.stops if stop.name != ANYWHERE)
        known = {str(index): stop.name for index, stop in enumerate(listed)}
    elif known.keys().isdisjoint(names):
        known = _names_by_id(instance)
    tour = [known.get(name, name) for name in names]
    is_closed = instance.end == instance.start
    if isinstance(names, Cycle) and instance.start in tour:
        first = tour.index(instance.start)
        tour = tour[first:] + tour[tour[0] == tour[-1] : first]
    if instance.start not in (tour[:-1] if is_closed and len(tour) > 1 else tour):
        tour.insert(0, instance.start)
    if instance.end is not None and instance.end not in tour:
        tour.append(instance.end)
    with blaming(path):
        instance.order(tour, "the tour")
    return tour


def _spellings(name: str) -> list[str]:
    """Return how a name may come back from a plan that we wrote.

    Control characters are escaped, a CSV loses leading spaces, and a spreadsheet that opens one
    keeps the apostrophe that guards against a formula.
    """
    text = printable(name, keep="\t\n")
    return [f"'{text}", text.lstrip(), printable(name), text]


def _names_by_id(instance: Instance) -> dict[str, str]:
    pairs = {
        (text, stop.name)
        for stop in instance.stops
        for heading, text in stop.details
        if meaning_of(heading, ("id",))
    }
    uses = Counter(text for text, _ in pairs)
    return {text: name for text, name in pairs if uses[text] == 1}
