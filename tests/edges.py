"""Solve instances at the edge of each limit on the input, and see that the solve's limits hold.

python -m tests.edges                                   # each edge, to a time limit of 1 s
python -m tests.edges --interrupt --seconds 3           # to a Ctrl-C instead
python -m tests.edges --cancel --seconds 3              # or to a `cancel`
python -m tests.edges many_windows --memory-limit 100 --count 5
python -m tests.edges --share 0.1                       # a tenth of each limit

Each solve has a process of its own. The largest instance takes 8 GB to make. Needs Linux.
"""

import argparse
import faulthandler
import multiprocessing
import sys

from tdtsp.kernel import Problem
from tdtsp.problem import Options
from tests.support.edge_instances import EDGES, edge_instance
from tests.support.metering import cancelled_solve, metered_solve

MOST_OVERRUN, MOST_DEAFNESS = 1.0, 0.2  # seconds
SPARE_MIB = 10  # for what the allocator keeps


def try_edge(name, seed, given):
    instance, options = edge_instance(name, seed, given.share)
    limit = {"interrupt_after" if given.interrupt else "time_limit": given.seconds}
    faulthandler.dump_traceback_later(given.seconds + given.patience, exit=True)
    if given.cancel:
        limit = {"cancel_after": given.seconds}
    found = (cancelled_solve if given.cancel else metered_solve)(
        instance, **options, **limit, memory_limit=given.memory_limit, threads=given.threads
    )
    copied = Problem(instance, Options(**options)).bytes / 2**20  # whatever the limit
    faults = {
        "LATE": found.overrun > (MOST_DEAFNESS if given.cancel else MOST_OVERRUN),
        f"DEAF in {found.deaf_in}": found.deafness > MOST_DEAFNESS,
        "TOO LARGE": found.grown_mib > max(given.memory_limit, 3 * copied) + SPARE_MIB,
    }
    print(
        f"{name} {seed}: {found.result.status} ({found.result.stopped_by}), "
        f"{found.overrun:.2f} s over, deaf for {found.deafness:.2f} s, {found.grown_mib:.0f} MiB",
        *(fault for fault, is_so in faults.items() if is_so),
        flush=True,
    )
    sys.exit(any(faults.values()))


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("edges", nargs="*", metavar="EDGE", help=", ".join(EDGES))
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=1, help="of seeds")
    parser.add_argument("--share", type=float, default=1.0, help="of each limit")
    parser.add_argument("--seconds", type=float, default=1.0)
    parser.add_argument("--interrupt", action="store_true")
    parser.add_argument("--cancel", action="store_true")
    parser.add_argument("--memory-limit", type=float, default=2000)
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--patience", type=float, default=30, help="seconds until it is a hang")
    given, faults = parser.parse_args(), 0
    for seed in range(given.first, given.first + given.count):
        for name in given.edges or EDGES:
            solving = multiprocessing.Process(target=try_edge, args=(name, seed, given))
            solving.start()
            solving.join()
            faults += solving.exitcode != 0
    print(f"{faults} faults")
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main())
