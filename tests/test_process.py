"""Solves that share a process: side by side, one after another, and short of memory."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import tdtsp
from tests.support.random_instances import random_instance, random_options

pytestmark = pytest.mark.filterwarnings("ignore:.*FIFO")
needs_linux = pytest.mark.skipif(sys.platform != "linux", reason="reads Linux's memory figures")

FINE_GRID = """
import resource, tdtsp
stops = [tdtsp.Stop("yard", [(0, 900)]), tdtsp.Stop("mill")]
instance = tdtsp.Instance(stops, tdtsp.Factors([[0, 9], [9, 0]], [0, 800], [1, 50], "linear"))
mapped = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (mapped + (500 << 20),) * 2)
try:
    tdtsp.solve(instance, time_step=1e-9)
except tdtsp.InputError as error:
    print(error)
result = tdtsp.solve(instance, time_step=1e-6, memory_limit=20)
peak = next(line for line in open("/proc/self/status") if line.startswith("VmHWM"))
print(result.status, result.stopped_by, int(peak.split()[1]) >> 10)
"""

MANY_SOLVES = """
import resource
from tests.support.judge import solve_quietly
from tests.support.random_instances import random_instance, random_options
cases = [(random_instance(seed), random_options(seed)) for seed in range(8)]
for rounds in (5, 25):
    for instance, options in cases * rounds:
        solve_quietly(instance, **options)
    print(int(open("/proc/self/statm").read().split()[1]) * resource.getpagesize() >> 10)
"""


def lines_printed_by(script):
    root = Path(__file__).resolve().parents[1]
    run = subprocess.run([sys.executable, "-c", script], cwd=root, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    return run.stdout.splitlines()


@needs_linux
def test_a_grid_too_fine_is_refused_or_stopped_within_the_memory_limit():
    refusal, outcome = lines_printed_by(FINE_GRID)
    assert refusal.startswith("time_step=1e-09 is too fine")
    status, stopped_by, peak_mib = outcome.split()
    assert (status, stopped_by) == ("unknown", "memory_limit")
    assert int(peak_mib) < 150


@needs_linux
def test_many_solves_do_not_grow_memory():
    warm_kib, last_kib = map(int, lines_printed_by(MANY_SOLVES))
    assert last_kib - warm_kib < 500


@pytest.mark.parametrize("labelling", [True, False])
def test_solves_in_several_threads_give_what_they_give_alone(labelling):
    cases = [(random_instance(seed, size=6), random_options(seed)) for seed in range(700, 708)]

    def outcome(case):
        result = tdtsp.solve(case[0], **case[1], labelling=labelling, threads=2)
        return result.status, result.cost, result.schedule, result.conflict

    alone = list(map(outcome, cases))
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(outcome, cases * 2)) == alone * 2
