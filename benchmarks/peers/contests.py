"""Who meets whom, on which files, and one solver's attempt at one of them."""

import time
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

import tdtsp
from benchmarks import measure, public
from benchmarks.worker import Record, in_worker

OURS = "tdtsp"


class Peer(NamedTuple):
    module: str  # of this package, imported only in the worker that runs it
    distribution: str
    target: str


PEERS = {
    "HiGHS": Peer("highs", "highspy", "1,000x"),
    "DIDPPy": Peer("didp", "didppy", "20x"),
    "PyVRP": Peer("vrp", "pyvrp", "as good a tour"),
}


class Contest(NamedTuple):
    objective: str
    time_step: int | None
    patterns: tuple[str, ...]
    peers: tuple[str, ...]

    def sample(self, data: Path, count: int, seed: int) -> list[str]:
        """Of each pattern, `count` files that are not known to have no tour."""
        tourless = {file for file, known in public.at_step_1(data).items() if known.cost is None}
        groups = (set(public.files(data, pattern)) - tourless for pattern in self.patterns)
        return [file for group in groups for file in public.sample(group, count, seed)]


_SPEED_ZONES = ("set1/*.json", "w100/*.json", "wide/*.json")
TO_A_PROOF = {
    "Travel time, step 1": Contest("travel_time", 1, _SPEED_ZONES, ("HiGHS", "DIDPPy")),
    "Makespan, step 1": Contest("makespan", 1, _SPEED_ZONES, ("DIDPPy",)),
}
AT_EQUAL_TIME = {"Static travel time": Contest("travel_time", None, ("static/*/*",), ("PyVRP",))}
CONTESTS = TO_A_PROOF | AT_EQUAL_TIME


def attempt(data: Path, task: Record) -> Record:
    contest, path = CONTESTS[task["contest"]], data / task["file"]
    limits = {key: task[key] for key in ("time_limit", "memory_limit")}
    if task["solver"] == OURS:
        options = {"objective": contest.objective, "time_step": contest.time_step, "threads": 1}
        job = partial(measure.solve, partial(tdtsp.read, path), **options, **limits)
    else:
        job = partial(_run_peer, PEERS[task["solver"]], path, contest.objective, task["time_limit"])
    return in_worker(job, **limits)


def _run_peer(peer: Peer, path: Path, objective: str, time_limit: float) -> Record:
    """As for tdtsp, the clock starts with the `Instance` in memory and the library imported."""
    solve, instance = import_module(f"benchmarks.peers.{peer.module}").solve, tdtsp.read(path)
    cpu_started, started = time.process_time(), time.perf_counter()
    record = solve(
        instance, objective, lambda: max(started + time_limit - time.perf_counter(), 0.0)
    )
    seconds, cpu_seconds = time.perf_counter() - started, time.process_time() - cpu_started
    return record | {"seconds": seconds, "cpu_seconds": cpu_seconds}
