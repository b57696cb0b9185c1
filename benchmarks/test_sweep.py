"""The relaxation's sweeps with AVX2 and without. In each group, the ratio is the speed-up."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator

import pytest
from pytest_benchmark.fixture import BenchmarkFixture

import tdtsp
from benchmarks.markdown import duration, table
from tdtsp.kernel import Limits, Network, Problem
from tdtsp.kernel.relaxation import Relaxation
from tdtsp.problem import Options
from tdtsp.walks import Ascent, Clues
from tdtsp.walks.resolution import first_memories

SWEEPS, STEPS, BUCKET_WIDTH = 20, 10, 2.0
MEMORIES = (3, 6, 9)  # every solve starts at the first, and hard ones reach the last

Seconds = dict[int, dict[str, float]]  # by memory and path


@pytest.fixture(scope="module")
def seconds(report: Callable[[str], None]) -> Iterator[Seconds]:
    measured: Seconds = defaultdict(dict)
    yield measured
    rows = (
        {"Stops remembered": memory}
        | {path: duration(taken) for path, taken in paths.items()}
        | {"Speed-up": f"{paths['Portable'] / paths['AVX2']:.2f}x"}
        for memory, paths in measured.items()
        if len(paths) == 2
    )
    report(table(f"{SWEEPS} sweeps over 40 stops on one thread; the median of five.", rows))


@pytest.mark.parametrize("path", ["AVX2", "Portable"])
@pytest.mark.parametrize("memory", MEMORIES)
def test_sweeps(memory: int, path: str, benchmark: BenchmarkFixture, seconds: Seconds) -> None:
    instance, limits = tdtsp.generate(40, window=400), Limits()
    network = Network.compile(Problem(instance, Options()), limits).tightened(limits)
    # A sweep skips the edges that are of no use, so its multipliers must be likely ones.
    ascent, cutoff = Ascent(network, Clues(), math.inf, limits), tdtsp.solve(instance, gap=1).cost
    for _ in range(STEPS):
        ascent.step(cutoff, limits)
    hint, memories = ascent.hint, first_memories(network, memory)

    def relax(portable: bool = path == "Portable") -> Relaxation:
        made = Relaxation(network, limits, BUCKET_WIDTH, hint.periods, memories, portable=portable)
        made.set_rows(hint.rows)
        return made

    def sweep(relaxation: Relaxation) -> float:
        return max(relaxation.sweep(hint.multipliers, limits)[0] for _ in range(SWEEPS))

    if path == "AVX2" and not relax().facts.vectorised:
        pytest.skip("this processor has no AVX2")
    benchmark.group = f"{SWEEPS} sweeps, 40 stops, a memory of {memory}"
    bound = benchmark.pedantic(sweep, setup=lambda: ((relax(),), {}), rounds=5)
    assert bound == sweep(relax(portable=path != "Portable"))
    if benchmark.stats:
        seconds[memory][path] = benchmark.stats.stats.median
