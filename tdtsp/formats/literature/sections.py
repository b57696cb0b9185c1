"""The keywords of a TSPLIB file, and the words that follow each."""

from __future__ import annotations

import re
from collections.abc import Collection
from functools import cached_property

import numpy as np

from tdtsp.formats.literature.words import Words, stop_count
from tdtsp.problem import InputError
from tdtsp.problem.arrays import Floats

_KEYWORD = re.compile(r"^[ \t]*([A-Za-z_]+)[ \t:=]*", re.MULTILINE)
_END = re.compile(r"^[ \t]*EOF\b", re.MULTILINE | re.IGNORECASE)
_REMARKS = ("NAME", "COMMENT", "DISPLAY_DATA_TYPE", "NODE_COORD_TYPE")


class Sections:
    """Hands out each keyword's words once, so that leftovers can be named."""

    def __init__(self, text: str) -> None:
        self.unread: dict[str, Words] = {}
        end = _END.search(text)
        self.is_whole = end is not None
        pieces = _KEYWORD.split(text[: end.start()] if end else text)
        line = 1 + pieces[0].count("\n")
        for keyword, body in zip(map(str.upper, pieces[1::2]), pieces[2::2], strict=True):
            if keyword in self.unread:
                raise InputError(f"Line {line} repeats {keyword[:40]}. Keep one.")
            if keyword not in _REMARKS:
                self.unread[keyword] = Words(body, line)
            line += body.count("\n")

    @cached_property
    def count(self) -> int:
        """The number of nodes."""
        dimension = self.take("DIMENSION")
        return stop_count(dimension.word("the DIMENSION"), dimension.line)

    def take(self, keyword: str) -> Words:
        if keyword not in self.unread:
            raise InputError(f"There is no {keyword}. Is the file cut short?")
        return self.unread.pop(keyword)

    def count_words(self, keyword: str) -> int:
        return self.unread[keyword].count() if keyword in self.unread else 0

    def choice(self, keyword: str, known: Collection[str], default: str) -> str:
        value = self.take(keyword).word(keyword).upper() if keyword in self.unread else default
        if value not in known:
            raise InputError(f"{keyword} is {value[:40]}. These can be read: {', '.join(known)}.")
        return value

    def number(self, keyword: str, default: float) -> float:
        if keyword not in self.unread:
            return default
        return float(self.take(keyword).numbers(f"values of {keyword}", 1)[0])

    def numbers(self, keyword: str, *shape: int) -> Floats:
        words = self.take(keyword)
        values = words.numbers(f"values of {keyword}", *shape)
        words.finish(f"all values of {keyword}")
        return values

    def by_node(self, keyword: str, width: int) -> Floats | None:
        """Read rows of an id and `width` values, and return the values in order of id."""
        if keyword not in self.unread:
            return None
        rows = self.numbers(keyword, self.count, 1 + width)
        if len(missing := np.setdiff1d(np.arange(1, self.count + 1), rows[:, 0])):
            raise InputError(f"{keyword} has no row for node {missing[0]}.")
        return rows[np.argsort(rows[:, 0]), 1:]

    def index_of(self, node: float, keyword: str) -> int:
        if not (node.is_integer() and 1 <= node <= self.count):
            raise InputError(f"{keyword} has {node:g}, but nodes are 1 to {self.count}.")
        return int(node) - 1

    def nodes(self, keyword: str, *, is_numbered: bool = False) -> list[list[int]]:
        """Read lists of ids, each closed by -1, as indices from 0. Empty lists are left out.

        If `is_numbered`, each list begins with a number of its own, which is passed over.
        """
        lists: list[list[int]] = [[]]
        previous = -1.0
        for node in self.take(keyword).rest(f"nodes of {keyword}", 1)[:, 0].tolist():
            if node == -1:
                lists.append([])
            elif not (is_numbered and previous == -1):
                lists[-1].append(self.index_of(node, keyword))
            previous = node
        return [nodes for nodes in lists if nodes]
