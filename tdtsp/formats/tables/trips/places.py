"""Find the stops among the places that a log names."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tdtsp.formats.tables.roads import Aliases
from tdtsp.problem.notation.amounts import folded
from tdtsp.traffic.trips import Indices

NO_PLACE = -1


class Places(NamedTuple):
    """The place of each stop and of each label. Stops that the log calls alike are one place."""

    of_stops: Indices
    of_labels: Indices

    @property
    def first_stops(self) -> Indices:
        """A stop for each place."""
        return np.unique(self.of_stops, return_index=True)[1]


def match(labels: Sequence[str], names: Sequence[str], aliases: Aliases) -> Places:
    """Go by the stops' names, ids or addresses: whichever finds most of the labels."""
    ways = ([way.get(name, name) for name in names] for way in ({}, aliases.ids, *aliases.places))
    found = (_matched(labels, spellings) for spellings in ways)
    return max(found, key=lambda places: int((places.of_labels != NO_PLACE).sum()))


def _matched(labels: Sequence[str], spellings: Sequence[str]) -> Places:
    exact = {spelling: place for place, spelling in enumerate(dict.fromkeys(spellings))}
    loose: dict[str, int] = {}
    for spelling, place in exact.items():  # Any letter case will do, if that leaves no doubt.
        loose[folded(spelling)] = NO_PLACE if folded(spelling) in loose else place
    return Places(
        np.array([exact[spelling] for spelling in spellings]),
        np.array([exact.get(label, loose.get(folded(label), NO_PLACE)) for label in labels]),
    )
