"""Find the stops among addresses that a service has spelt in its own way."""

from __future__ import annotations

import re
from collections.abc import Sequence

from tdtsp.problem.notation.amounts import folded

_WORD = re.compile(r"\d+[^\W\d]?\b|\d+|[^\W\d]+")


def street_of(address: str) -> str:
    return folded(address.partition(",")[0])


def pointed_at(typed: Sequence[str], respelt: Sequence[str]) -> list[list[int]]:
    """Return the positions of the addresses that each typed one may be. Its own is enough."""
    streets = [_WORD.findall(street_of(text)) for text in typed]
    addresses = [_WORD.findall(folded(text)) for text in respelt]
    astray = [k for k in range(len(typed)) if not _fits(streets[k], addresses[k])]
    found = [[k] for k in range(len(typed))]
    for k in astray:
        found[k] = [other for other in astray if _fits(streets[k], addresses[other])]
    return found


def _fits(street: list[str], address: list[str]) -> bool:
    return bool(street) and all(any(_is_alike(own, word) for word in address) for own in street)


def _is_alike(first: str, second: str) -> bool:
    """Whether two words are the same, or one is short for the other, as "rd" is for "road"."""
    if first[0] != second[0] or first[0].isdigit():
        return first == second
    short, long = sorted((first, second), key=len)
    if long.startswith(short):
        return len(short) > 1 or len(long) <= len("north")
    letters = iter(long)
    return len(short) <= len("blvd") and short[-1] == long[-1] and all(c in letters for c in short)
