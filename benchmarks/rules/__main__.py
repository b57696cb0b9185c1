"""Add each rule in turn, so that it binds, to Set 1 at 40 customers and to the days of 80 stops.

    python -m benchmarks.rules set1 days --output rules.jsonl
    python -m benchmarks.rules days --output rules.jsonl --sample 3 --rules break --time-limits 2 20

Each rule is fitted to the tours that the same output holds for the file without rules, and a file
on which it cannot bind is left out. A rule never takes away the last tour, so the exit code is 1 if
a solve finds a file infeasible, or fails.
"""

import argparse
import sys
from collections.abc import Iterator
from functools import partial

from benchmarks import arguments, cases, days, journal, measure, public
from benchmarks.cases import Case, Run
from benchmarks.public import Known
from benchmarks.rules.additions import RULES, solve_with
from benchmarks.rules.report import NO_RULE, report
from benchmarks.worker import Record, in_worker

CUSTOMERS, STOPS = 40, 80
TIME_LIMITS = {"set1": [60], "days": [2, 60]}
QUICKEST, QUICKEST_SECONDS = "none, for duration", 2


def _cases(given: argparse.Namespace, part: str) -> Iterator[Case]:
    if part == "days":
        yield from (day for day in days.ordinary(given.ordinary) if day.size == STOPS)
        return
    for file in public.files(given.data, f"set1/{CUSTOMERS}_*.json"):
        load = partial(cases.read, given.data / file)
        yield Case(file, "set1", CUSTOMERS, load, {"travel_time": 1.0}, None, None)


def _runs(given: argparse.Namespace, part: str) -> list[Run]:
    by_file = {case.file: case for case in cases.chosen(given, _cases(given, part))}
    time_limits = given.time_limits or TIME_LIMITS[part]
    fixed = {"solver": measure.OURS, "threads": given.threads, "memory_limit": given.memory_limit}
    tours: dict[str, list[list[str]]] = {}

    def attempt(task: Record) -> Record:
        case, rule = by_file[task["file"]], task["rule"]
        if rule in RULES:
            job = partial(solve_with, RULES[rule], case, tours[case.file], task)
            return in_worker(job, cases.seconds_allowed(task), task["memory_limit"])
        goal = {"duration": 1.0} if rule == QUICKEST else case.objective
        return cases.solve(case._replace(objective=goal), task)

    def complete(files: list[str], rules: list[str], limits: list[float]) -> list[Record]:
        tasks = [
            {"file": file, "rule": rule, "time_limit": seconds} | fixed
            for file in files
            for rule in rules
            for seconds in limits
        ]
        return journal.complete(given.output, tasks, attempt, given.jobs)

    # Only Set 1 is timed without rules. A day's tours are just there to fit the rules to.
    seconds = max(time_limits) if part == "set1" else QUICKEST_SECONDS
    plain = complete(list(by_file), [NO_RULE], [seconds])
    quickest = complete(list(by_file), [QUICKEST], [QUICKEST_SECONDS])
    for best, quick in zip(plain, quickest, strict=True):
        if best.get("tour"):
            tours[best["file"]] = [best["tour"], quick.get("tour") or best["tour"]]
    ruled = [
        r for r in complete(list(tours), given.rules, time_limits) if r["status"] != "left out"
    ]
    has_a_tour = Known(float("inf"))
    return [Run(by_file[record["file"]], record) for record in plain] + [
        Run(by_file[record["file"]]._replace(known=has_a_tour), record) for record in ruled
    ]


def main() -> int:
    parser = arguments.new_parser("rules", __doc__)
    add = parser.add_argument
    add("parts", nargs="*", metavar="PART", help="set1 or days (default: both)")
    add("--rules", nargs="+", choices=RULES, default=list(RULES), help="default: all")
    arguments.add_timed(parser, time_limits="60 for set1, 2 and 60 for days")
    given = parser.parse_args()

    runs = {part: _runs(given, part) for part in arguments.parts(parser, given.parts, TIME_LIMITS)}
    set1, on_days = (runs.get(part, []) for part in TIME_LIMITS)
    return cases.finish(set1 + on_days, partial(report, set1, on_days, given.threads))


if __name__ == "__main__":
    sys.exit(main())
