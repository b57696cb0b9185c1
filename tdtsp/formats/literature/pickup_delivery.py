"""Pickups and deliveries in the style of Dumitrescu et al.: places in pairs, and no times."""

from __future__ import annotations

import math
from itertools import islice

import numpy as np

from tdtsp.formats.literature.metrics import euclidean_distances, nearest
from tdtsp.formats.literature.numbered import numbered_stops, row_of
from tdtsp.formats.literature.words import Words, content_lines, is_number, stop_count
from tdtsp.formats.source import Source
from tdtsp.problem import InputError, Instance
from tdtsp.problem.arrays import Floats

_DEPOT_FIELDS = ("id", "x", "y")
_FIELDS = (*_DEPOT_FIELDS, "kind", "partner")
_PICKUP, _DELIVERY = 0, 1
_KINDS = {_PICKUP: "pickup", _DELIVERY: "delivery"}
_CLOSING = -999
_TAIL = 500  # characters in which to look for it


def recognises(text: str) -> bool:
    head = [words for _, words in islice(content_lines(text), 3)]
    if list(map(len, head)) != [1, len(_DEPOT_FIELDS), len(_FIELDS)]:
        return False
    if not all(is_number(word) for words in head for word in words):
        return False
    # Matrix text may wrap its lines anywhere.
    count = float(head[0][0])
    return _is_closed(text) or Words(text).count() != 1 + count * (count + 2)


def read(source: Source) -> Instance:
    content = content_lines(source.text)
    first_line, [claimed] = next(content)
    count = stop_count(claimed, first_line)
    lines = list(islice(content, count + 1))
    if following := next(content, None):
        raise InputError(
            f"Line {following[0]} goes on after {count} stops and a closing line. "
            f"Is the number of stops in line {first_line} right?"
        )
    if not _is_closed(source.text):
        raise InputError(
            f"The text ends at line {lines[-1][0]}, without the closing line {_CLOSING}. "
            "Is the file cut short?"
        )
    depot, *others = lines[:-1]
    rows = {depot[0]: row_of(*depot, _DEPOT_FIELDS)}
    rows |= {line: row_of(line, words, _FIELDS) for line, words in others}
    if len(rows) != count:
        raise InputError(f"Line {first_line} claims {count} stops, but {len(rows)} rows follow.")
    precedences = _pairs(rows)
    locations = np.array([row[1:3] for row in rows.values()])
    stops = numbered_stops(np.tile([0, math.inf], (count, 1)), None, locations)
    return Instance(stops, nearest(euclidean_distances(locations)), precedences=precedences)


def _is_closed(text: str) -> bool:
    last = [words for _, words in content_lines(text.rstrip()[-_TAIL:])][-1:]
    return last == [[str(_CLOSING)]]


def _pairs(rows: dict[int, Floats]) -> list[tuple[str, str]]:
    """Return the names of each pickup and its delivery, given the rows by their lines."""
    line_of: dict[float, int] = {}
    for line, row in rows.items():
        if line_of.setdefault(row[0], line) != line:
            raise InputError(f"Line {line} repeats the id {row[0]:g}. Give each stop its own.")
    name_at = {line: str(index) for index, line in enumerate(rows)}
    customers = {line: row for line, row in rows.items() if len(row) == len(_FIELDS)}
    for line, (*_, kind, _) in customers.items():
        if kind not in _KINDS:
            raise InputError(
                f"Line {line} has the kind {kind:g}. Write 0 for a pickup, or 1 for a delivery."
            )
    pairs = []
    for line, (own, _, _, kind, partner) in customers.items():
        other = _DELIVERY if kind == _PICKUP else _PICKUP
        if partner not in line_of or rows[line_of[partner]][3:].tolist() != [other, own]:
            raise InputError(
                f"Line {line} has the partner {partner:g}, but no {_KINDS[other]} with that id "
                f"has the partner {own:g}. Let the two name each other."
            )
        if kind == _PICKUP:
            pairs.append((name_at[line], name_at[line_of[partner]]))
    return pairs
