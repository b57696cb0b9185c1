"""Runs the rounds of the tree: in this process, or on the workers of an executor."""

import threading
from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import Any

from tdtsp.heuristics import Heuristics
from tdtsp.kernel import Problem
from tdtsp.problem import Instance, Options
from tdtsp.problem.errors import warn
from tdtsp.problem.options import OF_ONE_CALL
from tdtsp.search import Search
from tdtsp.solve.before_network import compile_network
from tdtsp.solve.extras import Extras
from tdtsp.solve.setup import limits_for, new_search
from tdtsp.spread import Coordinator, WorkersLost
from tdtsp.tree import Methods, Tree
from tdtsp.tree.model_turns import ModelTurns
from tdtsp.tree.snapshot import Snapshot

WORK_BEFORE_SPREADING = 0.1  # a search that ends within it is not worth sending


def search_tree(
    search: Search, methods: Methods, heuristics: Heuristics, model: ModelTurns, extras: Extras
) -> None:
    """Search a compiled network until `search.finished` or a restart, or until a limit raises."""
    if extras.model_file is not None and search.has_network:
        extras.model_file.model = model
        model.settle_whole_root()
    if search.finished:
        return
    tree_from = partial(Tree, search, methods, heuristics, model)
    start = extras.snapshot
    tree = tree_from(start if start is not None and start.suits(search) else None)
    if extras.executor is not None:
        _run(tree, search, extras, lambda: tree.work > WORK_BEFORE_SPREADING)
        if search.finished:
            return
        if (start := _spread(search, methods, tree.snapshot(), extras.executor, extras)) is None:
            return
        tree = tree_from(start)
    _run(tree, search, extras, extras.wants_restart)


def _run(
    tree: Tree | Coordinator,
    search: Search,
    extras: Extras,
    is_enough: Callable[[], bool] = lambda: False,
) -> None:
    try:
        while not (search.finished or is_enough()):
            tree.run_round()
            extras.after_round(tree.snapshot)
    finally:
        extras.after_round(tree.snapshot, is_last=True)


def _spread(
    search: Search, methods: Methods, start: Snapshot, executor: Executor, extras: Extras
) -> Snapshot | None:
    """Finish the search on the workers; or if they are lost, return what is left of it."""
    problem = search.problem
    dropped: dict[str, Any] = dict.fromkeys([*OF_ONE_CALL, "progress", "initial_tour"])
    options = replace(
        problem.options, **dropped, time_limit=None, threads=problem.options.threads or 1
    )
    on_worker = partial(_search_on_worker, problem.instance, options, problem.prices.cap)
    methods = replace(methods, keeps_all=False, is_paced=False)
    with closing(Coordinator(search, methods, start, executor, on_worker)) as coordinator:
        try:
            _run(coordinator, search, extras)
        except WorkersLost as lost:
            warn(f"The workers were lost ({lost}), so the search goes on in this process.")
            return coordinator.snapshot()
    return None


def _search_on_worker(
    instance: Instance, options: Options, price_cap: float, cancel: threading.Event
) -> Search:
    problem = Problem(instance, options).with_cap(price_cap)
    search = new_search(problem, limits_for(replace(options, cancel=cancel), 0.0))
    search.limits.set_aside["problem"] = problem.bytes
    compile_network(search)
    return search
