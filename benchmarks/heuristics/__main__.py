"""Run tdtsp and five heuristics on working days, at equal time and threads.

    pip install --editable ".[bench]"
    python -m benchmarks.heuristics --output heuristics.jsonl --plot heuristics.png --sample 14

Each solver has processes of its own, and one day at a time. A day takes about a minute. The exit
code is 1 if a solve failed.
"""

import sys
from functools import partial
from pathlib import Path

from benchmarks import arguments, cases
from benchmarks.cases import Case
from benchmarks.days import DAYS
from benchmarks.heuristics.entrants import PEERS, attempt
from benchmarks.heuristics.report import report
from benchmarks.measure import OURS

TIME_LIMITS = (1, 10)


def main() -> int:
    parser = arguments.new_parser("heuristics", __doc__, folders=None)
    add = parser.add_argument
    add("--plot", type=Path, help="a PNG file (default: beside the output)")
    add("--days", nargs="+", choices=DAYS, default=["ordinary", "full"], help="%(default)s")
    add("--peers", nargs="+", choices=PEERS, default=list(PEERS), help="default: all")
    arguments.add_timed(parser, time_limits=" ".join(map(str, TIME_LIMITS)))
    given = parser.parse_args()
    versions = arguments.installed(parser, (PEERS[name].distribution for name in given.peers))
    from benchmarks.heuristics import plot

    def solvers(case: Case) -> list[str]:
        return [OURS, *(name for name in given.peers if case.kind in PEERS[name].kinds)]

    days = (day for name in given.days for day in DAYS[name](given.ordinary))
    runs = cases.run(given, days, TIME_LIMITS, solvers, attempt)
    code = cases.finish(runs, partial(report, runs, f"Threads: {given.threads}; {versions}."))
    plot.save(runs, given.plot or given.output.with_suffix(".png"))
    return code


if __name__ == "__main__":
    sys.exit(main())
