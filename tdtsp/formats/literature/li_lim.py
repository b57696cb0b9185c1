"""Li and Lim's pickups and deliveries with time windows."""

from __future__ import annotations

from itertools import islice

from tdtsp.formats.literature import requests
from tdtsp.formats.literature.metrics import euclidean_distances
from tdtsp.formats.literature.numbered import numbered_rows, numbered_stops, warn_about_fleet
from tdtsp.formats.literature.words import Words, content_lines, is_number
from tdtsp.formats.source import Source
from tdtsp.problem import Instance

_FIELDS = ("id", "x", "y", "demand", "ready time", "due date", "service time", "pickup", "delivery")


def recognises(text: str) -> bool:
    """The fleet's size, capacity and speed come first, and then the depot."""
    match [words for _, words in islice(content_lines(text), 2)]:
        case [[_, _] | [_, _, _] as fleet, ["0", *rest]] if len(rest) == len(_FIELDS) - 1:
            return all(map(is_number, fleet + rest))
    return False


def read(source: Source) -> Instance:
    """Read the instance. Its speed means nothing, and is 0 in many of the published files."""
    vehicles, capacity = Words(source.text).numbers("fleet's size and capacity", 2).tolist()
    table = numbered_rows(islice(content_lines(source.text), 1, None), _FIELDS)
    warn_about_fleet(source, vehicles)
    locations = table[:, 1:3]
    return Instance(
        numbered_stops(table[:, 4:6], table[:, 6], locations, loads=table[:, 3]),
        euclidean_distances(locations),
        precedences=requests.precedences(table[:, 7:], first_id=0),
        capacity=capacity,
    )
