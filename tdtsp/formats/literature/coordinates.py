"""Coordinate text in the styles of Dumas, of Potvin and Bengio, and of Solomon."""

from __future__ import annotations

import math
from itertools import islice

import numpy as np

from tdtsp.formats.literature.metrics import euclidean_distances
from tdtsp.formats.literature.numbered import numbered_stops, row_of, warn_about_fleet
from tdtsp.formats.literature.words import content_lines, is_number, stop_count
from tdtsp.formats.source import Source
from tdtsp.problem import InputError, Instance
from tdtsp.problem.arrays import Floats
from tdtsp.problem.limits import MAX_STOPS

_FIELDS = ("id", "x", "y", "demand", "ready time", "due date", "service time")
_ROW_WIDTH = len(_FIELDS)
_CLOSING_ID = 999
_HEAD_LINES = 12


def recognises(text: str) -> bool:
    head = [words for _, words in islice(content_lines(text), _HEAD_LINES)]
    if any(_is_column_header(words) for words in head):
        return True
    if len(head) < 2 or len(head[0]) != 1 or not all(map(_is_row, head[1:3])):
        return False
    # A matrix of seven stops also has rows of seven, but its windows follow.
    return head[0] != ["7"] or len(head[-1]) == _ROW_WIDTH


def read(source: Source) -> Instance:
    most_lines = _HEAD_LINES + MAX_STOPS + 1  # With the closing row.
    lines = list(islice(content_lines(source.text), most_lines + 1))
    if len(lines) > most_lines:
        raise InputError(f"By line {lines[-1][0]}, the stops are past the limit of {MAX_STOPS:,}.")
    head = lines[:_HEAD_LINES]
    header_end = next((k for k, (_, words) in enumerate(head) if _is_column_header(words)), 0) + 1
    title, table = lines[:header_end], _table(lines[header_end:])
    is_closed = len(table) > 1 and table[-1, 0] == _CLOSING_ID and not table[-1, 1:].any()
    table = table[:-1] if is_closed else table
    is_dumas = is_closed or source.text.lstrip().startswith("!!")
    stop_count(str(len(table)), lines[-1][0])
    line, words = title[0]
    if len(title) == 1 and len(words) == 1 and stop_count(words[0], line) != len(table):
        raise InputError(f"Line {line} claims {words[0]} stops, but {len(table)} rows follow.")
    vehicles, capacity = _fleet(title)
    warn_about_fleet(source, vehicles, sum(table[:, 3].tolist()), capacity)

    locations, windows, service = table[:, 1:3], table[:, 4:6], table[:, 6]
    times = euclidean_distances(locations)
    if is_dumas:
        times = _swept_once(np.floor(times))
    elif len(title) == 1:
        # Potvin and Bengio count service as travel, and so do the published values.
        return Instance(numbered_stops(windows, None, locations), times + service[:, None])
    return Instance(numbered_stops(windows, service, locations), times)


def _is_column_header(words: list[str]) -> bool:
    return [word.upper().rstrip(".") for word in words[:3]] == ["CUST", "NO", "XCOORD"]


def _is_row(words: list[str]) -> bool:
    return len(words) == _ROW_WIDTH and all(map(is_number, words))


def _table(lines: list[tuple[int, list[str]]]) -> Floats:
    if not lines:
        raise InputError("No rows follow the header. Is the file cut short?")
    return np.array([row_of(line, words, _FIELDS) for line, words in lines])


def _fleet(title: list[tuple[int, list[str]]]) -> tuple[float, float]:
    """Return the count and capacity in Solomon's VEHICLE block."""
    for _, words in title:
        if len(words) == 2 and all(map(is_number, words)):
            return float(words[0]), float(words[1])
    return 1, math.inf


def _swept_once(times: Floats) -> Floats:
    """Apply the one in-place sweep over i, j, k that gives the published Dumas-style matrices."""
    for row in times:
        for j, column in enumerate(times.T):
            row[j] = (row + column).min()
    return times
