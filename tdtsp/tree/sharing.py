"""How long a round is, and how much of the work the tour search gets."""

from dataclasses import dataclass

from tdtsp.heuristics import Heuristics
from tdtsp.search import Search

_ROUND_SHARE, _SHORTEST_ROUND, _LONGEST_ROUND = 0.2, 0.005, 1.0  # the first, of the work so far
# The tour search's work, as a share of the other methods': while it finds better tours, without
# any tour, and ever after.
_WHILE_IMPROVING, _WITHOUT_A_TOUR, _AT_LEAST = 0.8, 0.35, 0.05
# It has stopped improving once it has had this many times the work that its best tour took.
_PATIENCE, _PATIENCE_IF_ALONE = 2.0, 8


@dataclass
class Spent:
    """The work so far: of each round's busiest thread, and of the walks and the labelling."""

    elapsed: float = 0.0
    by_walks: float = 0.0


def round_work(elapsed: float) -> float:
    """For each thread. Long rounds lose less to waiting, and short ones share news sooner."""
    return min(max(_ROUND_SHARE * elapsed, _SHORTEST_ROUND), _LONGEST_ROUND)


def owed_to_tours(tours: Heuristics, others: float, has_tour: bool) -> float:
    """The work that the tour search is behind with, when the other methods have had so much."""
    if not has_tour:
        return _WITHOUT_A_TOUR * others + tours.least_work - tours.spent
    patience = max(_PATIENCE * tours.spent_on_best + tours.least_work, tours.work_to_settle)
    return max(min(_WHILE_IMPROVING * others, patience), _AT_LEAST * others) - tours.spent


def search_tours_alone(search: Search, tours: Heuristics, work: float | None = None) -> None:
    """Give it so much work on every thread; by default, as long as it finds better tours."""
    threads, started = search.limits.threads, tours.spent
    while not search.finished:
        spent = (tours.spent - started) / threads
        patience = _PATIENCE_IF_ALONE * (tours.spent_on_best / threads + tours.least_work)
        left = (patience - tours.spent / threads) if work is None else work - spent
        if left <= 0:
            return
        tours.take_turn(max(min(round_work(spent), left), tours.least_work))
