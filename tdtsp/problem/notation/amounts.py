"""Numbers and durations as people type them."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

from tdtsp.problem import scalars
from tdtsp.problem.clock import SECONDS_PER_DAY, UNITS
from tdtsp.problem.errors import InputError, quote
from tdtsp.problem.limits import MAX_MAGNITUDE

UNIT_WORDS = {
    word: unit
    for unit, words in {
        "milliseconds": "milliseconds millisecond millis msec ms",
        "seconds": "seconds second secs sec s sekunden sekunde sek secondes seconde segundos "
        "segundo seg secondi seconden",
        "minutes": "minutes minute mins min minuten minutos minuto minuti minuut mn",
        "hours": "hours hour hrs hr h stunden stunde std heures horas ore uren uur",
    }.items()
    for word in words.split()
}

_PLAIN = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?")
_BARE = re.compile(r"[0-9]{1,15}(?:([.,])([0-9]{1,20}))?")
_BARE_LINES = re.compile(r"(?:[0-9]{1,15}+(?:[.,][0-9]{1,20}+)?+\n)*+")
_TWO_READINGS = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([., '\u2019])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d+)?")
_LOOKALIKES = str.maketrans("\u2212\uff0e", "-.")
_CURRENCY = "$€£¥ "
_COLONS = re.compile(r"(\d{1,6}):([0-5]\d)(?::([0-5]?\d(?:[.,]\d+)?))?")
# As pandas and Python print a timedelta, and as ISO 8601 begins one.
DAYS = re.compile(r"(\d{1,5}) days?(?:,? (?=\d+:\d\d:)|$)|p(?:(\d{1,5})d)?(?:t|$)", re.IGNORECASE)
_HOURS_AND_MINUTES = re.compile(r"\d{1,3} ?h ?[0-5]\d")
_AMOUNT = re.compile(r"([\d.,]{1,20}) ?([a-z]+)\.? ?")


class Unreadable(InputError):
    """A cell's text is wrong or ambiguous; the message continues the sentence begun by `at`."""


@contextmanager
def at(place: str, text: str) -> Iterator[None]:
    """Say which cell an `Unreadable` is about."""
    try:
        yield
    except Unreadable as error:
        raise InputError(f"{place}: {quote(text)} {error}") from None


def folded(name: str) -> str:
    """Return a name without what tells letter cases and full-width letters apart."""
    return unicodedata.normalize("NFKC", name).casefold()


def unit_named(word: str) -> str:
    """Return the full name of a unit that may be abbreviated."""
    return UNIT_WORDS.get(str(word).lower()) or scalars.choice(word, "The unit", UNITS)


def typed_number(text: str) -> float | None:
    """Read a number from a flag or from Python, where a point is always the decimal mark."""
    return parse_number(text, lambda mark: True if mark == "." else None)


def is_plain_number(text: str) -> bool:
    """Tell whether a text is digits with any sign and decimal mark, whichever that is."""
    return _PLAIN.fullmatch(text) is not None


def decimal_mark_shown(text: str) -> str | None:
    """Return the decimal mark that a number proves its table to use, as 18,5 and 1.200,5 do."""
    if text.isdigit() or _TWO_READINGS.fullmatch(text):
        return None
    if grouped := _GROUPED.fullmatch(text):
        return grouped[2] or {",": ".", ".": ","}.get(grouped[1])
    return next((mark for mark in ".," if mark in text), None) if _PLAIN.fullmatch(text) else None


def may_show_mark(texts: Iterable[str], mark: str) -> bool:
    """Rule out quickly that `decimal_mark_shown` gives this mark for any of many texts."""
    lines = "\n".join(["", *texts, ""])
    own, other = re.escape(mark), re.escape(",."[mark == ","])
    few_digits = "|".join(rf"(?<=\n[1-9]\d{{{more}}}.)" for more in range(3))
    has_one_reading = re.search(rf"{own}(?!(?:{few_digits})\d\d\d\n)", lines)
    return bool(has_one_reading or re.search(rf"{other}\d\d\d{other}", lines))


