"""The gap that a solve reports on ordinary days of up to 150 stops, when its time limit ends it.

    python -m benchmarks.gaps --output gaps.jsonl
    python -m benchmarks.gaps --output gaps.jsonl --sample 7 --time-limits 3

The exit code is 1 if a solve failed, or its bound is above the best known tour.
"""

import sys
from functools import partial
from statistics import mean

from benchmarks import arguments, cases
from benchmarks.cases import MOST_STOPS_OF_A_SMALL_DAY, Run
from benchmarks.markdown import duration, grouped, page, percent, share, table
from benchmarks.measure import proved
from benchmarks.worker import Record

TARGETS = {3: "4% on average", 30: "1% on average, 4% at worst, all proved up to 60"}
FEW = 60  # customers


def gap(run: Run) -> float:
    """Without a tour, nothing is known."""
    return 1.0 if run.record.get("gap") is None else run.record["gap"]


def report(runs: list[Run], threads: int) -> str:
    by_limit = grouped(runs, lambda run: run.record["time_limit"])
    return page(
        table(
            f"The reported gap; threads: {threads}. A solve without a tour counts as 100%.",
            (
                {"Limit": f"{seconds:g} s"}
                | _summary(group)
                | {"Target": TARGETS.get(seconds, "-")}
                for seconds, group in by_limit.items()
            ),
        ),
        table(
            "By kind of day.",
            (
                {"Limit": f"{seconds:g} s", "Kind": kind} | _summary(of_kind)
                for seconds, group in by_limit.items()
                for kind, of_kind in grouped(group, lambda run: run.case.kind).items()
            ),
        ),
        table(
            "Each day: the gap, or the time to a proof.",
            (
                {"File": file} | {run.label["Limit"]: _outcome(run) for run in group}
                for file, group in grouped(runs, lambda run: run.case.file).items()
            ),
        ),
    )


def _summary(runs: list[Run]) -> Record:
    worst = max(runs, key=gap)
    return {
        "Days": len(runs),
        "Mean": percent(mean(map(gap, runs))),
        "Worst": f"{percent(gap(worst))} ({worst.case.file})",
        "Proved": share(proved(run.record) for run in runs),
        f"Proved, up to {FEW}": share(proved(run.record) for run in runs if run.case.size <= FEW),
    }


def _outcome(run: Run) -> str:
    return duration(run.record["seconds"]) if proved(run.record) else percent(gap(run))


def main() -> int:
    parser = arguments.new_parser("gaps", __doc__, folders=None)
    arguments.add_timed(parser, time_limits=" ".join(map(str, TARGETS)))
    given = parser.parse_args()

    days = cases.ordinary_days(given.ordinary)
    small = (day for day in days if day.size <= MOST_STOPS_OF_A_SMALL_DAY)
    runs = cases.run(given, small, list(TARGETS))
    return cases.finish(runs, partial(report, runs, given.threads))


if __name__ == "__main__":
    sys.exit(main())
