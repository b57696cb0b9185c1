"""Which field a header stands for, going by its words alone."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from enum import IntEnum
from functools import cache
from itertools import dropwhile
from typing import Any, NamedTuple

from tdtsp.formats.tables import vocabulary
from tdtsp.formats.tables.columns import words_of
from tdtsp.formats.tables.sheet import NamedColumns
from tdtsp.problem import InputError, scalars
from tdtsp.problem.errors import quote
from tdtsp.problem.notation.amounts import UNIT_WORDS

HOURS = ("opens", "closes", "window")
GOODS = ("load", "pickup", "delivery")
# With the keywords of `Instance`. No header stands for these: sheets carry such columns as text.
LISTS = {"zone": "zones", "one_of": "one_of", "all_or_none": "all_or_none"}
MEASURES = frozenset(vocabulary.MEASURES.split())

_REPEATABLE = (*HOURS, "address", "after", *GOODS)
_UNDIRECTED = frozenset(vocabulary.UNDIRECTED_GOODS.split())
_FOREIGN_FILLERS = set(vocabulary.FOREIGN_FILLERS.split())
_FILLERS = set(vocabulary.FILLERS.split()) | _FOREIGN_FILLERS
_QUALIFIERS = set(vocabulary.QUALIFIERS.split())
_OWNERS, _OF_DEGREES = set(vocabulary.OWNERS.split()), set(vocabulary.OF_DEGREES.split())
_PLACES, _OF_TRIPS = set(vocabulary.PLACES.split()), set(vocabulary.OF_TRIPS.split())
# A longer header does not name the stops, since an id or an address beside it always has.
_OWNED = (*HOURS, "service", "due", "coordinates", "x", "y")
_ONLY_A_UNIT = "-"  # The spelling of a header such as "minutes".


class Doubt(IntEnum):
    """How a header was recognised. Of two columns for one field, the less doubtful wins."""

    NAMED = 0
    ENGLISH = 1
    TRANSLATED = 2
    QUALIFIED = 3
    PREFIXED = 4  # It counts only if no other column could be meant.
    VAGUE = 5
    ABSENT = 6


class Meaning(NamedTuple):
    """A field, and the place of the header among that field's, the preferred ones first."""

    field: str
    doubt: Doubt
    rank: int
    number: str = ""  # As in "opens 2".


def meaning_of(title: str, fields: tuple[str, ...]) -> Meaning | None:
    """Return which of `fields` a header stands for, if any."""
    if not title.strip("0123456789.,:-"):  # As most cells of a large table are.
        return None
    words = words_of(title.replace("m:ss", "mm"))  # A lone "m" may be metres.
    if meaning := _look_up(words, fields):
        return meaning
    numbers = [word for word in words if word.isdigit()]
    if len(numbers) == 1 and len(numbers[0]) == 1:
        meaning = _look_up([word for word in words if not word.isdigit()], fields)
        if meaning and meaning.field in _REPEATABLE:
            return meaning._replace(number=numbers[0])
    field = _in_longer_header(words, fields)
    return Meaning(field, Doubt.PREFIXED, 0) if field in fields else None


def named_columns(given: Any) -> NamedColumns:
    """Read ``--column``: a mapping from fields to headers, or texts such as "opens=Ouverture"."""
    if isinstance(given, Mapping):
        pairs = list(given.items())
    else:
        entries = [given] if isinstance(given, str) else scalars.items(given, "--column")
        pairs = list(map(_field_and_header, entries))
    named: dict[str, list[str]] = {}
    for field, header in pairs:
        named.setdefault(_field(field), []).extend(
            [" ".join(str(header).split())] if header else []
        )
    return named


def _field_and_header(entry: object) -> tuple[str, str]:
    field, has_header, header = str(entry).partition("=")
    if not has_header:
        raise InputError(f"--column is {quote(entry)}. Write FIELD=HEADER, as in opens=Ouverture.")
    return field, header


def _field(given: object) -> str:
    """Let a field also go by its English headers, as "latitude" does for "lat"."""
    fields = (*vocabulary.HEADERS, *LISTS)
    spelling = re.sub("[- ]", "_", str(given).strip().lower())
    meaning = meaning_of(spelling, fields)
    if spelling not in fields and meaning and meaning.doubt == Doubt.ENGLISH:
        return meaning.field
    return scalars.choice(spelling, "The field in --column", fields)


def _look_up(words: list[str], fields: tuple[str, ...]) -> Meaning | None:
    spellings = _spellings(fields)
    meant = [word for word in words if word not in _FILLERS]
    bare = [word for word in meant if word not in UNIT_WORDS]
    for key in ("".join(words), "".join(meant), "".join(bare) or _ONLY_A_UNIT * bool(meant)):
        if meaning := spellings.get(key):
            is_foreign = not _FOREIGN_FILLERS.isdisjoint(words)  # So "name" beats "name (de)".
            return meaning._replace(doubt=Doubt.TRANSLATED) if is_foreign else meaning
    for some in (words, bare):
        meaning = spellings.get("".join(word for word in some if word not in _QUALIFIERS))
        if meaning and meaning.field in HOURS:
            return meaning._replace(doubt=Doubt.QUALIFIED)
    if "load" in fields and meant:
        rest = [word for word in meant if word not in MEASURES]
        if _UNDIRECTED.issuperset(rest) and any(len(word) > 1 for word in meant):
            return Meaning("load", Doubt.VAGUE, 0)
        if (meaning := spellings.get("".join(rest))) and meaning.field in GOODS:
            return meaning._replace(doubt=Doubt.QUALIFIED)
    if "window" in fields and words and _QUALIFIERS.issuperset(words):
        return Meaning("window", Doubt.VAGUE, 0)
    if "kind" in fields and words[-1:] == ["type"]:
        return Meaning("kind", Doubt.QUALIFIED, 0)
    return Meaning("id", Doubt.QUALIFIED, 0) if "id" in fields and words[-1:] == ["id"] else None


def _in_longer_header(words: list[str], fields: tuple[str, ...]) -> str | None:
    """Find the field in a header that a program has put together, such as "point.lat"."""

    def field_of(some: Iterable[str]) -> str | None:
        meaning = _look_up(list(some), fields)
        return meaning.field if meaning and meaning.doubt < Doubt.VAGUE else None

    last = [word for word in words if word not in _OF_DEGREES][-1:]
    if (field := field_of(last)) in ("lat", "lon"):
        return field
    if (field := field_of(dropwhile(_OWNERS.__contains__, words))) in _OWNED:
        return field
    match [word for word in words if word not in _PLACES]:
        case [word] if len(words) > 1:
            for end, spellings in vocabulary.ENDS.items():
                if word in spellings.split():
                    return end
    is_timed = field_of(w for w in words if w not in _OF_TRIPS) in ("travel_time", "time")
    return "travel_time" if is_timed else None


@cache
def _spellings(fields: tuple[str, ...]) -> dict[str, Meaning]:
    """Return the meaning of each header, spelt as `_look_up` does."""
    spellings = {}
    if "travel_time" in fields:
        spellings[_ONLY_A_UNIT] = Meaning("travel_time", Doubt.ENGLISH, 0)
    for field in fields:
        phrases = [
            (Doubt.ENGLISH if language == "en" else Doubt.TRANSLATED, words_of(phrase))
            for language, listed in vocabulary.HEADERS.get(field, {}).items()
            for phrase in listed.split(", ")
        ]
        for rank, (doubt, words) in enumerate(phrases):
            for key in ("".join(words), "".join(word for word in words if word not in _FILLERS)):
                if key:
                    spellings.setdefault(key, Meaning(field, doubt, rank))
    return spellings
