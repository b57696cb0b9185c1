"""What each method, the timed cuts, branching and a second thread add, by turning it off.

    python -m benchmarks.methods --output methods.jsonl
    python -m benchmarks.methods --output methods.jsonl --variants all "one thread" --only open/

The exit code is 1 if a solve failed, or a known value contradicts it.
"""

import argparse
import sys
from collections.abc import Iterator
from functools import partial
from statistics import geometric_mean, mean

from benchmarks import arguments, cases, days, measure, public
from benchmarks.cases import Case, Run
from benchmarks.gaps import gap
from benchmarks.markdown import duration, grouped, page, percent, share, table
from benchmarks.measure import charged_seconds, proved
from benchmarks.worker import Record, in_worker
from tdtsp.solve.methods import METHODS
from tdtsp.tree import Methods

ALL, ONE_THREAD = "all", "one thread"
VARIANTS = {
    ALL: Methods(),
    "no model": Methods(model=False),
    "no walks": Methods(walks=False),
    "no labelling": Methods(plain_labelling=False, widest_beam=0),
    "no timed cuts": Methods(timed_cuts=False),
    "no branching": Methods(branching=False),
    ONE_THREAD: Methods(),
}
FOLDERS = {
    "Tight windows": ("set1/40_*.json", "travel_time"),
    "Wide windows": ("open/*.json", "makespan"),
    "No time": ("tsplib/*.atsp", "travel_time"),
}
FILES_OF_A_KIND, TIME_LIMIT = 12, 10
LONG_SOLVE = 5.0  # seconds on one thread


def _cases(given: argparse.Namespace) -> Iterator[Case]:
    optima = public.hard(given.data)
    for kind, (pattern, objective) in FOLDERS.items():
        for file in public.files(given.data, pattern):
            load = partial(cases.read, given.data / file)
            yield Case(file, kind, 0, load, {objective: 1.0}, optima.get(file), None)
    for kind, name, stops in ("Ordinary days", "ordinary", 80), ("Full days", "full", 60):
        found = days.DAYS[name](given.ordinary)
        yield from (day._replace(kind=kind) for day in found if day.size == stops)


def solve(case: Case, task: Record) -> Record:
    limits = {key: task[key] for key in ("threads", "time_limit", "memory_limit")}
    if task["solver"] == ONE_THREAD:
        limits["threads"] = 1
    token = METHODS.set(VARIANTS[task["solver"]])
    try:
        return measure.solve(case.load, objective=case.objective, **limits)
    finally:
        METHODS.reset(token)


def _attempt(case: Case, task: Record) -> Record:
    from benchmarks.methods import solve  # a worker cannot import it from __main__

    return in_worker(partial(solve, case, task), cases.seconds_allowed(task), task["memory_limit"])


def report(runs: list[Run]) -> str:
    kinds = grouped(runs, lambda run: run.case.kind)
    return page(
        table(
            "Files proved, the geometric mean of the times, and the mean gap where any is left. "
            f"A solve without a proof counts as its limit, {runs[0].record['time_limit']:g} s.",
            (
                {"Files": kind} | {variant: _outcome(own) for variant, own in _variants(group)}
                for kind, group in kinds.items()
            ),
        ),
        table(
            f"Proofs that take one thread more than {LONG_SOLVE:g} s. "
            "Target: 1.7x, on at least ten.",
            _speed_up(runs),
        ),
    )


def _variants(runs: list[Run]) -> Iterator[tuple[str, list[Run]]]:
    yield from grouped(runs, lambda run: run.record["solver"]).items()


def _outcome(runs: list[Run]) -> str:
    proofs = [proved(run.record) for run in runs]
    seconds = geometric_mean(charged_seconds(run.record) for run in runs)
    left = "" if all(proofs) else f", {percent(mean(map(gap, runs)))}"
    return f"{share(proofs)}, {duration(seconds)}{left}"


def _speed_up(runs: list[Run]) -> Iterator[Record]:
    seconds = {(r.case.file, r.record["solver"]): r.record["seconds"] for r in runs if proved(r[1])}
    ratios = [
        alone / seconds[file, ALL]
        for (file, variant), alone in seconds.items()
        if variant == ONE_THREAD and alone > LONG_SOLVE and (file, ALL) in seconds
    ]
    if ratios:
        yield {
            "Files": len(ratios),
            "Speed-up, geometric mean": f"{geometric_mean(ratios):.2f}x",
            "Range": f"{min(ratios):.2f}x to {max(ratios):.2f}x",
        }


def main() -> int:
    parser = arguments.new_parser("methods", __doc__)
    parser.add_argument("--variants", nargs="+", choices=VARIANTS, default=list(VARIANTS))
    arguments.add_timed(parser, time_limits=str(TIME_LIMIT))
    parser.set_defaults(sample=FILES_OF_A_KIND * (len(FOLDERS) + 2))
    given = parser.parse_args()
    runs = cases.run(given, _cases(given), [TIME_LIMIT], lambda case: given.variants, _attempt)
    return cases.finish(runs, partial(report, runs))


if __name__ == "__main__":
    sys.exit(main())
