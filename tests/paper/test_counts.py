"""What CBC's process does is counted: its nodes, its time and its memory."""

import itertools
import math
import sys

import numpy as np
import pytest

from tdtsp.kernel import Limits
from tdtsp.paper.cbc_process import Worker
from tests.paper.paper import Drawn
from tests.support.commands import run_python
from tests.support.judge import solve_quietly


def nodes_to_cover(pairs, count):
    """CBC's nodes for the fewest of `count` columns that leave no pair out."""
    job = {
        "costs": np.ones(count),
        "rows": np.repeat(np.arange(len(pairs)), 2),
        "columns": np.ravel(pairs),
        "values": np.ones(2 * len(pairs)),
        "senses": ">" * len(pairs),
        "sides": np.ones(len(pairs)),
    } | {"cutoff": math.inf, "gap": 0.0, "heuristics": False, "nodes": 0, "seed": 0}
    counts = []
    Worker.idle_or_new().run(job, Limits(), lambda bound, solutions, nodes: counts.append(nodes))
    return sum(counts)


def test_a_program_counts_its_root_and_the_nodes_below_it():
    assert nodes_to_cover([(0, 1), (1, 2)], 3) == 1
    pairs = np.array(list(itertools.combinations(range(30), 2)))
    assert nodes_to_cover(np.random.default_rng(0).permutation(pairs)[:150], 30) > 1


@pytest.mark.parametrize("method", ["ddd", "full"])
def test_the_statistics_have_a_root_for_each_program(method):
    stats = solve_quietly(Drawn(0, "priced").instance, method=method).stats
    assert stats.lp_solves == stats.nodes >= stats.models_built > 0


MEASURED = """
import resource, time
import tdtsp
from benchmarks import measure, worker
from tdtsp.paper import cbc_process

record = measure.solve(lambda: tdtsp.generate(5), method="full", time_step=10)
peak, own_peak = worker.peak_mib(), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
assert peak > own_peak + 20
cbc_process._close_idle_workers()
children = resource.getrusage(resource.RUSAGE_CHILDREN)
spent = children.ru_utime + children.ru_stime
assert abs(worker.cpu_seconds() - time.process_time() - spent) < 0.3 * spent
assert record["cpu_seconds"] > 0.7 * spent
assert worker.peak_mib() >= peak
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells")
def test_a_benchmark_counts_the_time_and_memory_of_a_worker_before_and_after_it_ends():
    run = run_python("-c", MEASURED)
    assert (run.returncode, run.stderr) == (0, "")
