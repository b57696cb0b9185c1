"""Solve random problems of 20 to 80 stops beside their sisters, and hold bounds against tours.

python -m tests.metamorphic --count 2000
python -m tests.metamorphic --first 1234 --count 1 --verbose    # look at one fault
"""

import argparse
import faulthandler
import sys
import time
import traceback
from collections import Counter

from tests.support.sisters import contradictions, solve_family
from tests.support.tally import print_tally


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    add = parser.add_argument
    add("--count", type=int, default=100, help="how many problems, each with three sisters")
    add("--first", type=int, default=0, help="the first seed")
    add("--step", type=int, default=1, help="between seeds; 5 keeps to one kind of problem")
    add("--time-limit", type=float, default=1.0, help="seconds for a solve (default 1)")
    add("--more-rules", action="store_true", help="each with reloads, zones, limits and the like")
    add("--verbose", action="store_true", help="show each solve, and where an exception arose")
    given = parser.parse_args(arguments)
    tally, began = Counter(), time.perf_counter()
    for done in range(1, given.count + 1):
        seed = given.first + given.step * (done - 1)
        try:
            solved = solve_family(seed, given.time_limit, given.more_rules)
            faults = contradictions(solved)
        except Exception as error:
            solved, faults = [], [f"{type(error).__name__}: {error}"]
            if given.verbose:
                traceback.print_exc()
        for sister, result in solved:
            tally[result.status] += 1
            if given.verbose:
                print(f"seed {seed} [{sister.name}] {sister.case.rules} {sister.case}")
                print(f"    {result.status}, cost {result.cost}, bound {result.bound}")
        tally["faults"] += bool(faults)
        for fault in faults:
            print(f"seed {seed}: {fault}", flush=True)
        if done % 25 == 0 or done == given.count:
            print_tally(tally, f"{done} problems", began)
    return int(tally["faults"] > 0)


if __name__ == "__main__":
    faulthandler.enable()
    sys.exit(main())
