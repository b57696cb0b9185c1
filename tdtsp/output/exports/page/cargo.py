"""What the page says of the goods."""

from collections.abc import Iterator

import numpy as np

from tdtsp.formats.tables.columns import words_of
from tdtsp.formats.tables.meanings import meaning_of
from tdtsp.output import wording
from tdtsp.output.plan import Plan, Row
from tdtsp.problem.display import printable
from tdtsp.problem.loads import GOODS, measures


def handled(row: Row) -> str:
    """Write what is unloaded and loaded at a stop, and what is then on board."""
    moves = wording.handling(row)
    if not row.load or not (moves or row.role == "start"):
        return ""
    held = row.load
    if row.role == "return":  # Its load is what comes home, before any unloading.
        held = tuple(np.subtract(held, row.unloaded).round(9).tolist())
    if not (moves and row.loaded == held) and (any(held) or row.role != "return"):
        moves.append(f"{wording.goods(held)} on board" if any(held) else "empty")
    return "; ".join(moves).capitalize()


def is_told(heading: str, row: Row) -> bool:
    """Whether `handled` says all that a table's column does. Its heading may add a unit."""
    is_bare = len(row.load) == 1 and len(words_of(heading)) == 1
    return is_bare and bool(wording.handling(row)) and meaning_of(heading, GOODS) is not None


def undelivered(plan: Plan, row: Row) -> Iterator[str]:
    """Say, in the first row where it matters, where the goods of stops with no visit stay."""
    instance, under_way = plan.instance, plan.result.under_way
    if instance is None or instance.capacity is None or not (row.role == "start" or row.is_reload):
        return
    loaded, dropped = (under_way.loaded, under_way.dropped) if under_way else ((), ())
    stops = [row.stop for row in plan.skipped]
    stops += [stop for stop in instance.stops if stop.name in dropped]
    loading = next((r for r in plan.rows if r.stop.reload or not plan.is_under_way), None)
    unvisited = {stop.name for stop in stops}
    never_fetched = {after for before, after in instance.precedences if before in unvisited}
    behind = [(s, measures(s.delivery)) for s in stops if s.name not in loaded]
    on_board = [(s, measures(s.delivery)) for s in stops if s.name in loaded]
    on_board += [
        (stop, tuple(max(-gain, 0.0) for gain in measures(stop.load)))
        for stop in stops
        if stop.name not in never_fetched
    ]
    for heading, parcels in (
        ("Leave behind", behind * (row is loading)),
        ("Stays on board", on_board * (row.role == "start")),
    ):
        said = [
            f"{wording.goods(size)} for {printable(s.name)}" for s, size in parcels if any(size)
        ]
        if said:
            yield f"{heading}: {', '.join(said)}"
