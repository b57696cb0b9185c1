"""The error for bad input, and the wording that its messages share."""

import difflib
import reprlib
from collections.abc import Collection, Iterable

import numpy as np


class InputError(ValueError):
    """The instance, a file or an option is not valid; the message says where and why."""


_BRIEF = reprlib.Repr()
_BRIEF.maxstring = _BRIEF.maxother = 80
_BRIEF.maxlevel = 2


def quote(value: object) -> str:
    """Show a value of any size in a message, as the user would have typed it."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return "NaN" if value != value else repr(value).removesuffix(".0")
    if isinstance(value, int) and value.bit_length() > 1000:
        return "a number of over 300 digits"
    return _BRIEF.repr(value)


def suggest(word: object, known: Collection[str]) -> str:
    """Return a sentence that offers the known word nearest to `word`, or else lists them."""
    if isinstance(word, str):
        for nearest in difflib.get_close_matches(word[:200].lower(), known, n=1):
            return f"Did you mean {nearest!r}?"
    listed = ", ".join(map(quote, list(known)[:16]))
    return f"Choose from {listed}{', ...' if len(known) > 16 else '.'}"


def check_keys(
    given: Collection[object], what: str, required: Iterable[str], optional: Iterable[str] = ()
) -> None:
    """Refuse a mapping that has an unknown key or lacks a required one."""
    required = list(required)
    known = [*required, *optional]
    for key in given:
        if key not in known:
            raise InputError(f"Unknown key {quote(key)} in {what}. {suggest(key, known)}")
    for key in required:
        if key not in given:
            raise InputError(f"The key {key!r} is missing from {what}.")
