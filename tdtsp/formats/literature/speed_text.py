"""Raw speed text: distances, windows, road classes, zones and speeds, with a Jam file apart."""

from __future__ import annotations

import re

import numpy as np

from tdtsp.formats.literature.speed_zones import speed_instance
from tdtsp.formats.literature.words import Words, is_number, stop_count
from tdtsp.formats.source import PathLike, Source, opened
from tdtsp.problem import InputError, Instance
from tdtsp.problem.limits import MAX_BREAKPOINTS, check_size

_CLASSES_HEADING = re.compile(r"^[ \t]*C:[ \t]*$", re.MULTILINE | re.IGNORECASE)


def recognises(text: str) -> bool:
    return _CLASSES_HEADING.search(text) is not None


def read(source: Source, jam: PathLike | None) -> Instance:
    """Read the instance. A speed is the base speed times the Jam file's factor."""
    words = Words(source.text)
    count = stop_count(words.word("the number of stops"), words.line)
    distances = words.numbers("distances", count, count)
    windows = words.numbers("window times", count, 2)
    _take_heading(words, "C:")
    classes = words.numbers("cluster numbers", count + 1, count + 1) - 1
    classes[:, 0] = classes[:, count]  # The last column is the depot as the end of the tour.
    _take_heading(words, "Time:")
    zones = [words.numbers("zone times", 2)]
    while (word := words.peek()) != "-1" and is_number(word or ""):
        zones.append(words.numbers("zone times", 2))
        check_size(len(zones), MAX_BREAKPOINTS, "speed zones")
    _take_heading(words, "Speed:", "-1")
    speeds = words.rest("speeds", len(zones))
    if jam is None:
        source.warn("Using the base speeds, with no congestion. Give the Jam file with --jam.")
    else:
        with opened(jam, source.encoding) as jam_source:
            factors = Words(jam_source.text).rest("factors", len(zones))
            if len(factors) != len(speeds):
                raise InputError(
                    f"There are {len(factors)} rows of factors for {len(speeds)} rows of speeds."
                )
            speeds *= factors
    return speed_instance(windows, distances, classes[:count, :count], np.array(zones), speeds)


def _take_heading(words: Words, *spellings: str) -> None:
    word = words.word(repr(spellings[0]))
    if word.capitalize() not in spellings:
        raise InputError(
            f"Line {words.line} has {word[:40]!r} where {spellings[0]!r} should be. "
            "Is a number missing or doubled before it?"
        )
