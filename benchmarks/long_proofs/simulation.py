"""Records the jobs of a search that has workers to spare, and replays them on so many."""

import heapq
import time
from collections import defaultdict
from collections.abc import Callable
from concurrent.futures import Executor, Future
from typing import Any

from benchmarks.worker import Record

LATENCY = 0.02  # seconds that are assumed for a job's way there and back


class Recorder(Executor):
    """Runs each job at once. It claims so many workers that every job ends at its first split."""

    _max_workers = 10**6

    def __init__(self) -> None:
        self._jobs: list[tuple[int | None, float]] = []
        self._returned_by: dict[Any, int] = {}
        self._started = time.perf_counter()
        self._before = self._set_up = 0.0

    def submit(self, function: Callable[..., Any], brief: Any, job: Any) -> Future[Any]:
        started, done = time.perf_counter(), Future()
        done.set_result(reply := function(brief, job))
        seconds = time.perf_counter() - started
        if reply is not None:
            if not self._jobs:  # the only one that compiles the network
                self._before, self._set_up = started - self._started, seconds - reply.seconds
                seconds = reply.seconds
            parent = self._returned_by.get(job.start.parts[0].node.decisions)
            for part in reply.snapshot.parts:
                self._returned_by[part.node.decisions] = len(self._jobs)
            self._jobs.append((parent, seconds))
        return done

    def tree(self, seconds: float) -> Record:
        """Of a solve that took so long. Each job has the one that it waits for, and its time."""
        before = self._before if self._jobs else seconds
        merging = seconds - before - self._set_up - sum(taken for _, taken in self._jobs)
        return {
            "jobs": self._jobs,
            "before": before,
            "set_up": self._set_up,
            "merge": max(merging, 0.0) / max(len(self._jobs), 1),
        }


def simulate(tree: Record, workers: int) -> float:
    """The seconds of the search. A worker compiles at its first job; replies are merged in turn."""
    children = defaultdict(list)
    for job, (parent, _) in enumerate(tree["jobs"]):
        children[parent].append(job)
    now, ready, running, warm = tree["before"], children[None], [], 0
    while ready or running:
        while ready and len(running) < workers:
            job, is_cold = heapq.heappop(ready), len(running) == warm
            warm += is_cold
            seconds = LATENCY + tree["jobs"][job][1] + is_cold * tree["set_up"]
            heapq.heappush(running, (now + seconds, job))
        ended, job = heapq.heappop(running)
        now = max(now, ended) + tree["merge"]
        for child in children[job]:
            heapq.heappush(ready, child)
    return now


def seconds_at_root(tree: Record) -> float:
    """Until two jobs can run at once."""
    parents = [parent for parent, _ in tree["jobs"]]
    alone = next((job + 1 for job in range(len(parents)) if parents.count(job) > 1), len(parents))
    return tree["before"] + tree["set_up"] + sum(taken for _, taken in tree["jobs"][:alone])
