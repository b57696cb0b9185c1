"""The route's start and end, as a table and its travel times know them."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from tdtsp.formats.source import Source
from tdtsp.formats.tables.stops import StopsTable
from tdtsp.problem import Instance
from tdtsp.problem.display import show_time
from tdtsp.problem.notation.amounts import folded


def named_stop(given: str, table: StopsTable, labels: Sequence[str], *, is_start: bool) -> str:
    """Return the stop of that name or id. A place that only `labels` has joins the table."""
    if not isinstance(given, str) or given in table.names:
        return given
    own = {name: name for name in table.names}
    for spellings in (own, table.aliases.ids, *table.aliases.places):
        match [name for name, text in spellings.items() if folded(text) == folded(given)]:
            case [name]:
                return name
            case [_, *_]:
                return given  # It is refused, with the names to choose from.
    for label in (label for label in labels if folded(label) == folded(given)):
        table.add(label, is_first=is_start)
        return label
    return given


def doubt_depot(table: StopsTable) -> None:
    """Speak up if the first stop is the start by default, though another is called the depot."""
    if (depots := table.marked_as_depots()) and table.names[0] not in depots:
        table.source.warn(
            f"The tour starts at the first stop, {table.names[0]!r}, though {depots[0]!r} is "
            "marked as the depot. If it starts there, the tour is wrong: give --start."
        )


def doubt_split_shift(instance: Instance, source: Source) -> None:
    """The start's windows bound when the day begins and ends, and not what happens between."""
    for (_, closes), (opens, _) in pairwise(instance.stops[instance.index(instance.start)].windows):
        first, last = (show_time(time, instance.clock) for time in (closes, opens))
        source.warn(
            f"The start {instance.start!r} is closed from {first} to {last}, but the tour may work "
            "through that time. If it is a split shift, the tour is wrong: keep the gap free "
            "with --break."
        )
        return
