"""What a matrix reply says, whichever service sent it."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from tdtsp.formats.fields import as_array, as_list
from tdtsp.problem.arrays import Floats
from tdtsp.problem.errors import quote

Measure: TypeAlias = Literal["duration", "distance"]


class Point(NamedTuple):
    """Where the service put a place, and how many metres that is from where it was asked to."""

    longitude: float
    latitude: float
    moved: float = 0.0

    def __str__(self) -> str:
        return f"lon {self.longitude:.6g}, lat {self.latitude:.6g}"


NOWHERE = Point(math.nan, math.nan)  # For a place that is off the service's map.

Place: TypeAlias = Point | str  # An address.


@dataclass
class Reply:
    """A row for each origin and a column for each destination; inf is no road, NaN is not given."""

    matrix: Floats
    origins: list[Place] | None = None
    destinations: list[Place] | None = None
    distance_unit: str = "metres"
    unstated_snapping: float = 0.0  # The metres by which it may move a place without saying so.
    warnings: list[str] = field(default_factory=list)

    def doubt(self, cells: NDArray[np.bool_], doubt: str) -> None:
        """Warn about the marked cells, if there are any."""
        if len(marked := np.argwhere(cells)):
            count = "1 pair," if len(marked) == 1 else f"{len(marked):,} pairs, such as"
            self.warnings.append(
                f"For {count} origin {marked[0, 0]} to destination {marked[0, 1]}, {doubt}. "
                "That could change the tour."
            )

    def pass_on(self, remarks: Any) -> None:
        """Repeat the service's own warnings, which come as texts or as objects that hold one."""
        for remark in remarks if isinstance(remarks, list) else [remarks]:
            if isinstance(remark, dict):
                remark = remark.get("text") or remark.get("message") or remark
            if remark:
                text = repr(remark[:300]) if isinstance(remark, str) else quote(remark)
                self.warnings.append(f"The service warns: {text}.")


def rectangle(rows: Any, place: str) -> Floats:
    return as_array(rows, place, None, None, nulls=True)


def points_of(
    listed: list[Any], key: str, count: int, read: Callable[[Any], Point]
) -> list[Place] | None:
    """Read the places of one side, of which any may be null."""
    if not any(listed):
        return None
    return [read(entry) if entry else NOWHERE for entry in as_list(listed, key, count)]


def describe(place: Place) -> str:
    return quote(place) if isinstance(place, str) else str(place)
