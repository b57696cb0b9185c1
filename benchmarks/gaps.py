"""The gap that a solve reports on working days, when its time limit ends it.

    python -m benchmarks.gaps all --output gaps.jsonl
    python -m benchmarks.gaps ordinary --output gaps.jsonl --sample 7 --time-limits 3

The exit code is 1 if a solve failed, or its bound is above the best known tour.
"""

import sys
from functools import partial
from pathlib import Path
from statistics import mean

from benchmarks import arguments, cases
from benchmarks.cases import Run
from benchmarks.days import DAYS
from benchmarks.markdown import duration, grouped, page, percent, share, table
from benchmarks.measure import proved
from benchmarks.worker import Record

TARGETS = {  # by set of days, and by time limit
    "ordinary": {3: "4% on average", 30: "1% on average, 4% on each; proved up to 60 stops"},
    "plain-400": {30: "8%"},
    "plain-1000": {30: "15%"},
    "one-rule": {30: "5% on each"},
    "rested-shops-overfull": {30: "2% on average; proved at 30 stops"},
    "busy-courier": {30: "10% on average; proved at 30 stops"},
    "town": {30: "3%"},
}
SIZES = (30, 60, 80)  # up to which the proofs are counted apart


def gap(run: Run) -> float:
    """Without a tour, nothing is known."""
    return 1.0 if run.record.get("gap") is None else run.record["gap"]


def report(sets: dict[str, list[Run]], threads: int) -> str:
    groups = [
        ({"Set": name, "Limit": f"{seconds:g} s"}, TARGETS[name].get(seconds, "-"), group)
        for name, runs in sets.items()
        for seconds, group in grouped(runs, lambda run: run.record["time_limit"]).items()
    ]
    return page(
        table(
            f"The reported gap; threads: {threads}. A solve without a tour counts as 100%.",
            (label | _summary(runs) | {"Target": target} for label, target, runs in groups),
        ),
        table(
            "By kind of day.",
            (
                label | {"Kind": kind} | _summary(of_kind)
                for label, _, runs in groups
                for kind, of_kind in grouped(runs, lambda run: run.case.kind).items()
            ),
        ),
        table(
            "Each day: the gap, or the time to a proof.",
            (
                {"File": file} | {run.label["Limit"]: _outcome(run) for run in group}
                for runs in sets.values()
                for file, group in grouped(runs, lambda run: run.case.file).items()
            ),
        ),
    )


def _summary(runs: list[Run]) -> Record:
    worst = max(runs, key=gap)
    return {
        "Mean": percent(mean(map(gap, runs))),
        "Worst": f"{percent(gap(worst))} ({Path(worst.case.file).stem})",
        "Proved": share(proved(run.record) for run in runs),
        **{
            f"Up to {size} stops": share(proved(r.record) for r in runs if r.case.size <= size)
            for size in SIZES
        },
    }


def _outcome(run: Run) -> str:
    return duration(run.record["seconds"]) if proved(run.record) else percent(gap(run))


def main() -> int:
    parser = arguments.new_parser("gaps", __doc__, folders=None)
    parser.add_argument(
        "sets", nargs="+", choices=[*TARGETS, "all"], metavar="SET", help="%(choices)s"
    )
    arguments.add_timed(parser, time_limits="those of each set's targets")
    given = parser.parse_args()

    sets = {
        name: cases.run(given, DAYS[name](given.ordinary), list(TARGETS[name]))
        for name in (TARGETS if "all" in given.sets else given.sets)
    }
    runs = [run for runs in sets.values() for run in runs]
    return cases.finish(runs, partial(report, sets, given.threads))


if __name__ == "__main__":
    sys.exit(main())
