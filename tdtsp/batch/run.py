"""Read instances here, solve them elsewhere, and report each as it comes back."""

import os
import queue
import time
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import CancelledError, Executor, Future
from contextlib import ExitStack, suppress
from dataclasses import replace
from typing import Any

from tdtsp.batch.checkpoints import Checkpoints, Travelling
from tdtsp.batch.doubts import collected_warnings
from tdtsp.batch.journal import Journal, digest, open_journal
from tdtsp.batch.rows import CANCELLED, LOST, Failure, Row
from tdtsp.batch.workers import LocalWorkers, WorkerDied
from tdtsp.checkpoint import WhileUnfinished
from tdtsp.formats import read
from tdtsp.machine.quotas import default_memory_limit, usable_cores
from tdtsp.problem import InputError, Instance, Options, Result, scalars
from tdtsp.solve import solve

Source = Instance | str | os.PathLike[str]
Reply = tuple[Result, list[str], Travelling | None]

# An executor does not tell its size, and every job it holds keeps an instance in memory.
JOBS_FOR_AN_EXECUTOR = 256
MOST_WORKERS = 100_000
SECONDS_TO_STOP = 2.0
SECONDS_OF_A_WAIT = 0.25  # On Windows, Ctrl-C is noticed only between waits.


class ExecutorLost(Exception):
    """The executor has dropped its jobs or takes no more, as Dask does without its scheduler."""


def solve_many(
    instances: Iterable[Source],
    *,
    workers: int | None = None,
    executor: Executor | None = None,
    output: str | os.PathLike[str] | None = None,
    progress: Callable[[Row], object] | None = None,
    **keywords: Any,
) -> list[Result | Failure]:
    """Solve instances side by side, and return their results in the order given.

    A bad file or a killed worker gives a `Failure` in place of that one result. After Ctrl-C the
    list is still returned, with the status ``"cancelled"`` for what was not begun; and so it is,
    with a warning, if a cluster's scheduler is lost.

    Parameters
    ----------
    instances
        `Instance` objects or paths. Files are read in this process, so workers need no disk.
    workers
        How many to solve at once. By default as many local processes as fill the cores, or up to
        256 jobs in the hands of `executor`.
    executor
        Any `concurrent.futures.Executor` to use in place of local processes, such as Dask's
        ``client.get_executor()``. It is left running.
    output
        A file that gets a line of JSON for each instance as soon as it is done. What the file
        already holds for the same instance and keywords is not solved again. Beside it, a
        folder keeps a checkpoint for each unfinished instance, from which a later batch goes on.
    progress
        Called in this process with each finished `Row`: its ``position``, ``name`` and ``outcome``.
    **keywords
        Those of `solve`, for each instance. `threads` is 1 unless given, and local workers share
        the default `memory_limit` among them. `cancel` ends the whole batch, as Ctrl-C does.

    Raises
    ------
    InputError
        If a keyword is not valid, or `output` is not a batch's file.
    """
    if isinstance(instances, str | os.PathLike | Instance):
        raise InputError("solve_many takes a list of instances or paths. For one, use solve.")
    sources = list(instances)
    outcomes: list[Result | Failure] = [CANCELLED] * len(sources)

    def collect(row: Row) -> None:
        outcomes[row.position] = row.outcome
        if progress is not None and row.outcome.status != "cancelled":
            progress(row)

    try:
        run_batch(sources, keywords, collect, output=output, workers=workers, executor=executor)
    except ExecutorLost as lost:
        warnings.warn(str(lost), stacklevel=2)
    return outcomes


