"""Searches again, on a problem that the search so far has shown to be the better one.

Steep prices get a higher cap for as long as the best tour pays a capped one. Limits of `lazy` that
keep refusing tours become the instance's own, so that every method knows them, not only the model.
"""

import copy
from dataclasses import replace

from tdtsp.kernel import Order, Problem
from tdtsp.search import Search
from tdtsp.solve.report import Reporter
from tdtsp.solve.setup import new_search

_REFUSALS_BEFORE_A_RESTART = 4
_LIMITS_AT_ONCE, _MOST_LIMITS = 3, 9  # each slows the labelling


def next_search(search: Search, reporter: Reporter) -> Search | None:
    """What is left to search once `search` has finished or `is_worth_restarting`."""
    problem = search.problem
    if not search.finished:
        assert search.lazy is not None
        limits = *problem.instance.limits, *search.lazy.most_broken(_LIMITS_AT_ONCE)
        problem = Problem(replace(problem.instance, limits=limits), problem.options, problem.prices)
        return _going_on(search, problem, search.order, reporter)
    if (order := reporter.unproved_order(search)) is None:
        return None
    return _going_on(search, problem.with_higher_cap(search.bound), order, reporter)


def is_worth_restarting(search: Search) -> bool:
    lazy, problem = search.lazy, search.problem
    return (
        lazy is not None
        and lazy.refusals >= _REFUSALS_BEFORE_A_RESTART
        and lazy.has_recurring
        and len(problem.instance.limits) < _MOST_LIMITS
        and problem.options.labelling
        and not problem.options.follows_paper
    )


def _going_on(search: Search, problem: Problem, order: Order | None, reporter: Reporter) -> Search:
    """A search of the problem that has the bound so far, and this tour."""
    following = new_search(problem, search.limits, reporter.on_change)
    more = problem.rules.visits.overcharge - search.problem.rules.visits.overcharge
    following.stats, following.lazy = copy.copy(search.stats), search.lazy
    following.bound = search.bound + more
    if following.stats.root_bound is not None:
        following.stats.root_bound += more
    following.is_contradicted, following.has_branched = search.is_contradicted, search.has_branched
    if order is not None:
        following.offer(order, hasty=True, by=search.stats.found_by)
        if following.order is None:  # haste has missed every timing
            following.offer(order, by=search.stats.found_by)
    return following
