"""Opening hours in words, such as "8-12 Uhr / 14-18 Uhr", taken apart into their ends."""

from __future__ import annotations

import re
from itertools import takewhile

from tdtsp.problem.limits import MAX_WINDOWS
from tdtsp.problem.notation.moments import date_part, is_moment, with_half_of_day

Ends = tuple[str | None, str | None]  # None is an open end.

_LONGEST_WINDOW = 100  # characters


def _any_of(phrases: str) -> str:
    """Return a pattern for any of the phrases, the longest first."""
    return "|".join(sorted(map(re.escape, phrases.split(", ")), key=len, reverse=True))


# Each list goes through English, German, French, Spanish, Italian, Dutch and Portuguese.
_ALWAYS = _any_of(
    "24 / 7, open 24/7, open all day, "
    "24/7, 24x7, 24-7, 24/24, 24h/24, 24h, 24 h, 24hrs, 24 hrs, 24 hours, open 24 hours, always, "
    "always open, all day, any time, anytime, any, immer, jederzeit, ganztägig, ganztags, "
    "durchgehend, rund um die uhr, 24 stunden, toujours, toute la journée, siempre, todo el día, "
    "24 horas, sempre, tutto il giorno, h24, 24 ore, altijd, hele dag, 24 uur, dia todo, "
    "o dia todo, todo o dia"
)
_BEFORE = _any_of(
    "before, by, until, till, up to, no later than, not after, latest, <, <=, ≤, vor, bis, "
    "spätestens, avant, jusqu'à, jusqu\u2019à, antes de, antes de las, antes de la, hasta, "
    "hasta las, prima delle, entro, entro le, fino alle, voor, vóór, tot, uiterlijk, antes das, "
    "até, até às"
)
_AFTER = _any_of(
    "after, from, not before, earliest, >, >=, ≥, nach, ab, frühestens, après, dès, à partir de, "
    "después de, después de las, desde, desde las, a partir de las, dopo, dopo le, dalle, na, "
    "vanaf, depois das, após, após as, a partir das"
)
_FROM = _any_of("from, von, de, de las, desde, desde las, dalle, van, das")
_TO = _any_of("to, until, till, bis, à, a, a las, hasta, hasta las, alle, tot, às, até")
_BETWEEN = _any_of("between, zwischen, entre, entre las, tra le, tussen")
_AND = _any_of("and, und, et, y, y las, e, e le, en")
_OR = _any_of("or, oder, ou, o, of")


def _pattern(text: str) -> re.Pattern[str]:
    return re.compile(text, re.IGNORECASE)


_ALWAYS_OPEN = _pattern(_ALWAYS)
_CLOSING_ONLY = _pattern(rf"(?:{_BEFORE}) ?(.+)")
_OPENING_ONLY = _pattern(rf"(?:{_AFTER}) ?(.+?)(?: onwards?)?|(.+?)(?: onwards?| ?[-+\u2013])")
_LEAD = _pattern(rf"(?P<between>{_BETWEEN}) |(?:{_FROM}) ")
_BETWEEN_MARK = _pattern(rf" (?:{_AND}) ")
# A bare hyphen comes late, since dates and offsets hold some. The slash is ISO 8601's.
_RANGE_MARKS = (
    _pattern(rf" (?:-|{_TO}) | ?[\u2010-\u2015\u2212~] ?"),
    _pattern(" ?- ?"),
    _pattern(r"/(?=\d{4}-)"),
)
_SEPARATOR = _pattern(rf",? (?:{_AND}|{_OR}) | ?[;,&/|+] ?| |$")
_CLOCK_WORD = _pattern(r" ?(?:uhr|uur|u|h|hs|hrs?|heures|horas)$")
_BARE_HOUR = re.compile(r"(\d\d?)(?:\.([0-5]\d))?")


def is_always(text: str) -> bool:
    """Tell whether a text says that there are no closing hours, as "24/7" does."""
    return _ALWAYS_OPEN.fullmatch(text) is not None


def split_windows(text: str) -> list[Ends] | None:
    """Return the ends of each window that a text lists, or None if it is no such list."""
    windows: list[Ends] = []
    while text and len(windows) <= MAX_WINDOWS:  # With one too many, the stop is refused.
        cuts = takewhile(lambda cut: cut.start() <= _LONGEST_WINDOW, _SEPARATOR.finditer(text))
        for cut in reversed(list(cuts)):
            if ends := _window(text[: cut.start()]):
                windows.append(ends)
                text = text[cut.end() :]
                break
        else:
            return None
    return windows


def as_clock_time(text: str) -> str | None:
    """Spell a number such as 8 or 8.30 as the time of day that it would be."""
    bare = _BARE_HOUR.fullmatch(text)
    return f"{bare[1]}:{bare[2] or '00'}" if bare and int(bare[1]) <= 24 else None


def _window(text: str) -> Ends | None:
    if ends := _range(text):
        return ends
    if (closing := _CLOSING_ONLY.fullmatch(text)) and is_moment(closing[1]):
        return None, closing[1]
    if (opening := _OPENING_ONLY.fullmatch(text)) and is_moment(opening[1] or opening[2]):
        return opening[1] or opening[2], None
    return None


def _range(text: str) -> Ends | None:
    lead = _LEAD.match(text)
    marks = (_BETWEEN_MARK, *_RANGE_MARKS) if lead and lead["between"] else _RANGE_MARKS
    text = text[lead.end() :] if lead else text
    for cut in (cut for mark in marks for cut in mark.finditer(text)):
        opens, closes = text[: cut.start()], text[cut.end() :]
        if is_moment(opens) and is_moment(closes):
            return _completed(opens, closes)
    return None


def _completed(opens: str, closes: str) -> Ends:
    """Give each end what is written only once for both: the date, AM or PM, or "Uhr"."""
    if (date := date_part(opens)) and not date_part(closes):
        first, last = _completed(opens[len(date) + 1 :].strip(), closes)
        return f"{date} {first}", f"{date} {last}"
    has_padded_hour = any(end.startswith("0") and "." in end[2:3] for end in (opens, closes))
    if has_padded_hour or _CLOCK_WORD.search(closes):
        opens, closes = (as_clock_time(_CLOCK_WORD.sub("", end)) or end for end in (opens, closes))
    return (
        with_half_of_day(opens, closes, comes_first=True),
        with_half_of_day(closes, opens, comes_first=False),
    )
