"""The ways in which one proof is made: in one run, in many, on Dask, and on record."""

import itertools
import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from unittest.mock import patch

import tdtsp
from benchmarks import measure
from benchmarks.long_proofs.simulation import Recorder
from benchmarks.worker import Record
from tdtsp.checkpoint import Keeper

RUNS, MOST_RUNS = 10, 50
WORKERS = 2


def unbroken(instance: tdtsp.Instance, **options: Any) -> Record:
    """With a checkpoint, whose time is taken off: the search is the same without one."""
    spent: list[float] = []
    with TemporaryDirectory() as folder, _timed("_write", spent), _timed("renew", spent):
        record = measure.solve(lambda: instance, checkpoint=Path(folder, "kept"), **options)
    return record | {"seconds": record["seconds"] - sum(spent), "writing": sum(spent)}


def going_on(instance: tdtsp.Instance, unbroken_seconds: float, **options: Any) -> Record:
    """Runs of a tenth of the unbroken one's time each, until there is a proof."""
    seconds, largest = 0.0, 0
    with TemporaryDirectory() as folder:
        path = Path(folder, "kept")
        options |= {"checkpoint": path, "time_limit": unbroken_seconds / RUNS}
        for runs in itertools.count(1):
            record = measure.solve(lambda: instance, **options)
            seconds, largest = seconds + record["seconds"], max(largest, path.stat().st_size)
            if measure.proved(record) or runs == MOST_RUNS:
                break
    return record | {"seconds": seconds, "runs": runs, "bytes": largest}


def on_dask(instance: tdtsp.Instance, **options: Any) -> Record:
    """The cluster is started off the clock, and its workers load tdtsp there."""
    from distributed import Client, LocalCluster

    size = {"n_workers": WORKERS, "threads_per_worker": 1, "memory_limit": 0}
    quiet = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": logging.ERROR}
    with LocalCluster(**size, **quiet) as cluster, Client(cluster) as client:
        client.run(measure.warm_up)
        return measure.solve(lambda: instance, executor=client.get_executor(), **options)


def recorded(instance: tdtsp.Instance, **options: Any) -> Record:
    recorder = Recorder()
    record = measure.solve(lambda: instance, executor=recorder, **options)
    return record | {"tree": recorder.tree(record["seconds"])}


@contextmanager
def _timed(name: str, spent: list[float]) -> Iterator[None]:
    method: Callable[..., None] = getattr(Keeper, name)

    def timed(*arguments: Any, **keywords: Any) -> None:
        started = time.perf_counter()
        method(*arguments, **keywords)
        spent.append(time.perf_counter() - started)

    with patch.object(Keeper, name, timed):
        yield
