"""The error for bad input, and the wording that its messages share."""

import difflib
import reprlib
import sys
import warnings
from collections.abc import Collection, Iterable
from contextvars import ContextVar

import numpy as np

from tdtsp.problem.error_places import field_in, row_in


class InputError(ValueError):
    """The instance, a file or an option is not valid; the message says where and why.

    Attributes
    ----------
    file
        The name of the file, if the fault is in one.
    row
        The number that the message gives to a table's row, a text's line or a list's point.
    field
        The column's header, the key or the keyword. Each of the three may be None.
    """

    file: str | None = None
    row: int | None = None
    field: str | None = None

    def __init__(self, *arguments: object) -> None:
        super().__init__(*arguments)
        self.row, self.field = row_in(str(self)), field_in(str(self))


# Where a batch has set it, this list takes the warnings of one thread.
COLLECTED: ContextVar[list[str] | None] = ContextVar("collected warnings", default=None)
# Where `provenance.noting` has set it, this one gets a copy of them.
NOTED: ContextVar[list[str] | None] = ContextVar("noted warnings", default=None)

_MOST_LISTED = 20
_OURS = ("tdtsp.", "contextlib")
_BRIEF = reprlib.Repr()
_BRIEF.maxstring = _BRIEF.maxother = 80
_BRIEF.maxlevel = 2


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Voice a doubt about the input, at the line of the caller's own program."""
    if (noted := NOTED.get()) is not None:
        noted.append(message)
    if (collected := COLLECTED.get()) is not None:
        collected.append(message)
        return
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(_OURS):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def quote(value: object) -> str:
    """Show a value of any size in a message, as the user would have typed it."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return "NaN" if value != value else repr(value).removesuffix(".0")
    if isinstance(value, int) and value.bit_length() > 1000:
        return "a number of over 300 digits"
    return _BRIEF.repr(value)


def listing(noun: str, items: Iterable[str]) -> str:
    """Return "row 3" or "rows 3, 4", with only the first of very many."""
    listed = list(items)
    more = f" and {len(listed) - _MOST_LISTED:,} more" * (len(listed) > _MOST_LISTED)
    return f"{noun}{'s' * (len(listed) > 1)} {', '.join(listed[:_MOST_LISTED])}{more}"


def suggest(word: object, known: Collection[str]) -> str:
    """Return a sentence that offers the known word nearest to `word`, or else lists them."""
    if isinstance(word, str):
        for close in difflib.get_close_matches(word[:200].lower(), known, n=1):
            return f"Did you mean {close!r}?"
    listed = ", ".join(map(quote, list(known)[:16]))
    return f"Choose from {listed}{', ...' if len(known) > 16 else '.'}"


def nearest(word: str, others: Collection[str]) -> str:
    """Return the most alike of `others`, however unlike it is."""
    return difflib.get_close_matches(word[:200], others, n=1, cutoff=0)[0]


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
