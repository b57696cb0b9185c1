"""The relaxation's sweeps with AVX2 and without. In each group, the ratio is the speed-up."""

from collections import defaultdict
from collections.abc import Callable, Iterator

import pytest
from pytest_benchmark.fixture import BenchmarkFixture

import tdtsp
from benchmarks.markdown import duration, table
from tdtsp.kernel import Limits, Network, Problem
from tdtsp.kernel.relaxation import Relaxation
from tdtsp.problem import Options

SWEEPS, BUCKET_WIDTH = 20, 2.0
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
    # The ascent steers by the cost of a tour. It must not get there, or it would stop early.
    cutoff = 1.1 * tdtsp.solve(instance, gap=1, threads=1).cost

    def relax(portable: bool = path == "Portable") -> Relaxation:
        return Relaxation(network, limits, BUCKET_WIDTH, memory, portable=portable)

    def ascend(relaxation: Relaxation) -> float:
        return relaxation.ascend(SWEEPS, cutoff).bound

    if path == "AVX2" and not relax().vectorised:
        pytest.skip("this processor has no AVX2")
    benchmark.group = f"{SWEEPS} sweeps, 40 stops, a memory of {memory}"
    bound = benchmark.pedantic(ascend, setup=lambda: ((relax(),), {}), rounds=5)
    assert bound == ascend(relax(portable=path != "Portable"))
    if benchmark.stats:
        seconds[memory][path] = benchmark.stats.stats.median
