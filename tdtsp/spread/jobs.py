"""What a worker does: it searches some parts of the tree for a while, and returns what is open."""

import math
import threading
import time
import uuid
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from tdtsp._version import VERSION
from tdtsp.heuristics import Heuristics
from tdtsp.kernel import LimitReached, Order, OutOfMemory
from tdtsp.kernel.network import Timing
from tdtsp.problem import Stats
from tdtsp.search import Search
from tdtsp.tree import Methods, Tree
from tdtsp.tree.model_turns import ModelTurns
from tdtsp.tree.snapshot import Frame, Snapshot

# Makes a search of the problem, and compiles its network. The event is to cancel it.
NewSearch = Callable[[threading.Event], Search]
Best = tuple[Order, Timing]


@dataclass(frozen=True)
class Job:
    """Some parts, and the best tour so far. No tuple, since Dask would take one apart.

    It ends at the first split after `shortest` seconds, with the round that passes `longest`, or
    in mid-round after `seconds_left`.
    """

    start: Snapshot
    best: Best | None
    methods: Methods
    shortest: float
    longest: float
    seconds_left: float
    seed: int


class Reply(NamedTuple):
    """What is left of a job's parts.

    It always has the worker's best tour, on which the snapshot rests: the reply that first had
    that tour may have been lost.
    """

    snapshot: Snapshot
    best: Best | None
    stats: Stats
    seconds: float
    is_spent: bool  # for want of memory, or of any method that could go on


class _Bench(NamedTuple):
    """What a worker keeps from one job to the next. All that these have learnt holds everywhere."""

    search: Search
    tours: Heuristics
    model: ModelTurns


class Brief:
    """The problem, as all jobs of one search share it. A worker's benches live as long as it does.

    Attributes
    ----------
    is_sent_once
        The executor keeps it on each worker. Otherwise a process keeps the last one that came.
    is_over
        Ends the jobs that run in this process. Others end at their own time.
    """

    def __init__(self, new_search: NewSearch | bytes, methods: Methods) -> None:
        self._new_search, self._methods = new_search, methods
        self._name, self._version = uuid.uuid4().hex, VERSION
        self._idle: list[_Bench] = []
        self.is_sent_once, self.is_over = False, threading.Event()

    def __reduce__(self) -> tuple[Any, ...]:
        return _arrived, (self._name, self._version, self._packed, self._methods, self.is_sent_once)

    @cached_property
    def _packed(self) -> bytes:
        import cloudpickle  # since `reject` may be a lambda

        given = self._new_search
        return given if isinstance(given, bytes) else bytes(cloudpickle.dumps(given))

    def take_bench(self, seed: int) -> _Bench:
        try:
            return self._idle.pop()
        except IndexError:
            return self._new_bench(seed)

    def put_back(self, bench: _Bench) -> None:
        self._idle.append(bench)

    def _new_bench(self, seed: int) -> _Bench:
        import pickle

        if self._version != VERSION:
            raise RuntimeError(f"a worker has tdtsp {VERSION}, and this solve {self._version}")
        given = self._new_search
        search = (pickle.loads(given) if isinstance(given, bytes) else given)(self.is_over)
        search.is_partial = True
        search.random.seed(seed)
        return _Bench(search, Heuristics(search), ModelTurns(search, self._methods))


_latest: dict[str, Brief] = {}


def _arrived(name: str, version: str, packed: bytes, methods: Methods, is_sent_once: bool) -> Brief:
    if (brief := _latest.get(name)) is None:
        brief = Brief(packed, methods)
        vars(brief).update(_name=name, _version=version, is_sent_once=is_sent_once)
        _latest.clear()
        if not is_sent_once:
            _latest[name] = brief
    return brief


def do(brief: Brief, job: Job) -> Reply | None:
    """Run a job. None if its time was over before it could begin."""
    deadline = time.monotonic() + job.seconds_left
    try:
        bench = brief.take_bench(job.seed)
        search, started = bench.search, time.monotonic()
        search.limits.deadline = deadline
        tree = _tree_for(job, bench)
    except OutOfMemory:
        return Reply(job.start, None, Stats(), 0.0, is_spent=True)
    except LimitReached:
        return None
    is_spent = is_broken = False
    try:
        _search_for_a_while(tree, search, job, started)
    except LimitReached as reached:
        is_spent, is_broken = isinstance(reached, OutOfMemory), True
    best = None if search.best is None else (search.best.order, search.best.timing)
    reply = Reply(tree.snapshot(), best, search.stats, time.monotonic() - started, is_spent)
    if not (is_broken and job.methods.model):  # a limit may have struck the model in mid-change
        brief.put_back(bench)
    return reply


def _tree_for(job: Job, bench: _Bench) -> Tree:
    search = bench.search
    if Frame.of(search) != job.start.frame:
        raise RuntimeError("a worker counts times or costs in another way")
    search.bound, search.stats = 0.0, Stats()
    if job.best is not None and job.best[0] != search.order:
        search.offer(job.best[0], hasty=True, known=job.best[1])
    model = bench.model if job.methods.model else None
    return Tree(search, job.methods, bench.tours, model, job.start)


def _search_for_a_while(tree: Tree, search: Search, job: Job, started: float) -> None:
    seconds = -math.inf
    while not search.finished and seconds < job.longest:
        before = tree.open_nodes
        tree.run_round()
        seconds = time.monotonic() - started
        if seconds >= job.shortest and tree.open_nodes > max(before, len(job.start.parts)):
            return
