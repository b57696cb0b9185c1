"""A TSPLIB tour, as LKH writes it."""

from __future__ import annotations

import re
from itertools import takewhile

from tdtsp.formats.literature.sections import Sections
from tdtsp.problem import InputError

_HEAD = re.compile(r"\s*(NAME|TYPE|COMMENT|DIMENSION|OPTIMUM|TOUR_SECTION)[\s:=]", re.IGNORECASE)
_SECTION = re.compile(r"^[ \t]*TOUR_SECTION\b", re.MULTILINE | re.IGNORECASE)


class Cycle(list[str]):
    """Stops by their index from 0, in an order that may begin anywhere on a closed tour."""


def recognises(text: str) -> bool:
    return bool(_HEAD.match(text) and _SECTION.search(text))


def read(text: str) -> Cycle:
    """Read the first tour. Nodes count from 1, unless one of them is 0."""
    listed = Sections(text).take("TOUR_SECTION").rest("nodes of TOUR_SECTION", 1)[:, 0].tolist()
    nodes = list(takewhile(lambda node: node != -1, listed))
    for node in (node for node in nodes if node < 0 or not node.is_integer()):
        raise InputError(f"TOUR_SECTION has {node:g}, but nodes are whole numbers from 1.")
    first = 0 if 0 in nodes else 1
    return Cycle(str(int(node) - first) for node in nodes)
