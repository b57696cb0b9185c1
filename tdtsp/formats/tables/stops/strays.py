"""The mistakes in latitudes and longitudes that can be told from where the stops lie."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from tdtsp.formats.tables.stops.identity import Entry
from tdtsp.problem.errors import quote
from tdtsp.problem.globe import is_on_globe, metres_between

_STRAY_METRES = 50_000
# Nearer than this may be right: Alexandria is where Cairo would be if swapped.
_LOST_METRES = 1_000_000
_STRAY_RATIO = 10
_SWAP = "Swap the two, or name the columns with --column lat=HEADER --column lon=HEADER."


class _Stray(NamedTuple):
    """A stop far from the others, and whether it would be among them if it were mended."""

    entry: Entry
    metres: float
    fits_swapped: bool
    fits_with_other_sign: bool

    def __str__(self) -> str:
        return f"{_about(self.entry)}, {self.metres / 1000:,.0f} km from the other stops."


def mistake_in_degrees(entries: Sequence[Entry]) -> str | None:
    """Say what is wrong with the stops' longitudes and latitudes, if anything can be told."""
    for entry in entries:
        if entry.location and not is_on_globe(entry.location):
            is_swapped = is_on_globe(entry.location[::-1])
            cure = f"They seem to be swapped. {_SWAP}" if is_swapped else "Give them in degrees."
            return f"{_about(entry)}, which is not on the globe. {cure}"
    for stray in _strays(entries):
        if stray.fits_swapped and stray.metres > _LOST_METRES:
            return f"{stray} They seem to be swapped in this row. Swap them back."
        if stray.entry.location == (0, 0):
            return f"{stray} That is what a failed search for an address gives. Look it up again."
    return None


def doubt_about_degrees(entries: Sequence[Entry]) -> str | None:
    """Speak up about an unlikely stop, or if all lie near a pole, as New York does when swapped."""
    points = [entry.location for entry in entries if entry.location]
    if all(not -60 < latitude < 72 and abs(longitude) <= 72 for longitude, latitude in points):
        return f"{_about(entries[0])}, near a pole. If the two are swapped, the tour is wrong."
    for stray in _strays(entries):
        if stray.fits_swapped:
            return f"{stray} If the two are swapped, the tour is wrong."
        if stray.fits_with_other_sign:
            return f"{stray} If one has the wrong sign, the tour is wrong."
        if stray.metres > _LOST_METRES:
            return f"{stray} If that is a slip, the tour is wrong."
    return None


def _strays(entries: Sequence[Entry]) -> Iterator[_Stray]:
    located = [entry for entry in entries if entry.location]
    if len(located) < 2:
        return
    points = np.array([entry.location for entry in located])
    # A stop itself, since the median of two groups lies between them. 0, 0 is the last choice.
    from_median = metres_between(points, np.median(points, axis=0))
    centre = points[np.where(points.any(axis=1), from_median, np.inf).argmin()]
    away = metres_between(points, centre)
    usual = float(np.quantile(away, 0.5, method="lower"))
    for k in np.flatnonzero(away > max(_STRAY_METRES, _STRAY_RATIO * usual)):
        x, y = points[k]
        fits = _STRAY_RATIO * metres_between([(y, x), (-x, y), (x, -y)], centre) < away[k]
        yield _Stray(located[k], float(away[k]), bool(fits[0]), bool(fits[1:].any()))


def _about(entry: Entry) -> str:
    longitude, latitude = map(quote, entry.location or ())
    return f"{entry.place}: {entry.name!r} has latitude {latitude} and longitude {longitude}"
