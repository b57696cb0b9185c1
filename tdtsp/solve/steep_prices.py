"""Searches again under a higher cap on prices, for as long as the best tour pays a capped one."""

from tdtsp.search import Search
from tdtsp.solve.report import Reporter
from tdtsp.solve.setup import new_search


def next_search(search: Search, reporter: Reporter) -> Search | None:
    """What is left to search once `search` has finished, with its tour and its bound."""
    if (order := reporter.unproved_order(search)) is None:
        return None
    problem = search.problem.with_higher_cap(search.bound)
    following = new_search(problem, search.limits, reporter.on_change)
    following.stats, following.bound = search.stats, search.bound
    following.is_contradicted, following.has_branched = search.is_contradicted, search.has_branched
    following.offer(order, hasty=True, by=search.stats.found_by)
    if following.order is None:  # haste has missed every timing
        following.offer(order, by=search.stats.found_by)
    return following
