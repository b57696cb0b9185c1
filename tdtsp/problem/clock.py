"""How an instance's plain numbers read on the user's own clock."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from tdtsp.problem.errors import InputError

SECONDS_PER_DAY = 86_400
UNIX_UNITS = {"unix": "seconds", "unix_ms": "milliseconds"}
NOTATIONS = ("number", "clock", "date", *UNIX_UNITS)


class Unit(NamedTuple):
    """A unit of time: its length and how it is abbreviated."""

    seconds: float
    symbol: str


UNITS = {
    "milliseconds": Unit(0.001, "ms"),
    "seconds": Unit(1.0, "s"),
    "minutes": Unit(60.0, "min"),
    "hours": Unit(3600.0, "h"),
}


@dataclass(frozen=True)
class Clock:
    """The notation in which times were given, so that answers come back in it.

    A clock changes how times are shown and never what is solved.

    Parameters
    ----------
    notation
        ``"clock"`` (``07:30``; time 0 is midnight of the first day), ``"date"`` (ISO 8601),
        ``"unix"`` or ``"unix_ms"`` (seconds or milliseconds since 1970) or ``"number"`` (times
        stay as they are).
    unit
        What one unit of the instance's time is: ``"milliseconds"``, ``"seconds"``,
        ``"minutes"`` or ``"hours"``.
    reference
        For dates and Unix times, the moment of time 0 in ISO 8601. Dates are shown with its
        offset from UTC.
    """

    notation: str
    unit: str
    reference: str | None = None

    def __post_init__(self) -> None:
        for key, known in (("notation", NOTATIONS), ("unit", tuple(UNITS))):
            if getattr(self, key) not in known:
                raise InputError(
                    f"The clock's {key} is {getattr(self, key)!r}. Use one of: {', '.join(known)}."
                )
        if self.notation in ("date", *UNIX_UNITS):
            try:
                has_offset = self._zero.tzinfo is not None
            except ValueError:
                has_offset = None
            if has_offset is None or (self.notation in UNIX_UNITS and not has_offset):
                raise InputError(
                    f"The clock's reference is {self.reference!r}. "
                    "Give the moment of time 0, such as '2030-05-17T00:00+02:00'."
                )

    @property
    def _zero(self) -> datetime:
        return datetime.fromisoformat(str(self.reference))

    def show(self, time: float) -> str:
        """Write a moment as the user would: ``23:30``, ``00:01 +1d``, an ISO date or a number.

        Clock times and dates are rounded to the second, and show seconds only if there are any.
        """
        seconds = time * UNITS[self.unit].seconds
        if self.notation == "number" or not math.isfinite(seconds):
            return _decimal(time)
        if self.notation in UNIX_UNITS:
            unix_seconds = self._zero.timestamp() + seconds
            return (
                _decimal(unix_seconds) if self.notation == "unix" else f"{unix_seconds * 1e3:.0f}"
            )
        if self.notation == "clock":
            return _time_of_day(round(seconds))
        try:
            moment = self._zero + timedelta(seconds=round(seconds))
        except OverflowError:
            return _decimal(time)
        return moment.isoformat(timespec="seconds" if moment.second else "minutes")

    def show_duration(self, value: float) -> str:
        """Write a length of time with its unit, such as ``18.5 min``."""
        return f"{_decimal(value)} {UNITS[self.unit].symbol}"

    def to_dict(self) -> dict[str, str]:
        """Return the clock as it stands in the instance and result JSON."""
        return {key: value for key, value in asdict(self).items() if value is not None}

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Clock:
        """Rebuild a clock from what `to_dict` gave."""
        keys = {field.name for field in fields(cls)}
        if not isinstance(data, Mapping) or not {"notation", "unit"} <= set(data) <= keys:
            raise InputError(
                f"The clock is {data!r:.80}. "
                "Give an object with 'notation', 'unit' and, for dates, 'reference'."
            )
        return cls(**data)


def _decimal(value: float) -> str:
    return f"{value:z.3f}".rstrip("0").rstrip(".")


def _time_of_day(seconds: int) -> str:
    days, seconds = divmod(seconds, SECONDS_PER_DAY)
    text = f"{seconds // 3600:02}:{seconds // 60 % 60:02}"
    if seconds % 60:
        text += f":{seconds % 60:02}"
    return f"{text} {days:+}d" if days else text
