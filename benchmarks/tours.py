"""How far above the best known tour a solve is when its time limit ends it.

    python -m benchmarks.tours all --output tours.jsonl --proofs suites.jsonl
    python -m benchmarks.tours ordinary --output tours.jsonl --sample 7 --time-limits 0.5 1

No best tours are published for wide/ and large/. They come from --proofs, the output of the suites
of those names. Without a best known, a tour is held against that of the longest solve, or else
against its own bound. The exit code is 1 if a solve failed or a known value contradicts it.
"""

import argparse
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import mean
from typing import NamedTuple

from benchmarks import arguments, cases, journal, public
from benchmarks.cases import Case, Run
from benchmarks.days import DAYS
from benchmarks.markdown import duration, grouped, number, page, percent, table
from benchmarks.worker import Record

MOST_STOPS_OF_A_SMALL_TSP = 450
TRAVEL_TIME = {"travel_time": 1.0}
FAR = 0.01  # a tour with more excess than this is listed


class Trial(NamedTuple):
    """A set of files, and the target for each time limit."""

    cases: Callable[[argparse.Namespace], Iterator[Case]]
    targets: dict[float, str]


def _days(name: str, targets: dict[float, str]) -> dict[str, Trial]:
    return {name: Trial(lambda given: DAYS[name](given.ordinary), targets)}


def _tsplib(given: argparse.Namespace, *, small: bool) -> Iterator[Case]:
    optima = public.hard(given.data)
    for file in public.files(given.data, "tsplib/*.tsp", "tsplib/*.atsp"):
        size, load = public.tsplib_size(file), partial(cases.read, given.data / file)
        if (size <= MOST_STOPS_OF_A_SMALL_TSP) == small:
            kind = Path(file).suffix.lstrip(".")
            known = optima.get(file)
            yield Case(file, kind, size, load, TRAVEL_TIME, known, known and known.cost)


def _speed_zones(given: argparse.Namespace, *, folder: str) -> Iterator[Case]:
    on_grids = public.on_any_grid(given.data)
    records = journal.read(given.proofs) if given.proofs else []
    tours = [record for record in records if record.get("suite") == folder and record["cost"]]
    best = {record["file"]: record["cost"] for record in sorted(tours, key=lambda r: -r["cost"])}
    for file in public.files(given.data, f"{folder}/*.json"):
        size, load = public.size(file), partial(cases.read, given.data / file)
        yield Case(file, f"n = {size}", size, load, TRAVEL_TIME, on_grids.get(file), best.get(file))


TRIALS = {
    **_days("ordinary", {0.25: "5% on average", 2: "0.1% on average, 1% on each"}),
    **_days("ordinary-400", {10: "1% on each"}),
    **_days("full", {2: "1% on average, 3% on each"}),
    **_days("town-seeds", {2: "0% on each"}),
    **_days("one-rule", {2: "1.5% on each", 60: "-"}),
    "tsplib": Trial(partial(_tsplib, small=True), {2: "1% on each"}),
    "tsplib-large": Trial(partial(_tsplib, small=False), {10: "2% on each"}),
    "wide": Trial(partial(_speed_zones, folder="wide"), {2: "1% on each"}),
    "large": Trial(partial(_speed_zones, folder="large"), {2: "1% on each"}),
}


def report(trials: dict[str, list[Run]], threads: int) -> str:
    trials = {name: list(filter(_may_have_a_tour, _with_best(of))) for name, of in trials.items()}
    groups = [
        ({"Set": name, "Limit": f"{seconds:g} s"}, TRIALS[name].targets.get(seconds, "-"), group)
        for name, runs in trials.items()
        for seconds, group in grouped(runs, lambda run: run.record["time_limit"]).items()
    ]
    return page(
        table(
            f"Excess over the best known tour; threads: {threads}. Latency counts from the start's "
            "opening. Below zero, the solve beat the best known. "
            "Files that it proved infeasible are left out.",
            (label | _summary(runs) | {"Target": target} for label, target, runs in groups),
        ),
        table(
            "By kind.",
            (
                label | {"Kind": kind} | _summary(group)
                for label, _, runs in groups
                for kind, group in grouped(runs, lambda run: run.case.kind).items()
            ),
        ),
        table(
            f"More than {FAR:.0%} above the best known, at the longest limit of their set.",
            (row for runs in trials.values() for row in _far(runs)),
        ),
    )


def _with_best(runs: list[Run]) -> Iterator[Run]:
    """Where no best tour is known, the longest solve of a file stands in for it."""
    for own in grouped(runs, lambda run: run.case.file).values():
        case, longest = max(own, key=lambda run: run.record["time_limit"])
        if case.best is not None or len(own) == 1:
            yield from own
        else:
            case = case._replace(best=longest["cost"])
            yield from (Run(case, run.record) for run in own if run.record is not longest)


def _may_have_a_tour(run: Run) -> bool:
    return run.case.best is not None or run.record["status"] != "infeasible"


def _summary(runs: list[Run]) -> Record:
    worst = max(runs, key=lambda run: run.excess)
    return {
        "Files": len(runs),
        "Mean": percent(mean(run.excess for run in runs)),
        "Worst": f"{percent(worst.excess)} ({Path(worst.case.file).stem})",
        "Longest solve": duration(max(run.record.get("seconds", 0) for run in runs)),
    }


def _far(runs: list[Run]) -> Iterator[Record]:
    longest = max((run.record["time_limit"] for run in runs), default=0)
    for run in runs:
        if run.record["time_limit"] == longest and run.excess > FAR:
            best = "its own bound" if run.case.best is None else number(run.case.best)
            cost = number(run.record["cost"])
            yield run.label | {"Cost": cost, "Best known": best, "Excess": percent(run.excess)}


def main() -> int:
    parser = arguments.new_parser("tours", __doc__)
    add = parser.add_argument
    add("sets", nargs="+", choices=[*TRIALS, "all"], metavar="SET", help="%(choices)s")
    add("--proofs", type=arguments.existing, help="the output of the suites wide and large")
    arguments.add_timed(parser, time_limits="those of each set's targets")
    given = parser.parse_args()

    trials = {
        name: cases.run(given, TRIALS[name].cases(given), list(TRIALS[name].targets))
        for name in (TRIALS if "all" in given.sets else given.sets)
    }
    runs = [run for runs in trials.values() for run in runs]
    return cases.finish(runs, partial(report, trials, given.threads))


if __name__ == "__main__":
    sys.exit(main())
