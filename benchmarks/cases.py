"""Instances to solve against the clock, and how far a tour is above the best that is known."""

import argparse
import math
import sys
import warnings
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import tdtsp
from benchmarks import arguments, journal, measure, public
from benchmarks.markdown import table
from benchmarks.public import Known
from benchmarks.worker import Record, in_worker

_SECONDS_TO_LOAD = 120.0  # and for a peer to build its model


class Case(NamedTuple):
    """`known` is a tour's cost that no bound may pass; `best` is what excess is measured from."""

    file: str
    kind: str
    size: int
    load: Callable[[], tdtsp.Instance]
    objective: dict[str, float]
    known: Known | None
    best: float | None
    seed: int = 0


class Run(NamedTuple):
    """One solver's attempt at a case."""

    case: Case
    record: Record

    @property
    def excess(self) -> float:
        return self.excess_of(self.record["cost"])

    def excess_of(self, cost: float | None) -> float:
        """Over the best known cost, or else over the run's own bound; inf without a tour.

        As for the gap, times count from the start's opening.
        """
        if cost is None:
            return math.inf
        best = self.record["bound"] if self.case.best is None else self.case.best
        above_offset = best - self.record["clock_offset"]
        return (cost - best) / above_offset if above_offset > 0 else math.inf

    @property
    def label(self) -> Record:
        return {"File": self.case.file, "Limit": f"{self.record['time_limit']:g} s"}


def read(path: Path) -> tdtsp.Instance:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*(Ignoring|as an orienteering problem)")
        return tdtsp.read(path)


def chosen(given: argparse.Namespace, cases: Iterable[Case]) -> list[Case]:
    """Those that --only and --sample leave."""
    by_file = {case.file: case for case in cases}
    files = arguments.only(given, by_file)
    files = public.sample(files, given.sample, given.seed, lambda file: by_file[file].kind)
    return [by_file[file] for file in files]


def solve(case: Case, task: Record) -> Record:
    limits = {key: task[key] for key in ("threads", "time_limit", "memory_limit")}
    job = partial(measure.solve, case.load, objective=case.objective, seed=case.seed, **limits)
    return in_worker(job, seconds_allowed(task), task["memory_limit"])


def seconds_allowed(task: Record) -> float:
    return task["time_limit"] + _SECONDS_TO_LOAD


def run(
    given: argparse.Namespace,
    cases: Iterable[Case],
    time_limits: Sequence[float],
    solvers: Callable[[Case], Iterable[str]] = lambda case: [measure.OURS],
    attempt: Callable[[Case, Record], Record] = solve,
) -> list[Run]:
    """Give each chosen case to each of its solvers for each time limit, unless that is done."""
    by_file = {case.file: case for case in chosen(given, cases)}
    limits = {"threads": given.threads, "memory_limit": given.memory_limit}
    tasks = [
        {"file": file, "solver": solver, "time_limit": seconds} | limits
        for seconds in given.time_limits or time_limits
        for file, case in by_file.items()
        for solver in solvers(case)
    ]
    records = journal.complete(
        given.output, tasks, lambda task: attempt(by_file[task["file"]], task), given.jobs
    )
    return [Run(by_file[record["file"]], record) for record in records]


def finish(runs: Sequence[Run], report: Callable[[], str]) -> int:
    """Print the report and any faults, and return the exit code."""
    if not runs:
        sys.exit("There are no files to solve. Does --only name any?")
    print(report())
    faults = [
        run.label | {"Solver": run.record["solver"], "Fault": fault}
        for run in runs
        if (fault := measure.fault(run.record, run.case.known))
    ]
    if faults:
        print(f"\n{table(measure.FAULTS, faults)}")
    return int(bool(faults))
