"""Static matrix text: the number of stops, a matrix of travel times, then the windows."""

from __future__ import annotations

from tdtsp.formats.literature.numbered import numbered_stops
from tdtsp.formats.literature.words import Words, content_lines, is_number, stop_count
from tdtsp.formats.source import Source
from tdtsp.problem import Instance


def recognises(text: str) -> bool:
    _, words = next(content_lines(text), (0, [""]))
    return all(map(is_number, words)) and (len(words) == 1 or _is_one_stream(text, words[0]))


def read(source: Source) -> Instance:
    """Read the instance. Service times are already part of the matrix's rows."""
    words = Words(source.text)
    count = stop_count(words.word("the number of stops"), words.line)
    matrix = words.numbers("travel times", count, count)
    windows = words.numbers("window times", count, 2)
    words.finish(f"the {count} windows")
    return Instance(numbered_stops(windows), matrix)


def _is_one_stream(text: str, first: str) -> bool:
    """Tell a count that shares its line with the matrix from a bare matrix."""
    count = float(first)
    return Words(text).count() == 1 + count * (count + 2)
