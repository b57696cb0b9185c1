"""Solve suites of public files, and print a summary against their known values and targets.

    python -m benchmarks.suites grid off-grid --output suites.jsonl
    python -m benchmarks.suites wide --output suites.jsonl --jobs 2 --threads 1 --time-limit 10
    python -m benchmarks.suites wide --output suites.jsonl --redo-unproved

Each solve has a process of its own and adds a line to the output. A file that has a line there is
not solved again. The exit code is 1 if a solve failed or a known value contradicts it.
"""

import argparse
import sys
from functools import partial

from benchmarks import arguments, journal, measure, public
from benchmarks.suites.catalogue import SUITES
from benchmarks.suites.report import Solve, report
from benchmarks.worker import Record, in_worker


def run(name: str, given: argparse.Namespace) -> list[Solve]:
    suite = SUITES[name]
    limits = {
        "threads": given.threads or suite.threads,
        "time_limit": given.time_limit or suite.seconds,
        "memory_limit": given.memory_limit,
    }

    def solve(task: Record) -> Record:
        load = partial(suite.read, given.data / task["file"])
        job = partial(measure.solve, load, **suite.options, **limits)
        return limits | in_worker(job, limits["time_limit"], given.memory_limit)

    def outdated(record: Record) -> bool:
        tried = limits.items() <= record.items() and record["status"] != "failed"
        return given.redo_unproved and not measure.proved(record) and not tried

    if not (files := suite.files(given.data)):
        sys.exit(f"{given.data} has no files for the suite {name}: {', '.join(suite.patterns)}")
    files = public.sample(arguments.only(given, files), given.sample, given.seed)
    tasks = [{"suite": name, "file": file} for file in files]
    records = journal.complete(given.output, tasks, solve, given.jobs, outdated)
    known = suite.known(given.data)
    return [Solve(record, known.get(record["file"])) for record in records]


def main() -> int:
    parser = arguments.new_parser("suites", __doc__)
    add = parser.add_argument
    add("suites", nargs="+", choices=[*SUITES, "all"], metavar="SUITE", help="%(choices)s")
    add("--sample", type=arguments.count, help="files of each suite (default: all)")
    add("--threads", type=arguments.count, help="default: 1 on the paper's sets, else 2")
    add("--time-limit", type=float, help="seconds (default: the suite's, mostly 60)")
    add("--redo-unproved", action="store_true", help="unless tried with these threads and limits")
    add("--each", action="store_true", help="also list the time of every proof")
    arguments.add_only(parser)
    given = parser.parse_args()

    names = SUITES if "all" in given.suites else given.suites
    solved = {name: solves for name in names if (solves := run(name, given))}
    if not solved:
        parser.error("--only leaves no file")
    print(report(solved, each=given.each))
    return any(solve.fault for solves in solved.values() for solve in solves)


if __name__ == "__main__":
    sys.exit(main())
