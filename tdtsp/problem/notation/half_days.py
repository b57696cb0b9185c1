"""Clock times without AM or PM that may be meant for the afternoon."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence

from tdtsp.problem.notation.moments import Hours, Moment, parse_moment, with_half_of_day

MORNING_HOUR = 6  # A bare hour below this may as well be in the afternoon.

_HOUR = 3600
_SMALL_HOUR = re.compile(r"0?[1-6]:\d\d(:\d\d)?")
_WITH_HALF = re.compile(r"[ap]\.? ?m?\.?$", re.IGNORECASE)


def completed(stops: Sequence[Hours], warn: Callable[[str], None]) -> list[Hours]:
    """Read 1:00 and 5:00 PM as the afternoon. As two values, that is a guess, and is said."""
    guesses: dict[bool, str] = {}

    def beside(end: Moment | None, other: Moment | None, *, is_opening: bool) -> Moment | None:
        if end is None or other is None or {end.notation, other.notation} != {"clock"}:
            return end
        text = with_half_of_day(end.text, other.text, comes_first=is_opening)
        likely = end if text == end.text else parse_moment(text, end.place, lambda _: None)
        if likely.value == end.value:
            return likely
        is_meant = not is_opening or end.value < _HOUR * MORNING_HOUR
        guesses.setdefault(
            is_meant,
            f"{end.place}: reading {end.text} beside {other.text} as "
            f"{text if is_meant else 'on the 24-hour clock'}, which could change the tour. "
            "Write AM or PM on both.",
        )
        return likely if is_meant else end

    settled = [
        [(beside(a, b, is_opening=True), beside(b, a, is_opening=False)) for a, b in hours]
        for hours in stops
    ]
    for guess in guesses.values():
        warn(guess)
    return settled


def doubt_about_night(stops: Sequence[Hours], shift: tuple[float, float]) -> str | None:
    """Return a warning if a time such as 2:00 is unlikely at night. `shift` is in seconds."""
    windows = [window for hours in stops for window in hours]
    ends = [end for window in windows for end in window if end and end.notation == "clock"]
    latest = max((end.value for end in ends), default=0) / _HOUR
    has_twelve_hours = 7 <= latest < 13 or any(_WITH_HALF.search(end.text) for end in ends)
    for window in windows:
        small = [end for end in window if end and _SMALL_HOUR.fullmatch(end.text)]
        bare = [e for e in small if e.text[0] != "0" and e.value < _HOUR * MORNING_HOUR]
        # "From 03:00" is harmless in a day shift, but "after 3:00" is hardly meant so.
        is_at_night = small == list(filter(None, window)) and (window[1] or bare)
        if (has_twelve_hours and bare) or (is_at_night and _fits_only_by_day(small, shift)):
            end = (bare or small)[0]
            return (
                f"{end.place}: reading {end.text} as at night, which could change the tour. "
                "For the afternoon, add PM or use the 24-hour clock."
            )
    return None


def _fits_only_by_day(window: list[Moment], shift: tuple[float, float]) -> bool:
    (begin, end), first, last = shift, window[0].value, window[-1].value
    is_overnight = first + 24 * _HOUR <= end < float("inf")
    return last < begin <= last + 12 * _HOUR and first + 12 * _HOUR <= end and not is_overnight
