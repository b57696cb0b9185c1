"""The Markdown summary of the heuristics' tours."""

import math
from collections.abc import Iterator
from statistics import mean

from benchmarks.cases import Run
from benchmarks.markdown import grouped, page, percent, table
from benchmarks.measure import OURS
from benchmarks.worker import Record

TIE = 1e-4  # of excess


def report(runs: list[Run], conditions: str) -> str:
    by_limit = grouped(runs, lambda run: run.record["time_limit"])
    return page(
        conditions,
        *(
            table(
                f"Mean excess over the best known tour after {seconds:g} s, on the days for which "
                "a solver has a tour. A dash: it cannot model such a day.",
                _means(group),
            )
            for seconds, group in by_limit.items()
        ),
        table(
            "Where a peer's tour is better.",
            (row for group in by_limit.values() for row in _losses(group)),
        ),
    )


def mean_excess(excesses: list[float]) -> float:
    """Over the days with a tour; inf if there is none."""
    return mean([excess for excess in excesses if excess < math.inf] or [math.inf])


def _means(runs: list[Run]) -> Iterator[Record]:
    for kind, of_kind in grouped(runs, lambda run: run.case.kind).items():
        row = {"Kind": kind, "Days": len({run.case.file for run in of_kind})}
        for solver, own in grouped(of_kind, lambda run: run.record["solver"]).items():
            excesses = [run.excess for run in own]
            row[solver] = percent(mean_excess(excesses))
            if 0 < (missing := excesses.count(math.inf)) < len(own):
                row[solver] += f" (no tour on {missing})"
        yield row


def _losses(runs: list[Run]) -> Iterator[Record]:
    ours = {run.case.file: run.excess for run in runs if run.record["solver"] == OURS}
    for run in runs:
        if run.excess < ours[run.case.file] - TIE:
            yield run.label | {
                "Peer": run.record["solver"],
                "Its excess": percent(run.excess),
                "Ours": percent(ours[run.case.file]),
            }
