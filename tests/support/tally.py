"""The line with which a long run of random solves reports on itself."""

import time


def print_tally(tally, done, began):
    """`tally` counts the statuses and "faults"; `began` is by `time.perf_counter`."""
    print(
        f"{done}, {time.perf_counter() - began:.0f} s: "
        f"{tally['optimal']} solves optimal, {tally['infeasible']} infeasible, "
        f"{tally['feasible'] + tally['unknown']} unfinished, {tally['faults']} faults",
        flush=True,
    )
