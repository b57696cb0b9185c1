"""The Markdown summary of what the rules cost."""

import math
from collections.abc import Iterator
from statistics import mean, median

from benchmarks.cases import Run
from benchmarks.markdown import duration, grouped, page, percent, share, table
from benchmarks.measure import charged_seconds, proved
from benchmarks.public import NOISE
from benchmarks.worker import Record

NO_RULE = "none"


def report(set1: list[Run], days: list[Run], threads: int) -> str:
    return page(
        f"Threads: {threads}. On every file counted, the rule changes what the best tour without "
        'it costs, or rules it out. "Optimum moved" leaves out those where another tour ties.',
        table(
            "Set 1: the time to a proof, and its ratio to that of the same files without the rule. "
            "A solve without a proof counts as its limit. Targets: a median under 1 s with "
            "optional stops, and a ratio of 5 for each other rule.",
            _proofs(set1),
        ),
        table(
            "Ordinary days: the excess over the tour at the longest limit. Target: 2% after 2 s.",
            _tours(days),
        ),
    )


def _by_rule(runs: list[Run]) -> tuple[dict[str, Record], dict[tuple[str, float], list[Run]]]:
    """The records without a rule by file, and the other runs by rule and time limit."""
    plain = {run.case.file: run.record for run in runs if run.record["rule"] == NO_RULE}
    ruled = (run for run in runs if run.record["rule"] != NO_RULE)
    return plain, grouped(ruled, lambda run: (run.record["rule"], run.record["time_limit"]))


def _proofs(runs: list[Run]) -> Iterator[Record]:
    plain, groups = _by_rule(runs)
    for (rule, seconds), group in groups.items():
        times = [charged_seconds(run.record) for run in group]
        before = median(charged_seconds(plain[run.case.file]) for run in group)
        yield _label(rule, seconds, group, plain) | {
            "Proved": share(proved(run.record) for run in group),
            "Median": duration(median(times)),
            "Without": duration(before),
            "Ratio": f"{median(times) / before:.1f}",
            "Longest": f"{duration(max(times))} ({group[times.index(max(times))].case.file})",
        }


def _tours(runs: list[Run]) -> Iterator[Record]:
    plain, groups = _by_rule(runs)
    longest = max((seconds for _, seconds in groups), default=0)
    for (rule, seconds), group in groups.items():
        best = {run.case.file: run.record["cost"] for run in groups[rule, longest]}
        excesses = {
            run.case.file: math.inf
            if best[run.case.file] is None
            else run._replace(case=run.case._replace(best=best[run.case.file])).excess
            for run in group
        }
        worst = max(excesses, key=excesses.get)
        yield _label(rule, seconds, group, plain) | {
            "Mean": percent(mean(excesses.values())),
            "Worst": f"{percent(excesses[worst])} ({worst})",
        }


def _label(rule: str, seconds: float, group: list[Run], plain: dict[str, Record]) -> Record:
    costs = [(run.record["cost"], plain[run.case.file]["cost"]) for run in group]
    return {
        "Rule": rule,
        "Limit": f"{seconds:g} s",
        "Files": f"{len(group)} of {len(plain)}",
        "Optimum moved": share(abs(now - was) > NOISE for now, was in costs if now is not None),
    }