def run_batch(
    sources: Sequence[Source],
    keywords: Mapping[str, Any],
    report: Callable[[Row], None],
    *,
    output: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    reader: Callable[[Any], Instance] = read,
) -> bool:
    """Do the work of `solve_many`, giving each row to `report`. Return False if interrupted.

    Every row has been reported also when it raises `ExecutorLost`.
    """
    options = Options(**keywords)
    if options.write_model is not None:
        raise InputError("write_model names one file, so it is for solve, and not for a batch.")
    if options.checkpoint is not None:
        raise InputError("A batch keeps a checkpoint for each instance by itself. Give it output.")
    keywords = {**keywords, "threads": options.threads or 1, "initial_tour": options.initial_tour}
    keywords.pop("cancel", None)  # which is heard here, as Ctrl-C is
    if workers is not None:
        workers = scalars.whole(workers, "workers", 1, MOST_WORKERS)
    with ExitStack() as stack:
        journal = None if output is None else stack.enter_context(open_journal(output))
        checkpoints = Checkpoints(output, options, are_workers_local=executor is None)
        stack.callback(checkpoints.tidy)
        if executor is None:
            workers = workers or max(1, usable_cores() // keywords["threads"])
            workers = max(1, min(workers, len(sources)))
            keywords["memory_limit"] = options.memory_limit or default_memory_limit() / workers
            executor = stack.enter_context(LocalWorkers(workers))
            most_jobs = 2 * workers  # so that the next instance is read while these are solved
        else:
            most_jobs = workers or JOBS_FOR_AN_EXECUTOR
        batch = _Batch(executor, keywords, options, reader, journal, checkpoints, report)
        return batch.run(sources, most_jobs)


class _Batch:
    """The jobs in an executor's hands, and what to do with each when it comes back."""

    def __init__(
        self,
        executor: Executor,
        keywords: Mapping[str, Any],
        options: Options,
        reader: Callable[[Any], Instance],
        journal: Journal | None,
        checkpoints: Checkpoints,
        report: Callable[[Row], None],
    ) -> None:
        self._executor = executor
        self._keywords = keywords
        self._options = options
        self._reader = reader
        self._journal = journal
        self._checkpoints = checkpoints
        self._report = report
        self._stopping = False
        self._unreported: dict[int, Row] = {}
        self._jobs: dict[Future[Reply], tuple[Row, Instance]] = {}
        self._returned: queue.SimpleQueue[Future[Reply]] = queue.SimpleQueue()

    def run(self, sources: Sequence[Source], most_jobs: int) -> bool:
        rows = [Row(position, _name(source, position)) for position, source in enumerate(sources)]
        self._unreported = dict(enumerate(rows))
        try:
            for row, source in zip(rows, sources, strict=True):
                while len(self._jobs) >= most_jobs or not self._returned.empty():
                    self._collect()
                self._heed_cancel()
                self._begin(row, source)
            while self._jobs:
                self._collect()
        except KeyboardInterrupt:
            self._wind_down(CANCELLED)
            return False
        except ExecutorLost:
            self._wind_down(LOST)
            raise
        finally:
            for job in self._jobs:
                job.cancel()
        return True

    def _heed_cancel(self) -> None:
        cancel = self._options.cancel
        if cancel is not None and cancel.is_set() and not self._stopping:
            raise KeyboardInterrupt

    def _begin(self, row: Row, source: Source) -> None:
        try:
            with collected_warnings() as doubts:
                instance = source if isinstance(source, Instance) else self._reader(source)
            row = replace(row, warnings=tuple(doubts))
            earlier = None
            if self._journal is not None:
                row = replace(row, key=digest(instance, self._options))
                earlier = self._journal.earlier_result(row.key, instance)
                if earlier is None and (
                    earlier := self._journal.earlier_optimum(instance, self._options)
                ):
                    row = replace(row, warnings=tuple(dict.fromkeys(doubts + earlier.warnings)))
            if earlier is None:
                checkpoint = self._checkpoints.for_job(instance)
                job = self._executor.submit(_solve_one, instance, self._keywords, checkpoint)
                self._jobs[job] = row, instance
                job.add_done_callback(self._returned.put)
                return
            row = replace(row, outcome=earlier, skipped=True)
        except Exception as error:
            if type(error).__name__ == "ClosedClientError":  # Dask's, which may not be installed
                raise ExecutorLost(LOST.error) from None
            row = replace(row, outcome=_failure(error))
        self._finish(row)

    def _collect(self) -> None:
        """Wait a moment for one job, and report it if it comes back."""
        self._heed_cancel()
        try:
            job = self._returned.get(timeout=SECONDS_OF_A_WAIT)
        except queue.Empty:
            return
        row, instance = self._jobs.pop(job)
        try:
            result, doubts, checkpoint = job.result()
        except CancelledError:
            if self._stopping:
                return
            raise ExecutorLost(LOST.error) from None
        except Exception as error:
            self._finish(replace(row, outcome=_failure(error)))
            return
        if checkpoint is not None:
            doubts += checkpoint.store()
        result = replace(result, instance=instance)
        self._finish(replace(row, outcome=result, warnings=(*row.warnings, *doubts)))
        if result.stopped_by == "interrupt" and not self._stopping:
            raise KeyboardInterrupt  # `solve` caught the Ctrl-C that was meant for the batch

    def _finish(self, row: Row) -> None:
        if self._journal is not None:
            self._journal.append(row)
        del self._unreported[row.position]
        if not row.skipped:
            for doubt in row.warnings:
                named = doubt if doubt.startswith(row.name) else f"{row.name}: {doubt}"
                warnings.warn(named, stacklevel=2)
        self._report(row)

    def _wind_down(self, outcome: Failure) -> None:
        """Keep what the running jobs give back in a moment, and report the rest as cancelled."""
        self._stopping = True
        with suppress(KeyboardInterrupt):
            for job in self._jobs:
                job.cancel()
            deadline = time.monotonic()
            if isinstance(self._executor, LocalWorkers):
                self._executor.interrupt()
                deadline += SECONDS_TO_STOP
            while self._jobs and (time.monotonic() < deadline or not self._returned.empty()):
                self._collect()
        for row in self._unreported.values():
            self._report(replace(row, outcome=outcome))


def _solve_one(
    instance: Instance, keywords: Mapping[str, Any], checkpoint: WhileUnfinished | Travelling | None
) -> Reply:
    """The job that a worker runs. The sender has the instance, so it does not travel back."""
    with collected_warnings() as doubts:
        if isinstance(checkpoint, Travelling):
            result, after = checkpoint.solve(instance, keywords)
        else:
            result, after = solve(instance, **{**keywords, "checkpoint": checkpoint}), None
    return replace(result, instance=None), doubts, after


def _name(source: object, position: int) -> str:
    if isinstance(source, str | os.PathLike):
        return os.path.normpath(source)
    return f"instances[{position}]"


def _failure(error: Exception) -> Failure:
    if isinstance(error, InputError | WorkerDied):
        return Failure("error", str(error))
    return Failure("error", f"{type(error).__name__}: {error}".removesuffix(": "))
