"""How far a day has come when it is planned again, and what the new plan changes."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from tdtsp.problem.loads import GOODS
from tdtsp.problem.records import Record
from tdtsp.problem.stop import Stop


@dataclass(frozen=True)
class UnderWay:
    """With the instance, all that the rest of the day depends on.

    Attributes
    ----------
    now
        From when the vehicle may leave.
    done
        The stops served, in their order and the start first. The vehicle stands at the last.
    left
        When the start was left; None while the vehicle is still there.
    shift_from
        The departure from which the shift counts.
    breaks_taken
        How many of the day's breaks are over.
    dropped
        The stops that need no visit any more.
    loaded
        The stops whose deliveries are on board. Where goods can still be loaded, at the start or
        at a reload stop, only those that will not be delivered.
    gone
        The stops that the instance no longer has, but whose goods count.
    keep_within, promises
        How far a service was allowed to move; and for each stop whose promise is kept, the times
        between which its service must start.
    """

    now: float
    done: tuple[str, ...]
    left: float | None
    shift_from: float
    breaks_taken: int = 0
    dropped: tuple[str, ...] = ()
    loaded: tuple[str, ...] = ()
    gone: tuple[Stop, ...] = ()
    keep_within: float | None = None
    promises: Mapping[str, tuple[float, float]] = field(default_factory=dict)

    def to_dict(self) -> dict[str, Any]:
        """Return the record as it stands in the result JSON."""
        data = {key: _plain(part) for key, part in vars(self).items()}
        keys = ("name", *GOODS, "reload")
        return data | {
            "gone": [{key: _plain(getattr(stop, key)) for key in keys} for stop in self.gone],
            "promises": {name: list(times) for name, times in self.promises.items()},
        }


def _plain(part: object) -> object:
    return list(part) if isinstance(part, tuple) else part


@dataclass(frozen=True, eq=False)
class Change(Record):
    """A stop that is new to a plan, no longer in it, or served at another time.

    Attributes
    ----------
    stop
        Its name.
    was, now
        The start of its service in the earlier plan and in this one; None where it has none.
    """

    stop: str
    was: float | None
    now: float | None
