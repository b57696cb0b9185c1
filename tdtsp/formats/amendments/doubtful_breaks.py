"""Breaks that are valid, but likelier a slip than meant."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable

from tdtsp.formats.source import Source
from tdtsp.problem import Instance
from tdtsp.problem.display import show_time

# As in 3h-4h30, which is also how French writes times of day. A lunch at 12h-13h is past these.
_FEW_HOURS = re.compile(
    r"\s*(?:[1-8](?: ?h(?:\d\d)?)? ?[-\u2013] ?)?[1-8] ?h(?:\d\d)?\s*=", re.IGNORECASE
)


def doubt_breaks(instance: Instance, given: Iterable[object], source: Source) -> None:
    """Speak of a `--break` that looks like hours after leaving, or always fits outside the day."""
    if texts := [text for text in given if isinstance(text, str) and _FEW_HOURS.match(text)]:
        source.warn(
            f"Reading --break {texts[0]} as times of day. For a break so many hours after leaving, "
            f"give --break-after {texts[0]}. If times of day are meant, write them as in 03:00."
        )
        return
    hours = instance.stops[instance.index(instance.start)].windows
    closes = hours[-1][1] if hours and instance.end == instance.start else math.inf
    for rest in (rest for rest in instance.breaks if not rest.after_leaving):
        is_before = rest.earliest + rest.duration <= instance.origin
        if is_before or rest.latest >= closes:
            first, last = (show_time(end, instance.clock) for end in (rest.earliest, rest.latest))
            source.warn(
                f"The break that begins from {first} to {last} binds nothing, since it can be "
                f"taken outside the hours of {instance.start!r}."
                + " For one that counts from leaving, give --break-after."
                * is_before
            )
