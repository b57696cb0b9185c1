"""A cursor over the whitespace-separated words of a benchmark's text."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from tdtsp.formats import memory
from tdtsp.problem import InputError
from tdtsp.problem.arrays import Floats
from tdtsp.problem.limits import MAX_MAGNITUDE, MAX_STOPS


def is_number(word: str) -> bool:
    try:
        return abs(float(word)) <= MAX_MAGNITUDE
    except ValueError:
        return False


def content_lines(text: str, first_line: int = 1) -> Iterator[tuple[int, list[str]]]:
    """Yield the number and the words of each line that is neither blank nor a ``#`` remark."""
    start = 0
    while start < len(text):
        end = text.find("\n", start)
        end = len(text) if end < 0 else end
        if words := text[start:end].partition("#")[0].split():
            yield first_line, words
        start, first_line = end + 1, first_line + 1


def stop_count(word: str, line: int) -> int:
    """Check the number of stops that a header claims, before anything is sized by it."""
    if not is_number(word) or not float(word).is_integer() or float(word) < 1:
        raise InputError(f"Line {line} has {word[:40]!r} where the number of stops should be.")
    if float(word) > MAX_STOPS:
        raise InputError(
            f"Line {line} claims {word[:40]} stops, more than the limit of {MAX_STOPS:,}."
        )
    memory.make_room(int(float(word)))
    return int(float(word))


class Words:
    """Reads numbers across line ends, and knows the line it has reached."""

    def __init__(self, text: str, first_line: int = 1) -> None:
        self.line = first_line
        self._text = text
        self._lines = content_lines(text, first_line)
        self._left: list[str] = []  # Reversed, so that taking a word is cheap.

    def count(self) -> int:
        """Return how many words the whole text has."""
        return sum(len(words) for _, words in content_lines(self._text))

    def peek(self) -> str | None:
        """Return the next word without taking it, or None at the end."""
        if not self._left:
            self.line, words = next(self._lines, (self.line, []))
            self._left = words[::-1]
        return self._left[-1] if self._left else None

    def rest_of_line(self) -> list[str]:
        """Return the words up to the next end of a line, without taking them."""
        return self._left[::-1] if self.peek() is not None else []

    def word(self, what: str) -> str:
        if self.peek() is None:
            raise InputError(
                f"The text ends at line {self.line}, short of {what}. Is the file cut short?"
            )
        return self._left.pop()

    def numbers(self, what: str, *shape: int) -> Floats:
        values = []
        expected = f"all {' x '.join(map(str, shape))} {what}"
        for _ in range(math.prod(shape)):
            word = self.word(expected)
            if not is_number(word):
                raise InputError(
                    f"Line {self.line} has {word[:40]!r} among the {what}. "
                    "Write a number such as 12.5."
                )
            values.append(float(word))
        return np.array(values, dtype=np.float64).reshape(shape)

    def rest(self, what: str, width: int) -> Floats:
        """Read rows of `width` numbers up to the end."""
        rows = [self.numbers(what, width)]
        while self.peek() is not None:
            rows.append(self.numbers(what, width))
        return np.array(rows)

    def finish(self, after: str) -> None:
        if (word := self.peek()) is not None:
            raise InputError(
                f"Line {self.line} goes on with {word[:40]!r} after {after}. "
                "Is the number of stops right?"
            )
