"""Amounts, lengths, durations and breaks as they are typed after a flag, or given to `read`."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

from tdtsp.formats.source import Source
from tdtsp.problem import Break, Clock, InputError, scalars
from tdtsp.problem.breaks import read_breaks
from tdtsp.problem.clock import UNIX_UNITS
from tdtsp.problem.errors import quote
from tdtsp.problem.globe import METRES
from tdtsp.problem.notation.amounts import at, converted, parse_seconds, typed_number
from tdtsp.problem.notation.moments import is_moment, parse_moment
from tdtsp.problem.notation.objects import is_written, spelled
from tdtsp.problem.notation.opening_hours import as_clock_time, split_windows

_PLAIN = re.compile(r"-?(?:(?:0|[1-9]\d*)(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?", re.IGNORECASE)
_HOW_TO_BREAK = "Write when it may begin and how long it lasts, as in 11:30-13:30=30min."
_HOW_TO_BREAK_AFTER = (
    "Write how long after leaving it may begin and how long it lasts, as in 3h-4h=30min."
)
_OR_AFTER = "For a break some hours after leaving, give --break-after."
_DASH = re.compile(" ?[-\u2013] ?| to ")
_LENGTH = re.compile(r"(-?[\d.,]+) ?([a-z]*)")
_METRES = METRES | {"mile": METRES["mi"], "miles": METRES["mi"]}


def amount(given: object, flag: str) -> float:
    if isinstance(given, str):
        if not _PLAIN.fullmatch(given.strip()):
            raise InputError(f"{flag} is {quote(given)}. Give a plain number, as in 1200 or 7.5.")
        given = float(given)
    return scalars.non_negative(given, flag)


def amounts(given: object, flag: str) -> tuple[float, ...]:
    """Read a number, or one for each measure: in a list, or in a text such as "1200,7.5"."""
    parts: list[object] = []
    for entry in scalars.items(given, flag) if scalars.is_list(given) else [given]:
        pieces = re.split(", ?", entry) if isinstance(entry, str) else []
        parts += pieces if pieces and all(map(_PLAIN.fullmatch, pieces)) else [entry]
    if not parts:
        raise InputError(f"{flag} is an empty list. Give a number, or one for each measure.")
    return tuple(amount(part, flag) for part in parts)


def duration(given: object, flag: str, clock: Clock | None, source: Source) -> float:
    """Return a length of time in the instance's unit. Here 8:30 is hours and minutes."""
    text = spelled(given).strip()
    with at(flag, text):
        number = typed_number(text) if isinstance(given, str) or is_written(given) else given
        if number is None:
            seconds = parse_seconds(text, typed_number, "h:mm")
            return converted(seconds, "seconds", _unit(clock, f"{flag} has {quote(text)}"))
    length = scalars.non_negative(number, flag)
    if clock is not None and clock.notation in ("clock", "date") and clock.unit != "minutes":
        source.warn(
            f"Reading {text} in {flag} as {clock.unit}, like the travel times. If it is not, the "
            "tour is wrong: add its unit, as in 30min or 8h."
        )
    return length


def metres(given: object, flag: str, source: Source) -> float:
    """Read a length such as "120km". A number counts metres, as an instance's distances do."""
    if not isinstance(given, str):
        return scalars.non_negative(given, flag)
    match = _LENGTH.fullmatch(given.strip().lower())
    with at(flag, given):
        value = match and typed_number(match[1])
    if not match or value is None or match[2] not in ("", *_METRES):
        raise InputError(f"{flag} is {quote(given)}. Write a length such as 120km, 75mi or 800m.")
    if not match[2]:
        source.warn(
            f"Reading {flag} {match[1]} as metres. If it is not, add its unit, as in 120km."
        )
    return scalars.non_negative(value, flag) * _METRES.get(match[2], 1)


def entries(given: Any, flag: str) -> list[object]:
    """Return the breaks that a keyword holds: none, one or a list."""
    if given is None:
        return []
    return [given] if isinstance(given, str | Break | Mapping) else list(scalars.items(given, flag))


def breaks(given: list[object], clock: Clock | None, source: Source) -> list[Break]:
    """Read texts such as "11:30-13:30=30min", and take breaks that are objects as they are."""
    return [
        rest
        for entry in given
        for rest in (
            _break(entry, clock, source) if isinstance(entry, str) else read_breaks([entry])
        )
    ]


def breaks_after(given: list[object], clock: Clock | None, source: Source) -> list[Break]:
    """Read texts such as "3h-4h=30min"."""
    flag, rests = "--break-after", []
    for text in given:
        span, _, length = map(str.strip, text.partition("=") if isinstance(text, str) else 3 * [""])
        ends = _DASH.split(span)
        if not length or len(ends) > 2 or not all(ends):
            raise InputError(f"{flag} is {quote(text)}. {_HOW_TO_BREAK_AFTER}")
        if _PLAIN.fullmatch(ends[0]) and (last := _LENGTH.fullmatch(ends[-1].lower())):
            ends[0] += last[2]  # 3-4h
        earliest, latest = (duration(end, flag, clock, source) for end in (ends[0], ends[-1]))
        if lasts := _length(length, flag, clock, source):
            rests.append(Break(earliest, latest, lasts, after_leaving=True))
    return rests


def _break(text: str, clock: Clock | None, source: Source) -> list[Break]:
    hours, _, length = map(str.strip, text.partition("="))
    ranges = split_windows(hours) or ([(hours, hours)] if is_moment(hours) else [])
    if not length or len(ranges) != 1 or not all(ranges[0]):
        raise InputError(f"--break is {quote(text)}. {_HOW_TO_BREAK} {_OR_AFTER}")
    earliest, latest = (_moment(end or "", clock) for end in ranges[0])
    lasts = _length(length, "--break", clock, source)
    return [Break(earliest, latest, lasts)] if lasts else []


def _length(text: str, flag: str, clock: Clock | None, source: Source) -> float:
    if not (length := duration(text, flag, clock, source)):
        source.warn(f"Ignoring a {flag} of no length.")
    return length


def _moment(text: str, clock: Clock | None) -> Any:
    """Return a time as `Break` takes it, having checked that the instance can place it."""
    notation = "number" if clock is None else clock.notation
    if notation in ("clock", "date"):
        text = as_clock_time(text) or text  # 12-13 is noon, as it is in a table
    moment = parse_moment(text, "--break", typed_number)
    if moment.notation in UNIX_UNITS and notation in UNIX_UNITS:
        return moment.date
    if moment.notation in ("number", *UNIX_UNITS):
        return typed_number(text)
    if notation not in (moment.notation, "date"):
        example = "plain numbers" if clock is None or notation == "number" else clock.show(0)
        raise InputError(
            f"--break has {quote(text)}, but the stops' times are written otherwise. Write it as "
            f"they are ({example}), or give the start its opening hours in that notation. "
            + _OR_AFTER
        )
    return text


def _unit(clock: Clock | None, cause: str) -> str:
    if clock is None:
        raise InputError(
            f"{cause}, but nothing says whether the travel times are minutes or seconds. Give "
            "--unit minutes or --unit seconds, or a plain number in the file's own unit."
        )
    return clock.unit