def bare_number(text: str, is_decimal: Callable[[str], bool | None]) -> float | None:
    """Read digits and a decimal mark as `parse_number` does, but quickly; None for all else."""
    bare = _BARE.fullmatch(text)
    if bare is None or (bare[1] and len(bare[2]) == 3 and not is_decimal(bare[1])):
        return None
    return float(text.replace(",", "."))


def bare_numbers(
    texts: Sequence[str], is_decimal: Callable[[str], bool | None]
) -> list[float] | None:
    """Do for many texts of one line each what `bare_number` does; None if any is not bare."""
    lines = "\n".join(texts) + "\n"
    if not _BARE_LINES.fullmatch(lines):
        return None
    if any(re.search(rf"\{mark}...\n", lines) and not is_decimal(mark) for mark in ".,"):
        return None
    return list(map(float, lines.replace(",", ".").split()))


def parse_number(text: str, is_decimal: Callable[[str], bool | None]) -> float | None:
    """Read a number, or return None. `is_decimal` settles whether the mark in 1,234 is decimal."""
    text = text.strip(_CURRENCY).translate(_LOOKALIKES)
    if doubtful := _TWO_READINGS.fullmatch(text):
        verdict = is_decimal(doubtful[1])
        if verdict is None:
            raise Unreadable(
                f"may be {text.replace(',', '.')} or {text.replace(doubtful[1], '')}. "
                "Name the decimal mark with --decimal."
            )
        text = text if verdict else text.replace(doubtful[1], "")
    elif grouped := _GROUPED.fullmatch(text):
        text = text.replace(grouped[1], "")
    if len(text) > 400 or not _PLAIN.fullmatch(text):
        return None
    value = float(text.replace(",", "."))
    if abs(value) > MAX_MAGNITUDE:
        raise Unreadable(f"is past the limit of {MAX_MAGNITUDE:g}.")
    return value


def parse_seconds(text: str, number: Callable[[str], float | None], layout: str | None) -> float:
    """Read a duration that states its own unit: 1:30:00, 90 min, 1h30, PT90M or 0 days 01:30:00.

    `layout` is ``"h:mm"`` or ``"m:ss"`` if the header says how to read 1:30.
    """
    if (days := DAYS.match(text)) and (count := days[1] or days[2]):
        rest = text[days.end() :]
        return int(count) * SECONDS_PER_DAY + (_seconds_in(rest, number, None) if rest else 0.0)
    return _seconds_in(text, number, layout)


def _seconds_in(text: str, number: Callable[[str], float | None], layout: str | None) -> float:
    if colons := _COLONS.fullmatch(text):
        first, second = int(colons[1]), int(colons[2])
        if colons[3] is None and layout is None and (first or second):
            raise Unreadable(
                "may be hours and minutes, or minutes and seconds. "
                "Write it as h:mm:ss, or add (h:mm) or (m:ss) to the header."
            )
        if colons[3] is None and layout == "m:ss":
            return 60.0 * first + second
        return 3600 * first + 60 * second + float((colons[3] or "0").replace(",", "."))
    words = text.lower().removeprefix("pt")
    if _HOURS_AND_MINUTES.fullmatch(words):
        words += "min"
    seconds, position = 0.0, 0
    while match := _AMOUNT.match(words, position):
        # Alone, "m" may as well be metres.
        is_minutes = match[2] == "m" and match[0] != text.lower()
        amount, unit = number(match[1]), "minutes" if is_minutes else UNIT_WORDS.get(match[2])
        if amount is None or unit is None:
            break
        seconds, position = seconds + amount * UNITS[unit].seconds, match.end()
    if not words or position < len(words):
        raise Unreadable("is not a duration. Write one such as 12.5, 12 min or 0:12:30.")
    return seconds


def converted(value: float, unit: str, to: str) -> float:
    """Express a duration in another unit, with one rounding at most."""
    ratio = UNITS[unit].seconds / UNITS[to].seconds
    return value * round(ratio) if ratio >= 1 else value / round(1 / ratio)
