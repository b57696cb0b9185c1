"""Who meets whom, on which files, and one solver's attempt at one of them."""

import time
from collections.abc import Callable
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

import tdtsp
from benchmarks import measure, public
from benchmarks.measure import OURS
from benchmarks.worker import Record, in_worker


class Peer(NamedTuple):
    module: str  # of this package, imported only in the worker that runs it
    distribution: str
    target: str
    has_threads: bool = False


PEERS = {
    "HiGHS": Peer("highs", "highspy", "1,000x"),
    "DIDPPy": Peer("didp", "didppy", "20x"),
    "CP-SAT": Peer("circuit", "ortools", "over 1x", has_threads=True),
    "PyVRP": Peer("vrp", "pyvrp", "as good a tour"),
}


class Contest(NamedTuple):
    title: str
    objective: str
    time_step: int | None
    patterns: tuple[str, ...]
    peers: tuple[str, ...]
    takes: Callable[[str], bool] = lambda file: True

    def files(self, data: Path) -> list[list[str]]:
        """Of each pattern, the files that are not known to have no tour."""
        tourless = {file for file, known in public.at_step_1(data).items() if known.cost is None}
        groups = (set(public.files(data, pattern)) - tourless for pattern in self.patterns)
        return [list(filter(self.takes, group)) for group in groups]


_SPEED_ZONES = ("set1/*.json", "w100/*.json", "wide/*.json")
TO_A_PROOF = {
    "travel-time": Contest(
        "Travel time, step 1", "travel_time", 1, _SPEED_ZONES, ("HiGHS", "DIDPPy")
    ),
    "makespan": Contest("Makespan, step 1", "makespan", 1, _SPEED_ZONES, ("DIDPPy",)),
    "tsplib": Contest(
        "TSPLIB", "travel_time", None, ("tsplib/*",), ("CP-SAT",), public.is_for_a_proof
    ),
}
AT_EQUAL_TIME = {
    "static": Contest("Static travel time", "travel_time", None, ("static/*/*",), ("PyVRP",))
}
CONTESTS = TO_A_PROOF | AT_EQUAL_TIME


def attempt(data: Path, task: Record) -> Record:
    contest, path = CONTESTS[task["contest"]], data / task["file"]
    limits = {key: task[key] for key in ("time_limit", "memory_limit")}
    if task["solver"] == OURS:
        options = {"objective": contest.objective, "time_step": contest.time_step} | limits
        job = partial(measure.solve, partial(tdtsp.read, path), threads=task["threads"], **options)
    else:
        job = partial(_run_peer, path, contest.objective, task)
    return in_worker(job, **limits)


def _run_peer(path: Path, objective: str, task: Record) -> Record:
    """As for tdtsp, the clock starts with the `Instance` in memory and the library imported."""
    peer = PEERS[task["solver"]]
    solve, instance = import_module(f"benchmarks.peers.{peer.module}").solve, tdtsp.read(path)
    if peer.has_threads:
        solve = partial(solve, threads=task["threads"])
    cpu_started, started = time.process_time(), time.perf_counter()
    deadline = started + task["time_limit"]
    record = solve(instance, objective, lambda: max(deadline - time.perf_counter(), 0.0))
    seconds, cpu_seconds = time.perf_counter() - started, time.process_time() - cpu_started
    return record | {"seconds": seconds, "cpu_seconds": cpu_seconds}
